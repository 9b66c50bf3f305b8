"""The final approach along the docking axis, and holding still at a point.

Both ask for a velocity that would close the position error in one time constant. That constant grows with
range, so that the noisier estimate far out does not burn propellant. The point is in the port frame. The velocity is
matched in the local frame, since the minimum impulse bit applies along the thrusters' axes.
"""

from array import array

from flight.compat import const
from flight.features import WITH_ATTITUDE, WITH_TURNED_PORT
from flight.fixed import VX, VY, VZ, X, Y, Z, clamp, copy_words, scale, zeros
from flight.layout import CONTACT_SPEED, FINAL_SLOPE
from flight.navigation.filter import Filter
from flight.port import PortFrame
from flight.request import Request
from flight.table import Table

SETTLE_SECONDS = const(8)  # the time constant at the port
_MM_PER_SECOND_MORE = const(2000)
_FASTEST = const(200000)  # µm/s toward the point
_NEAREST_HOLD = const(2000)  # mm
_STOPPED = const(20000)  # µm/s


class Approach:
    def __init__(self, table: Table, navigation: Filter, state_port: "array[int]", request: Request) -> None:
        self.words = table.words
        self.navigation = navigation
        self.state_port = state_port
        if WITH_TURNED_PORT:
            self.port = PortFrame(table, navigation.state)
        self.request = request
        self.point = zeros(3)
        if WITH_ATTITUDE:
            self.port_swing = zeros(3)  # how far that has moved the chaser's own port
        self.stopping = False  # the point is chosen once the chaser is at rest
        self.wanted = zeros(3)

    def close_in(self) -> None:
        """Fly one step down the axis, slowing with range to the contact speed."""
        self.point[X] = -self.port_swing[X] if WITH_ATTITUDE else 0
        self.point[Z] = -self.port_swing[Z] if WITH_ATTITUDE else 0
        self._want_point()
        self.wanted[Y] = max(self.words[CONTACT_SPEED], scale(-self.state_port[Y], self.words[FINAL_SLOPE]))
        if WITH_TURNED_PORT and self.port.turned:
            self.port.to_local_into(self.wanted, self.wanted)
        self.request.match(self.wanted, self.navigation.state, self.navigation.speed_sigma)

    def hold_on_axis(self, distance: int) -> None:
        """Choose the point on the docking axis `distance` mm from the port."""
        self.stopping = False
        self.point[X] = 0
        self.point[Y] = -max(distance, _NEAREST_HOLD)
        self.point[Z] = 0

    def hold_at(self, words: "array[int]", at: int) -> None:
        """Choose the point `words[at]`, which is in the port frame."""
        self.stopping = False
        copy_words(self.point, 0, words, at, 3)

    def hold_anywhere(self) -> None:
        """Choose the point where the chaser comes to rest."""
        self.stopping = True

    def hold(self) -> bool:
        """Fly one step at the point. Return whether the chaser is at rest there."""
        navigation = self.navigation
        state = navigation.state
        if self.stopping:
            for axis in range(3):
                self.point[axis] = self.state_port[axis]
        self._want_point()
        if WITH_TURNED_PORT and self.port.turned:
            self.port.to_local_into(self.wanted, self.wanted)
        self.request.match(self.wanted, state, navigation.speed_sigma)
        speed = max(abs(state[VX]), abs(state[VY]), abs(state[VZ]))
        if speed > _STOPPED + self.request.least + 2 * navigation.speed_sigma:
            return False
        self.stopping = False
        return max(abs(self.wanted[X]), abs(self.wanted[Y]), abs(self.wanted[Z])) <= _STOPPED

    def _want_point(self) -> None:
        state_port = self.state_port
        seconds = SETTLE_SECONDS + (abs(state_port[X]) + abs(state_port[Y]) + abs(state_port[Z])) // _MM_PER_SECOND_MORE
        for axis in range(3):
            error = clamp(self.point[axis] - state_port[axis], 250000)
            self.wanted[axis] = clamp(error * 1000 // seconds, _FASTEST)
