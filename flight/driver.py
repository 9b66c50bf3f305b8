"""The valve driver: flight code for the valves' end of the link, which fires the escape if commands stop.

It sees the sensors' words as they leave for the computer, and each frame that comes back whole. Every ARM frame gives
it an escape and a deadline; until the first, it has those that follow from the table. After two steps without a
command it shuts both strings. At the deadline it fires the escape, and from then on it obeys nobody.
"""

from array import array

from flight.accelerometer import Accelerometer
from flight.alarms import ACCELEROMETER_DROPPED, COMMANDS_STOPPED
from flight.allocator import Allocator
from flight.body import Body
from flight.compat import const
from flight.features import WITH_ATTITUDE
from flight.fixed import LIMIT, ONE, X, Y, Z, copy_words, zeros
from flight.frame import (
    ALARMS,
    ARM_AT,
    ARM_ESTIMATE,
    ARM_FLAGS,
    ARM_PATIENCE,
    ARM_STEP,
    DRIVER_FIRED,
    DRIVER_FITTED,
    DRIVER_REPORTS,
    ESCAPE_BEGUN,
    FIX_WANTED,
    FRAME_WORDS,
    JETS_AT,
    JETS_FIRING,
    MAIN,
    MASS,
    MODE,
    NO_STRING,
    ON_CLOCK,
    OPEN_STRING,
    OUTPUT_WORDS,
    REPORT_AT,
    STEP,
    STRING,
    THRUST,
    VALID,
)
from flight.layout import COMMIT_RANGE, GUARD_BIAS, RATE, RIGID_BODY
from flight.modes import DRIFT, RETREAT
from flight.navigation.sight import Readings
from flight.safety.arming import Arming
from flight.safety.envelope import COAST_IN, Envelope
from flight.safety.escape import Escape
from flight.safety.guard import Guard
from flight.safety.plausibility import Plausibility
from flight.standby import Standby
from flight.table import Table

# What `step` returns: whose words the valves obey.
NO_COMMAND = const(0)
FROM_COMPUTER = const(1)
FROM_DRIVER = const(2)

_SHUT_STEPS = const(2)
_SPARE_BITS = const(4)  # a deadline leaves an eighth of the range to spare, and half the thrust goes unfelt


class Driver:
    def __init__(self, table: Table) -> None:
        guard = Guard(table, Readings(table.words))
        arming = Arming(table, guard)
        self.words = table.words
        self.on = guard.on
        self.plan = arming.plan
        if guard.on:
            envelope = Envelope(guard)
            envelope.judge(arming.legs > 0)
            arming.choose(0, 0, False, 0)
            arming.stamp(0, envelope.patience)
        self.accelerometer = Accelerometer(table.words, table.words[guard.at + GUARD_BIAS])
        self.allocator = Allocator(table.words)
        self.plausibility = Plausibility(table.words, self.accelerometer, self.allocator)
        self.escape = Escape(table.words, self.plan, self.allocator.request)
        if WITH_ATTITUDE:
            self.standby: Standby | None = None
            if table.counts[RIGID_BODY]:
                self.standby = Standby(Body(table, self.allocator, self.accelerometer))
                self.escape.judges = False
        self.driven = zeros(OUTPUT_WORDS)  # its own commands
        self.silent = 0  # steps in a row without a command
        self.missed = 0  # steps without one, less two for each with: a trickle of commands cannot steer
        self.unseen = 0  # mm/s, felt between the last command and the shutting of the strings
        self.done = False

    def report(self, sensors: "array[int]") -> None:
        """Add the driver's part to a step's INPUT_WORDS."""
        if self.on:
            sensors[VALID] |= DRIVER_FITTED
            if self.silent:
                sensors[VALID] |= DRIVER_REPORTS
                copy_words(sensors, REPORT_AT, self.plan, 0, FRAME_WORDS)
                sensors[REPORT_AT + STEP] = sensors[STEP]
            if WITH_ATTITUDE and self.standby is not None:
                self.standby.report(sensors, self.silent)

    def step(self, sensors: "array[int]", commands: "array[int]", heard: bool) -> int:
        """Decide who has the valves. `commands` are the computer's OUTPUT_WORDS, if its COMMANDS frame was `heard`."""
        now = sensors[STEP]
        plan = self.plan
        if WITH_ATTITUDE and self.standby is not None and commands[JETS_FIRING] and commands[JETS_AT + STEP] != now:
            heard = False  # half a command is none
        if not self.on:
            return FROM_COMPUTER if heard else NO_COMMAND
        if heard and not plan[ARM_FLAGS] & DRIVER_FIRED:
            self.silent = 0
            self.missed = max(self.missed - 2, 0)
            if commands[ARM_AT + STEP] == now:
                copy_words(plan, 0, commands, ARM_AT, FRAME_WORDS)
            if WITH_ATTITUDE and self.standby is not None:
                self.standby.keep(sensors, commands)
            return FROM_COMPUTER
        allocator = self.allocator
        driven = self.driven
        self._sense(sensors)
        self.silent = min(self.silent + 1, LIMIT)
        self.missed = min(self.missed + 1, LIMIT)
        late = max(now - plan[ARM_STEP], self.missed) > plan[ARM_PATIENCE]
        if not plan[ARM_FLAGS] & DRIVER_FIRED and (self._strayed(sensors[OPEN_STRING]) or late):
            still_to_listen = max(_SHUT_STEPS + self.escape.tail + 2 - self.silent, 1)
            self.escape.begin(0 if plan[ARM_FLAGS] & ESCAPE_BEGUN else still_to_listen)
            plan[ARM_FLAGS] |= DRIVER_FIRED
        driven[STEP] = now
        driven[MODE] = driven[FIX_WANTED] = -1
        driven[STRING] = NO_STRING
        if plan[ARM_FLAGS] & DRIVER_FIRED:
            self.done = self.done or self.escape.step(sensors, self.accelerometer.change, allocator.given)
            driven[MODE] = DRIFT if self.done else RETREAT
            driven[STRING] = self.escape.string
            driven[ALARMS] = 1 << COMMANDS_STOPPED | (1 << ACCELEROMETER_DROPPED if plan[ARM_FLAGS] & ON_CLOCK else 0)
        elif self.silent < _SHUT_STEPS:
            return NO_COMMAND
        if WITH_ATTITUDE and self.standby is not None:
            self.standby.fire(now, driven)
            self.escape.most_steps += 1 if self.standby.body.waiting else 0
        else:
            allocator.allocate()
            copy_words(driven, THRUST, allocator.valves, 0, 3)
            driven[MAIN] = allocator.main
        return FROM_DRIVER

    def _strayed(self, open_string: int) -> bool:
        """Whether thrust that the computer never saw has used up the room that its deadline leaves to spare."""
        plan = self.plan
        change = self.accelerometer.change
        if self.silent == 1:
            self.unseen = 0
        elif open_string != NO_STRING:
            self.unseen = min(self.unseen + max(abs(change[X]), abs(change[Y]), abs(change[Z])) // 1000, ONE)
        distance = max(abs(plan[ARM_ESTIMATE + X]), abs(plan[ARM_ESTIMATE + Y]), abs(plan[ARM_ESTIMATE + Z]))
        strayed = self.unseen * min(self.silent, ONE - 1) // self.words[RATE]
        return distance >> _SPARE_BITS < strayed and distance > self.words[COMMIT_RANGE] + COAST_IN

    def _sense(self, sensors: "array[int]") -> None:
        steps = min(self.silent, 1)
        self.allocator.weigh(sensors[MASS])
        if WITH_ATTITUDE and self.standby is not None:
            self.standby.sense(sensors)
        else:
            self.accelerometer.read(sensors, steps, self.allocator.firing or not steps)
        if self.plausibility.lies(steps, sensors[OPEN_STRING], False):
            self.plan[ARM_FLAGS] |= ON_CLOCK
