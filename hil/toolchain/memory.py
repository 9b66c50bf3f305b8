"""Follows the typed flight code's arrays and calls: what may be made where, and what each expression can touch."""

import ast
from collections.abc import Iterable
from functools import cache

from hil.toolchain.folding import value_of
from hil.toolchain.program import ARRAYS, Function, Program, Slot
from hil.toolchain.source import SourceError
from hil.toolchain.syntax import walk

Effects = tuple[frozenset[Slot], frozenset[Slot]]
"""The attributes and the arrays' memory that something may read, and those that it may change."""


class Memory:
    """Checks a `program` whose `steps` are the functions that run with the heap locked, and marks what is changed."""

    def __init__(self, program: Program, entries: Iterable[Function], steps: Iterable[Function]) -> None:
        self._program = program
        self._outside = Slot("a caller's array")
        self._given = {slot for function in entries for slot in function.parameters}
        self.origins = cache(self._origins)
        self._effects = cache(self.effects)
        in_flight: set[Function] = set()
        for function in steps:
            self._follow(function, [], in_flight)
        at_start = set(in_flight)
        for function in program.functions.values():
            self._follow(function, [], at_start)
            self._check_making(function, function in in_flight)
            self._check_arrays(function)

    def length(self, node: ast.expr) -> int | None:
        """Return the length of an array, if it is the same whichever array that is."""
        lengths = {origin.length for origin in self.origins(self._program.slots[node])}
        return lengths.pop() if len(lengths) == 1 else None

    def effects(self, node: ast.AST) -> Effects:
        """Return what a piece of code may read and change, apart from its own variables."""
        program = self._program
        reads: set[Slot] = set()
        writes: set[Slot] = set()
        for each in walk(node):
            if isinstance(each, ast.Attribute | ast.Subscript) and each in program.kinds:
                own = isinstance(each, ast.Attribute)
                touched = {program.slots[each]} if own else self.origins(program.slots[each.value])
                (reads if isinstance(each.ctx, ast.Load) else writes).update(touched)
            elif isinstance(each, ast.Call) and each in program.callees:
                theirs = self._effects(program.callees[each].node)
                reads |= theirs[0]
                writes |= theirs[1]
        return frozenset(reads), frozenset(writes)

    def order_matters(self, first: ast.AST, second: ast.AST) -> bool:
        """Return whether it can make a difference which of two pieces of code runs first."""
        (first_reads, first_writes), (second_reads, second_writes) = self._effects(first), self._effects(second)
        return bool(first_writes & (second_reads | second_writes) or second_writes & first_reads)

    def _origins(self, slot: Slot) -> frozenset[Slot]:
        """Return the memory that an array may be."""
        seen, waiting = set(), [slot]
        while waiting:
            if (each := waiting.pop()) not in seen:
                seen.add(each)
                waiting += [self._outside] * (each in self._given)
                waiting += [] if each.read_only else [self._program.slots[value] for value in each.assignments]
        return frozenset(each for each in seen if each.length or each.read_only or each is self._outside)

    def _follow(self, function: Function, callers: list[Function], seen: set[Function]) -> None:
        if function in seen:
            return
        for call, callee in function.calls.items():
            if callee in (*callers, function):
                raise function.module.error(call, f"{callee.name} calls itself, so its stack has no fixed bound")
            self._follow(callee, [*callers, function], seen)
        seen.add(function)

    def _check_making(self, function: Function, in_flight: bool) -> None:
        """Each call that makes something gets memory of its own, so it must run once for each object."""
        made = function.owner.made if function.owner else {}
        loops = [each for each in walk(function.node) if isinstance(each, ast.For)] if made else []
        for node in filter(made.__contains__, walk(function.node)):
            if in_flight:
                raise function.module.error(node, "this allocates during a step; make it once, in `__init__`")
            if any(node in walk(loop) for loop in loops):
                raise function.module.error(node, "this allocates in a loop; make one longer array")
            callers = [each for each in self._program.callees.values() if each is function]
            if function.node.name != "__init__" and len(callers) > 1:
                raise function.module.error(node, "this allocates, in a method that is called from several places")

    def _check_arrays(self, function: Function) -> None:
        module = function.module
        for node in walk(function.node):
            match node:
                case ast.Subscript(words, index, context) if node in self._program.kinds:
                    if isinstance(context, ast.Store):
                        self._change(self._program.slots[words], module.error(node, _READ_ONLY))
                    at, length = value_of(index) or 0, self.length(words)
                    if length is None and at < 0:
                        raise module.error(node, "this array's length varies, so it cannot be counted from its end")
                    if length is not None and not -length <= at < length:
                        raise module.error(node, f"index {at} is outside this array of {length}")
                case ast.Call(ast.Name("len"), [words]) if node in self._program.kinds and not self.length(words):
                    raise module.error(node, "this array's length varies, so pass it as a number")

    def _change(self, slot: Slot, error: SourceError) -> None:
        """Mark an array and all that it may alias. The error names the last call that handed it on."""
        if slot.read_only:
            raise error
        if not slot.changed and slot.kind in ARRAYS:
            slot.changed = True
            passed = any(slot in each.parameters for each in self._program.functions.values() if _is_plain(each))
            for value, module in slot.assignments.items():
                self._change(self._program.slots[value], module.error(value, _READ_ONLY) if passed else error)


_READ_ONLY = "this would change the table or a module's array, which are read-only"


def _is_plain(function: Function) -> bool:
    return function.node.name != "__init__"
