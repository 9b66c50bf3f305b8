"""Random faults: what can break, and a campaign's mild draw of at most one a run, on top of the scenario's own."""

import math
from collections.abc import Sequence
from typing import Any, TypeVar, get_args

import numpy as np

from ground.scenario import Scenario
from ground.scenario.happenings import BODY_CHANNELS, CHANNELS, Fault, FaultKind, Thruster, size_unit
from ground.scenario.rigid import rigid_body
from ground.scenario.sensors import fitted_sensors
from ground.tables import Mission
from hil.plant.dispersions import stream

FAULT_KINDS: tuple[str, ...] = get_args(FaultKind)
SIZED = ("sensor-bias", "sensor-drift", "sensor-scale")

# Least and greatest values; every factor of ten between them is as likely. Thruster faults are for good.
_SECONDS = {
    "sensor-dropout": (2, 120),
    "sensor-outliers": (10, 600),
    "link-corruption": (10, 600),
    "link-loss": (1, 60),
    "sensor-frozen": (1, 60),
    **dict.fromkeys(SIZED, (10, 600)),
}
_FRACTIONS = {"sensor-outliers": (0.01, 0.2), "link-corruption": (0.01, 0.3), "thruster-weak": (0.5, 0.95)}
_SIZES = {  # of a bias or a scale error, by its unit; a drift takes `_DRIFT_TIME` to reach a bias
    "m": (0.01, 1.0),
    "rad": (1e-4, 1e-2),
    "rad/s": (1e-6, 1e-4),
    "m/s": (1e-3, 0.1),
    "m/s^2": (1e-5, 1e-3),
    "": (1e-3, 0.05),
}
_DRIFT_TIME = 100.0  # s
_RANGES = (2.0, 1000.0)  # m

Choice = TypeVar("Choice")


def random_fault(mission: Mission, seed: int, share: float) -> Fault | None:
    """Return the fault of this seed, which has one with probability `share`.

    Half strike at any time, and half at a range, since the last metres are few of the seconds but most of the risk.
    A run that has a fault keeps the same one at any greater `share`.
    """
    random = stream(seed, "fault")
    if random.random() >= share:
        return None
    kind = one_of(random, FAULT_KINDS)
    fields = broken_part(random, kind, mission.scenario)
    farthest = min(_RANGES[1], start_range(mission))
    if random.random() < 0.5 and farthest > _RANGES[0]:
        fields["at_range"] = between(random, _RANGES[0], farthest)
    else:
        fields["at"] = round(random.uniform(0, mission.expected_time), 1)
    if kind in _SECONDS:
        fields["duration"] = between(random, *_SECONDS[kind])
    if kind in _FRACTIONS:
        fields["fraction"] = between(random, *_FRACTIONS[kind])
    if kind in SIZED:
        drifts = kind == "sensor-drift"
        spans = _SIZES[size_unit("sensor-bias" if drifts else kind, fields["sensor"], fields.get("channel"))]
        fields["size"] = one_of(random, (-1, 1)) * between(random, *np.divide(spans, _DRIFT_TIME if drifts else 1))
    return Fault(**fields)


def broken_part(random: np.random.Generator, kind: str, scenario: Scenario) -> dict[str, Any]:
    """Return the keys of a fault of this kind that say what it strikes: any sensor, channel or thruster fitted."""
    fields: dict[str, Any] = {"kind": kind}
    body = rigid_body(scenario)
    if kind.startswith("thruster"):
        main_can_fail = kind != "thruster-stuck-on" and scenario.vehicle.main_thrust > 0
        small = get_args(Thruster)[:-1] if body is None else range(1, len(body.jet_thrusts) + 1)
        fields["thruster"] = one_of(random, [*small, *["main"] * main_can_fail])
    elif kind.startswith("sensor"):
        every = [None] if kind in ("sensor-dropout", "sensor-outliers") else []
        fitted = [sensor.name for sensor in fitted_sensors(scenario)]
        channels = CHANNELS if body is None else BODY_CHANNELS
        inertial = [name for name in channels if "range" not in channels[name]]
        sensor = one_of(random, [*every, *fitted, "docking", *inertial])  # twice: contact rests on it
        if sensor is None:
            return fields
        fields["sensor"] = sensor
        whole = [] if kind in SIZED and sensor not in inertial else [None]  # else it would mean the range again
        channel = None if kind == "sensor-dropout" else one_of(random, [*whole, *channels[sensor]])
        if channel is not None:
            fields["channel"] = channel
    return fields


def start_range(mission: Mission) -> float:
    """Return the range (m) at the start, or zero if there is no target."""
    return math.dist(*mission.start.pair[:, :3]) * mission.has_target


def one_of(random: np.random.Generator, choices: Sequence[Choice]) -> Choice:
    """Return any of them, as it is."""
    return choices[int(random.integers(len(choices)))]


def between(random: np.random.Generator, least: float, greatest: float) -> float:
    """Return a number of three digits, with every factor of ten as likely."""
    return rounded(least * (greatest / least) ** random.random(), 3)


def rounded(value: float, digits: int) -> float:
    """Return a number to so many significant digits."""
    return float(f"{value:.{digits}g}")
