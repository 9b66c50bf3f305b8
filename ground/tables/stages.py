"""From any `Plan` to the burns that are flown: where they start, where corrections go, and where they end.

A stage is a run of burns and midcourse points that ends in an arrival burn. Most missions have one. If the arrival
is too violent to end 500 m from the target, or its path is not clear, the first stage ends at a stand-off on the
target's orbit and a second closes the gap.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ground.arrays import Array
from ground.errors import NoSolutionError
from ground.orbits import propagate
from ground.orbits.frames import to_local
from ground.orbits.trajectory import least, local_states, plan_states, sample_times
from ground.planners import Plan, Rendezvous, plan_approach
from ground.planners.defaults import AIM_DISTANCE, SETTLE_TIME, usual_aim
from ground.scenario import Scenario
from ground.tables.control import Control, turn_times
from ground.tables.midcourse import checked_times, usual_times
from ground.tables.reference import FlownBurn, Moment, Reference, burn_cost, retarget
from ground.tables.terminal import cruise_speed

_CALIBRATION_TIME = 10.0  # s without thrust at the start, to learn the accelerometer's bias
_LEAST_STAND_OFF = 3000.0


@dataclass(frozen=True, eq=False)
class Stage:
    """Flown burns ending in an arrival; `planned` is False for the midcourse points among them."""

    burns: list[FlownBurn]
    planned: list[bool]


def build_stages(scenario: Scenario, plan: Plan, control: Control | None = None) -> list[Stage]:
    """Return the one or two stages that fly `plan` to where homing can begin."""
    body, aim = scenario.body, plan.rendezvous.aim
    begin = Moment(0.0, np.array([plan.rendezvous.target, plan.rendezvous.chaser]), scenario.vehicle.mass)
    if plan.virtual_target:
        return [_stage(scenario, control, plan, begin, None)]
    if (gated := _up_to_gate(scenario, plan)) is not None:
        return [_stage(scenario, control, gated, begin, gated.rendezvous.aim)]
    sigma = _arrival_sigma(scenario, plan)
    for near_aim in _near_aims(scenario, aim):
        if sigma < 0.1 * np.linalg.norm(near_aim[:3]):
            stage = _stage(scenario, control, plan, begin, _with_approach(scenario, near_aim))
            if closest_pass(scenario, plan, begin, stage) >= min(scenario.safety.keep_out, 0.8 * _size(near_aim)):
                return [stage]
    target = plan_states(plan, _arrival_time(plan))[0]
    for distance in np.outer([1, 3, 10], [-1, 1]).ravel() * max(_LEAST_STAND_OFF, 12 * sigma):
        stand_off = to_local(target, propagate(target, distance / np.linalg.norm(target[3:]), body), body)
        first = _stage(scenario, control, plan, begin, stand_off)
        if closest_pass(scenario, plan, begin, first) >= 0.3 * abs(distance):
            return [first, _closing_stage(scenario, control, first.burns[-1].end)]
    raise NoSolutionError(
        f"The {plan.method} plan cannot be flown clear of the target (safety.keep_out is "
        f"{scenario.safety.keep_out:g} m). Try another plan.duration or plan.aim_position."
    )


def _up_to_gate(scenario: Scenario, plan: Plan) -> Plan | None:
    """Return the plan as far as the user's first braking gate, if its last coast meets that in front of the port."""
    if not scenario.gate or scenario.waypoint or len(plan.burns) < 2:
        return None
    times = np.linspace(plan.burns[-2].time + SETTLE_TIME, plan.burns[-1].time, 2000, endpoint=False)
    states = local_states(plan, times)
    ranges = np.linalg.norm(states[:, :3], axis=1)
    outside = np.flatnonzero(ranges > scenario.gate[0].range)
    if not outside.size or (last := outside[-1]) == times.size - 1 or times[-1] < times[0]:
        return None
    if states[last, :3] @ scenario.docking.axis < math.sqrt(0.5) * ranges[last]:
        return None
    rendezvous = replace(plan.rendezvous, aim=states[last])
    return replace(plan, rendezvous=rendezvous, burns=plan.burns[:-1], duration=float(times[last]))


def closest_pass(scenario: Scenario, plan: Plan, begin: Moment, stage: Stage) -> float:
    """Return the least distance (m) from the target in a first stage; a start inside the sphere is let off."""
    reference = Reference(scenario.body, begin, stage.burns)

    def distances(times: Array) -> Array:
        ranges: Array = np.linalg.norm(reference.local(times.ravel())[:, :3], axis=1)
        return ranges.reshape(times.shape)

    end = stage.burns[-1].end.time
    times = sample_times(plan)
    closest = least(distances, np.r_[times[times < end], end])[0]
    return math.inf if closest >= 0.9 * _size(begin.local(scenario.body)) else closest


def homing_distance(scenario: Scenario) -> float:
    """Return how far from the target (m) homing begins by default: outside every hold point."""
    return max(AIM_DISTANCE, 2 * scenario.safety.keep_out, _farthest_stop(scenario) + 100)


def _farthest_stop(scenario: Scenario) -> float:
    return max([scenario.docking.final_approach, *(hold.at_range for hold in scenario.hold)])


def _size(state: Array) -> float:
    return float(np.linalg.norm(state[:3]))


def _near_aims(scenario: Scenario, aim: Array) -> Iterator[Array]:
    """Yield the plan's aim, or if that is too near the target to fly to, points at a safe distance."""
    if _size(aim) >= _farthest_stop(scenario):
        yield aim
        return
    for way in dict.fromkeys([usual_aim(scenario, 1), (0, -1, 0), (-1, 0, 0), (1, 0, 0), (0, 1, 0)]):
        yield homing_distance(scenario) * np.array([*way, 0.0, 0, 0])


def _with_approach(scenario: Scenario, aim: Array) -> Array:
    """An arrival at rest on the docking axis may as well keep the speed that homing would add at once."""
    axis, speed = np.array(scenario.docking.axis), cruise_speed(scenario)
    distance = float(aim[:3] @ axis)
    on_axis = math.dist(aim[:3], distance * axis) < 1e-6 and not aim[3:].any()
    if on_axis and not scenario.waypoint and distance - _farthest_stop(scenario) > 200 * speed:
        return np.array([*aim[:3], *(0.0 - speed * axis)])
    return aim


def _arrival_sigma(scenario: Scenario, plan: Plan) -> float:
    """Return one sigma (m) of where the arrival burn leaves the chaser, from its own thrust error."""
    if not plan.burns:
        return 0.0
    vehicle, last = scenario.vehicle, plan.burns[-1]
    mass = vehicle.mass * math.exp((last.size - plan.total_dv) / vehicle.exhaust_speed)
    error = math.hypot(scenario.errors.thrust, scenario.errors.mass, scenario.errors.pointing)
    return error * last.size * burn_cost(vehicle, mass, last.dv_local)[0] / 2


def _closing_stage(scenario: Scenario, control: Control | None, arrival: Moment) -> Stage:
    target, chaser = propagate(arrival.pair, 1.5 * SETTLE_TIME, scenario.body)
    aim = np.array([*usual_aim(scenario, homing_distance(scenario)), 0, 0, 0])
    problem = Rendezvous(scenario.body, target, chaser, aim, "j2")
    plan = plan_approach(problem, keep_out=scenario.safety.keep_out, move_aim=True)
    begin = Moment(arrival.time + 1.5 * SETTLE_TIME, np.array([target, chaser]), arrival.mass)
    return _stage(scenario, control, plan, begin, _with_approach(scenario, plan.rendezvous.aim))


def _arrival_time(plan: Plan) -> float:
    """The time of the last burn, if the chaser only waits at its aim from then on."""
    if not plan.burns:
        return plan.duration
    last, aim = plan.burns[-1].time, plan.rendezvous.aim
    waits = _size(local_states(plan, last) - aim) < 50 + 0.1 * _size(aim)
    return last if last > 0 and (waits or plan.virtual_target) else plan.duration


def _stage(scenario: Scenario, control: Control | None, plan: Plan, begin: Moment, aim: Array | None) -> Stage:
    """Fly `plan` from `begin` to `aim`, or to wherever it leads a chaser with a virtual target."""
    arrival = _arrival_time(plan)
    impulses = [(burn.time, burn.dv_local) for burn in plan.burns if burn.size or burn.time == arrival]
    if not impulses or impulses[-1][0] < arrival:
        impulses.append((arrival, np.zeros(3)))
    if len(impulses) == 1:
        impulses.insert(0, (0.0, np.zeros(3)))
    if aim is not None:  # or retargeting would share the new arrival velocity out among the burns, and bend the path
        impulses[-1] = (arrival, impulses[-1][1] + (aim - plan.rendezvous.aim)[3:])
    turns = turn_times(scenario, control, begin.time, impulses)
    spans = _burn_spans(scenario, begin.mass, impulses, turns)
    points = [(start, dv, True) for (start, _), (_, dv) in zip(spans, impulses, strict=True)]
    chosen = scenario.guidance.midcourse_times
    times = usual_times(plan, arrival, spans) if chosen is None or begin.time else checked_times(chosen, spans)
    points += [(time, np.zeros(3), False) for time in times]
    points.sort(key=lambda point: point[0])
    rate = scenario.guidance.rate
    starts = [math.ceil((begin.time + start) * rate) / rate for start, _, _ in points]
    planned = [point[2] for point in points]
    if aim is None:
        aim = to_local(*plan_states(plan, spans[-1][1]), scenario.body)
    guess = np.array([point[1] for point in points])
    burns = retarget(scenario.body, scenario.vehicle, begin, starts, guess, planned, aim)
    if any(turns) and sum(math.hypot(*burn.dv) for burn in burns) > 1.1 * np.linalg.norm(guess, axis=1).sum():
        # Near a 180° arc, the wait for a turn makes the plane change dear at the ends.
        with suppress(NoSolutionError):
            shared = retarget(scenario.body, scenario.vehicle, begin, starts, guess, planned, aim, share_plane=True)
            burns = max(burns, shared, key=lambda each: each[-1].end.mass)
    for before, after in pairwise(burns):
        if before.end.time > after.start.time:
            raise _too_weak(scenario, before.dv, before.end.time - before.start.time)
    return Stage(burns, planned)


def _burn_spans(
    scenario: Scenario, mass: float, impulses: list[tuple[float, Array]], turns: list[float]
) -> list[tuple[float, float]]:
    """Centre each burn on its impulse, as far as the start, the burn before and the time to turn (s) allow."""
    spans, free, arrival = [(0.0, 0.0)], _CALIBRATION_TIME, impulses[-1][0]
    for (time, dv), turn in zip(impulses, turns, strict=True):
        duration, propellant = burn_cost(scenario.vehicle, mass, dv)
        start = max(time - duration / 2, free)
        if start > time + 0.02 * arrival + 2 * _CALIBRATION_TIME or duration > 0.6 * arrival:
            raise _too_weak(scenario, dv, duration)
        start = max(start, spans[-1][1] + turn)
        spans.append((start, start + duration))
        free, mass = start + 1.2 * duration + 3, mass - propellant
    return spans[1:]


def _too_weak(scenario: Scenario, dv: Array, duration: float) -> NoSolutionError:
    return NoSolutionError(
        f"The mission is beyond the thrusters: a burn of {np.linalg.norm(dv):.4g} m/s would last {duration:.0f} s, "
        f"which the plan has no room for. Allow a longer plan.duration, or raise vehicle.main_thrust "
        f"({scenario.vehicle.main_thrust:g} N)."
    )
