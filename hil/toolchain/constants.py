"""Folds the flight code's constants across modules.

MicroPython folds a `const` only within the module that defines it. One imported from elsewhere costs a name, a slot
in the module's dictionary and a look-up at every use: a fifth of the flight code's heap in all. So the copy that a
computer gets has each such name replaced by its value. Nothing else changes, not even the line numbers.
"""

import ast
from functools import cache
from pathlib import Path

# Code on the board may import these modules' constants, so their definitions stay.
_PUBLIC = ("flight.frame", "flight.fixed", "flight.modes", "flight.alarms")

Constants = dict[str, dict[str, int]]


def folded_modules(source: Path) -> dict[Path, str]:
    """Return the text of each module of the package at `source`, by its path from `flight/` on."""
    texts = _texts(source)
    constants = _all_constants(texts)
    return {name: _folded(text, _dotted(name), constants) for name, text in texts.items()}


def folded_program(program: str, source: Path) -> str:
    """Return a program with the constants it imports from that package folded likewise."""
    return _folded(program, "", _all_constants(_texts(source)))


def _texts(source: Path) -> dict[Path, str]:
    return {Path("flight") / path.relative_to(source): path.read_text("utf-8") for path in sorted(source.rglob("*.py"))}


def _all_constants(texts: dict[Path, str]) -> Constants:
    return {_dotted(name): _constants(text) for name, text in texts.items()}


def _dotted(path: Path) -> str:
    return ".".join(path.with_suffix("").parts)


def _definition(node: ast.AST) -> tuple[str, ast.expr] | None:
    match node:
        case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"), [value])):
            return name, value
    return None


@cache
def _constants(text: str) -> dict[str, int]:
    known: dict[str, int] = {}
    for name, value in filter(None, map(_definition, ast.parse(text).body)):
        known[name] = eval(ast.unparse(value), {"__builtins__": {}}, known)
    return known


def _folded(text: str, module: str, constants: Constants) -> str:
    values = dict(constants.get(module, {}))
    edits: list[tuple[ast.stmt | ast.expr, str]] = []
    for statement in ast.parse(text).body:
        if module and (definition := _definition(statement)):
            name = definition[0]
            edits.append((statement, f"{name} = {values[name]}" if module in _PUBLIC and name[0] != "_" else ""))
        elif isinstance(statement, ast.ImportFrom) and statement.module in constants:
            theirs = constants[statement.module]
            values |= {each.asname or each.name: theirs[each.name] for each in statement.names if each.name in theirs}
            kept = [
                each for each in statement.names if each.name not in theirs and not (module and each.name == "const")
            ]
            edits.append((statement, ast.unparse(ast.ImportFrom(statement.module, kept, 0)) if kept else ""))
        else:
            for node in ast.walk(statement):
                match node:
                    case ast.Name(name, ast.Load()) if name in values:
                        edits.append((node, f"({values[name]})"))
                    case ast.Attribute(ast.Name(owner), name) if name in constants.get(f"flight.{owner}", ()):
                        edits.append((node, f"({constants[f'flight.{owner}'][name]})"))

    lines = text.encode().split(b"\n")  # the tree's columns count bytes
    for node, replacement in sorted(edits, key=lambda edit: (edit[0].lineno, edit[0].col_offset), reverse=True):
        first, last = node.lineno - 1, (node.end_lineno or node.lineno) - 1
        line = lines[first][: node.col_offset] + replacement.encode() + lines[last][node.end_col_offset :]
        lines[first : last + 1] = [line] + [b""] * (last - first)
    return b"\n".join(lines).decode()
