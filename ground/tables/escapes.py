"""The escapes from the transfer: for each stretch of the reference trajectory, a burn that leaves the chaser clear.

Each is proved at both ends of every piece of its stretch, against the flight's scatter there. That is carried from the
start through each correction, with the error of the radar or the fix that the correction rests on.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from flight import layout
from ground.arrays import Array
from ground.orbits import kepler_transition, propagate
from ground.orbits.frames import frame_rate, local_axes, local_map
from ground.planners.drift import BURNS, COSTS, SAFE_TIME, Clearance, Drift, cheapest, inertial_covariance
from ground.scenario import Scenario
from ground.tables.events import MAX_SHIFT, Event
from ground.tables.reference import Moment
from ground.tables.words import MICROMETRE_PER_SECOND, saturated

_TURN_PER_PIECE = math.tau / 16
_DV_PER_PIECE = 0.5  # m/s
_MOST_PIECES = 20  # of one burn
_PIECES_A_COAST = 6
_NONE_NEEDED: Array = np.where(COSTS == 0, 0.0, -1.0)


@dataclass(frozen=True, eq=False)
class _Piece:
    """Where it begins, as flight.layout counts that; and how clear each of BURNS is at its worse end."""

    leg: int
    place: int
    margins: Array


def escape_words(
    scenario: Scenario, rules: Clearance, start: Moment, events: list[Event], room: int
) -> list[list[int]]:
    """Return the escapes' records: no more than `room`, if larger burns that serve for longer can see to that."""
    pieces = list(_pieces(scenario, rules, start, events))
    for waste in (0.5, 2.0, 8.0, 32.0):
        records = _merged(pieces, waste)
        if len(records) <= room:
            break
    return records


def _merged(pieces: list[_Piece], waste: float) -> list[list[int]]:
    """Join pieces while one burn serves them all, for at most `waste` m/s more than each needs. None stays none."""
    groups: list[tuple[_Piece, NDArray[np.bool_]]] = []
    for piece in pieces:
        least = COSTS[cheapest(piece.margins)]
        serves = piece.margins >= min(0, piece.margins[cheapest(piece.margins)])
        serves &= (1.5 * least + waste if least or waste > 1 else 0) >= COSTS
        if groups and (groups[-1][1] & serves).any():
            groups[-1] = groups[-1][0], groups[-1][1] & serves
        else:
            groups.append((piece, serves))
    burns = [BURNS[np.argmin(np.where(serves, COSTS, np.inf))] for _, serves in groups]
    return [
        [first.leg, first.place, *(saturated(part, MICROMETRE_PER_SECOND) for part in burn)]
        for (first, _), burn in zip(groups, burns, strict=True)
    ]


def _pieces(scenario: Scenario, rules: Clearance, start: Moment, events: list[Event]) -> Iterator[_Piece]:
    sigmas = np.repeat(scenario.errors.initial_sigmas(math.dist(*start.pair[:, :3])), 3)
    covariance = inertial_covariance(start.pair[0], sigmas)
    for number, event in enumerate(events):
        burn = event.burn
        span = burn.start.time - start.time
        dragged = rules.drag_between(start.pair[:1], start.pair[1:]) * span / 6  # as a velocity error, at one sigma
        covariance = covariance + inertial_covariance(start.pair[0], np.array([0, 0, 0, 0, dragged, 0]))
        yield from _coast(scenario, rules, 2 * number, start, covariance, span + MAX_SHIFT)
        before = _carried(scenario, start, covariance, span)[1]
        covariance = _corrected(scenario, event, before)
        if event.kind != layout.MIDCOURSE_POINT:
            yield from _burn(scenario, rules, 2 * number + 1, event, before)
        start = burn.end


def _coast(
    scenario: Scenario, rules: Clearance, leg: int, start: Moment, covariance: Array, span: float
) -> Iterator[_Piece]:
    """A long coast has few pieces, each proved at several places round the orbit as well as at its ends."""

    @cache
    def drift(time: float) -> Drift:
        return Drift(rules, *_carried(scenario, start, covariance, time))

    time = 0.0
    while time < span:
        pair, spread = _carried(scenario, start, covariance, time)
        distance, speed = np.linalg.norm((pair[1] - pair[0]).reshape(2, 3), axis=1)
        turn_rate = frame_rate(pair[0])[2]
        fine = min(_TURN_PER_PIECE / turn_rate, max(0.3 * distance / (speed + 1e-3), 60))
        lasts = min(max(fine, span / _PIECES_A_COAST), span - time)
        places = min(lasts, math.tau / turn_rate) * np.linspace(0, 1, min(math.ceil(lasts / fine), 4), endpoint=False)
        if (Drift(rules, pair, spread, SAFE_TIME + lasts) if lasts > fine else drift(time)).is_clear():
            margins = _NONE_NEEDED
        else:
            margins = np.min([drift(time + later).each_burn for later in (*places, lasts)], axis=0)
            margins[0] = min(margins[0], -1e-9)
        yield _Piece(leg, round((start.time + time) * scenario.guidance.rate), margins)
        time += lasts


def _burn(scenario: Scenario, rules: Clearance, leg: int, event: Event, covariance: Array) -> Iterator[_Piece]:
    burn = event.burn
    count = min(max(math.ceil(np.linalg.norm(burn.dv) / _DV_PER_PIECE), 1), _MOST_PIECES)
    shares, ends = np.linspace(0, 1, count + 1), []
    for share in shares:
        half = share * (burn.end.time - burn.start.time) / 2
        pair = propagate(burn.start.pair, half, scenario.body)
        whole = burn.dv @ local_axes(pair[0])
        pair[1, 3:] += share * whole
        between = np.r_[0, 0, 0, whole / count / 8]  # four sigma of this reach halfway to the next
        spread = covariance + np.outer(between, between)
        ends.append(Drift(rules, propagate(pair, half, scenario.body), spread))
    for share, (first, last) in zip(shares, pairwise(ends), strict=False):
        margins = _NONE_NEEDED if first.is_clear() and last.is_clear() else np.minimum(first.each_burn, last.each_burn)
        left = saturated((1 - share) * np.abs(burn.dv).max(), layout.BURN_UNIT * MICROMETRE_PER_SECOND)
        yield _Piece(leg, -left if share else saturated(-math.inf, 1), margins)


def _carried(scenario: Scenario, start: Moment, covariance: Array, span: float) -> tuple[Array, Array]:
    """Return both vehicles' states `span` s on, and the covariance of their difference."""
    transition = kepler_transition(start.pair[1], span, scenario.body.mu)[1]
    return propagate(start.pair, span, scenario.body), transition @ covariance @ transition.T


def _corrected(scenario: Scenario, event: Event, covariance: Array) -> Array:
    """Return the covariance after an event's burn. An arrival burn takes out the velocity error alone."""
    burn, radar = event.burn, scenario.radar
    target, size = burn.start.pair[0], float(np.linalg.norm(burn.dv))
    distance, speed = np.linalg.norm(burn.start.local(scenario.body).reshape(2, 3), axis=1)
    unknown = [scenario.tracking.position_noise, scenario.tracking.velocity_noise]
    if event.source != layout.FROM_FIX:
        unknown = [radar.range_bias + radar.angle_bias * distance, 0.02 + radar.angle_bias * speed]
    answer = np.zeros((6, 6))
    if event.correction is not None:
        answer[3:] = local_axes(target).T @ event.correction.burn @ local_map(target)
    elif event.kind == layout.ARRIVAL_BURN:
        answer[3:] = -local_axes(target).T @ local_map(target)[3:]
    late = scenario.errors.thrust * size * (burn.end.time - burn.start.time) / 2
    made = inertial_covariance(target, np.repeat([late, 2 * scenario.accelerometer.alignment * size], 3))
    kept = np.eye(6) + answer
    return np.asarray(
        kept @ covariance @ kept.T + answer @ inertial_covariance(target, np.repeat(unknown, 3)) @ answer.T + made
    )
