"""Source outside the subset gets an error with its file and line."""

import pytest

from hil.toolchain.front import Entry, typed
from hil.toolchain.source import SourceError
from tests.hil.toolchain.packages import PRELUDE, package

PROBE = Entry("flight.probe", "Probe", ("__init__",), ("step",))
FRAME = """import math
from flight.fixed import copy_words
_KNOWN = (1, 2)
{top}
class Probe:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.own = zeros(3)
        self.count = 0
        {start}

    def step(self, words: "array[int]", flag: bool) -> None:
        {step}
"""

# The line that must be named ends in `#`.
REFUSED = [
    ({"step": "self.count = 0.5 #"}, "a float would allocate"),
    ({"step": "self.count = words[0] / 2 #"}, "a float would allocate"),
    ({"step": "self.count = math.sqrt(words[0]) #"}, "cannot use the module math"),
    ({"start": "self.gain = 0.5 #", "step": "self.count = self.gain"}, "a float would allocate"),
    ({"step": "self.count = words[0] ** 2 #"}, "outside the subset"),
    ({"step": "self.count = 1 << 30 #"}, "1073741824 is beyond"),
    ({"step": "self.count %= 0 #"}, "divides by zero"),
    ({"step": "while flag: pass #"}, "no fixed bound"),
    ({"step": "for word in words: pass #"}, "for name in range"),
    ({"step": "for at in range(0, 3, 0): pass #"}, "cannot be zero"),
    ({"step": "part = words[1:] #"}, "a slice would allocate"),
    ({"step": "pair = (1, flag) #"}, "would allocate"),
    ({"step": "high, low = divmod(words[0], 8) #"}, "cannot call `divmod"),
    ({"step": "print(flag) #"}, "cannot call `print"),
    ({"step": "words.append(1) #"}, "has no attributes or methods"),
    ({"step": "name = 'x' #"}, "outside the subset"),
    ({"step": "assert flag #"}, "no exceptions"),
    ({"step": "global _KNOWN #"}, "globals cannot be changed"),
    ({"step": "spare = zeros(3) #"}, "allocates during a step"),
    ({"top": "def spare() -> None:\n    zeros(3) #", "step": "spare()"}, "only a constructor"),
    ({"start": "for _ in range(2): self.more = zeros(3) #"}, "allocates in a loop"),
    ({"start": "self.more = zeros(table.counts[0]) #"}, "must be a constant"),
    ({"step": "self.own[3] = 0 #"}, "index 3 is outside this array of 3"),
    ({"step": "self.count = words[-1] #"}, "counted from its end"),
    ({"step": "self.count = len(words) #"}, "length varies"),
    ({"step": "self.table.words[0] = 1 #"}, "read-only"),
    ({"step": "copy_words(self.table.words, 0, words, 0, 1) #"}, "read-only"),
    ({"top": "_SCRATCH = zeros(3)", "step": "_SCRATCH[0] = 1 #"}, "read-only"),
    ({"top": "_GAINS = (0.5, 1) #", "step": "self.count = _GAINS[0]"}, "_GAINS must be an integer constant"),
    ({"top": "for at in range(3): pass #"}, "a module may hold only"),
    ({"step": "self.count = words #"}, "count is int, and cannot take array"),
    ({"step": "flag = words[0] #"}, "flag is bool, and cannot take int"),
    ({"step": "if words: pass #"}, "where a number is needed"),
    ({"step": "flag = words[0] in words #"}, "a tuple of constants"),
    ({"step": "self.count = self.cuont #"}, "Probe has no attribute cuont"),
    ({"step": "self.setp() #"}, "Probe has no method setp"),
    ({"step": "self.count = LIMIT #"}, "LIMIT is not defined"),
    ({"step": "self.count = bounded(1) #"}, "clamp takes value, limit"),
    ({"step": "self.step(words, flag) #"}, "calls itself"),
    ({"top": "def law(error): return 1 #", "step": "law(1)"}, "needs an annotation"),
    ({"top": "def law(error: float) -> int: return 1 #", "step": "law(1)"}, "float is not int"),
    ({"top": "def law(error: int) -> int: #\n    if error: return 1", "step": "law(1)"}, "without returning"),
    ({"top": "class Law(Table): pass #", "start": "self.law = Law()"}, "no base"),
    ({"top": "from flight.fixed import missing #", "step": "missing()"}, "no missing to import"),
    ({"top": "def clamp(a: int) -> int: return a #", "step": "bounded(1, 2); clamp(1)"}, "defines clamp too"),
    ({"step": "if flag #"}, "this is not Python"),
]


def text_with(parts):
    return FRAME.format(**{"top": "", "start": "pass", "step": "pass"} | parts)


def test_the_frame_itself_is_in_the_subset(tmp_path):
    program, _ = typed(package(tmp_path, text_with({"step": "self.count += flag"})), [PROBE])
    assert {name: slot.kind for name, slot in program.classes["Probe"].attributes.items()} == {
        "table": "Table",
        "own": "array[int]",
        "count": "int",
    }


@pytest.mark.parametrize(("parts", "reason"), REFUSED, ids=[reason for _, reason in REFUSED])
def test_what_is_outside_is_named_by_its_line(tmp_path, parts, reason):
    text = text_with(parts)
    (line,) = (at for at, each in enumerate((PRELUDE + text).split("\n"), 1) if each.endswith("#"))
    with pytest.raises(SourceError, match=f"^flight/probe.py, line {line}: .*{reason}"):
        typed(package(tmp_path, text), [PROBE])
