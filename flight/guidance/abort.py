"""The retreat of a guarded flight: an escape that is always armed, and the ground's check of where it leads.

The ground is asked as for a tracking fix, by a number beyond the last event. It answers with the Δv that would make
the drift safe, which is zero if it already is. Far from the target there is time to ask first; near it the escape
comes first, and the question once the chaser is out of the keep-out sphere. If nothing answers, the escape on
board is flown, and that is the end.
"""

from array import array

from flight.alarms import COMMANDS_STOPPED, SECOND_THRUSTER
from flight.compat import const
from flight.fixed import LIMIT, clamp, zeros
from flight.frame import (
    ARM_BURN,
    ARM_FALLBACK,
    ARM_FLAGS,
    ARM_STEP,
    ESCAPE_BEGUN,
    FIX_PART,
    FIX_VALUE,
    MID_BURN,
    NEAR_ESCAPE,
    NO_STRING,
    ON_CLOCK,
    STRING_B,
    TRANSFER_OVER,
    USE_STRING_B,
)
from flight.guidance.transfer import Transfer
from flight.layout import GUARD_KEEP_OUT, GUARD_MOST, GUARD_SPEED, RATE
from flight.modes import ACQUIRE, HOLD, RETREAT
from flight.safety.envelope import VAGUE
from flight.safety.escape import Escape
from flight.safety.monitor import Monitor
from flight.safety.watch import Watch
from flight.table import Table

_WAIT_STEPS = const(20)  # for an answer, which takes six
_ASKING_SECONDS = const(5)
_MOST_QUESTIONS = const(3)


class Abort:
    def __init__(self, table: Table, watch: Watch, transfer: Transfer, monitor: Monitor) -> None:
        self.words = table.words
        self.watch = watch
        self.transfer = transfer
        self.monitor = monitor
        self.escape = Escape(table.words, watch.arming.plan, watch.allocator.request)
        self.arrived = False  # whether the transfer is over, or was left for the approach
        self.begun = self.firing = self.fired = False
        self.fix_wanted = -1
        self.advice = zeros(3)
        self.questions = self.parts = self.waited = self.leaving = 0

    def step(self, mode: int, now: int, sensors: "array[int]", measured: "array[int]") -> bool:
        """Arm this step's escape; in RETREAT, fly it. Return True in the step from which the chaser can drift."""
        watch = self.watch
        coasts_in = mode < HOLD and watch.envelope.coast > 0
        patience = (watch.envelope.coast if coasts_in else watch.envelope.patience) + self.transfer.sleep
        over = False
        due = watch.arms or self.transfer.sleep > 0 or mode == RETREAT or now - watch.arming.plan[ARM_STEP] != 1
        if due and not watch.arming.plan[ARM_FLAGS] & ESCAPE_BEGUN:
            self._arm(mode, now)
        if mode == RETREAT:
            if not self.begun:
                self._begin()
            over = watch.alarms & (1 << COMMANDS_STOPPED) != 0 or self._fly(sensors, measured)
            patience = 0 if self.firing else min(patience, _ASKING_SECONDS * self.words[RATE])
        watch.arming.stamp(now, LIMIT if over or mode > RETREAT else patience)
        return over

    def _arm(self, mode: int, now: int) -> None:
        transfer = self.transfer
        arming = self.watch.arming
        self.arrived = self.arrived or ACQUIRE <= mode <= HOLD
        flags = USE_STRING_B if self.monitor.propulsion.string == STRING_B else 0
        flags |= arming.plan[ARM_FLAGS] & ON_CLOCK
        if self.arrived:
            arming.choose(LIMIT, 0, False, flags | TRANSFER_OVER)
        elif transfer.burning:
            flags |= MID_BURN if transfer.planned() else 0
            arming.choose(2 * transfer.number + 1, -transfer.burn.largest(), False, flags)
        else:
            arming.choose(2 * transfer.number, now + transfer.sleep, transfer.sleep > 0, flags)

    def _begin(self) -> None:
        watch = self.watch
        guard = watch.guard
        self.begun = True
        watch.arming.plan[ARM_FLAGS] |= ESCAPE_BEGUN
        close = 3 * (guard.range >> 3) < self.words[guard.at + GUARD_KEEP_OUT]  # too close for the ground's tracking
        hurried = watch.envelope.patience < 2 * _ASKING_SECONDS * self.words[RATE]
        self.firing = self.fired = self.transfer.has_target and (
            close or hurried if guard.margin < VAGUE else self.arrived
        )
        self.escape.begin(self.escape.tail + 2 if self.monitor.alarms & (1 << SECOND_THRUSTER) else 0)

    def _fly(self, sensors: "array[int]", measured: "array[int]") -> bool:
        escape = self.escape
        self.fix_wanted = -1
        if self.firing:
            self.firing = not escape.step(sensors, measured, self.watch.allocator.given)
            return not self.firing and self.questions >= _MOST_QUESTIONS
        escape.string = NO_STRING
        guard = self.watch.guard
        keep_out = self.words[guard.at + GUARD_KEEP_OUT]
        self.leaving = min(self.leaving + 1, LIMIT)
        speed = self.words[guard.at + GUARD_SPEED] // (2000 * self.words[RATE]) + 1  # half of it, in mm a step
        if self.fired and guard.range < keep_out and self.leaving < keep_out // speed:
            return False  # tracking cannot tell yet which side of the target the chaser is on
        self.waited += 1
        if self.waited <= escape.tail:  # let the thrust die away before the ground measures
            return False
        self.fix_wanted = self.transfer.count + self.questions
        part = sensors[FIX_PART] - 6 * self.fix_wanted
        if 0 <= part < 3:
            self.advice[part] = clamp(sensors[FIX_VALUE], self.words[self.watch.guard.at + GUARD_MOST])
            self.parts |= 1 << part
        if self.parts == 0b111:
            self.questions += 1
            escape.plan[ARM_FLAGS] &= ~NEAR_ESCAPE
            for axis in range(3):
                escape.plan[ARM_BURN + axis] = self.advice[axis]
                if self.fired:
                    escape.plan[ARM_FALLBACK + axis] = 0
            if not (self.advice[0] or self.advice[1] or self.advice[2]):
                return True
        elif self.waited <= _WAIT_STEPS + escape.tail:
            return False
        elif self.fired:
            return True
        else:
            self.questions = _MOST_QUESTIONS
        self.parts = self.waited = 0
        self.firing = self.fired = True
        escape.begin(escape.tail + 2)
        return False
