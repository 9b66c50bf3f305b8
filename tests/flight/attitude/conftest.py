"""A table for a vehicle with attitude that starts 10 m from the port, and the layer built on it."""

from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import ground
from flight import frame
from flight.accelerometer import Accelerometer
from flight.allocator import Allocator
from flight.attitude.rotation import QUATERNION_ONE
from flight.body import Body
from flight.fixed import LIMIT, ONE
from ground.examples import example_text
from ground.tables.file import checked_table
from tests.flight.tables import sensors, vector

NEAR = {"chaser": {"relative_position": ["0 m", "-15 m", "0 m"]}, "plan": {}}


@cache
def mission(example="attitude"):
    return ground.build_mission(ground.parse_scenario(example_text(example), overrides=NEAR))


@cache
def table(example="attitude"):
    return checked_table(mission(example).table, "The table")


def words_of(rotation):
    """A SciPy rotation as the flight code's quaternion."""
    return vector(*(round(part * QUATERNION_ONE) for part in np.roll(rotation.as_quat(), 1)))


def rotation_of(words):
    return Rotation.from_quat(np.roll(np.array(words, float), -1))


class Rig:
    """The layer on a noiseless body that turns at `rate` (rad/s, against the local frame), with no jets on it."""

    def __init__(self, example="attitude"):
        self.mission = mission(example)
        loaded = table(example)
        self.allocator = Allocator(loaded.words)
        self.allocator.weigh(ONE)
        self.body = Body(loaded, self.allocator, Accelerometer(loaded.words))
        self.estimator = self.body.estimator
        self.truth = Rotation.from_matrix(self.mission.control.body.start)
        self.rate, self.gyro, self.meter, self.now = np.zeros(3), np.zeros(3), np.zeros(3), -1
        self.noise = np.random.default_rng(0)

    def step(self, count=1, *, tracker=(0, 0, 0), gyro_error=(0, 0, 0), felt=(0, 0, 0), steps=1, pose=None):
        """`tracker` is the star tracker's error (rad), or None if it is silent; `felt` a Δv (m/s) in each step."""
        for _ in range(count):
            if self.now >= 0:
                half = Rotation.from_rotvec(0.1 * steps * self.rate)
                frame_rate = self.estimator.frame_rate.at(self.now + steps // 2) * 1e-9
                inertial = self.rate + (self.truth * half).inv().apply([0, 0, frame_rate])
                self.truth = self.truth * half * half
                self.gyro += 0.2 * steps * (inertial + gyro_error)
                self.meter += felt
            self.now += steps if self.now >= 0 else 1
            seen = self.truth * Rotation.from_rotvec(np.add(tracker or (0, 0, 0), self.noise.normal(0, 1e-6, 3)))
            valid = frame.GYRO_FITTED | frame.TRACKER_VALID * (tracker is not None)
            words = sensors(
                STEP=self.now,
                VALID=valid | frame.DOCKING_VALID * (pose is not None),
                GYRO=[round(total * 1e6) & LIMIT for total in self.gyro],
                ACCELEROMETER=[round(total * 1e6) & LIMIT for total in self.meter],
                STAR_TRACKER=list(words_of(seen)),
                DOCKING_POSE=[round(angle * 1e6) for angle in pose or (0, 0, 0)],
            )
            self.body.sense(self.now, steps if self.now else 0, words, True)

    def error(self):
        """Of the estimate, in rad."""
        return (rotation_of(self.estimator.attitude.quaternion).inv() * self.truth).magnitude()


@pytest.fixture
def rig():
    return Rig()
