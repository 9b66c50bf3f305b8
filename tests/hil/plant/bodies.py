"""A plant with attitude under scripted commands, with no flight code."""

import dataclasses
from functools import cache

import numpy as np
from scipy.spatial.transform import Rotation

from flight import frame
from flight.fixed import ONE
from hil.plant.plant import Plant
from tests.support import mission_from

INERTIA = np.array([[17000.0, 900, -1500], [900, 40000, 700], [-1500, 700, 46000]])
TEN_TONNES = {
    "vehicle.mass": "10 t",
    "vehicle.inertia": [[f"{each} kg*m^2" for each in row] for row in INERTIA],
    "vehicle.port": ["3.5 m", "0 m", "0 m"],
    "vehicle.radius": "2 m",
    "vehicle.length": "6 m",
    "errors.enabled": False,
    "environment.drag": False,
    "mission.timeout": "10 day",
}
DOCKED = Rotation.from_matrix([[0, 0, -1], [1, 0, 0], [0, -1, 0]])
CIRCLE = 'a = "6778 km"'


def written(values, unit):
    return [f"{value} {unit}" for value in values]


@cache
def _point_mass(target):
    return mission_from((0, -600, 0), target=target)


def plant_of(overrides, position=(0, -600, 0), velocity=(0, 0, 0), *, seeds=(0,), target=CIRCLE, vehicle=TEN_TONNES):
    """The plant needs no table, so one mission serves every vehicle and start."""
    mission = _point_mass(target)
    place = {"chaser.relative_position": written(position, "m"), "chaser.relative_velocity": written(velocity, "m/s")}
    scenario = mission.scenario.with_overrides(vehicle | place | overrides)
    start = dataclasses.replace(mission.start, pair=np.array([scenario.target, scenario.chaser]))
    return Plant(dataclasses.replace(mission, scenario=scenario, start=start), seeds)


def step(plant, pulses=None, *, main=0.0, strings=frame.EVERY_STRING, sleep=0, delivered=True):
    """Fire each jet of `pulses`, by index, for its share of a step. Return the words that the sensors then give."""
    plant.sense()
    commands = plant.commands
    commands[:] = 0
    commands[:, frame.STEP] = plant.sensors[:, frame.STEP]
    commands[:, [frame.MAIN, frame.STRING, frame.SLEEP, frame.FIX_WANTED]] = ONE * main, strings, sleep, -1
    for jet, share in (pulses or {}).items():
        commands[:, frame.JETS_FIRING] += 1
        word = round(share * frame.WHOLE_PULSE) << jet % 2 * frame.PULSE_BITS
        commands[:, frame.JETS_AT + frame.JET_PULSES + jet // 2] |= word
    plant.delivered[:] = delivered
    plant.act()
    plant.sense()
    return plant.inputs[0].copy()


def turn(quaternion):
    return Rotation.from_quat(np.roll(list(quaternion), -1))


def vector(array):
    return np.array(list(array))


def totals(words, at):
    """The three running totals at `at`, signed, in SI units."""
    return ((words[..., at : at + 3].astype(np.int64) + 2**27) % 2**28 - 2**27) * 1e-6
