"""The limits the monitor watches, and the size of a retreat."""

import math

import numpy as np

from flight import layout
from ground.arrays import Array
from ground.orbits import elements_from_state
from ground.orbits.atmosphere import air_density
from ground.planners.drift import SAFE_TIME
from ground.scenario import Scenario
from ground.tables.route import Leg, planned_speeds
from ground.tables.terminal import Terminal, final_time, stopping_distance
from ground.tables.words import MICROMETRE_PER_SECOND, MILLIMETRE, fraction, gain, quantity, saturated

_SPEED_MARGIN = 1.6
_LEAST_DRIFT = 0.06  # m/s; several times what the radar's errors can take away


def drift_speed(scenario: Scenario, target: Array) -> float:
    """Return the along-track excess (m/s) of a retreat. It outruns three sigma of differential drag for a day.

    An excess δv drifts 3 δv t, and a drag difference a wins back 3 a t²/2.
    """
    body, air, vehicle = scenario.body, scenario.environment, scenario.vehicle
    orbit = elements_from_state(target, body.mu)
    radii = orbit.a * (1 - orbit.e * np.cos(np.linspace(0, math.pi, 12)))
    density = np.mean([air_density(body, radius - body.radius) for radius in radii]) if air.drag else 0.0
    chaser = vehicle.drag_area / (vehicle.mass - vehicle.usable_propellant)
    station = air.target_drag_area / air.target_mass
    difference = abs(chaser - station) + 3 * scenario.errors.drag * math.hypot(chaser, station)
    return float(_LEAST_DRIFT + 0.6 * SAFE_TIME * difference * density * body.mu / orbit.a / 2)


def safety_settings(
    scenario: Scenario, terminal: Terminal, route: list[Leg], target: Array, closest: float
) -> dict[int, int]:
    """Return the monitor's settings. `closest` (m) is how near the transfer is meant to come."""
    safety, docking, vehicle, rate = (
        scenario.safety,
        scenario.docking,
        scenario.vehicle,
        scenario.guidance.rate,
    )
    per_second = MILLIMETRE / MICROMETRE_PER_SECOND
    ranges, speeds = planned_speeds(scenario, terminal, route)
    homing_slope = float((speeds / ranges).max())
    eccentricity = min(float(elements_from_state(target, scenario.body.mu).e), 0.1)
    watched = min(safety.keep_out, closest / 2)
    if safety.guard and closest > 1.1 * safety.keep_out:  # with room for a radar that reads long
        watched = safety.keep_out + min(4 * scenario.radar.range_bias, 0.05 * safety.keep_out)
    unseen = (
        3.5 * scenario.errors.gauge * safety.guard
    )  # share of the propellant that may be gone, though the gauge shows it
    empty = 1 - (1 - unseen) * vehicle.usable_propellant / vehicle.mass
    return {
        layout.COMMIT_RANGE: quantity(stopping_distance(scenario), MILLIMETRE, "The stopping distance"),
        layout.MAX_CONTACT_SPEED: quantity(docking.max_closing_speed, MICROMETRE_PER_SECOND, "The closing speed"),
        layout.CORRIDOR_THROAT: quantity(0.8 * docking.max_lateral_offset, MILLIMETRE, "The lateral offset"),
        layout.CORRIDOR_SLOPE: fraction(math.tan(safety.corridor)),
        layout.FINAL_LIMIT_SLOPE: gain(2.5 / final_time(scenario) * per_second, "The speed limit"),
        layout.HOMING_LIMIT_SLOPE: gain(_SPEED_MARGIN * homing_slope * per_second, "The speed limit"),
        layout.TRANSFER_KEEP_OUT: saturated(watched, MILLIMETRE),
        layout.BLIND_HOLD: saturated(safety.blind_hold, 1 / rate),
        layout.BLIND_RETREAT: saturated(safety.blind_retreat, 1 / rate),
        layout.RETREAT_RANGE: saturated(1.5 * safety.keep_out * (1 + 8 * eccentricity), MILLIMETRE),
        layout.DRIFT_SPEED: quantity(drift_speed(scenario, target), MICROMETRE_PER_SECOND, "The retreat"),
        layout.RESERVE_MASS: fraction(empty * math.exp(min(safety.reserve / vehicle.exhaust_speed, 9))),
    }
