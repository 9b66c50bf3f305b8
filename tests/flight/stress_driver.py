"""Runs on MicroPython: drives the flight code through extreme states with the heap locked.

Any overflow on a 32-bit build allocates, and so raises. Prints the tables flown and the modes seen.
"""

import gc
import sys

import micropython

from flight import frame
from flight.computer import Computer
from flight.driver import Driver
from flight.fixed import LIMIT, ONE, zeros
from flight.table import Table

seed = zeros(1)


def below(limit):
    seed[0] = (seed[0] * 29 + 12345) % 16777213
    return (seed[0] >> 3) % limit


def wild():
    """A quantity of any magnitude, often the very largest."""
    size = LIMIT if below(3) == 0 else ((below(16384) << 14) | below(16384)) >> below(28)
    return size if below(2) else -size


def upset(computer):
    """Put the estimate anywhere and the sequencer in any mode that it can be in."""
    navigation, sequencer = computer.navigation, computer.sequencer
    for index in range(6):
        navigation.state[index] = wild()
    navigation.ready = True
    navigation.blind = 0
    sequencer.mode = 1 + below(9)
    guard = computer.watch.guard
    for index in range(6):
        guard.state[index] = navigation.state[index] if below(2) else wild()
    guard.margin = abs(wild()) >> below(20)
    guard.dropped = computer.watch.alarms = computer.watch.progress.burnt = computer.watch.progress.time = 0
    computer.watch.arming.plan[frame.ARM_FLAGS] = sequencer.abort.questions = 0
    sequencer.abort.begun = False
    sequencer.stop = sequencer.alarms = sequencer.violations = 0
    sequencer.waiting = False
    computer.monitor.propulsion.alarms = 0
    computer.monitor.propulsion.string = frame.STRING_A
    if computer.helm is not None:
        body = computer.helm.body
        computer.helm.wake_at = computer.helm.alarms = body.pose.dropped = 0
        body.estimator.alarms = body.diagnosis.alarms = 0
        body.estimator.margin = abs(wild()) >> 7


def stress(path, steps):
    with open(path, "rb") as file:
        table = Table(file)
    computer, driver = Computer(table), Driver(table)
    sensors, commands = zeros(frame.INPUT_WORDS), zeros(frame.OUTPUT_WORDS)
    now = modes = 0
    micropython.heap_lock()
    for step in range(steps):
        if below(8) == 0:
            upset(computer)
        for index in range(frame.INPUT_WORDS):
            if below(4) == 0:
                sensors[index] = wild()
        if below(8):
            sensors[frame.MASS] = ONE
            sensors[frame.ORDER] = 0
            sensors[frame.EXECUTED] = now
            sensors[frame.OPEN_STRING] = commands[frame.STRING]
            sensors[frame.FIX_PART] = 6 * computer.sequencer.transfer.number + below(6)
        now = min(now + (1 if below(10) else abs(wild()) >> 14), LIMIT)
        sensors[frame.STEP] = now
        driver.report(sensors)
        computer.step(sensors, commands)
        modes |= 1 << commands[frame.MODE]
        driver.step(sensors, commands, step % 100 < 50)
        for index in range(frame.OUTPUT_WORDS):
            assert abs(commands[index]) <= (ONE if frame.THRUST <= index <= frame.MAIN else LIMIT), index
    micropython.heap_unlock()
    return modes


count, seen = int(sys.argv[1]), 0
for number in range(count):
    seed[0] = number
    seen |= stress(f"/board/{number}.tbl", int(sys.argv[2]))
    gc.collect()
print(count, seen)
