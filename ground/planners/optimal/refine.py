"""From the linear answer to a plan that meets Lawden's conditions in two-body or J2 dynamics.

Descent moves the burns it is given. The convex problem, linearised about the result, then either certifies
it or shows where further burns would pay; those are mixed in, and descent goes on.
"""

import math
from contextlib import suppress

import numpy as np

from ground.errors import SoftdockError
from ground.orbits.frames import local_axes
from ground.planners.optimal.convex import solve
from ground.planners.optimal.descent import descend
from ground.planners.optimal.fewest import MOST_IMPULSES, at_most_six, fewest, merged
from ground.planners.optimal.problem import LinearProblem
from ground.planners.optimal.reference import NO_IMPULSES, Impulses, Reference
from ground.planners.optimal.transfer import LONGITUDE, MEAN_MOTION, Transfer

CERTIFIED = 1e-6  # the gap between cost and bound, as a fraction, at which a plan counts as optimal
DUST = 1e-5  # a burn below this share of the cost is one that descent was removing
_MOST_ROUNDS = 6
_MOST_LAPS = 24
_ROUGH = 1e-3
_RIVAL = 1.3  # the other way round is tried if its linear cost is within this factor


def first_guesses(transfer: Transfer) -> list[Impulses]:
    """Return linear answers for the likeliest numbers of laps that the chaser gains on the target."""
    miss = transfer.miss(transfer.fly(NO_IMPULSES, np.array([transfer.duration])).states[0])[0]
    # Matching the aim's period halfway through would leave this many laps to make up.
    laps = (miss[LONGITUDE] - miss[MEAN_MOTION] * transfer.duration / 2) / (2 * np.pi)
    tried: dict[int, tuple[Impulses, Reference]] = {}
    wanted = [math.floor(laps), math.floor(laps) + 1]
    # Under J2 a lap more or less also turns the node. The linear cost is convex in the laps, so walk down it.
    while wanted and len(tried) < _MOST_LAPS:
        for whole in wanted:
            problem = transfer.linearised(miss=miss - 2 * np.pi * whole * np.eye(6)[LONGITUDE])
            tried[whole] = _rough_answer(problem), problem.reference
        best = min(tried, key=lambda whole: tried[whole][0].cost)
        wanted = [whole for whole in (best - 1, best + 1) if whole not in tried and transfer.gravity.j2]
    answers = sorted(tried.values(), key=lambda answer: answer[0].cost)[:2]
    rivals = [answer for answer in answers if answer[0].cost <= _RIVAL * answers[0][0].cost]
    return [_carried_over(transfer, *answer) for answer in rivals]


def refine(transfer: Transfer, guess: Impulses) -> Impulses | None:
    """Return the local optimum of at most six burns reached from `guess`, or None if nothing arrives."""
    best = None
    for _ in range(_MOST_ROUNDS):
        try:
            found = _settled(transfer, guess)
        except SoftdockError:
            found = None
        if found is None or (best is not None and found.cost > best.cost * (1 - CERTIFIED / 10)):
            break
        best = found
        problem = transfer.linearised(best)
        solution = solve(problem, CERTIFIED / 10)
        if best.cost <= solution.bound * (1 + CERTIFIED):
            return _simplest(transfer, best, fewest(problem, solution))
        advice = merged(problem, at_most_six(problem, solution.impulses), DUST)
        mixture = Impulses(best.times, 0.9 * best.dv).joined(Impulses(advice.times, 0.1 * advice.dv))
        guess = merged(problem, mixture, 0)
    return best


def _settled(transfer: Transfer, guess: Impulses) -> Impulses | None:
    """Descend, and again without the burns that vanish, coincide or exceed six."""
    if len(guess.times) == 1:  # too few unknowns to arrive with: offer a small burn at each end
        guess = guess.joined(Impulses(np.array([0, transfer.duration]), np.tile(1e-3 * guess.dv, (2, 1))))
    found = descend(transfer, guess)
    while found is not None:
        problem = transfer.linearised(found)
        fewer = at_most_six(problem, merged(problem, found, DUST))
        if len(fewer.times) == len(found.times):
            break
        again = descend(transfer, fewer)
        if len(found.times) <= MOST_IMPULSES and (again is None or again.cost > found.cost * (1 + CERTIFIED)):
            break
        found = again
    return found


def _simplest(transfer: Transfer, best: Impulses, simpler: Impulses) -> Impulses:
    """Return `best`, unless `simpler`, its equal to first order, leads to fewer burns that are as good."""
    if len(simpler.times) < len(best.times):
        with suppress(SoftdockError):
            found = _settled(transfer, simpler)
            if found is not None and len(found.times) < len(best.times):
                bound = solve(transfer.linearised(found)).bound
                if found.cost <= min(best.cost, bound) * (1 + CERTIFIED):
                    return found
    return best


def _rough_answer(problem: LinearProblem) -> Impulses:
    return merged(problem, at_most_six(problem, solve(problem, _ROUGH).impulses), _ROUGH)


def _carried_over(transfer: Transfer, impulses: Impulses, reference: Reference) -> Impulses:
    """Return burns planned along `reference`, each turned to keep its bearing on the path they really make."""
    axes = local_axes(reference.at(impulses.times)[0])
    carried = NO_IMPULSES
    for index, local in enumerate(axes @ impulses.dv[..., None]):
        time = impulses.times[index : index + 1]
        state = transfer.reference(carried).at(time)[0]
        carried = carried.joined(Impulses(time, local.T @ local_axes(state[0])))
    return carried
