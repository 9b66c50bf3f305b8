"""Works out constant expressions, and drops the branches that a constant rules out."""

import ast
import operator
from collections.abc import Callable
from typing import Any

from hil.toolchain.syntax import walk

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Pow: operator.pow,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.LShift: operator.lshift,
    ast.RShift: operator.rshift,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.BitXor: operator.xor,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Invert: operator.invert,
    ast.Not: operator.not_,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_BUILTINS: dict[str, Callable[..., Any]] = {"min": min, "max": max, "abs": abs}
_WIDEST = 64  # bits of a shift or a power that is still worked out


def value_of(node: ast.expr) -> int | None:
    """Return the value of an integer expression whose names are all folded, or else None."""
    match node:
        case ast.Constant(int(value)):
            return value
        case ast.UnaryOp(operation, operand):
            return _applied(_OPERATORS.get(type(operation)), [operand])
        case ast.BinOp(_, ast.LShift() | ast.Pow(), right) if (value_of(right) or 0) > _WIDEST:
            return None
        case ast.BinOp(left, operation, right) | ast.Compare(left, [operation], [right]):
            return _applied(_OPERATORS.get(type(operation)), [left, right])
        case ast.Call(ast.Name(name), arguments, []):
            return _applied(_BUILTINS.get(name), arguments)
        case ast.IfExp(test, first, second):
            return None if (chosen := value_of(test)) is None else value_of(first if chosen else second)
        case ast.BoolOp(operation, values):
            for each in values:
                if (found := value_of(each)) is None or bool(found) == isinstance(operation, ast.Or):
                    break
            return found
    return None


def _applied(function: Callable[..., Any] | None, operands: list[ast.expr]) -> int | None:
    values = []
    for operand in operands:
        if function is None or (value := value_of(operand)) is None:
            return None
        values.append(value)
    try:
        result = None if function is None else function(*values)
    except (ArithmeticError, TypeError, ValueError):
        return None
    return result if isinstance(result, int) else None


class DeadBranches(ast.NodeTransformer):
    """Simplifies `if`, `and`, `or`, `not` and conditional expressions. Whatever would have run still does."""

    def generic_visit(self, node: ast.AST) -> ast.AST:
        super().generic_visit(node)
        for name in ("body", "orelse"):
            block = getattr(node, name, None)
            if isinstance(block, list):
                ends = [at for at, each in enumerate(block) if isinstance(each, ast.Return | ast.Continue | ast.Break)]
                del block[min(ends, default=len(block)) + 1 :]
                if name == "body" and not block:
                    block.append(ast.Pass())
        return node

    def visit_If(self, node: ast.If) -> ast.AST | list[ast.stmt]:
        self.generic_visit(node)
        node.test = _as_test(node.test)
        if (value := value_of(node.test)) is not None:
            return [each for each in (node.body if value else node.orelse) if not isinstance(each, ast.Pass)]
        if (truth := _truth(node.test)) is not None:  # as in `if self.poll() and 0`
            return [ast.copy_location(ast.Expr(node.test), node), *(node.body if truth else node.orelse)]
        return node

    def visit_IfExp(self, node: ast.IfExp) -> ast.AST:
        self.generic_visit(node)
        node.test = _as_test(node.test)
        value = value_of(node.test)
        return node if value is None else node.body if value else node.orelse

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        self.generic_visit(node)
        if not isinstance(node.op, ast.Not):
            return node
        node.operand = _as_test(node.operand)
        value = value_of(node)
        return node if value is None else ast.Constant(value)

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.AST:
        self.generic_visit(node)
        kept = []
        for each in node.values:
            value = value_of(each)
            decides = value is not None and bool(value) == isinstance(node.op, ast.Or)
            if value is None or decides or each is node.values[-1]:
                kept.append(each)
            if decides:
                break
        return kept[0] if len(kept) == 1 else ast.BoolOp(node.op, kept)


def _truth(test: ast.expr) -> bool | None:
    """Return the truth of a test that ends in the constant that decides it."""
    if isinstance(test, ast.BoolOp) and (value := value_of(test.values[-1])) is not None:
        return bool(value) if bool(value) == isinstance(test.op, ast.Or) else None
    return None


def _as_test(test: ast.expr) -> ast.expr:
    """Simplify an expression of which only the truth matters."""
    if not isinstance(test, ast.BoolOp):
        return test
    values = [_as_test(each) for each in test.values]
    test = ast.BoolOp(test.op, values)
    if (truth := _truth(test)) is not None and not any(isinstance(each, ast.Call) for each in walk(test)):
        return ast.Constant(truth)
    neutral = isinstance(test.op, ast.And)
    kept = [each for each in values if (value := value_of(each)) is None or bool(value) != neutral]
    return ast.Constant(neutral) if not kept else kept[0] if len(kept) == 1 else ast.BoolOp(test.op, kept)
