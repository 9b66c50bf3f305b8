"""Folding, pruning and inlining leave a module smaller, and doing what it did. CPython runs it before and after."""

import ast
import itertools
import random

import pytest

from hil.toolchain.folding import DeadBranches
from hil.toolchain.inlining import inline
from hil.toolchain.pruning import IdleArithmetic, fold_literals, pruned
from hil.toolchain.syntax import functions_of


def text_of(statements):
    return "\n".join(map(ast.unparse, statements))


def outcomes(text, count=2):
    """Return what `main` gives for some small arguments, with the calls to `note` that it makes on the way."""
    notes, found = [], []
    names = {"note": lambda value: notes.append(value) or value}
    exec(text, names)
    for arguments in itertools.product(range(-1, 4), repeat=count):
        found.append((names["main"](*arguments), notes.copy()))
        notes.clear()
    return found


def random_test(chance, depth):
    if depth == 0:
        return chance.choice(["0", "1", "2", "a", "b", "note(a)", "note(b)"])
    first, second, third = (random_test(chance, chance.randrange(depth)) for _ in range(3))
    shapes = ["({} and {} and {})", "({} or {} or {})", "({} and {})", "({} or {})", "(not {})", "({} if {} else {})"]
    return chance.choice([*shapes, "({} + 0 - 2 + 3)", "({} != 0)", "({} == 0)"]).format(first, second, third)


def test_dropping_dead_branches_and_idle_arithmetic_keeps_values_and_calls():
    chance, shorter = random.Random(0), 0
    for _ in range(300):
        test, other, value = (random_test(chance, 3) for _ in range(3))
        text = f"def main(a, b):\n if {test}:\n  return 7\n elif {other}:\n  note(8)\n return {value}"
        after = ast.unparse(IdleArithmetic().visit(DeadBranches().visit(ast.parse(text))))
        assert outcomes(after) == outcomes(text), text
        shorter += len(after) < len(ast.unparse(ast.parse(text)))
    assert shorter > 200


@pytest.mark.parametrize(
    "line",
    [
        "if 0 and gone(): gone()",
        "if a and 0: gone()",
        "if note(a) and 0 and gone(): gone()",
        "if not 0 or gone(): return a\n gone()",
        "a = gone() if 0 else 1 or gone()",
        "if a: note(a)\n elif 0 and b: gone()",
    ],
)
def test_what_a_zero_rules_out_is_gone(line):
    assert "gone" not in ast.unparse(DeadBranches().visit(ast.parse(f"def main(a, b):\n {line}")))


UNUSED = """
FIRST = b"a" * 2
BOTH = (FIRST, FIRST + b"b")
def zeros(count): return [0] * count
def gone_function(): return 1
class GoneClass: pass
class Tank:
    def __init__(self, level):
        self.level = self.gone_twin = level
        self.gone_array = zeros(3)
        self.gone_feed = 2
        self.gone_note = note(level)
        self.outside = 5
    def fill(self, more):
        if more:
            self.gone_total += self.gone_feed
        return self.level + more + len(BOTH[1])
    def gone_method(self): return gone_function(), GoneClass(), self.gone_array
    def asked(self): return 6
Tank.gone_total = 0
def main(a, b): return Tank(a).fill(b)
"""


def test_pruning_goes_on_until_all_that_is_left_is_used():
    statements = ast.parse(UNUSED.replace("Tank.gone_total = 0", "")).body
    fold_literals(statements)
    after = text_of(pruned(statements, {"main"}, {"outside", "asked"}))
    assert outcomes(after) == outcomes(UNUSED)
    assert not any(name in after for name in ("gone", "Gone", "zeros", "FIRST"))
    assert "outside" in after and "asked" in after


CALLED_ONCE = """
def gone_sum(first, second=5): return first + second
def gone_sign(value):
    if value < 0:
        return -1
    note(value)
    if value:
        value = 1
    else:
        return 0
    return value
def gone_search(limit, start):
    for index in range(start, 3):
        if index > limit:
            return index
        note(index)
    return -9
def gone_tail(a, b):
    for index in range(3):
        for other in range(b):
            if index + other == a:
                return index
    return gone_sum(a)
def stays_conditional(value): return note(value) + note(value + 1) if value else note(7)
def stays_second(tank):
    tank.level += 1
    return 2
def stays_partial(value):
    if value:
        if value > 1:
            return 1
        note(value)
    return 2
def stays_hidden(): return note(len([]))
def twice(value): return note(value)
class Tank:
    def __init__(self): self.level = 1
    def gone_fill(self, more):
        if not more:
            return
        total = self.level
        self.level = total + self._gone_step(more)
    def _gone_step(self, a):
        a += 1
        return a * self.level
class Valve:
    def __init__(self): self.level = self._gone_step()
    def _gone_step(self): return 3
def other(len): return stays_hidden()
def main(a, b):
    tank = Tank()
    total = 0
    for index in range(2):
        tank.gone_fill(note(b))
        total += gone_search(a + index, b)
    if -gone_sign(a) < b and stays_conditional(a + b):
        total += tank.level + stays_second(tank)
    copy = total
    total = stays_partial(b)
    note((copy, total, a, b, index, tank.level, twice(twice(a)), Valve().level, other(1), other(2)))
    return gone_tail(a + 1, b)
"""


def test_functions_called_once_move_only_where_that_changes_nothing():
    statements = ast.parse(CALLED_ONCE).body
    inline(statements, {name for each in statements for name in functions_of(each)}, {"main"}, {})
    after = text_of(statements)
    assert outcomes(after) == outcomes(CALLED_ONCE)
    assert "gone" not in after and after.count("def stays") == 4
