"""What the sensors should show of the last command: Δv in µm/s, then Δω in µrad/s, both in body axes.

A valve lags. And a gyro's totals give the mean rate over a step, so a long pulse shows partly in the next one.
"""

from array import array

from flight.compat import const
from flight.fixed import LIMIT, clamp, times, zeros
from flight.layout import VALVE_DECAY, VALVE_RESPONSE

TURN_AT = const(3)  # where Δω stands among the six


class Response:
    def __init__(self, words: "array[int]") -> None:
        self.words = words
        self.commanded = zeros(6)
        self.expected = zeros(6)  # in this frame
        self.outstanding = zeros(6)  # commanded, and still to show
        self.behind_valve = zeros(6)
        self.late = zeros(6)
        self.at_rest = True

    def step(self, given: "array[int]", late: "array[int]", fired: bool) -> None:
        """Take what the jets were to give, and the part of it that the mean over its own step misses."""
        if self.at_rest and not fired:
            return
        words = self.words
        self.at_rest = True
        for index in range(6):
            commanded = given[index] if fired else 0
            deferred = late[index] if fired else 0
            prompt = clamp(commanded - deferred + self.late[index], LIMIT)
            waiting = self.behind_valve[index]
            expected = times(prompt, words[VALVE_RESPONSE]) + times(waiting, words[VALVE_DECAY])
            waiting = clamp(waiting + prompt - expected, LIMIT)
            self.behind_valve[index] = waiting if abs(waiting) > 4 else 0
            self.late[index] = deferred
            self.commanded[index] = commanded
            self.expected[index] = clamp(expected, LIMIT)
            self.outstanding[index] = clamp(self.behind_valve[index] + deferred, LIMIT)
            if commanded or expected or self.outstanding[index]:
                self.at_rest = False
