"""The navigation filter: a Kalman filter with a gain schedule that was worked out on the ground.

Along the line of sight it weighs range and range rate; across it, the two angles. The gains depend on the sensor,
the range and how long the filter has been listening. Each band of ranges has a schedule of LEVELS rows: measurements
raise the level, toward a longer memory, and thrust lowers it again.

A measurement whose innovation is beyond its limit is dropped. If they keep being dropped it is the estimate that is
wrong, and the filter starts again from level zero. It does the same when a sensor of higher priority takes over.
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
    excess_square,
    scale,
    times,
    zeros,
)
from flight.frame import VALID
from flight.layout import (
    BAND_ANGLE_LIMIT,
    BAND_ANGLE_SPREAD,
    BAND_LATENCY,
    BAND_RANGE_LIMIT,
    BAND_RANGE_SPREAD,
    BAND_RATE_LIMIT,
    BAND_RATE_SPREAD,
    BAND_READY,
    BAND_TOP,
    BAND_WORDS,
    BANDS,
    LEVELS,
    RANGING,
    RATE,
    ROW_ANGLE_TO_POSITION,
    ROW_ANGLE_TO_VELOCITY,
    ROW_DWELL,
    ROW_RANGE_TO_POSITION,
    ROW_RANGE_TO_VELOCITY,
    ROW_RATE_TO_POSITION,
    ROW_RATE_TO_VELOCITY,
    ROW_SPEED_SIGMA,
    ROW_WIDEN,
    ROW_WORDS,
    ROWS,
    SENSOR_BANDS,
    SENSOR_FIRST_BAND,
    SENSOR_PRIORITY,
    SENSOR_VALID,
    SENSOR_WORDS,
    THRUST_SIGMA,
)
from flight.navigation.motion import Motion
from flight.navigation.sight import NO_SENSOR, Readings
from flight.table import Table

SETTLED_LEVEL = const(3)  # below this level the estimate may rest on an outlier
_EARLY_PATIENCE = const(2)  # rejections in a row before starting again, below that level
_PATIENCE = const(15)  # and above it: at 5 % outliers, once in 10^19 steps
HAND_BACK_SECONDS = const(3)  # without a sensor, before one of lower priority is used again


class Filter:
    def __init__(self, table: Table, readings: Readings) -> None:
        self.words = table.words
        self.readings = readings
        self.first_sensor = table.starts[RANGING]
        self.sensor_count = table.counts[RANGING]
        self.bands = table.starts[BANDS]
        self.rows = table.starts[ROWS]
        self.motion = Motion(table)
        self.state = self.motion.state
        self.ready = False  # whether guidance may act on `state`
        self.blind = 0  # steps since a measurement was believed
        self.range = LIMIT  # to the target, mm, at that measurement
        self.closing_speed = 0  # µm/s, likewise
        self.speed_sigma = 0  # µm/s, one sigma
        self.sensor = NO_SENSOR  # where the record of the one in use stands
        self.band = 0
        self.level = 0
        self.dwell = 0
        self.rejections = 0
        self.thrust_sigma = 0
        self.seen = zeros(3)  # where the estimate puts the target when the sensor looked
        self.angle_innovation = zeros(3)  # mm across the line of sight
        self.range_innovation = 0  # mm
        self.rate_innovation = 0  # µm/s

    def row(self) -> int:
        """The number of the table row in use."""
        return self.band * LEVELS + self.level

    def forget(self) -> None:
        """Drop the estimate, after too long without a frame."""
        self.sensor = NO_SENSOR
        self.ready = False
        self.blind = 0
        self.range = LIMIT

    def assume(self, at: int) -> None:
        """With nothing measured, adopt the six words of the table at `at`."""
        for index in range(6):
            self.state[index] = self.words[at + index]
        self.sensor = self.first_sensor + (self.sensor_count - 1) * SENSOR_WORDS
        self.level = SETTLED_LEVEL
        self.ready = True

    def predict(self, now: int, steps: int, thrust: "array[int]") -> None:
        """Carry the estimate forward. Thrust is never measured exactly, so it shortens the memory."""
        self.blind = min(self.blind + steps, LIMIT)
        if self.sensor == NO_SENSOR:
            return
        self.motion.advance(now, steps, thrust)
        pushed = abs(thrust[X]) + abs(thrust[Y]) + abs(thrust[Z])
        if pushed:
            self.thrust_sigma = min(self.thrust_sigma + abs(times(pushed, self.words[THRUST_SIGMA])), LIMIT)
            if self.thrust_sigma > self.speed_sigma and self.level > SETTLED_LEVEL:
                self.thrust_sigma -= self.speed_sigma
                self._set_level(self.level - 1)

    def correct(self, sensors: "array[int]") -> None:
        """Weigh this frame's measurement, if it has one."""
        words = self.words
        sensor = self._choose_sensor(sensors[VALID])
        if sensor == NO_SENSOR:
            return
        self.readings.look(sensors, sensor)
        distance = self.readings.range
        if distance < 0:
            return
        if sensor != self.sensor:
            if self.sensor == NO_SENSOR or words[sensor + SENSOR_PRIORITY] > words[self.sensor + SENSOR_PRIORITY]:
                self._start(sensor, distance)
                return
            self.sensor = sensor
            self._find_band(distance)
        if self._innovate():
            self._update()
            self._advance_schedule()
            return
        self.rejections += 1
        if self.rejections >= (_EARLY_PATIENCE if self.level < SETTLED_LEVEL else _PATIENCE):
            self._start(sensor, distance)

    def _choose_sensor(self, valid: int) -> int:
        """Return the record of the most trusted sensor that has the target."""
        words = self.words
        sensor = self.first_sensor
        for _ in range(self.sensor_count):
            if valid & words[sensor + SENSOR_VALID]:
                if self.sensor == NO_SENSOR or words[sensor + SENSOR_PRIORITY] >= words[self.sensor + SENSOR_PRIORITY]:
                    return sensor
                return sensor if self.blind >= HAND_BACK_SECONDS * words[RATE] else NO_SENSOR
            sensor += SENSOR_WORDS
        return NO_SENSOR

    def _start(self, sensor: int, distance: int) -> None:
        """Take the position from this measurement and keep the velocity, at level zero."""
        self.sensor = sensor
        self.ready = False
        self.rejections = 0
        self._find_band(distance)
        self._set_level(0)
        latency = self.words[self.bands + self.band * BAND_WORDS + BAND_LATENCY]
        for axis in range(3):
            late = scale(self.state[VX + axis], latency)
            self.state[axis] = clamp(late - times(distance, self.readings.sight[axis]), LIMIT)

    def _innovate(self) -> bool:
        """Find the innovations of the reading. Return whether they are credible."""
        words = self.words
        state = self.state
        readings = self.readings
        sight = readings.sight
        seen = self.seen
        band = self.bands + self.band * BAND_WORDS
        for axis in range(3):
            seen[axis] = clamp(scale(state[VX + axis], words[band + BAND_LATENCY]) - state[axis], LIMIT)
        distance = along(seen, X, sight)
        closing_speed = along(state, VX, sight)
        # The sight vector is a unit vector only to 1e-4. Left in, that would be metres of false innovation.
        overshoot = times(distance, excess_square(sight)) >> EXCESS_BITS
        self.range_innovation = distance - (overshoot >> 1) - readings.range
        self.rate_innovation = -readings.range_rate - closing_speed if readings.has_rate else 0
        across = 0
        speed = 0
        for axis in range(3):
            self.angle_innovation[axis] = seen[axis] - times(distance - overshoot, sight[axis])
            across = max(across, abs(self.angle_innovation[axis]))
            speed = max(speed, abs(state[VX + axis]))
        if (
            abs(self.range_innovation) > self._limit(band + BAND_RANGE_LIMIT, band + BAND_RANGE_SPREAD, distance)
            or across > self._limit(band + BAND_ANGLE_LIMIT, band + BAND_ANGLE_SPREAD, distance)
            or abs(self.rate_innovation) > self._limit(band + BAND_RATE_LIMIT, band + BAND_RATE_SPREAD, speed)
        ):
            return False
        self.range = abs(distance)
        self.closing_speed = closing_speed
        return True

    def _limit(self, floor: int, spread: int, size: int) -> int:
        words = self.words
        widen = words[self.rows + self.row() * ROW_WORDS + ROW_WIDEN]
        return scale(words[floor] + times(abs(size), words[spread]), widen)

    def _update(self) -> None:
        """The measurement update."""
        words = self.words
        row = self.rows + self.row() * ROW_WORDS
        nearer = scale(self.range_innovation, words[row + ROW_RANGE_TO_POSITION])
        faster = scale(self.range_innovation, words[row + ROW_RANGE_TO_VELOCITY])
        if self.rate_innovation:
            nearer += scale(self.rate_innovation, words[row + ROW_RATE_TO_POSITION])
            faster += scale(self.rate_innovation, words[row + ROW_RATE_TO_VELOCITY])
        for axis in range(3):
            error = self.angle_innovation[axis]
            toward = self.readings.sight[axis]
            self.motion.move(axis, scale(error, words[row + ROW_ANGLE_TO_POSITION]) + times(nearer, toward))
            change = scale(error, words[row + ROW_ANGLE_TO_VELOCITY]) + times(faster, toward)
            self.state[VX + axis] = clamp(self.state[VX + axis] + change, LIMIT)

    def _advance_schedule(self) -> None:
        self.rejections = 0
        self.dwell -= 1
        if self.dwell <= 0:
            self.thrust_sigma >>= 1
            self._find_band(self.range)
            self._set_level(min(self.level + 1, LEVELS - 1))
        if self.level >= SETTLED_LEVEL:
            self.blind = 0
            if self.level >= self.words[self.bands + self.band * BAND_WORDS + BAND_READY]:
                self.ready = True

    def _set_level(self, level: int) -> None:
        self.level = level
        row = self.rows + self.row() * ROW_WORDS
        self.dwell = self.words[row + ROW_DWELL]
        self.speed_sigma = self.words[row + ROW_SPEED_SIGMA]

    def _find_band(self, distance: int) -> None:
        words = self.words
        first = words[self.sensor + SENSOR_FIRST_BAND]
        for band in range(first, first + words[self.sensor + SENSOR_BANDS]):
            self.band = band
            if distance <= words[self.bands + band * BAND_WORDS + BAND_TOP]:
                break
