"""The waypoints: a straight leg to each in turn, before homing takes the chaser to the port.

A leg has its own speed, and so its own constants for the steering and braking laws. Its record begins with those, at
the places they have in the settings. The laws read a copy of the record as they would the table.
"""

from flight.fixed import LIMIT, VX, copy_words, zeros
from flight.guidance.braking import Braking
from flight.guidance.homing import Homing
from flight.guidance.steering import Steering
from flight.layout import (
    BRAKE_SWITCHING_LINE,
    BRAKING_LAW,
    WAYPOINT_BEYOND,
    WAYPOINT_GATE_COUNT,
    WAYPOINT_GATES,
    WAYPOINT_POSITION,
    WAYPOINT_REACH,
    WAYPOINT_WORDS,
    WAYPOINTS,
)
from flight.table import Table


class Route:
    def __init__(self, table: Table, homing: Homing) -> None:
        self.words = table.words
        self.first = table.starts[WAYPOINTS]
        self.count = table.counts[WAYPOINTS]
        self.homing = homing
        self.number = 0  # of the waypoint in hand
        self.lost = False  # whether the chaser may be on another leg than that one's
        self.leg = zeros(WAYPOINT_WORDS)
        self.goal = zeros(3)  # local
        self.steering = Steering(self.leg, homing.navigation.motion)
        self.braking = Braking(table, homing.request)
        self.braking.words = self.leg
        self.braking.gates = WAYPOINT_GATES

    def pending(self) -> bool:
        return self.number < self.count

    def aim(self) -> bool:
        """Take up the leg to the waypoint in hand. Return False if there is none left."""
        if self.lost:
            self._find_nearest()
        if self.pending():
            copy_words(self.leg, 0, self.words, self.first + self.number * WAYPOINT_WORDS, WAYPOINT_WORDS)
            copy_words(self.goal, 0, self.leg, WAYPOINT_POSITION, 3)
            self.braking.gate_count = self.leg[WAYPOINT_GATE_COUNT]
        return self.pending()

    def step(self) -> bool:
        """Fly one step of the leg. Return True on reaching its waypoint, which is then passed."""
        steering = self.steering
        steering.look(self.goal)
        if steering.range <= self.leg[WAYPOINT_REACH]:
            self.number += 1
            return True
        if self.leg[BRAKING_LAW] == BRAKE_SWITCHING_LINE and not self.leg[WAYPOINT_BEYOND]:
            self._switch_each_axis()
        else:
            self.homing.pursue(steering, self.braking, min(steering.range + self.leg[WAYPOINT_BEYOND], LIMIT))
        return False

    def _switch_each_axis(self) -> None:
        """Eq. 251 as the handbook has it: no line of sight, but a switching line on each axis."""
        state = self.homing.navigation.state
        change = self.homing.owed
        slowing = True
        for axis in range(3):
            offset = self.steering.offset[axis]
            way = 1 if offset > 0 else -1
            change[axis] = way * self.braking.change(abs(offset), way * state[VX + axis], 0)
            slowing = slowing and self.braking.slowing
        self.braking.slowing = slowing
        self.homing.request.ask(change)

    def _find_nearest(self) -> None:
        """Go on from the nearest of the waypoints that are left, or without them if the port is nearer."""
        nearest = self.homing.navigation.range
        left = self.number
        self.number = self.count
        self.lost = False
        for number in range(left, self.count):
            copy_words(self.goal, 0, self.words, self.first + number * WAYPOINT_WORDS + WAYPOINT_POSITION, 3)
            self.steering.look(self.goal)
            if self.steering.range < nearest:
                nearest = self.steering.range
                self.number = number
