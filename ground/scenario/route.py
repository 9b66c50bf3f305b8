"""The scenario's tables about the way to the port: holds on its axis, waypoints, and a user's own braking gates."""

import math
from collections.abc import Sequence
from itertools import pairwise

from pydantic import Field

from ground.errors import InputError
from ground.scenario.fields import Duration, Length, Position, Section, Speed

SPHERE_MARGIN = 1.05
"""How far out a waypoint must be, in radii of the keep-out sphere: room for the radar's errors."""

MOST_GATES = 6


class Hold(Section):
    """A stop on the docking axis."""

    at_range: Length = Field(ge=2, le=5000, description="Distance from the port")
    duration: Duration | None = Field(None, gt=0, description="Without it, wait for a resume order")


class Waypoint(Section):
    """A place to stop at after the transfer, which by default ends at the first. They are visited in order."""

    position: Position = Field(description="Local frame, outside the keep-out sphere")
    hold: Duration = Field(0.0, ge=0, description="How long to stay there")
    speed: Speed | None = Field(
        None,
        ge=0.01,
        le=200,
        description="On the way there; guidance.approach_speed. Given for the first, it takes the place of a transfer",
    )


class Gate(Section):
    """A braking gate on the way to the port, in place of those that are worked out."""

    range: Length = Field(gt=0, le=100e3, description="From the port, outside the final approach")
    speed: Speed = Field(ge=0.01, le=30, description="The closing speed from there in")


def check_waypoints(waypoints: Sequence[Waypoint], keep_out: float, reach: float) -> None:
    """Refuse one that is in the keep-out sphere, or beyond the radar's `reach` (m)."""
    for number, waypoint in enumerate(waypoints, 1):
        distance = math.hypot(*waypoint.position)
        if distance < SPHERE_MARGIN * keep_out:
            raise InputError(
                f"waypoint {number} is {distance:.4g} m from the port, and must be {SPHERE_MARGIN * keep_out:.4g} m "
                "or more. Move it, or lower safety.keep_out; to stop on the docking axis, use [[hold]]."
            )
        if distance > reach:
            raise InputError(
                f"waypoint {number} is {distance:.4g} m from the port, beyond radar.max_range ({reach:g} m). "
                "Move it nearer."
            )


def check_gates(gates: Sequence[Gate], final_approach: float) -> None:
    """Refuse gates that do not fall in both range and speed, or that lie in the final approach."""
    for number, (before, gate) in enumerate(pairwise(gates), 2):
        if gate.range >= before.range or gate.speed >= before.speed:
            raise InputError(f"gate {number} must be both nearer and slower than gate {number - 1}.")
    if gates and gates[-1].range <= final_approach:
        raise InputError(
            f"gate {len(gates)} is at {gates[-1].range:.4g} m, inside docking.final_approach ({final_approach:g} m), "
            "which has its own speeds. Remove the gate, or shorten the final approach."
        )
