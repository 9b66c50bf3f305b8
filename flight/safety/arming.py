"""Chooses the escape that would be right now, and keeps it as the words of an ARM frame. Speeds are µm/s.

During the transfer it is one that the ground designed and proved for this stretch of the reference trajectory.
Near the target it takes the chaser to a fixed velocity: from behind or below, to a lower orbit, which passes under
the target and draws ahead for good; from ahead or above, the mirror image. The speed outweighs what is not known.

Only speed along y makes a drift that never returns, and only from a port that faces -y does that alone back away. For
any other port, x and z go straight away from the nearest point of the hull, and y goes the way that leads no nearer.
The hull is convex, so such a velocity cannot meet it. With no more along x than along y, the first loop is clear too.
"""

from flight.features import WITH_TURNED_PORT
from flight.fixed import LIMIT, ONE, VX, VY, VZ, X, Y, Z, clamp, copy_words, ratio, scale, times, zeros
from flight.frame import (
    ARM_BURN,
    ARM_DROPPED,
    ARM_ESTIMATE,
    ARM_FALLBACK,
    ARM_FLAGS,
    ARM_MARGIN,
    ARM_PATIENCE,
    ARM_STEP,
    FRAME_WORDS,
    NEAR_ESCAPE,
    STEP,
)
from flight.layout import (
    APPROACH_SPEED,
    ESCAPE_BURN,
    ESCAPE_FROM,
    ESCAPE_LEG,
    ESCAPE_WORDS,
    ESCAPES,
    EVENTS,
    GUARD_KEEP_OUT,
    GUARD_LENGTH,
    GUARD_MOST,
    GUARD_NEAR,
    GUARD_RADIUS,
    GUARD_SPEED,
    SEGMENT_ENERGY,
    SEGMENT_TURN,
)
from flight.safety.envelope import VAGUE
from flight.safety.guard import Guard
from flight.table import Table


class Arming:
    def __init__(self, table: Table, guard: Guard) -> None:
        self.guard = guard
        self.escapes = table.starts[ESCAPES]
        self.count = table.counts[ESCAPES]
        self.legs = 2 * table.counts[EVENTS]
        self.plan = zeros(FRAME_WORDS)
        if WITH_TURNED_PORT:
            self.away = zeros(3)  # from the hull, local; fractions, of which the largest is ONE

    def choose(self, leg: int, place: int, asleep: bool, flags: int) -> None:
        """Choose for that `leg` and `place` of the transfer, as flight/layout.py counts them."""
        guard = self.guard
        plan = self.plan
        plan[ARM_FLAGS] = flags
        for word in range(ARM_BURN, ARM_ESTIMATE):
            plan[word] = 0
        far = asleep or guard.margin >= VAGUE or guard.range > guard.words[guard.at + GUARD_NEAR]
        if far and leg < self.legs and self.count:
            self._look_up(leg, place)
        elif guard.words[guard.at + GUARD_SPEED]:  # or else there is no target to leave
            if guard.margin < VAGUE:
                self._leave()
            else:  # as if closing along the axis at the approach speed
                plan[ARM_FLAGS] |= NEAR_ESCAPE
                plan[ARM_BURN + Y] = -min(guard.words[guard.at + GUARD_SPEED] + guard.words[APPROACH_SPEED], LIMIT)
                if WITH_TURNED_PORT and guard.port.turned:
                    self._back_out_blind(-plan[ARM_BURN + Y])

    def stamp(self, now: int, patience: int) -> None:
        """Finish the frame."""
        plan = self.plan
        plan[STEP] = plan[ARM_STEP] = now
        plan[ARM_PATIENCE] = min(patience, LIMIT)
        plan[ARM_MARGIN] = self.guard.margin
        plan[ARM_DROPPED] = self.guard.dropped
        copy_words(plan, ARM_ESTIMATE, self.guard.state, 0, 6)

    def _look_up(self, leg: int, place: int) -> None:
        words = self.guard.words
        low = 0
        high = self.count
        for _ in range(11):  # bisection; a table holds fewer than 2^11 escapes
            if high - low <= 1:
                break
            middle = (low + high) >> 1
            at = self.escapes + middle * ESCAPE_WORDS
            if words[at + ESCAPE_LEG] < leg or (words[at + ESCAPE_LEG] == leg and words[at + ESCAPE_FROM] <= place):
                low = middle
            else:
                high = middle
        copy_words(self.plan, ARM_BURN, words, self.escapes + low * ESCAPE_WORDS + ESCAPE_BURN, 2)

    def _leave(self) -> None:
        guard = self.guard
        words = guard.words
        state = guard.state
        plan = self.plan
        segment = guard.motion.segment
        most = words[guard.at + GUARD_MOST]
        side = -1 if 2 * state[Y] + state[X] < words[guard.at + GUARD_LENGTH] else 1
        if WITH_TURNED_PORT and guard.port.turned:
            side = self._face_away(True)
        same_energy = scale(state[X], words[segment + SEGMENT_ENERGY + X]) + scale(
            state[Y], words[segment + SEGMENT_ENERGY + Y]
        )
        to_match = clamp(same_energy - state[VY], most)
        speed = abs(scale(max(-side * state[X], 0) + (guard.range >> 3), words[segment + SEGMENT_TURN]))
        speed = min(speed + words[guard.at + GUARD_SPEED] + ((abs(state[VX]) + max(side * to_match, 0)) >> 2), most)
        speed = min(speed, LIMIT >> 2)  # a hop is two and a half times as much
        kick = side * speed >> 1 if abs(state[X]) - 1000 > abs(state[Y]) >> 2 else 0  # off the V-bar, y alone may close
        if side * state[X] < 0 < state[Y] < words[guard.at + GUARD_LENGTH]:  # the hull lies that way
            kick = 0
        plan[ARM_FLAGS] |= NEAR_ESCAPE
        plan[ARM_BURN + X] = clamp(kick - state[VX], most)
        plan[ARM_BURN + Y] = side * min(max(side * to_match + speed, 0), most)
        if (state[Z] > 0) != (state[VZ] > 0):
            plan[ARM_BURN + Z] = -clamp(state[VZ], most)
        plan[ARM_FALLBACK + X] = -2 * side * speed - kick  # hop over the target's orbit, and drift the other way
        plan[ARM_FALLBACK + Y] = clamp(to_match - (side * speed >> 1) - plan[ARM_BURN + Y], LIMIT)
        if WITH_TURNED_PORT and guard.port.turned:
            self._back_out(side, speed, most)

    def _back_out(self, side: int, speed: int, most: int) -> None:
        """Set x and z of the burn to lead `away`, and keep the hop from leading into the hull."""
        guard = self.guard
        plan = self.plan
        away = self.away
        inside = guard.range < guard.words[guard.at + GUARD_KEEP_OUT]
        backing = speed if inside else speed >> 1
        kick = times(backing, away[X])
        plan[ARM_BURN + X] = clamp(kick - guard.state[VX], most)
        plan[ARM_BURN + Z] = clamp(times(backing, away[Z]) - guard.state[VZ], most)
        hop = side if side * away[X] > ONE >> 2 else -side
        plan[ARM_FALLBACK + X] = 2 * hop * speed - kick

    def _back_out_blind(self, speed: int) -> None:
        plan = self.plan
        plan[ARM_BURN + Y] = self._face_away(False) * speed
        plan[ARM_BURN + X] = times(speed, self.away[X])
        plan[ARM_BURN + Z] = times(speed, self.away[Z])

    def _face_away(self, known: bool) -> int:
        """Find `away`: along the docking axis, unless the place is `known`. Return the sign of the way along y."""
        guard = self.guard
        port = guard.port
        away = self.away
        away[X] = away[Y] = away[Z] = 0
        if known:  # from the box round the hull
            port.look()
            radius = guard.words[guard.at + GUARD_RADIUS]
            half_length = guard.words[guard.at + GUARD_LENGTH] >> 1
            for axis in range(3):
                from_centre = port.state[axis] - (half_length if axis == Y else 0)
                away[axis] = clamp(from_centre - clamp(from_centre, half_length if axis == Y else radius), LIMIT)
        if not (away[X] or away[Y] or away[Z]):
            away[Y] = -1
        self._stretch()  # first, or turning would round a few mm to nothing
        port.to_local_into(away, away)
        self._stretch()
        return 1 if 8 * away[Y] + away[X] > ONE >> 4 else -1

    def _stretch(self) -> None:
        away = self.away
        largest = max(abs(away[X]), abs(away[Y]), abs(away[Z]), 1)
        for axis in range(3):
            share = ratio(abs(away[axis]), largest)
            away[axis] = share if away[axis] > 0 else -share
