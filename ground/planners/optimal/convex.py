"""The global optimum of a linearised rendezvous, and its certificate.

The dual problem asks for the primer with the greatest floor that never exceeds 1. It is solved as a cone
program on a few trial times; wherever the answer peaks above 1, that time joins the trials. The multipliers of
the trial times are the burns.
"""

from typing import NamedTuple

import clarabel
import numpy as np
from scipy import sparse

from ground.arrays import Array
from ground.planners.optimal.peaks import find_peaks
from ground.planners.optimal.problem import LinearProblem
from ground.planners.optimal.reference import Impulses

_FIRST_TRIALS = 24
_NEW_TRIALS = 16
_MOST_ROUNDS = 80
_GOLDEN = (np.sqrt(5) - 1) / 2


class Solution(NamedTuple):
    """`impulses` meet the problem, no burns that meet it cost under `bound`, and `weights` give the proof.

    The primer of `weights` never exceeds 1. The impulses are spread over all trial times; see `fewest`.
    """

    impulses: Impulses
    bound: float
    weights: Array


def solve(problem: LinearProblem, tolerance: float = 3e-8) -> Solution:
    """Solve `problem` until the bound is within `tolerance` of the cost, as a fraction."""
    # Golden-ratio spacing cannot fall in step with the orbit, which would leave some primer unconstrained.
    spread = np.append(np.arange(_FIRST_TRIALS) * _GOLDEN % 1, 1) * (len(problem.grid.times) - 1)
    first = np.unique(spread.round().astype(int))
    times, matrices = problem.grid.times[first], problem.grid.values[first]
    scale = float(np.linalg.norm(problem.wanted))
    bound, proof = 0.0, np.zeros(6)
    if scale == 0:
        return Solution(Impulses(times[:0], np.zeros((0, 3))), bound, proof)

    for _ in range(_MOST_ROUNDS):
        weights, dv = _cone_program(matrices[:, :3], problem.wanted / scale)
        impulses = Impulses(times, dv * scale)
        peaks = find_peaks(problem, weights)
        floor = float(problem.wanted @ weights) / peaks.ceiling
        if floor > bound:
            bound, proof = floor, weights / peaks.ceiling
        new = np.setdiff1d(peaks.times[:_NEW_TRIALS], times)
        if impulses.cost <= bound * (1 + tolerance) or not len(new):
            break
        times, matrices = np.append(times, new), np.vstack([matrices, problem.matrices(new)])
    return Solution(impulses.in_order(), bound, proof)


def _cone_program(primers: Array, wanted: Array) -> tuple[Array, Array]:
    """Maximise wanted·weights with |primers[i] @ weights| ≤ 1; return the weights and the multipliers."""
    count = len(primers)
    rows = np.concatenate([np.zeros((count, 1, 6)), primers], axis=1).reshape(-1, 6)
    weights, multipliers, _ = minimise_in_cones(-wanted, rows, np.tile([1.0, 0, 0, 0], count), burns=count)
    return weights, multipliers.reshape(count, 4)[:, 1:]


def minimise_in_cones(
    cost: Array, rows: Array, limits: Array, *, burns: int, equal: int = 0
) -> tuple[Array, Array, bool]:
    """Minimise cost·x; return x, the multipliers, and whether the program could be solved.

    Of `limits − rows @ x`, the first `equal` entries are zero, the last lie four at a time in `burns`
    second-order cones, and any between are not negative.
    """
    cones = [clarabel.ZeroConeT(equal), clarabel.NonnegativeConeT(len(rows) - equal - 4 * burns)]
    cones += [clarabel.SecondOrderConeT(4)] * burns
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.equilibrate_enable = False  # the problem's basis has done it better
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-10
    no_squares = sparse.csc_matrix((len(cost), len(cost)))
    answer = clarabel.DefaultSolver(no_squares, cost, sparse.csc_matrix(rows), limits, cones, settings).solve()
    solved = answer.status in (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved)
    return np.array(answer.x), np.array(answer.z), solved
