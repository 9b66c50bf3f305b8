"""What homing and the final approach will take, in time and speed change, along straight legs."""

import math

import numpy as np

from flight.guidance.homing import CAPTURE
from ground.arrays import Array
from ground.scenario import Scenario
from ground.tables.control import Control
from ground.tables.events import Event
from ground.tables.reference import on_main
from ground.tables.terminal import DETOUR_RADII, FINAL_TIME, Terminal
from ground.tables.words import MILLIMETRE


def approach_budget(scenario: Scenario, terminal: Terminal, state: Array, orbit_rate: float) -> tuple[float, float]:
    """Return the time (s) and speed change (m/s) from the local `state` to contact, timed holds included.

    The speed change is that of each turn and braking step, plus the Coriolis and tidal accelerations that a straight
    path must cancel. Thrusters pay for each axis.
    """
    entry, cruise = scenario.docking.final_approach, float(terminal.gate_speeds[0])
    position, velocity = state[:3], state[3:]
    time = speed_change = 0.0
    for corner in _corners(scenario, position):
        leg = corner - position
        length = float(np.linalg.norm(leg))
        speeds = terminal.speed_at(np.linspace(0, length, 50))
        lasts, heading = length * float(np.mean(1 / speeds)), leg / length * min(cruise, speeds[-1])
        tide = orbit_rate**2 * float(np.abs(position + corner) @ [3, 0, 1]) / 2
        speed_change += np.abs(heading - velocity).sum() + 2 * orbit_rate * np.abs(leg[:2]).sum() + tide * lasts
        time, position, velocity = time + lasts, corner, heading

    distance = min(float(np.linalg.norm(position)), entry)
    slow_from = min(distance, terminal.contact_speed * FINAL_TIME)
    time += FINAL_TIME * math.log(distance / slow_from) + slow_from / terminal.contact_speed
    speed_change += np.abs(velocity - [0, terminal.contact_speed, 0]).sum() + 2 * orbit_rate * distance
    for hold in scenario.hold:
        time += (hold.duration or 0) + 2 * FINAL_TIME * (hold.at_range > entry)
        speed_change += 2 * (
            cruise if hold.at_range > entry else max(terminal.contact_speed, hold.at_range / FINAL_TIME)
        )
    return time, float(speed_change)


def budget_with_attitude(scenario: Scenario, control: Control, events: list[Event], budget: float) -> float:
    """Return a point mass's `budget` (m/s) with what the layout of the jets wastes, and a slew for each large burn."""
    vehicle = scenario.vehicle
    large = [event.burn.dv for event in events if control.turns_for(vehicle, event.burn.dv)]
    as_point = sum(float(np.linalg.norm(dv, 2 if on_main(vehicle, dv) else 1)) for dv in large)
    turned = sum(float(np.linalg.norm(dv)) * (1 if on_main(vehicle, dv) else control.jets.costs[0]) for dv in large)
    return float(turned + (budget - as_point) * control.waste + control.slew_cost * (len(large) + bool(large)))


def _corners(scenario: Scenario, position: Array) -> list[Array]:
    """Return the points that homing steers for, as flight/guidance/homing.py chooses them."""
    radius, entry = DETOUR_RADII * scenario.safety.keep_out, scenario.docking.final_approach
    aside, behind = float(np.abs(position[::2]).max()), -position[1]
    if behind <= entry + CAPTURE * MILLIMETRE and aside <= behind * math.tan(scenario.safety.corridor):
        return []
    corners = [np.array([0, -entry, 0.0])]
    if aside > behind:
        corners.insert(0, np.array([0, -radius, 0.0]))
    if -behind > aside / 2:
        corners.insert(0, np.array([radius if position[0] > 0 else -radius, 0, 0.0]))
    return corners
