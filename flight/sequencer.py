"""The mode sequencer: decides which guidance law is heard, and when to hand on to the next.

    COAST ⇄ BURN, MIDCOURSE → ACQUIRE → HOMING → BRAKING → FINAL → contact
                                  ↑ ───────── HOLD ←──────────┘
    any mode → RETREAT → DRIFT

A hold ordered during the transfer takes effect on arrival, since stopping kilometres off the target's orbit would
drain the tanks. A reset counts as such an order: the computer does not approach again until told to resume.
"""

from array import array

from flight.alarms import (
    ABORT_ORDERED,
    ACCELEROMETER_DROPPED,
    ATTITUDE_IN_DOUBT,
    BURN_MISSED,
    COLLISION_COURSE,
    COMMANDS_STOPPED,
    GIVEN_UP,
    GYRO_DROPPED,
    KEEP_OUT,
    TOO_MANY_HOLDS,
    WAS_RESET,
)
from flight.compat import const
from flight.features import WITH_RETREAT, WITH_WAYPOINTS
from flight.fixed import LIMIT, Y
from flight.frame import (
    ARM_FLAGS,
    MASS,
    NO_STRING,
    ORDER,
    ORDER_ABORT,
    ORDER_HOLD,
    ORDER_KINDS,
    ORDER_RESUME,
    STRING_A,
    TRANSFER_OVER,
)
from flight.guidance.abort import Abort
from flight.guidance.approach import Approach
from flight.guidance.homing import CAPTURE, Homing
from flight.guidance.retreat import Retreat
from flight.guidance.route import Route
from flight.guidance.transfer import Transfer
from flight.layout import (
    COMMIT_RANGE,
    ENTRY_STOP,
    STOP_DWELL,
    STOP_RANGE,
    STOP_WORDS,
    STOPS,
    WAYPOINT_DWELL,
    WAYPOINT_PORT_POSITION,
)
from flight.modes import ACQUIRE, BRAKING, COAST, DRIFT, FINAL, HOLD, HOMING, PARKED, RETREAT
from flight.navigation.filter import Filter
from flight.request import Request
from flight.safety.monitor import Monitor
from flight.safety.watch import Watch
from flight.table import Table

_MOST_VIOLATIONS = const(3)  # holds for corridor or speed; one more gives the approach up
_RETREAT_ALARMS = (
    1 << ABORT_ORDERED
    | 1 << TOO_MANY_HOLDS
    | 1 << ACCELEROMETER_DROPPED
    | 1 << COLLISION_COURSE
    | 1 << GIVEN_UP
    | 1 << COMMANDS_STOPPED
    | 1 << GYRO_DROPPED
    | 1 << ATTITUDE_IN_DOUBT
)


class Sequencer:
    def __init__(self, table: Table, navigation: Filter, request: Request, monitor: Monitor, watch: Watch) -> None:
        self.words = table.words
        self.stops = table.starts[STOPS]
        self.stop_count = table.counts[STOPS]  # none: there is no target
        self.navigation = navigation
        self.state_port = monitor.state_port
        self.monitor = monitor
        self.transfer = Transfer(table, navigation, request)
        self.homing = Homing(table, navigation, self.state_port, request)
        self.approach = Approach(table, navigation, self.state_port, request)
        if WITH_WAYPOINTS:
            self.route = Route(table, self.homing)
        if WITH_RETREAT:
            self.retreat = Retreat(table.words, navigation, request)  # without a guard
        self.watch = watch
        self.abort = Abort(table, watch, self.transfer, monitor)
        self.mode = COAST
        self.alarms = 0
        self.order = 0
        self.waiting = False  # for a resume order
        self.dwell = 0  # steps left at a hold point
        self.stop = 0  # the next stop on the docking axis
        self.violations = 0
        self.string = STRING_A  # to be open in this step
        self.fix_wanted = -1

    def recover(self, now: int, order: int) -> None:
        """Come up after a reset. Of the orders given before it, only an abort still stands."""
        self.alarms |= 1 << WAS_RESET
        self.waiting = True
        if WITH_WAYPOINTS:
            self.route.lost = True
        self.transfer.skip_past(LIMIT if self.watch.arming.plan[ARM_FLAGS] & TRANSFER_OVER else now)
        if order % ORDER_KINDS != ORDER_ABORT:
            self.order = order

    def step(self, now: int, steps: int, sensors: "array[int]", measured: "array[int]") -> None:
        """Change mode if an order, the monitor or the guard says so, then let the mode's law make its request."""
        transfer = self.transfer
        guarded = self.watch.guard.on
        transfer.sleep = 0
        transfer.fix_wanted = -1
        self._take_order(sensors[ORDER])
        if self.mode < RETREAT and not self._committed():
            if guarded:
                self._heed_guard(now, steps, sensors[MASS])
            self._heed_monitor()
        if self.mode < RETREAT or not guarded:
            self._guide(now, steps, sensors, measured)
        shut = guarded and self.watch.veto(self.mode)
        if guarded and self.abort.step(self.mode, now, sensors, measured):
            self.mode = DRIFT if self.stop_count else PARKED
        if guarded and self.mode == RETREAT:
            self.string = self.abort.escape.string
            self.fix_wanted = self.abort.fix_wanted
        else:
            self.string = NO_STRING if shut or transfer.sleep or self.mode >= DRIFT else self.monitor.propulsion.string
            self.fix_wanted = transfer.fix_wanted

    def _guide(self, now: int, steps: int, sensors: "array[int]", measured: "array[int]") -> None:
        if self.mode < ACQUIRE:
            self.mode = self.transfer.step(now, sensors, measured, self.monitor.propulsion.main_works)
            if self.transfer.missed:
                self.alarms |= 1 << BURN_MISSED
            if self.mode == ACQUIRE and self.stop_count == 0:
                self.mode = PARKED
        elif self.stop_count == 0:
            self.mode = PARKED
        elif not self.navigation.ready:
            return
        elif self.mode == ACQUIRE:
            self._proceed()
        elif WITH_WAYPOINTS and self.mode <= BRAKING and self.route.pending():
            self._follow_route()
        elif self.mode <= BRAKING:
            self._home()
        elif self.mode == FINAL:
            self._close_in()
        elif self.mode == HOLD:
            self._hold(steps)
        elif (
            WITH_RETREAT
            and self.mode == RETREAT
            and (self.monitor.propulsion.string == NO_STRING or self.retreat.step())
        ):
            self.mode = DRIFT

    def _take_order(self, order: int) -> None:
        if order != self.order:
            self.order = order
            kind = order % ORDER_KINDS
            if kind == ORDER_HOLD:
                self.waiting = True
            elif kind == ORDER_RESUME:
                self.waiting = False
                self.dwell = 0
            elif kind == ORDER_ABORT:
                self.alarms |= 1 << ABORT_ORDERED

    def _committed(self) -> bool:
        """Braking this close would only make the contact too slow to latch. A drift in yields to little else."""
        if WITH_RETREAT and not self.watch.guard.on:
            return self.mode == FINAL and self.state_port[Y] > -self.words[COMMIT_RANGE]
        envelope = self.watch.envelope
        if envelope.drifting and not (envelope.committed or self.watch.alarms & (1 << COMMANDS_STOPPED)):
            return not (self.alarms & (1 << ABORT_ORDERED) or self.order % ORDER_KINDS == ORDER_HOLD)
        return envelope.committed

    def _heed_guard(self, now: int, steps: int, mass: int) -> None:
        ordered = self.mode == HOLD and (self.waiting or self.dwell > 0)
        main_works = self.monitor.propulsion.main_works
        if self.watch.progress.hopeless(0 if ordered else self.mode, steps, mass, self.transfer.number, main_works):
            self.alarms |= 1 << GIVEN_UP
        if self.mode == COAST and self.transfer.bound_for_sphere(now):
            self.monitor.demand_hold(KEEP_OUT)

    def _heed_monitor(self) -> None:
        monitor = self.monitor
        if monitor.violation:
            self.violations += 1
            if WITH_WAYPOINTS and self.mode < ACQUIRE:  # stopped short of the keep-out sphere, on any side of it
                self.route.lost = True
            if self.violations > _MOST_VIOLATIONS:
                self.alarms |= 1 << TOO_MANY_HOLDS
        if monitor.retreat or (self.alarms | self.watch.alarms) & _RETREAT_ALARMS:
            self.mode = RETREAT
        elif monitor.violation or (
            ACQUIRE <= self.mode < HOLD and self.navigation.ready and (monitor.stale or self.waiting)
        ):
            self.mode = HOLD
            if self.stop_count and self._inside_entry() and monitor.in_corridor(2):
                self.approach.hold_on_axis(-self.state_port[Y])
            else:
                self.approach.hold_anywhere()

    def _proceed(self) -> None:
        """Take up the approach from wherever the chaser is."""
        if WITH_WAYPOINTS and self.route.aim():
            self.mode = HOMING
            return
        distance = -self.state_port[Y]
        entry = self.words[ENTRY_STOP]
        if self._inside_entry() and self.monitor.in_corridor(1):
            self.mode = FINAL
            self._skip_stops(distance, self.stop_count - 1)
            return
        self.mode = HOMING
        if distance > 0:
            self._skip_stops(distance, entry)
        self.homing.aim(self._stop_word(min(self.stop, entry), STOP_RANGE))

    def _follow_route(self) -> None:
        route = self.route
        if not route.step():
            self.mode = BRAKING if route.braking.slowing else HOMING
        elif route.leg[WAYPOINT_DWELL]:
            self.mode = HOLD
            self.dwell = route.leg[WAYPOINT_DWELL]
            self.approach.hold_at(route.leg, WAYPOINT_PORT_POSITION)
        else:
            self._proceed()

    def _home(self) -> None:
        homing = self.homing
        if homing.astray():
            self._proceed()
        elif not homing.step():
            self.mode = BRAKING if homing.braking.slowing else HOMING
        elif homing.detour or homing.to_mouth or self.stop > self.words[ENTRY_STOP] or not self._reach_stop():
            self._proceed()

    def _close_in(self) -> None:
        last = self.stop == self.stop_count - 1
        if last or -self.state_port[Y] > self._stop_word(self.stop, STOP_RANGE) or not self._reach_stop():
            self.approach.close_in()

    def _hold(self, steps: int) -> None:
        self.dwell = max(self.dwell - steps, 0)
        if self.approach.hold() and not (self.dwell or self.waiting or self.monitor.stale):
            self.mode = ACQUIRE

    def _reach_stop(self) -> bool:
        """Pass the next stop. Return whether it is a hold point, in which case the hold has begun."""
        dwell = self._stop_word(self.stop, STOP_DWELL)
        if dwell:
            self.mode = HOLD
            self.approach.hold_on_axis(self._stop_word(self.stop, STOP_RANGE))
            self.waiting = dwell == LIMIT
            self.dwell = dwell
        self.stop += 1
        return dwell != 0

    def _skip_stops(self, distance: int, last: int) -> None:
        for _ in range(self.stop, last):
            if self._stop_word(self.stop, STOP_RANGE) <= distance:
                break
            self.stop += 1

    def _inside_entry(self) -> bool:
        return -self.state_port[Y] <= self._stop_word(self.words[ENTRY_STOP], STOP_RANGE) + CAPTURE

    def _stop_word(self, stop: int, word: int) -> int:
        return self.words[self.stops + stop * STOP_WORDS + word]
