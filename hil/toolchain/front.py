"""The front end: reads a flight package, folds its constants, links it and types it."""

from collections.abc import Sequence
from dataclasses import dataclass

from hil.toolchain.linking import Linker
from hil.toolchain.memory import Memory
from hil.toolchain.program import Program
from hil.toolchain.source import Source
from hil.toolchain.subset import Typer


@dataclass(frozen=True)
class Entry:
    """A class that is used from outside: the methods that `start` it and may allocate, and those that `step` it."""

    module: str
    name: str
    start: tuple[str, ...]
    step: tuple[str, ...]


COMPUTER = Entry("flight.computer", "Computer", ("__init__",), ("step",))
DRIVER = Entry("flight.driver", "Driver", ("__init__",), ("report", "step"))
ENDPOINT = Entry("flight.endpoint", "Endpoint", ("set_up", "restart"), ("feed", "answer", "next_rider"))


def typed(source: Source, entries: Sequence[Entry]) -> tuple[Program, Memory]:
    """Return all that `entries` reach in the package at `source`, or raise a SourceError if it leaves the subset."""
    linker = Linker(source)
    definitions = linker.link((entry.module, entry.name) for entry in entries)
    modules = linker.imported([*(entry.module for entry in entries), *linker.modules])
    program = Program(linker.constants, modules, linker.parameters)
    starts = [(entry.name, method) for entry in entries for method in entry.start]
    steps = [(entry.name, method) for entry in entries for method in entry.step]
    Typer(program, definitions).run(starts + steps)
    functions = [program.functions[f"{name}.{method}"] for name, method in starts + steps]
    return program, Memory(program, functions, functions[len(starts) :])
