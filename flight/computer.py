"""One step of flight, from the words of a sensor frame to the words of a command frame."""

from array import array

from flight.alarms import LINK_GAP, THRUSTER_STUCK
from flight.allocator import Allocator
from flight.compat import const
from flight.fixed import copy_words
from flight.frame import (
    ALARMS,
    ARM_AT,
    ARM_FLAGS,
    DRIVER_REPORTS,
    ESTIMATE,
    EXECUTED,
    FILTER_ROW,
    FIX_WANTED,
    FRAME_WORDS,
    MAIN,
    MASS,
    MODE,
    NO_STRING,
    OPEN_STRING,
    ORDER,
    SLEEP,
    STEP,
    STRING,
    STRING_B,
    THRUST,
    USE_STRING_B,
    VALID,
)
from flight.layout import GUARD_BIAS, RATE
from flight.modes import DRIFT, RETREAT
from flight.navigation.accelerometer import Accelerometer
from flight.navigation.filter import Filter
from flight.navigation.sight import Readings
from flight.safety.guard import LONGEST_CARRY_SECONDS
from flight.safety.monitor import Monitor
from flight.safety.watch import Watch
from flight.sequencer import Sequencer
from flight.table import Table

LONGEST_GAP_SECONDS = const(30)  # beyond this without a frame, the estimate is dropped
_LINK_GAP_SECONDS = const(3)


class Computer:
    """The whole flight program. The constructor allocates; `step` never does."""

    def __init__(self, table: Table) -> None:
        self.rate = table.words[RATE]
        self.readings = Readings(table.words)
        self.navigation = Filter(table, self.readings)
        self.allocator = Allocator(table.words)
        self.monitor = Monitor(table, self.navigation, self.allocator)
        self.watch = Watch(table, self.navigation, self.allocator)
        self.sequencer = Sequencer(table, self.navigation, self.allocator.request, self.monitor, self.watch)
        self.guarded = self.watch.guard.on
        self.accelerometer = Accelerometer(
            table.words, table.words[self.watch.guard.at + GUARD_BIAS] if self.guarded else 0
        )
        self.now = -1
        self.link_gap = False

    def step(self, sensors: "array[int]", commands: "array[int]") -> None:
        """Read a step's INPUT_WORDS, and write the OUTPUT_WORDS that answer them."""
        now = sensors[STEP]
        if now <= self.now:  # a repeated or stale frame fires nothing
            self._write(now, commands)
            commands[MAIN] = 0
            for axis in range(3):
                commands[THRUST + axis] = 0
            return
        executed = sensors[EXECUTED] == self.now
        steps = self._keep_time(now, sensors)
        measured = self.accelerometer.change

        # Screen.
        self.readings.expire()
        self.allocator.weigh(sensors[MASS])
        slept = steps > (LONGEST_CARRY_SECONDS if self.guarded else LONGEST_GAP_SECONDS) * self.rate
        self.accelerometer.read(sensors, 0 if slept else steps, self.allocator.firing and executed)
        if self.guarded:
            self.watch.sense(now, steps, sensors, measured)

        # Navigate.
        if steps > LONGEST_GAP_SECONDS * self.rate:
            self.navigation.forget()
            steps = 0
        if steps:
            self.navigation.predict(now, steps, measured)
        self.navigation.correct(sensors)

        # Judge.
        if self.guarded and self.sequencer.mode < RETREAT:
            self.watch.judge(self.sequencer.mode, sensors[VALID])
        if not self.guarded or self.sequencer.mode < RETREAT:
            self.monitor.propulsion.check(measured, executed and steps > 0, sensors[OPEN_STRING])
            self.monitor.check(self.sequencer.mode, sensors[MASS])
            if self.guarded and self.monitor.alarms & (1 << THRUSTER_STUCK):
                self.watch.listen()

        # Guide.
        self.sequencer.transfer.sleep = 0
        self.sequencer.transfer.fix_wanted = -1
        self.sequencer.step(now, steps, sensors, measured)

        # Fire.
        self.allocator.allocate()
        if self.allocator.firing:
            self.sequencer.homing.settle(self.allocator.given)
        self._write(now, commands)
        if self.watch.driver_fitted:
            copy_words(commands, ARM_AT, self.watch.arming.plan, 0, FRAME_WORDS)

    def _keep_time(self, now: int, sensors: "array[int]") -> int:
        """Return the steps since the last frame, or zero for the first."""
        steps = 0 if self.now < 0 else now - self.now
        self.now = now
        self.link_gap = steps - self.sequencer.transfer.sleep > _LINK_GAP_SECONDS * self.rate
        if not steps:
            on_b = sensors[OPEN_STRING] == STRING_B
            if self.guarded and (sensors[EXECUTED] >= 0 or sensors[VALID] & DRIVER_REPORTS):
                self.watch.recover(now, sensors)
                on_b = on_b or self.watch.arming.plan[ARM_FLAGS] & USE_STRING_B != 0
            if sensors[EXECUTED] >= 0:  # the valves have obeyed an earlier life of this computer
                self.sequencer.recover(now, sensors[ORDER])
                if on_b:
                    self.monitor.propulsion.string = STRING_B
        return steps

    def _write(self, now: int, commands: "array[int]") -> None:
        sequencer = self.sequencer
        navigation = self.navigation
        idle = (
            sequencer.transfer.sleep > 0
            or sequencer.mode >= DRIFT
            or (self.watch.listening > 0 and sequencer.mode < RETREAT)
        )
        commands[STEP] = now
        for axis in range(3):
            commands[THRUST + axis] = self.allocator.valves[axis]
        commands[MAIN] = self.allocator.main
        escaping = self.guarded and sequencer.mode == RETREAT
        commands[STRING] = (
            NO_STRING if idle else sequencer.abort.escape.string if escaping else self.monitor.propulsion.string
        )
        commands[SLEEP] = sequencer.transfer.sleep
        commands[FIX_WANTED] = sequencer.abort.fix_wanted if escaping else sequencer.transfer.fix_wanted
        commands[MODE] = sequencer.mode
        commands[ALARMS] = (
            sequencer.alarms | self.monitor.alarms | self.watch.alarms | ((1 << LINK_GAP) if self.link_gap else 0)
        )
        for index in range(6):
            commands[ESTIMATE + index] = navigation.state[index]
        commands[FILTER_ROW] = navigation.row() if navigation.ready else -1
