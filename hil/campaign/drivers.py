"""Which dispersions drive a result: the share of its variance that each one explains.

Fuel and miss grow with an error of either sign, so a correlation would find nothing. Each dispersion is fitted by
its variates, their sizes and their products. Dispersions are independent, so their shares add up; they estimate
Sobol's first-order indices. The strongest is taken out first, which lets weaker ones show in fewer runs.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
from scipy.special import fdtrc

from ground.arrays import Array
from ground.scenario.rigid import rigid_body
from ground.scenario.settings import Settings
from hil.plant.dispersions import draw

MOST_RUNS = 10_000  # more would cost memory, and change no share by a hundredth
_CHANCE = 1e-3  # a fit that luck would better more often than this is not reported
_MOST_FOR_PRODUCTS = 3  # variates in a dispersion
_RUNS_A_TERM = 3

# These two act through one vector, the miss they would cause, so much of their effect is joint.
_JOINT = ("initial position", "initial velocity")


def variates(seeds: Sequence[int], settings: Settings) -> dict[str, Array]:
    """Return each dispersion's standard normal variates, with a row for each seed."""
    body = rigid_body(settings)
    jets = 0 if body is None else len(body.jet_thrusts)
    found = {name: np.empty((len(seeds), values.size)) for name, values in draw(0, jets).items()}
    for row, seed in enumerate(seeds):
        for name, values in draw(seed, jets).items():
            found[name][row] = values.ravel()
    return found


def variance_shares(drawn: Mapping[str, Array], values: Array) -> dict[str, float]:
    """Return the share of each dispersion that stands out from chance, largest first. NaN values are left out."""
    known = ~np.isnan(values)
    if known.sum() < 2 or np.ptp(values[known]) == 0:
        return {}
    terms: dict[str, Callable[[], Array]] = {name: partial(_terms, each) for name, each in drawn.items()}
    terms[" with ".join(_JOINT)] = partial(_products, *(drawn[name] for name in _JOINT))
    left = values[known] - values[known].mean()
    total = float(left @ left)
    shares = {}
    for name in sorted(terms, key=lambda name: -_fit(terms[name]()[known], left)[0]):
        explained, chance, rest = _fit(terms[name]()[known], left)
        if chance < _CHANCE:
            shares[name], left = explained / total, rest
    return dict(sorted(shares.items(), key=lambda item: -item[1]))


def _terms(drawn: Array) -> Array:
    count = drawn.shape[1]
    if count > _MOST_FOR_PRODUCTS:
        return np.hstack([drawn, np.abs(drawn)])
    first, second = np.triu_indices(count)
    return np.hstack([drawn, np.abs(drawn), drawn[:, first] * drawn[:, second]])


def _products(first: Array, second: Array) -> Array:
    return (first[:, :, None] * second[:, None, :]).reshape(len(first), -1)


def _fit(terms: Array, values: Array) -> tuple[float, float, Array]:
    """Return the sum of squares explained beyond luck, the F test's chance of as much, and the residuals."""
    runs, count = terms.shape
    if runs < _RUNS_A_TERM * count + 2:
        return 0.0, 1.0, values
    terms -= terms.mean(axis=0)
    fitted = terms @ np.linalg.solve(terms.T @ terms, terms.T @ values)
    rest, freedom = values - fitted, runs - count - 1
    explained, noise = float(fitted @ fitted), max(float(rest @ rest) / freedom, 1e-300)
    return explained - count * noise, float(fdtrc(count, freedom, explained / count / noise)), rest
