"""Rewritten code against the plain source, on the Unix port. benchmarks/pico.py compares steps on 32-bit ARM."""

import ast
import subprocess

import pytest

from hil.bench import fly
from hil.links.process import _LAUNCH, ProcessLink
from hil.toolchain import building
from hil.toolchain.expanding import expanded
from hil.toolchain.source import SourceError
from hil.toolchain.viper import with_viper
from tests.support import example_mission
from tests.virtual_board import MICROPYTHON, digest_on_cpython, needs_unix_port

MODULE = """
from array import array
def clamp(value, limit):
    return limit if value > limit else -limit if value < -limit else value
def times(value, fraction):
    return (value * fraction + 16384) >> 15
class Case:
    def __init__(self):
        self.words, self.other, self.count = array('i', [0] * 8), None, 0
    def tick(self):
        self.count += 1
        return self.count
    def work(self, a, b):
        words = self.words
        words[0] = words[1] = clamp(a - b, 268435455)
        words[self.tick() % 2] += min(self.tick(), self.count, -self.tick()) + max(a, b, 7)
        words[2] = times(a, clamp(b, 32768)) + abs(b) // 7 + a % 1000
        words[3] = (a or b) ^ ~b & (not a) + (a < 0) + (-9 < self.count - b <= a)
        for index in range(4, 8):
            if self.other is None and not words[index] > 0:
                words[index] = self.count if words[index - 1] < 0 else -self.tick()
        return words[3] > 0 and a != b
sizes = [0, 1, -1, 5, 16384, -32769, 268435455, -268435455]
case = Case()
results = [(int(case.work(a, b)), list(case.words)) for a in sizes for b in sizes]
"""


def results(text):
    exec(text, names := {})
    return names["results"]


def test_arithmetic_that_is_written_out_gives_the_same_results_in_the_same_order():
    assert "clamp(a" not in expanded(MODULE) and results(expanded(MODULE)) == results(MODULE)


@pytest.mark.parametrize("line", ["return TABLE[a]", "return a[-1]", "return a in (1, 2)", "return f(b=a)"])
def test_what_viper_would_get_wrong_is_refused(line):
    with pytest.raises(SourceError, match="work is listed for machine code"):
        with_viper(f"def work(a):\n    {line}", ["work"], "armv6m")


@pytest.fixture
def form():
    mpy = subprocess.check_output([MICROPYTHON, "-c", "import sys; print(sys.implementation._mpy)"])
    if (best := building.forms_for(int(mpy))[0]).architecture is None:
        pytest.skip("this Unix port runs no machine code")
    return best


@needs_unix_port
def test_viper_gives_the_same_results(form):
    text = with_viper(MODULE, ["Case.work", "Case.tick"], form.architecture)
    printed = subprocess.check_output([MICROPYTHON, "-c", f"{text}\nprint(results)"], text=True)
    assert ast.literal_eval(printed) == results(MODULE)


@needs_unix_port
def test_a_flight_with_every_listed_function_in_viper_has_cpythons_commands(form, monkeypatch):
    """A burn and a correction, homing, a jet that dies, and the escape."""
    changes = {
        "chaser": {"relative_position": ["-20 m", "-500 m", "30 m"], "attitude": ["40 deg", "0 deg", "-25 deg"]},
        "plan": {"duration": "6 min"},
        "fault": [{"kind": "thruster-stuck-on", "thruster": 7, "at": "400 s"}],
        "mission": {"timeout": "8 min"},
    }
    mission = example_mission("attitude", changes)
    monkeypatch.setattr(building, "bisect", lambda speeds, *_, **__: len(speeds))
    files = building.build({"launch": _LAUNCH}, form, table=mission.table)
    monkeypatch.setattr("hil.links.process.build", lambda *_, **__: files)
    result = fly(mission, on=ProcessLink(mission.table, MICROPYTHON))
    assert result.command_digest == digest_on_cpython(mission) and result.alarms
    assert result.computer.bytes_allocated == 0
