"""The attitudes of the transfer: +x along each large burn, with the target in the radar's field."""

import math

import numpy as np

from ground.arrays import Array
from ground.scenario import Scenario
from ground.scenario.rigid import BODY_TO_PORT
from ground.tables.control import Control
from ground.tables.events import Event

_ROLLS = np.linspace(0, math.tau, 24, endpoint=False)


def transfer_attitudes(scenario: Scenario, control: Control, events: list[Event]) -> list[Array]:
    """Return, for each event, the matrix from body to local axes that is held until it is over.

    That is the attitude of the next large burn, so the vehicle turns once, straight after the last one.
    With none to come it faces along the V-bar, where the radar sees the whole orbit plane.
    """
    attitudes: list[Array] = []
    held, large = control.body.start, [control.turns_for(scenario.vehicle, event.burn.dv) for event in events]
    for number, event in enumerate(events):
        if large[number] or number == len(events) - 1:
            waiting = events[len(attitudes) : number + 1]
            sights = np.array([-each.burn.start.local(scenario.body)[:3] for each in waiting])
            onward = control.body.docked if not any(large[number + 1 :]) else held
            held = _facing(scenario, event.burn.dv, sights, held, onward) if large[number] else BODY_TO_PORT
            attitudes += [held] * len(waiting)
    return attitudes


def angle_between(first: Array, second: Array) -> float:
    """Return the angle (rad) of the turn from one attitude matrix to another."""
    return math.acos(float(np.clip((np.trace(first.T @ second) - 1) / 2, -1, 1)))


def quaternion_of(matrix: Array) -> Array:
    """Return w, x, y and z."""
    from scipy.spatial.transform import Rotation

    parts: Array = np.roll(Rotation.from_matrix(matrix).as_quat(), 1)
    return parts


def _facing(scenario: Scenario, dv: Array, sights: Array, before: Array, after: Array) -> Array:
    """Of the rolls about `dv`, take the one with least turning that leaves the radar its `sights`."""
    forward = dv / np.linalg.norm(dv)
    first = np.cross(forward, np.eye(3)[np.argmin(np.abs(forward))])
    first /= np.linalg.norm(first)
    sides = np.outer(np.cos(_ROLLS), first) + np.outer(np.sin(_ROLLS), np.cross(forward, first))
    sights = sights / np.maximum(np.linalg.norm(sights, axis=1, keepdims=True), 1e-9)
    widest = math.sin(min(0.85 * scenario.radar.field_of_view, math.pi / 2))

    def cost(matrix: Array) -> float:
        hidden = np.maximum(np.abs(sights @ matrix[:, 1]) - widest, 0).sum()
        return float(angle_between(before, matrix) + angle_between(matrix, after) / 2 + 100 * hidden)

    return min((np.column_stack([forward, side, np.cross(forward, side)]) for side in sides), key=cost)
