"""A prediction beside the flights of a campaign."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ground.arrays import finite
from ground.covariance.result import Prediction
from ground.errors import InputError


@dataclass(frozen=True)
class Comparison:
    """The mean and the standard deviation of the quantity `name`, in `unit`, as predicted and as flown."""

    name: str
    unit: str
    predicted_mean: float
    flown_mean: float
    predicted_sigma: float
    flown_sigma: float

    @property
    def ratio(self) -> float | None:
        """The predicted sigma over the flown one, or None if the flights do not differ."""
        return self.predicted_sigma / self.flown_sigma if self.flown_sigma else None


def compare(prediction: Prediction, *, midcourse_fuel: ArrayLike, arrival_states: ArrayLike) -> list[Comparison]:
    """Compare with n flights: their `midcourse_fuel` (m/s) and their `arrival_states` (n×6; local; m, m/s).

    The flown sigma of a normal quantity is itself uncertain, by 1/√(2n) of its size.
    """
    fuel, states = (
        finite(midcourse_fuel, "The midcourse fuel"),
        finite(arrival_states, "The arrival states", 6),
    )
    if states.shape != (fuel.size, 6) or fuel.size < 2:
        raise InputError(
            f"A comparison needs the fuel and the arrival state of two flights or more; found {fuel.size} "
            f"and {states.size // 6}."
        )
    flown = np.c_[fuel.ravel(), states]
    columns = (
        ["midcourse fuel", *(f"arrival {name}" for name in ("x", "y", "z", "vx", "vy", "vz"))],
        ["m/s", *["m"] * 3, *["m/s"] * 3],
        [prediction.midcourse_fuel.mean, *prediction.arrival.mean.tolist()],
        flown.mean(axis=0).tolist(),
        [prediction.midcourse_fuel.sigma, *prediction.arrival.sigma.tolist()],
        (flown - flown[0]).std(axis=0, ddof=1).tolist(),
    )
    return [Comparison(*row) for row in zip(*columns, strict=True)]
