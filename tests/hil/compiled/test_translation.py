"""The pass keeps Python's meaning for code it has never seen, and its cache can be relied on."""

import os
import shutil
import subprocess
import sys

import pytest

from flight.frame import ESTIMATE
from ground.errors import SoftdockWarning
from hil.compiled import cache, pilots
from hil.compiled.batch import fly_batch
from hil.compiled.translation import translate
from hil.plant._native import ffi
from hil.plant.plant import Plant
from hil.toolchain.building import FLIGHT_SOURCE
from tests.support import loaded, mission_from

pytestmark = pytest.mark.xdist_group("translation")

STRANGER = '''
"""Not a flight computer: it puts awkward arithmetic on the sensors' noise where the estimate would go."""
from array import array

from flight import frame
from flight.compat import const
from flight.fixed import clamp as bounded, zeros
from flight.table import Table

_ODD = const(-7)
_TWICE = 2 * _ODD
_SQUARES = array("i", [n * n for n in range(8)])


def _pair(value: int) -> "tuple[int, int]":
    return value >> 3, value & 7


class Memory:
    def __init__(self, words: "array[int]", depth: int = 4) -> None:
        self.past = zeros(depth)
        self.first: int = words[0]
        self.seen = False

    @property
    def depth(self) -> int:
        return len(self.past)

    def swap(self, value: int) -> int:
        self.seen = True
        self.past[value % self.depth] += value
        return self.past[-1]


class Computer:
    def __init__(self, table: Table) -> None:
        self.memory = Memory(table.words)

    def step(self, sensors: "array[int]", commands: "array[int]") -> None:
        noise = (sensors[frame.DOCKING_SENSOR] * 37 - sensors[frame.DOCKING_SENSOR + 1]) % 401 - 200
        zeros = noise or 5  # shadows the import
        high, low = _pair(noise)
        commands[frame.STEP] = sensors[frame.STEP]
        commands[frame.FIX_WANTED] = -1
        commands[frame.ESTIMATE] = noise // _ODD + 1000 * (noise % _TWICE) + 99991 // zeros
        commands[frame.ESTIMATE + 1] = high + _SQUARES[low] + (noise << 2 >> 5) + ~noise
        commands[frame.ESTIMATE + 2] = self.memory.swap(bounded(noise, 500)) + self.memory.first
        commands[frame.ESTIMATE + 3] = max(abs(noise), 40, -noise) if -90 < noise <= 90 else noise and 3
        commands[frame.ESTIMATE + 4] = self.memory.seen + (noise > 0)
        commands[frame.ESTIMATE + 5] = _SQUARES[sensors[frame.STEP] // 25]  # out of range at step 200
'''
LOAD = "import sys, pathlib; from hil.compiled.cache import load; print(load(pathlib.Path(sys.argv[1])).__file__)"


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = shutil.copytree(FLIGHT_SOURCE, tmp_path_factory.mktemp("source") / "flight")
    (folder / "computer.py").write_text(STRANGER, "utf-8")
    return folder


@pytest.fixture(scope="module")
def raced(source, tmp_path_factory):
    """A cache that two processes filled at once, and the files they loaded."""
    folder = tmp_path_factory.mktemp("cache")
    options = {"env": os.environ | {"SOFTDOCK_CACHE": str(folder)}, "stdout": subprocess.PIPE, "text": True}
    racers = [subprocess.Popen([sys.executable, "-c", LOAD, source], **options) for _ in range(2)]
    return folder, [racer.communicate(timeout=300)[0].strip() for racer in racers]


def test_racing_builds_leave_one_file_that_both_load(raced):
    folder, loaded_files = raced
    assert [str(path) for path in (folder / "compiled").iterdir()] * 2 == loaded_files


def test_unfamiliar_code_keeps_its_meaning_and_its_errors(source, raced, monkeypatch):
    monkeypatch.setenv("SOFTDOCK_CACHE", str(raced[0]))
    monkeypatch.setenv("CC", "false")  # so this must come from the cache
    interpreted = {}
    exec(STRANGER, interpreted)
    monkeypatch.setattr(pilots, "Computer", interpreted["Computer"])
    mission = mission_from((0, -8, 0))

    def answers(pilot):
        plant, tape, found = Plant(mission, [0]), ffi.new("Tape *", {"most_frames": 1}), []
        with pytest.raises(IndexError):
            for _ in range(300):
                pilot.fly(plant.world, plant.runs, tape)
                found.append(list(tape.answer))
        return found

    expected = answers(pilots.InterpretedPilot(loaded(mission)))
    assert answers(pilots.CompiledPilot(cache.load(source), loaded(mission))) == expected
    assert len(expected) == 200
    assert {words[ESTIMATE + 4] for words in expected} == {1, 2}  # the noise took both signs


def test_code_changes_the_build_but_comments_do_not(source, tmp_path):
    copy = shutil.copytree(source, tmp_path / "flight")
    (copy / "computer.py").write_text("# Reworded.\n" + STRANGER.replace("awkward", "odd"), "utf-8")
    assert translate(copy) == translate(source)
    (copy / "computer.py").write_text(STRANGER.replace("const(-7)", "const(-9)"), "utf-8")
    assert translate(copy) != translate(source)


def test_every_value_in_the_flight_code_gets_a_c_type():
    """One that stayed a Python object would be right, but would slow every campaign without a word."""
    assert [line for line in translate(FLIGHT_SOURCE).splitlines() if line.endswith(": object")] == []


def test_without_a_compiler_it_warns_and_interprets(source, tmp_path, monkeypatch):
    mission = mission_from((0, -3, 0))
    compiled = fly_batch(mission, [1])
    monkeypatch.setenv("SOFTDOCK_CACHE", str(tmp_path))
    monkeypatch.setenv("CC", str(tmp_path / "no-such-compiler"))
    monkeypatch.setattr(cache, "FLIGHT_SOURCE", source)  # the smaller, to fail sooner
    monkeypatch.setattr(cache, "_loaded", cache._loaded.__wrapped__)
    with pytest.warns(SoftdockWarning, match="cannot be compiled.*no-such-compiler"):
        assert fly_batch(mission, [1]) == compiled
    assert list((tmp_path / "compiled").iterdir()) == []
