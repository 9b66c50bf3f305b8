"""The guard's own estimate, and its check of the sensors. Positions are mm and speeds µm/s, in the local frame.

The estimate is carried by the accelerometer and the equations of motion. One sensor pulls it, by a straight-line fit
over a memory of 80 s: slowly enough that a reading which moves as the vehicle does not is left standing apart.

    one reading far off            withheld from the filter; the sensor is dropped if that goes on (step, garbage)
    readings off to one side       dropped (drift, wrong scale)
    a channel that stands still    dropped (frozen)
    one angle far quieter          dropped (so low a gain that a drift to that side would go unseen)
    creeping away from the radar   dropped (slow drift), unless it was the radar that jumped

It takes up the sensor that the filter has settled on only if the two agree within what honest biases allow.
"""

from array import array

from flight.compat import const
from flight.features import WITH_TURNED_PORT
from flight.fixed import (
    LIMIT,
    ONE,
    TURN,
    VX,
    VY,
    VZ,
    X,
    Y,
    Z,
    along,
    clamp,
    copy_words,
    direction_into,
    ratio,
    scale,
    square_root,
    times,
    zeros,
)
from flight.frame import AZIMUTH, ELEVATION, RANGE, RANGE_RATE_CHANNEL, VALID
from flight.layout import (
    CYCLE_START,
    CYCLE_STEPS,
    EVENTS,
    GUARD,
    GUARD_NEEDED,
    GUARD_START,
    GUARD_START_MARGIN,
    RANGING,
    RATE,
    SENSOR_AT,
    SENSOR_CHANNELS,
    SENSOR_VALID,
    SENSOR_WORDS,
    THRUST_SIGMA,
    TRUST,
    TRUST_LATENCY,
    TRUST_MARGIN,
    TRUST_NOISE,
    TRUST_REPEATS,
    TRUST_SETTLE,
    TRUST_SPREAD,
)
from flight.navigation.filter import Filter
from flight.navigation.motion import Motion
from flight.navigation.sight import NO_SENSOR, Readings
from flight.port import PortFrame
from flight.table import Table

# Limits count the design's sigmas. Each leaves five real sigmas to a sensor three times as noisy.
_FAR_OFF = const(16)  # one reading
_TO_ONE_SIDE = const(3)  # the mean of the last 16
_CLIP = const(6)  # no reading pulls harder than this
_STRIKES = const(15)  # readings far off, less those that are not; the filter starts again after as many
_LOPSIDED = const(47000)  # 2^16 (1 - 4 atan(k) / π), for an angle with k = 0.22 of the other's noise
MEMORY_SECONDS = const(80)  # an acceleration of 20 µm/s² that the model lacks then leaves 2 cm
_SILENT_SECONDS = const(4)  # after this a sensor must be taken up afresh
LONGEST_CARRY_SECONDS = const(90)  # without a frame, over which the estimate is carried
START_SECONDS = const(64)  # over which the margin of the planned start stands for one of speed
_SETTLED_SPEED = const(300000)  # five sigma of a filter that has just settled on a sensor three times as noisy
_CLOSE = const(300000)
_LAST_METRES = const(30000)  # in which a filter that loses its estimate has no time to find it again
_TOO_NEAR = const(20000)  # for the radar, whose honest bias is as large
_RATE_LEVER = const(32)  # µm/s of range rate that count as a mm of range: its drift in 31 s
_BIAS_SHARE = const(25)  # honest angle biases put a position off by less than the range over this
_WITNESS_COUNT = const(128)  # radar ranges whose mean is its bias
_LAG = const(224)  # steps, of the slow mean of those behind the fast one
_WILD_RATE = const(1000000)  # µm/s; an outlier counts for no more


class Guard:
    def __init__(self, table: Table, readings: Readings) -> None:
        words = self.words = table.words
        self.readings = readings
        self.on = table.counts[GUARD] > 0
        self.at = table.starts[GUARD]
        self.to_trust = table.starts[TRUST] - table.starts[RANGING]
        self.witness = table.starts[RANGING] + (table.counts[RANGING] - 1) * SENSOR_WORDS  # the least trusted sensor
        self.motion = Motion(table)
        self.state = self.motion.state
        if WITH_TURNED_PORT:
            self.port = PortFrame(table, self.state)
        self.margin = LIMIT  # how wrong the position may be
        if self.on:
            copy_words(self.state, 0, words, self.at + GUARD_START, 6)
            self.margin = words[self.at + GUARD_START_MARGIN]
        self.start_binds = table.counts[EVENTS] > 0  # with no burns and no valve driver, a flight may start anywhere
        self.measured = False  # whether the estimate rests on a sensor at all
        self.sight = zeros(3)
        self.range = direction_into(self.sight, self.state)
        self.dropped = 0  # VALID bits
        self.sensor = NO_SENSOR  # the record of the one that pulls
        self.memory = 1  # steps
        self.slack = 0  # what thrust, never measured exactly, may have added to the innovations
        self.fine_slack = 0  # the same in µm
        self.silent = self.strikes = self.unsettled = self.jitter = 0
        self.innovation = zeros(4)  # x, y, z and range rate
        self.mean = zeros(4)  # sixteen times that of the recent innovations
        self.last = zeros(4)  # each channel's reading
        self.repeats = zeros(4)
        self.stride = zeros(3)  # from the reading before that
        self.lopsided = 0  # 2^16 times the lead of one angle in the share of steps in which it is the rougher
        self.witnessed = self.slow = self.fast = self.witness_bias = 0
        self.parting = 0  # the mean of its range rate, less the estimate's
        self.witness_jumped = False
        self.suspect = 0  # its VALID bit, once it has had a sensor dropped: it may be the liar, so it does not steer

    def advance(self, now: int, steps: int, thrust: "array[int]") -> None:
        """Carry the estimate forward. Its margin doubles every 180 steps, until a sensor resets it."""
        state = self.state
        if steps > 1 and (
            steps > LONGEST_CARRY_SECONDS * self.words[RATE]
            or max(abs(state[VX]), abs(state[VY]), abs(state[VZ])) // self.words[RATE] > LIMIT // steps
        ):  # too long or too far for one stride
            self.margin = LIMIT
        else:
            if self.range < _CLOSE:  # even during the transfer, whose segments are for a chaser far from here
                now = self.words[CYCLE_START] + (now - self.words[CYCLE_START]) % self.words[CYCLE_STEPS]
            self.motion.advance(now, steps, thrust)
            self.margin = min(self.margin + min((self.margin >> 8) + 1, LIMIT // steps) * steps, LIMIT)
        self.silent = min(self.silent + steps, LIMIT)
        if self.silent > _SILENT_SECONDS * self.words[RATE]:
            self.sensor = NO_SENSOR
        self.fine_slack -= self.fine_slack // self.memory
        if thrust[X] or thrust[Y] or thrust[Z]:
            pushed = abs(times(abs(thrust[X]) + abs(thrust[Y]) + abs(thrust[Z]), self.words[THRUST_SIGMA]))
            self.fine_slack = min(self.fine_slack + (min(pushed, 1 << 20) << 7), LIMIT)
        self.slack = self.fine_slack >> 10
        self.range = direction_into(self.sight, self.state)

    def screen(self, sensors: "array[int]") -> None:
        """Check this frame's readings, and clear the VALID bits of those that the filter must not see."""
        words = self.words
        sensor = self.sensor
        if sensor != NO_SENSOR and sensors[VALID] & words[sensor + SENSOR_VALID]:
            self.silent = 0
            if self._check(sensors, sensor):
                self.strikes = max(self.strikes - 1, 0)
            else:
                sensors[VALID] &= ~words[sensor + SENSOR_VALID]
                self.strikes += 1
                if self.strikes >= _STRIKES:
                    self._drop(sensor)
            if self.sensor != self.witness and sensors[VALID] & ~self.dropped & words[self.witness + SENSOR_VALID]:
                self._cross_check(sensors)
        sensors[VALID] &= ~(self.dropped | self.suspect)
        if self.range + self.margin < _TOO_NEAR:  # dead reckoning is better than a sensor that cannot dock
            sensors[VALID] &= words[self.at + GUARD_NEEDED]

    def follow(self, navigation: Filter, valid: int) -> None:
        """Take up the sensor that the filter has settled on, if it is better; drop one that it cannot settle on."""
        words = self.words
        sensor = navigation.sensor
        if sensor == NO_SENSOR or not valid & words[sensor + SENSOR_VALID]:
            return
        self.unsettled = 0 if navigation.ready and not navigation.blind else self.unsettled + 1
        restarted = sensor == self.sensor and not navigation.ready and self.range < _LAST_METRES
        if restarted or self.unsettled > words[sensor + self.to_trust + TRUST_SETTLE]:
            self._drop(sensor)
        if self.unsettled or NO_SENSOR != self.sensor <= sensor:
            return
        if self.margin < LIMIT and (self.measured or self.start_binds):
            apart = min(self.margin + self._honest(sensor), LIMIT)
            for index in range(3 if self.measured else 6):  # a first sensor brings its velocity too
                most = apart if index < VX else _SETTLED_SPEED + min(apart // START_SECONDS, LIMIT >> 10) * 1000
                if abs(navigation.state[index] - self.state[index]) > most:
                    self._drop(sensor)
        if self.dropped & words[sensor + SENSOR_VALID]:
            if self.range < _LAST_METRES:  # the filter has swallowed the lie, and would steer by it
                copy_words(navigation.state, 0, self.state, 0, 6)
                navigation.range = self.range
            return
        self.adopt(navigation.state, 3 if self.measured and self.margin < self.range + ONE else 6)
        self.margin = self._honest(sensor)
        self.measured = True
        self.sensor = sensor
        self.silent = self.strikes = self.witnessed = self.lopsided = 0
        self.memory = (10 + 2 * square_root(self._sigma(sensor))) * words[RATE] // 5  # a fit as good as the filter's
        for channel in range(4):
            self.mean[channel] = self.repeats[channel] = 0

    def adopt(self, state: "array[int]", count: int) -> None:
        """Take a position (3) or a whole state (6) from elsewhere."""
        copy_words(self.state, 0, state, 0, count)
        self.range = direction_into(self.sight, self.state)

    def _check(self, sensors: "array[int]", sensor: int) -> bool:
        """Return whether the reading is credible; if it is, let it pull the estimate."""
        words = self.words
        state = self.state
        innovation = self.innovation
        mean = self.mean
        at = words[sensor + SENSOR_AT]
        trust = sensor + self.to_trust
        channels = words[sensor + SENSOR_CHANNELS]
        sigma = self._sigma(sensor)
        before = innovation[X] + innovation[Y] + innovation[Z]
        readings = self.readings
        readings.look(sensors, sensor)
        if readings.has_rate:
            innovation[RANGE_RATE_CHANNEL] = (readings.range_rate + along(state, VX, readings.sight)) // _RATE_LEVER
        for axis in range(3):
            seen = scale(state[VX + axis], words[trust + TRUST_LATENCY]) - state[axis]
            innovation[axis] = clamp(seen - times(readings.range, readings.sight[axis]), LIMIT >> 1)
        for channel in range(channels):
            if abs(innovation[channel]) > _FAR_OFF * sigma + self.slack:
                return False
        self.jitter += min(abs(innovation[X] + innovation[Y] + innovation[Z] - before), sigma) - (self.jitter >> 4)
        memory = self.memory = min(self.memory + 1, MEMORY_SECONDS * words[RATE])
        to_position = ratio(4, memory)
        to_velocity = ratio(3 * words[RATE], 2 * memory)
        strongest = _CLIP * sigma + self.slack
        most_mean = _TO_ONE_SIDE * sigma + self.slack
        rougher = self._roughness(sensors, at, AZIMUTH) - self._roughness(sensors, at, ELEVATION)
        self.lopsided += 512 * clamp(rougher, 1) - (self.lopsided >> 7)
        if abs(self.lopsided) > _LOPSIDED and self.jitter > 6 * sigma:
            self._drop(sensor)
        for channel in range(channels):
            pull = clamp(innovation[channel], strongest)
            mean[channel] += pull - (mean[channel] >> 4)
            word = sensors[at + channel]
            repeats = self.repeats[channel] = self.repeats[channel] + 1 if word == self.last[channel] else 0
            self.last[channel] = word
            frozen = repeats >= words[trust + TRUST_REPEATS] and self._should_vary(channel, sigma)
            if frozen or abs(mean[channel]) >> 4 > most_mean:
                self._drop(sensor)
            elif channel < 3:
                micrometres = clamp(times(pull << 4, to_position), LIMIT >> 6) * 62
                self.motion.move(channel, micrometres)
                state[VX + channel] = clamp(state[VX + channel] + times(micrometres, to_velocity), LIMIT)
        self.margin = self._honest(sensor)
        return True

    def _roughness(self, sensors: "array[int]", at: int, channel: int) -> int:
        """Return the size of an angle's second difference, which is noise: a steady turn leaves none."""
        before = self.stride[channel]
        stride = self.stride[channel] = (sensors[at + channel] - self.last[channel]) & (TURN - 1)
        return abs(((stride - before + (TURN >> 1)) & (TURN - 1)) - (TURN >> 1))

    def _should_vary(self, channel: int, sigma: int) -> bool:
        """Whether a channel that repeats cannot be right: the others are noisy, or the range has moved on."""
        return self.jitter > 6 * sigma or (channel == RANGE and abs(self.readings.range - self.range) > sigma >> 1)

    def _cross_check(self, sensors: "array[int]") -> None:
        """Compare the radar's range with the estimate, as a fast and a slow mean. Its own bias is measured first.

        A fast drift of the other sensor parts the two means as a jump would, but the radar's range rate bears it out.
        """
        trust = self.witness + self.to_trust
        margin = min(self.words[trust + TRUST_MARGIN], LIMIT >> 4)
        apart = clamp(self.readings.range_by(sensors, self.witness) - self.range, 2 * margin)
        count = self.witnessed = min(self.witnessed + 1, 2 * _WITNESS_COUNT)
        self.fast += (apart - self.fast) // min(count, _WITNESS_COUNT >> 2)
        self.slow += (apart - self.slow) // count
        rate = sensors[self.words[self.witness + SENSOR_AT] + RANGE_RATE_CHANNEL] - along(self.state, VX, self.sight)
        self.parting += (clamp(rate, _WILD_RATE) - self.parting) // min(count, _WITNESS_COUNT)
        self.witness_jumped = count > 1 and (self.witness_jumped or abs(self.fast - self.slow) > margin >> 2)
        if count == _WITNESS_COUNT:
            self.witness_bias = self.slow
        if count >= _WITNESS_COUNT and (
            abs(self.slow) > margin or abs(self.slow - self.witness_bias) > margin * 3 >> 3
        ):
            self.suspect = self.words[self.witness + SENSOR_VALID]
            parted = (self.parting if self.fast > self.slow else -self.parting) // 1000 * _LAG // self.words[RATE]
            borne_out = 2 * parted > max(abs(self.fast - self.slow), margin >> 3)
            self._drop(self.witness if self.witness_jumped and not borne_out else self.sensor)

    def _sigma(self, sensor: int) -> int:
        trust = sensor + self.to_trust
        return min(
            self.words[trust + TRUST_NOISE] + abs(times(self.range, self.words[trust + TRUST_SPREAD])), LIMIT >> 8
        )

    def _honest(self, sensor: int) -> int:
        return min(self.words[sensor + self.to_trust + TRUST_MARGIN] + self.range // _BIAS_SHARE, LIMIT - 1)

    def _drop(self, sensor: int) -> None:
        self.unsettled = 0
        if sensor != NO_SENSOR:
            self.dropped |= self.words[sensor + SENSOR_VALID]
        if sensor == self.sensor:
            self.sensor = NO_SENSOR
