"""Whether a mission needs a transfer at all, and if so, its plan."""

import math

import numpy as np

from ground.arrays import Array
from ground.errors import InputError
from ground.orbits import to_local
from ground.planners import Plan, plan_scenario
from ground.scenario import Scenario
from ground.tables.stages import homing_distance


def transfer_plan(scenario: Scenario) -> Plan | None:
    """Return the scenario's plan, ending outside its hold points; or None if the chaser can home at once."""
    if scenario.target is not None and scenario.chaser is not None:
        position = to_local(scenario.target, scenario.chaser)[:3]
        distance, seen = float(np.linalg.norm(position)), _in_view(scenario, position)
        if not seen and distance < scenario.safety.keep_out:
            raise InputError(
                f"The chaser starts {distance:.3g} m from the target, where no sensor can see it. Start on the docking "
                'axis, as in relative_position = ["0 m", "-10 m", "0 m"], or outside safety.keep_out.'
            )
        if seen and distance <= 1.5 * homing_distance(scenario) and not _asks_for_transfer(scenario, distance):
            return None
    behind = homing_distance(scenario)
    if scenario.plan.aim_position is None and any(hold.at_range + 100 >= behind for hold in scenario.hold):
        aim = scenario.plan.model_copy(update={"aim_position": (0.0, -behind, 0.0)})
        scenario = scenario.model_copy(update={"plan": aim})
    return plan_scenario(scenario)


def _asks_for_transfer(scenario: Scenario, distance: float) -> bool:
    settings = scenario.plan
    if settings.aim_position is not None:
        return math.hypot(*settings.aim_position) >= scenario.docking.final_approach
    return distance >= scenario.safety.keep_out and (settings.duration is not None or settings.method != "lambert")


def _in_view(scenario: Scenario, position: Array) -> bool:
    radar, docking, (x, y, z) = scenario.radar, scenario.docking_sensor, position
    distance, off_plane, off_axis = (
        math.hypot(x, y, z),
        math.atan2(abs(z), math.hypot(x, y)),
        math.atan2(math.hypot(x, z), -y),
    )
    by_radar = radar.min_range < distance < radar.max_range and off_plane < radar.field_of_view
    return by_radar or (0.001 < distance < docking.max_range and off_axis < docking.field_of_view)
