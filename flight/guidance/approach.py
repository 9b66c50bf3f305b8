"""The final approach along the docking axis, and holding still at a point.

Both ask for a velocity that would close the position error in one time constant. That constant grows with
range, so that the noisier estimate far out does not burn propellant.
"""

from array import array

from flight.compat import const
from flight.fixed import VX, VY, VZ, X, Y, Z, clamp, scale, zeros
from flight.layout import CONTACT_SPEED, FINAL_SLOPE
from flight.navigation.filter import Filter
from flight.request import Request

SETTLE_SECONDS = const(8)  # the time constant at the port
_MM_PER_SECOND_MORE = const(2000)
_FASTEST = const(200000)  # µm/s toward the point
_NEAREST_HOLD = const(2000)  # mm
_STOPPED = const(20000)  # µm/s


class Approach:
    def __init__(self, words: "array[int]", navigation: Filter, request: Request) -> None:
        self.words = words
        self.navigation = navigation
        self.request = request
        self.point = zeros(3)
        self.port_offset = zeros(3)  # with attitude: how far that has moved the chaser's own port
        self.stopping = False  # the point is chosen once the chaser is at rest
        self.wanted = zeros(3)

    def close_in(self) -> None:
        """Fly one step down the axis, slowing with range to the contact speed."""
        state = self.navigation.state
        self.point[X] = -self.port_offset[X]
        self.point[Z] = -self.port_offset[Z]
        self._want_point()
        self.wanted[Y] = max(self.words[CONTACT_SPEED], scale(-state[Y], self.words[FINAL_SLOPE]))
        self.request.match(self.wanted, state, self.navigation.speed_sigma)

    def hold_on_axis(self, distance: int) -> None:
        """Choose the point on the docking axis `distance` mm from the port."""
        self.stopping = False
        self.point[X] = 0
        self.point[Y] = -max(distance, _NEAREST_HOLD)
        self.point[Z] = 0

    def hold_anywhere(self) -> None:
        """Choose the point where the chaser comes to rest."""
        self.stopping = True

    def hold(self) -> bool:
        """Fly one step at the point. Return whether the chaser is at rest there."""
        navigation = self.navigation
        state = navigation.state
        if self.stopping:
            for axis in range(3):
                self.point[axis] = state[axis]
        self._want_point()
        self.request.match(self.wanted, state, navigation.speed_sigma)
        speed = max(abs(state[VX]), abs(state[VY]), abs(state[VZ]))
        if speed > _STOPPED + self.request.least + 2 * navigation.speed_sigma:
            return False
        self.stopping = False
        return max(abs(self.wanted[X]), abs(self.wanted[Y]), abs(self.wanted[Z])) <= _STOPPED

    def _want_point(self) -> None:
        state = self.navigation.state
        seconds = SETTLE_SECONDS + (abs(state[X]) + abs(state[Y]) + abs(state[Z])) // _MM_PER_SECOND_MORE
        for axis in range(3):
            error = clamp(self.point[axis] - state[axis], 250000)
            self.wanted[axis] = clamp(error * 1000 // seconds, _FASTEST)
