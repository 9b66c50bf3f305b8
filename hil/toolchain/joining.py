"""Joins the flight code into one module, which takes 9 KiB less heap than the package and loads far sooner.

Only what a program uses is kept. Where the computer can run machine code, the twins in flight/board/fast.py take
the place of the plain functions.
"""

import ast
import re
from collections.abc import Collection, Mapping
from pathlib import Path

from hil.toolchain.linking import Linker, modules_named
from hil.toolchain.source import read_package, walk

FAST_MODULE = "flight.board.fast"

# MicroPython looks among a module's own names first, and a miss there costs as much as the call.
_PRELUDE = "abs, max, min = abs, max, min"


def linked_module(source: Path, program: str, *, fast: bool, settings: Mapping[str, int] | None = None) -> str:
    """Return the text of one module with all that `program` imports of the package at `source`."""
    linker = Linker(source, settings or {}, FAST_MODULE if fast else None)
    linked = linker.link((str(node.module), each.name) for node in _flight_imports(program) for each in node.names)
    return "\n".join([_PRELUDE, *(ast.unparse(each.node) for each in linked.values()), ""])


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


def _flight_imports(text: str) -> list[ast.ImportFrom]:
    return [node for node in walk(ast.parse(text)) if isinstance(node, ast.ImportFrom) and modules_named(node)]


def defines(node: ast.stmt) -> list[str]:
    """Return the global names that a statement makes."""
    match node:
        case ast.FunctionDef(name) | ast.ClassDef(name) | ast.Assign([ast.Name(name)]):
            return [name]
        case ast.Import(names) | ast.ImportFrom(_, names):
            return [each.asname or each.name for each in names]
    return []
