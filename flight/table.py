"""Loads a mission table and checks it before any of it is used.

Like cFS table services: confirm the checksum, read into an inactive copy, check every word's range, and only then
hand it over. A table that passes cannot make the flight code overflow, index out of range or divide by zero.
"""

import io
from array import array

from flight import layout
from flight.checksum import CRC_START, crc24
from flight.compat import const
from flight.fixed import GAIN_LIMIT, LIMIT, ONE

NOT_A_TABLE = const(1)
WRONG_VERSION = const(2)
WRONG_LENGTH = const(3)
WRONG_CHECKSUM = const(4)
OUT_OF_RANGE = const(5)

_MOST_GATES_OR_STOPS = const(16)


class TableError(Exception):
    """The table was refused. The one argument is one of the reasons above."""


class Table:
    """The words of a checked table, and the index at which each section begins."""

    def __init__(self, file: "io.BufferedIOBase") -> None:
        words = array("i", range(_checked_length(file)))
        file.seek(layout.TABLE_HEADER_BYTES)
        file.readinto(words)
        self.words = words
        self.check = int.from_bytes(file.read(3), "big")
        self.end = 0

        signed = layout.SETTINGS_FRACTIONS
        self._take(1, signed, signed, layout.SETTINGS_GAINS, layout.SETTINGS_WORDS)
        count = words[layout.EVENT_COUNT]
        self.events = self._take(
            count, layout.EVENT_SIGNED, layout.EVENT_FRACTIONS, layout.EVENT_GAINS, layout.EVENT_WORDS
        )
        count = words[layout.SEGMENT_COUNT]
        gains = layout.SEGMENT_GAINS
        self.segments = self._take(count, layout.SEGMENT_SIGNED, gains, gains, layout.SEGMENT_WORDS)
        count = words[layout.BAND_COUNT]
        signed = layout.BAND_FRACTIONS
        self.bands = self._take(count, signed, signed, layout.BAND_GAINS, layout.BAND_WORDS)
        gains = layout.ROW_GAINS
        self.rows = self._take(count * layout.RUNGS, gains, gains, gains, layout.ROW_WORDS)
        self.gates = self._take(words[layout.GATE_COUNT] * layout.GATE_WORDS, 1, 1, 1, 1)
        self.stops = self._take(words[layout.STOP_COUNT] * layout.STOP_WORDS, 1, 1, 1, 1)
        if self.end != len(words):
            raise TableError(WRONG_LENGTH)
        if not (
            1 <= words[layout.RATE] <= 20
            and words[layout.SEGMENT_COUNT] > 0
            and words[layout.CYCLE_STEPS] > 0
            and 0 < words[layout.DOCKING_BAND] < words[layout.BAND_COUNT]
            and 0 < words[layout.GATE_COUNT] <= _MOST_GATES_OR_STOPS
            and words[layout.STOP_COUNT] <= _MOST_GATES_OR_STOPS
            and (words[layout.STOP_COUNT] == 0 or words[layout.ENTRY_STOP] < words[layout.STOP_COUNT] - 1)
            and words[layout.MIN_PULSE] > 0
        ):
            raise TableError(OUT_OF_RANGE)

    def _take(self, count: int, signed: int, fractions: int, gains: int, size: int) -> int:
        """Check the next records, whose words are counts, quantities, fractions, then gains. Return their start."""
        start = self.end
        self.end += count * size
        if self.end > len(self.words):
            raise TableError(WRONG_LENGTH)
        for index in range(count * size):
            word = self.words[start + index]
            place = index % size
            most = LIMIT if place < fractions else ONE if place < gains else GAIN_LIMIT
            least = 0 if place < signed else -most if place < gains else 31 - most
            if word < least or word > most:
                raise TableError(OUT_OF_RANGE)
        return start


def _checked_length(file: "io.BufferedIOBase") -> int:
    """Check the header and the checksum, a few bytes at a time, and return the number of words."""
    header = file.read(layout.TABLE_HEADER_BYTES)
    if len(header) < layout.TABLE_HEADER_BYTES or header[:4] != layout.TABLE_MAGIC:
        raise TableError(NOT_A_TABLE)
    if int.from_bytes(header[4:8], "little") != layout.TABLE_VERSION:
        raise TableError(WRONG_VERSION)
    count = int.from_bytes(header[8:], "little")
    length = file.seek(0, 2)
    if count > layout.TABLE_MAX_WORDS or length != layout.TABLE_HEADER_BYTES + 4 * count + 3:
        raise TableError(WRONG_LENGTH)
    file.seek(0)
    chunk = bytearray(64)
    check = CRC_START
    for _ in range(0, length, len(chunk)):
        check = crc24(chunk, file.readinto(chunk), check)
    if check:
        raise TableError(WRONG_CHECKSUM)
    return count
