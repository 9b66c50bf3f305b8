"""From what a sensor reads where it is bolted on, to what it would read at the centre of mass, in the local frame.

Positions count from where the centre of mass is when docked. So the translation laws see a point that arrives at
zero, as they do without attitude.
"""

from array import array

from flight.attitude.estimator import Estimator
from flight.attitude.rotation import TO_RADIANS, cross_into, swing_into, to_local_into
from flight.compat import const
from flight.fixed import LIMIT, ONE, X, Y, Z, along, clamp, direction_into, times, zeros
from flight.layout import (
    CHASER_PORT,
    DOCKED_PORT,
    METER_MOUNT,
    MOUNT_LATENCY,
    MOUNT_ORIGIN,
    MOUNT_POSITION,
    MOUNT_WORDS,
    MOUNTS,
    RANGING,
    RATE,
    RIGID_BODY,
    SENSOR_WORDS,
)
from flight.table import Table

_SLOW = const(4000)  # µrad/s: below this, what the turning adds is under half of any sensor's noise


class Mounts:
    def __init__(self, table: Table, estimator: Estimator) -> None:
        self.words = table.words
        self.first = table.starts[MOUNTS]
        self.first_sensor = table.starts[RANGING]
        self.port = table.words[table.starts[RIGID_BODY] + CHASER_PORT]
        self.docked = table.starts[RIGID_BODY] + DOCKED_PORT
        self.meter = table.starts[RIGID_BODY] + METER_MOUNT
        self.estimator = estimator
        self.vector = zeros(3)
        self.small_turn = zeros(3)  # Q15 radians
        self.swing = zeros(3)

    def centripetal_into(self, change: "array[int]") -> None:
        """Write ω × (ω × r) over a step: what the accelerometer feels of a steady spin."""
        spin = self.estimator.spin
        if abs(spin[X]) + abs(spin[Y]) + abs(spin[Z]) < _SLOW:
            change[X] = change[Y] = change[Z] = 0
            return
        swing_into(change, spin, self.words, self.meter)
        for axis in range(3):
            self.small_turn[axis] = clamp(times(-spin[axis], TO_RADIANS) // self.words[RATE], ONE)
        cross_into(change, change, self.small_turn, 0)

    def remove_tangential(self, change: "array[int]") -> None:
        """Take Δω × r off the accelerometer's `change`."""
        swing_into(self.swing, self.estimator.spin_change, self.words, self.meter)
        for axis in range(3):
            change[axis] = clamp(change[axis] - self.swing[axis], LIMIT)

    def range_rate(self, sensor: int, sight_sensor: "array[int]", rate: int) -> int:
        """Return that sensor's range `rate` less its own swing about the centre of mass."""
        if not self._slewing():
            return rate
        swing_into(self.swing, self.estimator.rate, self.words, self._mount(sensor) + MOUNT_POSITION)
        self._sight_body(sight_sensor)
        return clamp(rate + along(self.swing, X, self.vector), LIMIT)

    def relocate(self, sensor: int, sight: "array[int]", distance: int) -> int:
        """Turn that sensor's `sight` into the local frame and move its origin. Return the range from there."""
        words = self.words
        mount = self._mount(sensor)
        vector = self.vector
        self._sight_body(sight)
        for axis in range(3):
            vector[axis] = clamp(times(distance, vector[axis]) + words[mount + MOUNT_POSITION + axis], LIMIT)
        if self._slewing():  # the body has turned since the sensor looked
            for axis in range(3):
                turned = times(self.estimator.rate[axis], words[mount + MOUNT_LATENCY])
                self.small_turn[axis] = clamp(times(turned, TO_RADIANS), ONE)
            cross_into(self.swing, vector, self.small_turn, 0)
            for axis in range(3):
                vector[axis] = clamp(vector[axis] + self.swing[axis], LIMIT)
        to_local_into(vector, self.estimator.attitude.matrix, vector)
        for axis in range(3):
            vector[axis] = clamp(vector[axis] - words[mount + MOUNT_ORIGIN + axis], LIMIT)
        return direction_into(sight, vector)

    def follow_jump(self, state: "array[int]") -> None:
        """Turn an estimate about the target by the attitude's correction, since it was made with the same error."""
        vector = self.vector
        to_local_into(self.small_turn, self.estimator.attitude.matrix, self.estimator.jump)
        for axis in range(3):
            self.small_turn[axis] = clamp(times(self.small_turn[axis], TO_RADIANS), ONE)
        for first in range(0, 6, 3):
            for axis in range(3):
                vector[axis] = clamp(state[first + axis] - (0 if first else self.words[self.docked + axis]), LIMIT)
            cross_into(vector, vector, self.small_turn, 0)
            for axis in range(3):
                state[first + axis] = clamp(state[first + axis] - vector[axis], LIMIT)

    def behind_port(self, sensor: int) -> int:
        """Return how much farther that sensor is than the port, from a target straight ahead."""
        return self.port - self.words[self._mount(sensor) + MOUNT_POSITION]

    def _slewing(self) -> bool:
        rate = self.estimator.rate
        return abs(rate[X]) + abs(rate[Y]) + abs(rate[Z]) >= _SLOW

    def _mount(self, sensor: int) -> int:
        return self.first + (sensor - self.first_sensor) // SENSOR_WORDS * MOUNT_WORDS

    def _sight_body(self, sight_sensor: "array[int]") -> None:
        """A sensor's axes are those of the local frame when the vehicle faces along the V-bar, with z down."""
        self.vector[X] = sight_sensor[Y]
        self.vector[Y] = -sight_sensor[Z]
        self.vector[Z] = -sight_sensor[X]
