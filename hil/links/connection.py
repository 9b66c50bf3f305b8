"""A conversation with a flight computer, whatever link carries it."""

import os
import shutil
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from flight import frame
from ground.errors import InputError
from ground.tables.file import REFUSALS
from hil.links.in_process import InProcessLink
from hil.links.link import Link, LinkError
from hil.links.process import ProcessLink


@dataclass(frozen=True)
class ComputerReport:
    """What a flight computer said of itself. Sizes are bytes and `worst_step` is s; CPython cannot tell these.

    `heap_locked` means that a trial allocation failed inside the loop, and `bytes_allocated` is how much the heap
    grew while the loop ran. `link` is the bench's own description of the computer.
    """

    implementation: str
    word_bits: int
    heap_locked: bool
    bytes_allocated: int | None
    heap_used: int | None
    worst_step: float | None
    overruns: int
    bad_frames: int
    link: str


def open_link(on: str, table: bytes) -> Link:
    """Start or reach the flight computer that `--on` names."""
    if on.casefold() == "micropython":
        return ProcessLink(table)
    if on.casefold() == "cpython":
        return InProcessLink(table)
    if os.path.isfile(on) or shutil.which(on):
        return ProcessLink(table, on if os.path.isfile(on) else shutil.which(on))
    raise InputError(
        f"--on takes micropython, cpython, a MicroPython executable or a serial port; found {on!r}."
    )


def packed(kind: int, words: Sequence[int] = (0,) * frame.FRAME_WORDS) -> bytes:
    """Return the bytes of a frame."""
    data = bytearray(frame.FRAME_BYTES)
    frame.pack_into(data, kind, array("i", words))
    return bytes(data)


def frames_in(receiver: frame.Receiver, data: bytes) -> list[int]:
    """Feed `receiver` and return the kinds of the frames it finds; the last one's words stay in it."""
    kinds = []
    while data:
        chunk, data = bytearray(data[: receiver.missing]), data[receiver.missing :]
        if (kind := receiver.feed(chunk, len(chunk))) != frame.NOTHING:
            kinds.append(kind)
    return kinds


class Connection:
    """Lockstep over `link`. On entry the computer is restarted, and must prove that it holds `table`."""

    def __init__(self, link: Link, table: bytes) -> None:
        self.link = link
        self._check = int.from_bytes(table[-3:], "big")
        self._mirror = (
            frame.Receiver()
        )  # sees what the computer's receiver sees, to know when an answer is due
        self._words = array("i", bytes(4 * frame.FRAME_WORDS))
        self._lives: list[list[int]] = []

    def __enter__(self) -> Self:
        try:
            self._check_table(self._request(frame.RESTART))
        except BaseException:
            self.link.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.link.close()

    def exchange(self, data: bytes) -> bytes | None:
        """Send a sensor frame, damaged or not, and return the COMMANDS frame if it earns one."""
        self.link.send(data)
        reply = None
        for _ in frames_in(self._mirror, data):
            reply = self._receive(frame.COMMANDS)
        return reply

    def restart(self) -> None:
        """Make the computer lose its memory, as in a reset."""
        self._lives.append(self._request(frame.RESTART))
        self._mirror = frame.Receiver()

    def report(self) -> ComputerReport:
        """Ask the computer about itself. Figures cover the whole flight, restarts included."""
        lives = [*self._lives, self._request(frame.QUERY)]

        def column(word: int) -> list[int]:
            return [life[word] for life in lives]

        micro = lives[-1][frame.STATUS_IMPLEMENTATION] == frame.MICROPYTHON
        return ComputerReport(
            implementation="micropython" if micro else "cpython",
            word_bits=lives[-1][frame.STATUS_WORD_BITS],
            heap_locked=all(column(frame.STATUS_HEAP_LOCKED)),
            bytes_allocated=sum(column(frame.STATUS_ALLOCATED)) if micro else None,
            heap_used=max(column(frame.STATUS_HEAP_USED)) if micro else None,
            worst_step=max(column(frame.STATUS_WORST_STEP)) / 1e6 if micro else None,
            overruns=sum(column(frame.STATUS_OVERRUNS)),
            bad_frames=sum(column(frame.STATUS_BAD_FRAMES)),
            link=self.link.name,
        )

    def _request(self, kind: int) -> list[int]:
        request = packed(kind)
        frames_in(self._mirror, request)
        self.link.send(request)
        self._receive(frame.STATUS)
        return list(self._words)

    def _receive(self, kind: int) -> bytes:
        reply = self.link.receive()
        if frame.unpack_into(self._words, bytearray(reply)) != kind:
            raise LinkError(f"The flight computer ({self.link.name}) sent a damaged or unexpected frame.")
        return reply

    def _check_table(self, status: list[int]) -> None:
        who = f"The flight computer ({self.link.name})"
        mend = "Run `softdock flash` with this scenario."
        if status[frame.STATUS_VERSION] != frame.FRAME_VERSION:
            raise InputError(
                f"{who} speaks frame version {status[frame.STATUS_VERSION]}, not {frame.FRAME_VERSION}. {mend}"
            )
        if fault := status[frame.STATUS_TABLE_FAULT]:
            raise InputError(f"{who} refused its table: {REFUSALS.get(fault, f'reason {fault}')}. {mend}")
        if status[frame.STATUS_TABLE_CHECK] != self._check:
            raise InputError(
                f"{who} holds the table of another mission: its checksum is "
                f"{status[frame.STATUS_TABLE_CHECK]:06x}, and this one's is {self._check:06x}. {mend}"
            )
