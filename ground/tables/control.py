"""The autopilot's design, from the vehicle and the contact limits: how fast it turns, and how closely it points."""

import math
from dataclasses import dataclass

import numpy as np

from ground.arrays import Array
from ground.errors import InputError, NoSolutionError
from ground.scenario import Scenario
from ground.scenario.rigid import BODY_TO_PORT, RigidBody, rigid_body
from ground.scenario.settings import Vehicle
from ground.tables.jet_selection import JetSelection, select_jets, warn_of_single_failures
from ground.tables.reference import on_main

_SLEW_COST = 0.15  # m/s: about a hundredth of a mission's
_SLEW_RATES = math.radians(0.2), math.radians(2)  # those of the Apollo CSM, but its slowest
_CRUISING_SHARE = 0.75  # of the slew rate, at which the autopilot stops accelerating
_SETTLING = 20.0  # s after a slew
_LONGEST_LEVER = 32.0  # m; flight/attitude/rotation.py takes mm as a fraction


@dataclass(frozen=True, eq=False)
class Control:
    """A vehicle with attitude, as the table builder sees it. SI units.

    `least_turn` is the minimum impulse bit about each axis, and `stopping` the deceleration that the switch lines
    count on: a quarter of the weakest that still docks.
    """

    jets: JetSelection
    slew_rate: float
    least_turn: Array
    stopping: Array

    @property
    def body(self) -> RigidBody:
        """The vehicle's geometry."""
        return self.jets.body

    @property
    def waste(self) -> float:
        """The speed change spent for each m/s that the jets give along an axis, on average."""
        return float(self.jets.costs[:6].mean())

    @property
    def coarseness(self) -> float:
        """How much more a least pulse gives along the strongest axis than along the weakest."""
        authority = self.jets.cases[0].authority[:6]
        return float(authority.max() / authority.min())

    @property
    def slew_cost(self) -> float:
        """The speed change (m/s) that starting and stopping a slew takes."""
        return 2 * _CRUISING_SHARE * self.slew_rate * float(self.jets.costs[6:].max())

    def cost(self, dv_body: Array) -> float:
        """Return the speed change (m/s) that the jets spend to give `dv_body`."""
        return float(np.maximum(np.outer(dv_body, [1, -1]).ravel(), 0) @ self.jets.costs[:6])

    def turns_for(self, vehicle: Vehicle, dv: Array) -> bool:
        """Whether to point +x along a burn: it is for the main engine, or that saves the jets more than three slews."""
        saved = self.cost(BODY_TO_PORT.T @ dv) - self.cost(np.array([np.linalg.norm(dv), 0, 0]))
        return on_main(vehicle, dv) or saved > 3 * self.slew_cost

    def turn_time(self, angle: float, spin: float = 0.0) -> float:
        """Return the time (s) allowed for a turn through `angle`, from a `spin` the wrong way."""
        acceleration = 4 * float(self.stopping.min())
        angle = min(angle + spin**2 / (2 * acceleration), math.pi)
        return angle / (_CRUISING_SHARE * self.slew_rate) + (3 * self.slew_rate + spin) / acceleration + _SETTLING


def design_control(scenario: Scenario) -> tuple[Scenario, Control | None]:
    """Return the scenario with the thrust that its jets really give, and the design; or None for a point mass."""
    body, vehicle = rigid_body(scenario), scenario.vehicle
    if body is None:
        return scenario, None
    if np.linalg.norm([body.port, *body.mounts.values()], axis=1).max() > _LONGEST_LEVER:
        raise InputError(
            f"The flight code takes a port and sensors up to {_LONGEST_LEVER:g} m from the centre of mass."
        )
    jets = select_jets(body, vehicle.mass)
    warn_of_single_failures(jets)
    turning = np.array([case.authority[6:] for case, docks in zip(jets.cases, jets.can_dock, strict=True) if docks])
    stopping = turning.min(axis=0).reshape(3, 2).min(axis=1) / 4
    least_turn = turning[0].reshape(3, 2).max(axis=1) * vehicle.minimum_pulse
    slew_rate = min(
        float(np.clip(_SLEW_COST / (2 * jets.costs[6:].max()), *_SLEW_RATES)),
        0.4 * scenario.star_tracker.max_rate,  # on each of three axes
        math.sqrt(stopping.min()),  # it can stop within half a radian
    )
    control = Control(jets, slew_rate, least_turn, stopping)
    _check_least_turn(scenario, control)
    fitted = {"thrust": jets.thrust} if scenario.jet else {}
    if not _can_hold_engine(scenario, control):
        if "main_thrust" in vehicle.model_fields_set:
            raise NoSolutionError(
                f"The jets cannot hold the main engine: at {vehicle.main_thrust:g} N its misalignment turns the "
                "vehicle faster than they can. Lower vehicle.main_thrust, or set it to 0 N."
            )
        fitted["main_thrust"] = 0.0
    return scenario.model_copy(update={"vehicle": vehicle.model_copy(update=fitted)}), control


def turn_times(
    scenario: Scenario, control: Control | None, begin: float, impulses: list[tuple[float, Array]]
) -> list[float]:
    """Return the time (s) to allow before each of a stage's impulses for pointing along it.

    A stage that does not `begin` the flight follows a wait long enough to turn in.
    """
    if control is None:
        return [0.0] * len(impulses)
    times, spin = [], float(np.linalg.norm(control.body.spin))
    forward = None if begin else control.body.start[:, 0]
    for _, dv in impulses:
        times.append(0.0)
        if control.turns_for(scenario.vehicle, dv):
            direction = dv / np.linalg.norm(dv)
            if forward is not None:
                times[-1] = control.turn_time(math.acos(float(np.clip(forward @ direction, -1, 1))), spin)
            forward, spin = direction, 0.0
    return times


def engine_torque(scenario: Scenario, body: RigidBody) -> Array:
    """Return one sigma of the angular acceleration about each axis, for each m/s² of the main engine."""
    errors = scenario.errors
    miss = math.hypot(errors.centre_sigma(body.length), errors.pointing * float(np.linalg.norm(body.engine)))
    sigmas: Array = scenario.vehicle.mass * miss * np.linalg.norm(np.linalg.inv(body.inertia)[:, 1:], axis=1)
    return sigmas


def _can_hold_engine(scenario: Scenario, control: Control) -> bool:
    """Beyond what the jets can hold, the flight code rests the engine; that should be rare."""
    vehicle, authority = scenario.vehicle, control.jets.cases[0].authority[6:].reshape(3, 2).min(axis=1)
    return bool((3 * engine_torque(scenario, control.body) * vehicle.main_thrust / vehicle.mass <= authority).all())


def _check_least_turn(scenario: Scenario, control: Control) -> None:
    docking = scenario.docking
    limits = docking.max_roll_rate, docking.max_pitch_yaw_rate, docking.max_pitch_yaw_rate
    for name, least, limit in zip(("roll", "pitch", "yaw"), control.least_turn, limits, strict=True):
        if least > limit:
            raise NoSolutionError(
                f"The jets are too coarse to dock: their shortest pulse changes the {name} rate by "
                f"{math.degrees(least):.2g} deg/s, and the limit at contact is {math.degrees(limit):.2g} deg/s. "
                f"Lower vehicle.minimum_pulse to {scenario.vehicle.minimum_pulse * limit / least / 3:.2g} s, or use "
                "weaker jets."
            )
