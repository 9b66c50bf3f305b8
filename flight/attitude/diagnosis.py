"""Finds what has failed, from the gyro and the accelerometer together.

What they show beyond the jets' model is summed with a memory of about eight steps, as a Δv and a Δω. When one of
the six passes its tolerance, Δω is multiplied by a lever that makes the two alike. Their direction names the culprit:

    along a jet's own effect           it is stuck on: shut its string
    against it, by about what it owes  it is dead: use the recipes without it
    a Δω alone                         the gyro, unless the star tracker bears it out
    a Δv alone                         the main engine if that has fired, and otherwise the accelerometer

Twin jets look alike. If the first one blamed was innocent the fault soon shows again, and the next takes the blame.
A dead jet's whole string is shut if it may as well be the opposite jet stuck on, if it is that string's second
fault, or if only one of the two sensors saw it.
"""

from array import array

from flight.alarms import ACCELEROMETER_DROPPED, MAIN_DEAD, SECOND_THRUSTER, THRUSTER_DEAD, THRUSTER_STUCK
from flight.attitude.estimator import Estimator
from flight.attitude.jets import Jets
from flight.attitude.response import TURN_AT
from flight.attitude.slosh import Slosh
from flight.compat import const
from flight.fixed import LIMIT, ONE, X, Y, Z, along, clamp, direction_into, scale, times, zeros
from flight.frame import EVERY_STRING, MOST_JETS
from flight.layout import (
    CASE_CAN_DOCK,
    CASE_WORDS,
    ENGINE_TORQUE,
    GYRO_FLOOR,
    JET_ERROR,
    JET_SIGNATURE,
    JET_SIZE,
    JET_STRING,
    JET_WORDS,
    METER_FLOOR,
    QUIET_LIMIT,
    RATE,
    RIGID_BODY,
    TAIL_STEPS,
    TURN_LEVER,
)
from flight.table import Table

_SUM_BITS = const(3)
_CREEP_BITS = const(8)
_MISMATCHES = const(2)  # steps in a row before one is believed
_SAME_FAULT_SECONDS = const(20)
_VOUCHES = const(2)  # times that the star tracker may bear out an unexplained turn, before jets are blamed for it
_MOST_FAULTS = const(3)
_UNLEARNED_READINGS = const(4)  # until then the accelerometer's bias is in the sums


class Diagnosis:
    def __init__(self, table: Table, jets: Jets, estimator: Estimator, slosh: Slosh) -> None:
        self.words = table.words
        self.at = table.starts[RIGID_BODY]
        self.jets = jets
        self.estimator = estimator
        self.slosh = slosh
        self.alarms = 0
        self.surplus = zeros(6)
        self.asked = zeros(6)
        self.gross = self.engine = 0  # likewise summed: the jets' pulses, and the main engine's Δv
        self.latest = zeros(6)  # the last step's part of it
        self.levered = zeros(6)
        self.creep = zeros(3)
        self.creep_errors = self.creep_euler = 0
        self.part = zeros(3)
        self.blamed_at = zeros(MOST_JETS)  # the step, plus one
        self.mismatches = self.settling = self.faults = self.vouched = 0
        self.string = 0  # of the last jet blamed

    def pause(self) -> None:
        """Forget the sums, and wait for whatever was firing to die away."""
        self.settling = min(self.words[TAIL_STEPS], 100) + 1
        self._forget()

    def _forget(self) -> None:
        """Keep a little of what was asked, since its last pulses are still to show."""
        self.mismatches = 0
        self.gross >>= 1
        self.engine >>= 1
        for index in range(6):
            self.surplus[index] = 0
            self.asked[index] >>= 1

    def check(self, now: int, measured_body: "array[int]", engine: int, readings: int) -> None:
        """Judge a step in which the main engine was to add `engine`. The accelerometer has had `readings` at rest."""
        estimator = self.estimator
        expected = estimator.response.expected
        surplus = self.surplus
        asked = self.asked
        gross = 0 if estimator.response.at_rest else self.jets.gross
        self.gross = min(self.gross - (self.gross >> _SUM_BITS) + gross, LIMIT)
        self.engine = min(self.engine - (self.engine >> _SUM_BITS) + engine, LIMIT)
        amiss = False
        for index in range(6 if estimator.has_gyro() else TURN_AT):
            seen = measured_body[index] if index < TURN_AT else estimator.spin_change[index - TURN_AT]
            latest = self.latest[index] = seen - expected[index]
            total = surplus[index] = clamp(surplus[index] - (surplus[index] >> _SUM_BITS) + latest, LIMIT)
            if asked[index] or expected[index]:
                asked[index] = min((7 * (asked[index] >> _SUM_BITS)) + abs(expected[index]), LIMIT)
            floor = self.words[self.at + (METER_FLOOR if index < TURN_AT else GYRO_FLOOR)]
            if abs(total) > floor >> 1 and self._amiss(index, abs(total) - floor - (asked[index] >> 2), readings):
                amiss = True
                if index >= TURN_AT and not self.settling:
                    estimator.suspect_gyro()
        self.mismatches = self.mismatches + 1 if amiss else 0
        self._check_creep(gross, engine)
        pushed = engine > 0 or self.creep_errors >> 3 > self.words[self.at + METER_FLOOR]  # more than a pulse or two
        self.slosh.step(self.latest, measured_body, pushed, engine, gross)
        if self.settling:
            self.settling -= 1
            self._forget()
        elif self.mismatches >= _MISMATCHES:
            self._blame(now)
            self.pause()

    def calm(self) -> bool:
        """Whether the last step showed nothing beyond the jets' model and the sensors' noise."""
        for index in range(6):
            if abs(self.latest[index]) > self.words[self.at + (METER_FLOOR if index < TURN_AT else GYRO_FLOOR)]:
                return False
        return not self.settling

    def _check_creep(self, gross: int, engine: int) -> None:
        """The same sum for the gyro with a long memory. A slow drift shows there, though only as a suspicion."""
        words = self.words
        errors = abs(times(gross, words[self.at + JET_ERROR])) if gross else 0
        if engine:
            errors += abs(scale(engine, words[self.at + ENGINE_TORQUE]))
        spin = self.estimator.spin
        fastest = min(abs(spin[X]) + abs(spin[Y]) + abs(spin[Z]), 1 << 22) >> 10
        self.creep_errors = min(self.creep_errors - (self.creep_errors >> _CREEP_BITS) + 2 * errors, LIMIT)
        self.creep_euler = min(self.creep_euler - (self.creep_euler >> _CREEP_BITS) + fastest * fastest, LIMIT)
        floor = 2 * words[self.at + GYRO_FLOOR] + self.creep_euler // words[RATE]
        for axis in range(3):
            creep = self.creep[axis] - (self.creep[axis] >> _CREEP_BITS) + self.latest[TURN_AT + axis]
            creep = self.creep[axis] = 0 if self.settling else clamp(creep, LIMIT)
            if abs(creep) > floor and self._lever(TURN_AT + axis, abs(creep) - floor) > self.creep_errors:
                self.estimator.suspect_gyro()

    def _amiss(self, index: int, excess: int, readings: int) -> bool:
        """Whether neither honest errors nor slosh could have made one of the six."""
        slosh = self.slosh
        surplus = self.surplus[index]
        if excess > 0 and self._beyond_errors(index, excess, readings):
            if index < TURN_AT and excess < self.words[self.at + METER_FLOOR] and not slosh.accelerometer.ringing:
                slosh.note(index, -surplus >> 1)  # the half of so small a swing that came before was taken for bias
            excess -= slosh.excuse(index, surplus)
            if excess > 0 and self._beyond_errors(index, excess, readings):
                return True
            slosh.ring()
        slosh.note(index, surplus)
        if self.engine >> _SUM_BITS:  # its own error hides which way a swing began
            slosh.note(index, -surplus)
        return False

    def _beyond_errors(self, index: int, excess: int, readings: int) -> bool:
        """Whether honest jets and an honest engine could not have made this `excess` over the sensor's noise."""
        words = self.words
        errors = abs(times(self.gross, words[self.at + JET_ERROR]))
        if index < TURN_AT:
            return excess - errors > (self.engine >> 2) + (words[QUIET_LIMIT] if readings < _UNLEARNED_READINGS else 0)
        spin = self.estimator.spin
        fastest = min(abs(spin[X]) + abs(spin[Y]) + abs(spin[Z]), 1 << 22) >> 10
        excess -= (fastest * fastest << _SUM_BITS) // words[RATE]  # Euler's ω × Iω, which the model leaves out
        return self._lever(index, excess) - errors > abs(scale(self.engine, words[self.at + ENGINE_TORQUE]))

    def _lever(self, index: int, value: int) -> int:
        """Return one of the six in µm/s."""
        return value if index < TURN_AT else scale(value, self.words[self.at + TURN_LEVER + index - TURN_AT])

    def _blame(self, now: int) -> None:
        estimator = self.estimator
        surplus = self.levered
        for index in range(6):
            surplus[index] = self._lever(index, self.surplus[index])
        for axis in range(3):
            self.part[axis] = surplus[TURN_AT + axis]
        turn = direction_into(self.part, self.part)
        push = direction_into(self.part, surplus)
        sensor_fit = max(turn, push)
        if not estimator.has_gyro() or self.alarms & (1 << ACCELEROMETER_DROPPED):
            self._blame_jet(now, 0)  # the other sensor cannot be spared, and the first may have been blamed for a jet
        elif self._blame_jet(now, sensor_fit - (sensor_fit >> 4)):  # a sensor has three axes to fit with, a jet one
            return
        elif self.engine >> _SUM_BITS and -surplus[X] >= self.engine >> 2 and not self.alarms & (1 << MAIN_DEAD):
            self.alarms |= 1 << MAIN_DEAD
        elif push >= turn:
            self.alarms |= 1 << ACCELEROMETER_DROPPED
        elif estimator.unfixed > 1:  # the star tracker is silent, or disagrees too
            estimator.drop_gyro()
            for axis in range(3):
                estimator.rate[axis] = clamp(estimator.rate[axis] - self.surplus[TURN_AT + axis], LIMIT)
        elif not estimator.disagreements:
            self.vouched += 1
            if self.vouched > _VOUCHES:
                self.vouched = 0
                self._blame_jet(now, 0)

    def _blame_jet(self, now: int, best: int) -> bool:
        """Do without the jet that fits the surplus best, if that is better than `best`. With zero, it is a guess."""
        words = self.words
        jets = self.jets
        guess = best == 0
        dead = stuck = -1
        dead_fit = stuck_fit = best
        latest = 0  # a stuck jet adds its whole effect in every step, and no more
        for index in range(6 if self.estimator.has_gyro() else TURN_AT):
            latest = min(latest + abs(self._lever(index, self.latest[index])), LIMIT)
        for jet in range(jets.count):
            record = jets.effects + jet * JET_WORDS
            cleared = 0 < self.blamed_at[jet] > now - _SAME_FAULT_SECONDS * words[RATE]
            if cleared or not words[record + JET_STRING] & jets.strings:
                continue
            fit = self._fit(record + JET_SIGNATURE)
            size = min(words[record + JET_SIZE], LIMIT >> 5)
            if fit > stuck_fit and (guess or size >> 1 < latest < (7 * size >> 1) + (self.engine >> _SUM_BITS)):
                stuck = jet
                stuck_fit = fit
            elif dead_fit < -fit <= times(size << 4, min(jets.recently(jet, now) >> 3, ONE)):
                dead = jet
                dead_fit = -fit
        if dead >= 0 and dead_fit >= stuck_fit - (stuck_fit >> 5):
            self._do_without(now, dead, False, guess or stuck_fit > max(best, dead_fit - (dead_fit >> 5)))
        elif stuck >= 0:
            self._do_without(now, stuck, True, True)
        return dead >= 0 or stuck >= 0

    def _fit(self, signature: int) -> int:
        """Return the surplus along the six fractions at that place in the table."""
        fit = 0
        for first in range(0, 6, 3):
            for axis in range(3):
                self.part[axis] = self.words[signature + first + axis]
            fit += along(self.levered, first, self.part)
        return fit

    def _do_without(self, now: int, jet: int, stuck: bool, whole_string: bool) -> None:
        """Cases are numbered: all well, then each jet dead, then each string shut."""
        words = self.words
        jets = self.jets
        self.alarms |= 1 << (THRUSTER_STUCK if stuck else THRUSTER_DEAD)
        string = words[jets.effects + jet * JET_WORDS + JET_STRING] & EVERY_STRING
        case = 1 + jets.count + min(string >> 1, 3) if whole_string or string == self.string else 1 + jet
        self.string = string
        self.blamed_at[jet] = now + 1
        jets.choose(case)
        self.faults = min(self.faults + 1, LIMIT)
        if self.faults >= _MOST_FAULTS or not words[jets.cases + case * CASE_WORDS + CASE_CAN_DOCK]:
            self.alarms |= 1 << SECOND_THRUSTER
