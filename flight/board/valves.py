"""Valves on output pins, high for open.

A thruster's pin is high only inside `fire`, which lowers it before it returns. So when commands stop, for whatever
reason, nothing is left firing.
"""

import time
from array import array

from machine import Pin

from flight.fixed import times, zeros
from flight.frame import MAIN, NO_STRING, STRING, STRING_A, STRING_B, THRUST


class Valves:
    """Each string is six pins, for the thrusters that push +x, -x, +y, -y, +z and -z.

    `isolation` is the pins of string A's and string B's isolation valves, and `main` that of the main engine.
    """

    def __init__(
        self, string_a: "list[Pin]", string_b: "list[Pin]", isolation: "list[Pin]", main: "Pin | None" = None
    ) -> None:
        if len(string_a) != 6 or len(string_b) != 6 or len(isolation) != 2:
            raise ValueError("Valves takes six pins for each string, and two for isolation")
        self.thrusters = list(string_a) + list(string_b) + ([] if main is None else [main])
        self.isolation = isolation
        self.string = NO_STRING
        self.firing = zeros(3)  # for each axis, the thruster's number
        self.lengths = zeros(3)  # and its pulse in µs, or zero
        self.shut()

    def fire(self, commands: "array[int]", step: int, most: int) -> None:
        """Obey the words of a COMMANDS frame, and return when the last pulse ends.

        A step lasts `step` µs, and no pulse may be longer than `most` µs.
        """
        self._isolate(commands[STRING])
        if self.string == NO_STRING:
            return
        self._choose_pulses(commands, step, most)
        lengths = self.lengths
        began = time.ticks_us()
        try:
            for axis in range(3):
                if lengths[axis]:
                    self.thrusters[self.firing[axis]].value(1)
            for _ in range(3):
                shortest = -1
                for axis in range(3):
                    if lengths[axis] and (shortest < 0 or lengths[axis] < lengths[shortest]):
                        shortest = axis
                if shortest >= 0:
                    time.sleep_us(max(lengths[shortest] - time.ticks_diff(time.ticks_us(), began), 0))
                    self.thrusters[self.firing[shortest]].value(0)
                    lengths[shortest] = 0
        except BaseException:
            self.shut()
            raise

    def shut(self) -> None:
        """Close every valve, the isolation valves too."""
        for pin in self.thrusters:
            pin.value(0)
        self._isolate(NO_STRING)

    def _isolate(self, string: int) -> None:
        self.string = string
        self.isolation[0].value(string == STRING_A)
        self.isolation[1].value(string == STRING_B)

    def _choose_pulses(self, commands: "array[int]", step: int, most: int) -> None:
        for axis in range(3):
            share = 0 if commands[MAIN] else commands[THRUST + axis]
            self.firing[axis] = (6 if self.string == STRING_B else 0) + 2 * axis + (share < 0)
            self.lengths[axis] = min(times(step, abs(share)), most)
        if commands[MAIN] and len(self.thrusters) > 12:
            self.firing[0] = 12
            self.lengths[0] = min(times(step, commands[MAIN]), most)
