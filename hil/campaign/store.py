"""The campaign store: a header, then one checked record for each finished run, in the order they finished.

Records are only ever appended, so whatever stops a campaign costs at most the runs in flight.
docs/campaigns.md has the layout.
"""

import fcntl
import hashlib
import json
import os
import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ground.errors import InputError, SoftdockWarning
from ground.scenario.settings import Settings
from ground.tables import Mission
from hil.campaign.batches import code_hash
from hil.campaign.records import FAULTS, HAZARDS, OUTCOMES, RECORD, Records
from hil.records.columns import describe_columns, record_type
from hil.records.version1 import STORE_RECORD_1
from hil.telemetry import MODE_NAMES
from hil.toolchain.own import own_folder
from hil.toolchain.source import FLIGHT_SOURCE, Source

STORE_NAME = "campaign.store"
STORE_MAGIC = b"SDCP"
STORE_VERSION = 2
_OPENING = struct.Struct("<4sIII")  # magic, version, the header's length and its CRC-32
_LONGEST_HEADER = 1 << 24

# What two campaigns must share to share a store.
_DIFFERENCES = {
    "scenario_hash": "of a different scenario",
    "random_faults": "with a different share of random faults",
    "code_hash": "flown by different flight code or a different plant",
    "table_hash": "flown with a different mission table",
    "columns": "with other columns",
}


def store_header(mission: Mission, random_faults: float, source: Source = FLIGHT_SOURCE) -> dict[str, Any]:
    """Return the header of a new store. The scenario's hash covers its meaning, not its name or its comments."""
    scenario = mission.scenario
    meaning = (
        scenario.model_dump(include={*Settings.model_fields, "plan", "attitude", "spin"}),
        scenario.truth.model_dump(exclude_unset=True),
        repr(scenario.body),
        mission.start.pair.tolist(),
    )
    return {
        "softdock": version("softdock"),
        "name": Path(scenario.name).name,
        "scenario": scenario.text,
        "overrides": scenario.overrides,
        "random_faults": random_faults,
        "scenario_hash": hashlib.sha256(json.dumps(meaning, sort_keys=True, default=str).encode()).hexdigest(),
        "table_hash": hashlib.sha256(mission.table).hexdigest(),
        "code_hash": code_hash(source),
        "flight": own_folder(source),
        "columns": describe_columns(RECORD),
        "outcomes": OUTCOMES,
        "faults": FAULTS,
        "hazards": HAZARDS,
        "modes": [MODE_NAMES[mode] for mode in sorted(MODE_NAMES)],
    }


def read_campaign(path: str | os.PathLike[str]) -> tuple[dict[str, Any], Records]:
    """Open a campaign store, finished or not, given the file or its folder. Return its header and its runs.

    The runs are a NumPy structured array in order of seed, in SI units; docs/campaigns.md lists the fields.
    Damaged records are left out, with a warning.
    """
    file = Path(path, STORE_NAME) if os.path.isdir(path) else Path(path)
    try:
        with file.open("rb") as opened:
            header, record = _read_header(opened, file)
            return header, _read_records(opened, record, file)
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}.") from None


class Store:
    """A store that one campaign has to itself, to add to."""

    def __init__(self, file: BinaryIO, path: Path) -> None:
        self._file = file
        self._path = path

    def resume(self, header: dict[str, Any]) -> Records:
        """Return the runs so far, if they belong to the campaign that `header` describes."""
        with _writing(self._path):
            if self._file.seek(0, os.SEEK_END) == 0:
                text = json.dumps(header, default=str).encode()
                self._write(_OPENING.pack(STORE_MAGIC, STORE_VERSION, len(text), zlib.crc32(text)) + text)
            self._file.seek(0)
            found, record = _read_header(self._file, self._path)
            for key, difference in _DIFFERENCES.items():
                if found.get(key) != header[key]:
                    raise InputError(
                        f"{self._path} holds a campaign {difference}, so this one cannot resume it. "
                        "Choose another folder, or delete that file."
                    )
            start = self._file.tell()
            records = _read_records(self._file, record, self._path)
            end = self._file.tell()
            self._file.truncate(end - (end - start) % RECORD.itemsize)  # a record that was cut short
            return records

    def add(self, records: Records) -> None:
        """Give each record its check, and append them."""
        records["check"] = _checks(records)
        with _writing(self._path):
            self._write(records.tobytes())

    def _write(self, data: bytes) -> None:
        self._file.write(data)
        self._file.flush()


@contextmanager
def open_store(folder: Path) -> Iterator[Store]:
    """Create or open the store in `folder`, and lock it."""
    path = folder / STORE_NAME
    with _writing(path):
        folder.mkdir(parents=True, exist_ok=True)
        file = path.open("a+b")
    try:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"Another campaign is writing {path}; wait for it, or choose another folder.") from None
        except OSError:
            pass  # a file system without locks
        yield Store(file, path)
    finally:
        with _writing(path):
            file.close()


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None


def _read_header(file: BinaryIO, path: Path) -> tuple[dict[str, Any], np.dtype[Any]]:
    opening = file.read(_OPENING.size)
    if len(opening) < _OPENING.size or not opening.startswith(STORE_MAGIC):
        raise InputError(f"{path} is not a softdock campaign store; `softdock campaign --out DIR` writes one.")
    _, found, length, check = _OPENING.unpack(opening)
    if not 1 <= found <= STORE_VERSION:
        raise InputError(f"{path} is a store of format {found}, and this softdock reads formats 1 to {STORE_VERSION}.")
    text = file.read(min(length, _LONGEST_HEADER))
    if not text or zlib.crc32(text) != check:
        raise InputError(f"{path} is damaged within its header; delete it to start the campaign afresh.")
    header: dict[str, Any] = json.loads(text)
    needed = STORE_RECORD_1.names or ()
    return header, STORE_RECORD_1 if found == 1 else record_type(header.get("columns"), needed, str(path))


def _read_records(file: BinaryIO, record: np.dtype[Any], path: Path) -> Records:
    data = file.read()
    records = np.frombuffer(data, record, len(data) // record.itemsize)
    whole = np.flatnonzero(records["check"] == _checks(records))
    if damaged := len(records) - len(whole):
        warnings.warn(f"{path} has damaged records, which are left out: {damaged}.", SoftdockWarning, stacklevel=3)
    return records[whole[np.unique(records["seed"][whole], return_index=True)[1]]]


def _checks(records: Records) -> list[int]:
    return [zlib.crc32(row) for row in records.view("u1").reshape(-1, records.itemsize)[:, :-4]]
