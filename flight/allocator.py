"""The allocator: turns the step's request into the share of the step for which each valve is open.

It alone knows that the thrusters push along the axes. A pulse shorter than the minimum impulse bit is not fired.
A Δv too large for one step is scaled down as a whole, so the thrust keeps its direction.
"""

from array import array

from flight.compat import const
from flight.fixed import LIMIT, ONE, X, Y, Z, ratio, times, zeros
from flight.layout import MAIN_PUSH, MIN_PULSE, PUSH
from flight.request import Request

_LIGHTEST = const(2048)  # of ONE: a gauge below a sixteenth of the starting mass is not believed
_STRONGEST = LIMIT >> 4


class Allocator:
    def __init__(self, words: "array[int]") -> None:
        self.words = words
        self.min_pulse = words[MIN_PULSE]
        self.request = Request()
        self.valves = zeros(3)  # signed fractions of the step; with `main`, the engine's direction
        self.main = 0  # fraction of the step
        self.given = zeros(3)  # the Δv they should give, µm/s
        self.firing = False
        self.mass = 0
        self.strongest = 0  # with attitude: what the strongest jet adds in a step

    def weigh(self, mass: int) -> None:
        """Follow the propellant gauge, and tell the laws what they can have: a lighter vehicle accelerates faster."""
        mass = max(min(mass, ONE), _LIGHTEST)
        if mass != self.mass:
            self.mass = mass
            request = self.request
            lightness = (1 << 26) // mass  # a sixteenth of the starting mass over the present one
            request.push = max(times(min(self.words[PUSH], _STRONGEST) << 4, lightness), 1)
            request.main_push = times(min(self.words[MAIN_PUSH], _STRONGEST) << 4, lightness)
            request.least = times(request.push, self.min_pulse) + 1

    def allocate(self) -> None:
        """Set the valves for this step's request, which is then spent. With none, nothing fires."""
        if self.firing:
            self.firing = False
            self.main = 0
            for axis in range(3):
                self.valves[axis] = 0
                self.given[axis] = 0
        request = self.request
        if request.made:
            request.made = False
            if request.main:
                self._fire_main(request)
            else:
                self._fire_thrusters(request)

    def _fire_thrusters(self, request: Request) -> None:
        change = request.change
        whole = max(request.push, abs(change[X]), abs(change[Y]), abs(change[Z]))
        for axis in range(3):
            if abs(change[axis]) >= request.least:
                share = ratio(abs(change[axis]), whole)
                if share >= self.min_pulse - 2:  # `ratio` may round down by two
                    share = max(share, self.min_pulse)
                    self.valves[axis] = share if change[axis] > 0 else -share
                    self.given[axis] = times(request.push, self.valves[axis])
                    self.firing = True

    def _fire_main(self, request: Request) -> None:
        self.main = max(ratio(request.main, request.main_push), self.min_pulse)
        self.firing = True
        added = times(request.main_push, self.main)
        for axis in range(3):
            self.valves[axis] = request.change[axis]
            self.given[axis] = times(added, request.change[axis])
