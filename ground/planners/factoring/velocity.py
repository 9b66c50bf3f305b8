"""Appendix B: how much of a burn gives a wanted share of its change of period."""

import numpy as np
from numpy.typing import ArrayLike

from ground.arrays import Array, finite, positive
from ground.errors import InputError, NoSolutionError
from ground.planners.factoring.timetable import Values


def velocity_factor(period_factor: ArrayLike, period_before: float, period_after: float, dv: float, mu: float) -> Array:
    """Return the share of a burn of `dv` (m/s) that makes `period_factor` of its change of period (s).

    Of the two shares that do so, the one that wastes less fuel is returned. `mu` is in m³/s². Raises
    NoSolutionError if no burn along this line gives the period.
    """
    wanted = finite(period_factor, "The period factor")
    for value, name in ((period_before, "A period"), (period_after, "A period"), (dv, "dv"), (mu, "mu")):
        positive(value, name)
    if period_before == period_after:
        raise InputError("A burn that leaves the period unchanged has no period factor.")
    with np.errstate(all="ignore"):
        share = velocity_shares(wanted, period_before, period_after, dv, mu)
    if np.isnan(share).any():
        raise NoSolutionError(f"No burn along this line gives the period factor {wanted[np.isnan(share)].flat[0]:g}.")
    return share


def velocity_shares(period_share: Array, before: Values, after: Values, dv: Values, mu: float) -> Array:
    """Return what `velocity_factor` does, unchecked, with NaN where there is no answer.

    By the energy equation a share s of the burn adds 2 s V·ΔV + s² ΔV² to the squared speed. The whole burn
    fixes V·ΔV, so the report's quadratic needs no vectors.
    """

    def binding(period: Values) -> Array:
        return np.cbrt(2 * np.pi * mu / np.where(period > 0, period, np.nan)) ** 2  # mu / a

    gain = binding(before) - binding(before + period_share * (after - before))
    slope = binding(before) - binding(after) - dv**2
    large = -(slope + np.copysign(np.sqrt(slope**2 + 4 * dv**2 * gain), slope)) / 2
    near, far = -gain / large, large / dv**2
    return np.where(np.abs(far - 0.5) < np.abs(near - 0.5), far, near)
