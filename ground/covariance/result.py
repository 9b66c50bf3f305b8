"""What a covariance analysis predicts."""

from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np

from ground.arrays import Array


@dataclass(frozen=True)
class Spread:
    """The `mean`, the standard deviation `sigma` and the 99th percentile `p99` of one quantity."""

    mean: float
    sigma: float
    p99: float

    @classmethod
    def of(cls, samples: Array) -> Self:
        """Return the spread of `samples`."""
        return cls(float(samples.mean()), float(samples.std()), float(np.percentile(samples, 99)))


@dataclass(frozen=True, eq=False)
class Dispersion:
    """The `mean` and `covariance` of a vector in the local frame: a speed change (m/s), or a state (m, m/s)."""

    mean: Array
    covariance: Array

    @property
    def sigma(self) -> Array:
        """The standard deviation of each component."""
        return np.sqrt(np.diag(self.covariance))

    @classmethod
    def of(cls, samples: Array) -> Self:
        """Return the dispersion of `samples`, one to a row."""
        return cls(samples.mean(axis=0), np.cov(samples.T, bias=True))

    def to_json(self) -> dict[str, Any]:
        """Return the mean, sigma and covariance as lists."""
        return {
            "mean": self.mean.tolist(),
            "sigma": self.sigma.tolist(),
            "covariance": self.covariance.tolist(),
        }


@dataclass(frozen=True, eq=False)
class EventPrediction:
    """One event of the table, at its planned `time` (s).

    `kind` is "burn", "midcourse" or "arrival", and `corrected_from` "radar", "tracking" or None. `deviation` is the
    true state less the reference, before the event, and `knowledge` the error with which the computer finds that,
    or None if it does not. `correction` is what it adds to the planned burn, and `fuel` (m/s) what the event spends.
    """

    time: float
    kind: str
    corrected_from: str | None
    deviation: Dispersion
    knowledge: Dispersion | None
    correction: Dispersion
    fuel: Spread

    def to_json(self) -> dict[str, Any]:
        """Return the attributes as plain values."""
        return {
            "time": self.time,
            "kind": self.kind,
            "corrected_from": self.corrected_from,
            "deviation": self.deviation.to_json(),
            "knowledge": self.knowledge and self.knowledge.to_json(),
            "correction": self.correction.to_json(),
            "fuel": asdict(self.fuel),
        }


@dataclass(frozen=True, eq=False)
class Prediction:
    """The dispersions of a transfer, up to where homing begins.

    `midcourse_fuel` (m/s) is what the midcourse points spend, and `transfer_fuel` what all `events` do. `arrival` is
    the true local state in the first step after the last burn, which comes at `arrival_time` (s).
    """

    events: tuple[EventPrediction, ...]
    midcourse_fuel: Spread
    transfer_fuel: Spread
    arrival: Dispersion
    arrival_time: Spread

    def to_json(self) -> dict[str, Any]:
        """Return what `softdock covariance --json` prints."""
        return {
            "events": [event.to_json() for event in self.events],
            "midcourse_fuel": asdict(self.midcourse_fuel),
            "transfer_fuel": asdict(self.transfer_fuel),
            "arrival": self.arrival.to_json(),
            "arrival_time": asdict(self.arrival_time),
        }
