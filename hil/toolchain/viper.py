"""Rewrites a function of the subset for viper, MicroPython's emitter of machine code that works on machine words.

The subset's integers stay within ±2^30, so machine words give the same bits. Whatever is calculated with becomes an
`int`, whatever is indexed a `ptr32`, and the rest stays an object. So only arrays of words may be indexed, and from
zero up. As in C, no index is checked.
"""

import ast
from collections import Counter
from collections.abc import Collection
from itertools import count, pairwise

from hil.toolchain.expanding import TIMES, expand, is_atom, replace_within
from hil.toolchain.source import SourceError
from hil.toolchain.syntax import functions_of, stored_names, walk

# A comparison is long in viper's code, so these take the sign of a difference: `t & t >> 31` is min(t, 0).
_FORMULAS = {
    "abs": "(a ^ (t := a >> 31)) - t",
    "min": "a + ((t := b - a) & t >> 31)",
    "max": "a - ((t := a - b) & t >> 31)",
    "clamp": "a + ((t := b - a) & t >> 31) - ((t := a + b) & t >> 31)",
    "times": TIMES,
}
_LARGEST_IMMEDIATE = 255


def with_viper(linked: str, names: Collection[str], architecture: str) -> str:
    """Return a joined module with those functions and methods rewritten for viper."""
    tree = ast.parse(linked)
    functions = [pair for statement in tree.body for pair in functions_of(statement).items()]
    changing = {name for title, each in functions for name in _changed_attributes(title, each)}
    for name, function in functions:
        if name in names:
            expand(function, _FORMULAS)
            _Typer(function, wide=architecture == "x64").rewrite()
            function.body = _Hoister(changing).block(function.body)
            function.decorator_list = [ast.parse("micropython.viper", mode="eval").body]
    return ast.unparse(ast.fix_missing_locations(tree))


def _changed_attributes(title: str, function: ast.FunctionDef) -> set[str]:
    """Return those that a function stores. A constructor changes nothing, unless it leaves a None to be replaced."""
    nodes = walk(function)
    if title.endswith(".__init__"):
        blanks = [each for each in nodes if isinstance(each, ast.Assign) and ast.unparse(each.value) == "None"]
        nodes = [target for each in blanks for target in each.targets]
    return {each.attr for each in nodes if isinstance(each, ast.Attribute) and isinstance(each.ctx, ast.Store)}


def _cast(kind: str, value: ast.expr) -> ast.expr:
    return ast.Call(ast.Name(kind, ast.Load()), [value], [])


def _assign(name: str, value: ast.expr) -> ast.stmt:
    return ast.Assign([ast.Name(name, ast.Store())], value)


class _Typer:
    """Adds the casts. On a `wide` machine, a word loaded through `ptr32` needs its sign extended."""

    def __init__(self, function: ast.FunctionDef, *, wide: bool) -> None:
        self._function = function
        self._wide = wide
        self._locals = stored_names(function)
        self._numbers: set[str] = set()  # the locals that are integers
        self._returns_number = False
        self._links = count()

    def rewrite(self) -> None:
        function, known = self._function, None
        if function.args.defaults:
            raise self._refusal(function.args)
        while known != (known := (len(self._numbers), self._returns_number)):
            body = self._block(function.body)
        function.body = body
        for argument in function.args.args:
            argument.annotation = ast.Name("int", ast.Load()) if argument.arg in self._numbers else None
        function.returns = ast.Name("int", ast.Load()) if self._returns_number else None

    def _refusal(self, node: ast.AST) -> SourceError:
        return SourceError(f"{self._function.name} is listed for machine code, which cannot take {ast.unparse(node)}.")

    def _block(self, block: list[ast.stmt]) -> list[ast.stmt]:
        return [line for statement in block for line in self._statement(statement)]

    def _statement(self, node: ast.stmt) -> list[ast.stmt]:
        self._links = count()
        match node:
            case ast.Assign([target], value):
                return [self._store(target, value)]
            case ast.Assign(targets, value) if is_atom(value):
                return [self._store(target, value) for target in targets]
            case ast.Assign(targets, value):
                self._locals.add("stored_")
                first = self._store(ast.Name("stored_", ast.Store()), value)
                self._numbers.add("stored_")
                return [first, *(self._store(target, ast.Name("stored_", ast.Load())) for target in targets)]
            case ast.AugAssign(ast.Subscript(array, index), op, value) if not is_atom(index):
                self._locals.add("index_")
                first = self._store(ast.Name("index_", ast.Store()), index)
                place = ast.Subscript(array, ast.Name("index_", ast.Load()), ast.Store())
                return [first, self._store(place, ast.BinOp(place, op, value))]
            case ast.AugAssign(target, op, value):
                return [self._store(target, ast.BinOp(target, op, value))]
            case ast.If(test, body, orelse):
                return [ast.If(self._test(test), self._block(body), self._block(orelse))]
            case ast.For(ast.Name(name) as target, ast.Call(ast.Name("range") as steps, bounds), body, []):
                self._numbers.add(name)
                return [ast.For(target, ast.Call(steps, list(map(self._number, bounds)), []), self._block(body), [])]
            case ast.Return(ast.expr() as value):
                self._returns_number |= self._is_number(value)
                return [ast.Return(self._number(value) if self._returns_number else self._value(value))]
            case ast.Expr(ast.Constant()):
                return []
            case ast.Expr(value):
                return [ast.Expr(self._value(value))]
            case ast.Return() | ast.Break() | ast.Continue() | ast.Pass():
                return [node]
        raise self._refusal(node)

    def _store(self, target: ast.expr, value: ast.expr) -> ast.stmt:
        if isinstance(target, ast.Subscript):
            return ast.Assign([self._word(target)], self._number(value))
        if isinstance(target, ast.Name) and (target.id in self._numbers or self._is_number(value)):
            self._numbers.add(target.id)
            return _assign(target.id, self._number(value))
        return ast.Assign([target], self._value(value))

    def _is_number(self, node: ast.expr) -> bool:
        match node:
            case ast.Name(name):
                return name in self._numbers
            case ast.Constant(value):
                return value is not None
            case ast.Call(ast.Name("int" | "bool")):
                return True
        return not isinstance(node, ast.Attribute | ast.Call)

    def _value(self, node: ast.expr) -> ast.expr:
        """An argument, or what an attribute is given: viper makes an object of either kind."""
        if isinstance(node, ast.Constant) or not self._is_number(node):
            if isinstance(node, ast.Call):
                if node.keywords:
                    raise self._refusal(node)
                return ast.Call(node.func, list(map(self._value, node.args)), [])
            return node
        return self._number(node)

    def _number(self, node: ast.expr) -> ast.expr:
        match node:
            case ast.Constant(int(value)):
                return ast.Constant(int(value))
            case ast.Name(name) if name in self._locals:
                self._numbers.add(name)
                return ast.Name(name, ast.Load())
            case ast.NamedExpr(target, value):
                self._numbers.add(target.id)
                return ast.NamedExpr(target, self._number(value))
            case ast.Call(ast.Name("int"), [value]):
                return self._number(value)
            case ast.Call(ast.Name("bool"), [value]):
                return self._number(ast.Compare(value, [ast.NotEq()], [ast.Constant(0)]))
            case ast.Call():
                return _cast("int", self._value(node))
            case ast.Attribute(owner, name):
                return _cast("int", ast.Attribute(owner, name, ast.Load()))
            case ast.Subscript():
                word: ast.expr = self._word(node)
                for shift in (ast.LShift(), ast.RShift()) if self._wide else ():
                    word = ast.BinOp(word, shift, ast.Constant(32))
                return word
            case ast.BinOp(left, op, right):
                return ast.BinOp(self._number(left), op, self._number(right))
            case ast.UnaryOp(ast.USub(), ast.Constant(int())):
                return node
            case ast.UnaryOp(ast.USub(), value):
                return ast.BinOp(ast.Constant(0), ast.Sub(), self._number(value))
            case ast.UnaryOp(ast.Invert(), value):
                return ast.BinOp(ast.Constant(-1), ast.Sub(), self._number(value))
            case ast.UnaryOp(ast.Not(), value):
                return _cast("int", ast.Compare(self._number(value), [ast.Eq()], [ast.Constant(0)]))
            case ast.Compare(_, [op]) if not isinstance(op, ast.Is | ast.IsNot):
                return _cast("int", self._test(node))
            case ast.Compare():
                return ast.IfExp(self._test(node), ast.Constant(1), ast.Constant(0))
            case ast.BoolOp(op, values):
                return ast.BoolOp(op, list(map(self._number, values)))
            case ast.IfExp(test, body, orelse):
                return ast.IfExp(self._test(test), self._number(body), self._number(orelse))
        raise self._refusal(node)

    def _test(self, node: ast.expr) -> ast.expr:
        match node:
            case ast.BoolOp(op, values):
                return ast.BoolOp(op, list(map(self._test, values)))
            case ast.UnaryOp(ast.Not() as op, value):
                return ast.UnaryOp(op, self._test(value))
            case ast.Compare(value, [ast.IsNot()]):  # None, which viper cannot compare; every object counts as true
                return value
            case ast.Compare(value, [ast.Is()]):
                return ast.UnaryOp(ast.Not(), value)
            case ast.Compare(_, [ast.In() | ast.NotIn()]):
                raise self._refusal(node)
            case ast.Compare(left, ops, [*middle, right]):
                sides = [self._number(left)]
                for value in map(self._number, middle):
                    link = f"link_{next(self._links)}_"
                    sides += [ast.NamedExpr(ast.Name(link, ast.Store()), value), ast.Name(link, ast.Load())]
                sides.append(self._number(right))
                pairs = zip(ops, list(pairwise(sides))[::2], strict=True)
                tests: list[ast.expr] = [ast.Compare(first, [op], [second]) for op, (first, second) in pairs]
                return ast.BoolOp(ast.And(), tests) if middle else tests[0]
        return self._value(node)

    def _word(self, node: ast.Subscript) -> ast.Subscript:
        is_global = isinstance(node.value, ast.Name) and node.value.id not in self._locals
        if is_global or isinstance(node.slice, ast.UnaryOp) or _root(node.value) is None:
            raise self._refusal(node)
        return ast.Subscript(_cast("ptr32", node.value), self._number(node.slice), node.ctx)


def _root(node: ast.expr) -> str | None:
    """Return the name at the head of a chain of attributes."""
    return _root(node.value) if isinstance(node, ast.Attribute) else node.id if isinstance(node, ast.Name) else None


class _Hoister:
    """Keeps in a local each pointer, fixed attribute or large constant that is needed again, since they are slow."""

    def __init__(self, changing: Collection[str]) -> None:
        self._changing = changing
        self._numbers = count()

    def block(self, block: list[ast.stmt]) -> list[ast.stmt]:
        lines: list[ast.stmt] = []
        uses = [self._uses(statement) for statement in block]
        for at, statement in enumerate(block):
            stored = set().union(*map(stored_names, block[at:]))
            later = Counter(text for each in uses[at + 1 :] for text in each.values())
            here = Counter(uses[at].values())
            certain = self._uses(statement.test).values() if isinstance(statement, ast.If) else here
            for node, text in dict(uses[at]).items():
                again = later[text] or (text in certain and (here[text] > 1 or isinstance(statement, ast.For)))
                root = _root(node.args[0]) if isinstance(node, ast.Call) else None
                if node in uses[at] and again and root not in stored:
                    lines.append(self._hoist(node, text, block[at:], uses[at:]))
            if isinstance(statement, ast.If | ast.For):
                statement.body, statement.orelse = self.block(statement.body), self.block(statement.orelse)
            lines.append(statement)
        return lines

    def _hoist(self, node: ast.expr, text: str, rest: list[ast.stmt], uses: list[dict[ast.expr, str]]) -> ast.stmt:
        name = f"kept_{next(self._numbers)}_"
        for statement, found in zip(rest, uses, strict=True):
            if same := [each for each in found if found[each] == text]:
                replace_within(statement, {each: ast.Name(name, ast.Load()) for each in same})
            for each in same:
                del found[each]
        return _assign(name, node)

    def _uses(self, root: ast.AST) -> dict[ast.expr, str]:
        found: dict[ast.expr, str] = {}
        for node in walk(root):
            match node:
                case ast.Constant(int(value)) if abs(value) > _LARGEST_IMMEDIATE:
                    found[node] = str(value)
                case ast.Call(ast.Name("ptr32" | "int"), [chain]) if _root(chain):
                    if not any(each.attr in self._changing for each in walk(chain) if isinstance(each, ast.Attribute)):
                        found[node] = ast.unparse(node)
        return found
