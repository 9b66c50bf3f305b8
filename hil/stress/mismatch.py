"""Ways in which the real vehicle differs from the one its table was built for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ground.scenario import Scenario
from ground.scenario.settings import Truth, true_settings
from hil.campaign.faults import rounded

_OPTICAL_NOISE, _OPTICAL_BIAS = ("range_noise", "range_noise_fraction", "angle_noise"), ("range_bias", "angle_bias")
_WORST_ERROR = 10.0

# By name: the table, the keys that one factor multiplies, and the factor farthest from 1.
MISMATCHES: dict[str, tuple[str, tuple[str, ...], float]] = {
    "radar noise": ("radar", (*_OPTICAL_NOISE, "rate_noise", "rate_noise_fraction"), _WORST_ERROR),
    "radar bias": ("radar", (*_OPTICAL_BIAS, "rate_bias"), _WORST_ERROR),
    "docking noise": ("docking_sensor", _OPTICAL_NOISE, _WORST_ERROR),
    "docking bias": ("docking_sensor", _OPTICAL_BIAS, _WORST_ERROR),
    "backup noise": ("backup_docking_sensor", _OPTICAL_NOISE, _WORST_ERROR),
    "backup bias": ("backup_docking_sensor", _OPTICAL_BIAS, _WORST_ERROR),
    "accelerometer noise": ("accelerometer", ("noise",), _WORST_ERROR),
    "accelerometer bias": ("accelerometer", ("bias",), _WORST_ERROR),
    "accelerometer scale": ("accelerometer", ("scale", "alignment"), _WORST_ERROR),
    "thrust": ("vehicle", ("thrust",), 0.7),
    "main thrust": ("vehicle", ("main_thrust",), 0.7),
    "mass": ("vehicle", ("mass",), 1.3),
}
_OF_A_POINT_MASS = tuple(MISMATCHES)
MISMATCHES |= {
    "inertia": ("vehicle", ("inertia",), 1.3),
    "gyro noise": ("gyro", ("noise",), _WORST_ERROR),
    "gyro bias": ("gyro", ("bias",), _WORST_ERROR),
    "gyro scale": ("gyro", ("scale", "alignment"), _WORST_ERROR),
    "star tracker noise": ("star_tracker", ("noise",), _WORST_ERROR),
    "star tracker bias": ("star_tracker", ("bias",), _WORST_ERROR),
    "star tracker outage": ("star_tracker", ("outage",), _WORST_ERROR),
    "docking pose noise": ("docking_sensor", ("attitude_noise",), _WORST_ERROR),
    "docking pose bias": ("docking_sensor", ("attitude_bias",), _WORST_ERROR),
    "backup pose noise": ("backup_docking_sensor", ("attitude_noise",), _WORST_ERROR),
    "backup pose bias": ("backup_docking_sensor", ("attitude_bias",), _WORST_ERROR),
}


@dataclass(frozen=True)
class Mismatch:
    """One of `MISMATCHES`, at `factor` times what the scenario says is true."""

    name: str
    factor: float

    @classmethod
    def of_severity(cls, name: str, severity: float) -> "Mismatch":
        """Return it at a `severity` from 0, which is none, to 1, the worst."""
        return cls(name, rounded(MISMATCHES[name][2] ** min(max(severity, 0), 1), 3))

    @property
    def severity(self) -> float:
        """As `of_severity` takes it."""
        return math.log(self.factor, MISMATCHES[self.name][2])


def possible_mismatches(scenario: Scenario) -> list[str]:
    """Return the names of those that would change this vehicle."""
    return [
        name
        for name, (table, keys, _) in MISMATCHES.items()
        if any(getattr(getattr(scenario, table), key, 0) for key in keys)
        and (scenario.vehicle.inertia is not None or name in _OF_A_POINT_MASS)
    ]


def truth_with(scenario: Scenario, mismatches: Sequence[Mismatch]) -> Truth:
    """Return the scenario's [truth] with these on top. No key goes beyond what a scenario may hold."""
    if not mismatches:
        return scenario.truth
    true, tables = true_settings(scenario), scenario.truth.model_dump(exclude_unset=True)
    for mismatch in mismatches:
        name, keys, _ = MISMATCHES[mismatch.name]
        table = getattr(true, name)
        for key in keys:
            most = min(
                (rule.le for rule in type(table).model_fields[key].metadata if hasattr(rule, "le")), default=1e99
            )
            tables.setdefault(name, {})[key] = _scaled(getattr(table, key), mismatch.factor, most)
    return Truth.model_validate(tables)


def _scaled(value: Any, factor: float, most: float) -> Any:
    if isinstance(value, tuple):
        return [_scaled(each, factor, most) for each in value]
    return min(rounded(value * factor, 6), most)
