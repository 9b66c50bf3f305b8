"""Step time by mode, and heap, on a Raspberry Pi Pico emulated by rp2040py.

    SOFTDOCK_PICO_FIRMWARE=FILE.uf2 python benchmarks/pico.py [--on PORT]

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
import zlib
from array import array
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, nullcontext
from dataclasses import dataclass
from typing import Any

from flight import frame
from flight.endpoint import Endpoint
from flight.layout import TABLE_HEADER_BYTES, TABLE_MAX_WORDS
from ground.errors import SoftdockError
from ground.examples import example_text
from ground.scenario import parse_scenario
from ground.tables import Mission, build_mission
from hil.bench import Bench
from hil.boards import flash
from hil.boards.emulator import emulated_pico
from hil.boards.repl import Repl
from hil.cli.output import complain, print_table
from hil.links.connection import Connection
from hil.links.frames import packed, words_of
from hil.links.in_process import InProcessLink
from hil.links.ports import resolve_port
from hil.telemetry import MODE_NAMES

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
    places = list(variables(loop.endpoint.computer, []))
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


def variables(owner: Any, seen: Any) -> Any:
    """Yield the owner and name of everything that changes in a computer. The board runs this too."""
    seen.append(owner)
    for name in sorted(owner.__dict__):
        value = getattr(owner, name)
        if isinstance(value, (int, bool, array)):
            if name != "words":
                yield owner, name
        elif value not in seen:
            yield from variables(value, seen)


def samples(mission: Mission, wanted: set[int]) -> list[Sample]:
    """Fly a mission, and choose the steps to replay for each mode in `wanted`."""
    frames: list[bytes] = []

    class Tap(InProcessLink):
        def send(self, data: bytes) -> None:
            frames.extend([data] if data[frame.KIND_AT] == frame.SENSORS else [])
            super().send(data)

    with Connection(Tap(mission.table), mission.table) as connection:
        bench = Bench(mission, 0, connection, None)
        while bench.step():
            pass
    by_mode: dict[int, list[tuple[int, Sample]]] = defaultdict(list)
    for calls, sample in _measured(mission.table, frames):
        by_mode[sample.mode].append((calls, sample))
    chosen = []
    for mode in sorted(wanted & set(by_mode)):
        ranked = [sample for _, sample in sorted(by_mode[mode], key=lambda pair: pair[0])]
        middle = ranked[len(ranked) // 2]
        chosen += [Sample(mode, True, middle.state, middle.sensors, middle.commands), *ranked[-_HEAVIEST:]]
    return chosen


def _measured(table: bytes, frames: list[bytes]) -> Iterator[tuple[int, Sample]]:
    endpoint = Endpoint(io.BytesIO(table))
    places = list(variables(endpoint.computer, []))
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
        yield (
            len(events),
            Sample(endpoint.commands[frame.MODE], False, state.tobytes(), sensors, bytes(endpoint.reply)),
        )


def step_times(repl: Repl, table: bytes, chosen: list[Sample]) -> Iterator[float]:
    """Replay the samples on a flashed board, and yield the ms each took."""
    repl.reset()
    repl.write("bench.tbl", zlib.compress(table, 9, 10))
    repl.write("bench.bin", zlib.compress(b"".join(sample.state for sample in chosen), 9, 10))
    repl.run(inspect.getsource(variables) + _ON_BOARD.format(worst=frame.STATUS_WORST_STEP))
    with repl.running(f"replay({len(chosen)})"):
        for sample in chosen:
            repl.port.read(1)
            repl.port.write(sample.sensors)
            commands = words_of(repl.port.read(frame.FRAME_BYTES))
            repl.port.write(packed(frame.STOP))
            status = words_of(repl.port.read(frame.FRAME_BYTES))
            if commands[: frame.STEP_TIME] != words_of(sample.commands)[: frame.STEP_TIME]:
                raise SoftdockError(
                    f"The board's answer differs from CPython's in {MODE_NAMES[sample.mode]}."
                )
            if not status[frame.STATUS_HEAP_LOCKED]:
                raise SoftdockError("The board's heap was not locked.")
            yield status[frame.STATUS_WORST_STEP] / 1e3
    repl.run("erase('bench.tbl')\nerase('bench.bin')")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--on", metavar="PORT", help="a real board in place of the emulator")
    port = parser.parse_args().on
    missions = [build_mission(parse_scenario(text)) for text in _SCENARIOS]
    wanted, chosen = set(MODE_NAMES), []
    for mission in missions:
        chosen.append(samples(mission, wanted))
        wanted -= {sample.mode for sample in chosen[-1]}

    typical: dict[int, float] = {}
    worst: dict[int, float] = defaultdict(float)
    with nullcontext(port) if port else emulated_pico() as on:
        complain("flashing ...")
        board = flash(missions[0], on=on)
        complain("replaying ...")
        with closing(Repl(*resolve_port(on))) as repl:
            for mission, steps in zip(missions, chosen, strict=True):
                for sample, took in zip(steps, list(step_times(repl, mission.table, steps)), strict=True):
                    worst[sample.mode] = max(worst[sample.mode], took)
                    if sample.typical:
                        typical[sample.mode] = took

    print(f"{'Real' if port else 'EMULATED'} {board.board}, {board.firmware}, {board.code}")
    rows = [(MODE_NAMES[mode], f"{typical[mode]:.1f}", f"{worst[mode]:.1f}") for mode in sorted(worst)]
    print_table(("Mode", "Median step, ms", "Worst step, ms"), rows)
    assert board.heap_used is not None
    table = len(missions[0].table) - TABLE_HEADER_BYTES
    print(f"Heap in use: {board.heap_used / 1024:.1f} KiB with the demo's {table / 1024:.1f} KiB table,")
    print(
        f"so {(board.heap_used - table + 4 * TABLE_MAX_WORDS) / 1024:.1f} KiB with the largest table allowed."
    )


if __name__ == "__main__":
    try:
        main()
    except SoftdockError as error:
        sys.exit(str(error))
