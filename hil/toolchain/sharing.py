"""Lets locals whose lives do not overlap share a name. MicroPython reaches a function's first 16 in one byte each."""

import ast
from collections.abc import Iterator

from hil.toolchain.folding import DeadBranches
from hil.toolchain.syntax import stored_names, walk


def share_locals(function: ast.FunctionDef) -> None:
    """Rename the locals of a function that has only assignments, `if` and `for`, and drop the copies that this ends."""
    parameters, local = [each.arg for each in function.args.args], stored_names(function)
    lives = dict.fromkeys(parameters, (-1, -1))
    copies: dict[str, str] = {}
    for name, first, last, copied in _mentions(function.body, [0]):
        if name in local:
            if name not in lives and copied:
                copies[name] = copied
            lives[name] = min(lives.get(name, (first, last))[0], first), max(lives.get(name, (first, last))[1], last)
    names = {name: name for name in parameters}
    busy = {name: lives[name][1] for name in parameters if name != "self"}  # each shared name, and until when
    for name in sorted(lives.keys() - names.keys(), key=lambda each: (lives[each], each)):
        free = [each for each, until in busy.items() if until < lives[name][0]]
        wanted = names.get(copies.get(name, ""))
        names[name] = wanted if wanted in free else next(iter(free), name)
        busy[names[name]] = lives[name][1]
    for node in walk(function):
        if isinstance(node, ast.Name):
            node.id = names.get(node.id, node.id)
    _Copies().visit(function)


def _mentions(block: list[ast.stmt], clock: list[int]) -> Iterator[tuple[str, int, int, str]]:
    """Yield each name, the span of time that its mention needs it for, and the name that it is a copy of, if any."""
    for statement in block:
        clock[0] += 2
        now = clock[0]
        if isinstance(statement, ast.For):  # a value may be carried round, so it is needed throughout
            clock[0] += 2
            yield from ((each.id, now, clock[0], "") for each in walk(statement) if isinstance(each, ast.Name))
            continue
        simple = isinstance(statement, ast.Assign) and len(statement.targets) == 1
        copied = getattr(getattr(statement, "value", None), "id", "") if simple else ""
        for each in walk(statement.test if isinstance(statement, ast.If) else statement):
            if isinstance(each, ast.Name):
                late = simple and isinstance(each.ctx, ast.Store)  # after all that the statement reads
                yield each.id, now + late, now + late, copied if late else ""
        if isinstance(statement, ast.If):
            yield from _mentions(statement.body + statement.orelse, clock)


class _Copies(DeadBranches):
    def visit_Assign(self, node: ast.Assign) -> ast.AST | None:
        match node:
            case ast.Assign([ast.Name(target)], ast.Name(value)) if target == value:
                return None
        return node
