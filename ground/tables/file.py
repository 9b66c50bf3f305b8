"""The table file: packing it, reading it back through the flight code's own checks, and describing it."""

import io
import os
import struct
from typing import Any

from flight import layout
from flight.checksum import CRC_START, crc24
from flight.fixed import LIMIT
from flight.table import (
    NOT_A_TABLE,
    OUT_OF_RANGE,
    WRONG_CHECKSUM,
    WRONG_LENGTH,
    WRONG_VERSION,
    Table,
    TableError,
)
from ground.errors import InputError
from ground.files.atomic import write_file
from ground.files.text import read_bytes
from ground.tables.words import MICROMETRE_PER_SECOND, MILLIMETRE, STATE_UNITS, gain_value

REFUSALS = {
    NOT_A_TABLE: "it is not a softdock table",
    WRONG_VERSION: f"its format is not version {layout.TABLE_VERSION}, the one this flight code reads",
    WRONG_LENGTH: "it is cut short, or longer than it says",
    WRONG_CHECKSUM: "its checksum does not match, so it is damaged",
    OUT_OF_RANGE: "it holds a value outside the flight code's ranges",
}
_KINDS = {layout.PLANNED_BURN: "burn", layout.MIDCOURSE_POINT: "midcourse", layout.ARRIVAL_BURN: "arrival"}
_SOURCES = {layout.FROM_RADAR: "radar", layout.FROM_FIX: "tracking"}


def pack_table(words: list[int]) -> bytes:
    """Return the file's content, once the flight code has accepted it."""
    if len(words) > layout.TABLE_MAX_WORDS:
        raise InputError(
            f"The mission needs a table of {4 * len(words)} bytes, beyond the flight code's "
            f"{4 * layout.TABLE_MAX_WORDS}. Use fewer burns, or a shorter plan.duration."
        )
    content = struct.pack(f"<4sII{len(words)}i", layout.TABLE_MAGIC, layout.TABLE_VERSION, len(words), *words)
    content += crc24(bytearray(content), len(content), CRC_START).to_bytes(3, "big")
    checked_table(content, "The mission's table")
    return content


def checked_table(content: bytes, name: str) -> Table:
    """Return the table as the flight code sees it, or say why that code refuses it."""
    try:
        return Table(io.BytesIO(content))
    except TableError as error:
        raise InputError(f"{name} is refused: {REFUSALS[error.args[0]]}.") from None


def write_table(path: str | os.PathLike[str], content: bytes) -> None:
    """Write a table, such as `Mission.table`, atomically."""
    checked_table(content, "The table")
    write_file(path, content)


def read_table(path: str | os.PathLike[str]) -> bytes:
    """Return the content of a table file, after the checks a flight computer makes."""
    content = read_bytes(path, 10**6)
    checked_table(content, str(path))
    return content


def describe_table(content: bytes) -> dict[str, Any]:
    """Return what `softdock inspect --json` prints of a table: its events, gates and stops, in SI units."""
    table = checked_table(content, "The table")
    words, rate = table.words, table.words[layout.RATE]

    def records(start: int, count: int, size: int) -> list[list[int]]:
        return [list(words[at : at + size]) for at in range(start, start + words[count] * size, size)]

    def matrix(record: list[int], start: int) -> list[list[float]]:
        values = [gain_value(word) * MICROMETRE_PER_SECOND for word in record[start : start + 18]]
        return [[values[6 * row + column] / STATE_UNITS[column] for column in range(6)] for row in range(3)]

    events = [
        {
            "time": event[layout.EVENT_STEP] / rate,
            "kind": _KINDS.get(event[layout.EVENT_KIND], "burn"),
            "corrected_from": _SOURCES.get(event[layout.EVENT_SOURCE]),
            "wake": event[layout.EVENT_WAKE] / rate or None,
            "dv_local": [
                word * layout.BURN_UNIT * MICROMETRE_PER_SECOND
                for word in event[layout.EVENT_BURN : layout.EVENT_BURN + 3]
            ],
            "reference": [
                word * unit for word, unit in zip(event[layout.EVENT_REFERENCE :], STATE_UNITS, strict=False)
            ],
            "correction": matrix(event, layout.EVENT_CORRECTION),
            "arrival_correction": matrix(event, layout.EVENT_ARRIVAL),
        }
        for event in records(table.events, layout.EVENT_COUNT, layout.EVENT_WORDS)
    ]
    gates = [
        {
            "range": None if gate[layout.GATE_RANGE] == LIMIT else gate[layout.GATE_RANGE] * MILLIMETRE,
            "closing_speed": gate[layout.GATE_SPEED] * MICROMETRE_PER_SECOND,
        }
        for gate in records(table.gates, layout.GATE_COUNT, layout.GATE_WORDS)
    ]
    stops = [
        {
            "range": stop[layout.STOP_RANGE] * MILLIMETRE,
            "hold": None if stop[layout.STOP_DWELL] == LIMIT else stop[layout.STOP_DWELL] / rate,
        }
        for stop in records(table.stops, layout.STOP_COUNT, layout.STOP_WORDS)
    ]
    return {
        "format": "table",
        "version": layout.TABLE_VERSION,
        "bytes": len(content),
        "checksum": f"{table.check:06x}",
        "rate": rate,
        "events": events,
        "gates": gates,
        "stops": stops,
        "segments": words[layout.SEGMENT_COUNT],
        "filter_bands": words[layout.BAND_COUNT],
    }
