"""The thrusters and the accelerometer as the flight code knows them."""

import math
import warnings

from flight import layout
from flight.fixed import ONE
from ground.errors import SoftdockWarning
from ground.orbits.atmosphere import air_density
from ground.scenario import Scenario
from ground.tables.reference import main_threshold
from ground.tables.words import MICROMETRE_PER_SECOND, fraction, quantity, saturated

_HEAVY_DRAG = 1e-3  # m/s²


def propulsion_settings(scenario: Scenario, lowest: float) -> dict[int, int]:
    """Return the settings of the thruster logic, the accelerometer and the propulsion monitor.

    `lowest` (m) is the chaser's least distance from the body's centre, where drag must not pass for a stuck thruster.
    """
    vehicle, meter, step, body = (
        scenario.vehicle,
        scenario.accelerometer,
        1 / scenario.guidance.rate,
        scenario.body,
    )
    pressure = air_density(body, lowest - body.radius) * body.mu / lowest * scenario.environment.drag
    drag = pressure * vehicle.drag_area / vehicle.mass
    if drag > _HEAVY_DRAG:
        warnings.warn(
            f"The chaser descends to {(lowest - body.radius) / 1e3:.0f} km. The reference trajectory leaves drag to "
            "the corrections, and down there they may not keep up. Raise plan.min_altitude.",
            SoftdockWarning,
            stacklevel=3,
        )
    drag *= 1 + 5 * scenario.errors.drag
    lag = vehicle.valve_lag / step
    per_newton = step / vehicle.mass
    quiet, learned = (
        5 * math.hypot(bias * step, meter.noise * step**0.5) + drag * step + 2e-6 for bias in (meter.bias, 0)
    )
    if scenario.safety.guard:  # which learns the bias first; a weak thruster must not pass for it
        quiet = min(quiet, max(vehicle.thrust * per_newton / 3, learned))
    return {
        layout.PUSH: max(quantity(vehicle.thrust * per_newton, MICROMETRE_PER_SECOND, "vehicle.thrust"), 1),
        layout.MAIN_PUSH: quantity(vehicle.main_thrust * per_newton, MICROMETRE_PER_SECOND, "The main engine"),
        layout.MAIN_THRESHOLD: saturated(main_threshold(vehicle), layout.BURN_UNIT * MICROMETRE_PER_SECOND),
        layout.MIN_PULSE: math.ceil(vehicle.minimum_pulse / step * ONE),
        layout.VALVE_RESPONSE: fraction(1 + lag * math.expm1(-1 / lag) if lag else 1.0),
        layout.VALVE_DECAY: fraction(-math.expm1(-1 / lag) if lag else 1.0),
        layout.TAIL_STEPS: math.ceil(8 * lag),
        layout.QUIET_LIMIT: saturated(quiet, MICROMETRE_PER_SECOND),
        layout.CROSS_COUPLING: fraction(max(7 * scenario.errors.pointing, 1 / 16)),
        layout.THRUST_SIGMA: fraction(math.hypot(meter.scale, meter.alignment, scenario.radar.angle_bias)),
    }
