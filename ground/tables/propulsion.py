"""The thrusters as the flight code knows them, and the check that they can fly the mission at all."""

import math
import warnings

from flight import layout
from flight.fixed import LIMIT, ONE
from flight.guidance.approach import SETTLE_SECONDS
from ground.errors import InputError, NoSolutionError, SoftdockWarning
from ground.orbits.atmosphere import air_density
from ground.scenario import Scenario
from ground.tables.reference import main_threshold
from ground.tables.terminal import DETOUR_RADII
from ground.tables.words import MICROMETRE_PER_SECOND, fraction, quantity, saturated

_HEAVY_DRAG = 1e-3  # m/s²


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
    farthest = max([DETOUR_RADII * scenario.safety.keep_out, *(hold.at_range for hold in scenario.hold)])
    tide = orbit_rate**2 * farthest * max(3 * abs(docking.axis[0]), abs(docking.axis[2]))  # on a hold off the V-bar
    needed = max(2.5 * 2 * orbit_rate * scenario.guidance.approach_speed, 2.5 * tide, 0.004)
    easier = "hold nearer the port" if needed == 2.5 * tide else "lower guidance.approach_speed"
    if acceleration < needed:
        raise NoSolutionError(
            f"The mission is beyond the thrusters: they give {acceleration:.2g} m/s², and holding the approach "
            f"needs {needed:.2g} m/s². Raise vehicle.thrust to {needed * mass:.3g} N, or {easier}."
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
            "Lower vehicle.thrust or vehicle.minimum_pulse."
        )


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
    quiet = 5 * math.hypot(meter.bias * step, meter.noise * math.sqrt(step)) + drag * step + 2e-6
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
