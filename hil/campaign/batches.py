"""The unit of work: a few seeds of one mission, flown by whichever process is free."""

import functools
import hashlib
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ground.errors import SoftdockError
from ground.tables import Mission
from hil import plant
from hil.campaign.command import naming_the_run
from hil.campaign.faults import random_fault
from hil.campaign.records import Records, record_of
from hil.compiled.batch import fly_batch
from hil.toolchain.own import flight_code_hash
from hil.toolchain.source import FLIGHT_SOURCE, OwnSource, Source

_BATCH_STEPS = {True: 400_000, False: 10_000}  # about half a second, compiled and interpreted
_STRIDE = 5  # s of sleep that cost the plant about as much as a step


@dataclass(frozen=True)
class Batch:
    """`code` is the `code_hash` of the process that asks. A user's `source` travels with the batch."""

    mission: Mission
    seeds: list[int]
    random_faults: float
    compiled: bool
    code: str
    source: OwnSource | None = None

    def fly(self) -> Records:
        """Return a record for each seed."""
        check_code(self.code)
        return np.concatenate([self._record(seed) for seed in self.seeds])

    def _record(self, seed: int) -> Records:
        mission, source = self.mission, self.source or FLIGHT_SOURCE
        fault = random_fault(mission, seed, self.random_faults)
        faults = [*mission.scenario.fault, *([] if fault is None else [fault])]
        with naming_the_run(mission.scenario, seed, fault, source):
            (run,) = fly_batch(mission, [seed], faults=[faults], compiled=self.compiled, source=source)
        return record_of(run, fault)


@functools.lru_cache(maxsize=8)
def code_hash(source: Source = FLIGHT_SOURCE) -> str:
    """Return a hash of what decides a run besides its mission: the source of the flight code, plant and draws."""
    digest = hashlib.sha256(flight_code_hash(source).encode())
    for path in sorted(Path(plant.__file__).parent.rglob("*")):
        if path.suffix in (".py", ".c", ".h"):
            digest.update(path.read_bytes())
    digest.update(Path(__file__).with_name("faults.py").read_bytes())
    return digest.hexdigest()


def check_code(code: str) -> None:
    """Refuse to work for a process whose `code_hash` is another."""
    if code != code_hash():
        raise SoftdockError(
            "A worker has other flight code, or another plant, than the process that started the campaign. "
            "Install the same softdock everywhere, and do not edit it while a campaign runs."
        )


def batch_size(steps: float, duration: float, runs: int, workers: int, *, compiled: bool) -> int:
    """Return how many runs of so many `steps` and seconds make a batch, when `workers` share `runs`."""
    return max(min(int(_BATCH_STEPS[compiled] / (steps + duration / _STRIDE)), math.ceil(runs / workers)), 1)
