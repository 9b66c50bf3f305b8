"""Flies a batch of seeds with no link in between, and keeps a small summary of each."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flight.frame import FRAME_WORDS, STEP
from flight.table import Table
from ground.arrays import Array
from ground.scenario.happenings import Fault
from ground.tables import Mission
from ground.tables.file import checked_table
from hil.compiled.cache import compiled_flight_code
from hil.compiled.pilots import CompiledPilot, InterpretedPilot
from hil.plant._native import ffi, lib
from hil.plant.plant import Contact, Plant
from hil.telemetry import MODE_NAMES, alarm_numbers
from hil.toolchain.source import FLIGHT_SOURCE, Source


@dataclass(frozen=True)
class RunSummary:
    """One run of a campaign, in SI units. What `FlightResult` also has means the same there, and is equal.

    `dv_by_mode` splits `dv_used` by the mode the computer was in. `alarms` holds the numbers of those raised.
    `closest_approach` is the least distance to the port. `arrival_state` is the chaser's local state at
    `arrival_time`, the first step after the transfer; both are None if the flight ended before that.
    `entry_angle` is the widest angle off the docking axis at which the chaser entered the keep-out sphere.
    `onsets` has the time and the range at which each fault, and then each order, began; None for one that never did.
    """

    seed: int
    outcome: str
    contact: Contact | None
    dv_used: float
    dv_by_mode: dict[str, float]
    steps: int
    duration: float
    alarms: tuple[int, ...]
    closest_approach: float
    arrival_time: float | None
    arrival_state: tuple[float, ...] | None
    drift_clearance: float | None
    command_digest: str
    hazard: str | None
    entry_angle: float
    onsets: tuple[tuple[float, float] | None, ...] = ()

    @property
    def safe(self) -> bool:
        """Whether there is no `hazard`."""
        return self.hazard is None


def fly_batch(
    mission: Mission,
    seeds: Sequence[int],
    *,
    faults: Sequence[Sequence[Fault]] | None = None,
    compiled: bool = True,
    checked: bool = False,
    source: Source = FLIGHT_SOURCE,
) -> list[RunSummary]:
    """Fly each seed as `fly` would. `faults` gives each run its own, in place of the scenario's.

    If `checked`, compiled code raises a TrapError where a board would allocate or raise. A user's `source` always does.
    """
    table = _loaded(mission.table)
    summaries = []
    for index, seed in enumerate(seeds):
        plant = Plant(mission, [seed], None if faults is None else [faults[index]])
        digest = hashlib.sha256()
        for tape in _tapes(plant, table, lib.TAPE_WORDS, compiled=compiled, checked=checked, source=source):
            digest.update(ffi.buffer(tape.words, 4 * tape.length))
        summaries.append(_summary(plant, digest.hexdigest()))
    return summaries


def trace(mission: Mission, seed: int, *, every: int = 25) -> tuple[Array, Array, NDArray[np.int32]]:
    """Fly one seed, and return a row at least `every` so many answered frames.

    The rows are the time (s), the true local state then, and the words of the COMMANDS frame that answered it.
    With attitude the state is the one that is estimated: the centre of mass's, counted from where it is when docked.
    """
    tapes = _tapes(Plant(mission, [seed]), _loaded(mission.table), max(every, 1), compiled=True)
    rows = [(list(tape.state), ffi.unpack(tape.answer, FRAME_WORDS)) for tape in tapes if tape.length]
    states = np.array([state for state, _ in rows]).reshape(-1, 6)
    commands = np.array([words for _, words in rows], np.int32).reshape(-1, FRAME_WORDS)
    return commands[:, STEP] / mission.scenario.guidance.rate, states, commands


@lru_cache(maxsize=8)
def _loaded(content: bytes) -> Table:
    """Checking a table takes a tenth as long as a flight, and the flight code never writes to one."""
    return checked_table(content, "The table")


def _tapes(
    plant: Plant,
    table: Table,
    most_frames: int,
    *,
    compiled: bool,
    checked: bool = False,
    source: Source = FLIGHT_SOURCE,
) -> Iterator[Any]:
    """Fly the plant's one run to its end, yielding the C struct `Tape` at each pause."""
    module = compiled_flight_code(source, checked=checked) if compiled else None
    pilot = InterpretedPilot(table, source) if module is None else CompiledPilot(module, table)
    tape = ffi.new("Tape *", {"most_frames": most_frames})
    while plant.outcome(0) is None:
        pause = pilot.fly(plant.world, plant.runs, tape)
        assert pause != lib.COMPUTER_FAILED, "a pilot raises its computer's error"
        if pause == lib.WAITS_FOR_FIX:
            plant.uplink_fix(0)
        yield tape


def _summary(plant: Plant, digest: str) -> RunSummary:
    run, outcome = plant.runs[0], plant.outcome(0) or "timeout"
    hazard, clearance = plant.verdict(0)
    return RunSummary(
        seed=plant.seeds[0],
        outcome=outcome,
        contact=plant.contact(0),
        dv_used=run.dv_used,
        dv_by_mode={name: run.dv_by_mode[mode] for mode, name in MODE_NAMES.items() if run.dv_by_mode[mode]},
        steps=run.frames,
        duration=plant.time(0),
        alarms=tuple(alarm_numbers(run.alarms)),
        closest_approach=run.closest,
        arrival_time=run.arrival_time if run.arrived else None,
        arrival_state=tuple(run.arrival) if run.arrived else None,
        drift_clearance=clearance,
        command_digest=digest,
        hazard=hazard,
        entry_angle=run.entry_angle,
        onsets=plant.onsets(0),
    )
