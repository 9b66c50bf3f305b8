"""Gives every value in the flight code its kind, and refuses what is outside the subset. docs/c.md describes it.

Parameters and results are annotated. Attributes and locals take the kind of what is assigned to them, so the code is
gone through again until nothing more is learned.
"""

import ast
from array import array
from collections.abc import Iterable, Mapping
from typing import Any

from hil.toolchain.folding import value_of
from hil.toolchain.linking import Definition
from hil.toolchain.program import (
    ARRAYS,
    BOOL,
    BYTES,
    INT,
    NONE,
    NUMBERS,
    SMALL,
    TABLE,
    WORDS,
    Class,
    Function,
    Program,
    Slot,
)
from hil.toolchain.source import Module, SourceError
from hil.toolchain.syntax import always_returns, is_debugging, is_docstring, walk

_MAKERS = {"zeros": WORDS, "bytearray": BYTES}
_TABLE_KINDS = {"words": WORDS, "starts": WORDS, "counts": WORDS, "check": INT}
_ADVICE: dict[type | tuple[type, ...], str] = {
    ast.While: "a `while` loop has no fixed bound; use `for ... in range(...)` and `break`",
    (ast.Global, ast.Nonlocal): "a module's globals cannot be changed; keep state in an object",
    (ast.Try, ast.Raise, ast.Assert): "flight code has no exceptions; return a value or raise an alarm",
    (ast.Tuple, ast.List, ast.Dict, ast.Set, ast.ListComp): "this would allocate; use an array made by `zeros`",
    ast.Slice: "a slice would allocate; use `copy_words`",
}


class _UnknownError(SourceError):
    """Something has no kind yet, which may only follow from another error."""


class Typer:
    """Fills in a `Program` from its linked `definitions`."""

    def __init__(self, program: Program, definitions: Mapping[str, Definition]) -> None:
        self.program = program
        self.definitions = definitions
        self.errors: list[SourceError] = []
        self.learned = False
        self._visited: set[Function] = set()

    def run(self, roots: Iterable[tuple[str, str]]) -> None:
        """Type all that some methods of some classes reach."""
        methods = list(roots)
        self.learned = True
        while self.learned:
            self.learned, self.errors, self._visited = False, [], set()
            for owner, name in methods:
                definition = self.definitions[owner]
                self.method(self.class_named(owner, definition.module, definition.node), name, definition.module, None)
        if self.errors:
            raise min(self.errors, key=lambda error: isinstance(error, _UnknownError))

    def class_named(self, name: str, module: Module, use: ast.AST) -> Class:
        """Return a class, which must be a plain one."""
        if name not in self.program.classes:
            found = self.definitions.get(name)
            if found is None or not isinstance(node := found.node, ast.ClassDef):
                raise module.error(
                    use, f'{name} is not int, bool, "array[int]", bytearray or a class of the flight code'
                )
            if node.bases or node.keywords or node.decorator_list:
                raise found.module.error(node, "a class may have no base and no decorator")
            for each in node.body:
                declares = isinstance(each, ast.AnnAssign) and each.value is None
                if not (isinstance(each, ast.FunctionDef | ast.Pass) or is_docstring(each) or declares):
                    raise found.module.error(each, "a class may hold only methods; set attributes in `__init__`")
            self.program.classes[name] = made = Class(found.module, node)
            if name == TABLE:
                made.attributes = {key: Slot(key, kind, True, read_only=True) for key, kind in _TABLE_KINDS.items()}
        return self.program.classes[name]

    def method(self, owner: Class, name: str, module: Module, use: ast.AST | None) -> Function:
        """Return a method, typed."""
        found = [each for each in owner.node.body if isinstance(each, ast.FunctionDef) and each.name == name]
        if not found:
            raise module.error(use or owner.node, f"{owner.node.name} has no method {name}")
        return self.function(f"{owner.node.name}.{name}", owner.module, found[-1], owner)

    def function(self, name: str, module: Module, node: ast.FunctionDef, owner: Class | None) -> Function:
        """Return a function, typed as far as this turn allows."""
        if name not in self.program.functions:
            self.program.functions[name] = self._declared(module, node, owner)
        function = self.program.functions[name]
        if function not in self._visited:
            self._visited.add(function)
            _Body(self, function).block(node.body)
            if function.result.kind != NONE and not always_returns(node.body):
                self.errors.append(module.error(node, f"{name} can end without returning a value"))
        return function

    def annotated(self, annotation: ast.expr, module: Module) -> str:
        """Return the kind that an annotation names."""
        text = ast.unparse(annotation)
        if text in (*NUMBERS, *ARRAYS, NONE):
            return text
        return self.class_named(text.removesuffix(" | None"), module, annotation).node.name

    def table(self, name: str, module: Module, use: ast.AST) -> Slot:
        """Return a module's array, tuple or bytes, which is worked out here and never changes."""
        if name not in self.program.tables:
            found = self.definitions.get(name)
            if found is None or not isinstance(found.node, ast.Assign):
                raise module.error(use, f"{name} cannot be used as a value in flight code")
            value = self._evaluated(found)
            kind = BYTES if isinstance(value, bytes | bytearray) else WORDS
            if not (isinstance(value, bytes | bytearray | array | tuple) and value) or not all(
                isinstance(each, int) and each in SMALL for each in value
            ):
                reason = "an integer constant, or an array, tuple or bytes of integers within ±2^30"
                raise found.module.error(found.node, f"{name} must be {reason}")
            self.program.tables[name] = Slot(
                name, kind, True, {found.node.value: found.module}, len(value), list(map(int, value)), read_only=True
            )
        return self.program.tables[name]

    def _evaluated(self, definition: Definition) -> Any:
        needed, waiting = set(), [definition.name]
        while waiting:
            if (name := waiting.pop()) in self.definitions and name not in needed:
                needed.add(name)
                waiting += [each.id for each in walk(self.definitions[name].node) if isinstance(each, ast.Name)]
        text = "\n".join(ast.unparse(each.node) for name, each in self.definitions.items() if name in needed)
        values: dict[str, Any] = {}
        try:
            exec(f"from __future__ import annotations\n{text}", values)
        except Exception as error:
            raise definition.module.error(definition.node, f"{definition.name} raises {error!r}") from None
        return values[definition.name]

    def _declared(self, module: Module, node: ast.FunctionDef, owner: Class | None) -> Function:
        signature = node.args
        if node.decorator_list or signature.vararg or signature.kwarg or signature.kwonlyargs or signature.posonlyargs:
            raise module.error(node, "a function may have only plain parameters, and no decorator")
        if owner is not None and [each.arg for each in signature.args[:1]] != ["self"]:
            raise module.error(node, "a method's first parameter must be `self`")
        variables = {} if owner is None else {"self": Slot("self", owner.node.name, True)}
        for each in signature.args[len(variables) :]:
            if each.annotation is None:
                raise module.error(each, f"the parameter {each.arg} needs an annotation, such as `{each.arg}: int`")
            variables[each.arg] = Slot(each.arg, self.annotated(each.annotation, module), True)
        for default in signature.defaults:
            if value_of(default) is None and ast.unparse(default) != NONE:
                raise module.error(default, "a default must be a constant")
        result = NONE if node.returns is None else self.annotated(node.returns, module)
        return Function(module, node, owner, Slot(f"the result of {node.name}", result, True), variables)


class _Body:
    """One turn through one function."""

    def __init__(self, typer: Typer, function: Function) -> None:
        self._typer = typer
        self._program = typer.program
        self._function = function
        self._module = function.module
        self._locals = set(function.variables) | {
            each.id for each in walk(function.node) if isinstance(each, ast.Name) and type(each.ctx) is ast.Store
        }

    def block(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            try:
                self._statement(statement)
            except SourceError as error:
                self._typer.errors.append(error)

    def _statement(self, node: ast.stmt) -> None:
        match node:
            case ast.Assign(targets, value):
                self._kind(value)
                for target in targets:
                    self._store(target, value)
            case ast.AnnAssign(ast.Name() | ast.Attribute() as target, annotation, value):
                slot = self._place(target)
                if not slot.kind:
                    slot.kind, slot.declared = self._typer.annotated(annotation, self._module), True
                    self._typer.learned = True
                if value is not None:
                    self._kind(value)
                    self._store(target, value)
            case ast.AugAssign(target, operation, value):
                self._kind(result := ast.copy_location(ast.BinOp(target, operation, value), node))
                self._store(target, result)
            case ast.If(test, body, otherwise):
                self._number(test)
                self.block(body + otherwise)
            case ast.For(ast.Name() as target, ast.Call(ast.Name("range"), [_, *more] as bounds, []), body, []) if (
                len(more) < 3
            ):
                for bound in bounds:
                    self._number(bound)
                if len(bounds) == 3 and value_of(bounds[2]) == 0:
                    raise self._module.error(node, "the step of a range cannot be zero")
                self._program.kinds[node.iter] = INT
                self._store(target, node.iter)
                self.block(body)
            case ast.For():
                raise self._module.error(node, "a loop must be `for name in range(...)`, with no `else`")
            case ast.Return(value):
                value = value or ast.copy_location(ast.Constant(None), node)
                if self._kind(value) != NONE and self._function.node.returns is None:
                    raise self._module.error(node, f"{self._function.name} needs an annotation for what it returns")
                self._flow(self._function.result, value)
            case ast.Expr(value) if not is_docstring(node):
                self._kind(value, used=False)
            case ast.Expr() | ast.Pass() | ast.Break() | ast.Continue():
                pass
            case _:
                raise self._refusal(node)

    def _store(self, target: ast.expr, value: ast.expr) -> None:
        if isinstance(target, ast.Subscript):
            self._kind(target)
            self._flow(Slot("an element of an array", INT, True), value)
            return
        slot = self._place(target)
        if slot.read_only or slot is self._function.variables.get("self"):
            raise self._module.error(target, f"{ast.unparse(target)} cannot be changed")
        self._flow(slot, value)
        self._program.kinds[target] = slot.kind

    def _place(self, node: ast.expr) -> Slot:
        """Return the slot that a target names. Only a class's own methods give it attributes."""
        match node:
            case ast.Name(name):
                slot = self._function.variables.setdefault(name, Slot(name))
            case ast.Attribute(ast.Name("self") as owner, name) if self._function.owner is not None:
                slot = self._class_of(owner).attributes.setdefault(name, Slot(name))
            case ast.Attribute():
                self._kind(node)
                return self._program.slots[node]
            case _:
                raise self._refusal(node)
        self._program.slots[node] = slot
        return slot

    def _flow(self, slot: Slot, value: ast.expr) -> None:
        """Note that a value, whose kind is known, goes into a slot."""
        found = self._program.kinds[value]
        if slot.kind == BOOL and slot.declared and value_of(value) in (0, 1):
            found = BOOL
        kind = _common(slot.kind or found, found)
        if kind is None or (slot.declared and kind != slot.kind):
            raise self._module.error(value, f"{slot.name} is {slot.kind}, and cannot take {found}")
        self._typer.learned |= kind != slot.kind
        slot.kind = kind
        if kind not in NUMBERS:
            slot.assignments[value] = self._module

    def _number(self, node: ast.expr) -> str:
        if (kind := self._kind(node)) not in NUMBERS:
            raise self._module.error(node, f"`{self._quoted(node)}` is {kind}, where a number is needed")
        return kind

    def _class_of(self, node: ast.expr) -> Class:
        found = self._typer.definitions.get(node.id) if isinstance(node, ast.Name) else None
        if found is not None and found.name not in self._locals and isinstance(found.node, ast.Import):
            raise self._module.error(node, f"flight code cannot use the module {found.name}; see flight/fixed.py")
        if (kind := self._kind(node)) not in self._program.classes:
            error = self._module.error(
                node, f"`{self._quoted(node)}` is {kind}, which has no attributes or methods here"
            )
            raise _UnknownError(str(error)) if kind == NONE else error
        return self._program.classes[kind]

    def _kind(self, node: ast.expr, *, used: bool = True) -> str:
        if (value := value_of(node)) is not None:
            if value not in SMALL:
                raise self._module.error(node, f"{value} is beyond ±2^30, so it would allocate on a board")
            kind = BOOL if isinstance(value, bool) else INT
        else:
            kind = self._computed(node)
        if used and kind == NONE and isinstance(node, ast.Call):
            raise self._module.error(node, f"{ast.unparse(node.func)} has no annotated result to use")
        self._program.kinds[node] = kind
        return kind

    def _computed(self, node: ast.expr) -> str:
        match node:
            case ast.Constant(None):
                return NONE
            case ast.Constant(float()) | ast.BinOp(op=ast.Div()):
                raise self._module.error(node, "a float would allocate; use integers, `//` and flight/fixed.py")
            case ast.Name(name) if name not in self._locals:
                return self._named(node, self._typer.table(name, self._module, node), "")
            case ast.Name(name):
                return self._named(node, self._function.variables.get(name), f"{name} is used before it is set")
            case ast.Attribute(owner, name):
                found = self._class_of(owner)
                return self._named(node, found.attributes.get(name), f"{found.node.name} has no attribute {name}")
            case ast.Subscript(words, index):
                if self._kind(words) not in ARRAYS:
                    raise self._module.error(node, f"`{self._quoted(words)}` is not an array")
                self._number(index)
                return INT
            case ast.UnaryOp(operation, operand):
                self._number(operand)
                return BOOL if isinstance(operation, ast.Not) else INT
            case ast.BinOp(left, operation, right) if not isinstance(operation, ast.Pow | ast.MatMult):
                kinds = {self._number(left), self._number(right)}
                if isinstance(operation, ast.FloorDiv | ast.Mod) and value_of(right) == 0:
                    raise self._module.error(node, "this divides by zero")
                return BOOL if kinds == {BOOL} and isinstance(operation, ast.BitAnd | ast.BitOr | ast.BitXor) else INT
            case ast.BoolOp(_, values):
                others = [each for each in values if self._number(each) != BOOL and value_of(each) not in (0, 1)]
                return INT if others else BOOL
            case ast.Compare():
                self._compare(node)
                return BOOL
            case ast.IfExp(test, first, second):
                self._number(test)
                if (kind := _common(self._kind(first), self._kind(second))) is None:
                    raise self._module.error(node, "the two sides of this choice are of different kinds")
                self._program.slots[node] = Slot("", kind, False, {first: self._module, second: self._module})
                return kind
            case ast.Call():
                return self._call(node)
        raise self._refusal(node)

    def _named(self, node: ast.expr, slot: Slot | None, otherwise: str) -> str:
        if slot is None or not slot.kind:
            raise _UnknownError(str(self._module.error(node, otherwise)))
        self._program.slots[node] = slot
        return slot.kind

    def _compare(self, node: ast.Compare) -> None:
        match node:
            case ast.Compare(left, [ast.Is() | ast.IsNot()], [right]):
                if _common(self._kind(left), self._kind(right)) not in self._program.classes:
                    raise _UnknownError(str(self._module.error(node, "`is` compares only objects and None")))
            case ast.Compare(left, [ast.In() | ast.NotIn()], [right]):
                self._number(left)
                listed = self._typer.definitions.get(right.id) if isinstance(right, ast.Name) else None
                if listed is not None and listed.name not in self._locals and isinstance(listed.node, ast.Assign):
                    node.comparators = [right := listed.node.value]
                if not isinstance(right, ast.Tuple) or not right.elts or None in map(value_of, right.elts):
                    raise self._module.error(node, "`in` takes only a tuple of constants")
                for each in right.elts:
                    self._number(each)
            case _ if any(isinstance(each, ast.Is | ast.IsNot | ast.In | ast.NotIn) for each in node.ops):
                raise self._refusal(node)
            case _:
                for each in (node.left, *node.comparators):
                    self._number(each)

    def _call(self, node: ast.Call) -> str:
        typer, module = self._typer, self._module
        if isinstance(node.func, ast.Attribute):
            owner = self._class_of(node.func.value)
            return self._bind(node, typer.method(owner, node.func.attr, module, node), [node.func.value])
        name = node.func.id if isinstance(node.func, ast.Name) and node.func.id not in self._locals else ""
        found = typer.definitions.get(name)
        if name in _MAKERS and len(node.args) == 1:
            self._number(node.args[0])
            if (length := value_of(node.args[0]) or 0) < 1:
                raise module.error(node, f"the length given to {name} must be a constant, and at least 1")
            return self._make(node, _MAKERS[name], length)
        if found is not None and isinstance(found.node, ast.ClassDef) and name != TABLE:
            self._make(node, name, None)
            self._bind(node, typer.method(typer.class_named(name, module, node), "__init__", module, node), [node])
            return name
        if found is not None and isinstance(found.node, ast.FunctionDef):
            return self._bind(node, typer.function(name, found.module, found.node, None), [])
        match name if found is None and not node.keywords else "", node.args:
            case ("min" | "max", [_, _, *_]) | ("abs" | "int" | "bool", [_]):
                kinds = {self._number(each) for each in node.args}
                return BOOL if name == "bool" or (kinds == {BOOL} and name in ("min", "max")) else INT
            case "len", [words] if self._kind(words) in ARRAYS:
                return INT
        only = ", except in a flight `--on cpython`" if is_debugging(node) else ""
        raise module.error(node, f"flight code cannot call `{self._quoted(node)}`{only}")

    def _make(self, node: ast.Call, kind: str, length: int | None) -> str:
        owner = self._function.owner
        if owner is None:
            raise self._module.error(node, "this allocates, which only a constructor may do")
        self._program.kinds[node] = kind
        self._program.slots[node] = owner.made.setdefault(node, Slot("", kind, True, length=length))
        return kind

    def _bind(self, node: ast.Call, callee: Function, receiver: list[ast.expr]) -> str:
        parameters = {each.name: each for each in callee.parameters}
        given = dict(zip(parameters, receiver + node.args, strict=False)) | {
            str(each.arg): each.value for each in node.keywords
        }
        count = len(receiver + node.args + node.keywords)
        defaults = zip(reversed(parameters), reversed(callee.node.args.defaults), strict=False)
        arguments = given | {name: value for name, value in defaults if name not in given}
        if len(given) != count or set(arguments) != set(parameters):
            wanted = ", ".join(list(parameters)[len(receiver) :]) or "no arguments"
            raise self._module.error(node, f"{callee.name} takes {wanted}")
        for name, value in arguments.items():
            if value not in receiver:
                self._kind(value)
                self._flow(parameters[name], value)
        self._program.arguments[node] = {parameters[name]: value for name, value in arguments.items()}
        self._program.callees[node] = self._function.calls[node] = callee
        self._program.slots.setdefault(node, callee.result)
        return callee.result.kind

    def _refusal(self, node: ast.AST) -> SourceError:
        advice = next((text for kinds, text in _ADVICE.items() if isinstance(node, kinds)), None)
        return self._module.error(
            node, advice or f"`{self._quoted(node)}` is outside the subset that flight code keeps to"
        )

    def _quoted(self, node: ast.AST) -> str:
        return (ast.get_source_segment(self._module.text, node) or ast.unparse(node)).split("\n")[0]


def _common(first: str, second: str) -> str | None:
    """Return the kind that holds values of both."""
    if first in NUMBERS and second in NUMBERS:
        return BOOL if first == second == BOOL else INT
    kinds = {first, second} - {NONE}
    if first == second or (NONE in (first, second) and not kinds & {*NUMBERS, *ARRAYS}):
        return kinds.pop() if kinds else NONE
    return None
