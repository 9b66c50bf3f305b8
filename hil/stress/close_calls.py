"""The closest calls so far, kept so that no one weakness can take the search over.

There is a pool for each class of trial and each way of being close. A pool holds the closest call of each cause, and a
cause sinks in its pool as it is tried.
"""

from collections import Counter, defaultdict

import numpy as np

from ground.scenario import Scenario
from hil.campaign.faults import one_of
from hil.plant.figures import CONTACT
from hil.stress.ending import Ending
from hil.stress.flying import Flown
from hil.stress.trial import Trial

_POOL_SIZE = 48
_PATIENCE = 20  # tries that halve a cause's standing
_NEAR_MISS = 2.0  # m from the port that count as half way to a collision

Cause = tuple[str, ...]


def closeness(run: Ending, scenario: Scenario) -> dict[str, float]:
    """Return how near a safe run came to each limit that applies to it, from 0 to 1, which is on the limit."""
    limits, contact = scenario.docking, run.contact
    if contact is not None:
        window = limits.max_closing_speed - limits.min_closing_speed
        speed = abs(2 * (contact.closing_speed - limits.min_closing_speed) / window - 1)
        others = ((getattr(contact, name) or 0) / getattr(limits, f"max_{name}") for name in CONTACT[1:])
        return {"contact": max(speed, *others)}
    near = {"miss": _NEAR_MISS / (_NEAR_MISS + run.closest_approach)}
    if run.drift_clearance is not None:
        near["drift"] = scenario.safety.keep_out / max(run.drift_clearance, scenario.safety.keep_out)
    return near


class CloseCalls:
    """What it picks depends only on the runs added, in their order, and on the random stream."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._pools: dict[tuple[str, str], dict[Cause, tuple[float, Trial]]] = defaultdict(dict)
        self._tries: Counter[Cause] = Counter()

    def __bool__(self) -> bool:
        return bool(self._pools)

    def add(self, flown: Flown) -> None:
        """Take in a run. Of unsafe ones the farthest is kept, so that the search finds where a weakness ends."""
        if flown.failure is None:
            trial, measures = flown.trial, closeness(flown.run, self._scenario)
        else:
            struck = flown.failure.struck or 0
            trial, measures = flown.failure.trial, {"unsafe": 1 + struck / (struck + _NEAR_MISS)}
        for measure, close in measures.items() if trial.parts else ():
            pool, cause = self._pools[measure, trial.category], _cause(trial)
            if cause not in pool or close > pool[cause][0]:
                pool[cause] = close, trial
            if len(pool) > _POOL_SIZE:
                del pool[min(pool, key=lambda each: self._standing(pool, each))]

    def pick(self, random: np.random.Generator) -> Trial:
        """Return a trial to search around: the best of three from a pool. A pool of few causes is picked less often."""
        pools = list(self._pools.values())
        weights = np.sqrt([len(pool) for pool in pools])
        pool = pools[random.choice(len(pools), p=weights / weights.sum())]
        cause = max((one_of(random, list(pool)) for _ in range(3)), key=lambda each: self._standing(pool, each))
        self._tries[cause] += 1
        return pool[cause][1]

    def _standing(self, pool: dict[Cause, tuple[float, Trial]], cause: Cause) -> float:
        return pool[cause][0] / (1 + self._tries[cause] / _PATIENCE)


def _cause(trial: Trial) -> Cause:
    """Several mismatches count as one cause, or their combinations would crowd the faults out."""
    if len(trial.mismatches) < 2:
        return trial.cause
    return (*Trial(trial.seed, (*trial.faults, *trial.orders)).cause, "mismatches")
