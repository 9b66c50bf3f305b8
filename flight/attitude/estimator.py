"""Attitude, rate and gyro bias: a multiplicative filter with steady gains, which the ground works out.

The gyro carries the attitude and the star tracker corrects it. `margin` bounds the error that an honest gyro can
have left since the last fix. Each sensor is the other's check, and the jets' model has the casting vote:

    the tracker is silent, or repeats itself    go on by the gyro, while the margin allows
    it jumps, and then stays as far off         drop it, and go on likewise
    the gyro shows a change that no jet made    drop it, and escape on the tracker and the jets' model
    the two drift apart, with no such change    nobody can tell which is right: escape while the error is small
"""

from array import array

from flight.alarms import ATTITUDE_IN_DOUBT, GYRO_DROPPED, TRACKER_DROPPED
from flight.attitude.frame_rate import FrameRate
from flight.attitude.response import TURN_AT, Response
from flight.attitude.rotation import TO_RADIANS, Attitude, cross_into
from flight.compat import const
from flight.fixed import LIMIT, ONE, X, Y, Z, clamp, copy_words, ratio, scale, times, zeros
from flight.frame import GYRO, GYRO_FITTED, STAR_TRACKER, TRACKER_VALID, VALID
from flight.layout import (
    GYRO_BIAS_GAIN,
    GYRO_DRIFT,
    GYRO_FLOOR,
    GYRO_JOLT,
    GYRO_MOST_BIAS,
    MOST_MARGIN,
    RATE,
    RIGID_BODY,
    START_ATTITUDE,
    START_MARGIN,
    START_RATE,
    TILT_LIMIT,
    TRACKER_GAIN,
    TRACKER_LIMIT,
)
from flight.table import Table

UNKNOWN = const(4000000)  # a margin of more than half a turn
_FASTEST = const(1 << 22)  # µrad/s
_LONGEST_CARRY = const(4095)  # steps; keeps the products below within a small integer
_DISAGREEMENTS = const(6)  # fixes rejected, less those accepted; at 5 % of outliers, once in 10^7 steps
_JOLTS = const(3)
_STILL_STEPS = const(5)  # noise alone gives this once in 10^7
_SUSPICION_SECONDS = const(30)
_PULL_SECONDS = const(64)  # the memory of the test for a slow drift
_TRIAL_SECONDS = const(3)
_IN_DOUBT = 1 << TRACKER_DROPPED | 1 << ATTITUDE_IN_DOUBT


class Estimator:
    def __init__(self, table: Table, response: Response) -> None:
        words = self.words = table.words
        self.at = table.starts[RIGID_BODY]
        self.response = response
        self.frame_rate = FrameRate(table)
        self.attitude = Attitude()
        self.attitude.take(words, self.at + START_ATTITUDE)
        self.margin = words[self.at + START_MARGIN]
        self.rate = zeros(3)  # against the local frame, with all that the jets have been told to add
        copy_words(self.rate, 0, words, self.at + START_RATE, 3)
        self.spin = zeros(3)  # inertial, as the mean over the last step
        self.spin_change = zeros(3)  # from the step before
        self.bias = zeros(3)  # nrad/s
        self.alarms = 0
        self.totals = zeros(3)
        self.read_at = -1  # the step of those
        self.spin_known = False
        self.remainder = zeros(3)  # nrad
        self.turned = zeros(3)
        self.still = zeros(3)  # steps for which each total has not moved
        self.drift = zeros(3)  # the local frame's rate in body axes, nrad/s
        self.innovation = zeros(3)
        self.pending = zeros(3)  # a small correction waits for the next step's turn, which saves a product
        self.jump = zeros(3)  # a larger one, if it `jumped` in this step
        self.jumped = False
        self.first_rejected = zeros(3)
        self.pulled = zeros(3)  # the recent corrections, summed
        self.slack = 0  # what an honest gyro may have needed of them
        self.last_fix = self.disagreements = self.jolts = 0
        self.suspicion = 0  # steps for which a disagreement would be held against the gyro
        self.unfixed = self.followed = 0  # steps since a fix; and without the gyro, fixes in a row
        self.sudden = False

    def has_gyro(self) -> bool:
        return not self.alarms & (1 << GYRO_DROPPED)

    def on_trial(self, spare: int) -> bool:
        """Whether the jets should rest, with `spare` steps in hand. They would follow a gyro's drift, and hide it."""
        disputed = self.alarms == _IN_DOUBT or (self.suspicion > 0 and self.disagreements > 0 and not self.alarms)
        return disputed and self.unfixed < min(_TRIAL_SECONDS * self.words[RATE], spare)

    def beyond_doubt(self) -> bool:
        """Whether the gyro has shown no sign of failing, however slight."""
        pulled = max(abs(self.pulled[X]), abs(self.pulled[Y]), abs(self.pulled[Z]))
        sound = not (self.disagreements or self.jolts or self.suspicion)
        return sound and pulled < self.slack + (self.words[self.at + TRACKER_LIMIT] >> 2)

    def restart(self, words: "array[int]", attitude: int, rate: int, bias: int, margin: int) -> None:
        """Take the estimate that stands at those places in `words`. The gyro's totals count from the next frame."""
        self.attitude.take(words, attitude)
        for axis in range(3):
            self.rate[axis] = clamp(words[rate + axis], _FASTEST)
            self.bias[axis] = clamp(words[bias + axis], self.words[self.at + GYRO_MOST_BIAS])
        self.margin = max(min(margin, UNKNOWN), 0)
        self.read_at = -1
        self.spin_known = False
        for axis in range(3):
            self.pending[axis] = 0

    def propagate(self, now: int, sensors: "array[int]") -> None:
        """Carry the attitude forward to this frame."""
        words = self.words
        response = self.response
        turned = self.turned
        for axis in range(3):
            self.rate[axis] = clamp(self.rate[axis] + response.commanded[TURN_AT + axis], _FASTEST)
            self.spin_change[axis] = response.expected[TURN_AT + axis]
        if not sensors[VALID] & GYRO_FITTED:  # the rider was lost; the next one's totals make up for it
            return
        steps = 0 if self.read_at < 0 else min(now - self.read_at, _LONGEST_CARRY)
        self.read_at = now
        for axis in range(3):
            total = sensors[GYRO + axis] & LIMIT
            turned[axis] = ((total - self.totals[axis] + (LIMIT >> 1)) & LIMIT) - (LIMIT >> 1)
            self.totals[axis] = total
            self.still[axis] = 0 if turned[axis] else min(self.still[axis] + 1, _STILL_STEPS)
        if steps <= 0:
            return
        self.suspicion = max(self.suspicion - steps, 0)
        self.unfixed = min(self.unfixed + steps, LIMIT)
        if self.unfixed > words[RATE]:
            self.followed = 0
        if not (self.has_gyro() and self._take_gyro(now, steps)):
            for axis in range(3):
                mean = clamp(self.rate[axis] - response.outstanding[TURN_AT + axis], LIMIT // steps)
                turned[axis] = mean * steps // words[RATE]
        size = abs(turned[X]) + abs(turned[Y]) + abs(turned[Z])
        for axis in range(3):
            turned[axis] += self.pending[axis]
            self.pending[axis] = 0
        self.attitude.turn(turned)
        growth = (min(words[self.at + GYRO_DRIFT], 1 << 17) * steps + 999) // 1000 + (size >> 8)
        if steps > 1 or size > ONE:  # the axis may have moved meanwhile
            growth += (size >> 6) + min(size >> 10, 2048) * min(size >> 10, 2048)
        self.margin = min(self.margin + growth, UNKNOWN)
        kept = ONE - ratio(steps, _PULL_SECONDS * words[RATE])
        self.slack = min(times(self.slack, kept) + growth, UNKNOWN)
        for axis in range(3):
            self.pulled[axis] = times(self.pulled[axis], kept)

    def correct(self, sensors: "array[int]") -> bool:
        """Weigh the star tracker's fix. Return whether there was one to use."""
        words = self.words
        innovation = self.innovation
        self.jumped = False
        if self.suspicion and self.alarms == _IN_DOUBT:  # the doubt is settled
            self.drop_gyro()
        if not sensors[VALID] & TRACKER_VALID or (self.alarms & (1 << TRACKER_DROPPED) and self.has_gyro()):
            return False
        if self.margin >= UNKNOWN:
            self.attitude.take(sensors, STAR_TRACKER)
        if self.attitude.turn_to_into(innovation, sensors, STAR_TRACKER):
            self.attitude.negate()
        limit = min(words[self.at + TRACKER_LIMIT], UNKNOWN)
        size = max(abs(innovation[X]), abs(innovation[Y]), abs(innovation[Z]))
        fix = sensors[STAR_TRACKER + 1] ^ sensors[STAR_TRACKER + 2] ^ sensors[STAR_TRACKER + 3]
        repeated = fix == self.last_fix
        self.last_fix = fix
        if self.suspicion > _SUSPICION_SECONDS * words[RATE] and size < words[self.at + TILT_LIMIT] >> 1:
            self.suspicion = 0  # it came of a pose, which this fix does not bear out
        if not self.has_gyro():
            self.follow(innovation, 1)
        elif repeated:
            self.margin = min(self.margin, size + limit)
        elif size > self.margin + limit:
            self._disagree(size, limit)
            return False
        else:
            self.disagreements = max(self.disagreements - 1, 0)
            self.unfixed = 0
            self._update(limit)
        return True

    def follow(self, innovation: "array[int]", slowness: int) -> None:
        """Without the gyro: an alpha-beta filter on the fixes, with alpha = 2^-`slowness` once it has settled."""
        shift = min(self.followed >> 1, slowness)
        for axis in range(3):
            faster = clamp(innovation[axis], _FASTEST) * self.words[RATE] >> (2 * shift + slowness - 1)
            if self.followed:  # the first fix after a gap says nothing of the rate
                self.rate[axis] = clamp(self.rate[axis] + faster, _FASTEST)
            innovation[axis] >>= shift
        self.attitude.turn(innovation)
        self.followed = min(self.followed + 1, 2 * slowness)
        self.margin = self.unfixed = 0

    def drop_gyro(self) -> None:
        """From here on the jets' model carries the attitude, and the tracker is trusted again."""
        self.alarms |= 1 << GYRO_DROPPED
        self.disagreements = self.jolts = 0
        for axis in range(3):
            self.spin[axis] = self.spin_change[axis] = 0

    def suspect_gyro(self) -> None:
        """It has shown a change of rate that the jets' model has not."""
        self.suspicion = max(self.suspicion, _SUSPICION_SECONDS * self.words[RATE])

    def finish(self) -> None:
        """After the step's corrections."""
        self.attitude.find_matrix()
        if UNKNOWN > self.margin > self.words[self.at + MOST_MARGIN]:
            self.alarms |= 1 << ATTITUDE_IN_DOUBT

    def _take_gyro(self, now: int, steps: int) -> bool:
        """Make `turned` the turn against the local frame, and follow the rate. Return False if it is not credible."""
        words = self.words
        turned = self.turned
        rate = words[RATE]
        self._find_drift(now, steps)
        jolt = 0
        for axis in range(3):
            spin = clamp(turned[axis], LIMIT >> 5) * rate // steps
            drift = clamp(self.drift[axis] + self.bias[axis], LIMIT)
            owed = self.remainder[axis] + clamp(drift // rate, LIMIT // steps) * steps
            self.remainder[axis] = owed % 1000
            turned[axis] -= owed // 1000
            self.innovation[axis] = spin
            jolt = max(jolt, abs(spin - drift // 1000 - self.rate[axis]))
        if steps == 1 and jolt > words[self.at + GYRO_JOLT] and self.margin < UNKNOWN:  # more than any jet can do
            self.jolts += 1
            self.suspect_gyro()
            if self.jolts >= _JOLTS:
                self.drop_gyro()
            return False
        self.jolts = max(self.jolts - 1, 0)
        for axis in range(3):
            spin = clamp(self.innovation[axis], _FASTEST)
            if self.spin_known and steps == 1:
                self.spin_change[axis] = spin - self.spin[axis]
            self.spin[axis] = spin
            mean = clamp(turned[axis], LIMIT >> 5) * rate // steps
            error = mean + self.response.outstanding[TURN_AT + axis] - self.rate[axis]
            if abs(error) > words[self.at + GYRO_FLOOR] >> 1:
                if self.response.at_rest and abs(error) > words[self.at + GYRO_FLOOR]:
                    self.suspect_gyro()
            elif steps == 1 and self.spin_known:
                error = (error + 2) >> 2  # only noise is smoothed
            self.rate[axis] = clamp(self.rate[axis] + error, _FASTEST)
        self.spin_known = True
        return True

    def _find_drift(self, now: int, steps: int) -> None:
        """Find the local frame's rate in the body axes of halfway through these steps."""
        frame_rate = self.frame_rate.at(now - (steps >> 1))
        for axis in range(3):
            self.drift[axis] = times(frame_rate, self.attitude.matrix[6 + axis])
        if steps > 1:
            half_turn = self.innovation
            for axis in range(3):
                turned = clamp(self.rate[axis] // self.words[RATE], LIMIT // steps) * steps
                half_turn[axis] = clamp(times(turned >> 1, TO_RADIANS), ONE)
            cross_into(half_turn, self.drift, half_turn, 0)
            for axis in range(3):
                self.drift[axis] += half_turn[axis]

    def _update(self, limit: int) -> None:
        """The measurement update. After an outage the margin is wide, and the gain rises with it."""
        words = self.words
        innovation = self.innovation
        acquiring = self.margin > 4 * limit
        gain = ONE if acquiring else max(ratio(self.margin, self.margin + (limit >> 2)), words[self.at + TRACKER_GAIN])
        self.margin -= times(self.margin, gain)
        for axis in range(3):
            if self.margin < limit >> 3 and not acquiring:
                learned = self.bias[axis] - scale(innovation[axis], words[self.at + GYRO_BIAS_GAIN])
                self.bias[axis] = clamp(learned, words[self.at + GYRO_MOST_BIAS])
            innovation[axis] = times(innovation[axis], gain)
            self.pulled[axis] = 0 if acquiring else clamp(self.pulled[axis] + innovation[axis], LIMIT)
            if abs(self.pulled[axis]) > self.slack + limit:
                self._blame(axis)
        if self.margin < limit >> 3 and not acquiring:
            copy_words(self.pending, 0, innovation, 0, 3)
        else:
            self.attitude.turn(innovation)
            copy_words(self.jump, 0, innovation, 0, 3)
            self.jumped = True

    def _disagree(self, size: int, limit: int) -> None:
        innovation = self.innovation
        if not self.disagreements:
            self.sudden = size > 2 * (self.margin + limit) and self.margin < limit >> 3
            copy_words(self.first_rejected, 0, innovation, 0, 3)
        self.disagreements += 1
        if self.disagreements < (_DISAGREEMENTS >> 1 if self.suspicion else _DISAGREEMENTS):
            return
        for axis in range(3):
            growth = abs(innovation[axis] - self.first_rejected[axis])
            if (
                growth > (limit >> 1) + (size >> 4)
                or (self.suspicion and not self.sudden)
                or (abs(innovation[axis]) == size and size < 2 * limit)
            ):
                self._blame(axis)
        if self.has_gyro():
            self.alarms |= 1 << TRACKER_DROPPED | (0 if self.sudden else 1 << ATTITUDE_IN_DOUBT)

    def _blame(self, axis: int) -> None:
        """The two drift apart about this axis. A gyro that is under suspicion, or has stopped counting, is the liar."""
        if self.suspicion or self.still[axis] >= _STILL_STEPS:
            self.drop_gyro()
        elif self.has_gyro():
            self.alarms |= _IN_DOUBT
