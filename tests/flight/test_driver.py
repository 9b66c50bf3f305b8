"""The valve driver, as commands come and stop.

A story has a letter for each step: c for the computer's commands, . for none, - for both strings shut, and A or B for
the string on which the driver fires.
"""

from itertools import groupby

import pytest

from flight import frame
from flight.alarms import ACCELEROMETER_DROPPED, COMMANDS_STOPPED
from flight.driver import FROM_COMPUTER, NO_COMMAND, Driver
from flight.fixed import LIMIT, ONE, zeros
from flight.modes import DRIFT, RETREAT
from tests.flight.tables import loaded, raised, sensors, vector


class Valves:
    def __init__(self, guard=(), mass=ONE, **table):
        self.driver, self.mass = Driver(loaded(guard=None if guard is None else dict(guard), **table)), mass
        self.now, self.log, self.commands = 0, "", zeros(frame.OUTPUT_WORDS)
        self.gained, self.bias = [0, 0, 0], 50

    def step(self, heard):
        totals = [(5_000_000 + part + self.bias * self.now) & LIMIT for part in self.gained]
        string = {"-": frame.NO_STRING, "B": frame.STRING_B}.get(self.log[-1:], frame.STRING_A)
        words = sensors(STEP=self.now, ACCELEROMETER=totals, MASS=self.mass, OPEN_STRING=string)
        whose = self.driver.step(words, self.commands, heard)
        letter = {FROM_COMPUTER: "c", NO_COMMAND: "."}.get(whose) or "-AB"[self.word("STRING")]
        for axis in range(3 * (letter in "AB")):
            self.gained[axis] += 20_000 * self.driver.driven[frame.THRUST + axis] // self.mass
        self.log += letter
        self.now += 1
        return self

    def arm(self, patience, burn=(0, -100_000, 0), flags=0):
        self.commands[frame.ARM_AT : frame.JETS_AT] = vector(self.now, patience, flags, *burn, *range(1, 12), self.now)
        return self.step(True)

    def silence(self, steps):
        for _ in range(steps):
            self.step(False)
        return self

    def word(self, name):
        return self.driver.driven[getattr(frame, name)]

    def reported(self):
        words = sensors(STEP=self.now, VALID=frame.RADAR_VALID)
        self.driver.report(words)
        return words[frame.VALID] - frame.RADAR_VALID, list(words[frame.REPORT_AT :][: frame.FRAME_WORDS])

    @property
    def story(self):
        return " ".join(f"{letter}{len(list(run))}" for letter, run in groupby(self.log))


def test_without_a_guard_it_only_passes_commands_on():
    valves = Valves(None).arm(2).silence(300).step(True)
    assert (valves.story, valves.reported()) == ("c1 .300 c1", (0, [0] * 18))


def test_two_steps_without_a_command_isolate_both_strings_and_a_short_loss_fires_nothing():
    valves = Valves().arm(10).silence(1).arm(10).silence(10).arm(10).silence(2)
    assert (valves.story, valves.gained) == ("c1 .1 c1 .1 -9 c1 .1 -1", [0, 0, 0])
    assert list(valves.driver.driven[: frame.ALARMS + 1]) == [15, 0, 0, 0, 0, frame.NO_STRING, 0, -1, -1, 0]


def test_past_the_deadline_it_fires_the_escape_and_obeys_nobody():
    valves = Valves().step(True).arm(10, (40_000, -100_000, 20_000)).silence(11)
    assert (valves.word("MODE"), raised(valves.word("ALARMS"))) == (RETREAT, {COMMANDS_STOPPED})
    for _ in range(12):
        valves.arm(500, (0, 900_000, 0))
    assert (valves.story, valves.gained) == ("c2 .1 -9 A5 -8", [40_000, -100_000, 20_000])
    assert (valves.word("MODE"), valves.word("STEP")) == (DRIFT, 24)
    assert valves.reported()[1][frame.ARM_FLAGS] == frame.DRIVER_FIRED


def test_it_finishes_a_begun_escape_at_once_on_the_same_string():
    assert Valves().arm(5, flags=frame.ESCAPE_BEGUN | frame.USE_STRING_B).silence(12).story == "c1 .1 -4 B5 -2"


def test_it_follows_the_gauge():
    valves = Valves(mass=ONE // 2).arm(2).silence(12)
    assert (valves.story, valves.gained) == ("c1 .1 -3 A3 -5", [0, -100_000, 0])


def test_an_accelerometer_that_reads_thrust_with_both_strings_shut_is_not_counted_on():
    valves = Valves().arm(2, (0, -240_000, 0))
    valves.bias = 5000
    assert valves.silence(20).story == "c1 .1 -3 A6 B6 -4"
    assert raised(valves.word("ALARMS")) == {COMMANDS_STOPPED, ACCELEROMETER_DROPPED}


def test_commands_without_their_arm_frame_do_not_move_the_deadline():
    valves = Valves().arm(3)
    valves.commands[frame.ARM_AT + frame.ARM_PATIENCE] = 500
    for _ in range(5):
        valves.step(True)
    assert valves.silence(9).story == "c6 -4 A5"


def test_a_drift_is_never_interrupted():
    valves = Valves().arm(LIMIT)
    valves.now = LIMIT - 5
    assert valves.silence(5).story == "c1 .1 -4"


def test_it_hands_back_the_last_arm_frame_after_a_step_without_a_command():
    valves = Valves().step(True).arm(10, (1, 2, 3), frame.MID_BURN)
    assert valves.reported() == (frame.DRIVER_FITTED, [0] * 18)
    kept = [3, 10, frame.MID_BURN, 1, 2, 3, *range(1, 12), 1]
    assert valves.silence(1).reported() == (frame.DRIVER_FITTED | frame.DRIVER_REPORTS, kept)
    assert valves.arm(10).reported()[0] == frame.DRIVER_FITTED


@pytest.mark.parametrize(
    ("table", "start", "story", "gained"),
    [
        ({"events": [{}], "escapes": [(0, 0, 60_000, 0)]}, (0, -9_000_000, 0), ".1 -274 A3 -22", [60_000, 0, 0]),
        ({}, (0, -200, 0), ".1 -49 A50 -200", [0, -1_000_000, 0]),
    ],
)
def test_at_power_on_it_is_armed_from_the_table(table, start, story, gained):
    valves = Valves({"START": start, "START_MARGIN": 10}, **table).silence(300)
    assert (valves.story, valves.gained) == (story, gained)


@pytest.mark.parametrize(("lost", "fires"), [(2, False), (3, True)])
def test_lost_commands_add_up_if_more_than_two_in_three_are_lost(lost, fires):
    valves = Valves()
    for _ in range(20):
        valves.arm(10).silence(lost)
    assert ("A" in valves.log) == fires
