"""The riders of a vehicle with attitude, through the bench, its log and its report, with a scripted computer."""

import csv
import hashlib
from dataclasses import replace

import numpy as np
import pytest

from flight import frame, modes
from hil import fly, read_log, replay
from hil.links.frames import FrameFinder, kind_of, packed, words_of
from hil.links.in_process import InProcessLink
from hil.plant._native import ffi, lib
from hil.plant.plant import Plant
from hil.plots.attitude import firing_times
from hil.plots.flight import Track
from hil.records.header import describe_log
from tests.hil.plant.bodies import DOCKED, TEN_TONNES, turn, written
from tests.support import mission_from

pytestmark = pytest.mark.xdist_group("body_frames")


def answer(inputs, pulse=1024):
    """Every third step, roll with jets 5 and 8 against the turn that the gyro has counted, or else with 6 and 7."""
    words, step = [0] * frame.OUTPUT_WORDS, inputs[frame.STEP]
    words[frame.STEP] = words[frame.JETS_AT] = words[frame.BODY_AT] = step
    words[frame.STRING], words[frame.MODE], words[frame.FIX_WANTED] = frame.STRING_A, modes.FINAL, -1
    words[frame.JETS_FIRING] = 2 * (step % 3 == 0)
    pair = [pulse, pulse << frame.PULSE_BITS]
    words[frame.JETS_AT + 3 : frame.JETS_AT + 5] = pair if inputs[frame.GYRO] < 2**27 else pair[::-1]
    words[frame.BODY_AT + 1 : frame.BODY_AT + 5] = inputs[frame.STAR_TRACKER : frame.STAR_TRACKER + 4]
    words[frame.BODY_AT + frame.BODY_ERROR : frame.BODY_AT + frame.BODY_DEADBAND] = [
        -word for word in inputs[frame.DOCKING_POSE : frame.DOCKING_POSE + 3]
    ]
    words[frame.BODY_AT + frame.BODY_DEADBAND] = words[frame.BODY_AT + frame.BODY_MARGIN] = 9000
    return words


class Scripted(InProcessLink):
    def __init__(self, table, pulse=1024):
        super().__init__(table)
        self.finder, self.more, self.pulse = FrameFinder(), (), pulse

    def send(self, data):
        for each in self.finder.feed(data):
            if kind_of(each) == frame.MORE_SENSORS:
                self.more = words_of(each)
            elif kind_of(each) == frame.SENSORS:
                words = answer(words_of(each) + self.more, self.pulse)
                places = [(frame.JETS, frame.JETS_AT), (frame.BODY, frame.BODY_AT), (frame.COMMANDS, 0)]
                due = places[not words[frame.JETS_FIRING] :]
                self._replies.append(b"".join(packed(kind, words[at : at + frame.FRAME_WORDS]) for kind, at in due))
            else:
                super().send(each)


@pytest.fixture(scope="module")
def mission():
    point = mission_from((0, -4, 0), (0, 0.07, 0), overrides={"safety.guard": False, "errors.position": "0 m"})
    keys = {"errors.enabled": True, "errors.centre_of_mass": "0 m", "chaser.attitude": written([1, 0.5, 0], "deg")}
    keys |= {"fault": [{"kind": "link-loss", "at": "2 s", "duration": "1 s"}]}
    return replace(point, scenario=point.scenario.with_overrides(TEN_TONNES | keys))


@pytest.fixture(scope="module")
def flown(mission, tmp_path_factory):
    out = tmp_path_factory.mktemp("flown")
    return fly(mission, on=Scripted(mission.table), seed=1, out=out), read_log(out / "flight.log"), out


def test_frames_and_the_plant_s_own_loop_give_one_flight_and_one_digest(mission, flown):
    result, log, _ = flown

    def direct(_, restart, reaches, heard, sensors, commands, driven):
        commands[0 : frame.OUTPUT_WORDS] = answer(ffi.unpack(sensors, frame.INPUT_WORDS))
        return heard

    plant, tape = Plant(mission, [1]), ffi.new("Tape *", {"most_frames": 1000})
    assert lib.plant_fly(plant.world, plant.runs, ffi.callback("Answer", direct), ffi.NULL, tape) == lib.ENDED
    assert (plant.outcome(0), plant.contact(0)) == ("docked", result.contact)
    digest = hashlib.sha256(ffi.buffer(tape.words, 4 * tape.length)).hexdigest()
    assert digest == result.command_digest == describe_log(log)["command_digest"]


def test_a_replay_notices_a_pulse_that_differs(mission, flown):
    result, log, _ = flown
    assert replay(log, on=Scripted(mission.table)).command_digest == result.command_digest
    other = replay(log, on=Scripted(mission.table, pulse=1025))
    assert (other.difference.step, other.difference.word) == (0, "jets 5 and 6")


def test_the_records_and_the_report_have_the_attitude(flown):
    result, log, out = flown
    with open(out / "trajectory.csv") as file:
        last = list(csv.DictReader(file))[-1]
    assert list(last)[-8:] == ["est_vz", "qw", "qx", "qy", "qz", "wx", "wy", "wz"]
    roll = (DOCKED.inv() * turn(float(last[f"q{part}"]) for part in "wxyz")).as_rotvec()[0]
    assert abs(roll) == pytest.approx(result.contact.roll_angle, abs=np.radians(0.35))  # the target swings
    burnt = (log.records["mass"][0] - log.records["mass"][-1]) * 290 * 9.80665
    assert firing_times(log, 5).sum() * 150 == pytest.approx(burnt, rel=0.1)
    # The scripted estimate is zero, so its error is minus the centre of mass, counted from where it is when docked.
    assert Track(log).error[0] == pytest.approx([0, 0.5, 0, 0, -0.07, 0], abs=3e-3)
    page = (out / "report.html").read_text()
    assert all(words in page for words in ("Jet firings", "Autopilot", "pitch/yaw rate</td>", "up to 0.2 deg/s"))
