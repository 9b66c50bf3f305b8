"""The two timing equations, for every type of solution and every orbit of alignment at once.

The report derives 23 cases (tables 2 to 6). All are one walk along the orbits, adding up time, once each
factored orbit is described by its *share*: how far its period lies from the orbit before the burn towards the
one after. The shares are α and β, except in a trisection, where the second is α + β(1 − α). Both arrival
times are then linear in the shares.

A linear form is an array whose first axis holds the constant and the coefficients of the two shares. The next
axis is the choice of revolutions, and the last the geometry.
"""

import itertools
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ground.arrays import Array
from ground.planners.factoring.timetable import (
    COUNTED,
    ORBITS,
    PLAIN,
    Leg,
    Timetable,
    Values,
    burn_of,
    factored_orbits,
)
from ground.scenario.factoring import SolutionType

Counts = NDArray[np.int64]

_UNIT = np.eye(3)[:, :, None, None]


@dataclass(frozen=True)
class Equations:
    """`arrival` is the time of rendezvous; `passage` is the time of alignment less its first opportunity.

    Alignment falls on the orbit numbered `orbit` in the order flown, after `waited` passages on it.
    """

    arrival: Array
    passage: Array
    orbit: Counts
    waited: Array


def timing_equations(
    timetable: Timetable, solution_type: SolutionType, revolutions: Counts, passages_before: int
) -> Equations:
    """Return the equations for each row (I, J, K, L) of `revolutions`."""
    clock, passage = np.zeros((2, 3, 1, 1))
    remaining = np.full((1, 1), float(passages_before))
    aligned_on, waited = np.zeros((1, 1), dtype=np.int64), np.zeros((1, 1))
    for number, orbit in enumerate(ORBITS[solution_type]):
        turns = revolutions[:, COUNTED.index(orbit), None] if orbit in COUNTED else 0
        if orbit in PLAIN:
            leg = timetable.legs[PLAIN.index(orbit)]
            period, to_exit = _UNIT[0] * leg.period, _UNIT[0] * leg.to_exit
            lead = _UNIT[0] * (leg.to_alignment - leg.alignment_first)
            passages = turns + (leg.to_alignment <= leg.to_exit)
        else:
            before, after = timetable.legs[burn_of(solution_type, orbit) :][:2]
            share = _UNIT[1 + factored_orbits(solution_type).index(orbit)]
            period, to_exit = _UNIT[0] * before.period + share * (after.period - before.period), _UNIT[0] * 0
            start, end = _leads(before, after, timetable.alignment_every or 1.0)
            lead = _UNIT[0] * start + share * (end - start)
            passages = turns
        reached = remaining >= 0  # The last orbit reached is the one on which the count runs out (table 1).
        passage = np.where(reached, clock + lead + remaining * period, passage)
        aligned_on, waited = np.where(reached, number, aligned_on), np.where(reached, remaining, waited)
        if orbit != "final":
            clock, remaining = clock + to_exit + turns * period, remaining - passages
    return Equations(clock, passage, aligned_on, waited)


def nearest_repeat(time: Values, near: Values, every: Values) -> Values:
    """Return `time` moved by whole multiples of `every` to lie closest to `near`."""
    moved: Values = time + every * np.round((near - time) / every)
    return moved


def _leads(before: Leg, after: Leg, every: float) -> tuple[Values, Values]:
    """Return the two ends of eqs. 13 and 14: the time from burn to alignment, less its first opportunity.

    Both times are cyclic, so the later orbit's are unwrapped to continue the earlier one's.
    """
    same_phase = before.exit_to_alignment / before.period * after.period
    to_alignment = nearest_repeat(after.to_alignment, same_phase, after.period)
    first = nearest_repeat(after.alignment_first, before.alignment_first, every)
    return before.exit_to_alignment - before.alignment_first, to_alignment - first


@lru_cache(maxsize=32)
def revolution_choices(solution_type: SolutionType, least: tuple[int, ...], most: int, every_share: bool) -> Counts:
    """Return the rows (I, J, K, L) to try, with zero for an orbit that this type does not fly.

    Without `every_share`, all spare revolutions go to one factored orbit. That loses nothing when only the
    rendezvous time matters: the longer a factored orbit is flown, the less its period has to differ.
    """
    used = np.array([orbit in ORBITS[solution_type] for orbit in COUNTED])
    base = np.array(least, dtype=np.int64) * used
    spare = most - int(base.sum())
    if spare < 0:
        return np.zeros((0, 4), dtype=np.int64)
    if every_share:
        bars = np.array(list(itertools.combinations_with_replacement(range(spare + 1), int(used.sum()))))
        extra = np.zeros((len(bars), 4), dtype=np.int64)
        extra[:, used] = np.diff(bars, prepend=0)
    else:
        columns = [COUNTED.index(orbit) for orbit in factored_orbits(solution_type)]
        extra = (np.arange(spare + 1)[:, None, None] * np.eye(4, dtype=np.int64)[columns]).reshape(-1, 4)
    rows: Counts = base + extra
    return rows
