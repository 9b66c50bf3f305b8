"""The guard's parts in the order of a step, and its verdict: go on, or escape."""

from array import array

from flight.alarms import ACCELEROMETER_DROPPED, COLLISION_COURSE, COMMANDS_STOPPED, GIVEN_UP, SENSOR_DROPPED
from flight.allocator import Allocator
from flight.compat import const
from flight.fixed import LIMIT, Y, copy_words
from flight.frame import (
    ARM_DROPPED,
    ARM_ESTIMATE,
    ARM_FLAGS,
    ARM_MARGIN,
    ARM_STEP,
    DRIVER_FIRED,
    DRIVER_FITTED,
    DRIVER_REPORTS,
    ESCAPE_BEGUN,
    FRAME_WORDS,
    MID_BURN,
    NO_STRING,
    OPEN_STRING,
    REPORT_AT,
    VALID,
)
from flight.layout import QUIET_LIMIT, RATE, TAIL_STEPS
from flight.modes import ACQUIRE
from flight.navigation.filter import Filter
from flight.safety.arming import Arming
from flight.safety.envelope import VAGUE, Envelope
from flight.safety.guard import Guard
from flight.safety.progress import Progress
from flight.table import Table

_TAKING_TURNS = const(40000)  # mm: beyond this the envelope and the escape are worked out in alternate steps
_LOST_SECONDS = const(5)  # on the approach, with no idea where the target is


class Watch:
    def __init__(self, table: Table, navigation: Filter, allocator: Allocator) -> None:
        self.navigation = navigation
        self.allocator = allocator
        self.guard = Guard(table, navigation.readings)
        self.envelope = Envelope(self.guard)
        self.arming = Arming(table, self.guard)
        self.progress = Progress(self.guard)
        self.alarms = 0
        self.driver_fitted = False
        self.arms = True  # whether it is the escape's turn to be chosen afresh
        self.changed_string = False
        self.listening = 0  # steps for which both strings stay shut
        self.main_tail = 0  # steps for which the main engine may still be felt

    def recover(self, now: int, sensors: "array[int]") -> None:
        """Come up after a reset with what the valve driver has kept, if anything."""
        guard = self.guard
        plan = self.arming.plan
        guard.margin = LIMIT
        if sensors[VALID] & DRIVER_REPORTS:
            copy_words(plan, 0, sensors, REPORT_AT, FRAME_WORDS)
            copy_words(guard.state, 0, plan, ARM_ESTIMATE, 6)
            guard.margin = max(plan[ARM_MARGIN], 0)
            guard.dropped = plan[ARM_DROPPED]
            guard.measured = plan[ARM_STEP] > 0
            if plan[ARM_FLAGS] & (MID_BURN | ESCAPE_BEGUN):  # how much of it was made is lost; the escape is not
                plan[ARM_FLAGS] |= ESCAPE_BEGUN
                self.alarms |= 1 << GIVEN_UP
        guard.advance(now, max(now - max(plan[ARM_STEP], 0), 1), self.allocator.given)  # nothing has fired yet

    def sense(self, now: int, steps: int, sensors: "array[int]", measured: "array[int]") -> None:
        """Before the filter: check the accelerometer, carry the estimate forward, and screen the sensors."""
        request = self.allocator.request
        self.driver_fitted = sensors[VALID] & DRIVER_FITTED != 0
        if sensors[VALID] & DRIVER_REPORTS and sensors[REPORT_AT + ARM_FLAGS] & DRIVER_FIRED:
            self.alarms |= 1 << COMMANDS_STOPPED
        sensors[VALID] &= DRIVER_FITTED - 1
        self.main_tail = self.guard.words[TAIL_STEPS] + 2 if self.allocator.main else max(self.main_tail - 1, 0)
        if steps:
            most = 2 * request.push + (2 * request.main_push if self.main_tail else 0)
            if self.listening:
                self.listening -= 1
                if not self.listening and steps == 1 and sensors[OPEN_STRING] == NO_STRING:
                    most = 2 * self.guard.words[QUIET_LIMIT]
            for axis in range(3):  # in a gap, the driver shuts both strings within four steps
                if abs(measured[axis]) // min(steps, 4) > most and not self.alarms & (1 << COMMANDS_STOPPED):
                    measured[axis] = self.allocator.given[axis]
                    self.alarms |= 1 << ACCELEROMETER_DROPPED
            self.guard.advance(now, steps, measured)
        self.guard.screen(sensors)

    def listen(self) -> None:
        """A thruster seems to have failed, but it may be the accelerometer: if so, it will not fall quiet."""
        if not self.changed_string:
            self.changed_string = True
            self.listening = min(self.guard.words[TAIL_STEPS], 100) + 1

    def veto(self) -> None:
        """Refuse the law's request while listening; and past the port by a biased range, which the law would chase."""
        if self.listening or (self.envelope.committed and self.guard.state[Y] > 0):
            self.allocator.request.made = False

    def judge(self, mode: int, valid: int) -> None:
        """After the filter: take up its sensor, and look along the path."""
        guard = self.guard
        navigation = self.navigation
        guard.follow(navigation, valid)
        if guard.dropped:
            self.alarms |= 1 << SENSOR_DROPPED
        if mode >= ACQUIRE and guard.margin >= VAGUE:
            if navigation.ready and navigation.blind:  # the transfer ended out of sight
                guard.adopt(navigation.state, 6)
                guard.margin = VAGUE >> 2
            elif navigation.blind > _LOST_SECONDS * guard.words[RATE] and not valid:
                self.alarms |= 1 << GIVEN_UP
        close = guard.range < _TAKING_TURNS
        self.arms = close or not self.arms
        if close or not self.arms:
            self.envelope.judge(mode < ACQUIRE)
        if self.envelope.danger:
            self.alarms |= 1 << COLLISION_COURSE
