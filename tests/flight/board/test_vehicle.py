"""The example vehicle, flown in closed loop: the plant drives its inputs, and reads back how long each pin was high."""

import io
import os
import random
import struct
from array import array
from contextlib import suppress
from itertools import count, pairwise
from types import SimpleNamespace

import pytest

from flight import frame
from flight.alarms import WAS_RESET
from flight.endpoint import Endpoint
from flight.fixed import ONE
from flight.modes import HOLD
from hil.plant.plant import Plant
from tests.support import example_mission
from tests.virtual_board import approach

STEP = 200_000  # µs


class Rig:
    def __init__(self, pico, mission):
        self.pico, self.plant, self.steps = pico, Plant(mission, [0]), 0
        self.endpoint = Endpoint(io.BytesIO(mission.table))
        self.chance = random.Random(0)
        self.last_string = frame.NO_STRING  # to be open; both are shut for the last half metre

    def sense(self, words):
        pico, plant = self.pico, self.plant
        assert not any(pico.levels[number] for number in range(12))
        if self.steps:
            string = pico.levels[12] * frame.STRING_A + pico.levels[13] * frame.STRING_B
            self.last_string = string or self.last_string
            high = [pico.open_for.get(pin, 0) + pico.open_for.get(pin + 6, 0) for pin in range(6)]
            plant.commands[0] = 0
            plant.commands[0, [frame.STEP, frame.STRING, frame.FIX_WANTED]] = plant.runs[0].step, string, -1
            for axis in range(3):
                plant.commands[0, frame.THRUST + axis] = round((high[2 * axis] - high[2 * axis + 1]) * ONE / STEP)
            plant.delivered[0] = True
            pico.levels[15] = plant.act()
        pico.open_for.clear()
        plant.sense()
        true = plant.sensors[0].tolist()
        distance, azimuth, elevation = true[frame.DOCKING_SENSOR : frame.DOCKING_SENSOR + 3]
        counts = round(distance * 65536 / 16000), 32768 + 4 * azimuth, 32768 + 4 * elevation
        seen = true[frame.VALID] & frame.DOCKING_VALID
        for pin, ideal in enumerate(counts, 26):  # a Pico reads a grounded input as 10 to 20 of 4095
            pico.analogue[pin] = min(max(ideal * bool(seen), 16 * self.chance.randint(10, 20)), 65535)
        pico.registers[0x28] = struct.pack("<3i", *true[frame.ACCELEROMETER : frame.ACCELEROMETER + 3])
        pico.sleep_us(6000)  # the time a step takes
        self.steps += 1
        return pico.example.sense(words)

    def fly(self, folder, sense=None):
        self.pico.vehicle.fly(self.endpoint, sense or self.sense, self.pico.example.valves, f"{folder}/")


def all_shut(pico):
    return not any(pico.levels[number] for number in range(14))


@pytest.mark.parametrize("fault", ["", '[[fault]]\nkind = "thruster-off"\n'])
def test_the_example_docks(pico, tmp_path, capsys, fault):
    rig = Rig(pico, approach(fault, distance=10))
    rig.fly(tmp_path)
    assert rig.plant.outcome(0) == "docked" and all_shut(pico) and not list(tmp_path.iterdir())
    assert rig.last_string == (frame.STRING_B if fault else frame.STRING_A)
    assert " overruns 0 worst step us 6000 " in capsys.readouterr().out


def test_the_example_does_not_take_a_lost_target_for_a_near_one(pico, tmp_path):
    rig = Rig(pico, approach('[[fault]]\nkind = "sensor-dropout"\nat = "30 s"\nduration = "20 s"\n', distance=10))
    valid = []

    def sense(words):
        going = rig.sense(words)
        valid.append((words[frame.VALID], rig.plant.sensors[0, frame.VALID] & frame.DOCKING_VALID))
        return going

    rig.fly(tmp_path, sense)
    assert valid.count((0, 0)) >= 100 and (frame.DOCKING_VALID, 0) not in valid
    assert rig.plant.outcome(0) != "collision"


@pytest.mark.parametrize(
    "counts", [(320, 32768, 32768), (65535, 32768, 32768), (9000, 160, 32768), (9000, 32768, 65300)]
)
def test_a_reading_at_either_end_of_the_scale_is_no_measurement(pico, counts):
    words, pico.analogue = array("i", [0] * frame.FRAME_WORDS), dict(enumerate(counts, 26))
    pico.example.sense(words)
    assert words[frame.VALID] == 0


def test_at_one_hertz_the_watchdog_is_fed_in_time_on_the_strictest_chip(pico, tmp_path):
    """A SAMD rounds the timeout down to a power of two, and an STM32F4's clock may run at 47 kHz for 32."""

    class Lopsided(pico.valves.Valves):
        def fire(self, commands, step, most):
            pico.sleep_us(most * (commands[frame.STEP] % 2))  # nothing, and then all that a step allows

    endpoint = Endpoint(io.BytesIO(approach('[guidance]\nrate = "1 Hz"\n').table))
    pins = pico.example.outputs
    valves = Lopsided(pins[:6], pins[6:12], pins[12:])
    pico.vehicle.fly(endpoint, lambda words: pico.sleep_us(9000) or words[frame.STEP] < 9, valves, f"{tmp_path}/")
    longest = max(later - earlier for earlier, later in pairwise(pico.feeds)) / 1000
    assert 900 < longest <= 1000 < 2 ** (pico.timeout.bit_length() - 1) * 32 / 47


class PowerCut(BaseException):
    pass


@pytest.mark.parametrize("crash", [False, True])
def test_a_reset_at_any_point_of_the_ending_never_flies_the_mission_afresh(pico, tmp_path, monkeypatch, crash):
    def boot(folder, lives=-1):
        """Return EXECUTED at each step. Power fails at the numbered change to the files after the flight."""
        executed, left = [], [lives]

        def failing(change):
            def attempt(*arguments):
                if left[0] == 0 and executed:
                    raise PowerCut
                left[0] -= bool(executed)
                return change(*arguments)

            return attempt

        def sense(words):
            executed.append(words[frame.EXECUTED])
            return 1 / (not crash) and False

        files = SimpleNamespace(stat=os.stat, remove=failing(os.remove), rename=failing(os.rename))
        monkeypatch.setattr(pico.vehicle, "os", files)
        monkeypatch.setattr(pico.vehicle, "open", failing(open), raising=False)
        with suppress(ZeroDivisionError):
            Rig(pico, approach()).fly(folder, sense)
        return executed

    for lives in count():
        (folder := tmp_path / str(lives)).mkdir()
        with suppress(PowerCut):
            boot(folder, lives)
            break
        assert -1 not in boot(folder)  # it stands down, or recovers
        if crash:
            assert -1 not in boot(folder)
    assert lives == 2 and pico.interrupt == 3


def test_a_second_ctrl_c_cannot_come_between_the_first_and_the_shut_valves(pico, tmp_path, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    keys = []
    monkeypatch.setattr(pico.example.valves, "shut", lambda: keys.append(pico.interrupt))
    monkeypatch.setattr(pico.watchdog.Watchdog, "stop", lambda _: keys.append(pico.interrupt))
    Rig(pico, approach()).fly(tmp_path, interrupt)
    assert keys == [-1, -1] and pico.interrupt == 3


def test_nothing_flies_where_a_flight_cannot_be_marked(pico, tmp_path):
    rig = Rig(pico, approach())
    with pytest.raises(OSError):
        rig.fly(tmp_path / "no-such-folder")
    assert (rig.steps, pico.timeout, pico.resets) == (0, None, 0)


def test_after_a_crash_the_valves_are_shut_and_the_next_flight_holds_until_resumed(pico, tmp_path):
    rig = Rig(pico, approach(distance=10))
    with pytest.raises(ZeroDivisionError):
        rig.fly(tmp_path, lambda words: rig.sense(words) and 1 / (40 - rig.steps))
    assert all_shut(pico)

    rig.endpoint.restart()
    sequencer = rig.endpoint.computer.sequencer

    def sense(words):
        if rig.steps == 600:
            assert sequencer.mode == HOLD and sequencer.alarms >> WAS_RESET & 1
        pico.levels[14] = rig.steps != 600
        return rig.sense(words)

    rig.fly(tmp_path, sense)
    assert rig.plant.outcome(0) == "docked" and rig.steps > 600


@pytest.mark.parametrize("guard", [False, True])
def test_after_a_reset_no_burn_is_repeated(pico, tmp_path, guard):
    """With no sensor at all, a guarded computer escapes along -y instead, on pins 4 and 10."""
    table = example_mission(overrides={"safety.guard": guard}).table

    def pulses():
        pico.open_for.clear()
        steps = iter(range(200, -1, -1))
        pins = [pico.pin(number) for number in (*range(1, 13), 20, 21, 0)]
        valves = pico.valves.Valves(pins[:6], pins[6:12], pins[12:14], main=pins[14])
        pico.vehicle.fly(
            Endpoint(io.BytesIO(table)),
            lambda _: next(steps),
            valves,
            f"{tmp_path}/",
        )
        return set(pico.open_for)

    assert 0 in pulses()  # the main engine
    (tmp_path / "in-flight").touch()
    assert 0 not in (fired := pulses())
    assert {4, 10} <= fired if guard else not fired


def test_a_late_step_is_counted_and_not_obeyed(pico, tmp_path, capsys):
    seen = []

    def sense(words):
        seen.append((words[frame.STEP], words[frame.EXECUTED]))
        pico.sleep_us(450_000 if len(seen) == 2 else 0)
        return len(seen) < 4

    Rig(pico, approach()).fly(tmp_path, sense)
    assert seen == [(0, -1), (1, 0), (4, 0), (5, 4)] and " overruns 1 " in capsys.readouterr().out


def test_pulses_have_their_lengths_and_end_even_if_interrupted(pico):
    commands = array("i", [0] * frame.FRAME_WORDS)
    commands[frame.THRUST : frame.THRUST + 3] = array("i", [ONE // 2, -ONE // 8, ONE])
    pico.example.valves.fire(commands, STEP, 190_000)
    assert pico.open_for == {}  # no string is open
    commands[frame.STRING] = frame.STRING_B
    pico.example.valves.fire(commands, STEP, 190_000)
    assert pico.open_for == {6: 100_000, 9: 25_000, 10: 190_000, 13: 190_000}

    def interrupt(_):
        raise KeyboardInterrupt

    pico.sleep_us = interrupt
    with pytest.raises(KeyboardInterrupt):
        pico.example.valves.fire(commands, STEP, STEP)
    assert all_shut(pico)
