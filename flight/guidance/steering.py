"""Steering across the line of sight, in the general form of the handbook's eq. 146:

    ΔV = k1 ω + k2 V + k3

ω is the line of sight's inertial rate and V the chaser's velocity across it. ΔV is applied over one time
constant. The five laws differ only in the table's constants:

    collision            k1 = R                     eqs. 155-163
    biased collision     k1 = R,  k3 = -k1 ω_b      eqs. 174-183
    proportional         k1 = Kτ                    eqs. 194-207
    biased proportional  k1 = Kτ, k3 = -k1 ω_b      eqs. 208-213
    pursuit              k2 = -1

The bias ω_b keeps the line of sight still in the local frame. k1 never exceeds R, which keeps the gain finite as
the range falls. Rates are carried as Rω, in µm/s.
"""

from array import array

from flight.fixed import LIMIT, ONE, VX, X, Y, Z, along, clamp, direction_into, ratio, scale, times, zeros
from flight.layout import (
    SEGMENT_TURN,
    STEER_GRAVITY_BIAS,
    STEER_K1,
    STEER_K2,
    STEER_RESPONSE,
    STEER_TURN_BIAS,
)
from flight.navigation.motion import Motion


class Steering:
    def __init__(self, words: "array[int]", motion: Motion) -> None:
        self.words = words
        self.motion = motion
        self.offset = zeros(3)  # from the chaser to the goal, mm
        self.sight = zeros(3)
        self.range = 0
        self.closing_speed = 0
        self.turn = zeros(3)  # Rω of a line of sight that is still in the local frame

    def look(self, goal: "array[int]") -> None:
        """Find the line of sight to `goal`, its length and the closing speed."""
        state = self.motion.state
        for axis in range(3):
            self.offset[axis] = clamp(goal[axis] - state[axis], LIMIT)
        self.range = direction_into(self.sight, self.offset)
        self.closing_speed = along(state, VX, self.sight)

    def steer_into(self, owed: "array[int]") -> None:
        """Add this step's share of ΔV to `owed`."""
        words = self.words
        sight = self.sight
        turn = self.turn
        frame_rate = self.motion.words[self.motion.segment + SEGMENT_TURN]
        turn[X] = -scale(self.offset[Y], frame_rate)
        turn[Y] = scale(self.offset[X], frame_rate)
        turn[Z] = 0
        k1_over_range = ratio(words[STEER_K1], max(self.range, 1))
        gravity = scale(self.offset[X], words[STEER_GRAVITY_BIAS])
        for axis in range(3):
            across = clamp(self.motion.state[VX + axis] - times(self.closing_speed, sight[axis]), LIMIT)
            sweep = turn[axis] - across - times(turn[axis], words[STEER_TURN_BIAS])
            radial_across = (ONE if axis == X else 0) - times(sight[X], sight[axis])
            change = clamp(times(sweep, k1_over_range), LIMIT)
            change += times(across, words[STEER_K2]) + times(gravity, radial_across)
            owed[axis] = clamp(owed[axis] + times(change, words[STEER_RESPONSE]), LIMIT)
