"""A transfer to dock from: its time worked out from the orbits, its path clear of the target."""

import math
from collections.abc import Iterator

import numpy as np

from ground.arrays import Array
from ground.limits import MAX_DURATION
from ground.orbits import period
from ground.orbits.frames import local_axes
from ground.planners.checks import checked_duration
from ground.planners.lambert.planner import lambert_problem, plan_transfers
from ground.planners.lambert.transfers import Transfers
from ground.planners.plan import Plan, Rendezvous

_NEARBY = 150e3  # m
_LONGEST_NEARBY_TRANSFER = 9000.0  # s
_PHASING_PERIOD_CHANGE = 0.01  # costs about 0.7 % of the orbital speed, there and back
_MOST_PHASING_REVOLUTIONS = 16


def plan_approach(
    rendezvous: Rendezvous,
    *,
    keep_out: float,
    duration: float | None = None,
    coast: bool = True,
    move_aim: bool = False,
) -> Plan:
    """Return a cheap two-burn plan that keeps `keep_out` (m) from the target, and is good to fly.

    A transfer that would also drift clear for an orbit, were its last burn missed, is preferred at up to 1.5
    times the cost. Without a `duration` (s), the plan ends at its second burn, within `time_needed` and at least
    20° from a half or whole turn. With `move_aim`, an aim that no clear transfer reaches gives way to one as far
    below, above or ahead of the target; the plan's `rendezvous` holds the one used.
    """
    rendezvous = lambert_problem(rendezvous)
    allowed = time_needed(rendezvous) if duration is None else checked_duration(duration)
    transfers = Transfers(rendezvous, allowed, coast, open_ended=duration is None, cautious=True)
    return plan_transfers(transfers, keep_out, list(other_aims(rendezvous)) if move_aim else ())


def time_needed(rendezvous: Rendezvous) -> float:
    """Return the time (s) to allow for a rendezvous when none is given.

    Within 150 km that is one orbit, and at most 2.5 h. Farther off it is the wait for a Hohmann transfer, or the
    time to close the phase with a 1 % change of period if that is shorter (at most 16 orbits), and one orbit more.
    """
    rendezvous = lambert_problem(rendezvous)
    target, chaser = rendezvous.target, rendezvous.chaser
    target_period, chaser_period = (float(period(state, rendezvous.body.mu)) for state in (target, chaser))
    if np.linalg.norm(chaser[:3] - target[:3]) < min(_NEARBY, 0.08 * float(np.linalg.norm(target[:3]))):
        return min(target_period, _LONGEST_NEARBY_TRANSFER)

    # Angles are in turns from here on.
    radial, along, _ = local_axes(target) @ chaser[:3]
    lead = -math.atan2(along, radial) / (2 * math.pi)
    slower = max(target_period, chaser_period)
    hohmann_time = ((target_period ** (2 / 3) + chaser_period ** (2 / 3)) / 2) ** 1.5 / 2
    surplus = lead - (0.5 - hohmann_time / target_period)
    gain_rate = 1 / chaser_period - 1 / target_period
    wait = math.copysign(1, gain_rate) * surplus % 1 / abs(gain_rate) if gain_rate else math.inf
    phasing = slower * min(math.ceil(abs(lead) / _PHASING_PERIOD_CHANGE), _MOST_PHASING_REVOLUTIONS)
    return min(min(wait + hohmann_time, phasing) + slower, MAX_DURATION)


def other_aims(rendezvous: Rendezvous) -> Iterator[Array]:
    """Yield aims at rest below, above and ahead of the target; of the first two, the chaser's side first."""
    distance = float(np.linalg.norm(rendezvous.aim[:3]))
    above = np.linalg.norm(rendezvous.chaser[:3]) > np.linalg.norm(rendezvous.target[:3])
    side = 1.0 if above else -1.0
    for x, y in ((side, 0.0), (-side, 0.0), (0.0, 1.0)):
        yield np.array([x * distance, y * distance, 0, 0, 0, 0])
