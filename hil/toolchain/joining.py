"""Joins the flight code into one module, which takes 9 KiB less heap than the package and loads far sooner.

Only what a program uses is kept. Where the computer can run machine code, the twins in flight/board/fast.py take
the place of the plain functions.
"""

import ast
import re
from collections.abc import Collection, Mapping
from pathlib import Path

from hil.toolchain.inlining import inline
from hil.toolchain.linking import Linker, modules_named
from hil.toolchain.pruning import IdleArithmetic, pruned
from hil.toolchain.source import read_package
from hil.toolchain.syntax import walk

FAST_MODULE = "flight.board.fast"
OUTER_MODULES = ("flight.board.", "flight.loop")  # they meet the firmware, and are outside the subset

# MicroPython looks among a module's own names first, and a miss there costs as much as the call.
_PRELUDE = "abs, max, min = abs, max, min"


def linked_module(source: Path, program: str, kept: set[str], settings: Mapping[str, int], *, fast: bool) -> str:
    """Return the text of one module with all that `program` imports of the package at `source`.

    Methods and attributes whose names are `kept` may be used from outside. `settings` are those of `Linker`.
    """
    imports = [(str(node.module), each.name) for node in _flight_imports(program) for each in node.names]
    linked = Linker(source, settings, FAST_MODULE if fast else None).link(imports)
    roots = {name for _, name in imports}
    statements = pruned([each.node for each in linked.values()], roots, kept)
    core = [each.node for each in linked.values() if not each.module.name.startswith(OUTER_MODULES)]
    movable = {name for node in core for name in _functions(IdleArithmetic().visit(node))}
    inline(statements, movable - set(native_candidates(source) if fast else ()), kept | roots)
    return "\n".join([_PRELUDE, *map(ast.unparse, statements), ""])


def native_candidates(source: Path) -> list[str]:
    """Return the functions most worth compiling to machine code as they stand, best first."""
    listed = read_package(source)[FAST_MODULE].bindings["NATIVE"]
    assert isinstance(listed, ast.Assign)
    return str(ast.literal_eval(listed.value)).split()


def with_native(linked: str, names: Collection[str]) -> str:
    """Return a joined module with those functions and methods marked for MicroPython's native emitter."""
    lines, owner = [], ""
    for line in linked.split("\n"):
        if heading := re.match(r"( *)(class|def) (\w+)", line):
            indent, name = heading[1], heading[3]
            owner = owner if indent else name
            if (f"{owner}.{name}" if indent else name) in names:
                lines.append(f"{indent}@micropython.native")
        lines.append(line)
    return "\n".join(lines)


def imported_by(source: Path, program: str) -> list[Path]:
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


def _functions(node: ast.stmt) -> list[str]:
    if isinstance(node, ast.ClassDef):
        return [f"{node.name}.{name}" for each in node.body for name in _functions(each)]
    return [node.name] if isinstance(node, ast.FunctionDef) else []


def _flight_imports(text: str) -> list[ast.ImportFrom]:
    return [node for node in walk(ast.parse(text)) if isinstance(node, ast.ImportFrom) and modules_named(node)]
