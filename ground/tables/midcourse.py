"""When the midcourse corrections are made. `spans` are the times (s) at which each planned burn begins and ends."""

import math
from itertools import pairwise

import numpy as np

from ground.arrays import Array
from ground.errors import InputError
from ground.orbits import period, propagate_transition
from ground.orbits.elements import mean_motion
from ground.orbits.trajectory import plan_states
from ground.planners import Plan
from ground.planners.defaults import SETTLE_TIME

LEAST_LEVER = 0.15
"""Below this share of `lever_scale`, a direction is left for a later correction."""

_GOOD_LEVER = 0.3
_TIME_TO_GO_RATIO = 0.45  # between one midcourse point and the next
_LAST_CORRECTION = 240.0  # s before the arrival burn; homing mends what is left
_LEAST_GAP = 60.0  # s between a correction that a user has timed and any other burn


def lever_scale(mu: float, start: Array, end: Array, time_to_go: float) -> float:
    """Return how far (m) 1 m/s ought to move the arrival: the time to go, or a radian of orbit if less."""
    radius = min(float(np.linalg.norm(start[:3])), float(np.linalg.norm(end[:3])))
    return min(time_to_go, 1 / mean_motion(radius, mu))


def usual_times(plan: Plan, arrival: float, spans: list[tuple[float, float]]) -> list[float]:
    """One point after each burn, then others as the time to go shrinks; each slid off any singular arc.

    A wait of over an orbit before the first burn gets points too, since the initial error grows with every orbit.
    """
    times: list[float] = []
    long_wait = spans[0][0] > period(plan.rendezvous.chaser, plan.rendezvous.body.mu)
    for (_, end), (following, _) in pairwise([(0.0, 0.0), *spans] if long_wait else spans):
        time = end + SETTLE_TIME
        latest = following - (_LAST_CORRECTION if following == spans[-1][0] else SETTLE_TIME)
        while time < latest:
            time = _well_conditioned(plan, time, latest, arrival)
            times.append(time)
            to_go = spans[-1][0] - time
            time += max((1 - _TIME_TO_GO_RATIO) * to_go, SETTLE_TIME)
    return times


def checked_times(times: list[float], spans: list[tuple[float, float]]) -> list[float]:
    """Return a user's midcourse times, once each is known to lie in a coast and clear of the others."""
    busy = [(-math.inf, SETTLE_TIME), *((start - _LEAST_GAP, end + _LEAST_GAP) for start, end in spans[:-1])]
    busy.append((spans[-1][0] - _LEAST_GAP, math.inf))
    for time in times:
        if any(start < time < end for start, end in busy):
            burns = ", ".join(f"{start:.0f} s" for start, _ in spans)
            raise InputError(
                f"guidance.midcourse_times: there is no room for a correction at {time:g} s. It must come after "
                f"{SETTLE_TIME:g} s, before the last burn and {_LEAST_GAP:g} s from any other. They begin at {burns}."
            )
        busy.append((time - _LEAST_GAP, time + _LEAST_GAP))
    return times


def _well_conditioned(plan: Plan, earliest: float, latest: float, arrival: float) -> float:
    """Return the first time from `earliest` at which B of the correction is far from singular, or the best."""
    body, oblate = plan.rendezvous.body, plan.rendezvous.dynamics == "j2"
    first, last = plan_states(plan, [earliest, arrival])[1]
    radian = 1 / mean_motion(float(np.linalg.norm(first[:3])), body.mu)
    times = np.linspace(earliest, min(latest, earliest + radian, earliest + (arrival - earliest) / 3), 16)
    edges = [*(burn.time for burn in plan.burns if earliest < burn.time < arrival), arrival]
    states = plan_states(plan, times)[1]
    matrices = propagate_transition(states, edges[0] - times, body, j2=oblate)[1]
    for start, end in pairwise(edges):
        matrices = propagate_transition(plan_states(plan, start)[1], end - start, body, j2=oblate)[1] @ matrices
    levers = np.linalg.svd(matrices[:, :3, 3:], compute_uv=False)[:, -1]
    scales = [lever_scale(body.mu, state, last, arrival - time) for state, time in zip(states, times, strict=True)]
    return float(times[np.argmax(np.minimum(levers / scales, _GOOD_LEVER))])
