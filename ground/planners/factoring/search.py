"""The search over revolutions and opportunities: the cheapest factoring of each type."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import astuple, dataclass, replace

import numpy as np

from ground.arrays import Array, finite, positive
from ground.errors import InputError, NoSolutionError
from ground.planners.factoring.candidates import Candidates, Problem, candidates
from ground.planners.factoring.equations import Counts, revolution_choices
from ground.planners.factoring.timetable import (
    COUNTED,
    ORBITS,
    Constraints,
    Timetable,
    factored_orbits,
    most_revolutions,
)
from ground.scenario.factoring import SolutionType

Choices = Mapping[SolutionType, Counts]
"""The rows (I, J, K, L) to try for each type."""

# A fourth burn must save this share of the cost to be worth making.
FOURTH_BURN = 1e-4

_WIDEST = 25
_CANDIDATES_AT_ONCE = 200_000


@dataclass(frozen=True)
class Solution:
    """One factoring of a two-burn geometry, costing `total_dv` (m/s).

    `revolutions` maps "initial", "alpha", "transfer" and "beta", where flown, to their counts. The shares map
    "alpha" and "beta" to how much of its burn's change of period, and of velocity, has been made on that
    orbit. `rendezvous_time` is in seconds. The alignment fields are None without an alignment; otherwise it
    falls on `alignment_orbit` after `alignment_wait` passages there, and `alignment_error` (s) is the
    report's linear estimate of the opportunity less the time of passage.
    """

    solution_type: SolutionType
    total_dv: float
    revolutions: Mapping[str, int]
    period_shares: Mapping[str, float]
    velocity_shares: Mapping[str, float]
    rendezvous_index: int
    rendezvous_time: float
    alignment_index: int | None = None
    alignment_orbit: str | None = None
    alignment_wait: int | None = None
    alignment_error: float | None = None

    @property
    def period_factors(self) -> dict[str, float | None]:
        """The report's α and β. In a trisection β applies to what α leaves; None if that is nothing."""
        return self._factors(self.period_shares)

    @property
    def velocity_factors(self) -> dict[str, float | None]:
        """The report's α_v and β_v, which are to the burns what `period_factors` are to the periods."""
        return self._factors(self.velocity_shares)

    def _factors(self, shares: Mapping[str, float]) -> dict[str, float | None]:
        factors: dict[str, float | None] = dict(shares)
        if "trisect" in self.solution_type:
            left = 1 - shares["alpha"]
            factors["beta"] = (shares["beta"] - shares["alpha"]) / left if abs(left) > 1e-12 else None
        return factors


def factor(timetable: Timetable, constraints: Constraints) -> list[Solution]:
    """Return the cheapest solution of each type that has one, the best first.

    Among equal costs, fewer burns and then an earlier rendezvous come first. Raises NoSolutionError, naming
    the constraint, if no type has a solution.
    """
    times = [timetable.rendezvous_first, *(time for leg in timetable.legs for time in astuple(leg))]
    finite(np.hstack(times), "The timetable")
    positive(np.hstack([timetable.mu, *(leg.period for leg in timetable.legs)]), "mu and each period")
    positive(timetable.rendezvous_every, "The time between rendezvous opportunities")
    if (finite(np.hstack(timetable.burns), "The burns", 2) < 0).any():
        raise InputError(f"The burns' sizes cannot be negative; found {timetable.burns}.")
    return solve(Problem(timetable, constraints))


def solve(problem: Problem) -> list[Solution]:
    """Return what `factor` does, for a problem that may also have a least altitude."""
    if problem.constraints.alignment_tolerance is not None:
        if problem.timetable.alignment_every is None:
            raise InputError("An alignment tolerance needs the time between alignment opportunities.")
        positive(problem.timetable.alignment_every, "The time between alignment opportunities")
    if not (solutions := cheapest_of_types(problem, all_choices(problem))):
        raise blocked(problem)
    return solutions


def all_choices(problem: Problem) -> Choices:
    """Return the revolutions worth trying. Without an alignment, three burns do as well as four."""
    constraints = problem.constraints
    aligned = constraints.alignment_tolerance is not None
    types = [name for name in ORBITS if aligned or len(factored_orbits(name)) == 1]
    most, least = most_revolutions(problem.timetable, constraints), tuple(constraints.min_revolutions)
    allowed = [constraints.solution_type] if constraints.solution_type else types
    rows = {name: revolution_choices(name, least, most, aligned) for name in allowed}
    return {name: counts for name, counts in rows.items() if len(counts)}


def batch_costs(problem: Problem, solution_type: SolutionType, revolutions: Counts) -> Array:
    """Return a cost (m/s) by row of `revolutions` and by geometry, trying only the nearest opportunities."""
    width = 2 if len(factored_orbits(solution_type)) == 1 else 1
    parts = _chunks(revolutions, 8 * np.size(problem.timetable.burns[0]))
    costs: Array = np.concatenate([candidates(problem, solution_type, part, width).cost.min(axis=0) for part in parts])
    return costs * _handicap(solution_type)


def blocked(problem: Problem) -> NoSolutionError:
    """Return the error for a problem without a solution, naming the constraint whose removal gives one."""
    constraints = problem.constraints
    most = most_revolutions(problem.timetable, constraints)
    if not all_choices(problem):
        return NoSolutionError(
            f"The most revolutions ({most}) is fewer than the least {list(constraints.min_revolutions)} "
            "add up to. Raise revolutions.total_max or the duration, or lower revolutions.min."
        )
    held = replace(constraints, max_revolutions=most)
    trials = {
        "min_altitude blocks every factored orbit that would be on time. Allow more time, or lower it.": held,
        f"The duration ({constraints.duration or 0:g} s) is too short: factoring needs the coasts to both "
        "burns, and at least one whole revolution.": replace(held, duration=None),
        "No factoring is done by the opportunity that rendezvous.last_index names; allow later ones.": (
            replace(held, last_rendezvous_index=None)
        ),
        "No factoring aligns by the opportunity that alignment.last_index names; allow later ones.": (
            replace(held, last_alignment_index=None)
        ),
        f"No factoring within {most} revolutions meets alignment.tolerance after "
        f"{constraints.passages_before} passages. Widen it, or change alignment.passages_before.": (
            replace(held, alignment_tolerance=None)
        ),
    }
    for reason, eased in trials.items():
        relaxed = Problem(problem.timetable, eased)
        if cheapest_of_types(relaxed, all_choices(relaxed)):
            return NoSolutionError(reason)
    return NoSolutionError(
        f"No factored orbit reaches a rendezvous opportunity within {most} revolutions. Allow more time "
        "(duration, rendezvous.last_index); and only a burn that changes the period can be factored."
    )


def cheapest_of_types(problem: Problem, choices: Choices) -> list[Solution]:
    """Return the cheapest solution among the `choices` of each type, the best first."""
    found = []
    for solution_type, revolutions in choices.items():
        width, each = _WIDEST, 4 * _WIDEST
        if problem.constraints.alignment_tolerance is not None and len(factored_orbits(solution_type)) == 2:
            # The cost is all but convex in the two indices, so a long search can keep near its minimum.
            width = _WIDEST if len(revolutions) < 100 else 5
            each = width * (3 * width + 4)
        best = []
        for rows in _chunks(revolutions, each):
            part = candidates(problem, solution_type, rows, width)
            if np.isfinite(part.cost).any():
                best.append(_best(problem, solution_type, rows, part))
        found += sorted(best, key=rank)[:1]
    return sorted(found, key=rank)


def rank(solution: Solution) -> tuple[float, float]:
    """Return the key that sorts solutions by cost, then by the number of burns, then by time."""
    return round(solution.total_dv * _handicap(solution.solution_type), 7), solution.rendezvous_time


def _chunks(revolutions: Counts, candidates_each: int) -> Iterator[Counts]:
    size = math.ceil(_CANDIDATES_AT_ONCE / candidates_each)
    return (revolutions[start : start + size] for start in range(0, len(revolutions), size))


def _handicap(solution_type: SolutionType) -> float:
    return 1 + FOURTH_BURN * (len(factored_orbits(solution_type)) - 1)


def _best(problem: Problem, solution_type: SolutionType, revolutions: Counts, found: Candidates) -> Solution:
    """Return the cheapest of one geometry's candidates; among equals the earliest, then the best aligned."""
    timetable, shape = problem.timetable, found.cost.shape
    tied = np.flatnonzero(found.cost <= found.cost.min() + 1e-9)

    def among_tied(values: Array | Counts) -> Array:
        return np.broadcast_to(values, shape).flat[tied].astype(float)

    winner = np.lexsort((np.abs(among_tied(found.alignment_error)), among_tied(found.rendezvous_index)))[0]

    def pick(values: Array | Counts) -> float:
        return float(among_tied(values)[winner])

    orbits, index = factored_orbits(solution_type), int(pick(found.rendezvous_index))
    counts = {orbit: int(pick(revolutions[:, column, None])) for column, orbit in enumerate(COUNTED)}
    solution = Solution(
        solution_type,
        pick(found.cost),
        {orbit: count for orbit, count in counts.items() if orbit in ORBITS[solution_type]},
        dict(zip(orbits, map(pick, found.period_shares), strict=True)),
        dict(zip(orbits, map(pick, found.velocity_shares), strict=True)),
        index,
        np.asarray(timetable.rendezvous_first + index * timetable.rendezvous_every).item(),
    )
    if problem.constraints.alignment_tolerance is None:
        return solution
    return replace(
        solution,
        alignment_index=int(pick(found.alignment_index)),
        alignment_orbit=ORBITS[solution_type][int(pick(found.equations.orbit))],
        alignment_wait=int(pick(found.equations.waited)),
        alignment_error=pick(found.alignment_error),
    )
