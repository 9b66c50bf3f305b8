"""From a scenario's `[plan]` table to the `Rendezvous` it asks for, with what it leaves out filled in."""

import math
import warnings
from typing import TYPE_CHECKING

import numpy as np

from ground.arrays import Array
from ground.errors import InputError, SoftdockWarning
from ground.limits import check_size
from ground.orbits import Body, elements_from_state, from_local, kepler
from ground.orbits.plan import Dynamics, Rendezvous

if TYPE_CHECKING:
    from ground.scenario import Scenario

AIM_DISTANCE = 500.0
"""How far from the target a transfer ends (m), unless the keep-out sphere is over half as large."""

SETTLE_TIME = 200.0
"""Time (s) the filter is given to settle before a correction."""

_WIDEST_STAND_OFF = 0.05  # as a share of the orbit's radius


def scenario_rendezvous(scenario: "Scenario", *, method: str | None = None) -> Rendezvous:
    """Return the problem that `scenario` poses to `method`, by default its own, with every default filled in."""
    settings, method = scenario.plan, method or scenario.plan.method
    if scenario.target is None or scenario.chaser is None:
        raise InputError(f"The {method} method needs a [target] and a [chaser] table.")
    papers_own_problem = method in ("cotangential", "factoring")
    position = named_aim(scenario)
    distance = 0.0 if papers_own_problem or position else _stand_off(scenario, scenario.target)
    aim = np.array([*(position or usual_aim(scenario, distance)), *(settings.aim_velocity or (0.0, 0.0, 0.0))])
    dynamics: Dynamics = settings.dynamics or ("two-body" if papers_own_problem else "j2")
    floor = altitude_floor(scenario, scenario.target, scenario.chaser)
    rendezvous = Rendezvous(scenario.body, scenario.target, scenario.chaser, aim, dynamics, floor)
    if settings.aim_position or settings.aim_velocity:
        _check_aim(rendezvous, settings.duration or 0.0)
    return rendezvous


def named_aim(scenario: "Scenario") -> tuple[float, float, float] | None:
    """Return where the scenario says that the transfer ends: at `plan.aim_position`, or else at its first waypoint."""
    return scenario.plan.aim_position or next((waypoint.position for waypoint in scenario.waypoint), None)


def aim_may_move(scenario: "Scenario") -> bool:
    """Return whether the planner may choose another resting place than the usual one."""
    return scenario.plan.aim_may_move and not scenario.waypoint


def usual_aim(scenario: "Scenario", distance: float) -> tuple[float, float, float]:
    """Return the local position, `distance` m from the target, at which a transfer ends by default.

    It is in the orbit's plane, since a transfer of half a turn can reach nowhere else: on the docking axis, or the
    nearest to it. For an axis within 30° of the orbit's normal it is behind the target.
    """
    x, y, _ = scenario.docking.axis
    in_plane = math.hypot(x, y)
    x, y = (x / in_plane, y / in_plane) if in_plane > 0.5 else (0.0, -1.0)
    return distance * x + 0.0, distance * y + 0.0, 0.0


def _stand_off(scenario: "Scenario", target: Array) -> float:
    """Return how far from the target (m) the default aim is: zero on a tiny orbit, as in canonical units."""
    distance, radius = max(AIM_DISTANCE, 2 * scenario.safety.keep_out), math.hypot(*target[:3])
    if distance < _WIDEST_STAND_OFF * radius:
        return distance
    warnings.warn(
        f"The usual aim, {distance:g} m from the target, does not fit an orbit of radius {radius:.6g} m, so the "
        "plan ends at the target itself. Set plan.aim_position to choose.",
        SoftdockWarning,
        stacklevel=3,
    )
    return 0.0


def _check_aim(rendezvous: Rendezvous, time: float) -> None:
    """Refuse an aim that no orbiting chaser could have at `time` (s). In linear dynamics it is only an offset."""
    check_size(*rendezvous.aim, name="plan.aim_position or plan.aim_velocity")
    if rendezvous.dynamics == "linear":
        return
    body = rendezvous.body
    goal = from_local(kepler(rendezvous.target, time, body.mu), rendezvous.aim)
    radius, speed = math.hypot(*goal[:3]), math.hypot(*goal[3:])
    if radius < min(body.radius, 0.5 * math.hypot(*rendezvous.target[:3])):
        raise InputError(
            f"plan.aim_position lies {(body.radius - radius) / 1e3:.6g} km under the surface of {body.name}. "
            "It is measured from the target, with x outward."
        )
    if speed >= (escape := math.sqrt(2 * body.mu / radius)):
        raise InputError(
            f"plan.aim_position and plan.aim_velocity put the chaser on an escape orbit: {speed:.6g} m/s, where "
            f"escape speed is {escape:.6g} m/s. They are measured from the target, in its rotating frame."
        )


def altitude_floor(scenario: "Scenario", *states: Array) -> float | None:
    """Return the scenario's `min_altitude` in m. The default stays well below the orbits of `states`."""
    if not isinstance(scenario.plan.min_altitude, str):
        return scenario.plan.min_altitude
    usual = min(10e3 if scenario.body.name == "moon" else 100e3, 0.03 * scenario.body.radius)
    return max(0.0, min([usual, *(0.8 * _periapsis_altitude(state, scenario.body) for state in states)]))


def _periapsis_altitude(state: Array, body: Body) -> float:
    orbit = elements_from_state(state, body.mu)
    return float(orbit.a * (1 - orbit.e)) - body.radius
