"""Writes out the smallest arithmetic functions where they are called. On MicroPython the call is most of their time."""

import ast
from collections.abc import Iterator, Mapping
from itertools import count

from hil.toolchain.syntax import functions_of, stored_names, walk

# Each formula works out `a` first and then `b`, as a call would. `t` is its own.
TIMES = "(a >> 15) * b + (((a & 32767) * b + 16384) >> 15)"
_FORMULAS = {
    "abs": "a if a >= 0 else -a",
    "min": "a if a <= b else b",
    "max": "a if a >= b else b",
    "clamp": "b if a > b else a if a >= -b else -b",
    "times": TIMES,
}


def expanded(linked: str) -> str:
    """Return a joined module with those calls written out, except in what runs only once."""
    tree = ast.parse(linked)
    for statement in tree.body:
        for name, function in functions_of(statement).items():
            if not name.endswith("__") and not name.startswith("Table."):
                expand(function, _FORMULAS)
    return ast.unparse(tree)


def expand(function: ast.FunctionDef, formulas: Mapping[str, str]) -> None:
    """Put each of `formulas`, by a function's name, in place of that function's calls."""
    own = stored_names(function)
    _Expander({name: text for name, text in formulas.items() if name not in own}).generic_visit(function)


def is_atom(node: ast.AST) -> bool:
    """Return whether an expression may be repeated for nothing."""
    return isinstance(node, ast.Name | ast.Constant)


class _Expander(ast.NodeTransformer):
    def __init__(self, formulas: Mapping[str, str]) -> None:
        self._formulas = formulas
        self._numbers = count()

    def visit(self, node: ast.AST) -> ast.AST:
        if isinstance(node, ast.Lambda | ast.ListComp | ast.GeneratorExp):
            return node
        if isinstance(node, ast.stmt):  # the values held for the last statement are spent
            self._numbers = count()
        self.generic_visit(node)
        match node:
            case ast.Call(ast.Name(name), [first, *others], []) if name in self._formulas:
                if name == "abs":
                    return self._written_out(name, a=first)
                for other in others:
                    first = self._written_out(name, a=first, b=other)
                return first if others else node
        return node

    def _written_out(self, name: str, **arguments: ast.expr) -> ast.expr:
        formula = ast.parse(self._formulas[name], mode="eval").body
        uses = list(_in_order(formula))
        changes: dict[ast.AST, ast.expr] = {}
        for letter in dict.fromkeys(each.id for each in uses):
            places = [each for each in uses if each.id == letter]
            value = arguments.get(letter)
            if value is not None and (is_atom(value) or len(places) == 1):
                changes |= {each: ast.Name(value.id, each.ctx) if type(value) is ast.Name else value for each in places}
                continue
            holder = f"held_{next(self._numbers)}_"
            changes |= {each: ast.Name(holder, each.ctx) for each in places}
            if value is not None:
                changes[places[0]] = ast.NamedExpr(ast.Name(holder, ast.Store()), value)
        replace_within(formula, changes)
        return formula


def replace_within(root: ast.AST, changes: Mapping[ast.AST, ast.expr]) -> None:
    """Put new expressions in place of some below `root`."""
    for node in walk(root):
        for field, value in ast.iter_fields(node):
            if isinstance(value, list):
                value[:] = [changes.get(each, each) for each in value]
            elif isinstance(value, ast.expr):
                setattr(node, field, changes.get(value, value))


def _in_order(node: ast.AST) -> Iterator[ast.Name]:
    if isinstance(node, ast.Name):
        yield node
    for child in ast.iter_child_nodes(node):  # a conditional's test comes first
        yield from _in_order(child)
