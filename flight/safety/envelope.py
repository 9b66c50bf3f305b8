"""What the guard's estimate says of the path: whether a bad contact is coming, and how long a silence would be safe.

Lengths are mm, and speeds here mm/s. The target is a cylinder behind its port.
"""

from array import array

from flight.compat import const
from flight.features import WITH_ATTITUDE, WITH_TURNED_PORT
from flight.fixed import LIMIT, VX, VY, VZ, X, Y, Z, along, clamp, scale, times, zeros
from flight.layout import (
    COMMIT_RANGE,
    CONTACT_SPEED,
    CORRIDOR_SLOPE,
    CORRIDOR_THROAT,
    GUARD_BRAKING,
    GUARD_KEEP_OUT,
    GUARD_LENGTH,
    GUARD_RADIUS,
    MAX_CONTACT_SPEED,
    RATE,
    SEGMENT_TURN,
)
from flight.safety.corridor import corridor_width, off_axis
from flight.safety.guard import Guard

LONGEST_SILENCE_SECONDS = const(55)  # a burn is skipped once it is a minute late
_NEAR = const(30000)  # from here in, a range error that the radar cannot show could hide the port
_NEAR_SILENCE_SECONDS = const(25)  # a longer coast in low orbit curves off the port
VAGUE = const(1000000)  # an estimate with a wider margin is no guide
_STAND_OFF = const(150)  # an escape comes to rest this far from the target
_PAST_THE_PORT = const(300)  # an estimate this deep in the target, without contact, is wrong
COAST_IN = const(400)  # beyond the commit range: a coast from here drifts under 2 cm, so it docks
_REACTION_SECONDS = const(2)  # for the valve driver to listen, and to change string once
_FASTEST = const(30000)  # its square is a small integer


class Envelope:
    def __init__(self, guard: Guard) -> None:
        self.guard = guard
        width = times(guard.words[guard.at + GUARD_KEEP_OUT], guard.words[CORRIDOR_SLOPE]) if guard.on else 0
        self.entry_width = width - (width >> 3)  # the corridor's radius at the sphere, less room to curve
        self.danger = False  # escape now
        self.committed = False  # too close to stop, and about to dock
        self.trespassing = False  # about to enter the keep-out sphere outside the corridor, unless it is steered
        self.on_course = False  # in the last half metre or so, and a coast would dock with room to spare
        self.drifting = False  # it has been let go there, and is still within the limits
        self.patience = 0  # steps of silence after which an escape would be too late
        self.coast = 0  # if it is better left to coast in, the steps which that may take
        if WITH_ATTITUDE:
            self.swing = zeros(6)  # in the last metres, what the attitude adds to the state of the chaser's port
            self.swung = zeros(6)

    def judge(self, in_transfer: bool) -> None:
        """Give this step's verdict. A transfer may close fast outside the keep-out sphere, since it will brake."""
        guard = self.guard
        words = guard.words
        if WITH_TURNED_PORT:
            guard.port.look()
        state_port = guard.port.state if WITH_TURNED_PORT else guard.state
        if WITH_ATTITUDE and (self.swing[X] or self.swing[Z]):
            for index in range(6):
                self.swung[index] = clamp(state_port[index] + (0 if self.drifting else self.swing[index]), LIMIT)
            if self.drifting:  # it was on course when let go, and the gyro may have lied since
                self.swung[X] = self.swung[Z] = 0
            state_port = self.swung
        at = guard.at
        self.danger = self.committed = self.trespassing = self.on_course = False
        self.coast = 0
        self.patience = LONGEST_SILENCE_SECONDS * words[RATE]
        if guard.margin >= VAGUE:
            self.drifting = False
            return
        aside = off_axis(state_port)
        gap = max(-state_port[Y], state_port[Y] - words[at + GUARD_LENGTH], aside - words[at + GUARD_RADIUS])
        closing = clamp(
            (
                state_port[VY]
                if -2000 < state_port[Y] <= _PAST_THE_PORT and gap <= max(-state_port[Y], 0)
                else -along(guard.state, VX, guard.sight)
            )
            // 1000,
            _FASTEST,
        )
        braking = words[at + GUARD_BRAKING] + 1
        on_port = aside - (aside >> 3) <= words[CORRIDOR_THROAT] and closing >= words[CONTACT_SPEED] // 1400
        on_port = on_port and state_port[Y] <= _PAST_THE_PORT
        excess = clamp(closing - words[MAX_CONTACT_SPEED] // 1000, _FASTEST) if on_port else closing
        outside = guard.range - words[at + GUARD_KEEP_OUT]
        if gap < 0 and state_port[Y] > _PAST_THE_PORT:
            self.danger = True
        elif on_port and excess <= 0 and gap < words[COMMIT_RANGE]:
            self.committed = True
        elif excess > 0 and not (in_transfer and outside > 0):
            stopping = closing * closing // braking
            too_late = on_port and stopping > gap  # to stop; guidance may yet slow to a speed that docks
            self.danger = (excess * excess // braking if too_late else stopping + _STAND_OFF + closing) > gap

        closing = max(closing, 0)
        wide = outside > 0 and aside > min(corridor_width(words, state_port), self.entry_width)
        room = outside if wide else gap
        room -= closing * closing // braking + _STAND_OFF + _REACTION_SECONDS * closing
        self.trespassing = wide and closing > 0 >= room
        docks = on_port and excess <= 0 and gap - COAST_IN < words[COMMIT_RANGE]
        self.drifting = self.drifting and on_port and excess <= 0
        if docks:
            self.on_course = self._on_course(state_port, aside, closing)
        if self.drifting or (docks and room <= 0):
            way = min(words[COMMIT_RANGE] + COAST_IN + _PAST_THE_PORT, 1 << 23)  # whole, as lost commands add up
            self.coast = max(way * words[RATE] // max(closing, 1), 4)
        if guard.range < _NEAR:
            self.patience = _NEAR_SILENCE_SECONDS * words[RATE]
        closing += (abs(state_port[VX]) + abs(state_port[VY]) + abs(state_port[VZ])) // 8000 + 5  # a minute's turning
        if WITH_TURNED_PORT and guard.port.turned:  # and half a minute's fall toward the orbit's plane, at ω² z
            frame_rate = words[guard.motion.segment + SEGMENT_TURN]
            closing += abs(scale(scale(guard.state[Z], frame_rate) // 1000, frame_rate)) >> 5
        least = max(words[RATE], 4) if room > 0 or (on_port and not docks) else 1  # a few damaged frames are no reason
        self.patience = max(min(clamp(room, 1 << 25) * words[RATE] // closing, self.patience), least)

    def _on_course(self, state_port: "array[int]", aside: int, closing: int) -> bool:
        """Whether the speed is in the middle half of its window, and the drift stays in 3/4 of the throat.

        Coriolis bends it as much on the R-bar as on the V-bar, and less on any axis out of the orbit's plane.
        """
        words = self.guard.words
        way = words[COMMIT_RANGE] + COAST_IN
        sideways = (
            abs(state_port[VX]) + abs(state_port[VZ]) + abs(scale(way, words[self.guard.motion.segment + SEGMENT_TURN]))
        )
        drift = min(sideways // max(closing, 1), 1 << 14) * min(way, 1 << 15) // 1000
        off_speed = abs(state_port[VY] - words[CONTACT_SPEED])
        return (
            2 * off_speed <= words[MAX_CONTACT_SPEED] - words[CONTACT_SPEED]
            and aside + drift <= words[CORRIDOR_THROAT] * 3 >> 2
        )
