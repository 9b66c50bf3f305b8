"""Drops from the joined module what nothing uses, and arithmetic that does nothing. It goes by names alone."""

import ast
from collections.abc import Collection
from contextlib import suppress

from hil.toolchain.folding import DeadBranches, value_of
from hil.toolchain.syntax import defines, walk

_PURE_CALLS = ("zeros", "bytearray", "min", "max", "abs", "len")


def pruned(statements: list[ast.stmt], roots: Collection[str], kept: Collection[str]) -> list[ast.stmt]:
    """Return the globals that `roots` need, without the methods and attributes that neither they nor `kept` name."""
    while True:
        needed, read = _reached(statements, roots, kept)
        statements = [each for each in statements if needed.intersection(defines(each))]
        unused = _Unused(read)
        statements = [unused.visit(each) for each in statements]
        if not unused.found:
            return statements
        statements = [DeadBranches().visit(each) for each in statements]  # which fills any block left empty


def fold_literals(statements: list[ast.stmt]) -> None:
    """Work out the globals that are made of bytes and tuples alone, so that they need no others at start-up."""
    known: dict[str, object] = {}
    for statement in statements:
        match statement:
            case ast.Assign([ast.Name(name)], value) if all(
                isinstance(each, ast.Constant | ast.BinOp | ast.Tuple) or getattr(each, "id", "") in known
                for each in walk(value)
            ):
                with suppress(ArithmeticError, TypeError, ValueError):  # left for the front end to report
                    known[name] = eval(ast.unparse(value), {"__builtins__": {}}, known)
                    statement.value = ast.parse(repr(known[name]), mode="eval").body


def _reached(statements: list[ast.stmt], roots: Collection[str], kept: Collection[str]) -> tuple[set[str], set[str]]:
    """Return the globals that are used, and the attributes that are read."""
    needed, read = set(roots), set(kept)
    waiting: list[tuple[str, str | None, ast.AST]] = []  # a global, the method if this is one, and the code
    for statement in statements:
        (name,) = defines(statement)
        parts = [*statement.bases, *statement.body] if isinstance(statement, ast.ClassDef) else [statement]
        waiting += [(name, None if each is statement else _method(each), each) for each in parts]
    while live := [each for each in waiting if each[0] in needed and (each[1] is None or each[1] in read)]:
        waiting = [each for each in waiting if each not in live]
        for node in (node for _, _, code in live for node in walk(code)):
            if isinstance(node, ast.Name):
                needed.add(node.id)
            elif isinstance(node, ast.Attribute) and not isinstance(node.ctx, ast.Store):
                read.add(node.attr)
    return needed, read


def _method(node: ast.AST) -> str | None:
    return node.name if isinstance(node, ast.FunctionDef) and not node.name.endswith("__") else None


class _Unused(ast.NodeTransformer):
    """Removes the methods and attributes that are never `read`."""

    def __init__(self, read: set[str]) -> None:
        self.found = False
        self._read = read

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        node.body = [each for each in node.body if _method(each) in (None, *self._read)] or [ast.Pass()]
        return self.generic_visit(node)

    def visit_Assign(self, node: ast.Assign) -> ast.AST | None:
        node.targets = [each for each in node.targets if not self._is_dead(each)]
        return node if node.targets else self._effects(node.value)

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST | None:
        return self._effects(node.value) if self._is_dead(node.target) else node

    def _is_dead(self, target: ast.expr) -> bool:
        dead = isinstance(target, ast.Attribute) and target.attr not in self._read and _is_pure(target)
        self.found |= dead
        return dead

    def _effects(self, value: ast.expr) -> ast.stmt | None:
        return None if _is_pure(value) else ast.Expr(value)


def _is_pure(node: ast.expr) -> bool:
    return all(ast.unparse(each.func) in _PURE_CALLS for each in walk(node) if isinstance(each, ast.Call))


class IdleArithmetic(ast.NodeTransformer):
    """Gathers the constants of a sum, and drops `+ 0` and a test's `!= 0`. For code whose values are integers."""

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.op, ast.Add) and value_of(node.left) == 0:
            return node.right
        rest, offset = _split(node)
        if rest is node or value_of(node) is not None:
            return node
        rest, more = _split(rest)
        total = offset + more
        return ast.BinOp(rest, ast.Add() if total > 0 else ast.Sub(), ast.Constant(abs(total))) if total else rest

    def visit_If(self, node: ast.If | ast.IfExp) -> ast.AST:
        self.generic_visit(node)
        node.test = _bare(node.test)
        return node

    visit_IfExp = visit_If


def _split(node: ast.expr) -> tuple[ast.expr, int]:
    """Return an expression as another plus a constant."""
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        offset = value_of(node.right)
        if offset is not None:
            return node.left, offset if isinstance(node.op, ast.Add) else -offset
    return node, 0


def _bare(test: ast.expr) -> ast.expr:
    match test:
        case ast.BoolOp(operation, values):
            return ast.BoolOp(operation, [_bare(each) for each in values])
        case ast.UnaryOp(ast.Not(), operand):
            return ast.UnaryOp(ast.Not(), _bare(operand))
        case ast.Compare(left, [ast.Eq() | ast.NotEq() as operation], [ast.Constant(0)]):
            return left if isinstance(operation, ast.NotEq) else ast.UnaryOp(ast.Not(), left)
    return test
