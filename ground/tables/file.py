"""The table file: packing it, bringing an older one up to date, and reading it through the flight code's own checks."""

import io
import os
import struct
from collections.abc import Mapping, Sequence

from flight import layout
from flight.checksum import CRC_START, crc24
from flight.table import (
    LEFT_OUT,
    NOT_A_TABLE,
    OUT_OF_RANGE,
    UNKNOWN_LAW,
    UNKNOWN_SECTION,
    WRONG_CHECKSUM,
    WRONG_LENGTH,
    WRONG_VERSION,
    Table,
    TableError,
)
from ground.errors import InputError
from ground.files.atomic import write_file
from ground.files.text import read_bytes
from ground.tables.version1 import sections_of_version_1

Sections = Mapping[int, Sequence[Sequence[int]]]
"""A table's records, by the section ids of flight.layout."""

REFUSALS = {
    NOT_A_TABLE: "it is not a softdock table",
    WRONG_VERSION: "its format is of another version than this flight code reads",
    WRONG_LENGTH: "it is cut short, or longer than it says",
    WRONG_CHECKSUM: "its checksum does not match, so it is damaged",
    OUT_OF_RANGE: "it holds a value outside the flight code's ranges",
    UNKNOWN_SECTION: "it has a section that this flight code does not know, perhaps from a later softdock",
    UNKNOWN_LAW: "it names a law that this flight code does not have",
    LEFT_OUT: "it needs a part of the flight code that was left out of this build, which is for another table",
}


def pack_table(sections: Sections) -> bytes:
    """Return the file's content, once the flight code has accepted it."""
    count = word_count(sections)
    most = layout.TABLE_MAX_WORDS + layout.ATTITUDE_MAX_WORDS * bool(sections.get(layout.RIGID_BODY))
    if count > most:
        raise InputError(
            f"The mission needs a table of {4 * count} bytes, beyond the flight code's "
            f"{4 * most}. Use fewer burns, or a shorter plan.duration."
        )
    content = sealed(sections)
    checked_table(content, "The mission's table")
    return content


def word_count(sections: Sections) -> int:
    """Return how many words they take."""
    return sum(len(record) for records in sections.values() for record in records)


def sealed(sections: Sections) -> bytes:
    """Return the content of a file with these sections, unchecked."""
    present = [(section, records) for section, records in sorted(sections.items()) if records]
    words = [word for section, records in present for word in (section, len(records), len(records[0]))]
    words += [word for _, records in present for record in records for word in record]
    content = struct.pack(f"<4sII{len(words)}i", layout.TABLE_MAGIC, layout.TABLE_VERSION, len(present), *words)
    return content + crc24(bytearray(content), len(content), CRC_START).to_bytes(3, "big")


def sections_of(table: Table) -> dict[int, list[list[int]]]:
    """Return the records of every section, those that are absent too."""
    return {
        section: [table.words[at : at + size].tolist() for at in range(start, start + count * size, size)]
        for section, (start, count, size) in enumerate(
            zip(table.starts, table.counts, map(len, layout.KINDS), strict=True)
        )
    }


def table_version(content: bytes) -> int:
    """Return the version of a table's format."""
    return int.from_bytes(content[4:8], "little")


def current_table(content: bytes, name: str = "The table") -> bytes:
    """Return a table of any version as the present flight code takes it."""
    if content[:4] != layout.TABLE_MAGIC or table_version(content) != 1:
        return content
    try:
        return sealed(sections_of_version_1(content))
    except TableError as error:
        raise _refusal(name, error) from None


def checked_table(content: bytes, name: str) -> Table:
    """Return a table of any version as the flight code sees it, or say why that code refuses it."""
    try:
        return Table(io.BytesIO(current_table(content, name)))
    except TableError as error:
        raise _refusal(name, error) from None


def _refusal(name: str, error: TableError) -> InputError:
    return InputError(f"{name} is refused: {REFUSALS[error.args[0]]}.")


def write_table(path: str | os.PathLike[str], content: bytes) -> None:
    """Write a table, such as `Mission.table`, atomically."""
    checked_table(content, "The table")
    write_file(path, content)


def read_table(path: str | os.PathLike[str]) -> bytes:
    """Return the content of a table file, after the checks a flight computer makes."""
    content = read_bytes(path, 10**6)
    checked_table(content, str(path))
    return content
