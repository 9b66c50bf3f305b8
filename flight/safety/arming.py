"""Chooses the escape that would be right now, and keeps it as the words of an ARM frame. Speeds are µm/s.

During the transfer it is one that the ground designed and proved for this stretch of the reference trajectory.
Near the target it takes the chaser to a fixed velocity: from behind or below, to a lower orbit, which passes under
the target and draws ahead for good; from ahead or above, the mirror image. The speed outweighs what is not known.
"""

from flight.fixed import LIMIT, VX, VY, VZ, X, Y, Z, clamp, copy_words, scale, zeros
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
    GUARD_LENGTH,
    GUARD_MOST,
    GUARD_NEAR,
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
        most = min(words[guard.at + GUARD_MOST], LIMIT >> 2)
        side = -1 if 2 * state[Y] + state[X] < words[guard.at + GUARD_LENGTH] else 1
        same_energy = scale(state[X], words[segment + SEGMENT_ENERGY + X]) + scale(
            state[Y], words[segment + SEGMENT_ENERGY + Y]
        )
        to_match = clamp(same_energy - state[VY], most)
        speed = abs(scale(max(-side * state[X], 0) + (guard.range >> 3), words[segment + SEGMENT_TURN]))
        speed = min(speed + words[guard.at + GUARD_SPEED] + ((abs(state[VX]) + max(side * to_match, 0)) >> 2), most)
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
