"""Batch Lambert and batch Kepler against pykep called from Python: speed ratios and agreement.

    pip install -e ".[peers]"
    python benchmarks/kernels.py

Both sides get the same seeded problems, and each rate is the best of several turns taken in alternation.
pykep is timed at its most favourable: its inputs are ready-made lists and its results are not read.
softdock's time includes checking the arrays and allocating the results.
One-core rates are by CPU time; the all-core rate is by the wall clock, so it needs a quiet machine.
Exits with status 1 if the two disagree.
"""

import os
import sys
import time
import types
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ground.arrays import Array
from ground.kernels.batches import LANES
from ground.orbits import EARTH, kepler_transition, lambert_batch, lambert_sets

ROWS = 200_000
PEER_ROWS = 20_000
TURNS = 9
AGREEMENT = 1e-10
MU = EARTH.mu
NORTH = (0.0, 0.0, 1.0)


@dataclass(frozen=True)
class Contest:
    """`ours(threads=...)` solves ROWS problems; `theirs(*arguments[k])` solves one of the first PEER_ROWS."""

    name: str
    ours: Callable[..., Any]
    theirs: Callable[..., Any]
    arguments: list[tuple[Any, ...]]
    disagreement: Callable[[Any, list[Any]], float]


def import_pykep() -> Any:
    # pykep 3.0.1 cannot import its own gym, which is not needed here.
    sys.modules["pykep.trajopt.gym"] = types.ModuleType("pykep.trajopt.gym")
    try:
        import pykep
    except ImportError:
        sys.exit('This benchmark needs pykep: pip install -e ".[peers]"')
    return pykep


def directions(random: np.random.Generator) -> Array:
    vectors = random.normal(size=(ROWS, 3))
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))


def positions(random: np.random.Generator) -> Array:
    return directions(random) * random.uniform(6.7e6, 1.4e7, (ROWS, 1))


def relative_error(ours: Array, theirs: Array) -> float:
    """Return the worst error of any row, against that row's size."""
    error, size = (np.linalg.norm(np.reshape(x, (len(ours), -1)), axis=1) for x in (ours - theirs, theirs))
    return float((error / size).max())


def lambert_disagreement(ours: tuple[Array, Array, np.typing.NDArray[np.bool_]], theirs: list[Any]) -> float:
    """Compare every arc. It is infinite if the two differ on how many there are."""
    solved = ours[2][:PEER_ROWS].reshape(PEER_ROWS, -1)
    if solved.sum(axis=1).tolist() != [len(problem.v0) for problem in theirs]:
        return np.inf
    starts, ends = (v[:PEER_ROWS].reshape(PEER_ROWS, -1, 3)[solved] for v in ours[:2])
    return max(
        relative_error(starts, np.concatenate([problem.v0 for problem in theirs])),
        relative_error(ends, np.concatenate([problem.v1 for problem in theirs])),
    )


def kepler_disagreement(ours: tuple[Array, Array], theirs: list[Any]) -> float:
    """Compare position, velocity and each 3×3 block of the matrix, since their units differ."""
    states, matrices = np.array([np.ravel(end) for end, _ in theirs]), np.array([m for _, m in theirs])
    halves = slice(0, 3), slice(3, 6)
    errors = [relative_error(ours[0][:PEER_ROWS, i], states[:, i]) for i in halves]
    errors += [relative_error(ours[1][:PEER_ROWS, i, j], matrices[:, i, j]) for i in halves for j in halves]
    return max(errors)


def lambert_contest(pykep: Any, name: str, revolutions: int, hours: tuple[float, float]) -> Contest:
    random = np.random.default_rng(revolutions)
    starts, ends, times = positions(random), positions(random), 3600 * random.uniform(*hours, ROWS)
    solver = partial(lambert_sets, max_revolutions=revolutions) if revolutions else partial(lambert_batch)
    rows = zip(*(column[:PEER_ROWS].tolist() for column in (starts, ends, times)), strict=True)
    arguments = [(*row, MU, False, revolutions) for row in rows]
    ours = partial(solver, starts, ends, times, MU, normal=NORTH)
    return Contest(name, ours, pykep.lambert_problem, arguments, lambert_disagreement)


def kepler_contest(pykep: Any) -> Contest:
    """Ellipses of eccentricity up to about 0.8, for up to six hours."""
    random = np.random.default_rng(1)
    starts, times = positions(random), random.uniform(600, 6 * 3600, ROWS)
    radii = np.linalg.norm(starts, axis=1, keepdims=True)
    forward = np.cross(starts, directions(random))
    forward /= np.linalg.norm(forward, axis=1, keepdims=True)
    along, outward = random.uniform(0.8, 1.3, (ROWS, 1)), random.uniform(-0.3, 0.3, (ROWS, 1))
    states = np.hstack([starts, np.sqrt(MU / radii) * (along * forward + outward * starts / radii)])
    rows = zip(states[:PEER_ROWS].reshape(-1, 2, 3).tolist(), times[:PEER_ROWS].tolist(), strict=True)
    arguments = [(*row, MU, True) for row in rows]
    ours = partial(kepler_transition, states, times, MU)
    return Contest("Kepler with matrix", ours, pykep.propagate_lagrangian, arguments, kepler_disagreement)


def best_rates(contest: Contest) -> list[float]:
    """Return problems a second: pykep's, ours on one core, and ours on all."""

    def peer(solve: Callable[..., Any] = contest.theirs) -> None:
        for arguments in contest.arguments:
            solve(*arguments)

    runs: list[Callable[[], Any]] = [peer, partial(contest.ours, threads=1), contest.ours]
    rates = [0.0, 0.0, 0.0]
    for _ in range(TURNS):
        for k, rows in enumerate((PEER_ROWS, ROWS, ROWS)):
            clock = time.perf_counter if k == 2 else time.thread_time
            began = clock()
            runs[k]()
            rates[k] = max(rates[k], rows / (clock() - began))
    return rates


def main() -> int:
    pykep = import_pykep()
    print(f"pykep {pykep.__version__}; {os.cpu_count()} cores, {LANES} lanes; batches of {ROWS:,}")
    print(f"{'problems a second':26}{'pykep':>9}{'one core':>12}{'ratio':>7}{'all cores':>12}{'ratio':>7}  differ by")
    agreed = True
    for contest in (
        lambert_contest(pykep, "Lambert, 0 revolutions", 0, (0.25, 4)),
        lambert_contest(pykep, "Lambert, 0 to 5, all 11", 5, (28, 48)),
        lambert_contest(pykep, "Lambert, 0 to 5, some", 5, (1, 16)),
        kepler_contest(pykep),
    ):
        error = contest.disagreement(contest.ours(), [contest.theirs(*row) for row in contest.arguments])
        agreed &= error <= AGREEMENT
        peer, *ours = best_rates(contest)
        columns = "".join(f"{rate:12,.0f}{rate / peer:7.1f}" for rate in ours)
        print(f"{contest.name:26}{peer:9,.0f}{columns}{error:11.1e}")
    return 0 if agreed else 1


if __name__ == "__main__":
    sys.exit(main())
