"""What `softdock inspect` tells of an orbit file."""

import os
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from ground.errors import InputError
from ground.files.text import read_bytes
from ground.limits import MAX_ORBIT_FILE_BYTES
from ground.orbitfiles.frames import rotated, working_axes
from ground.orbitfiles.orbit import OrbitRecord
from ground.orbitfiles.reading import distinct, list_entries, pick_orbit
from ground.orbits import elements_from_state
from ground.orbits.bodies import BODIES


def describe_orbit_file(path: str | os.PathLike[str], *, object_name: str | None = None) -> dict[str, Any]:
    """Return what `softdock inspect --json` prints for an orbit file, in SI units.

    It describes the object named, or else the first, and lists every object under "objects".
    """
    source = str(path)
    entries = list_entries(read_bytes(path, MAX_ORBIT_FILE_BYTES), source)
    objects = distinct(entries)
    if object_name is None:
        entries = [entry for entry in entries if entry.identity == objects[0].identity]
    orbit = pick_orbit(entries, source, object_name)
    return {
        "kind": "orbit",
        "format": orbit.format,
        "object": orbit.name,
        "center": orbit.center,
        "epoch": str(orbit.epoch),
        "time_system": "UTC",
        "frame": orbit.frame,
        "source_frame": orbit.source_frame,
        "position": orbit.state[:3].tolist(),
        "velocity": orbit.state[3:].tolist(),
        "elements": _elements(orbit),
        "objects": [
            {"name": entry.name, "number": entry.number, "designator": entry.designator or None} for entry in objects
        ],
    }


def _elements(orbit: OrbitRecord) -> dict[str, float] | None:
    """Return osculating elements as a scenario would take them, or None if the state has none."""
    if orbit.center in BODIES:
        state = rotated(orbit.state, working_axes(orbit.center, orbit.epoch))
        with suppress(InputError):
            elements = elements_from_state(state, BODIES[orbit.center].mu)
            return {key: float(value) for key, value in asdict(elements).items()}
    return None
