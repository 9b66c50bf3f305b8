"""The same campaign, on the same seeds, for each combination of some settings."""

import itertools
import math
import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any, get_args

from ground.errors import InputError, NoSolutionError
from ground.limits import check_runs
from ground.scenario import Scenario
from ground.scenario.settings import Braking, Steering
from ground.tables import build_mission
from hil.campaign.cases import SweepCase, case_folder
from hil.campaign.run import check_request, fly_campaign, open_workers
from hil.toolchain.own import flight_source

LAWS = {"guidance.steering": get_args(Steering), "guidance.braking": get_args(Braking)}
_MOST_CASES = 100


def sweep_campaigns(
    scenario: Scenario,
    runs: int,
    *,
    over: Mapping[str, Sequence[Any]] | None = None,
    seed: int = 0,
    random_faults: float = 0.0,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    flight: str | os.PathLike[str] | None = None,
) -> list[SweepCase]:
    """Run a campaign of `runs` for each combination of the values in `over`; by default, of steering and braking laws.

    `over` maps dotted scenario keys to lists of values as a file would have them: `{"vehicle.mass": ["2 t", "4 t"]}`.
    With `out`, that folder gets a report.html that sets the cases side by side, and a folder for each.
    The other arguments are those of `run_campaign`.
    """
    combinations = _combinations(LAWS if over is None else over)
    variants = [scenario.with_overrides(settings) for settings in combinations]
    for variant in variants:
        check_request(variant, runs, seed, random_faults)
    check_runs(runs * len(variants), "The sweep")
    source = flight_source(flight)

    def report(before: int, done: int, _: int) -> None:
        if progress is not None:
            progress(before + done, runs * len(variants))

    cases: list[SweepCase] = []
    with closing(open_workers(workers, scheduler)) as pool:
        for settings, variant in zip(combinations, variants, strict=True):
            tell = partial(report, runs * len(cases))
            try:
                mission = build_mission(variant)
            except (InputError, NoSolutionError) as error:
                cases.append(SweepCase(settings, None, str(error)))
                tell(runs, runs)
                continue
            folder = None if out is None else Path(out, case_folder(settings))
            result = fly_campaign(mission, range(seed, seed + runs), random_faults, folder, pool, tell, source)
            cases.append(SweepCase(settings, result, None))
    if all(case.result is None for case in cases):
        raise NoSolutionError(f"No case of the sweep can be flown. The first: {cases[0].error}")
    if out is not None:
        from hil.campaign.report import write_sweep_report

        write_sweep_report(Path(out, "report.html"), scenario, cases)
    return cases


def _combinations(over: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    if not over or any(isinstance(values, str) or not len(values) for values in over.values()):
        raise InputError("A sweep needs at least one key, and a list of one or more values for each.")
    if (count := math.prod(map(len, over.values()))) > _MOST_CASES:
        raise InputError(f"The sweep comes to {count} cases; the limit is {_MOST_CASES}.")
    return [dict(zip(over, values, strict=True)) for values in itertools.product(*over.values())]
