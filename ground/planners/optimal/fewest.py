"""From a cone program's answer, smeared over many trial times, to a few clean burns of the same cost."""

from collections.abc import Iterator

import numpy as np

from ground.arrays import Array
from ground.planners.optimal.convex import Solution
from ground.planners.optimal.problem import GRID_STEP, LinearProblem, effects
from ground.planners.optimal.reference import Impulses

MOST_IMPULSES = 6
_SAME_COST = 2e-7  # a plan with fewer burns is preferred if it costs no more than this fraction extra
_ARRIVED = 3e-9  # the miss that counts as none, as a fraction of the cost
_SAME_TIME = 0.02  # in pace × time
_NEWTON_STEPS = 20


def fewest(problem: LinearProblem, solution: Solution) -> Impulses:
    """Return at most six burns that cost what the solution does, dropping burns for as long as that holds."""
    best = _trimmed(problem, at_most_six(problem, solution.impulses))
    affordable = max(best.cost, solution.bound * (1 + _SAME_COST))
    trials = _simpler(problem, best, itself=True)
    while (trial := next(trials, None)) is not None:
        trial = _trimmed(problem, _meet_primer(problem, trial, solution.weights))
        if trial.cost <= affordable and np.linalg.norm(problem.miss(trial)) <= _ARRIVED * trial.cost:
            best, trials = trial, _simpler(problem, trial, itself=False)
    return best


def at_most_six(problem: LinearProblem, impulses: Impulses) -> Impulses:
    """Return six or fewer of the burns, resized to the same effect at no greater cost (Neustadt; Potter).

    Seven effects in six dimensions are dependent, so some mix of them does nothing. Take away that mix, in the
    sense that saves fuel, until one burn vanishes. This is what makes a constant primer harmless.
    """
    impulses = impulses.only(impulses.sizes > 0)
    sizes = impulses.sizes
    directions = impulses.dv / sizes[:, None]
    unit_effects = effects(problem.matrices(impulses.times), directions)
    kept: list[int] = []
    for index in np.argsort(-sizes):
        kept.append(int(index))
        if len(kept) > MOST_IMPULSES:
            mix = np.linalg.svd(unit_effects[kept].T)[2][-1]
            mix *= np.copysign(1, mix.sum())
            shares = mix / np.maximum(sizes[kept], np.finfo(float).eps * sizes.max())
            sizes[kept] = np.maximum(sizes[kept] - mix / shares.max(), 0)
            del kept[shares.argmax()]
    return Impulses(impulses.times, directions * sizes[:, None]).only(kept).in_order()


def merged(problem: LinearProblem, impulses: Impulses, dust: float, within: float = _SAME_TIME) -> Impulses:
    """Return the burns with those `within` a pace × time made one, less any under `dust` of the total."""
    impulses = impulses.only(impulses.sizes > 0).in_order()
    apart = np.diff(impulses.times) * problem.paces(impulses.times[1:])
    limit = within * min(1.0, problem.duration * problem.grid.paces.min())
    firsts = np.flatnonzero(np.append(True, apart > limit))
    sizes = impulses.sizes
    times = np.add.reduceat(impulses.times * sizes, firsts) / np.add.reduceat(sizes, firsts)
    whole = Impulses(snapped(times, problem.duration), np.add.reduceat(impulses.dv, firsts))
    return whole.only(whole.sizes > dust * whole.cost)


def snapped(times: Array, duration: float) -> Array:
    """Return the times, with any at or beyond an end of the transfer, to rounding, exactly there."""
    margin = 1e-11 * duration
    return np.where(times < margin, 0.0, np.where(times > duration - margin, duration, times))


def _simpler(problem: LinearProblem, impulses: Impulses, *, itself: bool) -> Iterator[Impulses]:
    """Yield first guesses at a cleaner plan, the likeliest first."""
    tidy = merged(problem, impulses, dust=1e-6)
    if itself or len(tidy.times) < len(impulses.times):
        yield tidy
    # A primer that all but touches 1 elsewhere leaves specks there, which Newton's method cannot remove.
    if len((swept := merged(problem, impulses, dust=1e-3)).times) < len(tidy.times):
        yield swept
    if len(impulses.times) > 1:
        for index in np.argsort(impulses.sizes):
            yield impulses.only(np.arange(len(impulses.times)) != index)


def _trimmed(problem: LinearProblem, impulses: Impulses) -> Impulses:
    """Return the burns with the least change that removes what is left of the miss."""
    steering = problem.matrices(impulses.times)[:, :3].reshape(-1, 6).T
    trim = np.linalg.lstsq(steering, problem.miss(impulses), rcond=1e-5)[0]
    return Impulses(impulses.times, impulses.dv + trim.reshape(-1, 3))


def _meet_primer(problem: LinearProblem, guess: Impulses, weights: Array) -> Impulses:
    """Solve Lawden's conditions near `guess` by Newton's method; the caller judges what comes of it.

    The burns lie along the primer and meet the problem, |p| = 1 at each, and |p| is level at each that is not at
    an end. Steps are least-squares, so a primer or a plan that is not unique does no harm.
    """
    count, scale = len(guess.times), guess.cost
    times, sizes = guess.times, guess.sizes / scale
    for _ in range(_NEWTON_STEPS):
        states, matrices = problem.reference.at(times)
        paces = problem.paces(times)
        to_primer = matrices[:, :3] @ problem.basis
        to_rate = matrices[:, 3:] @ problem.basis / paces[:, None, None]  # time is counted in 1/pace
        primer, rate = to_primer @ weights, to_rate @ weights
        impulses = Impulses(times, scale * sizes[:, None] * primer)

        radius = np.linalg.norm(states[:, :3], axis=-1)
        stretch = 3 * (np.vecdot(primer, states[:, :3]) / radius) ** 2 - np.vecdot(primer, primer)
        bend = np.vecdot(rate, rate) + stretch * problem.reference.gravity.body.mu / radius**3 / paces**2
        slope = np.vecdot(primer, rate)
        effect = effects(to_primer, primer)
        turn = effects(to_primer, rate) + effects(to_rate, primer)
        free = (times > 0) & (times < problem.duration)

        residual = np.concatenate(
            [sizes @ effect - problem.wanted / scale, (np.vecdot(primer, primer) - 1) / 2, slope * free]
        )
        if not 1e-13 < np.abs(residual).max() < 1e3:
            break
        blank = np.zeros((count, count))
        jacobian = np.block(
            [
                [np.einsum("n,nij,nik->jk", sizes, to_primer, to_primer), effect.T, turn.T * sizes * free],
                [effect, blank, np.diag(slope * free)],
                [turn * free[:, None], blank, np.diag(bend * free)],
            ]
        )
        step = np.linalg.lstsq(jacobian, -residual, rcond=1e-9)[0]
        if np.abs(step).max() < 1e-12:
            break
        step *= GRID_STEP / max(GRID_STEP, np.abs(step[6 + count :]).max())
        weights, sizes = weights + step[:6], sizes + step[6 : 6 + count]
        times = snapped(times + step[6 + count :] / paces, problem.duration)
    return impulses.in_order()
