"""Whole flights through real links."""

import csv
import shutil

import numpy as np
import pytest

from flight import frame
from ground.errors import InputError
from hil import fly, read_log, replay
from hil.links.connection import Connection, open_link
from hil.links.frames import packed
from hil.links.link import LinkError
from hil.links.process import ProcessLink
from hil.plant.plant import Plant
from hil.toolchain.source import FLIGHT_SOURCE
from tests.support import demo_mission, mission_from
from tests.virtual_board import MICROPYTHON, needs_unix_port


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    out = tmp_path_factory.mktemp("demo")
    return fly(demo_mission(), seed=1, out=out), out


@pytest.mark.xdist_group("demo")
class TestDemo:
    def test_it_docks_on_32_bits_without_allocating(self, demo):
        result, computer = demo[0], demo[0].computer
        assert (result.outcome, result.alarms) == ("docked", ())
        assert 0.05 <= result.contact.closing_speed <= 0.10
        assert result.contact.lateral_speed <= 0.04
        assert result.contact.lateral_offset <= 0.10
        assert (computer.implementation, computer.word_bits) == ("micropython", 32)
        assert (computer.heap_locked, computer.bytes_allocated) == (True, 0)
        assert computer.heap_used < 64 * 1024

    @pytest.mark.parametrize("on", ["cpython", pytest.param(MICROPYTHON, marks=needs_unix_port, id="unix")])
    def test_every_computer_gives_the_same_commands(self, demo, on):
        assert fly(demo_mission(), on=on, seed=1).command_digest == demo[0].command_digest

    def test_the_trajectory_obeys_its_own_thrust_columns(self, demo):
        result, out = demo
        with (out / "trajectory.csv").open() as file:
            header, *rows = csv.reader(file)
        assert header[:10] == ["time", "x", "y", "z", "vx", "vy", "vz", "dvx", "dvy", "dvz"]
        assert len(rows) == result.steps
        table = np.array([row[:10] for row in rows], float)
        position, velocity, added = table[:, 1:4], table[:, 4:7], table[:, 7:]
        assert np.diff(position, axis=0) == pytest.approx(0.1 * (velocity[1:] + velocity[:-1]), abs=1e-4)
        n, (x, _, z), (vx, vy, _) = 1.1314e-3, position[:-1].T, velocity[:-1].T
        hill = np.c_[3 * n**2 * x + 2 * n * vy, -2 * n * vx, -(n**2) * z]
        assert np.abs(np.diff(velocity, axis=0) - added[:-1] - 0.2 * hill).max() < 3e-4
        assert 0.85 * result.dv_used < np.linalg.norm(added, axis=1).sum() <= result.dv_used

    def test_the_report_stands_alone(self, demo):
        report = (demo[1] / "report.html").read_text("utf-8")
        assert report.count('src="data:image/png') == report.count("src=") == 7
        assert "Docked at" in report


@pytest.mark.parametrize(
    ("planted", "error", "message"),
    [
        ("self.now = int(self.rate * 0.5) * 0 + now", InputError, r"computer.py, line \d+: a float"),
        ("self.now = (self.rate << 28) * 0 + now", LinkError, "MemoryError"),
    ],
    ids=["float", "overflow"],
)
def test_the_allocation_check_catches_what_is_planted(tmp_path, planted, error, message):
    source = shutil.copytree(FLIGHT_SOURCE, tmp_path / "flight")
    text = (source / "computer.py").read_text("utf-8")
    assert text.count("self.now = now") == 1
    (source / "computer.py").write_text(text.replace("self.now = now", planted), "utf-8")
    mission = mission_from((0, -1, 0))
    with pytest.raises(error, match=message):
        fly(mission, on=ProcessLink(mission.table, source=source))


def test_a_flight_with_link_faults_and_a_reset_replays_bit_for_bit(tmp_path):
    faults = [
        {"kind": "link-corruption", "fraction": 0.2},
        {"kind": "link-loss", "at": "10 s", "duration": "5 s"},
        {"kind": "computer-reset", "at": "30 s"},
    ]
    mission = mission_from((0, -6, 0), overrides={"fault": faults, "order": [{"kind": "resume", "at": "60 s"}]})
    result = fly(mission, on="cpython", out=tmp_path)
    assert result.outcome == "docked"
    assert result.computer.bad_frames > 0.1 * result.steps
    again = replay(tmp_path / "flight.log")
    assert (again.identical, again.steps, again.command_digest) == (True, result.steps, result.command_digest)
    assert again.computer.bytes_allocated == 0


def test_replay_names_the_first_step_that_differs(tmp_path):
    mission = mission_from((0, -2, 0))
    fly(mission, on="cpython", out=tmp_path)
    source = shutil.copytree(FLIGHT_SOURCE, tmp_path / "flight")
    text = (source / "computer.py").read_text("utf-8")
    changed = text.replace("commands[MAIN] = self.allocator.main", "commands[MAIN] = int(now >= 57)")
    (source / "computer.py").write_text(changed, "utf-8")
    result = replay(tmp_path / "flight.log", on=ProcessLink(mission.table, source=source))
    first = result.difference
    assert (result.identical, first.step, first.word, first.recorded, first.replayed) == (
        False,
        57,
        "main",
        0,
        1,
    )


@pytest.mark.filterwarnings("ignore:.*cut short")
def test_an_interrupted_flight_keeps_its_log(tmp_path):
    def interrupt(progress):
        if progress.time > 10:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fly(mission_from((0, -5, 0)), on="cpython", out=tmp_path, progress=interrupt)
    log = read_log(tmp_path / "flight.log")
    assert log.result is None
    assert len(log.records) > 50
    assert "cut short" in (tmp_path / "report.html").read_text("utf-8")


def test_a_rider_of_an_unknown_kind_is_passed_over():
    mission = mission_from((0, -2, 0))
    plant = Plant(mission, [0])
    plant.sense()
    sensors, replies = packed(frame.SENSORS, plant.sensors[0].tolist()), []
    for rider in (b"", packed(0x3F, range(frame.FRAME_WORDS))):
        with Connection(open_link("micropython", mission.table), mission.table) as connection:
            replies.append(connection.exchange(rider + sensors))
            assert connection.report().bad_frames == 0
    assert replies[0] == replies[1]
