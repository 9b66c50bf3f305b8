"""The navigation filter: a Kalman filter whose gains were worked out on the ground.

Along the line of sight it weighs range and range rate; across it, the two angles. The gains depend on the
sensor, the range and how long the filter has been listening. The table holds them as a ladder for each band of
ranges: every measurement climbs it, toward a longer memory, and thrust knocks it back down.

A measurement outside its gate is dropped. If they keep being dropped it is the estimate that is wrong, and the
filter starts again from the foot of the ladder. It does the same when the docking sensor takes over.
"""

from array import array

from flight.compat import const
from flight.fixed import (
    EXCESS_BITS,
    LIMIT,
    VX,
    X,
    Y,
    Z,
    along,
    clamp,
    cosine,
    excess_square,
    scale,
    sine,
    times,
    zeros,
)
from flight.frame import (
    AZIMUTH,
    DOCKING_SENSOR,
    DOCKING_VALID,
    ELEVATION,
    RADAR,
    RADAR_VALID,
    RANGE,
    RANGE_RATE,
    VALID,
)
from flight.layout import (
    BAND_ANGLE_GATE,
    BAND_ANGLE_SPREAD,
    BAND_COUNT,
    BAND_LATENCY,
    BAND_RANGE_GATE,
    BAND_RANGE_SPREAD,
    BAND_RATE_GATE,
    BAND_RATE_SPREAD,
    BAND_READY,
    BAND_TOP,
    BAND_WORDS,
    DOCKING_BAND,
    RATE,
    ROW_ANGLE_TO_POSITION,
    ROW_ANGLE_TO_VELOCITY,
    ROW_DWELL,
    ROW_RANGE_TO_POSITION,
    ROW_RANGE_TO_VELOCITY,
    ROW_RATE_TO_POSITION,
    ROW_RATE_TO_VELOCITY,
    ROW_SPEED_DOUBT,
    ROW_WIDEN,
    ROW_WORDS,
    RUNGS,
    THRUST_DOUBT,
)
from flight.navigation.motion import Motion
from flight.table import Table

_NO_SENSOR = const(0)
_YOUNG = const(3)  # below this rung the estimate may rest on an outlier
_YOUNG_PATIENCE = const(2)  # rejections in a row before starting again
_PATIENCE = const(15)
_HAND_BACK_SECONDS = const(3)  # without the docking sensor, before the radar is used again


class Filter:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.words = table.words
        self.motion = Motion(table)
        self.state = self.motion.state
        self.ready = False  # whether guidance may act on `state`
        self.blind = 0  # steps since a measurement was believed
        self.range = LIMIT  # to the target, mm, at that measurement
        self.closing_speed = 0  # µm/s, likewise
        self.speed_doubt = 0  # µm/s, one sigma
        self.sensor = _NO_SENSOR
        self.band = 0
        self.rung = 0
        self.dwell = 0
        self.rejections = 0
        self.thrust_doubt = 0
        self.sight = zeros(3)  # unit vector toward the target, as measured
        self.seen = zeros(3)  # where the estimate puts the target when the sensor looked
        self.angle_error = zeros(3)  # mm across the line of sight
        self.range_error = 0
        self.rate_error = 0

    def row(self) -> int:
        """The number of the table row in use."""
        return self.band * RUNGS + self.rung

    def forget(self) -> None:
        """Drop the estimate, after too long without a frame."""
        self.sensor = _NO_SENSOR
        self.ready = False
        self.blind = 0
        self.range = LIMIT

    def assume(self, at: int) -> None:
        """With nothing measured, adopt the six words of the table at `at`."""
        for index in range(6):
            self.state[index] = self.words[at + index]
        self.sensor = RADAR
        self.rung = _YOUNG
        self.ready = True

    def predict(self, now: int, steps: int, thrust: "array[int]") -> None:
        """Carry the estimate forward. Thrust is never measured exactly, so it shortens the memory."""
        self.blind = min(self.blind + steps, LIMIT)
        if self.sensor == _NO_SENSOR:
            return
        self.motion.advance(now, steps, thrust)
        pushed = abs(thrust[X]) + abs(thrust[Y]) + abs(thrust[Z])
        if pushed:
            self.thrust_doubt = min(self.thrust_doubt + abs(times(pushed, self.words[THRUST_DOUBT])), LIMIT)
            if self.thrust_doubt > self.speed_doubt and self.rung > _YOUNG:
                self.thrust_doubt -= self.speed_doubt
                self._stand_on(self.rung - 1)

    def correct(self, sensors: "array[int]") -> None:
        """Weigh this frame's measurement, if it has one."""
        sensor = self._choose_sensor(sensors[VALID])
        if sensor == _NO_SENSOR or sensors[sensor + RANGE] < 0:
            return
        level = cosine(sensors[sensor + ELEVATION])
        self.sight[X] = times(level, sine(sensors[sensor + AZIMUTH]))
        self.sight[Y] = times(level, cosine(sensors[sensor + AZIMUTH]))
        self.sight[Z] = sine(sensors[sensor + ELEVATION])
        if self.sensor == _NO_SENSOR or (sensor == DOCKING_SENSOR and self.sensor == RADAR):
            self._start(sensors, sensor)
            return
        if sensor != self.sensor:
            self.sensor = sensor
            self._find_band(sensors[sensor + RANGE])
        if self._compare(sensors):
            self._blend()
            self._climb()
            return
        self.rejections += 1
        if self.rejections >= (_YOUNG_PATIENCE if self.rung < _YOUNG else _PATIENCE):
            self._start(sensors, sensor)

    def _choose_sensor(self, valid: int) -> int:
        if valid & DOCKING_VALID:
            return DOCKING_SENSOR
        waiting = self.sensor == DOCKING_SENSOR and self.blind < _HAND_BACK_SECONDS * self.words[RATE]
        return RADAR if valid & RADAR_VALID and not waiting else _NO_SENSOR

    def _start(self, sensors: "array[int]", sensor: int) -> None:
        """Take the position from this measurement and keep the velocity, at the foot of the ladder."""
        self.sensor = sensor
        self.ready = False
        self.rejections = 0
        self._find_band(sensors[sensor + RANGE])
        self._stand_on(0)
        latency = self.words[self.table.bands + self.band * BAND_WORDS + BAND_LATENCY]
        for axis in range(3):
            late = scale(self.state[VX + axis], latency)
            self.state[axis] = clamp(late - times(sensors[sensor + RANGE], self.sight[axis]), LIMIT)

    def _compare(self, sensors: "array[int]") -> bool:
        """Work out what the measurement says is wrong with the estimate. Return whether that is credible."""
        words = self.words
        state = self.state
        sight = self.sight
        seen = self.seen
        band = self.table.bands + self.band * BAND_WORDS
        for axis in range(3):
            seen[axis] = clamp(scale(state[VX + axis], words[band + BAND_LATENCY]) - state[axis], LIMIT)
        distance = along(seen, X, sight)
        closing_speed = along(state, VX, sight)
        # The sight vector is a unit vector only to 1e-4. Left in, that would be metres of false angle error.
        overshoot = times(distance, excess_square(sight)) >> EXCESS_BITS
        self.range_error = distance - (overshoot >> 1) - sensors[self.sensor + RANGE]
        self.rate_error = -sensors[RANGE_RATE] - closing_speed if self.sensor == RADAR else 0
        across = 0
        speed = 0
        for axis in range(3):
            self.angle_error[axis] = seen[axis] - times(distance - overshoot, sight[axis])
            across = max(across, abs(self.angle_error[axis]))
            speed = max(speed, abs(state[VX + axis]))
        if (
            abs(self.range_error) > self._gate(band + BAND_RANGE_GATE, band + BAND_RANGE_SPREAD, distance)
            or across > self._gate(band + BAND_ANGLE_GATE, band + BAND_ANGLE_SPREAD, distance)
            or abs(self.rate_error) > self._gate(band + BAND_RATE_GATE, band + BAND_RATE_SPREAD, speed)
        ):
            return False
        self.range = abs(distance)
        self.closing_speed = closing_speed
        return True

    def _gate(self, floor: int, spread: int, size: int) -> int:
        words = self.words
        widen = words[self.table.rows + self.row() * ROW_WORDS + ROW_WIDEN]
        return scale(words[floor] + times(abs(size), words[spread]), widen)

    def _blend(self) -> None:
        words = self.words
        row = self.table.rows + self.row() * ROW_WORDS
        nearer = scale(self.range_error, words[row + ROW_RANGE_TO_POSITION])
        faster = scale(self.range_error, words[row + ROW_RANGE_TO_VELOCITY])
        if self.rate_error:
            nearer += scale(self.rate_error, words[row + ROW_RATE_TO_POSITION])
            faster += scale(self.rate_error, words[row + ROW_RATE_TO_VELOCITY])
        for axis in range(3):
            error = self.angle_error[axis]
            toward = self.sight[axis]
            self.motion.move(axis, scale(error, words[row + ROW_ANGLE_TO_POSITION]) + times(nearer, toward))
            change = scale(error, words[row + ROW_ANGLE_TO_VELOCITY]) + times(faster, toward)
            self.state[VX + axis] = clamp(self.state[VX + axis] + change, LIMIT)

    def _climb(self) -> None:
        self.rejections = 0
        self.dwell -= 1
        if self.dwell <= 0:
            self.thrust_doubt >>= 1
            self._find_band(self.range)
            self._stand_on(min(self.rung + 1, RUNGS - 1))
        if self.rung >= _YOUNG:
            self.blind = 0
            if self.rung >= self.words[self.table.bands + self.band * BAND_WORDS + BAND_READY]:
                self.ready = True

    def _stand_on(self, rung: int) -> None:
        self.rung = rung
        row = self.table.rows + self.row() * ROW_WORDS
        self.dwell = self.words[row + ROW_DWELL]
        self.speed_doubt = self.words[row + ROW_SPEED_DOUBT]

    def _find_band(self, distance: int) -> None:
        words = self.words
        first = 0 if self.sensor == RADAR else words[DOCKING_BAND]
        end = words[DOCKING_BAND] if self.sensor == RADAR else words[BAND_COUNT]
        for band in range(first, end):
            self.band = band
            if distance <= words[self.table.bands + band * BAND_WORDS + BAND_TOP]:
                break
