"""The report's two optimisations (figure 4): the cheapest geometry, and the cheapest total after factoring.

The total jumps wherever the best revolutions change, so the minimiser is differential evolution, which needs
no derivatives and prices a whole population in one batch. Its seed is fixed: a plan is repeatable.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ground.arrays import Array
from ground.errors import InputError, NoSolutionError
from ground.planners.factoring.geometry import Geometry
from ground.planners.factoring.search import Choices, all_choices, batch_costs
from ground.planners.factoring.timetable import Constraints

Objective = Literal["total", "geometry"]

# The share of the alignment tolerance that the search leaves unused, for its own linear estimate and the flight.
RESERVE = 0.01

_SCATTER = 12_000
_POPULATION = 60
_SHORTLIST = 8
_GENERATIONS = 150


@dataclass(frozen=True)
class Family:
    """Two-burn geometries with free variables.

    `build` takes rows of variables, `scatter` draws such rows at random, and `reach` bounds their sizes.
    """

    build: Callable[[Array], Geometry]
    scatter: Callable[[np.random.Generator, int], Array]
    reach: Array


def cheapest_geometry(
    family: Family, constraints: Constraints, lowest_radius: float | None, objective: Objective
) -> Geometry:
    """Return the member of `family` that is cheapest by `objective`, its transfer above `lowest_radius` (m)."""
    if objective not in ("total", "geometry"):
        raise InputError(f'optimise must be "total" or "geometry"; found {objective!r}.')
    if constraints.alignment_tolerance is not None:
        constraints = replace(
            constraints, alignment_tolerance=(1 - RESERVE) * constraints.alignment_tolerance
        )
    random = np.random.default_rng(422)

    def screened(geometry: Geometry, cost: Array) -> Array:
        high_enough = geometry.orbits[1].periapsis >= (lowest_radius or 0)
        return np.where(high_enough & np.isfinite(cost), cost, np.inf)

    def plain_cost(variables: Array) -> Array:
        geometry = family.build(variables)
        return screened(geometry, geometry.cost)

    def costs_by_choice(variables: Array, choices: Choices) -> list[Array]:
        geometry = family.build(variables)
        problem = geometry.problem(constraints, lowest_radius)
        return [screened(geometry, batch_costs(problem, name, rows)) for name, rows in choices.items()]

    def shortlist(variables: Array, choices: Choices) -> Choices:
        costs = costs_by_choice(variables, choices)
        order = [np.argsort(cost.min(axis=1), kind="stable")[:_SHORTLIST] for cost in costs]
        return {name: rows[best] for (name, rows), best in zip(choices.items(), order, strict=True)}

    def total_cost(choices: Choices) -> Callable[[Array], Array]:
        return lambda variables: np.concatenate(costs_by_choice(variables, choices)).min(axis=0)

    with np.errstate(all="ignore"):
        pool = _cheapest(plain_cost, family.scatter(random, _SCATTER), _SCATTER // 8)
        if not len(pool):
            limit = "" if lowest_radius is None else " that stays above min_altitude"
            raise NoSolutionError(f"No elliptic two-burn transfer{limit} joins the initial and final orbits.")
        best = _evolve(plain_cost, pool, family.reach, random)
        choices = all_choices(family.build(best).problem(constraints, lowest_radius))
        if objective == "total" and choices:
            # Points between the cheapest geometry and the rest trace the valley in which the total is least.
            between = best + (pool - best) * random.uniform(0, 1, (len(pool), 1)) ** 2
            pool = np.concatenate([best[None], _cheapest(plain_cost, between, len(pool) // 2), pool])
            scouts = max(2, min(300, 200_000 // sum(map(len, choices.values()))))
            cost = total_cost(shortlist(pool[:: len(pool) // scouts], choices))
            if len(pool := _cheapest(cost, pool, _POPULATION)):
                best = _evolve(cost, pool, family.reach, random)
        return family.build(best)


def _cheapest(cost: Callable[[Array], Array], rows: Array, count: int) -> Array:
    """Return up to `count` of the rows that have a finite cost, the cheapest first."""
    costs = cost(rows)
    order = np.argsort(costs, kind="stable")[:count]
    return rows[order[np.isfinite(costs[order])]]


def _evolve(cost: Callable[[Array], Array], rows: Array, reach: Array, random: np.random.Generator) -> Array:
    """Return the cheapest variables found from a population of the first `rows`."""
    from scipy.optimize import differential_evolution

    result = differential_evolution(
        lambda columns: cost(columns.T),
        np.column_stack([-reach, reach]),
        strategy="randtobest1bin",
        init=np.resize(rows, (_POPULATION, len(reach))),
        maxiter=_GENERATIONS,
        tol=1e-5,
        mutation=(0.5, 1.0),
        recombination=0.95,
        seed=random,
        polish=False,
        vectorized=True,
        updating="deferred",
    )
    return np.asarray(result.x)
