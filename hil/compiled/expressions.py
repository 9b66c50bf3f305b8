"""The expressions of one function, in C.

Python works operands out from left to right, and C in any order. Where that could matter, the earlier operand is held
in a variable first. In a checked build, whatever can go wrong passes through c/checked.h with its place in the source.
"""

import ast
from collections.abc import Sequence
from functools import reduce
from itertools import pairwise

from hil.compiled.text import UNARY, Code, binary, call, choice, unary
from hil.compiled.unit import ELEMENTS, SYMBOLS, VIEWS, Unit, fresh, number
from hil.toolchain.folding import value_of
from hil.toolchain.program import ARRAYS, BOOL, BYTES, NUMBERS, Function, Slot
from hil.toolchain.syntax import walk

_HELPERS: dict[type, str] = {
    ast.FloorDiv: "floor_divide",
    ast.Mod: "floor_modulo",
    ast.LShift: "shift_left",
    ast.RShift: "shift_right",
}
_ZERO = Code("0")


class Expressions:
    """`names` spells the function's variables, `used` are those that are read, and `held` those added here."""

    def __init__(self, unit: Unit, function: Function) -> None:
        self._unit = unit
        self._program = unit.program
        self._function = function
        self.taken = set(unit.taken)
        self.names = {slot: fresh(name.strip("_") or "repeat", self.taken) for name, slot in function.variables.items()}
        self.used: set[Slot] = set()
        self.held: list[str] = []
        self._holders: dict[ast.expr, Code] = {}

    def value(self, node: ast.expr) -> Code:
        """Return an expression of any kind."""
        if node in self._holders:
            return self._holders[node]
        if value_of(node) is not None:
            return self._unit.constant(node, self._function.module)
        match node:
            case ast.Constant(None):
                return Code("NULL")
            case ast.Name() | ast.Attribute() if (memory := self._memory_of(node)) is not None:
                return self._reference(self.place(node), memory)
            case ast.Name() | ast.Attribute() | ast.Subscript():
                self.used.add(self._program.slots.get(node, self._function.result))
                return self.place(node)
            case ast.UnaryOp(ast.Not(), operand):
                return self._falsity(operand)
            case ast.UnaryOp(ast.Invert(), operand) if self._program.kinds[operand] == BOOL:
                return binary(number(-1), "-", self.integer(operand))
            case ast.UnaryOp(operation, operand):
                result = unary(SYMBOLS[type(operation)], self.integer(operand))
                return self._small(result, node) if isinstance(operation, ast.USub) else result
            case ast.BinOp(left, operation, right):
                return after(self.in_order([left, right]), self.arithmetic(left, operation, right, node))
            case ast.BoolOp(operation, values):
                return self.truth(node) if self._program.kinds[node] == BOOL else self._either(operation, values)
            case ast.Compare():
                return self._comparison(node)
            case ast.IfExp(test, first, second):
                return choice(self.truth(test), self.value(first), self.value(second))
        assert isinstance(node, ast.Call)
        if self.is_made(node):
            return after(self.making(node), self._holders[node])
        return self._call(node)

    def integer(self, node: ast.expr) -> Code:
        """Return a number for arithmetic."""
        is_bool = self._program.kinds[node] == BOOL
        return unary("(int32_t)", self.value(node)) if is_bool else self.value(node)

    def truth(self, node: ast.expr) -> Code:
        """Return whether a number is true."""
        if isinstance(node, ast.BoolOp) and node not in self._holders and value_of(node) is None:
            return _joined(SYMBOLS[type(node.op)], [self.truth(each) for each in node.values])
        if self._program.kinds[node] == BOOL or value_of(node) in (0, 1):
            return self.value(node)
        return binary(self.value(node), "!=", _ZERO)

    def place(self, node: ast.expr) -> Code:
        """Return a variable, an attribute or an element, as something to assign to."""
        if isinstance(node, ast.Subscript):
            return self._element(node)
        slot = self._program.slots[node]
        if isinstance(node, ast.Name):
            self._unit.tables |= {slot} - self.names.keys()
            return Code(self.names.get(slot) or self._unit.names[slot])
        assert isinstance(node, ast.Attribute)
        owner = self._object(node.value)
        if owner.operator == UNARY and owner.text.startswith("&"):
            return Code(f"{owner.text[1:]}.{self._unit.names[slot]}")
        return Code(f"{owner.within()}->{self._unit.names[slot]}")

    def stored(self, value: Code, target: ast.expr) -> Code:
        """Return a value as `target` can take it."""
        if not isinstance(target, ast.Subscript) or self._program.kinds[target.value] != BYTES:
            return value
        return call("checked_byte", value, self.where(target)) if self._unit.checked else unary("(uint8_t)", value)

    def arithmetic(self, left: ast.expr, operation: ast.operator, right: ast.expr, node: ast.AST) -> Code:
        """Return an operation whose operands may be worked out in any order."""
        first, second, kind = self.integer(left), self.integer(right), type(operation)
        if kind is ast.RShift and value_of(right) in range(32):
            return binary(first, ">>", second)
        if self._unit.checked and (kind in _HELPERS or kind is ast.Mult):
            return call(f"checked_{_HELPERS.get(kind, 'multiply')}", first, second, self.where(node))
        if kind in _HELPERS:
            return call(_HELPERS[kind], first, second)
        result = binary(first, SYMBOLS[kind], second)
        return self._small(result, node) if kind in (ast.Add, ast.Sub) else result

    def in_order(self, operands: Sequence[ast.expr]) -> list[str]:
        """Return the assignments after which these operands may be worked out in any order."""
        matters = self._unit.memory.order_matters
        steps = []
        for at, each in enumerate(operands):
            if any(matters(each, later) for later in operands[at + 1 :]):
                steps += self.hold(each)
        return steps

    def hold(self, node: ast.expr) -> list[str]:
        """Return the assignment that works an expression out once. From then on it is read from a variable."""
        if node in self._holders or isinstance(node, ast.Name) or value_of(node) is not None:
            return []
        if self.is_made(node):
            return self.making(node)
        name, kind = fresh("held", self.taken), self._program.kinds[node]
        self.held.append(self._unit.declaration(self._program.slots[node] if kind in ARRAYS else Slot("", kind), name))
        step = f"{name} = {self.value(node)}"
        self._holders[node] = Code(name)
        return [step]

    def take_from(self, node: ast.expr, variable: ast.expr) -> None:
        """From now on, read an expression from the variable that it was assigned to."""
        self._holders[node] = self.value(variable)

    def calls(self, node: ast.expr) -> bool:
        """Return whether an expression calls any of the flight code."""
        return any(each in self._program.callees for each in walk(node))

    def is_made(self, node: ast.expr) -> bool:
        """Return whether an expression makes an array or an object."""
        return self._function.owner is not None and node in self._function.owner.made

    def making(self, node: ast.expr) -> list[str]:
        """Return the steps that make an array or an object in the memory that `self` has for it."""
        assert isinstance(node, ast.Call)
        memory = self._program.slots[node]
        self.used.add(self._function.variables["self"])
        place = Code(f"self->{self._unit.names[memory]}")
        self._holders[node] = self._reference(place, memory)
        if memory.kind in ARRAYS:
            return [call(f"clear_{VIEWS[memory.kind].lower()}", place, self.value(node.args[0])).text]
        given = [each for each in self._program.arguments[node].values() if each is not node]
        steps = self.in_order(given)
        steps += [step for each in given if self.is_made(each) for step in self.hold(each)]
        return [*steps, self._call(node).text]

    def where(self, node: ast.AST) -> str:
        """Return a string that names a place in the source."""
        path = "/".join(self._function.module.path.parts[1:])
        return f'"{path}, line {getattr(node, "lineno", 0)}"'

    def _memory_of(self, node: ast.expr) -> Slot | None:
        """Return the memory that a name is, unless it only points to some."""
        if node in self._holders or not isinstance(node, ast.Name | ast.Attribute):
            return None
        slot = self._program.slots[node]
        return slot if slot.content else self._unit.embedded.get(slot)

    def _reference(self, place: Code, memory: Slot) -> Code:
        if memory.kind not in ARRAYS:
            return Code(f"&{place}", UNARY)
        if not self._unit.checked:
            return place
        return Code(f"({VIEWS[memory.kind]}){{({ELEMENTS[memory.kind]} *){place}, {memory.length}}}")

    def _object(self, node: ast.expr) -> Code:
        """Return a pointer that is about to be followed."""
        pointer = self.value(node)
        if not self._unit.checked or pointer.text == "self" or pointer.operator == UNARY:
            return pointer
        kind = self._unit.names[self._program.kinds[node]]
        return unary(f"({kind} *)", call("checked_object", pointer, self.where(node)))

    def _element(self, node: ast.Subscript) -> Code:
        steps = self.in_order([node.value, node.slice])
        memory, at = self._memory_of(node.value), value_of(node.slice)
        words = self.value(node.value) if memory is None else self.place(node.value)
        index = number(at + (self._unit.memory.length(node.value) or 0)) if at and at < 0 else self.integer(node.slice)
        if self._unit.checked and memory is None:
            kind = VIEWS[self._program.kinds[node.value]].lower()
            return Code(f"{after(steps, call(f'checked_{kind}', words, index, self.where(node)))}[0]")
        if self._unit.checked and memory is not None and at is None:
            index = call("checked_index", index, memory.length, self.where(node))
        return Code(f"{after(steps, binary(words, '+', index))}[0]" if steps else f"{words.within()}[{index}]")

    def _small(self, result: Code, node: ast.AST) -> Code:
        return call("checked_small", result, self.where(node)) if self._unit.checked else result

    def _falsity(self, node: ast.expr) -> Code:
        if self._program.kinds[node] == BOOL or isinstance(node, ast.BoolOp):
            return unary("!", self.truth(node))
        return binary(self.value(node), "==", _ZERO)

    def _either(self, operation: ast.boolop, values: list[ast.expr]) -> Code:
        """`and` or `or` for its value, which is that of the operand that decides it."""
        first, *rest = values
        if not rest:
            return self.integer(first)
        if isinstance(operation, ast.And):
            return choice(self.truth(first), self._either(operation, rest), _ZERO)
        steps = self.hold(first) if self.calls(first) else []
        return after(steps, choice(self.truth(first), self.integer(first), self._either(operation, rest)))

    def _comparison(self, node: ast.Compare) -> Code:
        if isinstance(listed := node.comparators[0], ast.Tuple):
            steps, symbol = self.hold(node.left) if self.calls(node.left) else [], SYMBOLS[type(node.ops[0])]
            tests = [binary(self.integer(node.left), symbol, self.integer(each)) for each in listed.elts]
            return after(steps, _joined("||" if symbol == "==" else "&&", tests))
        tests = []
        for operation, (left, right) in zip(node.ops, pairwise([node.left, *node.comparators]), strict=True):
            steps = self.in_order([left, right])
            if right is not node.comparators[-1] and self.calls(right):
                steps += self.hold(right)
            kinds = {self._program.kinds[left], self._program.kinds[right]}
            spell = self.integer if kinds == set(NUMBERS) else self.value
            operands = [spell(left), spell(right)]
            operands = [Code(f"({each})") if each.text.startswith("!") else each for each in operands]
            tests.append(after(steps, binary(operands[0], SYMBOLS[type(operation)], operands[1])))
        return _joined("&&", tests)

    def _call(self, node: ast.Call) -> Code:
        if node in self._program.callees:
            callee, given = self._program.callees[node], self._program.arguments[node]
            steps = self.in_order([each for each in given.values() if each is not node])
            arguments = [
                self._object(given[each]) if callee.owner and each.name == "self" else self.value(given[each])
                for each in callee.parameters
            ]
            return after(steps, call(self._unit.names[callee], *arguments))
        name, first = ast.unparse(node.func), node.args[0]
        if name == "len":
            return after(
                [f"(void){self.value(first)}"] * self.calls(first), number(self._unit.memory.length(first) or 0)
            )
        if name in ("bool", "int"):
            return self.truth(first) if name == "bool" else self.integer(first)
        if name == "abs":
            return self._small(call("absolute", self.integer(first)), node)
        steps = self.in_order(node.args)
        return after(steps, reduce(lambda left, right: call(name, left, right), map(self.integer, node.args)))


def after(steps: list[str], result: Code) -> Code:
    """Return an expression that takes some steps first."""
    return Code(f"({', '.join([*steps, result.text])})") if steps else result


def _joined(operator: str, operands: list[Code]) -> Code:
    return reduce(lambda left, right: binary(left, operator, right), operands)
