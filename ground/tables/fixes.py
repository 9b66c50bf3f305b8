"""What the ground uplinks before a correction: the tracked states, as a deviation the table's matrices can take.

Those matrices assume a straight-line deviation, and a target that is on its reference. After a day of drag both
vehicles can be a hundred kilometres along their orbits from theirs. So the ground straightens each deviation, and
restates the target's as the chaser's deviation that would give the same miss. For small errors this is the plain
difference from the reference.
"""

import numpy as np

from flight.fixed import LIMIT
from flight.layout import ARRIVAL_BURN
from ground.arrays import Array
from ground.orbits import Body, propagate, propagate_transition
from ground.orbits.frames import local_map
from ground.tables.mission import Mission
from ground.tables.words import STATE_UNITS


def equivalent_deviation(mission: Mission, event: int, pair: Array) -> Array:
    """Return the local deviation (m, m/s) for `event`, given the inertial states of both vehicles at its time.

    One beyond the flight code's range is shrunk as a whole, which leaves the rest to the next correction.
    """
    body, burn = mission.scenario.body, mission.events[event].burn
    start = burn.start
    end = next(each.burn.end for each in mission.events[event:] if each.kind == ARRIVAL_BURN)
    target, chaser = (_straightened(*states, body) for states in zip(pair, start.pair, strict=True))
    onward = propagate_transition(start.pair[0], end.time - start.time, body)[1]
    moved_goal = local_map(end.pair[0], body) @ onward @ target
    deviation: Array = local_map(start.pair[0], body) @ chaser - np.linalg.solve(burn.transition, moved_goal)
    return deviation / max(1.0, float(np.abs(deviation / STATE_UNITS).max()) / LIMIT)


def _straightened(state: Array, reference: Array, body: Body) -> Array:
    """Return `state - reference`, with the part that is only a lead in time taken along the tangent."""
    lead, level = 0.0, state
    for _ in range(4):
        lead += float((level - reference)[:3] @ reference[3:] / (reference[3:] @ reference[3:]))
        level = propagate(state, -lead, body)
    before, after = propagate(reference, [-0.05, 0.05], body)
    straightened: Array = level - reference + lead * (after - before) / 0.1
    return straightened
