"""One step of flight, from the words of a sensor frame to the words of a command frame."""

from array import array

from flight.accelerometer import Accelerometer
from flight.alarms import LINK_GAP
from flight.allocator import Allocator
from flight.body import Body
from flight.compat import const
from flight.features import WITH_ATTITUDE, WITH_POINT_MASS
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
from flight.helm import Helm
from flight.layout import GUARD, GUARD_BIAS, RATE, RIGID_BODY
from flight.modes import RETREAT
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
        words = table.words
        self.rate = words[RATE]
        self.guarded = table.counts[GUARD] > 0
        self.accelerometer = Accelerometer(words, words[table.starts[GUARD] + GUARD_BIAS] if self.guarded else 0)
        self.readings = Readings(words)
        self.navigation = Filter(table, self.readings)
        self.allocator = Allocator(words)
        self.monitor = Monitor(table, self.navigation, self.allocator)
        self.watch = Watch(table, self.navigation, self.accelerometer, self.monitor.propulsion)
        self.sequencer = Sequencer(table, self.navigation, self.allocator.request, self.monitor, self.watch)
        if WITH_ATTITUDE:
            self.helm: Helm | None = None
            if table.counts[RIGID_BODY]:
                self.helm = Helm(Body(table, self.allocator, self.accelerometer), self.sequencer)
        self.now = -1  # the step of the last frame
        self.guided_at = -1  # and of the last in which the translation laws ran
        self.link_gap = False

    def step(self, sensors: "array[int]", commands: "array[int]") -> None:
        """Read a step's INPUT_WORDS, and write the OUTPUT_WORDS that answer them."""
        now = sensors[STEP]
        if now <= self.now:  # a repeated or stale frame fires nothing
            self._write(now, commands)
            for word in range(THRUST, MAIN + 1):
                commands[word] = 0
            return
        executed = sensors[EXECUTED] == self.now
        steps = 0 if self.now < 0 else now - self.now
        self.now = now
        self.allocator.weigh(sensors[MASS])
        if WITH_ATTITUDE and self.helm is not None:
            if self.helm.sense(now, steps, sensors, executed):
                self._guide(now, sensors, executed)
                self.helm.guided(now)
            self.helm.steer(now)
        elif WITH_POINT_MASS:
            slept = steps > (LONGEST_CARRY_SECONDS if self.guarded else LONGEST_GAP_SECONDS) * self.rate
            self.accelerometer.read(sensors, 0 if slept else steps, self.allocator.firing and executed)
            self._guide(now, sensors, executed)
            self.allocator.allocate()
        if self.allocator.firing:
            self.sequencer.homing.settle(self.allocator.valves)
        self._write(now, commands)

    def _guide(self, now: int, sensors: "array[int]", executed: bool) -> None:
        """Fly the centre of mass: screen, navigate, judge, and let a law make its request."""
        steps = self._keep_time(now, sensors)
        measured = self.accelerometer.change
        self.readings.expire()
        if self.guarded:
            self.watch.sense(now, steps, sensors, measured)
        if steps > LONGEST_GAP_SECONDS * self.rate:
            self.navigation.forget()
            steps = 0
        if steps:
            self.navigation.predict(now, steps, measured)
        self.navigation.correct(sensors)
        self._judge(sensors, executed and steps > 0)
        self.sequencer.step(now, steps, sensors, measured)

    def _judge(self, sensors: "array[int]", executed: bool) -> None:
        mode = self.sequencer.mode
        if self.guarded and mode >= RETREAT:  # an escape judges itself
            return
        if WITH_POINT_MASS and self.monitor.propulsion.judges:
            self.monitor.propulsion.compare_thrust(self.accelerometer.change, executed, sensors[OPEN_STRING])
        self.monitor.check(mode, sensors[MASS])
        if self.guarded:
            self.watch.judge(mode, sensors[VALID])
            self.watch.heed_thrust()

    def _keep_time(self, now: int, sensors: "array[int]") -> int:
        """Return the steps since the laws last ran, or zero for the first time."""
        steps = 0 if self.guided_at < 0 else now - self.guided_at
        self.guided_at = now
        self.link_gap = steps - self.sequencer.transfer.sleep > _LINK_GAP_SECONDS * self.rate
        if not steps:
            on_b = sensors[OPEN_STRING] == STRING_B
            if self.guarded and (sensors[EXECUTED] >= 0 or sensors[VALID] & DRIVER_REPORTS):
                self.watch.recover(now, sensors)
                on_b = on_b or self.watch.arming.plan[ARM_FLAGS] & USE_STRING_B != 0
            if sensors[EXECUTED] >= 0:  # the valves have obeyed an earlier life of this computer
                self.sequencer.recover(now, sensors[ORDER])
                if on_b and self.monitor.propulsion.judges:
                    self.monitor.propulsion.string = STRING_B
        return steps

    def _write(self, now: int, commands: "array[int]") -> None:
        sequencer = self.sequencer
        navigation = self.navigation
        commands[STEP] = now
        copy_words(commands, THRUST, self.allocator.valves, 0, 3)
        commands[MAIN] = self.allocator.main
        commands[STRING] = sequencer.string
        commands[SLEEP] = sequencer.transfer.sleep
        commands[FIX_WANTED] = sequencer.fix_wanted
        commands[MODE] = sequencer.mode
        commands[ALARMS] = (
            sequencer.alarms | self.monitor.alarms | self.watch.alarms | ((1 << LINK_GAP) if self.link_gap else 0)
        )
        copy_words(commands, ESTIMATE, navigation.state, 0, 6)
        commands[FILTER_ROW] = navigation.row() if navigation.ready else -1
        if self.watch.driver_fitted:
            copy_words(commands, ARM_AT, self.watch.arming.plan, 0, FRAME_WORDS)
        if WITH_ATTITUDE and self.helm is not None:
            self.helm.write(now, commands)
