"""Makes an escape burn with whatever still works. It needs no navigation; the valve driver runs it too.

The burn is counted out on the accelerometer, and every second the axis with most to gain is judged:

    little gained                     change string
    nothing gained on either string   use the main engine
    nor by that, along y              hop over the target's orbit along x, and then leave the other way
    nor by that, along x or z         do without that axis
    the accelerometer lies            count on the clock, and use the strings in turn, since either may have failed
"""

from array import array

from flight.compat import const
from flight.features import WITH_ATTITUDE, WITH_POINT_MASS
from flight.fixed import LIMIT, X, Y, Z, clamp, copy_words, direction_into, zeros
from flight.frame import (
    ACCELEROMETER,
    ARM_BURN,
    ARM_FALLBACK,
    ARM_FLAGS,
    NEAR_ESCAPE,
    NO_STRING,
    ON_CLOCK,
    STRING_A,
    STRING_B,
    USE_STRING_B,
)
from flight.layout import RATE, TAIL_STEPS
from flight.request import Request

_LAST_STEPS = const(3)  # with under two steps' thrust to go; a stuck thruster never lets it get less
_MOST_ASKED = const(3)  # times the burn; a dead jet that has yet to be found takes at most half

# The ways of making the burn, in the order they are tried.
_THRUSTERS = const(0)
_MAIN_ENGINE = const(1)
_HOPPING = const(2)
_LAST_RESORT = const(3)


class Escape:
    """Works on `plan`, the words of an ARM frame, whose ARM_BURN is always what is left to gain."""

    def __init__(self, words: "array[int]", plan: "array[int]", request: Request) -> None:
        self.plan = plan
        self.request = request
        self.tail = min(words[TAIL_STEPS], 100)
        self.window = max(words[RATE], 3) + (self.tail >> 1)  # steps between judgements
        self.judges = True  # with attitude, flight/attitude/diagnosis.py does
        self.string = NO_STRING
        self.by_clock = zeros(3)  # what is left, if every valve has done as it was told
        self.change = zeros(3)
        self.way = self.listening = self.steps = self.most_steps = self.last_steps = 0
        self.axis = self.wanted = self.reading = 0  # at the last judgement: the axis with most to gain, and so on
        self.other_gain = LIMIT  # what the other string gained, if that was too little
        if WITH_ATTITUDE:
            self.budget = 0  # what the jets may still be asked for

    def begin(self, listening: int) -> None:
        """Start, after `listening` for so many steps: with both strings shut, an accelerometer that lies is heard."""
        plan = self.plan
        copy_words(self.by_clock, 0, plan, ARM_BURN, 3)
        if WITH_POINT_MASS and self.judges and plan[ARM_FLAGS] & NEAR_ESCAPE:
            self.by_clock[Y] = clamp(2 * plan[ARM_BURN + Y], LIMIT)  # one string alone is then enough
        self.listening = listening
        self.steps = self.last_steps = self.wanted = 0
        taken_over_hopping = plan[ARM_FALLBACK + Y] != 0 and plan[ARM_FALLBACK + X] == 0
        self.way = _HOPPING if taken_over_hopping else _THRUSTERS
        size = 2 * abs(plan[ARM_BURN + self._lead()]) + abs(plan[ARM_FALLBACK + (Y if taken_over_hopping else X)])
        slowness = 8 if WITH_ATTITUDE and not self.judges else 2
        self.most_steps = slowness * min(size // self.request.push, LIMIT >> 4) + 12 * self.window
        if WITH_ATTITUDE:
            self.budget = _MOST_ASKED * min(_gross(plan, ARM_BURN) + (self.request.push >> 2), LIMIT >> 2)

    def step(self, sensors: "array[int]", measured: "array[int]", given: "array[int]") -> bool:
        """Ask for one step's thrust, knowing what the last one was `given` and `measured` as. True once it is over."""
        plan = self.plan
        request = self.request
        self.string = NO_STRING
        if self.listening:
            self.listening -= 1
            if self.listening:
                return False
        for axis in range(3 if self.steps else 0):
            self.by_clock[axis] = clamp(self.by_clock[axis] - given[axis], LIMIT)
            plan[ARM_BURN + axis] = clamp(plan[ARM_BURN + axis] - measured[axis], LIMIT)
        if WITH_POINT_MASS and self.way == _HOPPING and abs(plan[ARM_BURN + X]) <= 2 * request.push:
            self.way = _LAST_RESORT
            self._fall_back(Y)
        if WITH_POINT_MASS and self.judges and self.steps % self.window == 0:
            self._judge_gain(sensors)
        elif WITH_ATTITUDE and not self.judges:
            self._heed_clock(given)
        if plan[ARM_FLAGS] & ON_CLOCK:
            self.way = _LAST_RESORT
            plan[ARM_FLAGS] &= ~NEAR_ESCAPE  # so that whoever takes it over does not double it again
            copy_words(plan, ARM_BURN, self.by_clock, 0, 3)
        self.steps += 1
        largest = abs(plan[ARM_BURN + self._lead()])
        if largest <= 2 * request.push:
            self.last_steps += 1
        if largest < request.least or self.last_steps > _LAST_STEPS or self.steps > self.most_steps:
            for axis in range(3):
                plan[ARM_BURN + axis] = 0
            return True
        self.string = STRING_B if plan[ARM_FLAGS] & USE_STRING_B else STRING_A
        self._ask()
        return False

    def _ask(self) -> None:
        request = self.request
        copy_words(self.change, 0, self.plan, ARM_BURN, 3)
        if WITH_POINT_MASS and self.way == _MAIN_ENGINE:
            size = direction_into(self.change, self.change)
            request.ask_main(self.change, size)
            if size < request.main_push:
                self.most_steps = self.steps
            return
        for axis in range(3):  # each at its own pace, so that y never waits for x
            self.change[axis] = clamp(self.change[axis], request.push)
        request.ask(self.change)

    def _judge_gain(self, sensors: "array[int]") -> None:
        plan = self.plan
        axis = self.axis
        expected = min(min(self.request.push, LIMIT // self.window) * self.window, abs(self.wanted))
        gain = abs(self.wanted) - abs(plan[ARM_BURN + axis])
        other = self.other_gain
        self.other_gain = LIMIT
        if plan[ARM_FLAGS] & ON_CLOCK:
            plan[ARM_FLAGS] ^= USE_STRING_B if self.steps else 0
        elif self.wanted and gain < expected // 3:
            plan[ARM_FLAGS] ^= USE_STRING_B
            if other == LIMIT and self.way != _MAIN_ENGINE:
                self.other_gain = gain
            elif sensors[ACCELEROMETER + axis] == self.reading or max(gain, other) < -(expected >> 2):
                plan[ARM_FLAGS] |= ON_CLOCK  # it is frozen, or reads backwards
            elif max(gain, other if other < LIMIT else 0) < expected >> 3:
                self._next_way(axis)
        self.axis = X if self.way == _HOPPING else self._lead()
        self.wanted = plan[ARM_BURN + self.axis] if abs(plan[ARM_BURN + self.axis]) > 2 * self.request.push else 0
        self.reading = sensors[ACCELEROMETER + self.axis]

    def _heed_clock(self, given: "array[int]") -> None:
        """End a burn for which the jets have been asked too much. Any that follows is counted on the clock."""
        self.budget -= _gross(given, X) if self.steps else 0
        if self.budget < 0:
            self.plan[ARM_FLAGS] |= ON_CLOCK
            self.most_steps = 0

    def _next_way(self, axis: int) -> None:
        if self.way == _THRUSTERS and self.request.main_push:
            self.way = _MAIN_ENGINE
        elif self.way == _HOPPING:  # two axes dead on both strings: it is rather the accelerometer
            self.plan[ARM_FLAGS] |= ON_CLOCK
        elif self.way < _HOPPING and axis == Y and self.plan[ARM_FALLBACK + X]:
            self.way = _HOPPING
            self._fall_back(X)
        else:
            self.way = _LAST_RESORT if self.way else _THRUSTERS
            self.plan[ARM_BURN + axis] = 0

    def _fall_back(self, axis: int) -> None:
        plan = self.plan
        plan[ARM_BURN + axis] = clamp(plan[ARM_BURN + axis] + plan[ARM_FALLBACK + axis], LIMIT)
        plan[ARM_FALLBACK + axis] = 0

    def _lead(self) -> int:
        plan = self.plan
        axis = Y if abs(plan[ARM_BURN + Y]) >= abs(plan[ARM_BURN + X]) else X
        return axis if abs(plan[ARM_BURN + axis]) >= abs(plan[ARM_BURN + Z]) else Z


def _gross(words: "array[int]", at: int) -> int:
    return min(abs(words[at + X]) + abs(words[at + Y]) + abs(words[at + Z]), LIMIT)
