"""The primer's greatest magnitude over continuous time, with a proven ceiling.

Between two samples, f = |p|² lies within h⁴/384 × max|f⁗| of the cubic that matches its values and slopes.
With k the pace and S = max(|p|, |p′|/k), the gravity gradient and its first two time derivatives are at most
k², 3k³ and 13.5k⁴, which gives |f⁗| ≤ 79 k⁴S². Within a grid step k⁴S² grows by at most 4.1 times from the
nearer end, so the cubic is off by less than 0.85 (kh)⁴S². Steps are cut finer until that no longer matters.
"""

from typing import NamedTuple

import numpy as np

from ground.arrays import Array
from ground.planners.optimal.problem import LinearProblem, Samples, subdivide

ERROR_FACTOR = 1.0  # 0.85 for a point mass; the rest covers oblateness
PRECISION = 2e-8  # of |p|², when the primer is about to pass as a certificate
_PIECES = 4


class Peaks(NamedTuple):
    """`ceiling` is proven never to be exceeded by |p|; `times` are its peaks above 1, highest first."""

    ceiling: float
    times: Array


def find_peaks(problem: LinearProblem, weights: Array) -> Peaks:
    """Bound the primer of `weights`: tightly if it stays near 1, and no finer than needed if it does not."""
    samples = problem.grid._replace(values=problem.grid.values @ weights)
    while True:
        heights, times, errors = _cubic_peaks(samples)
        excess = (heights - errors).max() - 1
        unsure = (heights + errors > 1) & (errors > max(PRECISION, 0.05 * excess))
        if not unsure.any():
            break
        cuts = subdivide(samples.times[:-1][unsure], samples.times[1:][unsure], _PIECES).ravel()
        places = np.repeat(np.flatnonzero(unsure) + 1, _PIECES - 1)
        added = problem.primer(weights, cuts)
        samples = Samples(*(np.insert(old, places, new, axis=0) for old, new in zip(samples, added, strict=True)))
    padded = np.pad(heights, 1)
    summits = np.flatnonzero((heights > 1) & (heights > padded[:-2]) & (heights >= padded[2:]))
    return Peaks(float(np.sqrt((heights + errors).max())), times[summits[np.argsort(-heights[summits])]])


def _cubic_peaks(samples: Samples) -> tuple[Array, Array, Array]:
    """Return, for each step, the greatest |p|² of its cubic, when that occurs, and how wrong it can be."""
    primer, rate = samples.values[:, :3], samples.values[:, 3:]
    square, slope = np.vecdot(primer, primer), 2 * np.vecdot(primer, rate)
    steps, rise = np.diff(samples.times), np.diff(square)

    linear, last_slope = slope[:-1] * steps, slope[1:] * steps
    quadratic, cubic = 3 * rise - 2 * linear - last_slope, linear + last_slope - 2 * rise
    root = np.sqrt(np.maximum(quadratic**2 - 3 * cubic * linear, 0))
    with np.errstate(divide="ignore", invalid="ignore"):
        summit = np.where(quadratic <= 0, linear / (root - quadratic), -(quadratic + root) / (3 * cubic))
    fractions = np.stack([np.zeros_like(steps), np.nan_to_num(summit).clip(0, 1), np.ones_like(steps)])
    heights = square[:-1] + fractions * (linear + fractions * (quadratic + fractions * cubic))
    best = np.take_along_axis(fractions, heights.argmax(axis=0)[None], axis=0)[0]

    paces = np.maximum(samples.paces[:-1], samples.paces[1:])
    size = np.maximum(square, np.vecdot(rate, rate) / samples.paces**2)
    errors = ERROR_FACTOR * (paces * steps) ** 4 * np.maximum(size[:-1], size[1:])
    return heights.max(axis=0), np.minimum(samples.times[:-1] + best * steps, samples.times[1:]), errors
