"""The example vehicle with attitude in closed loop: the plant fills its registers, and obeys what its pins did."""

import io
import struct
from array import array

import pytest

from flight import frame
from flight.alarms import THRUSTER_DEAD, WAS_RESET
from flight.attitude.estimator import UNKNOWN
from flight.endpoint import Endpoint
from flight.fixed import LIMIT, ONE
from flight.modes import HOLD
from hil.plant.plant import Plant
from tests.support import example_mission, loaded
from tests.virtual_board import approach, turning_approach

STEP = 200_000  # µs
JETS, STRINGS, MAIN = range(16), range(16, 20), 22


@pytest.fixture
def example():
    return "example_attitude"


class Rig:
    def __init__(self, pico, mission):
        self.pico, self.plant, self.steps = pico, Plant(mission, [0]), 0
        self.endpoint = Endpoint(io.BytesIO(mission.table))
        self.blinded = False  # the star tracker
        pico.outputs = [*JETS, MAIN]

    def sense(self, words):
        pico, plant = self.pico, self.plant
        assert not any(pico.levels[number] for number in pico.outputs)
        if self.steps:
            pulses = [round(pico.open_for.get(jet, 0) * frame.WHOLE_PULSE / STEP) for jet in JETS]
            strings = sum(pico.levels[pin] << bit for bit, pin in enumerate(STRINGS))
            commands = plant.commands[0]
            commands[:] = 0
            commands[[frame.STEP, frame.JETS_AT]] = plant.runs[0].step
            commands[[frame.STRING, frame.FIX_WANTED, frame.JETS_FIRING]] = strings, -1, sum(map(bool, pulses))
            for jet in JETS:
                commands[frame.JETS_AT + frame.JET_PULSES + jet // 2] |= pulses[jet] << jet % 2 * frame.PULSE_BITS
            plant.delivered[0] = True
            pico.levels[27] = plant.act()
        pico.open_for.clear()
        plant.sense()
        true = plant.inputs[0].tolist()
        tracking = bool(true[frame.VALID] & frame.TRACKER_VALID) and not self.blinded
        seeing = bool(true[frame.VALID] & frame.DOCKING_VALID)
        totals = true[frame.ACCELEROMETER :][:3] + true[frame.GYRO :][:3]
        pico.registers = {
            0x28: struct.pack("<6i", *(total - (3 << 28) for total in totals)),  # counters of 32 bits
            0x29: struct.pack("<5i", tracking, *true[frame.STAR_TRACKER :][:4]),
            0x2A: struct.pack("<7i", seeing, *true[frame.DOCKING_SENSOR :][:3], *true[frame.DOCKING_POSE :][:3]),
        }
        pico.sleep_us(12000)  # the time a step takes
        self.steps += 1
        return pico.example_attitude.sense(words)

    def fly(self, folder, sense=None):
        self.pico.vehicle.fly(self.endpoint, sense or self.sense, self.pico.example_attitude.valves, f"{folder}/")


def all_shut(pico):
    return not any(pico.levels[number] for number in (*JETS, *STRINGS, MAIN))


@pytest.mark.parametrize("fault", ["", '[[fault]]\nkind = "thruster-off"\n'])
def test_the_example_docks(pico, tmp_path, fault):
    rig = Rig(pico, turning_approach(fault))
    rig.fly(tmp_path)
    assert rig.plant.outcome(0) == "docked" and all_shut(pico)
    assert rig.endpoint.computer.watch.alarms == (1 << THRUSTER_DEAD if fault else 0)


def test_after_a_reset_nothing_fires_until_a_fix_and_then_it_holds_until_resumed(pico, tmp_path):
    rig = Rig(pico, turning_approach())
    with pytest.raises(ZeroDivisionError):
        rig.fly(tmp_path, lambda words: rig.sense(words) and 1 / (40 - rig.steps))
    assert all_shut(pico)

    rig.endpoint.restart()
    computer = rig.endpoint.computer

    def sense(words):
        rig.blinded = rig.steps < 55
        if 40 < rig.steps <= 55:
            assert computer.helm.body.estimator.margin == UNKNOWN and not pico.open_for
        if rig.steps == 400:
            assert computer.sequencer.mode == HOLD and computer.sequencer.alarms >> WAS_RESET & 1
        pico.levels[26] = rig.steps != 400
        return rig.sense(words)

    rig.fly(tmp_path, sense)
    assert rig.plant.outcome(0) == "docked" and rig.steps > 400


def test_wild_words_are_clamped_and_the_gyro_is_announced(pico, tmp_path, monkeypatch):
    rig, seen = Rig(pico, turning_approach()), []

    def sense(words):
        for index in range(frame.GYRO, frame.BACKUP_POSE + 3):
            words[index] = (-1) ** index * (2**30 - 1)
        return not seen

    monkeypatch.setattr(rig.endpoint.computer, "step", lambda words, _: seen.extend(words))
    rig.fly(tmp_path, sense)
    assert seen[frame.VALID] == frame.GYRO_FITTED and {*seen[frame.GYRO : frame.BACKUP_POSE + 3]} == {LIMIT, -LIMIT}


def test_pulses_have_their_lengths_and_end_even_if_interrupted(pico):
    valves, commands = pico.example_attitude.valves, array("i", [0] * frame.OUTPUT_WORDS)
    pico.outputs, first = [*range(20), MAIN], frame.JETS_AT + frame.JET_PULSES
    commands[first], commands[first + 7] = 4096 | 8192 << 14, 1024 << 14
    commands[frame.MAIN], commands[frame.STRING] = ONE // 4, 0b1001
    valves.fire(commands, STEP, 190_000)
    assert pico.open_for == {16: 50_000, 19: 50_000, MAIN: 50_000}  # those pulses are an earlier step's
    pico.open_for.clear()
    commands[frame.JETS_FIRING] = 3
    valves.fire(commands, STEP, 190_000)
    assert pico.open_for == {0: 100_000, 1: 190_000, 15: 25_000, MAIN: 50_000, 16: 190_000, 19: 190_000}

    def interrupt(_):
        raise KeyboardInterrupt

    pico.sleep_us = interrupt
    with pytest.raises(KeyboardInterrupt):
        valves.fire(commands, STEP, STEP)
    assert all_shut(pico)


def test_valves_that_are_not_the_tables_never_fly(pico, tmp_path):
    pins, point, jets = pico.example_attitude.outputs, pico.valves.Valves, pico.valves.JetValves
    for mission, valves, words in [
        (approach(), jets(pins[:12], pins[12:14]), "takes Valves"),
        (turning_approach(), point(pins[:6], pins[6:12], pins[12:14]), "takes JetValves, with 16 jets"),
        (turning_approach(), jets(pins[:15], pins[16:]), "16 jets, but JetValves has pins for 15"),
        (turning_approach(), jets(pins[:16], pins[16:19]), "no isolation pin for the string of jet 13"),
    ]:
        with pytest.raises(ValueError, match=words):
            pico.vehicle.fly(Endpoint(io.BytesIO(mission.table)), None, valves, f"{tmp_path}/")
    assert pico.timeout is None and not list(tmp_path.iterdir())
    with pytest.raises(ValueError, match="no pin for main"):
        pico.vehicle.check_valves(loaded(example_mission("attitude")), jets(2 * pins[:12], pins[16:]))
