"""What the subcommands share: common arguments, and the ways they print."""

import json
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ground.errors import InputError

if TYPE_CHECKING:
    from ground.scenario import Scenario

ScenarioArgument = Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario file (TOML).")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object, in SI units.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help='Change a scenario key, such as "vehicle.mass=2 t".'),
]
FlightOption = Annotated[
    Path | None,
    typer.Option("--flight", metavar="DIR", help="Use this flight source, a copy from `softdock init --flight DIR`."),
]


def read_scenario(path: Path, settings: Sequence[str] | None) -> "Scenario":
    """Load a scenario with its `--set` changes. A value is read as TOML if it can be, and else as text."""
    import tomllib

    from ground.scenario import load_scenario

    overrides: dict[str, Any] = {}
    for setting in settings or ():
        key, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f'--set takes KEY=VALUE, such as "guidance.steering=pursuit"; found {setting!r}.')
        try:
            overrides[key.strip()] = tomllib.loads(f"value = {value}")["value"]
        except tomllib.TOMLDecodeError:
            overrides[key.strip()] = value
    return load_scenario(path, overrides=overrides)


def check_outputs(scenario: Path, outputs: Mapping[str, Path | None]) -> None:
    """Refuse an output, named by its option, that would overwrite the scenario or another output."""
    taken = {"SCENARIO": scenario}
    for role, file in outputs.items():
        if file is None:
            continue
        for first, other in taken.items():
            if _same_file(file, other):
                lost = "the scenario" if first == "SCENARIO" else "that output"
                raise InputError(
                    f"{first} and {role} are both {file}; give {role} a file of its own, or it would overwrite {lost}."
                )
        taken[role] = file


def _same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:  # one of them is yet to be written
        return os.path.realpath(one) == os.path.realpath(other)


def print_facts(facts: Iterable[tuple[str, str]]) -> None:
    """Print labelled lines."""
    for label, text in facts:
        print(f"  {label:<9} {text}")


def print_json(result: Mapping[str, Any]) -> None:
    """Print one object on standard output. NumPy values become plain ones; NaN is a bug and raises."""
    print(json.dumps(result, allow_nan=False, default=lambda value: value.tolist()))


def complain(message: str) -> None:
    """Print on standard error, which stays free for people when `--json` has standard output."""
    print(message, file=sys.stderr)


def print_table(columns: Sequence[str], rows: Iterable[Sequence[str]], title: str | None = None) -> None:
    """Print rows of text under their headings. Nothing in them is read as markup.

    A cell may wrap between words but is never cut short: a table that cannot fit runs past the terminal's edge.
    """
    from rich import box
    from rich.cells import cell_len
    from rich.console import Console
    from rich.table import Table

    lines = [columns, *rows]
    table = Table(title=title, title_justify="left", box=box.SIMPLE_HEAD)
    for heading, *cells in zip_longest(*lines, fillvalue=""):
        longest_word = max(map(cell_len, " ".join([heading, *cells]).split()), default=1)
        table.add_column(heading, min_width=longest_word, overflow="fold")
    for row in lines[1:]:
        table.add_row(*row)
    console = Console(markup=False, highlight=False, emoji=False)
    console.width = max(console.width, 1 + sum((column.min_width or 0) + 3 for column in table.columns))
    console.print(table, crop=False)
