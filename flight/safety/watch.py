"""The guard's parts in the order of a step, and its verdict: go on, let go, or escape.

On course in the last half metre, the chaser is let go: both strings are shut, and it drifts in. No thruster,
accelerometer, sensor, link or computer can then spoil the contact. One that failed earlier has left room to escape.
"""

from array import array

from flight.accelerometer import Accelerometer
from flight.alarms import ACCELEROMETER_DROPPED, COLLISION_COURSE, COMMANDS_STOPPED, GIVEN_UP, SENSOR_DROPPED
from flight.compat import const
from flight.features import WITH_ATTITUDE, WITH_TURNED_PORT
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
    ON_CLOCK,
    OPEN_STRING,
    REPORT_AT,
    STRING_A,
    VALID,
)
from flight.layout import COMMIT_RANGE, RATE
from flight.modes import ACQUIRE, HOLD
from flight.navigation.filter import Filter
from flight.safety.arming import Arming
from flight.safety.envelope import COAST_IN, VAGUE, Envelope
from flight.safety.guard import Guard
from flight.safety.plausibility import Plausibility
from flight.safety.progress import Progress
from flight.safety.propulsion import Propulsion
from flight.table import Table

_TAKING_TURNS = const(40000)  # mm: beyond this the envelope and the escape are worked out in alternate steps
_DOUBT_SECONDS = const(6)  # for the docking sensor to show whether thrust that nobody asked for was real
_LOST_SECONDS = const(5)  # on the approach, with no idea where the target is


class Watch:
    def __init__(self, table: Table, navigation: Filter, accelerometer: Accelerometer, propulsion: Propulsion) -> None:
        self.navigation = navigation
        self.propulsion = propulsion
        self.allocator = propulsion.allocator
        self.plausibility = Plausibility(table.words, accelerometer, self.allocator)
        self.guard = Guard(table, navigation.readings)
        self.envelope = Envelope(self.guard)
        self.arming = Arming(table, self.guard)
        self.progress = Progress(self.guard)
        self.alarms = 0
        self.driver_fitted = False
        self.arms = True  # whether it is the escape's turn to be chosen afresh
        self.changed_string = False
        self.listening = 0  # steps for which both strings stay shut
        self.steady = True  # with attitude: whether the port would stay on course with the jets shut
        self.doubt = 0  # steps for which the estimate may still rest on a false thrust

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
        plan = self.arming.plan
        self.driver_fitted = sensors[VALID] & DRIVER_FITTED != 0
        if self.driver_fitted:  # its first escape is for the planned start, so that is where the chaser was put
            self.guard.start_binds = True
        if sensors[VALID] & DRIVER_REPORTS and sensors[REPORT_AT + ARM_FLAGS] & DRIVER_FIRED:
            self.alarms |= 1 << COMMANDS_STOPPED
        sensors[VALID] &= DRIVER_FITTED - 1
        if not self.alarms & (1 << COMMANDS_STOPPED):  # or else the thrust is the driver's
            needed = self.listening > 0 or self.guard.range < _TAKING_TURNS
            if self.plausibility.lies(steps, sensors[OPEN_STRING], needed):
                plan[ARM_FLAGS] |= ON_CLOCK
            if plan[ARM_FLAGS] & ON_CLOCK:
                self.alarms |= 1 << ACCELEROMETER_DROPPED
            if plan[ARM_FLAGS] & ON_CLOCK or self.envelope.drifting:
                copy_words(measured, 0, self.allocator.given, 0, 3)
        if steps:
            self.guard.advance(now, steps, measured)
        if self.envelope.drifting:  # on dead reckoning
            sensors[VALID] &= ~self.guard.dropped
        else:
            self.guard.screen(sensors)

    def heed_thrust(self) -> None:
        """After the monitor: a thruster that seems to have failed may be the accelerometer, so shut all and listen."""
        propulsion = self.propulsion
        if self.listening > 1 or not self.plausibility.stalled:
            self.listening = max(self.listening - 1, 0)
        if propulsion.string != STRING_A and not self.changed_string and propulsion.alarms:
            self.changed_string = True
            self.listening = self.plausibility.tail + 1
            if self._in_last_metre():  # no time to find out by the sensor
                self.alarms |= 1 << COLLISION_COURSE
        if propulsion.strikes:
            self.doubt = _DOUBT_SECONDS * self.guard.words[RATE]
        elif self.doubt:
            self.doubt -= 1
        elif (
            self.envelope.on_course
            and (not WITH_ATTITUDE or self.steady)
            and not (
                self.allocator.firing
                or self.plausibility.stalled
                or self.guard.strikes
                or self.navigation.blind
                or self.navigation.rejections
                or self.alarms & (1 << ACCELEROMETER_DROPPED)
            )
        ):
            self.envelope.drifting = True

    def veto(self, mode: int) -> bool:
        """Refuse the law's request, if need be. Return whether both strings are to be shut as well."""
        envelope = self.envelope
        envelope.drifting = envelope.drifting and mode < HOLD
        shut = self.listening > 0 or envelope.drifting
        # A biased range may put the estimate past the port.
        if shut or (envelope.committed and (self.guard.port.state if WITH_TURNED_PORT else self.guard.state)[Y] > 0):
            self.allocator.request.made = False
        return shut

    def judge(self, mode: int, valid: int) -> None:
        """After the filter: take up its sensor, and look along the path."""
        guard = self.guard
        navigation = self.navigation
        if not self.envelope.drifting:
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
        unsteered = mode >= ACQUIRE and (navigation.blind > 0 or not navigation.ready)
        if self.envelope.danger or (self.envelope.trespassing and unsteered):
            self.alarms |= 1 << COLLISION_COURSE
        if not navigation.ready and navigation.blind > _LOST_SECONDS * guard.words[RATE] and self._in_last_metre():
            self.alarms |= 1 << COLLISION_COURSE  # it cannot even hold

    def _in_last_metre(self) -> bool:
        return self.guard.margin < VAGUE and self.guard.range >> 1 < self.guard.words[COMMIT_RANGE] + COAST_IN
