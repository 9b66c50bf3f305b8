"""Step time by mode, and heap, on a Raspberry Pi Pico emulated by rp2040py.

    SOFTDOCK_PICO_FIRMWARE=FILE.uf2 python benchmarks/pico.py [--largest] [--on PORT]

The emulator is some fifty times slower than the chip, so whole missions are out of reach. They are flown on CPython
instead, counting the calls each step makes. For each mode, the steps that make the most and the median step are then
replayed on the board, from the state the computer had before them, and must give the same answer. The times are the
board's own, from reading a frame's first byte to writing the answer's last. With --on a real board is measured, and
its mission is replaced.
"""

import argparse
import inspect
import io
import sys
import time
import zlib
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from dataclasses import dataclass, replace
from typing import Any

from flight import frame, layout
from ground.cli.output import print_table
from ground.errors import SoftdockError
from ground.examples import example_text
from ground.scenario import parse_scenario
from ground.tables import Mission, build_mission
from ground.tables.file import checked_table, pack_table, sections_of
from hil.bench import Bench
from hil.boards import flash
from hil.boards.emulator import EmulatedPico, emulated_pico
from hil.boards.image import Image
from hil.boards.repl import Repl
from hil.links.connection import Connection
from hil.links.frames import packed, words_of
from hil.links.in_process import InProcessLink, whole_answer
from hil.links.ports import resolve_port
from hil.telemetry import MODE_NAMES
from hil.toolchain.building import FLIGHT_SOURCE, joined, kept_names
from hil.toolchain.features import settings_for
from hil.toolchain.joining import linked_module
from hil.toolchain.shortening import attribute_names

# The demo, stopped at a hold point and later aborted, passes through every mode but one. The other ends parked.
_DIVERSIONS = """
[[hold]]
at_range = "30 m"
duration = "20 s"
[[order]]
kind = "abort"
at_range = "10 m"
"""
_SCENARIOS = example_text("demo") + _DIVERSIONS, example_text("factoring-geometry")
_HEAVIEST = 2
_ENDPOINT = "from flight.endpoint import Endpoint"

Pace = Callable[[], AbstractContextManager[None]]  # sets the pace of the USB host while a step is timed

_ON_BOARD = """
import deflate, io, micropython
from array import array
sys.path.insert(0, 'softdock/' + [name for name in os.listdir('softdock') if name.isdigit()][0])
from flight import Console, Endpoint, Loop
def unpacked(path):
    with open(path, 'rb') as file:
        return io.BytesIO(deflate.DeflateIO(file, deflate.ZLIB).read())
def replay(count):
    loop = Loop(Endpoint(unpacked('bench.tbl')), Console())
    loop.port.watched = True  # as in flight
    places = list(variables(loop.endpoint.computer, [], {{}}))
    states = unpacked('bench.bin')
    word = array('i', [0])
    micropython.kbd_intr(-1)
    for _ in range(count):
        for owner, name in places:
            value = getattr(owner, name)
            if isinstance(value, array):
                states.readinto(value)
            else:
                states.readinto(word)
                setattr(owner, name, type(value)(word[0]))
        loop.endpoint.status[{worst}] = 0
        loop.endpoint.answered = -1
        print(end='!')
        loop.serve()
"""


@dataclass(frozen=True)
class Sample:
    """One step: the computer's state before it, the frame, and CPython's answer."""

    mode: int
    typical: bool
    state: bytes
    sensors: bytes
    commands: bytes
    rider: bytes


def variables(owner: Any, seen: Any, short: Any) -> Any:
    """Yield the owner and name of everything that changes in a computer. The board runs this too."""
    seen.append(owner)
    for name in sorted(owner.__dict__, key=lambda name: short.get(name, name)):
        value = getattr(owner, name)
        if isinstance(value, (int, bool, array)):
            if not isinstance(value, array) or len(value) < 100:  # not the table
                yield owner, name
        elif value not in seen:
            yield from variables(value, seen, short)


def samples(mission: Mission, wanted: set[int]) -> list[Sample]:
    """Fly a mission, and choose the steps to replay for each mode in `wanted`."""
    frames: list[bytes] = []

    class Tap(InProcessLink):
        def send(self, data: bytes) -> None:
            frames.extend([data] if data[frame.KIND_AT] == frame.SENSORS else [])
            super().send(data)

    with Connection(Tap(mission.table), mission.table) as connection:
        bench = Bench(mission, 0, connection)
        while bench.step():
            pass
    by_mode: dict[int, list[tuple[int, Sample]]] = defaultdict(list)
    for calls, sample in _measured(mission.table, frames):
        by_mode[sample.mode].append((calls, sample))
    chosen = []
    for mode in sorted(wanted & set(by_mode)):
        ranked = [sample for _, sample in sorted(by_mode[mode], key=lambda pair: pair[0])]
        middle = ranked[len(ranked) // 2]
        chosen += [replace(middle, typical=True), *ranked[-_HEAVIEST:]]
    return chosen


def _measured(table: bytes, frames: list[bytes]) -> Iterator[tuple[int, Sample]]:
    programs = Image(table, None, None).programs()
    kept = kept_names(programs)
    short = attribute_names(joined(programs, fast=True, table=table)["flight"], kept)
    pruned: dict[str, Any] = {}  # as the board's code is, so that both have the same attributes
    exec(linked_module(FLIGHT_SOURCE, _ENDPOINT, kept, settings_for(table), fast=False), pruned)
    endpoint = pruned["Endpoint"](io.BytesIO(table))
    places = list(variables(endpoint.computer, [], short))
    for sensors in frames:
        state = array("i")
        for owner, name in places:
            value = getattr(owner, name)
            state.extend(value if isinstance(value, array) else [value])
        events: list[None] = []
        kind = endpoint.feed(bytearray(sensors), len(sensors))
        sys.setprofile(lambda *_, note=events.append: note(None))
        endpoint.answer(kind)
        sys.setprofile(None)
        answer, mode = whole_answer(endpoint), endpoint.commands[frame.MODE]
        riders, commands = answer[: -frame.FRAME_BYTES], answer[-frame.FRAME_BYTES :]
        yield len(events), Sample(mode, False, state.tobytes(), sensors, commands, riders)


def step_times(repl: Repl, table: bytes, chosen: list[Sample], paces: list[Pace]) -> list[list[float]]:
    """Replay the samples on a flashed board, once after each of `paces`, and return the ms each took."""
    repl.reset()
    repl.write("bench.tbl", zlib.compress(table, 9, 10))
    repl.write("bench.bin", zlib.compress(b"".join(sample.state for sample in chosen), 9, 10))
    repl.run(inspect.getsource(variables) + _ON_BOARD.format(worst=frame.STATUS_WORST_STEP))
    times = []
    for pace in paces:
        with repl.running(f"replay({len(chosen)})"):
            times.append([_step_time(repl, sample, pace) for sample in chosen])
    repl.run("erase('bench.tbl')\nerase('bench.bin')")
    return times


def _step_time(repl: Repl, sample: Sample, pace: Pace) -> float:
    repl.port.read(1)
    with pace():
        repl.port.write(sample.sensors)
        rider = repl.port.read(len(sample.rider))
        commands = words_of(repl.port.read(frame.FRAME_BYTES))
        repl.port.write(packed(frame.STOP))
        status = words_of(repl.port.read(frame.FRAME_BYTES))
    if rider != sample.rider or commands[: frame.STEP_TIME] != words_of(sample.commands)[: frame.STEP_TIME]:
        raise SoftdockError(f"The board's answer differs from CPython's in {MODE_NAMES[sample.mode]}.")
    if not status[frame.STATUS_HEAP_LOCKED] or status[frame.STATUS_ALLOCATED]:
        raise SoftdockError("The board's heap was not locked.")
    return status[frame.STATUS_WORST_STEP] / 1e3


def measure(port: str, flashed: bytes, paces: list[Pace], replays: list[tuple[bytes, list[Sample]]]) -> None:
    """Flash a table, which decides how much machine code fits, and print the heap and the times with that code."""
    board = flash(flashed, on=port)
    rows: dict[int, list[float]] = defaultdict(lambda: [0.0] * (2 * len(paces)))
    with closing(Repl(*resolve_port(port))) as repl:
        for table, chosen in replays:
            for column, times in enumerate(step_times(repl, table, chosen, paces)):
                for sample, took in zip(chosen, times, strict=True):
                    row = rows[sample.mode]
                    row[2 * column] = took if sample.typical else row[2 * column]
                    row[2 * column + 1] = max(row[2 * column + 1], took)
    assert board.heap_used is not None
    print(f"{'EMULATED ' if len(paces) > 1 else ''}{board.board}, {board.firmware}, {board.code}")
    print(f"With a table of {len(flashed) / 1024:.1f} KiB, {board.heap_used / 1024:.1f} KiB of heap are in use.")
    print_table(
        ("Mode", "Median, ms", "Worst, ms", "Median, calm USB", "Worst, calm USB")[: 1 + 2 * len(paces)],
        [(MODE_NAMES[mode], *(f"{took:.1f}" for took in rows[mode])) for mode in sorted(rows)],
    )


def largest(table: bytes, words: int = layout.TABLE_MAX_WORDS) -> bytes:
    """Return a table padded to so many words, by repeating its last event."""
    loaded = checked_table(table, "The table")
    sections = sections_of(loaded)
    more = (words - len(loaded.words)) // layout.EVENT_WORDS
    sections[layout.EVENTS] += sections[layout.EVENTS][-1:] * more
    return pack_table(sections)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--on", metavar="PORT", help="a real board in place of the emulator")
    parser.add_argument("--largest", action="store_true", help="with the largest table, and so the least machine code")
    options = parser.parse_args()
    with nullcontext() if options.on else emulated_pico() as pico:
        paces: list[Pace] = [nullcontext]
        if pico is not None:
            pico.calm_usb(True)  # except while a step is timed, since everything else then goes twice as fast
            paces.insert(0, lambda: _as_shipped(pico))
        wanted, replays = set(MODE_NAMES), []
        for text in _SCENARIOS:
            mission = build_mission(parse_scenario(text))
            replays.append((mission.table, samples(mission, wanted)))
            wanted -= {sample.mode for sample in replays[-1][1]}
        table = largest(replays[0][0]) if options.largest else replays[0][0]
        measure(options.on if pico is None else pico.port, table, paces, replays)


@contextmanager
def _as_shipped(pico: EmulatedPico) -> Iterator[None]:
    pico.calm_usb(False)
    time.sleep(0.5)  # for the signal to be taken
    yield
    pico.calm_usb(True)


if __name__ == "__main__":
    try:
        main()
    except SoftdockError as error:
        sys.exit(str(error))
