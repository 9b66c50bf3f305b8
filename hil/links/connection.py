"""A conversation with a flight computer, whatever link carries it."""

import os
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import Self

from flight import frame
from flight.alarms import WAS_RESET
from flight.layout import RATE
from ground.errors import InputError
from ground.tables.file import REFUSALS, checked_table, current_table
from hil.links.explained import ExplainedLink
from hil.links.frames import FrameFinder, is_whole, kind_of, packed, words_of
from hil.links.in_process import InProcessLink
from hil.links.link import Link, LinkError
from hil.links.ports import names_port, open_port, resolve_port
from hil.links.process import ProcessLink
from hil.links.serial_link import SerialLink
from hil.toolchain.own import check_source
from hil.toolchain.source import FLIGHT_SOURCE, OwnSource, Source

_IMPLEMENTATIONS = {frame.CPYTHON: "cpython", frame.MICROPYTHON: "micropython", frame.IN_C: "c"}


@dataclass(frozen=True)
class ComputerReport:
    """What a flight computer said of itself. Sizes are bytes and `worst_step` is s; only MicroPython tells these.

    `heap_locked` means that a trial allocation failed inside the loop, and `bytes_allocated` is how much the heap
    grew while the loop ran. `overruns` are real-time steps answered after their end. `bad_frames` reached it damaged.
    The bench adds `resent_frames`, repeated on a noisy or slow serial line, and `link`, its name for the computer.
    """

    implementation: str
    word_bits: int
    heap_locked: bool
    bytes_allocated: int | None
    heap_used: int | None
    worst_step: float | None
    overruns: int
    bad_frames: int
    resent_frames: int
    link: str


def open_link(on: str | os.PathLike[str] | Link, table: bytes, source: Source = FLIGHT_SOURCE) -> Link:
    """Start the flight computer that `--on` names, on `source`; or reach one that is taken to hold it."""
    table = current_table(table)
    in_process = not isinstance(on, Link) and os.fspath(on).casefold() == "cpython"
    check_source(source, table, debugging=in_process)
    if in_process:
        return InProcessLink(table, source=source)
    link = on if isinstance(on, Link) else _outside(os.fspath(on), table, source)
    return ExplainedLink(link, table, source) if isinstance(source, OwnSource) else link


def _outside(on: str, table: bytes, source: Source) -> Link:
    if on.casefold() == "micropython":
        return ProcessLink(table, source=source)
    if os.path.isfile(on) or shutil.which(on):
        return ProcessLink(table, on if os.path.isfile(on) else shutil.which(on), source=source)
    if names_port(on):
        return SerialLink(open_port(*resolve_port(on)))
    raise InputError(
        "--on takes micropython, cpython, a MicroPython executable, a serial port, a pyserial URL, or auto for "
        f"the one board attached; {on!r} is none of these. If it is a port, is the board plugged in?"
    )


class Connection:
    """Lockstep over `link`. On entry the computer is restarted, and must prove that it holds `table`.

    With `realtime` it answers each step only when its own clock reaches it.
    """

    def __init__(self, link: Link, table: bytes, *, realtime: bool = False) -> None:
        self.link = link
        self._table = table
        self._period = 1 / checked_table(table, "The table").words[RATE] if realtime else 0.0
        self._mirror = FrameFinder()  # sees what the computer's receiver sees, to know when an answer is due
        self._tags = count(1)
        self._lives: list[tuple[int, ...]] = []
        self._step: int | None = None  # the last one answered since BEGIN
        self._was_reset = False

    def __enter__(self) -> Self:
        try:
            if self._period and isinstance(self.link, InProcessLink):
                raise InputError("--realtime needs a computer with a clock of its own, and cpython has the bench's.")
            check_table(self.link.name, self._request(frame.RESTART), self._table)
            self._begin()
        except BaseException:
            self.link.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.link.close()

    def exchange(self, data: bytes) -> bytes | None:
        """Send a sensor frame and any riders, damaged or not. Return any COMMANDS frame it earns, after its riders."""
        self.link.send(data)
        reply = None
        for request in self._mirror.feed(data):
            if kind_of(request) >= frame.FIRST_RIDER:
                continue
            step = words_of(request)[frame.STEP]
            delay = 0.0 if self._step is None else max(step - self._step, 0) * self._period
            reply = self._receive(frame.COMMANDS, request, delay)
            was_reset = bool(words_of(reply[-frame.FRAME_BYTES :])[frame.ALARMS] >> WAS_RESET & 1)
            unasked = was_reset and not self._was_reset and self._step is not None
            self._step, self._was_reset = step, was_reset
            if unasked:  # a board really reset itself, and lost its watchdog and its clock
                self._begin()
        return reply

    def restart(self) -> None:
        """Make the computer lose its memory, as in a reset."""
        self._lives.append(self._request(frame.QUERY))
        self._request(frame.RESTART)
        self._begin()

    def report(self) -> ComputerReport:
        """Ask the computer about itself. Figures cover the whole flight, restarts included."""
        lives = [*self._lives, self._request(frame.QUERY)]

        def column(word: int) -> list[int]:
            return [life[word] for life in lives]

        micro = lives[-1][frame.STATUS_IMPLEMENTATION] == frame.MICROPYTHON
        return ComputerReport(
            implementation=_IMPLEMENTATIONS.get(lives[-1][frame.STATUS_IMPLEMENTATION], "unknown"),
            word_bits=lives[-1][frame.STATUS_WORD_BITS],
            heap_locked=all(column(frame.STATUS_HEAP_LOCKED)),
            bytes_allocated=sum(column(frame.STATUS_ALLOCATED)) if micro else None,
            heap_used=max(column(frame.STATUS_HEAP_USED)) if micro else None,
            worst_step=max(column(frame.STATUS_WORST_STEP)) / 1e6 if micro else None,
            overruns=sum(column(frame.STATUS_OVERRUNS)),
            bad_frames=sum(column(frame.STATUS_BAD_FRAMES)),
            resent_frames=self.link.resent,
            link=self.link.name,
        )

    def _begin(self) -> None:
        self._request(frame.BEGIN, realtime=self._period > 0)
        self._step = None

    def _request(self, kind: int, *, realtime: bool = False) -> tuple[int, ...]:
        words = [0] * frame.FRAME_WORDS
        words[frame.REALTIME], words[frame.TAG] = realtime, next(self._tags)
        request = packed(kind, words)
        self._mirror.feed(request)
        self.link.send(request)
        return words_of(self._receive(frame.STATUS, request, 0.0))

    def _receive(self, kind: int, request: bytes, delay: float) -> bytes:
        reply = self.link.receive(request, delay)
        if not is_whole(reply[-frame.FRAME_BYTES :]) or kind_of(reply[-frame.FRAME_BYTES :]) != kind:
            raise LinkError(f"The flight computer ({self.link.name}) sent a damaged or unexpected frame.")
        return reply


def check_table(name: str, status: Sequence[int], table: bytes) -> None:
    """Raise InputError unless the words of a STATUS frame show that the computer holds `table`, in either format."""
    who = f"The flight computer ({name})"
    mend = "Run `softdock flash` with the same scenario, or the same log."
    if status[frame.STATUS_VERSION] != frame.FRAME_VERSION:
        raise InputError(
            f"{who} speaks frame version {status[frame.STATUS_VERSION]}, not {frame.FRAME_VERSION}. {mend}"
        )
    if fault := status[frame.STATUS_TABLE_FAULT]:
        raise InputError(f"{who} refused its table: {REFUSALS.get(fault, f'reason {fault}')}. {mend}")
    if status[frame.STATUS_TABLE_CHECK] not in [
        int.from_bytes(each[-3:], "big") for each in (table, current_table(table))
    ]:
        raise InputError(
            f"{who} holds the table of another mission: its checksum is "
            f"{status[frame.STATUS_TABLE_CHECK]:06x}, and this one's is {table[-3:].hex()}. {mend}"
        )
