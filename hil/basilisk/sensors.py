"""Basilisk's IMU and star tracker, with errors of the scenario's sizes."""

import math
from typing import Any

import numpy as np
from Basilisk.architecture import messaging
from Basilisk.simulation import imuSensor, starTracker
from scipy.spatial.transform import Rotation

from ground.arrays import Array
from hil.plant.simulator import Setup


class Sensors:
    """`measure` must be called once a step, since Basilisk draws its noise for each call."""

    def __init__(self, setup: Setup) -> None:
        scenario = setup.scenario
        self._random, self._noisy = np.random.default_rng([setup.seed, *b"basilisk"]), scenario.errors.enabled
        self._state = messaging.SCStatesMsg()
        self._summed, self._inertial = np.zeros(3), np.zeros(3)
        white = math.sqrt(scenario.guidance.rate) * self._noisy * np.eye(3)

        # One IMU would give its gyro and its accelerometer the same random numbers, and the same alignment.
        self._gyro, self._accelerometer = gyro, accelerometer = imuSensor.ImuSensor(), imuSensor.ImuSensor()
        gyro.PMatrixGyro = (scenario.gyro.noise * white).tolist()
        gyro.setAMatrixGyro(np.zeros((3, 3)).tolist())
        gyro.senRotBias = self._draw(scenario.gyro.bias).tolist()
        gyro.gyroScale = (1 + self._draw(scenario.gyro.scale)).tolist()
        gyro.dcm_PB = self._askew(scenario.gyro.alignment)
        accelerometer.PMatrixAccel = (scenario.accelerometer.noise * white).tolist()
        accelerometer.senTransBias = self._draw(scenario.accelerometer.bias).tolist()
        accelerometer.accelScale = (1 + self._draw(scenario.accelerometer.scale)).tolist()
        accelerometer.dcm_PB = self._askew(scenario.accelerometer.alignment)
        if setup.accelerometer_position is not None:
            accelerometer.sensorPos_B = setup.accelerometer_position.tolist()

        self._tracker = tracker = starTracker.StarTracker()
        tracker.PMatrix = (scenario.star_tracker.noise * self._noisy * np.eye(3)).tolist()
        tracker.setAMatrix(np.zeros((3, 3)).tolist())
        tracker.dcm_CB = self._askew(scenario.star_tracker.bias)
        self._modules = gyro, accelerometer, tracker
        for module in self._modules:
            module.RNGSeed = int(self._random.integers(1, 2**31))
            module.scStateInMsg.subscribeTo(self._state)
            module.Reset(0)
        self._readers = [module.sensorOutMsg.addSubscriber() for module in self._modules]

    def measure(self, state: Any, now: int) -> tuple[Array, Array, list[float]]:
        """Return the accelerometer's and the gyro's sums since the last call, and the star tracker's quaternion.

        A spacecraft sums its Δv component by component in body axes, but the IMU takes that sum for a vector, and
        would report a false push whenever the body turns after a burn. So it is given the vector.
        """
        axes, summed = _matrix(quaternion_of(state.sigma_BN)), np.array(state.TotalAccumDV_BN_B)
        self._inertial += axes @ (summed - self._summed)
        self._summed, state.TotalAccumDV_BN_B = summed, (self._inertial @ axes).tolist()
        self._state.write(state, now)
        for module in self._modules:
            module.UpdateState(now)
        gyro, accelerometer, tracker = (reader() for reader in self._readers)
        return np.array(accelerometer.DVFramePlatform), np.array(gyro.DRFramePlatform), tracker.qInrtl2Case

    def _draw(self, sigma: float) -> Array:
        return sigma * self._noisy * self._random.standard_normal(3)

    def _askew(self, sigma: float) -> Any:
        return Rotation.from_rotvec(self._draw(sigma)).as_matrix().tolist()


def quaternion_of(mrp: list[float]) -> list[float]:
    """Return the quaternion, w first, of Basilisk's modified Rodrigues parameters."""
    x, y, z = mrp
    scale = 2 / (1 + x * x + y * y + z * z)
    return [scale - 1, scale * x, scale * y, scale * z]


def _matrix(quaternion: list[float]) -> Array:
    w, x, y, z = quaternion
    half: Array = np.array(
        [
            [0.5 - y * y - z * z, x * y - w * z, x * z + w * y],
            [x * y + w * z, 0.5 - x * x - z * z, y * z - w * x],
            [x * z - w * y, y * z + w * x, 0.5 - x * x - y * y],
        ]
    )
    return half + half
