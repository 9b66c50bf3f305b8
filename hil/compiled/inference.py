"""Works out the C type of each attribute and local of the flight code, from its annotations.

None means "not known": such a value stays a Python object, which is slower but still right.
"""

import ast
from collections.abc import Iterator, Mapping

from hil.compiled.linking import Definition

INTEGER = "cython.longlong"
BOOLEAN = "cython.bint"
WORDS = "cython.p_int"

Scope = dict[str, str | None]

_ANNOTATIONS = {"int": INTEGER, "bool": BOOLEAN, "array[int]": WORDS}
_BUILTINS = {"len": INTEGER, "int": INTEGER, "int.from_bytes": INTEGER, "bool": BOOLEAN, "array": WORDS}


class Types:
    """The types of the linked `definitions`. A class is its own type, by name."""

    def __init__(self, definitions: Mapping[str, Definition]) -> None:
        self._definitions = definitions
        self.attributes: dict[str, Scope] = {
            name: {} for name, node in definitions.items() if isinstance(node, ast.ClassDef) and not node.bases
        }
        self.globals: Scope = {}
        for name, node in definitions.items():
            if isinstance(node, ast.Assign):
                self.globals[name] = self.of(node.value, {})
            elif name in self.attributes:
                for method in sorted(methods(node), key=lambda method: method.name != "__init__"):
                    self.scope(method, name)

    def annotated(self, annotation: ast.expr | None) -> str | None:
        """Return the type that an annotation names."""
        text = "" if annotation is None else ast.unparse(annotation)
        return text if text in self.attributes else _ANNOTATIONS.get(text)

    def scope(self, function: ast.FunctionDef, owner: str | None) -> Scope:
        """Return the types of a function's parameters and locals, and note any attribute it is the first to set."""
        scope = {each.arg: self.annotated(each.annotation) for each in function.args.args}
        if owner is not None and "self" in scope:
            scope["self"] = owner
        for target, found in self._assignments(function, scope):
            match target:
                case ast.Name(name):
                    scope[name] = _common(scope.get(name, found), found)
                case ast.Attribute(ast.Name("self"), name) if owner is not None:
                    self.attributes[owner].setdefault(name, found)
        return scope

    def of(self, node: ast.expr, scope: Scope) -> str | None:
        """Return the type of an expression."""
        match node:
            case ast.Constant(bool()) | ast.Compare() | ast.UnaryOp(ast.Not()):
                return BOOLEAN
            case ast.Constant(int()):
                return INTEGER
            case ast.Name(name):
                return scope.get(name, self.globals.get(name))
            case ast.Attribute(owner, name):
                return self.attributes.get(self.of(owner, scope) or "", {}).get(name)
            case ast.Subscript(words, index):
                return INTEGER if self.of(words, scope) == WORDS and not isinstance(index, ast.Slice) else None
            case ast.UnaryOp(_, operand):
                return _common(INTEGER, self.of(operand, scope))
            case ast.BinOp(left, operator, right) if not isinstance(operator, ast.Div | ast.Pow):
                return _common(INTEGER, self.of(left, scope), self.of(right, scope))
            case ast.IfExp(_, first, second):
                return _common(self.of(first, scope), self.of(second, scope))
            case ast.BoolOp(_, values) | ast.Call(ast.Name("min" | "max" | "abs"), values):
                return _common(*(self.of(value, scope) for value in values))
            case ast.Call(function):
                return self._returned(function, scope)
        return None

    def _returned(self, function: ast.expr, scope: Scope) -> str | None:
        name = ast.unparse(function)
        if name in self.attributes:
            return name
        found = self._definitions.get(name)
        if isinstance(function, ast.Attribute) and (owner := self.of(function.value, scope)) in self.attributes:
            found = next((each for each in methods(self._definitions[owner]) if each.name == function.attr), None)
        return self.annotated(found.returns) if isinstance(found, ast.FunctionDef) else _BUILTINS.get(name)

    def _assignments(self, node: ast.AST, scope: Scope) -> Iterator[tuple[ast.expr, str | None]]:
        """Yield each target with the type of its value, in the order of the source."""
        match node:
            case ast.Assign(targets, value):
                yield from ((target, self.of(value, scope)) for target in targets)
            case ast.AnnAssign(target, annotation):
                yield target, self.annotated(annotation)
            case ast.AugAssign(ast.Name() as target, operator, value):
                yield target, self.of(ast.BinOp(target, operator, value), scope)
            case ast.For(target, values):
                yield target, INTEGER if ast.unparse(values).startswith("range(") else None
            case ast.Tuple(targets, ast.Store()):
                yield from ((target, None) for target in targets)
        for child in ast.iter_child_nodes(node):
            yield from self._assignments(child, scope)


def methods(node: Definition) -> list[ast.FunctionDef]:
    """Return the functions that a class defines."""
    return [each for each in getattr(node, "body", ()) if isinstance(each, ast.FunctionDef)]


def _common(*types: str | None) -> str | None:
    if set(types) == {INTEGER, BOOLEAN}:
        return INTEGER
    return types[0] if len(set(types)) == 1 else None
