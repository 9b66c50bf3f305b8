"""Step time and heap on a Raspberry Pi Pico emulated by rp2040py.

    SOFTDOCK_PICO_FIRMWARE=FILE.uf2 python benchmarks/pico.py [--attitude] [--backup] [--slosh] [--largest] [--on PORT]

The emulator is some fifty times slower than the chip, so whole missions are out of reach. One is flown on CPython
instead, counting the calls that steps make. The median step, and the heaviest of each kind, are then replayed on the
board from the state the computer had before them, and must give the same answer. The times are the board's own. A step
runs from reading its first byte to writing the answer's last, and its computing is `Computer.step` alone. With --on a
real board is measured, and its mission is replaced.
"""

import argparse
import inspect
import io
import sys
from array import array
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from flight import frame, layout, modes
from flight.alarms import THRUSTER_DEAD, THRUSTER_STUCK
from ground.cli.output import print_table
from ground.errors import SoftdockError
from ground.examples import example_text
from ground.scenario import parse_scenario
from ground.tables import Mission, build_mission
from ground.tables.file import checked_table, pack_table, sections_of
from hil.bench import Bench
from hil.boards import flash
from hil.boards.emulator import SteppedPico
from hil.boards.image import HOME, STARTER, Image
from hil.boards.repl import Repl
from hil.links.connection import Connection
from hil.links.frames import kind_of, packed, riders_of, words_of
from hil.links.in_process import InProcessLink
from hil.links.ports import resolve_port
from hil.telemetry import MODE_NAMES
from hil.toolchain.building import CodeForm, joined, kept_names
from hil.toolchain.features import settings_for
from hil.toolchain.joining import linked_module
from hil.toolchain.shortening import attribute_names
from hil.toolchain.source import FLIGHT_SOURCE

_ABORT = '[[order]]\nkind = "abort"\nat_range = "2 m"\n'
# One jet dies while it is braking, and another sticks with both ranging sensors in view.
_JET_FAULTS = """
[[fault]]
kind = "thruster-off"
thruster = "-y"
at_range = "200 m"
[[fault]]
kind = "thruster-stuck-on"
thruster = 19
at_range = "20 m"
"""
_KINDS = {
    modes.COAST: "transfer",
    modes.BURN: "burn",
    modes.MIDCOURSE: "midcourse",
    modes.FINAL: "final approach",
    modes.HOLD: "final approach",
    **dict.fromkeys(range(modes.RETREAT, len(MODE_NAMES)), "escape"),
}
_COAST_STRIDE = 25  # most steps are coasts, and they are alike
_BOTH_SENSORS = frame.RADAR_VALID | frame.DOCKING_VALID

_LOAD = """
import gc, micropython, os, sys, time, softdock
sys.path.insert(0, 'softdock/' + [name for name in os.listdir('softdock') if name.isdigit()][0])
import launch
from flight import Console, Loop, load
loop = Loop(load('bench.tbl'), Console())
"""
_REPLAY = """
from array import array
arrays, numbers = variables(loop.endpoint.computer, {{}})
values, step, took = array('i', bytes(4 * len(numbers))), loop.endpoint.computer.step, [0]
def timed(sensors, commands):
    began = time.ticks_us()
    step(sensors, commands)
    took[0] = time.ticks_diff(time.ticks_us(), began)
loop.endpoint.computer.step = timed
loop.port.watched = True  # as in flight
def replay(at):
    with open('bench.bin', 'rb') as states:
        states.seek(at)
        for each in arrays + [values]:
            states.readinto(each)
    for (owner, name), value in zip(numbers, values):
        setattr(owner, name, value)
    loop.endpoint.status[{worst}] = 0
    loop.endpoint.answered = -1
    micropython.kbd_intr(-1)
    print(end='!')
    loop.serve()
"""


@dataclass(frozen=True)
class Sample:
    """One step: the computer's state before it, its frames, and CPython's answer."""

    state: bytes
    sensors: bytes
    answer: bytes


def variables(computer: Any, short: Any) -> Any:
    """Return the arrays that change in a computer, and the owner and name of each number. The board runs this too."""
    owners, arrays, numbers = [computer], [], []
    for owner in owners:
        names = {short.get(name, name): name for name in owner.__dict__}
        for key in sorted(names):
            value = getattr(owner, names[key])
            if isinstance(value, (int, bool)):
                numbers.append((owner, names[key]))
            elif isinstance(value, array):
                if len(value) < 100:  # not the table
                    arrays.append(value)
            elif value is not None and value not in owners:
                owners.append(value)
    return arrays, numbers


class _Tap(InProcessLink):
    """Flies code that is pruned as the board's is, so that both have the same variables, and keeps every step."""

    def __init__(self, table: bytes) -> None:
        super().__init__(table)
        programs = Image(table, None, None).programs()
        kept = kept_names(programs)
        self._short = attribute_names(joined(programs, fast=True, table=table)["flight"], kept)
        pruned: dict[str, Any] = {}
        program = "from flight.endpoint import Endpoint"
        exec(linked_module(FLIGHT_SOURCE, program, kept, settings_for(table), fast=False), pruned)
        self._endpoint = pruned["Endpoint"](io.BytesIO(table))
        self.steps: list[Sample] = []

    def send(self, data: bytes) -> None:
        if kind_of(data[-frame.FRAME_BYTES :]) != frame.SENSORS:
            super().send(data)
            self._arrays, self._numbers = variables(self._endpoint.computer, self._short)
            return
        state = b"".join([*self._arrays, array("i", [getattr(*each) for each in self._numbers])])
        super().send(data)
        self.steps.append(Sample(state, data, bytes(self._replies[-1])))

    def calls(self, sample: Sample) -> int:
        """Fly a step again, and count its calls."""
        state, values = io.BytesIO(sample.state), array("i", [0] * len(self._numbers))
        for each in (*self._arrays, values):
            state.readinto(each)
        for (owner, name), value in zip(self._numbers, values, strict=True):
            setattr(owner, name, value)
        events: list[None] = []
        sys.setprofile(lambda *_: events.append(None))
        super().send(sample.sensors)
        sys.setprofile(None)
        return len(events)


def samples(mission: Mission) -> dict[str, Sample]:
    """Fly a mission, and return its median step and the heaviest of each kind."""
    tap = _Tap(mission.table)
    with Connection(tap, mission.table) as connection:
        bench = Bench(mission, 0, connection)
        while bench.step():
            pass
    counted = sorted((tap.calls(tap.steps[number]), number, kind) for number, kind in _kinds(tap.steps))
    evenly = [number for _, number, _ in counted if number % _COAST_STRIDE == 0]
    heaviest = {kind: number for _, number, kind in counted}
    return {kind: tap.steps[number] for kind, number in ({"median": evenly[len(evenly) // 2]} | heaviest).items()}


def _kinds(steps: list[Sample]) -> Iterator[tuple[int, str]]:
    case = 0
    for number, sample in enumerate(steps):
        commands, body = words_of(sample.answer[-frame.FRAME_BYTES :]), riders_of(sample.answer).get(frame.BODY)
        valid = words_of(sample.sensors[-frame.FRAME_BYTES :])[frame.VALID]
        kind = _KINDS.get(commands[frame.MODE], "homing and braking")
        if body and case != (case := words_of(body)[frame.BODY_CASE]):
            assert commands[frame.ALARMS] & (1 << THRUSTER_DEAD | 1 << THRUSTER_STUCK)
            kind = "a jet is blamed"
        elif commands[frame.MAIN]:
            kind = "main engine"
        elif kind == "homing and braking" and valid & _BOTH_SENSORS == _BOTH_SENSORS:
            kind += ", both sensors"
        if kind != "transfer" or number % _COAST_STRIDE == 0:
            yield number, kind


def measure(board: Repl | SteppedPico, table: bytes, chosen: dict[str, Sample], more_heap: int) -> None:
    """Replay the samples on a board that holds the flight code, and print the heap and the times."""
    board.write("bench.tbl", table)
    board.write("bench.bin", b"".join(sample.state for sample in chosen.values()))
    board.run(_LOAD)
    print(f"{(int(board.run('gc.collect(); print(gc.mem_alloc())')) + more_heap) / 1024:.1f} KiB of heap are in use.")
    board.run(inspect.getsource(variables) + _REPLAY.format(worst=frame.STATUS_WORST_STEP))
    rows = []
    for number, (kind, sample) in enumerate(chosen.items()):
        took = [_step_time(board, number, sample, calm=True)]
        took.insert(0, int(board.run("print(took[0])")))
        if isinstance(board, SteppedPico):
            took.append(_step_time(board, number, sample, calm=False))
        rows.append((kind, *(f"{each / 1000:.1f}" for each in took)))
    board.run("os.remove('bench.tbl'); os.remove('bench.bin')")
    print_table(("Step", "Computing, ms", "Whole step", "With the emulator's own USB host")[: len(rows[0])], rows)


def _step_time(board: Repl | SteppedPico, number: int, sample: Sample, *, calm: bool) -> int:
    set_pace = board.calm_usb if isinstance(board, SteppedPico) else lambda calm: None
    with board.running(f"replay({number * len(sample.state)})"):
        board.port.read(1)
        set_pace(calm)
        board.port.write(sample.sensors)
        answer = board.port.read(len(sample.answer))
        set_pace(True)
        board.port.write(packed(frame.STOP))
        status = words_of(board.port.read(frame.FRAME_BYTES))
    timed = frame.WORDS_AT + 4 * frame.STEP_TIME - frame.FRAME_BYTES
    if answer[:timed] != sample.answer[:timed]:
        raise SoftdockError(f"The board's answer differs from CPython's in sample {number}.")
    if not status[frame.STATUS_HEAP_LOCKED] or status[frame.STATUS_ALLOCATED]:
        raise SoftdockError("The board's heap was not locked.")
    return status[frame.STATUS_WORST_STEP]


def largest(table: bytes, words: int = layout.TABLE_MAX_WORDS) -> bytes:
    """Return a point mass's table padded to so many words, by repeating its last event."""
    loaded = checked_table(table, "The table")
    sections = sections_of(loaded)
    more = (words - len(loaded.words)) // layout.EVENT_WORDS
    sections[layout.EVENTS] += sections[layout.EVENTS][-1:] * more
    return pack_table(sections)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--on", metavar="PORT", help="a real board in place of the emulator")
    parser.add_argument("--backup", action="store_true", help="with a backup docking sensor")
    parser.add_argument("--slosh", action="store_true", help="with attitude: propellant that sloshes")
    vehicle = parser.add_mutually_exclusive_group()
    vehicle.add_argument("--attitude", action="store_true", help="the example `attitude` in place of the point mass")
    vehicle.add_argument("--largest", action="store_true", help="with the largest table, and so the least machine code")
    options = parser.parse_args()
    pico = None if options.on else SteppedPico()
    text = example_text("attitude") + _JET_FAULTS if options.attitude else example_text("demo")
    text += _ABORT + "[backup_docking_sensor]\n" * options.backup + "[slosh]\n" * options.slosh
    mission = build_mission(parse_scenario(text))
    chosen, flashed = samples(mission), largest(mission.table) if options.largest else mission.table
    print(f"{options.on or 'EMULATED Pico'}, with the code for a table of {len(flashed) / 1024:.1f} KiB.")
    if pico is None:
        flash(flashed, on=options.on)
        with closing(Repl(*resolve_port(options.on))) as repl:
            repl.reset()
            measure(repl, mission.table, chosen, len(flashed) - len(mission.table))
        return
    pico.run(f"import os; os.mkdir('{HOME}'); os.mkdir('{HOME}/1')")
    pico.write(f"{HOME}/__init__.py", STARTER.encode())
    for name, content in Image(flashed, None, None).files(CodeForm(True, "armv6m")).items():
        if name.endswith(".mpy"):
            pico.write(f"{HOME}/1/{name}", content)
    measure(pico, mission.table, chosen, len(flashed) - len(mission.table))


if __name__ == "__main__":
    try:
        main()
    except SoftdockError as error:
        sys.exit(str(error))
