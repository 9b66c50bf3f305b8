"""One search: rounds of trials, each round drawn from what the earlier ones found; then the findings."""

import os
from collections.abc import Callable, Iterable
from contextlib import closing
from itertools import islice
from pathlib import Path

from ground.errors import InputError
from ground.files.atomic import replacing
from ground.scenario import Scenario
from ground.tables import Mission, build_mission
from hil.campaign.batches import batch_size, code_hash
from hil.campaign.command import naming_the_run
from hil.campaign.run import MOST_FAULTS, check_request, open_workers
from hil.campaign.workers import Workers
from hil.compiled.batch import fly_batch
from hil.compiled.cache import compiled_flight_code
from hil.plant.dispersions import stream
from hil.stress.close_calls import CloseCalls
from hil.stress.draws import Draws
from hil.stress.export import HEADER, unsafe_row
from hil.stress.files import write_findings
from hil.stress.findings import Group
from hil.stress.flying import Flown, TrialBatch
from hil.stress.perturbing import neighbour
from hil.stress.result import StressResult, Tally
from hil.stress.trial import Trial
from hil.toolchain.own import check_source, flight_source, own_folder
from hil.toolchain.source import OwnSource, Source

_ROUNDS = 10
_ROUND_SIZES = (20, 4000)  # least and most runs; only one round is ever in memory
_NEAR_SHARE = 0.37  # of the runs after the first round, which makes a third of them all
_MOST_ADDED = {"fault": 2, "order": 3}
_POLISHED = (20, 0.01)  # the causes whose numbers are rounded: so many, and so many more for each run


def run_stress(
    scenario: Scenario,
    runs: int,
    *,
    seed: int = 0,
    out: str | os.PathLike[str] = "softdock-out/stress",
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    flight: str | os.PathLike[str] | None = None,
) -> StressResult:
    """Search `runs` flights with faults, orders and mismatches, on top of the scenario's own, for unsafe ones.

    The folder `out` gets report.html, unsafe.csv and, if any flight is unsafe, a new folder findings-N with a scenario
    file for each cause. `seed` fixes the whole search. `workers`, `scheduler` and `progress` are as for `run_campaign`,
    and change no result. So is `flight`, a folder of flight source to search in place of softdock's.
    """
    check_request(scenario, runs, seed, 0, name="The search")
    for table, added in _MOST_ADDED.items():
        if (given := len(getattr(scenario, table))) + added > MOST_FAULTS:
            raise InputError(
                f"The scenario has {given} {table}s, and the search adds up to {added}; "
                f"{MOST_FAULTS} is the most there can be."
            )
    folder, source = Path(out), flight_source(flight)
    with closing(open_workers(workers, scheduler)) as pool:
        search = _Search(build_mission(scenario), pool, runs, seed, progress or (lambda *_: None), source)
        with replacing(folder / "unsafe.csv") as unsafe:
            from hil.stress.report import write_stress_report

            unsafe.write(HEADER)
            size = min(max(runs // _ROUNDS, _ROUND_SIZES[0]), _ROUND_SIZES[1])
            for first in range(0, runs, size):
                unsafe.writelines(map(unsafe_row, search.fly_round(range(first, min(first + size, runs)))))
            groups = search.tally.groups()
            search.polish(groups[: _POLISHED[0] + int(_POLISHED[1] * runs)])
            findings = write_findings(folder, search.mission, groups, own_folder(source))
            result = search.tally.result(int(seed), search.near, findings)
            write_stress_report(folder / "report.html", scenario, result)
    return result


class _Search:
    """Runs are drawn and taken in by their numbers, so the order in which workers finish changes nothing."""

    def __init__(
        self,
        mission: Mission,
        workers: Workers,
        runs: int,
        seed: int,
        progress: Callable[[int, int], None],
        source: Source,
    ) -> None:
        check_source(source, mission.table)
        self._own = source if isinstance(source, OwnSource) else None
        self.mission, self.tally, self.near = mission, Tally(mission.scenario), 0
        self._workers, self._runs, self._seed, self._progress = workers, runs, seed, progress
        self._calls = CloseCalls(mission.scenario)
        self._compiled = compiled_flight_code(source, checked=True) is not None  # before the workers want it
        with naming_the_run(mission.scenario, seed, None, source):
            self._typical = fly_batch(mission, [seed], compiled=self._compiled, checked=True, source=source)[0]

    def fly_round(self, numbers: range) -> list[Flown]:
        """Draw these runs, fly them, and take them in."""
        typical, count = self._typical, self._workers.count()
        size = batch_size(typical.steps, typical.duration, len(numbers), count, compiled=self._compiled)
        flown: list[Flown] = []
        self._progress(numbers.start, self._runs)
        for batch in self._workers.fly(self._batches(((n, self._trial(n)) for n in numbers), size, polish=False)):
            flown += batch
            self._progress(numbers.start + len(flown), self._runs)
        flown.sort(key=lambda each: each.number)
        for each in flown:
            self.tally.add(each)
            self._calls.add(each)
        return flown

    def polish(self, groups: list[Group]) -> None:
        """Round the numbers of each group's example."""
        examples = enumerate(group.example.trial for group in groups)
        for (flown,) in self._workers.fly(self._batches(examples, 1, polish=True)):
            assert flown.failure is not None, "a flight is the same every time"
            groups[flown.number].take_example(flown.failure)

    def _trial(self, number: int) -> Trial:
        seed = int(self._seed) + number
        draws = Draws(self.mission, stream(seed, "stress"))
        if draws.random.random() < _NEAR_SHARE and self._calls:
            self.near += 1
            return neighbour(self._calls.pick(draws.random), seed, draws)
        return Trial(seed, draws.parts())

    def _batches(self, trials: Iterable[tuple[int, Trial]], size: int, *, polish: bool) -> Iterable[TrialBatch]:
        waiting = iter(trials)
        while some := dict(islice(waiting, size)):
            yield TrialBatch(self.mission, some, polish, self._compiled, code_hash(), self._own)
