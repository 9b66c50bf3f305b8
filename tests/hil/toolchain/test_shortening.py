"""A module does the same after its names are shortened, and keeps those that other code knows it by."""

import ast
import keyword

import pytest

from hil.toolchain.building import joined, kept_names
from hil.toolchain.shortening import attribute_names, outside_names, shortened
from hil.toolchain.source import FLIGHT_SOURCE

MODULES = {
    "inheritance": """
class Counter:
    def __init__(self, start):
        self.count = start
    def advance(self):
        self.count += self.stride()
        return self.count
    def stride(self):
        return 1
class Strider(Counter):
    def __init__(self, start, length):
        super().__init__(start)
        self.length = length
    def stride(self):
        return self.length
class Skipper(Strider):
    def skip(self):
        self.skipped = self.advance()
        return self.skipped, self.advance(), self.length
def result():
    return Counter(5).advance(), Strider(5, 3).advance(), Skipper(5, 7).skip()
""",
    "shared letters": """
class Tank:
    def __init__(self):
        self.level = 1
        self.shared = 2
class Valve:
    def __init__(self, tank):
        self.shared = 30
        self.opening = 40
        self.tank = tank
        tank.level = 50
def result():
    valve = Valve(Tank())
    return valve.tank.level, valve.tank.shared, valve.shared, valve.opening, valve.opening
""",
    "locals that shadow globals": """
total = 100
other = 7
def shadow(other):
    total = other + 1
    for index in range(3):
        total += index
    return total
def plain(amount):
    doubled = 2 * amount
    return total + other + doubled
def result():
    return shadow(1), plain(2), total, other
""",
    "names that are short already": """
import math as a
from operator import neg as b
c = 3
first = 4
def mix(b, second):
    d = a.floor(second) + c
    return b, d, first
def result():
    return mix(1, 2.5), b(first)
""",
    "methods of built-in types": """
from array import array
class Queue:
    def __init__(self):
        self.words = array("i")
    def append(self, word):
        self.words.append(word.bit_length())
def result():
    queue = Queue()
    queue.append(255)
    return list(queue.words)
""",
}


def run(text, program="answer = result()"):
    names = {}
    exec(text, names)
    exec(program, names)
    return names["answer"]


def names_in(text):
    return {
        getattr(node, field)
        for node in ast.walk(ast.parse(text))
        for field in ("id", "attr", "arg", "name")
        if isinstance(getattr(node, field, None), str)
    }


@pytest.mark.parametrize("case", MODULES)
def test_a_module_does_the_same_with_short_names(case):
    kept = outside_names([]) | {"result"}
    short = shortened(MODULES[case], kept)
    assert run(short) == run(MODULES[case])
    foreign = {"self", "super", "range", "list", "math", "floor", "neg", "array"}
    assert {name for name in names_in(short) if len(name) > 2} <= kept | foreign


def test_attributes_share_a_letter_only_if_they_never_meet_in_a_class():
    short = attribute_names(MODULES["shared letters"], set())
    assert len({short[name] for name in ("shared", "opening", "tank")}) == len(set(short.values())) == 3
    assert short["level"] != short["shared"]


def test_two_letters_never_spell_a_keyword():
    count = 1000  # beyond "as", "if", "in", "is" and "or"
    text = "".join(f"value_{n} = {n}\n" for n in range(count))
    text += f"def result():\n    return [{', '.join(f'value_{n}' for n in range(count))}]"
    short = shortened(text, {"result"})
    assert run(short) == list(range(count))
    assert {"ar", "at", "oq", "os"} <= names_in(short) - set(keyword.kwlist)


def test_a_program_still_finds_what_it_imports_calls_overrides_and_passes_by_keyword():
    module = MODULES["inheritance"] + "def made(start, length=2):\n    return Strider(start, length)\n"
    program = """
from flight import Counter, made
class Mine(Counter):
    def stride(self):
        return self.count
answer = made(1, length=10).advance(), Mine(start=4).advance(), Mine(1).stride()
"""
    short = shortened(module, outside_names([program]))
    assert run(short, program.replace("from flight", "#")) == (11, 8, 1)
    assert not {"Strider", "Skipper", "skipped"} & names_in(short)


def test_the_example_vehicle_files_imports_and_keywords_stay_in_the_flight_code():
    programs = {"vehicle": (FLIGHT_SOURCE / "board/example.py").read_text("utf-8")}
    texts = joined(programs, fast=False)
    nodes = list(ast.walk(ast.parse(texts["vehicle"])))
    used = {each.name for node in nodes if getattr(node, "module", "") == "flight" for each in node.names}
    keywords = {node.arg for node in nodes if isinstance(node, ast.keyword)} & names_in(texts["flight"])
    after = names_in(shortened(texts["flight"], kept_names(programs)))
    assert used and keywords
    assert used | keywords <= after
    assert not {"Sequencer", "hopeless"} & after


TIED = """
total = 0
class Tank:
    capacity = 7
    def fill(self, amount, spare=0):
        global total
        try:
            total += amount // spare
        except ZeroDivisionError as b:
            total += self.capacity + amount + len(b.args)
def answer():
    Tank().fill(100, spare=5)
    Tank().fill(amount=1)
    return total
"""


def test_names_that_are_tied_to_their_spelling_stay():
    module = {}
    exec(shortened(TIED, {"answer"}), module)
    assert module["answer"]() == 20 + 7 + 1 + 1
    assert "Tank" not in module
