"""The layer between a rigid body and the translation laws, which see only a point in the local frame.

    gyro, star tracker, pose ─→ attitude ─→ accelerometer and ranging sensors, turned ─→ the point's navigation
                                   └─→ pointing ─→ phase plane ─→ Δω ─┐                        │
                                                        pulses ←─ jet selection ←─ Δv, turned ←┘

The valve driver runs the same layer while it has the valves.
"""

from array import array

from flight.accelerometer import Accelerometer
from flight.alarms import ACCELEROMETER_DROPPED, ATTITUDE_IN_DOUBT, GYRO_DROPPED, SENSOR_DROPPED, TRACKER_DROPPED
from flight.allocator import Allocator
from flight.attitude.autopilot import Autopilot
from flight.attitude.diagnosis import Diagnosis
from flight.attitude.estimator import UNKNOWN, Estimator
from flight.attitude.jets import Jets
from flight.attitude.mounts import Mounts
from flight.attitude.pointing import Pointing
from flight.attitude.pose import Pose
from flight.attitude.response import TURN_AT, Response
from flight.attitude.rotation import swing_into, to_body_into, to_local_into
from flight.attitude.slosh import Slosh
from flight.compat import const
from flight.fixed import LIMIT, ONE, VX, X, Y, Z, clamp, copy_words, times, zeros
from flight.frame import (
    BODY_AT,
    BODY_ATTITUDE,
    BODY_BIAS,
    BODY_CASE,
    BODY_DEADBAND,
    BODY_DROPPED,
    BODY_ERROR,
    BODY_MARGIN,
    BODY_RATE,
    JETS_AT,
    JETS_FIRING,
    MAIN,
    STEP,
    THRUST,
)
from flight.layout import (
    BLIND_PUSH,
    CHASER_PORT,
    CONTACT_RATE,
    DOCKED_PORT,
    JET_CASES,
    MOST_MISALIGNMENT,
    NAP_STEPS,
    RATE,
    RIGID_BODY,
)
from flight.table import Table

_ENGINE_AIMED = const(30800)  # cos 20°: beyond this the jets make the burn
_STALE_MARGIN = const(20000)  # µrad: a step or two of a slew, if the gyro's rider was lost
_NOISE = const(3)  # µm/s, from one step's count to the next
_NOISY_READINGS = const(32)
_LONGEST_WAIT_SECONDS = const(150)  # for an outage to end
_SHORTEST_NAP = const(4)  # steps
_SENSOR_ALARMS = 1 << GYRO_DROPPED | 1 << TRACKER_DROPPED | 1 << ATTITUDE_IN_DOUBT


class Body:
    def __init__(self, table: Table, allocator: Allocator, accelerometer: Accelerometer) -> None:
        self.words = table.words
        self.at = table.starts[RIGID_BODY]
        self.case_count = table.counts[JET_CASES]
        self.allocator = allocator
        self.accelerometer = accelerometer
        self.response = Response(table.words)
        self.estimator = Estimator(table, self.response)
        self.pose = Pose(table, self.estimator)
        self.mounts = Mounts(table, self.estimator)
        self.autopilot = Autopilot(table)
        self.pointing = Pointing(table, self.autopilot, self.pose)
        self.jets = Jets(table)
        self.slosh = Slosh(accelerometer, table.words[RATE])
        self.diagnosis = Diagnosis(table, self.jets, self.estimator, self.slosh)
        allocator.strongest = self.jets.strongest()
        self.matrix = self.estimator.attitude.matrix
        self.turn = zeros(3)
        self.scratch = zeros(3)
        self.engine = 0  # the Δv that the main engine should give in this step
        self.firing = False
        self.waiting = False  # a push was asked for, and waits for a fix
        self.blind_pushes = 0
        self.noisy = self.last_total = self.last_counted = 0

    def alarms(self) -> int:
        """Return the alarm bits of all that has failed."""
        return self.estimator.alarms | self.diagnosis.alarms | ((1 << SENSOR_DROPPED) if self.pose.dropped else 0)

    def sense(self, now: int, steps: int, sensors: "array[int]", obeyed: bool) -> None:
        """Find the attitude, and leave the accelerometer's `change` in the local frame. Check both against the jets."""
        estimator = self.estimator
        response = self.response
        accelerometer = self.accelerometer
        fired = obeyed and self.firing
        response.step(self.jets.given, self.jets.late, fired)
        estimator.propagate(now, sensors)
        self.pose.read(sensors, estimator.correct(sensors))
        estimator.finish()

        change = accelerometer.change
        self.mounts.centripetal_into(accelerometer.centripetal)
        accelerometer.read(sensors, steps, fired)
        self._hear_noise(accelerometer.totals[X])
        if self.diagnosis.alarms & (1 << ACCELEROMETER_DROPPED):
            copy_words(change, 0, response.expected, 0, 3)
        elif change[X] or change[Y] or change[Z]:
            self.mounts.remove_tangential(change)
        if steps != 1 or estimator.read_at != now:
            self.diagnosis.pause()
        else:
            self.diagnosis.check(now, change, self.engine if fired else 0, accelerometer.readings)
        if change[X] or change[Y] or change[Z]:
            to_local_into(change, self.matrix, change)

    def fire(self, now: int, may_fire: bool) -> None:
        """Turn the laws' request and the autopilot's into pulses. The allocator's `given` becomes what they give."""
        allocator = self.allocator
        request = allocator.request
        jets = self.jets
        self.waiting = request.made and self._lost()
        request.made = request.made and may_fire and not self.waiting
        if request.made and request.main:
            self._aim_engine()
        allocator.allocate()
        rate = self.estimator.rate
        if self.accelerometer.ringing:
            rate = self.scratch
            for axis in range(3):
                rate[axis] = clamp(self.estimator.rate[axis] - self.slosh.swing[TURN_AT + axis], LIMIT)
        turning = may_fire and self.autopilot.control(rate, self.turn)
        pushing = allocator.firing and not allocator.main
        self.engine = times(request.main_push, allocator.main) if allocator.main else 0
        jets.rest()
        if turning or pushing:
            to_body_into(jets.wanted, self.matrix, allocator.given)
            for axis in range(3):
                jets.wanted[axis] = jets.wanted[axis] if pushing else 0
                jets.wanted[TURN_AT + axis] = self.turn[axis]
            jets.select(now, allocator.mass)
        jets.given[X] = clamp(jets.given[X] + self.engine, LIMIT)
        self.firing = jets.firing > 0 or allocator.main > 0
        if self.firing or allocator.firing:
            allocator.firing = True
            to_local_into(allocator.given, self.matrix, jets.given)

    def swing_port_into(self, swing: "array[int]") -> None:
        """Write what the attitude and its rates add to the state of the chaser's port: mm and µm/s, local."""
        swing_into(swing, self.estimator.rate, self.words, self.at + CHASER_PORT)
        to_local_into(swing, self.matrix, swing)
        copy_words(swing, VX, swing, X, 3)
        copy_words(swing, X, self.words, self.at + CHASER_PORT, 3)
        to_local_into(swing, self.matrix, swing)
        for axis in range(3):
            swing[axis] -= self.words[self.at + DOCKED_PORT + axis]

    def steady(self) -> bool:
        """Whether the rates are small enough for contact, and nothing is in doubt."""
        rate = self.estimator.rate
        if self.diagnosis.mismatches or not self.estimator.beyond_doubt():
            return False
        return max(abs(rate[X]), abs(rate[Y]), abs(rate[Z])) >> 1 < self.words[self.at + CONTACT_RATE]

    def misaligned(self) -> bool:
        """Whether the attitude is too far from its goal for the ports to meet."""
        error = self.autopilot.error
        allowed = self.words[self.at + MOST_MISALIGNMENT]
        return max(abs(error[X]), abs(error[Y]), abs(error[Z])) - self.autopilot.deadband > allowed

    def nap(self, most: int) -> int:
        """Return the steps, up to `most`, for which the jets will not be needed and the gyro's totals are enough."""
        if self.firing or self.accelerometer.tail or self.estimator.disagreements or self.diagnosis.mismatches:
            return 0
        if self.accelerometer.ringing:
            return 0
        steps = self.autopilot.quiet_steps(self.estimator.rate, min(most, self.words[self.at + NAP_STEPS]))
        return steps if steps >= _SHORTEST_NAP else 0

    def write(self, now: int, commands: "array[int]") -> None:
        """Write the thrust words of COMMANDS, and the JETS and BODY frames, into a step's OUTPUT_WORDS."""
        for axis in range(3):
            commands[THRUST + axis] = 0
        commands[JETS_FIRING] = self.jets.firing
        commands[MAIN] = self.allocator.main
        if self.jets.firing:
            commands[JETS_AT + STEP] = now
            self.jets.write(commands, JETS_AT)
        self.describe(now, commands, BODY_AT)

    def describe(self, now: int, words: "array[int]", at: int) -> None:
        """Write a BODY frame's words at `words[at]`."""
        estimator = self.estimator
        words[at + STEP] = now
        copy_words(words, at + BODY_ATTITUDE, estimator.attitude.quaternion, 0, 4)
        copy_words(words, at + BODY_RATE, estimator.rate, 0, 3)
        copy_words(words, at + BODY_BIAS, estimator.bias, 0, 3)
        copy_words(words, at + BODY_ERROR, self.autopilot.error, 0, 3)
        words[at + BODY_DEADBAND] = self.autopilot.deadband
        words[at + BODY_MARGIN] = min(estimator.margin + (0 if estimator.read_at == now else _STALE_MARGIN), UNKNOWN)
        words[at + BODY_CASE] = self.jets.case
        words[at + BODY_DROPPED] = self.alarms()

    def adopt(self, words: "array[int]", at: int) -> None:
        """Take over from the other end of the link, by the BODY frame at `words[at]`."""
        self.estimator.restart(words, at + BODY_ATTITUDE, at + BODY_RATE, at + BODY_BIAS, words[at + BODY_MARGIN])
        self.estimator.alarms |= words[at + BODY_DROPPED] & _SENSOR_ALARMS
        self.diagnosis.alarms |= words[at + BODY_DROPPED] & ~(_SENSOR_ALARMS | 1 << SENSOR_DROPPED) & LIMIT
        self.jets.choose(words[at + BODY_CASE] % self.case_count)
        self.firing = False

    def _lost(self) -> bool:
        """Whether a push should wait for a fix. Without the gyro, the jets' errors soon turn the vehicle unseen."""
        estimator = self.estimator
        if estimator.has_gyro() or estimator.unfixed <= 1:
            self.blind_pushes = 0
            return estimator.margin >= UNKNOWN
        self.blind_pushes = min(self.blind_pushes + 1, LIMIT)
        return 0 < self.blind_pushes - self.words[self.at + BLIND_PUSH] < _LONGEST_WAIT_SECONDS * self.words[RATE]

    def _hear_noise(self, total: int) -> None:
        """A body's spin moves even a perfect accelerometer's totals, so only a noisy one may not stand still."""
        counted = total - self.last_total
        if not self.accelerometer.tail and abs(counted - self.last_counted) > _NOISE and self.noisy < _NOISY_READINGS:
            self.noisy += 1
        elif self.noisy < _NOISY_READINGS:
            self.noisy = max(self.noisy - 1, 0)
            self.accelerometer.standing = 0
        self.last_total = total
        self.last_counted = counted

    def _aim_engine(self) -> None:
        """The engine gives what lies along +x. If that is little, or the jets cannot hold it, they make the burn."""
        request = self.allocator.request
        to_body_into(self.scratch, self.matrix, request.change)
        if self.scratch[X] > _ENGINE_AIMED and not self.jets.strained:
            request.main = max(times(request.main, min(self.scratch[X], ONE)), 1)
            request.main = self.slosh.soften(request.main, self.engine, request.main_push)
            return
        for axis in range(3):
            self.scratch[axis] = times(request.main, request.change[axis])
        request.ask(self.scratch)
