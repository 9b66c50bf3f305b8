"""Valves on output pins, high for open.

A thruster's pin is high only inside `fire`, which lowers it before it returns. So when commands stop, for whatever
reason, nothing is left firing.
"""

import time
from array import array

from machine import Pin

from flight.fixed import times, zeros
from flight.frame import (
    JET_PULSES,
    JETS_AT,
    JETS_FIRING,
    MAIN,
    MOST_JETS,
    NO_STRING,
    PULSE_BITS,
    STRING,
    STRING_B,
    THRUST,
)


class Valves:
    """A point mass's. Each string is six pins, for the thrusters that push +x, -x, +y, -y, +z and -z.

    `isolation` is the pins of string A's and string B's isolation valves, and `main` that of the main engine.
    """

    jet_count = 0

    def __init__(
        self, string_a: "list[Pin]", string_b: "list[Pin]", isolation: "list[Pin]", main: "Pin | None" = None
    ) -> None:
        if len(string_a) != 6 or len(string_b) != 6 or len(isolation) != 2:
            raise ValueError("Valves takes six pins for each string, and two for isolation")
        self._connect(list(string_a) + list(string_b), isolation, main)

    def fire(self, commands: "array[int]", step: int, most: int) -> None:
        """Obey a step's OUTPUT_WORDS, and return when the last pulse ends.

        A step lasts `step` µs, and no pulse may be longer than `most` µs.
        """
        self._isolate(commands[STRING])
        if self.string == NO_STRING:
            return
        self.pulse_count = 0
        self._choose_pulses(commands, step)
        began = time.ticks_us()
        try:
            for pulse in range(self.pulse_count):
                self.thrusters[self.firing[pulse]].value(1)
            for pulse in range(self.pulse_count):
                time.sleep_us(max(min(self.lengths[pulse], most) - time.ticks_diff(time.ticks_us(), began), 0))
                self.thrusters[self.firing[pulse]].value(0)
        except BaseException:
            self.shut()
            raise

    def shut(self) -> None:
        """Close every valve, the isolation valves too."""
        for pin in self.thrusters:
            pin.value(0)
        self._isolate(NO_STRING)

    def _connect(self, thrusters: "list[Pin]", isolation: "list[Pin]", main: "Pin | None") -> None:
        self.has_main = main is not None
        self.thrusters = thrusters + ([] if main is None else [main])
        self.isolation = isolation
        self.string = NO_STRING
        self.pulse_count = 0
        self.firing = zeros(len(self.thrusters))  # for each pulse, shortest first: the thruster's number
        self.lengths = zeros(len(self.thrusters))  # and its µs
        self.shut()

    def _isolate(self, string: int) -> None:
        self.string = string
        for number in range(len(self.isolation)):
            self.isolation[number].value(string >> number & 1)

    def _choose_pulses(self, commands: "array[int]", step: int) -> None:
        for axis in range(0 if commands[MAIN] else 3):
            share = commands[THRUST + axis]
            self._add_pulse((6 if self.string == STRING_B else 0) + 2 * axis + (share < 0), times(step, abs(share)))
        if self.has_main:
            self._add_pulse(12, times(step, commands[MAIN]))

    def _add_pulse(self, thruster: int, length: int) -> None:
        if length > 0:
            place = self.pulse_count
            self.pulse_count += 1
            while place and self.lengths[place - 1] > length:
                self.firing[place] = self.firing[place - 1]
                self.lengths[place] = self.lengths[place - 1]
                place -= 1
            self.firing[place] = thruster
            self.lengths[place] = length


class JetValves(Valves):
    """Those of a vehicle with attitude: a pin for each of the scenario's `jets`, in their order.

    `isolation` is the pins of the strings' isolation valves, from A on, and `main` that of the main engine.
    """

    def __init__(self, jets: "list[Pin]", isolation: "list[Pin]", main: "Pin | None" = None) -> None:
        if not 0 < len(jets) <= MOST_JETS or not 0 < len(isolation) <= 4:
            raise ValueError("JetValves takes 1 to 32 pins for jets, and 1 to 4 for isolation")
        self.jet_count = len(jets)
        self._connect(list(jets), isolation, main)

    def _choose_pulses(self, commands: "array[int]", step: int) -> None:
        for jet in range(self.jet_count if commands[JETS_FIRING] else 0):
            pulse = commands[JETS_AT + JET_PULSES + (jet >> 1)] >> (jet & 1) * PULSE_BITS & (1 << PULSE_BITS) - 1
            if pulse:
                self._add_pulse(jet, times(step, pulse << 2))
        if self.has_main:
            self._add_pulse(self.jet_count, times(step, commands[MAIN]))
