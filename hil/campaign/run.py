"""One campaign: find the seeds still to fly, hand them out, keep each result as it comes, and sum up."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np

from ground.errors import InputError
from ground.files.atomic import write_file
from ground.limits import check_runs
from ground.scenario import Scenario
from ground.tables import Mission, build_mission
from hil.campaign.batches import Batch, batch_size, code_hash
from hil.campaign.cluster import ClusterWorkers
from hil.campaign.export import write_runs
from hil.campaign.fuel import error_free_flight
from hil.campaign.records import RECORD, Records
from hil.campaign.result import CampaignResult, summarise
from hil.campaign.store import open_store, store_header
from hil.campaign.workers import LocalWorkers, Workers, usable_cores
from hil.compiled.cache import compiled_flight_code
from hil.toolchain.own import check_source, flight_source, own_folder
from hil.toolchain.source import FLIGHT_SOURCE, OwnSource, Source

_LAST_SEED = 2**63 - 1
_MOST_WORKERS = 1024
MOST_FAULTS = 16  # that a scenario, and so the command that repeats a run, can hold


def run_campaign(
    scenario: Scenario,
    runs: int,
    *,
    seed: int = 0,
    random_faults: float = 0.0,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    flight: str | os.PathLike[str] | None = None,
) -> CampaignResult:
    """Fly `runs` dispersed flights, with seeds from `seed` up. Each is the flight that `fly` gives for its seed.

    `random_faults` is the share of runs, from 0 to 1, that get one random fault besides the scenario's own.
    With `out`, that folder gets report.html, runs.csv and campaign.store; runs already in the store are not flown
    again, so a campaign that was stopped resumes. `workers` is the number of processes, by default one a core;
    `scheduler` is instead the address of a dask.distributed scheduler. Neither changes any result.
    `progress` is called with the runs done and the runs wanted. `flight` is a folder of flight source to fly in place
    of softdock's. It is read once, sent to the workers, and flown in the checked build.
    """
    check_request(scenario, runs, seed, random_faults)
    source = flight_source(flight)
    with closing(open_workers(workers, scheduler)) as pool:
        folder = None if out is None else Path(out)
        seeds = range(seed, seed + runs)
        return fly_campaign(build_mission(scenario), seeds, random_faults, folder, pool, progress, source)


def check_request(scenario: Scenario, runs: int, seed: int, random_faults: float, name: str = "The campaign") -> None:
    """Refuse a campaign that cannot be flown, before any work is done."""
    for what, value in (("number of runs", runs), ("seed", seed)):
        if not isinstance(value, int | np.integer):
            raise InputError(f"The {what} must be a whole number; found {value!r}.")
    check_runs(runs, name)
    if not 0 <= seed <= _LAST_SEED - runs:
        raise InputError(f"The first seed must be from 0 to {_LAST_SEED - runs}; found {seed}.")
    if not 0 <= random_faults <= 1:
        raise InputError(f"The share of runs with a random fault must be from 0 to 1; found {random_faults}.")
    if random_faults and len(scenario.fault) >= MOST_FAULTS:
        raise InputError(f"The scenario has {MOST_FAULTS} faults, the most there can be; none can be added.")


def open_workers(workers: int | None, scheduler: str | None) -> Workers:
    """Return whoever is to fly the batches."""
    if scheduler is not None:
        if workers is not None:
            raise InputError("A scheduler brings its own workers; give a number of workers or a scheduler, not both.")
        return ClusterWorkers(scheduler)
    count = usable_cores() if workers is None else workers
    if not 1 <= count <= _MOST_WORKERS:
        raise InputError(f"The number of workers must be from 1 to {_MOST_WORKERS}; found {count}.")
    return Workers() if count == 1 else LocalWorkers(count)


def fly_campaign(
    mission: Mission,
    seeds: range,
    random_faults: float,
    folder: Path | None,
    workers: Workers,
    progress: Callable[[int, int], None] | None,
    source: Source = FLIGHT_SOURCE,
) -> CampaignResult:
    """Do the work of `run_campaign`, with workers that may serve other campaigns too."""
    check_source(source, mission.table)
    records = np.zeros(len(seeds), RECORD)
    done = 0

    def keep(found: Records) -> None:
        nonlocal done
        wanted = found[(found["seed"] >= seeds.start) & (found["seed"] < seeds.stop)]
        records[wanted["seed"] - seeds.start] = wanted
        done += len(wanted)
        if progress is not None:
            progress(done, len(seeds))

    with ExitStack() as stack:
        store = None if folder is None else stack.enter_context(open_store(folder))
        keep(records[:0] if store is None else store.resume(store_header(mission, random_faults, source)))
        error_free = error_free_flight(
            mission, source
        )  # this also compiles the flight code, before the workers want it
        missing = seeds.start + np.flatnonzero(records["steps"] == 0)
        began, steps = time.perf_counter(), 0
        for flown in workers.fly(_batches(mission, missing, random_faults, error_free, workers, source)):
            if store is not None:
                store.add(flown)
            steps += int(flown["steps"].sum())
            keep(flown)
        rate = steps / (time.perf_counter() - began) if steps else None
        records["check"] = 0
        file = _scenario_file(mission.scenario, folder)
        result = summarise(
            mission,
            records,
            error_free,
            random_faults=random_faults,
            file=file,
            steps_per_second=rate,
            flight=own_folder(source),
        )
        if folder is not None:
            from hil.campaign.report import write_campaign_report

            write_runs(folder / "runs.csv", records)
            write_campaign_report(folder / "report.html", mission.scenario, result)
    return result


def _batches(
    mission: Mission, seeds: Records, random_faults: float, typical: Records, workers: Workers, source: Source
) -> Iterator[Batch]:
    compiled = compiled_flight_code(source) is not None
    own = source if isinstance(source, OwnSource) else None  # softdock's own is elsewhere on each machine
    size = batch_size(typical["steps"][0], typical["duration"][0], len(seeds), workers.count(), compiled=compiled)
    for start in range(0, len(seeds), size):
        yield Batch(mission, seeds[start : start + size].tolist(), random_faults, compiled, code_hash(), own)


def _scenario_file(scenario: Scenario, folder: Path | None) -> str:
    """Return the file for the commands to name. A scenario that was parsed from text is written out."""
    if folder is None or os.path.isfile(scenario.name):
        return scenario.name
    write_file(folder / "campaign.toml", scenario.text)
    return str(folder / "campaign.toml")
