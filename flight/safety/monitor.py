"""The safety monitor. It reads the estimate and the gauges, takes nothing from guidance, and gives a verdict."""

from flight.alarms import (
    FUEL_LOW,
    KEEP_OUT,
    MISALIGNED,
    OUTSIDE_CORRIDOR,
    SECOND_THRUSTER,
    SENSOR_LOST,
    SENSOR_STALE,
    TOO_FAST,
)
from flight.allocator import Allocator
from flight.compat import const
from flight.features import WITH_ATTITUDE, WITH_TURNED_PORT
from flight.fixed import VY, Y, scale
from flight.layout import (
    BLIND_HOLD,
    BLIND_RETREAT,
    FINAL_LIMIT_SLOPE,
    HOMING_LIMIT_SLOPE,
    MAX_CONTACT_SPEED,
    RATE,
    RESERVE_MASS,
    TRANSFER_KEEP_OUT,
)
from flight.modes import ACQUIRE, BRAKING, FINAL, HOLD, HOMING
from flight.navigation.filter import Filter
from flight.port import PortFrame
from flight.safety.corridor import corridor_width, off_axis
from flight.safety.propulsion import Propulsion
from flight.table import Table

_NEAR = const(20000)  # mm: inside this, do not close on a stale estimate
_NEAR_BLIND_SECONDS = const(3)


class Monitor:
    def __init__(self, table: Table, navigation: Filter, allocator: Allocator) -> None:
        self.words = table.words
        self.navigation = navigation
        self.state_port = navigation.state
        if WITH_TURNED_PORT:
            self.port = PortFrame(table, navigation.state)
            self.state_port = self.port.state
        self.propulsion = Propulsion(table.words, allocator)
        self.alarms = 0
        self.stale = False  # hold until the sensors return
        self.violation = False  # hold, and count it against the approach
        self.retreat = False
        self.misaligned = False  # with attitude: near the port, and not facing it

    def check(self, mode: int, mass: int) -> None:
        """Give this step's verdict, and bring `state_port` up to date, for guidance too."""
        if WITH_TURNED_PORT:
            self.port.look()
        self.alarms = self.propulsion.alarms
        self.stale = False
        self.violation = False
        self.retreat = self.alarms & (1 << SECOND_THRUSTER) != 0
        if mass <= self.words[RESERVE_MASS]:
            self.alarms |= 1 << FUEL_LOW
            self.retreat = True
        if ACQUIRE <= mode <= HOLD:
            self._check_sensor_age()
        if WITH_ATTITUDE and self.misaligned and FINAL <= mode <= HOLD:
            self.alarms |= 1 << MISALIGNED
            self.stale = True
        if self.navigation.ready:
            self._check_path(mode)

    def in_corridor(self, widen: int) -> bool:
        """Whether the chaser is within `widen` (1 or 2) times the corridor's width."""
        return off_axis(self.state_port) <= widen * corridor_width(self.words, self.state_port)

    def _check_sensor_age(self) -> None:
        words = self.words
        navigation = self.navigation
        patience = _NEAR_BLIND_SECONDS * words[RATE] if navigation.range < _NEAR else words[BLIND_HOLD]
        if navigation.blind > patience:
            self.alarms |= 1 << SENSOR_STALE
            self.stale = True
        if navigation.blind > words[BLIND_RETREAT]:
            self.alarms |= 1 << SENSOR_LOST
            self.retreat = True

    def _check_path(self, mode: int) -> None:
        words = self.words
        navigation = self.navigation
        if mode == FINAL:
            state_port = self.state_port
            if not self.in_corridor(1):
                self.demand_hold(OUTSIDE_CORRIDOR)
            if state_port[VY] > words[MAX_CONTACT_SPEED] + scale(max(-state_port[Y], 0), words[FINAL_LIMIT_SLOPE]):
                self.demand_hold(TOO_FAST)
        elif navigation.blind:
            return  # the range and closing speed below date from the last measurement
        elif HOMING <= mode <= BRAKING:
            allowed = words[MAX_CONTACT_SPEED] + scale(navigation.range, words[HOMING_LIMIT_SLOPE])
            if navigation.closing_speed > allowed:
                self.demand_hold(TOO_FAST)
        elif mode < ACQUIRE and navigation.range < words[TRANSFER_KEEP_OUT]:
            self.demand_hold(KEEP_OUT)

    def demand_hold(self, alarm: int) -> None:
        """Raise an alarm that demands a hold."""
        self.alarms |= 1 << alarm
        self.violation = True
