"""Where the vehicle should point, and how closely.

in the transfer               the table's attitude: the main engine along the next large burn
in such a burn                along the Δv still to be gained, until its last seconds
homing from the side          at the target, if a sensor would otherwise lose it
toward the port               the docking attitude, in a deadband that tightens with range
in an escape or a long wait   nowhere: the jets push any way from any attitude, so only the rates are held
"""

from array import array

from flight.attitude.autopilot import Autopilot
from flight.attitude.pose import Pose
from flight.attitude.rotation import to_body_into
from flight.compat import const
from flight.fixed import LIMIT, ONE, X, Y, Z, along, clamp, copy_words, direction_into, zeros
from flight.layout import (
    CONTACT_DEADBAND,
    CRUISE_DEADBAND,
    DOCKING_AXIS,
    LOOK_COSINE,
    LOOK_RANGE,
    POINTING,
    POINTING_WORDS,
    RADAR_COSINE,
    RADAR_POLE,
    RATE,
    RIGID_BODY,
    SENSOR_REACH,
    SLEEP_DEADBAND,
    SLEW_RATE,
)
from flight.modes import ACQUIRE, FINAL
from flight.request import Request
from flight.table import Table

_RETURN_SECONDS = const(10)
_BURN_RETURN_SECONDS = const(3)  # against the torque of an engine that misses the centre of mass
_STEERING_SECONDS = const(4)  # of thrust to go; with less, the direction swings faster than a vehicle can follow


class Pointing:
    def __init__(self, table: Table, autopilot: Autopilot, pose: Pose) -> None:
        self.words = table.words
        self.at = table.starts[RIGID_BODY]
        self.attitudes = table.starts[POINTING]
        self.count = table.counts[POINTING]
        self.autopilot = autopilot
        self.pose = pose
        self.attitude = pose.estimator.attitude
        self.direction = zeros(3)  # local
        self.steering = False  # along `direction`, in a burn
        self.looking = False
        self.holding = False
        self.held = zeros(4)
        self.scratch = zeros(3)

    def for_transfer(self, event: int, request: Request, asleep: bool) -> None:
        """Point for the burn or coast that leads to that event."""
        words = self.words
        burning = request.made and request.main > 0
        if burning and request.main // words[RATE] > _STEERING_SECONDS * request.main_push:
            self.steering = True
            for axis in range(3):
                self.direction[axis] = request.change[axis]
        self.steering = self.steering and burning
        if self.steering:
            self._point_along(self.direction)
        elif event < self.count:
            self.attitude.turn_to_into(self.autopilot.error, words, self.attitudes + event * POINTING_WORDS)
        else:
            self._point_at_port()
        if burning:
            self._tolerate(words[self.at + CRUISE_DEADBAND] >> 1)
            self.autopilot.seconds = _BURN_RETURN_SECONDS
            self.autopilot.fastest = words[self.at + SLEW_RATE]
        else:
            self._tolerate(words[self.at + (SLEEP_DEADBAND if asleep else CRUISE_DEADBAND)])

    def for_approach(self, mode: int, state: "array[int]", known: bool) -> None:
        """Point for a chaser at `state`, if that is `known`."""
        words = self.words
        at = self.at
        distance = min(abs(state[X]) + abs(state[Y]) + abs(state[Z]), LIMIT) if known else LIMIT
        if not known or mode == FINAL or distance < words[at + LOOK_RANGE]:
            self.looking = False
        elif mode >= ACQUIRE:
            for axis in range(3):
                self.direction[axis] = -state[axis]
            direction_into(self.direction, self.direction)
            hidden = self._beyond(abs(along(words, at + RADAR_POLE, self.direction)), RADAR_COSINE, True)
            aside = self._beyond(-along(words, at + DOCKING_AXIS, self.direction), LOOK_COSINE, False)
            self.looking = hidden or (aside and distance < words[at + SENSOR_REACH])
        if self.looking:
            self._point_along(self.direction)
        else:
            self._point_at_port()
        self._tolerate(min(words[at + CONTACT_DEADBAND] + distance, words[at + CRUISE_DEADBAND]))  # a µrad for each mm
        if self.looking:  # the line of sight may turn faster than a hold allows
            self.autopilot.fastest = words[at + SLEW_RATE]

    def anywhere(self) -> None:
        """Only keep the rates small. Without the gyro they are poorly known, so keep the attitude as well."""
        if self.pose.estimator.has_gyro() or not self.holding:
            self.holding = not self.pose.estimator.has_gyro()
            copy_words(self.held, 0, self.attitude.quaternion, 0, 4)
            for axis in range(3):
                self.autopilot.error[axis] = 0
            self._tolerate(LIMIT >> 2)
        else:
            self.attitude.turn_to_into(self.autopilot.error, self.held, 0)
            self._tolerate(self.words[self.at + CRUISE_DEADBAND])

    def _beyond(self, cosine: int, limit: int, inward: bool) -> bool:
        """Whether an angle is inside, or else outside, a cone. Once looking, it must get well clear to stop."""
        cone = ONE - self.words[self.at + limit]
        if inward:
            return ONE - cosine < (2 * cone if self.looking else cone)
        return ONE - cosine > (cone >> 1 if self.looking else cone)

    def _point_at_port(self) -> None:
        pose = self.pose
        pose.find_turn()
        for axis in range(3):
            self.autopilot.error[axis] = clamp(pose.to_docked[axis] - pose.tilt[axis], LIMIT)

    def _point_along(self, direction_local: "array[int]") -> None:
        """Swing +x the shortest way to a unit vector, and leave the roll as it is."""
        error = self.autopilot.error
        direction_body = self.scratch
        to_body_into(direction_body, self.attitude.matrix, direction_local)
        if direction_body[X] < 0:  # beyond a right angle the sine would shrink again
            direction_body[X] = 0
            direction_body[Z] = direction_body[Z] or 1
            direction_into(direction_body, direction_body)
        error[X] = 0
        error[Y] = -direction_body[Z] * 61 >> 1  # Q15 radians to µrad
        error[Z] = direction_body[Y] * 61 >> 1

    def _tolerate(self, deadband: int) -> None:
        autopilot = self.autopilot
        error = autopilot.error
        autopilot.deadband = min(deadband, LIMIT >> 2)
        autopilot.seconds = _RETURN_SECONDS
        slewing = max(abs(error[X]), abs(error[Y]), abs(error[Z])) > 2 * autopilot.deadband
        autopilot.fastest = self.words[self.at + SLEW_RATE] if slewing else 0
