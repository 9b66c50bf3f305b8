"""Whether the thrusters and their propellant can fly the mission at all. A refusal says what would work."""

import math
from collections.abc import Iterator

import numpy as np

from flight.fixed import LIMIT
from flight.guidance.approach import SETTLE_SECONDS
from ground.errors import InputError, NoSolutionError
from ground.scenario import Scenario
from ground.tables.budget import TIDE
from ground.tables.terminal import DETOUR_RADII, cruise_speed, stopping_distance
from ground.tables.words import MICROMETRE_PER_SECOND

_LEAST_ACCELERATION = 4.99e-4  # m/s²; the guard counts twice its braking in whole mm/s²
_RESERVE = 2.5  # times a steady need: a thruster at half its strength still leaves some to steer with
_AMPLE_FINAL_APPROACH = 20.0  # m


def check_propellant(scenario: Scenario, needed: float, what: str) -> None:
    """Refuse a mission whose speed change of `needed` (m/s) leaves less than the reserve."""
    vehicle = scenario.vehicle
    available = -vehicle.exhaust_speed * math.log1p(-vehicle.usable_propellant / vehicle.mass)
    if needed + scenario.safety.reserve > available:
        raise NoSolutionError(
            f"The mission is beyond the thrusters: {what} {needed:.1f} m/s and safety.reserve is "
            f"{scenario.safety.reserve:g} m/s, but {vehicle.usable_propellant:g} kg of propellant gives "
            f"{available:.1f} m/s. Allow a longer plan.duration, or raise vehicle.propellant."
        )


def check_docking_thrusters(scenario: Scenario, mass: float, orbit_rate: float, coarseness: float = 1) -> None:
    """Refuse thrusters too weak to hold the approach, or too coarse for the contact limits, at `mass` (kg).

    Along its strongest axis the vehicle has `coarseness` times its `thrust`.
    """
    vehicle, docking = scenario.vehicle, scenario.docking
    acceleration = vehicle.thrust / mass
    (next_needed, _), (needed, other_way) = sorted(_needs(scenario, orbit_rate, acceleration))[-2:]
    if acceleration < needed:
        easier = f", or {other_way}" if other_way and next_needed <= acceleration else ""
        raise NoSolutionError(
            f"The mission is beyond the thrusters: they give {acceleration:.2g} m/s², and holding the approach "
            f"needs {needed:.2g} m/s². Raise vehicle.thrust to {_above(needed * vehicle.mass):g} N{easier}."
        )
    if docking.final_approach < (shortest := min(2 * stopping_distance(scenario), _AMPLE_FINAL_APPROACH)):
        raise NoSolutionError(
            f"The final approach is too short for these thrusters to stop in. Raise docking.final_approach to "
            f"{_above(shortest):g} m."
        )
    finest = min(
        docking.max_lateral_offset / (1.5 * SETTLE_SECONDS),
        (docking.max_closing_speed - docking.min_closing_speed) / 4,
        docking.max_lateral_speed / 3,
    )
    if (least := acceleration * vehicle.minimum_pulse * coarseness) > finest:
        raise NoSolutionError(
            f"The thrusters are too coarse to dock: their shortest pulse adds "
            f"{least:.2g} m/s, and the contact limits need {finest:.2g} m/s or less. "
            f"Lower vehicle.minimum_pulse to {_below(vehicle.minimum_pulse * finest / least):g} s, or the thrust."
        )


def _needs(scenario: Scenario, orbit_rate: float, acceleration: float) -> Iterator[tuple[float, str]]:
    """Yield each acceleration (m/s²) that the approach needs, and what would let the present one do instead."""
    docking, axis = scenario.docking, np.abs(scenario.docking.axis)
    yield _LEAST_ACCELERATION, ""
    speeds = {"gate.1.speed" if scenario.gate else "guidance.approach_speed": cruise_speed(scenario)}
    speeds |= {f"waypoint.{number}.speed": each.speed or 0 for number, each in enumerate(scenario.waypoint, 1)}
    for key, speed in speeds.items():  # against Coriolis
        needed = _RESERVE * 2 * orbit_rate * speed
        yield needed, f"lower {key} to {_below(acceleration / (_RESERVE * 2 * orbit_rate)):g} m/s"
    yield 1.5 * orbit_rate * (docking.min_closing_speed + docking.max_closing_speed), ""  # the same, with less to spare
    tide = _RESERVE * orbit_rate**2 * TIDE  # for each metre off the V-bar
    on_axis = float((tide * axis).max())
    yield on_axis * DETOUR_RADII * scenario.safety.keep_out, ""
    for number, hold in enumerate(scenario.hold, 1):
        if on_axis:
            yield on_axis * hold.at_range, f"lower hold.{number}.at_range to {_below(acceleration / on_axis):g} m"
    for number, waypoint in enumerate(scenario.waypoint, 1):
        yield float((tide * np.abs(waypoint.position)).max()), f"move waypoint {number} nearer the target's orbit"


def _above(limit: float) -> float:
    """Return a round figure a little over a limit, so that advice works as it is printed."""
    return float(f"{1.06 * limit:.2g}")


def _below(limit: float) -> float:
    return float(f"{0.94 * limit:.2g}")


def check_step(scenario: Scenario) -> None:
    """Refuse thrusters that do not fit the length of a step."""
    vehicle, step = scenario.vehicle, 1 / scenario.guidance.rate
    if vehicle.minimum_pulse > step:
        raise InputError(f"vehicle.minimum_pulse ({vehicle.minimum_pulse:g} s) is longer than a step ({step:g} s).")
    strongest = max(vehicle.thrust, vehicle.main_thrust) / (vehicle.mass - vehicle.usable_propellant)
    if strongest * step > (LIMIT >> 4) * MICROMETRE_PER_SECOND:
        raise InputError(
            f"The engine adds {strongest * step:.4g} m/s in a step, beyond the flight code's integer range of "
            f"{(LIMIT >> 4) * MICROMETRE_PER_SECOND:.4g} m/s. Lower its thrust, or raise guidance.rate."
        )
