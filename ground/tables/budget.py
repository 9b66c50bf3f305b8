"""What homing and the final approach will take, in time and speed change, along straight legs."""

import math

import numpy as np

from flight.guidance.homing import CAPTURE
from ground.arrays import Array
from ground.scenario import Scenario
from ground.tables.control import Control
from ground.tables.events import Event
from ground.tables.port import MOUTH_RADII, axis_unseen, is_turned
from ground.tables.reference import on_main
from ground.tables.route import Leg
from ground.tables.terminal import DETOUR_RADII, Terminal, final_time
from ground.tables.words import MILLIMETRE

TIDE = np.array([3, 0, 1])  # the thrust that holds a metre's offset along each axis, over the orbit rate squared


def approach_budget(
    scenario: Scenario, terminal: Terminal, route: list[Leg], state: Array, orbit_rate: float
) -> tuple[float, float]:
    """Return the time (s) and speed change (m/s) from the local `state` to contact, timed holds included.

    The speed change is that of each turn and braking step, plus the Coriolis and tidal accelerations that a straight
    path must cancel. Thrusters pay for each axis.
    """
    entry, cruise = scenario.docking.final_approach, float(terminal.gate_speeds[0])
    position, velocity, axis = state[:3], state[3:], np.array(scenario.docking.axis)
    axis_tide = orbit_rate**2 * float(np.abs(axis) @ TIDE)  # for each metre out
    time, speed_change, slowness = 0.0, 0.0, final_time(scenario)
    for each in route:
        states, times = each.places(200)
        pulls = orbit_rate**2 * np.abs(states[:, :3]) @ TIDE
        speed_change += np.abs(np.diff(np.vstack([velocity, states[:, 3:]]), axis=0)).sum() + np.trapezoid(pulls, times)
        speed_change += 2 * orbit_rate * np.abs(each.goal - each.start)[:2].sum() + pulls[-1] * each.hold
        time, position, velocity = time + times[-1] + each.hold, each.goal, states[-1, 3:]
    for corner in _corners(scenario, position):
        leg = corner - position
        length = float(np.linalg.norm(leg))
        speeds = terminal.speed_at(np.linspace(0, length, 50))
        lasts, heading = length * float(np.mean(1 / speeds)), leg / length * min(cruise, speeds[-1])
        tide = orbit_rate**2 * float(np.abs(position + corner) @ TIDE) / 2
        speed_change += np.abs(heading - velocity).sum() + 2 * orbit_rate * np.abs(leg[:2]).sum() + tide * lasts
        time, position, velocity = time + lasts, corner, heading

    distance = min(float(np.linalg.norm(position)), entry)
    slow_from = min(distance, terminal.contact_speed * slowness)
    time += slowness * math.log(distance / slow_from) + slow_from / terminal.contact_speed
    coriolis = 2 * orbit_rate * distance * np.abs(axis[:2]).sum()
    speed_change += np.abs(velocity + terminal.contact_speed * axis).sum() + coriolis
    speed_change += axis_tide * slowness * (distance - slow_from / 2)
    for hold in scenario.hold:
        time += (hold.duration or 0) + 2 * slowness * (hold.at_range > entry)
        speed_change += 2 * (cruise if hold.at_range > entry else max(terminal.contact_speed, hold.at_range / slowness))
        speed_change += axis_tide * hold.at_range * (hold.duration or 0)
    return time, float(speed_change)


def budget_with_attitude(scenario: Scenario, control: Control, events: list[Event], budget: float) -> float:
    """Return a point mass's `budget` (m/s) with what the layout of the jets wastes, and a slew for each large burn."""
    vehicle = scenario.vehicle
    large = [event.burn.dv for event in events if control.turns_for(vehicle, event.burn.dv)]
    as_point = sum(float(np.linalg.norm(dv, 2 if on_main(vehicle, dv) else 1)) for dv in large)
    turned = sum(float(np.linalg.norm(dv)) * (1 if on_main(vehicle, dv) else control.jets.costs[0]) for dv in large)
    return float(turned + (budget - as_point) * control.waste + control.slew_cost * (len(large) + bool(large)))


def _corners(scenario: Scenario, position: Array) -> list[Array]:
    """Return the local points that homing steers for, as flight/guidance/homing.py chooses them."""
    radius, entry = DETOUR_RADII * scenario.safety.keep_out, scenario.docking.final_approach
    frame = scenario.docking.port_frame
    position_port = frame @ position
    aside, in_front = float(np.abs(position_port[::2]).max()), -position_port[1]
    if in_front <= entry + CAPTURE * MILLIMETRE and aside <= in_front * math.tan(scenario.safety.corridor):
        return []
    mouth = MOUTH_RADII * scenario.safety.keep_out
    corners = [np.array([0, -entry, 0.0])]
    if aside > in_front:
        corners.insert(0, np.array([0, -(mouth if axis_unseen(scenario) else radius), 0.0]))
    elif is_turned(scenario) and in_front > mouth > entry and aside > in_front * math.tan(scenario.safety.corridor):
        corners.insert(0, np.array([0, -mouth, 0.0]))  # as a skew axis is joined, from an aim in the orbit's plane
    if -in_front > aside / 2:
        corners.insert(0, np.array([radius if position_port[0] > 0 else -radius, 0, 0.0]))
    return [corner @ frame for corner in corners]
