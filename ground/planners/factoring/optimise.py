"""The report's two optimisations (figure 4): the cheapest geometry, and the cheapest total after factoring.

The total jumps wherever the best revolutions change, so the minimiser is differential evolution, which needs
no derivatives and prices a whole population in one batch. Its seed is fixed: a plan is repeatable.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from ground.arrays import Array
from ground.errors import InputError, NoSolutionError
from ground.planners.factoring.geometry import Geometry
from ground.planners.factoring.search import Choices, all_choices, batch_costs
from ground.planners.factoring.timetable import Constraints

Objective = Literal["total", "geometry"]
Cost = Callable[[Array], Array]

# The share of the alignment tolerance that is left unused, for the error of the estimate and of the flight.
RESERVE = 0.01

_SEED = 422
_SCATTER = 12_000
_THINNING = 10
_SECTORS = 6
_MOST_VALLEYS = 3
_POPULATION = 60
_SHORTLIST = 8
_NEARLY_FREE = 1.1


@dataclass(frozen=True)
class Family:
    """Two-burn geometries with free variables, of which the first is the angle coasted to the first burn.

    `build` takes rows of variables, `scatter` draws such rows at random, and `reach` bounds their sizes.
    """

    build: Callable[[Array], Geometry]
    scatter: Callable[[np.random.Generator, int], Array]
    reach: Array


def cheapest_geometry(
    family: Family, constraints: Constraints, lowest_radius: float | None, objective: Objective
) -> Geometry:
    """Return the member of `family` that is cheapest by `objective`, above `lowest_radius` (m)."""
    if objective not in ("total", "geometry"):
        raise InputError(f'optimise must be "total" or "geometry"; found {objective!r}.')
    if (tolerance := constraints.alignment_tolerance) is not None:
        constraints = replace(constraints, alignment_tolerance=(1 - RESERVE) * tolerance)
    search = _Search(family, constraints, lowest_radius, np.random.default_rng(_SEED))
    with np.errstate(all="ignore"):
        valleys = search.valleys()
        best, least = valleys[0][0], math.inf
        for valley in valleys[:_MOST_VALLEYS]:
            # Factoring never saves fuel, so a valley whose floor is dearer than the best total is skipped.
            if search.plain_cost(valley[:1])[0] >= least * (1 - 1e-3):
                break
            variables, cost = search.least_total(valley) if objective == "total" else search.floor(valley)
            if cost < least:
                best, least = variables, cost
        if least == math.inf:
            # On one orbit the valleys hold only burns too slight to be factored into a wide phasing ellipse.
            variables, cost = search.least_total(search.pool()[::_THINNING])
            best = variables if cost < least else best
        return family.build(best)


@dataclass(frozen=True)
class _Search:
    family: Family
    constraints: Constraints
    lowest_radius: float | None
    random: np.random.Generator

    def pool(self) -> Array:
        """Return rows of variables drawn over the whole family, the cheapest two burns first."""
        return _cheapest(self.plain_cost, self.family.scatter(self.random, _SCATTER), _SCATTER)

    def valleys(self) -> list[Array]:
        """Return rows of variables in each valley of the two-burn cost, the cheapest first in both senses.

        The first burn is tried in every sector of the initial orbit, lest one broad valley hide a deeper one.
        """
        pool = self.pool()
        if not len(pool):
            limit = "" if self.lowest_radius is None else " that stays above min_altitude"
            raise NoSolutionError(f"No elliptic two-burn transfer{limit} joins the initial and final orbits.")
        sector = pool[:, 0] % math.tau // (math.tau / _SECTORS)
        starts = [pool[sector == number][: _SCATTER // 30] for number in np.unique(sector)]
        found = [(*self._evolve(self.plain_cost, rows, generations=45), rows) for rows in starts]
        valleys: list[Array] = []
        for bottom, _, rows in sorted(found, key=lambda each: each[1]):
            if all(math.cos(bottom[0] - valley[0, 0]) < 0.95 for valley in valleys):
                between = bottom + (rows - bottom) * self.random.uniform(0, 1, (len(rows), 1)) ** 2
                valleys.append(_cheapest(self.plain_cost, np.vstack([bottom, between, rows]), _SCATTER))
        return valleys

    def floor(self, valley: Array) -> tuple[Array, float]:
        """Return the variables of the cheapest geometry in `valley`, and its cost (m/s)."""
        return self._evolve(self.plain_cost, valley)

    def least_total(self, valley: Array) -> tuple[Array, float]:
        """Return the variables that are cheapest once factored, and that cost (m/s), infinite if none is."""
        choices = all_choices(self.family.build(valley[0]).problem(self.constraints, self.lowest_radius))
        best, least, floor = valley[0], math.inf, self.plain_cost(valley[:1])[0]
        # Each choice of revolutions has its own narrow minimum. While factoring is dear, try other starts.
        for starts in (valley, valley[1::3], valley[2::6]):
            if not choices or not len(starts) or least <= _NEARLY_FREE * floor:
                break
            scouts = np.clip(100_000 // sum(map(len, choices.values())), 2, 200)
            cost = partial(self._total_cost, self._shortlist(starts[:: 1 + len(starts) // scouts], choices))
            if len(rows := _cheapest(cost, starts, _POPULATION)):
                best, least = min((best, least), self._evolve(cost, rows), key=lambda found: found[1])
        return best, least

    def plain_cost(self, variables: Array) -> Array:
        geometry = self.family.build(variables)
        return self._screened(geometry, geometry.cost)

    def _total_cost(self, choices: Choices, variables: Array) -> Array:
        least: Array = np.concatenate(self._costs_by_choice(choices, variables)).min(axis=0)
        return least

    def _shortlist(self, scouts: Array, choices: Choices) -> Choices:
        """Return the choices of revolutions that do best on any of the geometries `scouts`."""
        costs = self._costs_by_choice(choices, scouts)
        order = [np.argsort(cost.min(axis=1), kind="stable")[:_SHORTLIST] for cost in costs]
        return {name: rows[best] for (name, rows), best in zip(choices.items(), order, strict=True)}

    def _costs_by_choice(self, choices: Choices, variables: Array) -> list[Array]:
        geometry = self.family.build(variables)
        problem = geometry.problem(self.constraints, self.lowest_radius)
        return [self._screened(geometry, batch_costs(problem, name, rows)) for name, rows in choices.items()]

    def _screened(self, geometry: Geometry, cost: Array) -> Array:
        high_enough = geometry.orbits[1].periapsis >= (self.lowest_radius or 0)
        return np.where(high_enough & np.isfinite(cost), cost, np.inf)

    def _evolve(self, cost: Cost, rows: Array, generations: int = 150) -> tuple[Array, float]:
        """Return the cheapest variables bred from the first of `rows`, and their cost."""
        from scipy.optimize import differential_evolution

        reach = self.family.reach
        result = differential_evolution(
            lambda columns: cost(columns.T),
            np.column_stack([-reach, reach]),
            strategy="randtobest1bin",
            init=np.resize(rows, (_POPULATION, len(reach))),
            maxiter=generations,
            tol=1e-5,
            mutation=(0.5, 1.0),
            recombination=0.95,
            seed=self.random,
            polish=False,
            vectorized=True,
            updating="deferred",
        )
        return np.asarray(result.x), float(result.fun)


def _cheapest(cost: Cost, rows: Array, count: int) -> Array:
    """Return up to `count` of the rows that have a finite cost, the cheapest first."""
    costs = cost(rows)
    order = np.argsort(costs, kind="stable")[:count]
    return rows[order[np.isfinite(costs[order])]]
