"""Folds the flight code's constants into text that stays module by module: a build as source, and a board's programs.

MicroPython folds a `const` only within the module that defines it. One imported from elsewhere costs a name, a slot
in the module's dictionary and a look-up at every use: a fifth of the flight code's heap in all. So the copy that a
computer gets has each such name replaced by its value. Nothing else changes, not even the line numbers.
"""

import ast
from collections.abc import Mapping
from pathlib import Path

from hil.toolchain.linking import Constant, Linker
from hil.toolchain.source import Module, Source
from hil.toolchain.syntax import walk

# Code on the board may import these modules' constants, so their definitions stay.
_PUBLIC = ("flight.frame", "flight.fixed", "flight.modes", "flight.alarms")


def folded_modules(source: Source, settings: Mapping[str, int] | None = None) -> dict[Path, str]:
    """Return the text of each module of the package at `source`, by its path from `flight/` on."""
    linker = Linker(source, settings)
    return {module.path: _folded(module.text, module, linker) for module in linker.modules.values()}


def folded_program(program: str, source: Source, settings: Mapping[str, int] | None = None) -> str:
    """Return a program with the constants it imports from that package folded likewise."""
    return _folded(program, None, Linker(source, settings))


def _folded(text: str, module: Module | None, linker: Linker) -> str:
    def value_in(owner: Module | None, name: str) -> int | None:
        found = None if owner is None else linker.find(owner, name)
        return found.value if isinstance(found, Constant) else None

    values: dict[str, int | None] = {}
    edits: list[tuple[ast.stmt | ast.expr, str]] = []
    for statement in (module.tree if module else ast.parse(text)).body:
        match statement:
            case ast.Assign([ast.Name(name)]) if module and (value := value_in(module, name)) is not None:
                values[name] = value
                edits.append((statement, f"{name} = {value}" if module.name in _PUBLIC and name[0] != "_" else ""))
            case ast.ImportFrom(str(origin), names) if origin in linker.modules:
                values |= {each.asname or each.name: value_in(linker.modules[origin], each.name) for each in names}
                kept = [each for each in names if values[each.asname or each.name] is None]
                kept = [each for each in kept if not (module and each.name == "const")]
                edits.append((statement, ast.unparse(ast.ImportFrom(origin, kept, 0)) if kept else ""))
            case _:
                for node in walk(statement):
                    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load):
                        value = values.get(node.id)
                    elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
                        value = value_in(linker.modules.get(f"flight.{node.value.id}"), node.attr)
                    else:
                        continue
                    edits += [] if value is None else [(node, f"({value})")]

    lines = text.encode().split(b"\n")  # the tree's columns count bytes
    for node, replacement in sorted(edits, key=lambda edit: (edit[0].lineno, edit[0].col_offset), reverse=True):
        first, last = node.lineno - 1, (node.end_lineno or node.lineno) - 1
        line = lines[first][: node.col_offset] + replacement.encode() + lines[last][node.end_col_offset :]
        lines[first : last + 1] = [line] + [b""] * (last - first)
    return b"\n".join(lines).decode()
