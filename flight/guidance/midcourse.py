"""Differential correction (handbook VI-G): two matrices times the deviation from the reference trajectory.

One gives the burn that restores the arrival point, the other what that does to the arrival burn.
Deviations are mm and µm/s, and corrections µm/s.
"""

from array import array

from flight.fixed import LIMIT, X, along, clamp, direction_into, scale, times, zeros
from flight.layout import (
    EVENT_ARRIVAL,
    EVENT_CORRECTION,
    EVENT_SHIFT_ARRIVAL,
    EVENT_SHIFT_AXIS,
    EVENT_SHIFT_BURN,
    EVENT_SHIFT_SLANT,
    EVENT_SHIFT_TIME,
    MAX_SHIFT,
)


class Midcourse:
    def __init__(self, words: "array[int]") -> None:
        self.words = words
        self.deviation = zeros(6)
        self.correction = zeros(3)
        self.arrival_correction = zeros(3)
        self.shift = 0  # steps by which the arrival is delayed
        self.most = LIMIT  # along an axis, of a correction that an escape could undo
        self.axis = zeros(3)
        self.across = zeros(3)

    def correct(self, event: int) -> None:
        """Set `correction` from `deviation`, for the event at that place in the table."""
        words = self.words
        self._multiply_into(self.correction, event + EVENT_CORRECTION)
        if words[event + EVENT_SHIFT_TIME]:
            self.shift = self._cheapest_shift(event)
        self._add_shift(self.correction, event + EVENT_SHIFT_BURN)

    def correct_arrival(self, event: int) -> None:
        """Set `arrival_correction` to go with the last `correct`."""
        self._multiply_into(self.arrival_correction, event + EVENT_ARRIVAL)
        self._add_shift(self.arrival_correction, event + EVENT_SHIFT_ARRIVAL)

    def arrive(self) -> None:
        """The arrival burn has used its correction; whatever follows starts on time."""
        self.shift = 0
        for axis in range(3):
            self.arrival_correction[axis] = 0

    def _cheapest_shift(self, event: int) -> int:
        """Eq. 189, with the fixed-time correction p split along and across q:

        δt = -(p∥ + p⊥ k/√(q² - k²)) / |q|
        """
        words = self.words
        for axis in range(3):
            self.axis[axis] = words[event + EVENT_SHIFT_AXIS + axis]
        parallel = along(self.correction, X, self.axis)
        for axis in range(3):
            self.across[axis] = clamp(self.correction[axis] - times(parallel, self.axis[axis]), LIMIT)
        slant = scale(direction_into(self.axis, self.across), words[event + EVENT_SHIFT_SLANT])
        return clamp(-scale(parallel + slant, words[event + EVENT_SHIFT_TIME]), words[MAX_SHIFT])

    def _multiply_into(self, product: "array[int]", matrix: int) -> None:
        for axis in range(3):
            total = 0
            for column in range(6):
                term = scale(self.deviation[column], self.words[matrix + 6 * axis + column])
                total = clamp(total + term, 3 * LIMIT)
            product[axis] = clamp(total, LIMIT)

    def _add_shift(self, burn: "array[int]", slopes: int) -> None:
        for axis in range(3):
            burn[axis] = clamp(burn[axis] + scale(self.shift, self.words[slopes + axis]), LIMIT)
