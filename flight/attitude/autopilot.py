"""The phase-plane autopilot. Each axis coasts while its rate lies between two switch lines:

    the stopping line     no faster than can be braked before the deadband's edge: ω² = 2 a (θ + deadband)
    the returning line    outside the deadband, toward it at least as fast as the excess over a time constant

Otherwise it asks for the Δω that reaches the nearer line, or for the minimum impulse bit if that is more. So a slew
is one burst, a coast and a run of braking pulses, and a hold is a limit cycle of single least pulses.
"""

from array import array

from flight.compat import const
from flight.fixed import LIMIT, X, Y, Z, ratio, scale, square_root, times, zeros
from flight.layout import CONTACT_RATE, LEAST_TURN, RATE, RATE_NOISE, RIGID_BODY, STOPPING_GAIN
from flight.table import Table

_EDGE_SECONDS = const(2)  # the stopping line ends straight, since a parabola would chatter at a finite step


class Autopilot:
    def __init__(self, table: Table) -> None:
        self.words = table.words
        self.at = table.starts[RIGID_BODY]
        self.error = zeros(3)  # the turn that would reach the goal
        self.deadband = 0
        self.fastest = 0  # the rate of a slew
        self.seconds = 1  # the time constant of the returning line

    def control(self, rate: "array[int]", turn: "array[int]") -> bool:
        """Write the Δω wanted into `turn`. Return whether there is any."""
        error = self.error
        largest = max(abs(error[X]), abs(error[Y]), abs(error[Z]), 1)
        for axis in range(3):
            if error[axis] < 0:
                turn[axis] = -self._wanted(axis, -error[axis], -rate[axis], largest)
            else:
                turn[axis] = self._wanted(axis, error[axis], rate[axis], largest)
        return turn[X] != 0 or turn[Y] != 0 or turn[Z] != 0

    def quiet_steps(self, rate: "array[int]", most: int) -> int:
        """Return how long, up to `most` steps, the vehicle can coast and stay near its deadband."""
        for axis in range(3):
            ahead = self.deadband + (self.deadband >> 3) + (self.error[axis] if rate[axis] > 0 else -self.error[axis])
            if abs(self.error[axis]) > 2 * self.deadband:
                return 0
            most = min(most, max(ahead, 0) // (abs(rate[axis]) // self.words[RATE] + 1))
        return most

    def _wanted(self, axis: int, error: int, rate: int, largest: int) -> int:
        """The Δω for one axis, mirrored so that `error` is not negative and a positive `rate` lessens it."""
        words = self.words
        noise = words[self.at + RATE_NOISE]
        excess = error - self.deadband
        if excess <= 0 and abs(rate) <= noise:
            return 0
        least = words[self.at + LEAST_TURN + axis]
        fastest = words[self.at + CONTACT_RATE]
        if self.fastest > fastest:  # in proportion, so that a slew keeps its axis
            fastest = max(times(self.fastest, ratio(error, largest)), fastest)
        slowest = 0
        if excess > 0:
            slowest = min(excess // self.seconds, fastest - (fastest >> 2))
        elif rate < 0:
            slowest = -self._stopping_rate(axis, -excess, fastest)
        if slowest - rate > noise:
            return min(max(slowest - rate, least), LIMIT)
        if rate > slowest + least + (least >> 2):
            too_fast = rate - self._stopping_rate(axis, error + self.deadband, fastest)
            if too_fast > noise:
                return -max(too_fast, least)
        return 0

    def _stopping_rate(self, axis: int, angle: int, fastest: int) -> int:
        parabola = scale(square_root(angle), self.words[self.at + STOPPING_GAIN + axis])
        return min(angle // _EDGE_SECONDS, parabola, fastest)
