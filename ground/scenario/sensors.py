"""The ranging sensors as one list of records, so that no other code asks which sensor it has."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flight import frame
from flight.fixed import LIMIT
from ground.arrays import Array
from ground.scenario.settings import Settings


@dataclass(frozen=True)
class Sensor:
    """One sensor that measures range, two angles and perhaps range rate. SI units; errors are one sigma.

    `name` is what a fault calls it and `key` its table in a scenario. `valid` is its bit in a frame's VALID word, and
    `at` the place of its words. One that is `gimballed` turns all round, so its `field_of_view` limits only the
    elevation; any other sees from within that angle of the docking `axis`.
    With `noise_adds`, the range noise and its fraction are summed; otherwise the larger counts.
    The filter's nearest band reaches `first_band`, and it starts with a velocity sigma of `prior`, plus `prior_slope`
    times the range.
    """

    name: str
    key: str
    valid: int
    at: int
    channels: int
    priority: int
    gimballed: bool
    noise_adds: bool
    first_band: float
    prior: float
    prior_slope: float
    range_noise: float
    range_noise_fraction: float
    angle_noise: float
    range_bias: float
    angle_bias: float
    range_step: float
    angle_step: float
    latency: float
    max_range: float
    field_of_view: float
    min_range: float = 0.0
    rate_noise: float = 0.0
    rate_noise_fraction: float = 0.0
    rate_bias: float = 0.0
    rate_step: float = 0.0
    attitude_noise: float = 0.0
    attitude_bias: float = 0.0
    axis: tuple[float, float, float] = (0.0, -1.0, 0.0)

    @property
    def biases(self) -> list[float]:
        """One sigma of each channel's bias."""
        return [self.range_bias, self.angle_bias, self.angle_bias, self.rate_bias][: self.channels]

    def range_sigma(self, distance: Any) -> Any:
        """Return the range noise at a distance, or at each of an array of them."""
        spread = self.range_noise_fraction * distance
        return self.range_noise + spread if self.noise_adds else np.maximum(self.range_noise, spread)

    def sees(self, states: Array) -> NDArray[np.bool_]:
        """Return whether it has the target from each of some local states (n×6)."""
        ranges = np.linalg.norm(states[:, :3], axis=1)
        if self.gimballed:
            in_field = np.abs(states[:, 2]) <= math.sin(min(self.field_of_view, math.pi / 2)) * ranges
        else:
            in_field = states[:, :3] @ self.axis >= math.cos(min(self.field_of_view, math.pi)) * ranges
        slow = np.abs(np.vecdot(states[:, :3], states[:, 3:])) <= LIMIT * 1e-6 * ranges
        seen: NDArray[np.bool_] = (self.min_range < ranges) & (ranges <= self.max_range) & in_field & slow
        return seen


_RADAR = {"channels": 4, "gimballed": True, "noise_adds": False, "first_band": 1e3, "prior": 10, "prior_slope": 5e-4}
_OPTICAL = {"channels": 3, "gimballed": False, "noise_adds": True, "first_band": 5.0, "prior": 0.3, "prior_slope": 0}

# A new sensor goes last, since this order numbers the filter's bands.
_MOUNTS: dict[str, dict[str, Any]] = {
    "radar": {"name": "radar", "valid": frame.RADAR_VALID, "at": frame.RADAR, "priority": 0, **_RADAR},
    "docking_sensor": {
        "name": "docking",
        "valid": frame.DOCKING_VALID,
        "at": frame.DOCKING_SENSOR,
        "priority": 1,
        **_OPTICAL,
    },
    "backup_docking_sensor": {
        "name": "backup",
        "valid": frame.BACKUP_VALID,
        "at": frame.BACKUP_SENSOR,
        "priority": 1,
        **_OPTICAL,
    },
}
SENSOR_CHANNELS: dict[str, int] = {mount["name"]: mount["channels"] for mount in _MOUNTS.values()}
"""How many channels each sensor has that a vehicle may fit, by name."""


def fitted_sensors(settings: Settings) -> list[Sensor]:
    """Return a record for each sensor that the vehicle has."""
    tables = {key: table for key in _MOUNTS if (table := getattr(settings, key)) is not None}
    return [
        Sensor(key=key, axis=settings.docking.axis, **_MOUNTS[key], **table.model_dump(exclude={"position"}))
        for key, table in tables.items()
    ]


def by_trust(sensors: list[Sensor]) -> list[Sensor]:
    """Return them in the order in which the filter chooses: highest priority first, then as fitted."""
    return sorted(sensors, key=lambda sensor: -sensor.priority)
