"""Puts each function that is called from one place into that place.

On MicroPython a function takes some 60 bytes of heap beyond its code, and a call takes as long as ten additions.
"""

import ast
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import count
from typing import TypeVar

from hil.toolchain.sharing import share_locals
from hil.toolchain.syntax import always_returns, functions_of, is_docstring, stored_names, walk

_Node = TypeVar("_Node", bound=ast.AST)
_PLAIN = (
    ast.Assign,
    ast.AugAssign,
    ast.Expr,
    ast.If,
    ast.For,
    ast.Return,
    ast.Raise,
    ast.Break,
    ast.Continue,
    ast.Pass,
)
_SCOPES = (ast.Lambda, ast.comprehension, ast.Yield, ast.YieldFrom, ast.Starred, ast.keyword, ast.NamedExpr)


@dataclass(eq=False)
class _Function:
    """A function, and the `home` that holds it: a class's body, or the module's."""

    node: ast.FunctionDef
    home: list[ast.stmt]
    stays: bool


def inline(
    statements: list[ast.stmt],
    movable: Collection[str],
    kept: Collection[str],
    owners: Mapping[ast.AST, Collection[str]],
) -> None:
    """Inline among the functions that are `movable`, but leave in place those that are `kept`.

    Both hold a `name` or a `Class.name`. `owners` has, for some attributes, the only classes that they may be those of.
    """
    functions: dict[ast.AST, _Function] = {}
    for statement in statements:
        home = statement.body if isinstance(statement, ast.ClassDef) else statements
        for name, node in functions_of(statement).items():
            if name in movable and _is_plain(node):
                functions[node] = _Function(node, home, name in kept or name.endswith("__"))
    only = {use: functions[node] for use, node in _only_uses(statements, owners).items() if node in functions}
    inliner = _Inliner({use: function for use, function in only.items() if not function.stays})
    for function in functions.values():
        inliner.fill(function)


def _is_plain(function: ast.FunctionDef) -> bool:
    signature = function.args
    if function.decorator_list or signature.vararg or signature.kwarg or signature.kwonlyargs or signature.posonlyargs:
        return False
    nodes = walk(function)[1:]
    return all(
        isinstance(each, _PLAIN) if isinstance(each, ast.stmt) else not isinstance(each, _SCOPES) for each in nodes
    )


def _only_uses(statements: list[ast.stmt], known: Mapping[ast.AST, Collection[str]]) -> dict[ast.AST, ast.FunctionDef]:
    """Return each name or attribute that is the one mention of a function, with that function."""
    classes = [each for each in statements if isinstance(each, ast.ClassDef)]
    related = {ast.unparse(base) for each in classes for base in each.bases} | {c.name for c in classes if c.bases}
    globals_ = {each.name: each for each in statements if isinstance(each, ast.FunctionDef)}
    methods: dict[str, dict[str, ast.FunctionDef]] = defaultdict(dict)
    for owner in classes:
        for method in owner.body:
            if isinstance(method, ast.FunctionDef):
                methods[method.name][owner.name] = method
    uses: dict[ast.FunctionDef, list[ast.AST | None]] = defaultdict(list)  # None may or may not be one
    for statement in statements:
        within = getattr(statement, "name", "")
        for node in walk(statement):
            if isinstance(node, ast.Name) and node.id in globals_:
                uses[globals_[node.id]].append(node)
            elif isinstance(node, ast.Attribute) and (owners := methods.get(node.attr)):
                own = isinstance(node.value, ast.Name) and node.value.id == "self" and within not in related
                meant = [each for name, each in owners.items() if name in known.get(node, [within] if own else owners)]
                sure = isinstance(node.ctx, ast.Load) and len(meant) == 1 and not related.intersection(owners)
                for each in meant:
                    uses[each].append(node if sure else None)
    return {found[0]: function for function, found in uses.items() if len(found) == 1 and found[0]}


class _Inliner:
    """Works from the leaves up."""

    def __init__(self, only_uses: dict[ast.AST, _Function]) -> None:
        self._callees = only_uses
        self._filled: set[_Function] = set()
        self._numbers = count()

    def fill(self, function: _Function) -> None:
        if function not in self._filled:
            self._filled.add(function)
            for node in walk(function.node):
                if node in self._callees:
                    self.fill(self._callees[node])
            body = [each for each in function.node.body if not is_docstring(each)] or [ast.Pass()]
            function.node.body = self._block(body, function, stored_names(function.node))
            share_locals(function.node)

    def _block(self, block: list[ast.stmt], caller: _Function, taken: set[str]) -> list[ast.stmt]:
        lines: list[ast.stmt] = []
        for statement in block:
            if isinstance(statement, ast.If | ast.For):
                statement.body = self._block(statement.body, caller, taken)
                statement.orelse = self._block(statement.orelse, caller, taken)
            field = "test" if isinstance(statement, ast.If) else "value"
            late = isinstance(statement, ast.AugAssign) and not isinstance(statement.target, ast.Name)
            if (value := getattr(statement, field, None)) is None:
                lines.append(statement)
                continue
            calls = [each for each in walk(value) if isinstance(each, ast.Call) and each.func in self._callees]
            for call in reversed(calls):
                if (expression := self._as_expression(call, caller, taken)) is not None:
                    setattr(statement, field, value := _replaced(value, {call: expression}))
            leading = next((each for each in calls if not late and _leads(each, value)), None)
            lines += (leading and self._as_statements(leading, statement, field, caller, taken)) or [statement]
        return lines

    def _arguments(self, call: ast.Call, caller: _Function, taken: set[str]) -> dict[str, ast.expr] | None:
        """Return the value of each parameter, or None if the callee cannot move here."""
        callee = self._callees[call.func]
        names = [each.arg for each in callee.node.args.args]
        given = [call.func.value, *call.args] if isinstance(call.func, ast.Attribute) else call.args
        missing, defaults = len(names) - len(given), callee.node.args.defaults
        used = {each.id for each in walk(callee.node) if isinstance(each, ast.Name)} - stored_names(callee.node)
        if callee is caller or call.keywords or not 0 <= missing <= len(defaults) or {*used, callee.node.name} & taken:
            return None
        return dict(zip(names, given + defaults[len(defaults) - missing :], strict=True))

    def _as_expression(self, call: ast.Call, caller: _Function, taken: set[str]) -> ast.expr | None:
        callee, arguments = self._callees[call.func], self._arguments(call, caller, taken)
        match callee.node.body:
            case [ast.Return(ast.expr() as value)] if arguments is not None and all(map(_is_atom, arguments.values())):
                self._remove(call)
                return _renamed(value, arguments)
        return None

    def _as_statements(
        self, call: ast.Call, statement: ast.stmt, field: str, caller: _Function, taken: set[str]
    ) -> list[ast.stmt] | None:
        if call.func not in self._callees or (arguments := self._arguments(call, caller, taken)) is None:
            return None
        callee = self._callees[call.func].node
        whole = getattr(statement, field) is call
        result = None if whole and isinstance(statement, ast.Expr | ast.Return) else ast.Name("@result", ast.Store())
        is_tail = whole and isinstance(statement, ast.Return)
        body = callee.body if is_tail else _without_returns(callee.body, result)
        if body is None or ((result or is_tail) and not always_returns(callee.body)):
            return None
        assigned = [each.id for line in body for each in walk(line) if _is_assigned(each) and type(each) is ast.Name]
        names = {name: value for name, value in arguments.items() if _is_atom(value) and name not in assigned}
        opening: list[ast.stmt] = []
        for name in [each for each in dict.fromkeys([*arguments, *assigned]) if each not in names]:
            names[name] = ast.Name(f"inlined_{next(self._numbers)}_", ast.Store())
            opening += [ast.Assign([names[name]], arguments[name], lineno=0)] if name in arguments else []
        self._remove(call)
        lines = opening + [_renamed(each, names) for each in body]
        if result is None:
            return lines or [ast.Pass()]
        holder = _renamed(ast.Name(result.id, ast.Load()), names)
        setattr(statement, field, _replaced(getattr(statement, field), {call: holder}))
        return [*lines, statement]

    def _remove(self, call: ast.Call) -> None:
        callee = self._callees.pop(call.func)
        callee.home[:] = [each for each in callee.home if each is not callee.node] or [ast.Pass()]


def _is_atom(node: ast.AST) -> bool:
    return isinstance(node, ast.Name | ast.Constant)


def _is_assigned(node: ast.AST) -> bool:
    return isinstance(getattr(node, "ctx", None), ast.Store)


def _leads(call: ast.Call, value: ast.expr) -> bool:
    """Return whether a call is always made, before any other part of `value` that is more than a name or a constant."""
    parts: list[ast.expr] = []
    match value:
        case _ if value is call:
            return True
        case ast.UnaryOp(_, first) | ast.BoolOp(_, [first, *_]) | ast.IfExp(first):
            parts = [first]
        case ast.BinOp(left, _, right) | ast.Compare(left, _, [right, *_]) | ast.Call(ast.Name(), [left, right, *_]):
            parts = [left, right]
        case ast.Call(ast.Name(), [first]):
            parts = [first]
    first_real = next((each for each in parts if not _is_atom(each)), None)
    return first_real is not None and _leads(call, first_real)


def _without_returns(block: list[ast.stmt], result: ast.Name | None) -> list[ast.stmt] | None:
    """Return a block that runs to its end and leaves any value in `result`, or None if that would repeat code."""
    for at, statement in enumerate(block):
        if isinstance(statement, ast.Return):
            value = statement.value or ast.Constant(None)
            last = ast.Expr(value) if result is None else ast.Assign([result], value, lineno=0)
            return block[:at] + [last] * (result is not None or not _is_atom(value))
        if not any(isinstance(each, ast.Return) for each in walk(statement)):
            continue
        rest = block[at + 1 :]
        if isinstance(statement, ast.For) and not statement.orelse:  # a return becomes a break, which skips the rest
            inside, after = _breaking(statement.body, result), _without_returns(rest, result)
            if inside is None or after is None:
                return None
            return [*block[:at], ast.For(statement.target, statement.iter, inside, after, lineno=0)]
        if not isinstance(statement, ast.If):
            return None
        ends = always_returns(statement.body), always_returns(statement.orelse)
        if rest and not any(ends):
            return None
        first = _without_returns(statement.body + rest * (not ends[0]), result)
        second = _without_returns(statement.orelse + rest * (not ends[1]), result)
        if first is None or second is None:
            return None
        test = statement.test if first else _negated(statement.test)
        return [*block[:at], ast.If(test, first or second or [ast.Pass()], second if first else [])]
    return block


def _breaking(block: list[ast.stmt], result: ast.Name | None) -> list[ast.stmt] | None:
    """Return a loop's body with a break after what each return leaves, or None if it has loops or breaks in the way."""
    lines: list[ast.stmt] = []
    for statement in block:
        if isinstance(statement, ast.Return):
            lines += [*(_without_returns([statement], result) or []), ast.Break()]
        elif isinstance(statement, ast.If):
            first, second = _breaking(statement.body, result), _breaking(statement.orelse, result)
            if first is None or second is None:
                return None
            lines.append(ast.If(statement.test, first, second))
        elif isinstance(statement, ast.Break) or any(isinstance(each, ast.Return) for each in walk(statement)):
            return None
        else:
            lines.append(statement)
    return lines


def _negated(test: ast.expr) -> ast.expr:
    return test.operand if isinstance(test, ast.UnaryOp) and type(test.op) is ast.Not else ast.UnaryOp(ast.Not(), test)


def _renamed(node: _Node, names: dict[str, ast.expr]) -> _Node:
    changes: dict[ast.AST, ast.expr] = {}
    for each in walk(node):
        if isinstance(each, ast.Name) and each.id in names:
            new = names[each.id]
            changes[each] = ast.Name(new.id, each.ctx) if isinstance(new, ast.Name) else new
    return _replaced(node, changes)


def _replaced(node: _Node, changes: dict[ast.AST, ast.expr]) -> _Node:
    class Replacer(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> ast.AST:
            return changes[node] if node in changes else self.generic_visit(node)

    replaced: _Node = Replacer().visit(node)  # type: ignore[assignment]
    return replaced
