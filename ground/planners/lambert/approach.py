"""A transfer to dock from: its time worked out from the orbits, its path clear of the target."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ground.arrays import Array
from ground.errors import NoSolutionError
from ground.limits import MAX_DURATION
from ground.orbits import period
from ground.orbits.plan import Plan, Rendezvous
from ground.planners.checks import checked_duration
from ground.planners.lambert.circular import hohmann_times, lead_angle
from ground.planners.lambert.planner import lambert_problem, plan_transfers
from ground.planners.lambert.transfers import Transfers
from ground.vectors import length

_NEARBY = 150e3  # m
_LONGEST_NEARBY_TRANSFER = 9000.0  # s
_PHASING_PERIOD_CHANGE = 0.01  # costs about 0.7 % of the orbital speed, there and back
_MOST_PHASING_REVOLUTIONS = 16
_SURVEYED = 240  # durations
_WORTH_MOVING = 10.0  # m/s; several times the cost of flying round to the docking axis


def plan_approach(
    rendezvous: Rendezvous,
    *,
    keep_out: float,
    duration: float | None = None,
    coast: bool = True,
    move_aim: bool = False,
) -> Plan:
    """Return a cheap two-burn plan that keeps `keep_out` (m) from the target, and is good to fly.

    A transfer that would also drift clear for an orbit, were its last burn missed, is preferred at up to
    1.5 times the cost plus 0.5 m/s. Without a `duration` (s), one is worked out from the orbits, and the plan
    ends at its second burn, away from a half or whole turn: by 20° for a start within 150 km, else by 3°.

    With `move_aim`, the aim may give way to one as far off on another side of the target: if no clear
    transfer reaches it, or if that saves over 10 m/s and 5 %. The plan's `rendezvous` holds the aim used.
    """
    rendezvous = lambert_problem(rendezvous)
    transfers = approach_transfers(rendezvous, duration, coast)
    spare_aims = list(other_aims(rendezvous)) if move_aim else []
    plan = plan_transfers(transfers, keep_out, spare_aims)
    # A fast arrival from below runs backward along the track, straight through the target to an aim behind it.
    if spare_aims and plan.total_dv > 3 * _WORTH_MOVING and np.array_equal(plan.rendezvous.aim, rendezvous.aim):
        with suppress(NoSolutionError):
            beside = replace(rendezvous, aim=spare_aims[0])
            other = plan_transfers(replace(transfers, rendezvous=beside), keep_out)
            if plan.total_dv - other.total_dv > max(_WORTH_MOVING, 0.05 * plan.total_dv):
                return other
    return plan


def approach_transfers(rendezvous: Rendezvous, duration: float | None, coast: bool) -> Transfers:
    """Return the transfers that `plan_approach` chooses among."""
    if duration is not None:
        return Transfers(rendezvous, checked_duration(duration), coast, cautious=True)
    margin = math.radians(20 if _is_nearby(rendezvous) else 3)
    return Transfers(rendezvous, time_needed(rendezvous), coast, open_ended=True, cautious=True, singular_margin=margin)


def with_more_time(rendezvous: Rendezvous) -> tuple[float, float]:
    """Return the least cost (m/s) and its duration (s) from a coarse survey of four times the usual, or an orbit."""
    transfers = Transfers(lambert_problem(rendezvous), 0.0, open_ended=True, singular_margin=math.radians(3))
    longest = min(max(4 * time_needed(rendezvous), transfers.period), MAX_DURATION)
    arrivals = np.linspace(0, longest, _SURVEYED + 1)[1:]
    twin = replace(transfers, duration=longest).twin
    arcs = twin.best(np.zeros(_SURVEYED), arrivals, spread=2.0)
    best = int(arcs.score.argmin())
    cost = length(arcs.first[best]) + length(arcs.second[best]) if np.isfinite(arcs.score[best]) else math.inf
    return float(cost), float(arrivals[best])


def time_needed(rendezvous: Rendezvous) -> float:
    """Return the time (s) to allow for a rendezvous when none is given.

    Within 150 km that is one orbit, and at most 2.5 h. Farther off it is one orbit more than the shorter of
    two times: to wait for and fly a Hohmann transfer, or to close the phase with a 1 % change of period
    (at most 16 orbits).
    """
    rendezvous = lambert_problem(rendezvous)
    target, chaser = rendezvous.target, rendezvous.chaser
    target_period, chaser_period = (float(period(state, rendezvous.body.mu)) for state in (target, chaser))
    if _is_nearby(rendezvous):
        return min(target_period, _LONGEST_NEARBY_TRANSFER)

    lead, slower = lead_angle(chaser, target), max(target_period, chaser_period)
    revolutions = min(math.ceil(abs(lead) / math.tau / _PHASING_PERIOD_CHANGE), _MOST_PHASING_REVOLUTIONS)
    hohmann = sum(hohmann_times(chaser_period, target_period, lead))
    return min(min(hohmann, revolutions * slower) + slower, MAX_DURATION)


def _is_nearby(rendezvous: Rendezvous) -> bool:
    target, chaser = rendezvous.target[:3], rendezvous.chaser[:3]
    return bool(np.linalg.norm(chaser - target) < min(_NEARBY, 0.08 * float(np.linalg.norm(target))))


def other_aims(rendezvous: Rendezvous) -> Iterator[Array]:
    """Yield aims at rest below, above, ahead and behind, but for its own; of the first two, the chaser's side first."""
    distance = float(np.linalg.norm(rendezvous.aim[:3]))
    above = np.linalg.norm(rendezvous.chaser[:3]) > 1.00001 * np.linalg.norm(rendezvous.target[:3])
    side = 1.0 if above else -1.0
    for x, y in ((side, 0.0), (-side, 0.0), (0.0, 1.0), (0.0, -1.0)):
        aim = np.array([x * distance, y * distance, 0, 0, 0, 0])
        if not (distance and np.array_equal(aim, rendezvous.aim)):
            yield aim
