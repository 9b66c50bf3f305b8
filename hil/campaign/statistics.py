"""Percentiles, and confidence bounds on a share."""

import numpy as np
from scipy.special import betaincinv

from ground.arrays import Array

CONFIDENCE = 0.95
PERCENTILES = {"min": 0, "p1": 1, "p10": 10, "p50": 50, "p90": 90, "p99": 99, "max": 100}


def spread(values: Array) -> dict[str, float] | None:
    """Return the mean and the percentiles of the values that are not NaN, or None if there are none."""
    known = values[~np.isnan(values)]
    if not known.size:
        return None
    found = np.percentile(known, list(PERCENTILES.values())).tolist()
    return {"mean": float(known.mean()), **dict(zip(PERCENTILES, found, strict=True))}


def share_bounds(count: int, runs: int) -> tuple[float, float]:
    """Return Clopper and Pearson's exact two-sided interval for the chance of what happened `count` times."""
    tail = (1 - CONFIDENCE) / 2
    low = betaincinv(count, runs - count + 1, tail) if count else 0.0
    high = betaincinv(count + 1, runs - count, 1 - tail) if count < runs else 1.0
    return float(low), float(high)
