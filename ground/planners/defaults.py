"""From a scenario's `[plan]` table to the `Rendezvous` it asks for, with what it leaves out filled in."""

from typing import TYPE_CHECKING

import numpy as np

from ground.arrays import Array
from ground.errors import InputError
from ground.orbits import Body, elements_from_state
from ground.planners.plan import Dynamics, Rendezvous

if TYPE_CHECKING:
    from ground.scenario import Scenario

AIM_DISTANCE = 500.0
"""How far behind the target a transfer ends (m), unless the keep-out sphere is over half as large."""


def scenario_rendezvous(scenario: "Scenario", *, method: str | None = None) -> Rendezvous:
    """Return the problem that `scenario` poses to `method`, by default its own, with every default filled in."""
    settings, method = scenario.plan, method or scenario.plan.method
    if scenario.target is None or scenario.chaser is None:
        raise InputError(f"The {method} method needs a [target] and a [chaser] table.")
    papers_own_problem = method in ("cotangential", "factoring")
    behind = 0.0 if papers_own_problem else -max(AIM_DISTANCE, 2 * scenario.safety.keep_out)
    aim = np.array(
        [*(settings.aim_position or (0.0, behind, 0.0)), *(settings.aim_velocity or (0.0, 0.0, 0.0))]
    )
    dynamics: Dynamics = settings.dynamics or ("two-body" if papers_own_problem else "j2")
    floor = altitude_floor(scenario, scenario.target, scenario.chaser)
    return Rendezvous(scenario.body, scenario.target, scenario.chaser, aim, dynamics, floor)


def altitude_floor(scenario: "Scenario", *states: Array) -> float | None:
    """Return the scenario's `min_altitude` in m. The default stays well below the orbits of `states`."""
    if not isinstance(scenario.plan.min_altitude, str):
        return scenario.plan.min_altitude
    usual = min(10e3 if scenario.body.name == "moon" else 100e3, 0.03 * scenario.body.radius)
    return max(0.0, min([usual, *(0.8 * _periapsis_altitude(state, scenario.body) for state in states)]))


def _periapsis_altitude(state: Array, body: Body) -> float:
    orbit = elements_from_state(state, body.mu)
    return float(orbit.a * (1 - orbit.e)) - body.radius
