"""Homing: steering and braking toward a point, never toward the target itself.

From in front of the port the point is the next stop on the docking axis. From anywhere else it is first a corner of
the way round: beside the target, then on the axis. With a guard, a chaser outside the keep-out sphere that is not well
within the corridor first stops at its mouth. The point is chosen in the port frame, and steered for in the local one.
"""

from array import array

from flight.compat import const
from flight.features import WITH_TURNED_PORT
from flight.fixed import LIMIT, X, Y, Z, clamp, direction_into, times, zeros
from flight.guidance.braking import Braking
from flight.guidance.steering import Steering
from flight.layout import DETOUR_RADIUS, GUARD, GUARD_KEEP_OUT
from flight.navigation.filter import Filter
from flight.port import PortFrame
from flight.request import Request
from flight.safety.corridor import corridor_width, off_axis
from flight.table import Table

CAPTURE = const(5000)  # mm: nearer than this, the line of sight to a stop swings too fast to steer by


class Homing:
    def __init__(self, table: Table, navigation: Filter, state_port: "array[int]", request: Request) -> None:
        self.radius = table.words[DETOUR_RADIUS]
        self.navigation = navigation
        self.state_port = state_port
        self.request = request
        self.steering = Steering(table.words, navigation.motion)
        self.braking = Braking(table, request)
        self.goal = zeros(3)
        if WITH_TURNED_PORT:
            self.port = PortFrame(table, navigation.state)
            self.goal_local = zeros(3) if self.port.turned else self.goal
        self.detour = False
        self.words = table.words
        self.keep_out = table.words[table.starts[GUARD] + GUARD_KEEP_OUT] if table.counts[GUARD] else 0
        self.to_mouth = False
        self.owed = zeros(3)  # µm/s asked for but still below the minimum impulse bit

    def aim(self, stop_range: int) -> None:
        """Choose the next point on the way to the stop at `stop_range` mm from the port."""
        state_port = self.state_port
        aside = max(abs(state_port[X]), abs(state_port[Z]))
        self.detour = aside > -state_port[Y]
        goal = self.goal
        goal[X] = goal[Z] = 0
        goal[Y] = -self.radius if self.detour else -stop_range
        if state_port[Y] > aside // 2:
            goal[X] = self.radius if state_port[X] > 0 else -self.radius
            goal[Y] = 0
        elif WITH_TURNED_PORT and self.port.unseen and self.detour:  # join the axis in the docking sensor's reach
            across = X if abs(state_port[X]) == aside else Z
            goal[across] = self.radius // 6 if state_port[across] > 0 else -(self.radius // 6)
            goal[Y] = -(self.radius // 15 * 8)  # abreast of the mouth
        self.to_mouth = False
        if self.navigation.range > self.keep_out > stop_range:
            if not self.detour:
                self.to_mouth = self._wide()
                goal[Y] = -min(self._mouth(), LIMIT) if self.to_mouth else -stop_range
            elif self.navigation.range < self._mouth():  # a straight line to the corner could cut the sphere
                direction_into(goal, state_port)
                for axis in range(3):
                    goal[axis] = times(self.radius, goal[axis])
        if WITH_TURNED_PORT and self.port.turned:
            self.port.to_local_into(self.goal_local, goal)
        for axis in range(3):
            self.owed[axis] = 0

    def astray(self) -> bool:
        """Whether the chaser nears the keep-out sphere too far off the axis, as a curving law may."""
        if self.detour or self.to_mouth or -self.goal[Y] >= self.keep_out:
            return False
        return self.keep_out < self.navigation.range < self._mouth() + (self.keep_out >> 1) and self._wide()

    def _mouth(self) -> int:
        return self.keep_out + self.keep_out // 3

    def _wide(self) -> bool:
        width = corridor_width(self.words, self.state_port)
        return off_axis(self.state_port) > max(width - (width >> 2), CAPTURE + (CAPTURE >> 2))

    def step(self) -> bool:
        """Fly one step. Return True on reaching the point; a corner is cut, without slowing."""
        steering = self.steering
        steering.look(self.goal_local if WITH_TURNED_PORT else self.goal)
        if steering.range <= (self.radius // 4 if self.detour else CAPTURE):
            return True
        rounding = max(self.navigation.range, self.radius) if self.keep_out else LIMIT  # as fast as its range allows
        self.pursue(steering, self.braking, rounding if self.detour else steering.range)
        return False

    def pursue(self, steering: Steering, braking: Braking, distance: int) -> None:
        """Steer for the point that `steering` has looked at, and brake for a stop `distance` mm off."""
        steering.steer_into(self.owed)
        faster = braking.change(distance, steering.closing_speed, self.navigation.speed_sigma)
        if faster:
            for axis in range(3):
                self.owed[axis] = clamp(self.owed[axis] + times(faster, steering.sight[axis]), LIMIT)
        self.request.ask(self.owed)

    def settle(self, valves: "array[int]") -> None:
        """Nothing is owed on an axis that has fired."""
        for axis in range(3):
            if valves[axis]:
                self.owed[axis] = 0
