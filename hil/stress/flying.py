"""What a worker does: fly trials, and find what each unsafe one needs to be unsafe."""

import functools
from dataclasses import dataclass

from ground.scenario.happenings import Timed
from ground.tables import Mission
from hil.campaign.batches import check_code
from hil.stress.ending import Ending, ending_of
from hil.stress.shrinking import needed_parts, plain_numbers
from hil.stress.trial import Trial
from hil.toolchain.source import FLIGHT_SOURCE, OwnSource


@dataclass(frozen=True)
class Failure:
    """An unsafe `trial` with no part to spare, its `run`, and the range (m) at which its last fault `struck`."""

    trial: Trial
    run: Ending
    struck: float | None


@dataclass(frozen=True)
class Flown:
    """The trial with this `number`, its `run`, and its `failure` if it was unsafe."""

    number: int
    trial: Trial
    run: Ending
    failure: Failure | None


@dataclass(frozen=True)
class TrialBatch:
    """Trials by their numbers. With `polish`, the numbers in those that fail are rounded too."""

    mission: Mission
    trials: dict[int, Trial]
    polish: bool
    compiled: bool
    code: str
    source: OwnSource | None = None

    @property
    def seeds(self) -> list[int]:
        """The seeds that it flies."""
        return [trial.seed for trial in self.trials.values()]

    def fly(self) -> list[Flown]:
        """Fly each trial."""
        check_code(self.code)
        return [self._flown(number, trial) for number, trial in self.trials.items()]

    def _flown(self, number: int, trial: Trial) -> Flown:
        @functools.cache
        def run_of(each: Trial) -> Ending:
            return ending_of(each, self.mission, compiled=self.compiled, source=self.source or FLIGHT_SOURCE)

        def fails(each: Trial) -> bool:
            return run_of(each).hazard == run.hazard

        run = run_of(trial)
        if run.hazard is None:
            return Flown(number, trial, run, None)
        small = plain_numbers(trial, fails) if self.polish else needed_parts(trial, fails)
        return Flown(number, trial, run, Failure(small, run_of(small), self._struck(small, run_of(small))))

    def _struck(self, trial: Trial, run: Ending) -> float | None:
        """Return the range at which the last fault began, or with no fault the last order, if there is one."""
        if not self.mission.has_target or run.error is not None:
            return None
        own = self.mission.scenario
        timed: list[Timed] = [*(trial.faults or trial.orders)]
        added = run.onsets[len(own.fault) + (0 if trial.faults else len(own.order)) :]
        begun = [(onset[0], each.at_range or onset[1]) for each, onset in zip(timed, added, strict=False) if onset]
        return max(begun, key=lambda onset: (onset[0], -onset[1]))[1] if begun else None
