"""On-off thruster logic: turns a wanted speed change, in µm/s, into the share of a step each valve is open.

A pulse shorter than the minimum is not fired. A change too large for one step is scaled down as a whole, so the
thrust keeps its direction.
"""

from array import array

from flight.compat import const
from flight.fixed import LIMIT, ONE, VX, X, Y, Z, clamp, ratio, times, zeros
from flight.layout import MAIN_PUSH, MIN_PULSE, PUSH

_LIGHTEST = const(2048)  # of ONE: a gauge below a sixteenth of the starting mass is not believed
_STRONGEST = LIMIT >> 4


class Thrusters:
    def __init__(self, words: "array[int]") -> None:
        self.words = words
        self.min_pulse = words[MIN_PULSE]
        self.valves = zeros(3)  # signed fractions of the step; with `main`, the engine's direction
        self.main = 0
        self.commanded = zeros(3)  # the speed change they should give
        self.firing = False
        self.mass = 0
        self.push = 0  # what one thruster adds in a whole step
        self.main_push = 0
        self.least = 0  # what its shortest pulse adds
        self.error = zeros(3)

    def weigh(self, mass: int) -> None:
        """Follow the propellant gauge: a lighter vehicle accelerates faster."""
        mass = max(min(mass, ONE), _LIGHTEST)
        if mass != self.mass:
            self.mass = mass
            lightness = (1 << 26) // mass  # a sixteenth of the starting mass over the present one
            self.push = max(times(min(self.words[PUSH], _STRONGEST) << 4, lightness), 1)
            self.main_push = times(min(self.words[MAIN_PUSH], _STRONGEST) << 4, lightness)
            self.least = times(self.push, self.min_pulse) + 1

    def close(self) -> None:
        """Every step begins with nothing firing."""
        if self.firing:
            self.firing = False
            self.main = 0
            for axis in range(3):
                self.valves[axis] = 0
                self.commanded[axis] = 0

    def fire(self, change: "array[int]") -> None:
        """Fire toward `change`, and clear the components that were acted on."""
        whole = max(self.push, abs(change[X]), abs(change[Y]), abs(change[Z]))
        for axis in range(3):
            if abs(change[axis]) >= self.least:
                share = ratio(abs(change[axis]), whole)
                if share >= self.min_pulse - 2:  # `ratio` may round down by two
                    share = max(share, self.min_pulse)
                    self.valves[axis] = share if change[axis] > 0 else -share
                    self.commanded[axis] = times(self.push, self.valves[axis])
                    self.firing = True
                    change[axis] = 0

    def fire_main(self, direction: "array[int]", size: int) -> None:
        """Fire the main engine along `direction`, for a whole step or until it has added `size`."""
        self.main = max(ratio(size, self.main_push), self.min_pulse)
        self.firing = True
        added = times(self.main_push, self.main)
        for axis in range(3):
            self.valves[axis] = direction[axis]
            self.commanded[axis] = times(added, direction[axis])

    def match(self, wanted: "array[int]", state: "array[int]", doubt: int) -> bool:
        """Fire toward a wanted velocity, ignoring errors within the estimate's `doubt`. True once matched."""
        dead_band = self.least + 2 * doubt
        for axis in range(3):
            error = clamp(wanted[axis] - state[VX + axis], LIMIT)
            self.error[axis] = error if abs(error) > dead_band else 0
        self.fire(self.error)
        return not self.firing
