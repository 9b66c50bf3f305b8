"""Works through the table's events: sleep, wake, find the deviation from the reference, correct, burn.

The deviation comes from the filter when the radar has the target, and otherwise from a tracking fix, which the
ground uplinks one component a frame for as long as it is asked for. Far out nothing vouches for the radar,
so a correction of its own that an escape could not undo waits for a fix too.
"""

from array import array

from flight.compat import const
from flight.fixed import LIMIT, VX, X, Y, Z, along, clamp, copy_words, direction_into, times, zeros
from flight.frame import FIX_PART, FIX_VALUE, VALID
from flight.guidance.burn import Burn
from flight.guidance.midcourse import Midcourse
from flight.layout import (
    ARRIVAL_BURN,
    EVENT_BURN,
    EVENT_KIND,
    EVENT_REFERENCE,
    EVENT_SOURCE,
    EVENT_STEP,
    EVENT_WAKE,
    EVENT_WORDS,
    EVENTS,
    FROM_RADAR,
    GUARD,
    GUARD_MOST,
    MIDCOURSE_POINT,
    RATE,
    STOPS,
    TRANSFER_KEEP_OUT,
    UNCORRECTED,
)
from flight.modes import ACQUIRE, BURN, COAST, MIDCOURSE
from flight.navigation.filter import Filter
from flight.request import Request
from flight.safety.sleep import longest_sleep
from flight.table import Table

FIX_LEAD = const(60)  # steps before an event from which a fix is asked for
_WHOLE_FIX = const(0b111111)
_SPHERE_MARGIN = const(15000)  # mm, for the radar's errors
_STRAIGHT_SECONDS = const(100)  # for which a coast is taken to be straight
_LATEST_SECONDS = const(60)  # a burn later than this is skipped
FRESH_SECONDS = const(30)  # an estimate older than this gives way to a fix


class Transfer:
    def __init__(self, table: Table, navigation: Filter, request: Request) -> None:
        self.words = table.words
        self.navigation = navigation
        self.midcourse = Midcourse(table.words)
        if table.counts[GUARD]:
            self.midcourse.most = table.words[table.starts[GUARD] + GUARD_MOST]
        self.burn = Burn(table.words, request)
        self.has_target = table.counts[STOPS] > 0
        self.number = 0  # of the event in hand
        self.count = table.counts[EVENTS]
        self.event = table.starts[EVENTS]  # its place in the table
        self.burning = False
        self.arrival_owed = False
        self.missed = False
        self.sleep = 0
        self.fix_wanted = -1
        self.fix = zeros(6)
        self.fix_parts = 0
        self.doubted = False
        self.nothing = zeros(3)

    def step(self, now: int, sensors: "array[int]", measured: "array[int]", main_works: bool) -> int:
        """Fly one step and return the mode: ACQUIRE once no event is left."""
        words = self.words
        if self.burning:
            self.burn.count(measured)
            if self.arrival_owed:  # left from the step before, to halve the longest step
                self.midcourse.correct_arrival(self.event)
                self.arrival_owed = False
        elif self.number >= self.count:
            return ACQUIRE
        elif not self._begin(now, sensors):
            return COAST
        mode = MIDCOURSE if words[self.event + EVENT_KIND] == MIDCOURSE_POINT else BURN
        if not self.burn.step(main_works) and not self.arrival_owed:
            self._finish()
        return mode

    def skip_past(self, now: int) -> None:
        """After a reset, never repeat a burn that may have been made. The next correction mends any lack."""
        for _ in range(self.count):
            if self.words[self.event + EVENT_STEP] >= now:
                break
            self._next()

    def planned(self) -> bool:
        """Whether the event in hand is a burn of the plan, rather than a correction."""
        return self.words[self.event + EVENT_KIND] != MIDCOURSE_POINT

    def bound_for_sphere(self, now: int) -> bool:
        """Whether the coast leads into the keep-out sphere before the next event, and it is time to brake."""
        words = self.words
        navigation = self.navigation
        state = navigation.state
        radius = words[TRANSFER_KEEP_OUT]
        if not navigation.ready or navigation.blind or navigation.range >> 3 > radius or self.number >= self.count:
            return False
        heading = self.midcourse.axis  # both are free between corrections
        passing = self.midcourse.across
        copy_words(passing, 0, state, VX, 3)
        speed = direction_into(heading, passing) // 1000 + 1  # mm/s
        ahead = -along(state, X, heading)
        for axis in range(3):
            passing[axis] = clamp(state[axis] + times(ahead, heading[axis]), LIMIT)
        miss = direction_into(passing, passing)
        if ahead < 0 or miss > radius:
            return False
        seconds = (navigation.range - radius - _SPHERE_MARGIN) // speed
        braking_steps = speed * 1000 // self.burn.request.push  # the way that takes is half of what it would coast
        to_event = (words[self.event + EVENT_STEP] - now) // words[RATE]
        return seconds < min(to_event - (to_event >> 2), braking_steps // words[RATE], _STRAIGHT_SECONDS)

    def _begin(self, now: int, sensors: "array[int]") -> bool:
        """Wait for the event, and start its burn when it is due."""
        words = self.words
        event = self.event
        midcourse = self.midcourse
        arrival = words[event + EVENT_KIND] == ARRIVAL_BURN
        late = now - words[event + EVENT_STEP] - (midcourse.shift if arrival else 0)
        if late < 0:
            if now < words[event + EVENT_WAKE]:
                safe = longest_sleep(words, self.navigation, sensors[VALID]) if self.has_target else LIMIT
                self.sleep = min(words[event + EVENT_WAKE] - now - 1, safe)
            if late >= -FIX_LEAD and words[event + EVENT_SOURCE] != UNCORRECTED and not self._tracking():
                self._collect_fix(sensors)
            return False
        if late > _LATEST_SECONDS * words[RATE]:
            self.missed = True
            self._next()
            return False
        if self.doubted and self.fix_parts != _WHOLE_FIX and late < FIX_LEAD:
            self._collect_fix(sensors)
            return False
        correction = midcourse.arrival_correction if arrival else self.nothing
        if self._find_deviation(late):
            midcourse.correct(event)
            correction = midcourse.correction
            largest = max(abs(correction[X]), abs(correction[Y]), abs(correction[Z]))
            if largest > midcourse.most and not self.doubted and self._tracking():
                self.doubted = True
                return False
            self.arrival_owed = True
        self.burn.begin(event + EVENT_BURN, correction)
        self.burning = True
        return True

    def _tracking(self) -> bool:
        navigation = self.navigation
        fresh = navigation.ready and navigation.blind <= FRESH_SECONDS * self.words[RATE]
        return fresh and self.words[self.event + EVENT_SOURCE] == FROM_RADAR

    def _collect_fix(self, sensors: "array[int]") -> None:
        part = sensors[FIX_PART] - 6 * self.number
        if 0 <= part < 6:
            self.fix[part] = sensors[FIX_VALUE]
            self.fix_parts |= 1 << part
        if self.fix_parts != _WHOLE_FIX:
            self.fix_wanted = self.number

    def _find_deviation(self, late: int) -> bool:
        deviation = self.midcourse.deviation
        if self._tracking() and not (self.doubted and self.fix_parts == _WHOLE_FIX):
            self.navigation.motion.rewind_into(deviation, late)
            for index in range(6):
                reference = self.words[self.event + EVENT_REFERENCE + index]
                deviation[index] = clamp(deviation[index] - reference, LIMIT)
            return True
        for index in range(6):
            deviation[index] = self.fix[index]
        return self.fix_parts == _WHOLE_FIX

    def _finish(self) -> None:
        navigation = self.navigation
        last = self.number == self.count - 1
        if last and navigation.blind > FRESH_SECONDS * self.words[RATE]:
            navigation.assume(self.event + EVENT_REFERENCE)  # enough to stop on, and to retreat by
        self._next()

    def _next(self) -> None:
        if self.words[self.event + EVENT_KIND] == ARRIVAL_BURN:
            self.midcourse.arrive()
        self.burning = self.doubted = False
        self.fix_parts = 0
        self.number += 1
        self.event += EVENT_WORDS
