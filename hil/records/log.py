"""The flight log: a header, one fixed-size record a frame, and an ending. docs/formats.md has the layout.

Each part carries its own checksum, so a log cut short, or damaged part-way, opens up to that point.
"""

import base64
import json
import os
import struct
import warnings
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from flight.frame import ARM, BODY, FRAME_BYTES, FRAME_WORDS, JETS, WORDS_AT
from ground.errors import InputError, SoftdockWarning
from hil.links.frames import riders_of
from hil.records.columns import describe_columns, record_type
from hil.records.version1 import LOG_RECORD_1

LOG_MAGIC = b"SDLG"
LOG_VERSION = 2
RESTARTED, ANSWERED, DELIVERED, DRIVEN = 1, 2, 4, 8

_RIDERS = {"rider": ARM, "jets": JETS, "body": BODY}


def _record(*, attitude: bool) -> np.dtype[Any]:
    frames = 4 if attitude else 3  # the riders and the SENSORS frame
    return np.dtype(
        [
            *(("tag", "S1"), ("flags", "u1"), ("sent_count", "<u2"), ("step", "<i4")),
            *(("state", "<f8", 6), ("target", "<f8", 6), ("dv", "<f8", 3), ("dv_used", "<f8"), ("mass", "<f8")),
            *[("attitude", "<f8", 4), ("spin", "<f8", 3)] * attitude,
            ("sent", "u1", frames * (FRAME_BYTES + 8)),  # with what noise may add
            *((name, "u1", FRAME_BYTES) for name in ["reply", "rider", *["jets", "body"] * attitude]),
            ("check", "<u4"),
        ]
    )


RECORD, BODY_RECORD = _record(attitude=False), _record(attitude=True)
_STEP_TAG, _HEADER_TAG, _ENDING_TAG = b"S", b"H", b"E"
_LONGEST_NOTE = 1 << 24


@dataclass(frozen=True, eq=False)
class FlightLog:
    """A flight as recorded.

    `header` describes the mission and `table` is what the computer flew. `records` is a NumPy structured array with
    a row a frame; its fields are in docs/formats.md. `result` is the flight's JSON result, or None if the log was
    cut short. `version` is that of the file's format.
    """

    header: dict[str, Any]
    table: bytes = field(repr=False)
    records: NDArray[Any] = field(repr=False)
    result: dict[str, Any] | None
    version: int = LOG_VERSION

    def commands(self, rows: slice = slice(None)) -> NDArray[np.int32]:
        """Return the words of the answers to those rows, as n×18; all zero where there was none."""
        return frame_words(self.records["reply"][rows])


def frame_words(frames: NDArray[np.uint8]) -> NDArray[np.int32]:
    """Return the words of a column of frames, as n×18."""
    return np.ascontiguousarray(frames[:, WORDS_AT : WORDS_AT + 4 * FRAME_WORDS]).view("<i4")


def has_attitude(log: FlightLog) -> bool:
    """Return whether the vehicle was more than a point mass."""
    return "attitude" in (log.records.dtype.names or ())


def recorded_answer(record: Any) -> bytes | None:
    """Return the COMMANDS frame of one record, after its riders; or None if there was none."""
    riders = [record[name].tobytes() for name in _RIDERS if name in record.dtype.names and record[name][0]]
    return b"".join([*riders, record["reply"].tobytes()]) if record["flags"] & ANSWERED else None


class LogWriter:
    """Streams to `path` + ".part", which becomes `path` on `close`, however the flight ended."""

    def __init__(self, path: Path, header: Mapping[str, Any], table: bytes) -> None:
        record = BODY_RECORD if "rigid_body" in header else RECORD
        self._riders = [kind for name, kind in _RIDERS.items() if name in (record.names or ())]
        floats, frames = 24 if "rigid_body" in header else 17, f"{FRAME_BYTES}s" * (1 + len(self._riders))
        self._packer = struct.Struct(f"<cBHi{floats}d{record['sent'].itemsize}s{frames}")
        self._path = path
        self._draft = path.with_name(path.name + ".part")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = self._draft.open("wb")
        except OSError as error:
            raise InputError(f"Cannot write {path}: {error.strerror}.") from None
        self._write(LOG_MAGIC + struct.pack("<I", LOG_VERSION))
        self._note(
            _HEADER_TAG, {**header, "columns": describe_columns(record), "table": base64.b64encode(table).decode()}
        )

    def record(self, flags: int, step: int, truth: list[float], sent: bytes, reply: bytes) -> None:
        """Add one frame. `truth` is the floats from `state` on; `reply` begins with its riders, if any."""
        riders = riders_of(reply)
        frames = [reply[-FRAME_BYTES:], *(riders.get(kind, b"") for kind in self._riders)]
        packed = self._packer.pack(_STEP_TAG, flags, len(sent), step, *truth, sent, *frames)
        self._write(packed + struct.pack("<I", zlib.crc32(packed)))

    def end(self, result: Mapping[str, Any]) -> None:
        """Mark the log complete."""
        self._note(_ENDING_TAG, result)

    def close(self) -> None:
        """Put the log in its place."""
        try:
            self._file.close()
            self._draft.replace(self._path)
        except OSError as error:
            raise InputError(f"Cannot write {self._path}: {error.strerror}; {self._draft} has the log.") from None

    def _note(self, tag: bytes, content: Mapping[str, Any]) -> None:
        text = json.dumps(content, default=str).encode()
        self._write(tag + struct.pack("<II", len(text), zlib.crc32(text)) + text)

    def _write(self, data: bytes) -> None:
        try:
            self._file.write(data)
        except OSError as error:
            raise InputError(f"Cannot write {self._path}: {error.strerror}.") from None


def read_log(path: str | os.PathLike[str]) -> FlightLog:
    """Open a flight log without loading its records. One that is cut short or damaged opens with a warning."""
    try:
        with open(path, "rb") as file:
            version, header = _read_header(file, str(path))
            needed = LOG_RECORD_1.names or ()
            record = LOG_RECORD_1 if version == 1 else record_type(header.get("columns"), needed, str(path))
            start, count = file.tell(), 0
            while _is_record(file.read(record.itemsize), record.itemsize):
                count += 1
            file.seek(start + count * record.itemsize)
            result = _read_note(file, _ENDING_TAG)
        records = np.memmap(path, record, "r", start, count) if count else np.zeros(0, record)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if result is None:
        message = f"{path} is cut short or damaged; its first {count} steps are whole."
        warnings.warn(message, SoftdockWarning, stacklevel=2)
    return FlightLog(header, base64.b64decode(header.pop("table")), records, result, version)


def _read_header(file: BinaryIO, name: str) -> tuple[int, dict[str, Any]]:
    opening = file.read(8)
    if opening[:4] != LOG_MAGIC or len(opening) < 8:
        raise InputError(f"{name} is not a softdock flight log; `softdock fly --out DIR` writes one.")
    if not 1 <= (version := int.from_bytes(opening[4:], "little")) <= LOG_VERSION:
        raise InputError(f"{name} is a log of format {version}, and this softdock reads formats 1 to {LOG_VERSION}.")
    header = _read_note(file, _HEADER_TAG)
    if header is None:
        raise InputError(f"{name} is cut short or damaged within its header, before the first step.")
    return version, header


def _is_record(data: bytes, size: int) -> bool:
    whole = len(data) == size and data[:1] == _STEP_TAG
    return whole and zlib.crc32(data[:-4]) == int.from_bytes(data[-4:], "little")


def _read_note(file: BinaryIO, tag: bytes) -> dict[str, Any] | None:
    opening = file.read(9)
    if len(opening) < 9 or opening[:1] != tag:
        return None
    length, check = struct.unpack("<II", opening[1:])
    text = file.read(min(length, _LONGEST_NOTE))
    if len(text) != length or not text or zlib.crc32(text) != check:
        return None
    note: dict[str, Any] = json.loads(text)
    return note
