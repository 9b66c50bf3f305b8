"""Solve the timing equations for the shares, and price every answer.

Arrays here have three axes: the candidate (a choice of opportunities), the revolutions, and the geometry.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ground.arrays import Array
from ground.planners.factoring.equations import Counts, Equations, timing_equations
from ground.planners.factoring.timetable import Constraints, Timetable, Values, burn_of, factored_orbits
from ground.planners.factoring.velocity import velocity_shares
from ground.scenario.factoring import SolutionType

# Seconds by which a time may pass its bound, since the cheapest solutions lie on it.
SLACK = 1e-6

# A larger share only magnifies the rounding in a burn that hardly changes the period.
LARGEST_SHARE = 1e4

Clearance = Callable[[int, Array], Array]
"""Takes a burn (0 or 1) and shares of its velocity; returns each orbit's height (m) above the floor."""


@dataclass(frozen=True)
class Problem:
    """A timetable, or a batch of them, with everything that limits its factoring."""

    timetable: Timetable
    constraints: Constraints
    clearance: Clearance | None = None


@dataclass(frozen=True)
class Candidates:
    """Solutions of one type. `cost` (m/s) is infinite where a constraint is broken."""

    equations: Equations
    cost: Array
    period_shares: list[Array]
    velocity_shares: list[Array]
    rendezvous_index: Array
    alignment_index: Array
    alignment_error: Array


def candidates(problem: Problem, solution_type: SolutionType, revolutions: Counts, width: int) -> Candidates:
    """Return the solutions for the `width` opportunities of each kind that lie nearest to free factoring."""
    timetable, constraints = problem.timetable, problem.constraints
    orbits = factored_orbits(solution_type)
    with np.errstate(all="ignore"):
        equations = timing_equations(timetable, solution_type, revolutions, constraints.passages_before)
        last = _last_rendezvous(problem)
        first, every = timetable.rendezvous_first, timetable.rendezvous_every
        index = _window((_at(equations.arrival, 0.5, 0.5) - first) / every, last, width)
        needed = first + index * every - equations.arrival[0]
        if len(orbits) == 1:
            shares = [needed / equations.arrival[1]]
        else:
            shares = _two_shares(problem, solution_type, equations, needed, width)
            index = np.tile(index, (len(shares[0]) // len(index), 1, 1))

        burns = [burn_of(solution_type, orbit) for orbit in orbits]
        cost, parts = _price(problem, burns, shares)
        allowed = np.isfinite(cost) & (last >= 0)
        alignment_index = error = np.zeros(cost.shape)
        if constraints.alignment_tolerance is not None and timetable.alignment_every is not None:
            passage = _at(equations.passage, *shares)
            alignment_index = _window(passage / timetable.alignment_every, _last_alignment(problem), 1)
            error = alignment_index * timetable.alignment_every - passage
            allowed &= np.abs(error) <= constraints.alignment_tolerance + SLACK
    return Candidates(equations, np.where(allowed, cost, np.inf), shares, parts, index, alignment_index, error)


def _two_shares(
    problem: Problem, solution_type: SolutionType, equations: Equations, needed: Array, width: int
) -> list[Array]:
    """Return candidate pairs of shares, in blocks that each run over the rendezvous opportunities.

    Where the two equations are independent, the alignment error is set to either bound and to zero (eq. 23).
    Elsewhere the cost is least at a corner, where one burn vanishes.
    """
    _, first, second = equations.arrival
    zero = np.zeros(needed.shape)
    pairs = [(zero, needed / second), ((needed - second) / first, zero + 1)]
    if solution_type == "bisect-bisect":
        pairs += [(zero + 1, (needed - first) / second), (needed / first, zero)]
    else:
        pairs += [(needed / (first + second), needed / (first + second))]

    tolerance, every = problem.constraints.alignment_tolerance, problem.timetable.alignment_every
    if tolerance is not None and every is not None:
        constant, on_first, on_second = equations.passage
        determinant = first * on_second - second * on_first
        independent = np.abs(determinant) > 1e-9 * np.abs(first * second)
        corners = [(np.where(independent, np.nan, one), other) for one, other in pairs]
        index = _window(_at(equations.passage, 0.5, 0.5) / every, _last_alignment(problem), width)
        errors = tolerance * np.array([0.0, 1.0, -1.0])[:, None, None, None, None]
        wanted = np.where(independent, index[:, None] * every - errors - constant, np.nan)
        solved = (needed * on_second - second * wanted, first * wanted - needed * on_first)
        one, other = ((part / determinant).reshape(-1, *needed.shape[1:]) for part in solved)
        pairs = [(one, other)] + ([] if independent.all() else corners)
    return [np.concatenate(column) for column in zip(*pairs, strict=True)]


def _price(problem: Problem, burns: list[int], period_shares: list[Array]) -> tuple[Array, list[Array]]:
    """Return the sum of the impulses (eqs. 9, 21, 38), NaN if ruled out, and the velocity shares."""
    timetable = problem.timetable
    cost, shares = np.zeros(period_shares[0].shape), []
    applied: list[Values] = [0.0, 0.0]
    for burn, period_share in zip(burns, period_shares, strict=True):
        before, after, size = timetable.legs[burn], timetable.legs[burn + 1], timetable.burns[burn]
        share = velocity_shares(period_share, before.period, after.period, size, timetable.mu)
        cost += np.where(np.abs(period_share) <= LARGEST_SHARE, np.abs(share - applied[burn]) * size, np.nan)
        if problem.clearance is not None:
            cost[problem.clearance(burn, share) < 0] = np.nan
        applied[burn] = share
        shares.append(share)
    for done, size in zip(applied, timetable.burns, strict=True):
        cost += np.abs(1 - done) * size
    return cost, shares


def _at(form: Array, first: Values, second: Values = 0.0) -> Array:
    value: Array = form[0] + form[1] * first + form[2] * second
    return value


def _window(centre: Array, last: Values, width: int) -> Array:
    """Return `width` successive indices about `centre`, on the first axis, kept from 0 to `last`."""
    start = np.maximum(np.minimum(np.round(centre - (width - 1) / 2), last + 1 - width), 0)
    indices: Array = np.minimum(start + np.arange(min(width, np.nanmax(last, initial=0) + 1))[:, None, None], last)
    return indices


def _last_alignment(problem: Problem) -> float:
    last = problem.constraints.last_alignment_index
    return np.inf if last is None else float(last)


def _last_rendezvous(problem: Problem) -> Values:
    timetable, constraints = problem.timetable, problem.constraints
    last: Values = np.inf if constraints.last_rendezvous_index is None else constraints.last_rendezvous_index * 1.0
    if constraints.duration is not None:
        spare = constraints.duration + SLACK - timetable.rendezvous_first
        last = np.minimum(last, np.floor(spare / timetable.rendezvous_every))
    return last
