"""Joins the flight code into one module, which takes 9 KiB less heap than the package and loads far sooner.

Only what a program uses is kept. Where the computer can run machine code, the twins in flight/board/fast.py take
the place of the plain functions.
"""

import ast
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from hil.toolchain.front import ENDPOINT, typed
from hil.toolchain.inlining import inline
from hil.toolchain.linking import Definition, Linker, modules_named
from hil.toolchain.program import Program
from hil.toolchain.pruning import IdleArithmetic, fold_literals, pruned
from hil.toolchain.source import Module, Source, read_package
from hil.toolchain.syntax import functions_of, walk

FAST_MODULE = "flight.board.fast"

# MicroPython looks among a module's own names first, and a miss there costs as much as the call.
_PRELUDE = "abs, max, min = abs, max, min"


def linked_module(source: Source, program: str, kept: set[str], settings: Mapping[str, int], *, fast: bool) -> str:
    """Return the text of one module with all that `program` imports of the package at `source`.

    Methods and attributes whose names are `kept` may be used from outside. `settings` are those of `Linker`.
    """
    imports = [(str(node.module), each.name) for node in _flight_imports(program) for each in node.names]
    linked = Linker(source, settings, FAST_MODULE if fast else None).link(imports)
    roots = {name for _, name in imports}
    fold_literals(statements := [each.node for each in linked.values()])
    statements = pruned(statements, roots, kept)
    core = [IdleArithmetic().visit(each.node) for each in linked.values() if not is_outer(each.module)]
    functions = {name for node in core for name in functions_of(node)}
    typed_code, _ = typed(source, (ENDPOINT,))
    exposed = _exposed(typed_code, kept | roots) | (linked.keys() - typed_code.classes.keys())
    staying = roots | {f"{owner}.{name}" for owner in exposed for name in kept}
    movable = functions - set(native_candidates(source) if fast else ())
    inline(statements, movable, staying, _owners(typed_code, linked.values(), exposed))
    return "\n".join([_PRELUDE, *map(ast.unparse, statements), ""])


def is_outer(module: Module) -> bool:
    """Return whether a module meets the firmware, and so is outside the subset."""
    return module.name.startswith(("flight.board.", "flight.loop"))


def native_candidates(source: Source) -> list[str]:
    """Return the functions most worth rewriting as machine code, best first."""
    listed = read_package(source)[FAST_MODULE].bindings["NATIVE"]
    assert isinstance(listed, ast.Assign)
    return str(ast.literal_eval(listed.value)).split()


def imported_by(source: Source, program: str) -> list[Path]:
    """Return the paths of the modules that `program` needs."""
    named = [name for node in _flight_imports(program) for name in modules_named(node)]
    return [module.path for module in Linker(source).imported(named)]


def relinked(program: str) -> str:
    """Return `program` with its imports of flight modules pointed at the joined one. No line moves."""
    lines = program.split("\n")
    for node in _flight_imports(program):
        whole_modules = node.module == "flight"  # only their constants can be used, and those are folded
        line = lines[node.lineno - 1]
        lines[node.lineno - 1] = "" if whole_modules else line.replace(f"from {node.module} ", "from flight ", 1)
    return "\n".join(lines)


def _exposed(typed_code: Program, names: set[str]) -> set[str]:
    """Return the classes whose objects can be had by code that uses only these globals and attributes."""
    found = {name for name in typed_code.classes if name in names} | {ENDPOINT.name}
    while True:
        slots = [slot for name in found for slot in typed_code.classes[name].attributes.values() if slot.name in names]
        slots += [each.result for each in typed_code.functions.values() if each.node.name in names]
        reached = {slot.kind for slot in slots}
        if not (more := reached.intersection(typed_code.classes) - found):
            return found
        found |= more


def _owners(typed_code: Program, linked: Iterable[Definition], exposed: set[str]) -> dict[ast.AST, Collection[str]]:
    """Return the classes that an attribute may belong to, where that is known. Two links agree in their places."""

    def place(module: Module, node: ast.Attribute) -> tuple[Module, int | None, int | None]:
        return module, node.end_lineno, node.end_col_offset

    kinds = {
        place(function.module, node): typed_code.kinds[node.value]
        for function in typed_code.functions.values()
        for node in walk(function.node)
        if isinstance(node, ast.Attribute) and node.value in typed_code.kinds
    }
    owners: dict[ast.AST, Collection[str]] = {}
    for each in linked:
        for node in (node for node in walk(each.node) if isinstance(node, ast.Attribute)):
            if place(each.module, node) in kinds:
                owners[node] = [kinds[place(each.module, node)]]
            elif is_outer(each.module):
                owners[node] = exposed
    return owners


def _flight_imports(text: str) -> list[ast.ImportFrom]:
    return [node for node in walk(ast.parse(text)) if isinstance(node, ast.ImportFrom) and modules_named(node)]
