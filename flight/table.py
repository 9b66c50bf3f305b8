"""Loads a mission table and checks it before any of it is used.

Like cFS table services: read into an inactive copy, confirm the checksum, check every word's range, and only
then hand it over. A table that passes cannot make the flight code overflow, index out of range or divide by zero.
"""

from array import array

from flight import layout
from flight.checksum import crc24
from flight.compat import const
from flight.fixed import GAIN_LIMIT, LIMIT, ONE

NOT_A_TABLE = const(1)
WRONG_VERSION = const(2)
WRONG_LENGTH = const(3)
WRONG_CHECKSUM = const(4)
OUT_OF_RANGE = const(5)


class TableError(Exception):
    """The table was refused. The one argument is one of the reasons above."""


class Table:
    """The words of a checked table, and the index at which each section begins."""

    def __init__(self, data: bytes) -> None:
        self.check = _checked_envelope(data)
        words = array("i", bytearray(memoryview(data)[layout.TABLE_HEADER_BYTES : -3]))
        self.words = words
        _check_records(
            words,
            0,
            1,
            layout.SETTINGS_FRACTIONS,
            layout.SETTINGS_FRACTIONS,
            layout.SETTINGS_GAINS,
            layout.SETTINGS_WORDS,
        )
        bands = words[layout.BAND_COUNT]
        self.events = layout.SETTINGS_WORDS
        self.segments = _check_records(
            words,
            self.events,
            words[layout.EVENT_COUNT],
            layout.EVENT_SIGNED,
            layout.EVENT_FRACTIONS,
            layout.EVENT_GAINS,
            layout.EVENT_WORDS,
        )
        self.bands = _check_records(
            words,
            self.segments,
            words[layout.SEGMENT_COUNT],
            layout.SEGMENT_SIGNED,
            layout.SEGMENT_GAINS,
            layout.SEGMENT_GAINS,
            layout.SEGMENT_WORDS,
        )
        self.rows = _check_records(
            words,
            self.bands,
            bands,
            layout.BAND_FRACTIONS,
            layout.BAND_FRACTIONS,
            layout.BAND_GAINS,
            layout.BAND_WORDS,
        )
        self.gates = _check_records(
            words,
            self.rows,
            bands * layout.RUNGS,
            layout.ROW_GAINS,
            layout.ROW_GAINS,
            layout.ROW_GAINS,
            layout.ROW_WORDS,
        )
        self.stops = _check_counts(words, self.gates, words[layout.GATE_COUNT] * layout.GATE_WORDS)
        end = _check_counts(words, self.stops, words[layout.STOP_COUNT] * layout.STOP_WORDS)
        if end != len(words):
            raise TableError(WRONG_LENGTH)
        if not (
            1 <= words[layout.RATE] <= 20
            and words[layout.SEGMENT_COUNT] > 0
            and words[layout.CYCLE_STEPS] > 0
            and 0 < words[layout.DOCKING_BAND] < bands
            and 0 < words[layout.GATE_COUNT] <= 16
            and words[layout.STOP_COUNT] <= 16
            and (words[layout.STOP_COUNT] == 0 or words[layout.ENTRY_STOP] < words[layout.STOP_COUNT] - 1)
            and words[layout.PUSH] > 0
            and words[layout.MIN_PULSE] > 0
            and words[layout.VALVE_RESPONSE] > 0
        ):
            raise TableError(OUT_OF_RANGE)


def _checked_envelope(data: bytes) -> int:
    """Check what surrounds the words, and return the checksum."""
    if len(data) < layout.TABLE_HEADER_BYTES or data[:4] != layout.TABLE_MAGIC:
        raise TableError(NOT_A_TABLE)
    if int.from_bytes(data[4:8], "little") != layout.TABLE_VERSION:
        raise TableError(WRONG_VERSION)
    count = int.from_bytes(data[8:12], "little")
    if count > layout.TABLE_MAX_WORDS or len(data) != layout.TABLE_HEADER_BYTES + 4 * count + 3:
        raise TableError(WRONG_LENGTH)
    check = int.from_bytes(data[-3:], "big")
    if crc24(data, len(data) - 3) != check:  # type: ignore[arg-type]
        raise TableError(WRONG_CHECKSUM)
    return check


def _check_counts(words: "array[int]", start: int, count: int) -> int:
    return _check_records(words, start, count, 1, 1, 1, 1)


def _check_records(
    words: "array[int]", start: int, count: int, signed: int, fractions: int, gains: int, size: int
) -> int:
    """Check records whose words are counts, then signed quantities, fractions and gains. Return their end."""
    if count > len(words) or start + count * size > len(words):
        raise TableError(WRONG_LENGTH)
    for index in range(count * size):
        word = words[start + index]
        place = index % size
        limit = LIMIT if place < fractions else ONE if place < gains else GAIN_LIMIT
        least = 0 if place < signed else 31 - limit if place >= gains else -limit
        if word < least or word > limit:
            raise TableError(OUT_OF_RANGE)
    return start + count * size
