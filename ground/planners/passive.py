"""Passive safety: if the thrusters fail for good at any burn of a plan, before it or part way, the chaser drifts clear.

The drift is judged at three sigma of the flight's scatter. That starts as the scenario's initial error. Each burn
corrects it as well as the radar or a tracking fix allows, and no midcourse correction is counted on.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from ground.arrays import Array
from ground.errors import NoSolutionError
from ground.orbits import kepler_transition
from ground.orbits.plan import Plan
from ground.orbits.trajectory import closest_approach, local_states, plan_states, sample_times
from ground.planners.checks import checked_plan
from ground.planners.defaults import SETTLE_TIME, aim_may_move
from ground.planners.drift import SIGMAS, Clearance, Drift, inertial_covariance
from ground.planners.lambert.approach import approach_transfers, other_aims
from ground.planners.lambert.planner import keep_out_radii
from ground.scenario import Scenario

_SIGMAS = 3.0
_PARTS = 4  # of a burn, at whose ends its drift is judged
_GRID = (12, 24)  # times of departure, and of flight
_MOST_TRIED = 80  # for each aim


def passive_plan(scenario: Scenario, plan: Plan) -> Plan:
    """Return `plan` if it obeys `safety.passive` and `safety.approach_ellipsoid`, or else the cheapest found that does.

    Raises NoSolutionError, saying where `plan` fails.
    """
    if plan.virtual_target or (breach := _breach(scenario, plan)) is None:
        return plan
    if (at_once := _breach(scenario, replace(plan, burns=(), duration=0.0))) is not None:
        raise NoSolutionError(f"No plan can be safe, since {at_once}. Start farther above or below the target.")
    for other in _rivals(scenario, plan) if plan.method == "lambert" else ():
        if _breach(scenario, other) is None:
            return other
    way = "Aim farther above or below the target" if plan.method == "lambert" else 'Use method = "lambert"'
    raise NoSolutionError(f"No safe {plan.method} plan was found. In the cheapest, {breach}. {way}.")


def _breach(scenario: Scenario, plan: Plan) -> str | None:
    """Return in words the first way in which the plan breaks a rule, if any."""
    safety, entering = scenario.safety, max(len(plan.burns) - 2, 0)  # the burn that begins the last coast
    if safety.approach_ellipsoid is not None:
        until, times = plan.burns[entering].time if plan.burns else 0.0, sample_times(plan)
        times = np.r_[times[times < until], until]
        inside = np.linalg.norm(local_states(plan, times)[:, :3] / safety.approach_ellipsoid, axis=1) < 1
        if inside.any():
            return (
                f"the chaser is inside safety.approach_ellipsoid at {times[inside][0]:.0f} s, before its last transfer"
            )
    if safety.passive is None:
        return None
    rules, narrowing = Clearance.of(scenario, True, -math.inf), (_SIGMAS / SIGMAS) ** 2
    for number, share, pair, covariance, waited in _failures(scenario, plan):
        box = safety.approach_ellipsoid if number < entering or (number, share) == (entering, 0) else None
        if not Drift(rules, pair, narrowing * covariance, safety.passive + waited, box).is_clear():
            cause = f"{share:.0%} of burn {number + 1}" if share else "no burn"
            zone = "the keep-out sphere" if box is None else "safety.approach_ellipsoid"
            return f"a chaser that makes {cause} and no more may drift into {zone}"
    return None


def _failures(scenario: Scenario, plan: Plan) -> Iterator[tuple[int, float, Array, Array, float]]:
    """Yield a burn's number, the share of it that is made, both states then, their covariance, and the coast ahead (s).

    A burn that is missed leaves the drift of the whole one before it.
    """
    rendezvous, times = plan.rendezvous, [0.0, *(burn.time for burn in plan.burns), plan.duration]
    pair, mu = np.array([rendezvous.target, rendezvous.chaser]), rendezvous.body.mu
    covariance = inertial_covariance(pair[0], np.repeat(scenario.errors.initial_sigmas(math.dist(*pair[:, :3])), 3))
    yield 0, 0.0, pair, covariance, times[1]
    for number, burn in enumerate(plan.burns):
        carried = kepler_transition(pair[1], burn.time - times[number], mu)[1]
        covariance, pair = carried @ covariance @ carried.T, np.array(plan_states(plan, burn.time))
        coast, whole = times[number + 2] - burn.time, np.r_[0, 0, 0, burn.dv]
        between = whole / _PARTS / 2 / _SIGMAS  # reaches halfway to the next part
        for part in range(1, _PARTS):
            made = pair - [np.zeros(6), (1 - part / _PARTS) * whole]
            yield number, part / _PARTS, made, covariance + np.outer(between, between), 0.0
        if burn.time >= SETTLE_TIME and burn is not plan.burns[-1]:
            covariance = _corrected(scenario, pair, coast, covariance)
        cut_off = math.hypot(scenario.accelerometer.scale, scenario.accelerometer.alignment) * burn.size
        covariance = covariance + inertial_covariance(pair[0], np.repeat([0, cut_off], 3))
        yield number, 1.0, pair, covariance, coast


def _corrected(scenario: Scenario, pair: Array, coast: float, covariance: Array) -> Array:
    """Return the covariance after a burn that aims to restore the place at which the `coast` (s) ends."""
    radar, (distance, speed) = scenario.radar, np.linalg.norm((pair[1] - pair[0]).reshape(2, 3), axis=1)
    unknown = [scenario.tracking.position_noise, scenario.tracking.velocity_noise]
    if distance < 0.9 * radar.max_range:
        count = math.sqrt(SETTLE_TIME * scenario.guidance.rate)
        place = 2 * max(radar.range_noise, radar.angle_noise * distance) / count  # a straight-line fit's
        unknown = [
            math.hypot(radar.range_bias, radar.angle_bias * distance, place),
            math.hypot(radar.rate_bias, radar.angle_bias * speed, 2 * place / SETTLE_TIME),
        ]
    onward = kepler_transition(pair[1], coast, scenario.body.mu)[1]
    answer = np.zeros((6, 6))
    answer[3:] = -np.linalg.pinv(onward[:3, 3:], rcond=0.03) @ onward[:3]
    kept, known = np.eye(6) + answer, inertial_covariance(pair[0], np.repeat(unknown, 3))
    return np.asarray(kept @ covariance @ kept.T + answer @ known @ answer.T)


def _rivals(scenario: Scenario, plan: Plan) -> Iterator[Plan]:
    """Yield two-burn plans from a grid of times, cheapest first: to the plan's aim, then to others if it may move."""
    settings, rendezvous = scenario.plan, plan.rendezvous
    for aim in [rendezvous.aim, *(islice(other_aims(rendezvous), 2) if aim_may_move(scenario) else ())]:
        radius, clearance = keep_out_radii(replace(rendezvous, aim=aim), scenario.safety.keep_out)
        transfers = approach_transfers(replace(rendezvous, aim=aim), settings.duration, settings.coast)
        transfers = replace(transfers, clearance=clearance, open_ended=settings.coast)
        departures = np.unique(np.linspace(0, transfers.latest_departure, _GRID[0] + 1)[:-1])
        flights = np.linspace(0, min(transfers.duration, 2 * transfers.period), _GRID[1] + 1)[1:]
        leave, arrive = np.repeat(departures, flights.size), np.add.outer(departures, flights).ravel()
        fits = (transfers.earliest_arrival <= arrive) & (arrive <= transfers.duration)
        leave, arrive = leave[fits], arrive[fits]
        if not leave.size:
            continue
        arcs = transfers.best(leave, arrive)
        for row in np.argsort(arcs.score)[: min(_MOST_TRIED, np.isfinite(arcs.score).sum())]:
            with suppress(NoSolutionError):
                impulses = [(leave[row], arcs.first[row]), (arrive[row], arcs.second[row])]
                rival = checked_plan("lambert", transfers.rendezvous, impulses, arrive[row])
                if closest_approach(rival)[0] >= radius:
                    yield rival
