"""Compares commanded with measured acceleration, and chooses which string of thrusters is open.

Both are summed with a memory of about eight steps. A thruster that gives less than half of what was asked is
dead; acceleration nobody asked for is one stuck on. Either way string A is isolated and B takes over.
"""

from array import array

from flight.alarms import MAIN_DEAD, SECOND_THRUSTER, THRUSTER_DEAD, THRUSTER_STUCK
from flight.allocator import Allocator
from flight.compat import const
from flight.fixed import LIMIT, X, Y, Z, clamp, times, zeros
from flight.frame import NO_STRING, STRING_A, STRING_B
from flight.layout import CROSS_COUPLING, QUIET_LIMIT, TAIL_STEPS, VALVE_DECAY, VALVE_RESPONSE

_MEMORY_BITS = const(3)
_STRIKES = const(2)  # steps in a row before a mismatch is believed


class Propulsion:
    def __init__(self, words: "array[int]", allocator: Allocator) -> None:
        self.words = words
        self.allocator = allocator
        self.judges = True  # with attitude, flight/attitude/diagnosis.py does
        self.string = STRING_A
        self.main_works = True
        self.alarms = 0
        self.outstanding = zeros(3)  # commanded, but still behind the valve's lag
        self.asked = zeros(3)
        self.surplus = zeros(3)
        self.strikes = 0
        self.settling = 0

    def compare_thrust(self, measured: "array[int]", executed: bool, open_string: int) -> None:
        """Judge the last command. Call before the new step is allocated."""
        words = self.words
        if open_string != self.string:  # the isolation valves have yet to move
            self.settling = words[TAIL_STEPS] + 1
        elif self.settling:
            self.settling -= 1
        for axis in range(3):
            commanded = self.allocator.given[axis] if executed else 0
            outstanding = self.outstanding[axis]
            expected = 0
            if commanded or outstanding:  # seldom, so a coasting step is spared this
                expected = times(commanded, words[VALVE_RESPONSE]) + times(outstanding, words[VALVE_DECAY])
                expected = clamp(expected, LIMIT)
                self.outstanding[axis] = clamp(outstanding + commanded - expected, LIMIT)
            asked = self.asked[axis]
            self.asked[axis] = min(asked - (asked >> _MEMORY_BITS) + abs(commanded), LIMIT)
            surplus = self.surplus[axis] - (self.surplus[axis] >> _MEMORY_BITS) + measured[axis] - expected
            self.surplus[axis] = 0 if self.settling else clamp(surplus, LIMIT)
        asked = self.asked[X] + self.asked[Y] + self.asked[Z]
        tolerance = min(2 * words[QUIET_LIMIT] + times(min(asked, LIMIT), words[CROSS_COUPLING]), LIMIT)
        for axis in range(3):
            if abs(self.surplus[axis]) > tolerance + (self.asked[axis] >> 1):
                self.strikes += 1
                if self.strikes >= _STRIKES:
                    self._fail(abs(self.surplus[axis]) > tolerance + self.asked[axis], asked)
                return
        self.strikes = 0

    def _fail(self, stuck: bool, asked: int) -> None:
        self.strikes = 0
        self.settling = self.words[TAIL_STEPS] + 2
        amiss = abs(self.surplus[X]) + abs(self.surplus[Y]) + abs(self.surplus[Z])
        if self.allocator.main and not stuck and amiss > asked >> 1:  # more than a thruster could account for
            self.main_works = False
            self.alarms |= 1 << MAIN_DEAD
            return
        self.alarms |= 1 << (THRUSTER_STUCK if stuck else THRUSTER_DEAD)
        if self.string == STRING_A:
            self.string = STRING_B
            return
        self.alarms |= 1 << SECOND_THRUSTER
        if stuck:
            self.string = NO_STRING
