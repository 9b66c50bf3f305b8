"""The cache of builds can be relied on, and a machine without a compiler still flies."""

import os
import subprocess
import sys

import pytest

from ground.errors import SoftdockWarning
from hil.compiled import cache
from hil.compiled.batch import fly_batch
from hil.compiled.pilots import CompiledPilot, TrapError
from hil.plant._native import ffi
from hil.plant.plant import Plant
from tests.hil.toolchain.packages import package
from tests.support import loaded, mission_from

LOAD = "import sys, pathlib; from hil.compiled.cache import load; print(load(pathlib.Path(sys.argv[1])).path)"
COMPUTER = """from array import array
from flight.table import Table
class Computer:
    def __init__(self, table: Table) -> None:
        self.rate = table.words[0] * table.counts[0]
    def step(self, sensors: "array[int]", commands: "array[int]") -> None:
        commands[0] = sensors[0]
        commands[7] = -1
        commands[10] = (self.rate << sensors[0]) >> sensors[0]
"""
DRIVER = """from array import array
from flight.fixed import zeros
from flight.table import Table
class Driver:
    def __init__(self, table: Table) -> None:
        self.driven = zeros(1)
    def report(self, sensors: "array[int]") -> None: pass
    def step(self, sensors: "array[int]", commands: "array[int]", heard: bool) -> int: return 1
"""


@pytest.fixture
def source(tmp_path, monkeypatch):
    monkeypatch.setenv("SOFTDOCK_CACHE", str(tmp_path / "cache"))
    folder = package(tmp_path, "")
    (folder / "computer.py").write_text(COMPUTER)
    (folder / "driver.py").write_text(DRIVER)
    return folder


def test_racing_builds_leave_one_file_that_both_load(source, monkeypatch):
    command = [sys.executable, "-c", LOAD, source]
    racers = [subprocess.Popen(command, env=os.environ, stdout=subprocess.PIPE, text=True) for _ in range(2)]
    paths = [racer.communicate(timeout=300)[0].strip() for racer in racers]
    assert [str(path) for path in cache.cache_folder().iterdir()] * 2 == paths
    monkeypatch.setenv("CC", "false")  # so this must come from the cache
    assert str(cache.load(source).path) == paths[0]
    (source / "computer.py").write_text(COMPUTER.replace("-1", "-2"))
    with pytest.raises(cache.BuildError):
        cache.load(source)


def test_an_overflow_on_the_way_to_a_small_result_is_trapped_at_its_line(source):
    mission = mission_from((0, -8, 0))
    plant, tape = Plant(mission, [0]), ffi.new("Tape *", {"most_frames": 100})
    pilot = CompiledPilot(cache.load(source, checked=True), loaded(mission))
    with pytest.raises(TrapError, match=rf"^flight/computer.py, line 9: {5 << 28} is beyond ±2\^30"):
        pilot.fly(plant.world, plant.runs, tape)
    assert (tape.answer[0], tape.answer[10]) == (27, 5)


def test_without_a_compiler_it_warns_and_interprets(source, tmp_path, monkeypatch):
    mission = mission_from((0, -3, 0))
    monkeypatch.setenv("CC", str(tmp_path / "no-such-compiler"))
    monkeypatch.setattr(
        cache, "_loaded", lambda _, checked, uncached=cache._loaded.__wrapped__: uncached(source, checked)
    )
    with pytest.warns(SoftdockWarning, match="cannot be compiled.*no-such-compiler"):
        assert fly_batch(mission, [1]) == fly_batch(mission, [1], compiled=False)
    assert list(cache.cache_folder().iterdir()) == []
