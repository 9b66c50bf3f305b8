"""Whether a mission needs a transfer at all, and if so, its plan."""

import math

import numpy as np

from ground.arrays import Array
from ground.errors import InputError
from ground.orbits import to_local
from ground.planners import Plan, plan_scenario
from ground.planners.defaults import AIM_DISTANCE, named_aim, usual_aim
from ground.scenario import Scenario
from ground.scenario.sensors import fitted_sensors
from ground.tables.port import MOUTH_RADII, axis_unseen
from ground.tables.stages import homing_distance


def transfer_plan(scenario: Scenario) -> Plan | None:
    """Return the scenario's plan, ending outside its hold points; or None if the chaser can home at once."""
    if scenario.target is not None and scenario.chaser is not None:
        position = to_local(scenario.target, scenario.chaser)[:3]
        distance, seen = float(np.linalg.norm(position)), _in_view(scenario, position)
        if not seen and distance < scenario.safety.keep_out:
            example = ", ".join(f'"{10 * part + 0.0:.3g} m"' for part in scenario.docking.axis)
            raise InputError(
                f"The chaser starts {distance:.3g} m from the target, where no sensor can see it. Start on the docking "
                f"axis, as in relative_position = [{example}], or outside safety.keep_out."
            )
        near = seen and _is_near(scenario, position)
        if near and not _asks_for_transfer(scenario, distance) and not _homes_blind(scenario, position):
            return None
    stand_off = homing_distance(scenario)
    if named_aim(scenario) is None and any(hold.at_range + 100 >= stand_off for hold in scenario.hold):
        aim = scenario.plan.model_copy(update={"aim_position": usual_aim(scenario, stand_off)})
        scenario = scenario.model_copy(update={"plan": aim})
    return plan_scenario(scenario)


def _is_near(scenario: Scenario, position: Array) -> bool:
    """Whether homing takes it from there: to the first waypoint, or within the first gate to the port."""
    if scenario.waypoint:
        first = scenario.waypoint[0]
        return first.speed is not None or math.dist(position, first.position) <= 1.5 * AIM_DISTANCE
    return math.hypot(*position) <= max([1.5 * homing_distance(scenario), *(gate.range for gate in scenario.gate)])


def _asks_for_transfer(scenario: Scenario, distance: float) -> bool:
    settings = scenario.plan
    if settings.aim_position is not None:
        return math.hypot(*settings.aim_position) >= scenario.docking.final_approach
    return distance >= scenario.safety.keep_out and (settings.duration is not None or settings.method != "lambert")


def _homes_blind(scenario: Scenario, position: Array) -> bool:
    """Whether the straight way to the corridor's mouth runs where the radar cannot turn and nothing else reaches."""
    axis, keep_out = np.array(scenario.docking.axis), scenario.safety.keep_out
    if not axis_unseen(scenario) or position @ axis < max(keep_out, math.sqrt(0.5) * math.hypot(*position)):
        return False
    return not all(_in_view(scenario, place) for place in np.linspace(position, MOUTH_RADII * keep_out * axis, 20))


def _in_view(scenario: Scenario, position: Array) -> bool:
    at_rest = np.r_[position, 0, 0, 0][None]
    return math.hypot(*position) > 0.001 and any(sensor.sees(at_rest)[0] for sensor in fitted_sensors(scenario))
