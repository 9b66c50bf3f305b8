"""The example vehicle, flown in closed loop: the plant drives its inputs, and reads back how long each pin was high."""

import io
import struct
from array import array

import pytest

from flight import frame
from flight.alarms import WAS_RESET
from flight.endpoint import Endpoint
from flight.fixed import ONE
from flight.modes import HOLD
from hil.plant.plant import Plant
from tests.support import demo_mission
from tests.virtual_board import approach

STEP = 200_000  # µs


class Rig:
    def __init__(self, pico, mission):
        self.pico, self.plant, self.steps = pico, Plant(mission, [0]), 0
        self.endpoint = Endpoint(io.BytesIO(mission.table))

    def sense(self, words):
        pico, plant = self.pico, self.plant
        assert not any(pico.levels[number] for number in range(12))
        if self.steps:
            string = pico.levels[12] * frame.STRING_A + pico.levels[13] * frame.STRING_B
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
        counts = round(distance * 65536 / 16000 + 2), 32768 + 4 * azimuth, 32768 + 4 * elevation
        seen = true[frame.VALID] & frame.DOCKING_VALID
        pico.analogue = {26 + index: min(max(count, 1), 65535) * bool(seen) for index, count in enumerate(counts)}
        pico.registers = struct.pack("<3i", *true[frame.ACCELEROMETER : frame.ACCELEROMETER + 3])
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
    assert rig.plant.runs[0].open_string == (frame.STRING_B if fault else frame.STRING_A)
    assert " overruns 0 worst step us 6000 " in capsys.readouterr().out
    assert max(later - earlier for earlier, later in zip(pico.feeds, pico.feeds[1:], strict=False)) <= 2 * STEP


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


def test_after_a_reset_no_burn_is_repeated(pico, tmp_path):
    def pulses():
        pico.open_for.clear()
        steps = iter(range(200, -1, -1))
        pins = [pico.pin(number) for number in (*range(1, 13), 20, 21, 0)]
        valves = pico.valves.Valves(pins[:6], pins[6:12], pins[12:14], main=pins[14])
        pico.vehicle.fly(
            Endpoint(io.BytesIO(demo_mission().table)),
            lambda _: next(steps),
            valves,
            f"{tmp_path}/",
        )
        return sum(pico.open_for.values())

    assert pulses() > 0
    (tmp_path / "in-flight").touch()
    assert pulses() == 0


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
