"""Flies on real sensors and valve pins, with no bench. The two examples beside this show the user's side of it."""

import gc
import os
import time
from array import array

import micropython

from flight.board.clock import StepClock
from flight.board.valves import Valves
from flight.board.watchdog import Watchdog
from flight.computer import Computer
from flight.endpoint import Endpoint
from flight.features import WITH_ATTITUDE
from flight.fixed import LIMIT, ONE, clamp, zeros
from flight.frame import (
    BACKUP_POSE,
    EXECUTED,
    FIX_PART,
    GYRO,
    GYRO_FITTED,
    INPUT_WORDS,
    MASS,
    OPEN_STRING,
    OUTPUT_WORDS,
    STEP,
    TRACKER_VALID,
    VALID,
)
from flight.layout import EVENT_STEP, EVENT_WORDS, EVENTS, JET_EFFECTS, JET_STRING, JET_WORDS, MAIN_PUSH
from flight.table import Table

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# One empty file says how things stand. It changes by being renamed, which a reset cannot cut in two.
_IN_FLIGHT = "in-flight"
# Under either of these names, the next boot is only the reset that stops the watchdog, and must not fly.
_STANDING_DOWN = "standing-down"
_CUT_OFF = "cut-off"  # by an exception, so the flight after that boot is still to recover


def fly(endpoint: Endpoint, sense: "Callable[[array[int]], bool]", valves: Valves, folder: str) -> None:
    """Step until `sense` returns False, Ctrl-C is pressed or something raises; then shut every valve.

    A file in `folder` marks a flight under way. If it is there already, the last flight was cut off, and this one
    comes up as after a reset: it repeats no burn, and holds until ordered to resume. If it cannot be written, nothing
    flies: a reset would go unnoticed, and the one that ends a flight would start the next.
    """
    if _stand_down(folder):
        return
    if endpoint.table is None or endpoint.computer is None:
        raise ValueError("the mission table is missing or damaged")
    check_valves(endpoint.table, valves)
    watchdog = Watchdog()
    flight = Flight(endpoint.computer, sense, valves, watchdog)
    if _exists(folder + _IN_FLIGHT):
        flight.recover(endpoint.table)
    else:
        open(folder + _IN_FLIGHT, "wb").close()
    ending = _CUT_OFF
    try:
        watchdog.start()
        flight.run()
        ending = _STANDING_DOWN
    except Exception as error:
        print("flight stopped:", repr(error))  # now, since stopping the watchdog may reset the board
        raise
    finally:
        micropython.kbd_intr(-1)  # a Ctrl-C here would leave the watchdog to reset the board into another flight
        try:
            watchdog.feed()  # writing to flash can take most of a second
            os.rename(folder + _IN_FLIGHT, folder + ending)
            watchdog.stop()
            _stand_down(folder)
        finally:
            micropython.kbd_intr(3)


def check_valves(table: Table, valves: Valves) -> None:
    """Raise ValueError unless the valves are those that the table fires."""
    jets = table.counts[JET_EFFECTS]
    pins = getattr(valves, "jet_count", 0)  # a point mass may have valves of its user's own making
    if pins and not jets:
        raise ValueError("the scenario has no inertia, so its vehicle takes Valves, not JetValves")
    if WITH_ATTITUDE and jets:
        if not pins:
            raise ValueError("the scenario has attitude, so its vehicle takes JetValves, with %d jets" % jets)  # noqa: UP031
        if pins != jets:
            raise ValueError("the scenario has %d jets, but JetValves has pins for %d" % (jets, pins))  # noqa: UP031
        for jet in range(jets):
            if table.words[table.starts[JET_EFFECTS] + jet * JET_WORDS + JET_STRING] >> len(valves.isolation):
                raise ValueError("JetValves has no isolation pin for the string of jet %d" % (jet + 1))  # noqa: UP031
        if table.counts[EVENTS] and table.words[MAIN_PUSH] and not valves.has_main:
            raise ValueError("the scenario has burns and a main engine, but JetValves has no pin for main")


class Flight:
    """Sense, compute and fire, on the board's own clock."""

    def __init__(
        self, computer: Computer, sense: "Callable[[array[int]], bool]", valves: Valves, watchdog: Watchdog
    ) -> None:
        self.computer = computer
        self.sense = sense
        self.valves = valves
        self.watchdog = watchdog
        self.clock = StepClock(computer.rate)
        self.sensors = zeros(INPUT_WORDS)
        self.commands = zeros(OUTPUT_WORDS)
        self.sensors[EXECUTED] = self.sensors[FIX_PART] = -1
        self.sensors[MASS] = ONE
        self.has_attitude = getattr(valves, "jet_count", 0) > 0
        self.disoriented = False
        self.now = 0
        self.steps = 0
        self.overruns = 0
        self.worst = 0  # µs to sense and compute

    def recover(self, table: Table) -> None:
        """The mission's time was lost in a reset, so take it to be after the last burn.

        No valve driver has kept the attitude either, so the computer fires nothing until the star tracker has a fix.
        """
        self.sensors[EXECUTED] = 0
        self.disoriented = self.has_attitude
        if table.counts[EVENTS]:
            self.now = table.words[table.starts[EVENTS] + (table.counts[EVENTS] - 1) * EVENT_WORDS + EVENT_STEP] + 1

    def run(self) -> None:
        """Fly to the end with the heap locked, and print how it went."""
        gc.collect()
        used = gc.mem_alloc()
        try:
            micropython.heap_lock()
            while self.step():
                self.watchdog.feed()
        except KeyboardInterrupt:
            pass
        finally:
            micropython.kbd_intr(-1)  # tools send several, and the next must not come before the valves are shut
            micropython.heap_unlock()
            self.valves.shut()
        print("steps", self.steps, "overruns", self.overruns, "worst step us", self.worst, "heap bytes", used)

    def step(self) -> bool:
        """Wait for the next step and fly it. Return whether the flight goes on.

        The wait and the pulses can each last a whole step, up to a second, so the watchdog is fed around both.
        """
        sensors = self.sensors
        time.sleep_ms(max(self.clock.until(self.now), 0))
        self.watchdog.feed()
        began = time.ticks_us()
        sensors[STEP] = self.now
        sensors[VALID] = 0
        sensors[OPEN_STRING] = self.valves.string
        if not self.sense(sensors):
            return False
        if self.has_attitude:
            sensors[VALID] |= GYRO_FITTED
            self.disoriented = self.disoriented and not sensors[VALID] & TRACKER_VALID
            if self.disoriented:  # a docking sensor's pose would seem to bear out the table's starting attitude
                sensors[VALID] = GYRO_FITTED
        for index in range(BACKUP_POSE + 3 if self.has_attitude else GYRO):
            sensors[index] = clamp(sensors[index], LIMIT)
        self.computer.step(sensors, self.commands)
        self.worst = max(self.worst, time.ticks_diff(time.ticks_us(), began))
        self.steps += 1
        self.now += 1
        self.watchdog.feed()
        left = self.clock.until(self.now)
        if left > 0:
            self.valves.fire(self.commands, 1000000 // self.computer.rate, 1000 * left)
            sensors[EXECUTED] = sensors[STEP]
        else:  # too late to obey: take up the grid at the next whole step
            self.overruns += 1
            self.now += -left * self.computer.rate // 1000 + 1
        return True


def _stand_down(folder: str) -> bool:
    """Clear the mark of a flight that has just ended. Return whether there was one."""
    if _exists(folder + _STANDING_DOWN):
        os.remove(folder + _STANDING_DOWN)
    elif _exists(folder + _CUT_OFF):
        os.rename(folder + _CUT_OFF, folder + _IN_FLIGHT)
    else:
        return False
    return True


def _exists(path: str) -> bool:
    try:
        os.stat(path)
    except OSError:
        return False
    return True
