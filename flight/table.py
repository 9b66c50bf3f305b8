"""Loads a mission table and checks it before any of it is used.

Like cFS table services: confirm the checksum, read into an inactive copy, check every word's range, and only then
hand it over. A table that passes cannot make the flight code overflow, index out of range or divide by zero.
"""

import io
from array import array

from flight import layout
from flight.checksum import CRC_START, crc24
from flight.compat import const
from flight.features import (
    WITH_ATTITUDE,
    WITH_PARAMETERS,
    WITH_POINT_MASS,
    WITH_RETREAT,
    WITH_TURNED_PORT,
    WITH_WAYPOINTS,
)
from flight.fixed import GAIN_LIMIT, LIMIT, ONE, zeros
from flight.frame import MOST_JETS, REPORT_AT

NOT_A_TABLE = const(1)
WRONG_VERSION = const(2)
WRONG_LENGTH = const(3)
WRONG_CHECKSUM = const(4)
OUT_OF_RANGE = const(5)
UNKNOWN_SECTION = const(6)
UNKNOWN_LAW = const(7)
LEFT_OUT = const(8)  # it needs a feature that this build lacks

_COUNT = const(99)  # the letters c, f and g of flight/layout.py
_FRACTION = const(102)
_GAIN = const(103)
_MOST_GATES_OR_STOPS = const(16)


class TableError(Exception):
    """The table was refused. The one argument is one of the reasons above."""


class Table:
    """The `words` of a checked table; and by section id, the index at which each `starts` and its `counts`."""

    def __init__(self, file: "io.BufferedIOBase") -> None:
        self.starts = zeros(len(layout.KINDS))
        self.counts = zeros(len(layout.KINDS))
        self.words = array("i", range(self._read_tags(file, _checked_sections(file))))
        file.readinto(self.words)
        self.check = int.from_bytes(file.read(3), "big")
        self._check_ranges()
        self._check_settings()
        self._check_records()
        if WITH_ATTITUDE and self.counts[layout.RIGID_BODY]:
            self._check_body()
        if WITH_PARAMETERS and self.counts[layout.PARAMETERS] > layout.MOST_PARAMETERS:
            raise TableError(OUT_OF_RANGE)
        if WITH_WAYPOINTS:
            self._check_below(
                layout.WAYPOINTS, layout.WAYPOINT_GATE_COUNT, layout.WAYPOINT_GATES, layout.MOST_LEG_GATES + 1
            )

    def _read_tags(self, file: "io.BufferedIOBase", sections: int) -> int:
        """Note where each section stands, and return the number of words."""
        tag = zeros(3)
        end = 0
        most = layout.TABLE_MAX_WORDS + (layout.ATTITUDE_MAX_WORDS if WITH_ATTITUDE else 0)
        for _ in range(sections):
            file.readinto(tag)
            section = tag[0]
            if tag[1] and (
                (not WITH_ATTITUDE and section == layout.RIGID_BODY)
                or (not WITH_TURNED_PORT and section == layout.PORT)
            ):
                raise TableError(LEFT_OUT)
            if not 0 <= section < len(layout.KINDS) or tag[2] != len(layout.KINDS[section]) or self.counts[section]:
                raise TableError(UNKNOWN_SECTION)
            if not 0 <= tag[1] <= (most - end) // tag[2]:
                raise TableError(WRONG_LENGTH)
            self.starts[section] = end
            self.counts[section] = tag[1]
            end += tag[1] * tag[2]
        if WITH_ATTITUDE and end > layout.TABLE_MAX_WORDS and not self.counts[layout.RIGID_BODY]:
            raise TableError(WRONG_LENGTH)
        here = file.tell()
        if file.seek(0, 2) != here + 4 * end + 3:
            raise TableError(WRONG_LENGTH)
        file.seek(here)
        return end

    def _check_ranges(self) -> None:
        for section in range(len(layout.KINDS)):
            kinds = layout.KINDS[section]
            for index in range(self.counts[section] * len(kinds)):
                kind = kinds[index % len(kinds)]
                most = GAIN_LIMIT if kind == _GAIN else ONE if kind == _FRACTION else LIMIT
                least = 0 if kind == _COUNT else 31 - most if kind == _GAIN else -most
                if not least <= self.words[self.starts[section] + index] <= most:
                    raise TableError(OUT_OF_RANGE)

    def _check_settings(self) -> None:
        words = self.words
        counts = self.counts
        if not (
            counts[layout.SETTINGS] == 1
            and self.starts[layout.SETTINGS] == 0
            and counts[layout.SEGMENTS]
            and counts[layout.RANGING]
            and counts[layout.ROWS] == counts[layout.BANDS] * layout.LEVELS
            and 0 < counts[layout.GATES] <= _MOST_GATES_OR_STOPS
            and counts[layout.STOPS] <= _MOST_GATES_OR_STOPS
            and (counts[layout.STOPS] == 0 or words[layout.ENTRY_STOP] < counts[layout.STOPS] - 1)
            and counts[layout.TRUST] == counts[layout.GUARD] * counts[layout.RANGING]
            and 1 <= words[layout.RATE] <= 20
            and words[layout.CYCLE_STEPS]
            and words[layout.MIN_PULSE] > 0
        ):
            raise TableError(OUT_OF_RANGE)
        if words[layout.BRAKING_LAW] > layout.BRAKE_SWITCHING_LINE:
            raise TableError(UNKNOWN_LAW)
        if (not WITH_RETREAT and not counts[layout.GUARD]) or (not WITH_POINT_MASS and not counts[layout.RIGID_BODY]):
            raise TableError(LEFT_OUT)

    def _check_records(self) -> None:
        words = self.words
        for number in range(self.counts[layout.EVENTS]):
            at = self.starts[layout.EVENTS] + number * layout.EVENT_WORDS
            if words[at + layout.EVENT_KIND] > layout.ARRIVAL_BURN or words[at + layout.EVENT_SOURCE] > layout.FROM_FIX:
                raise TableError(UNKNOWN_LAW)
        bands = self.counts[layout.BANDS]
        for number in range(self.counts[layout.RANGING]):
            at = self.starts[layout.RANGING] + number * layout.SENSOR_WORDS
            if not (
                3 <= words[at + layout.SENSOR_CHANNELS] <= 4
                and words[at + layout.SENSOR_AT] + words[at + layout.SENSOR_CHANNELS] <= REPORT_AT
                and 0 < words[at + layout.SENSOR_BANDS] <= bands - words[at + layout.SENSOR_FIRST_BAND]
            ):
                raise TableError(OUT_OF_RANGE)

    def _check_body(self) -> None:
        counts = self.counts
        jets = counts[layout.JET_EFFECTS]
        if not (
            0 < jets <= MOST_JETS
            and counts[layout.JET_CASES] == jets + 5
            and counts[layout.MOUNTS] == counts[layout.RANGING]
            and counts[layout.POINTING] == counts[layout.EVENTS]
            and counts[layout.FRAME_RATES] >= 2
        ):
            raise TableError(OUT_OF_RANGE)
        self._check_below(layout.RECIPES, layout.RECIPE_JETS, layout.RECIPE_WORDS, jets << 16)
        self._check_below(layout.JET_CASES, layout.CASE_RECIPES, layout.CASE_WORDS, counts[layout.RECIPES])
        self._check_below(layout.MOUNTS, layout.MOUNT_POSE, layout.MOUNT_POSE + 1, REPORT_AT - 2)

    def _check_below(self, section: int, first: int, end: int, limit: int) -> None:
        """Words `first` to `end` of each record are indices."""
        for number in range(self.counts[section]):
            for word in range(first, end):
                if self.words[self.starts[section] + number * len(layout.KINDS[section]) + word] >= limit:
                    raise TableError(OUT_OF_RANGE)


def _checked_sections(file: "io.BufferedIOBase") -> int:
    """Check the header and the checksum, a few bytes at a time. Return the number of sections, whose tags come next."""
    header = file.read(layout.TABLE_HEADER_BYTES)
    if len(header) < layout.TABLE_HEADER_BYTES or header[:4] != layout.TABLE_MAGIC:
        raise TableError(NOT_A_TABLE)
    if int.from_bytes(header[4:8], "little") != layout.TABLE_VERSION:
        raise TableError(WRONG_VERSION)
    sections = int.from_bytes(header[8:], "little")
    length = file.seek(0, 2)
    if length % 4 != 3 or length <= layout.TABLE_HEADER_BYTES + sections * layout.TABLE_TAG_BYTES:
        raise TableError(WRONG_LENGTH)
    file.seek(0)
    chunk = bytearray(64)
    check = CRC_START
    for _ in range(0, length, len(chunk)):
        check = crc24(chunk, file.readinto(chunk), check)
    if check:
        raise TableError(WRONG_CHECKSUM)
    file.seek(layout.TABLE_HEADER_BYTES)
    return sections
