"""The table's segments: the coefficients of relative motion, held constant over stretches of the orbit.

They cover the time the filter runs during the transfer, so a long sleep costs none, and then one whole orbit
that repeats for as long as the flight lasts. flight/navigation/motion.py has the equations.
"""

import math

import numpy as np

from flight import layout
from ground.arrays import Array
from ground.orbits import elements_from_state, period, propagate
from ground.scenario import Scenario
from ground.tables.events import Event
from ground.tables.reference import Reference, coast_acceleration
from ground.tables.words import gain, saturated

_TURN_PER_SEGMENT = 2 * math.pi / 40
_ROUND_ENOUGH = 0.003  # eccentricity below which four segments an orbit will do
_SAMPLES = (np.arange(4) + 0.5) / 4


def build_segments(
    scenario: Scenario, events: list[Event], reference: Reference, origin: Array
) -> tuple[list[list[int]], int, int]:
    """Return the segments' records, the step from which the last orbit of them repeats, and its length.

    The flight code counts positions from the local `origin` (m), so the residuals hold the gravity gradient there.
    """
    body, rate = scenario.body, scenario.guidance.rate
    records = []
    for start, end in _awake(events):
        target, chaser = reference.inertial([start, end])
        if np.linalg.norm((chaser - target)[:, :3], axis=1).min() > scenario.radar.max_range:
            continue
        edges = _edges(scenario, target[0], start, end, _TURN_PER_SEGMENT)
        times = edges[:-1, None] + np.diff(edges)[:, None] * _SAMPLES
        targets, chasers = reference.inertial(times.ravel())
        states = reference.local(times.ravel()).reshape(*times.shape, 6)
        accelerations = coast_acceleration(body, targets, chasers).reshape(*times.shape, 3)
        for parts in zip(edges[:-1], targets.reshape(*times.shape, 6), states, accelerations, strict=True):
            records.append(_record(scenario, origin, *parts))
    start = events[-1].burn.end.time if events else 0.0
    target = reference.inertial(start)[0][0]
    orbit = float(period(target, body.mu))
    turn = math.pi / 2 if elements_from_state(target, body.mu).e < _ROUND_ENOUGH else _TURN_PER_SEGMENT
    edges = _edges(scenario, target, start, start + orbit, turn)
    for begin, span in zip(edges, np.diff(edges), strict=False):
        targets = propagate(target, begin - start + span * _SAMPLES, body)
        records.append(_record(scenario, origin, begin, targets, np.zeros((1, 6)), np.zeros((1, 3))))
    return records, round(start * rate), round(orbit * rate)


def _awake(events: list[Event]) -> list[tuple[float, float]]:
    spans = [[0.0, 0.0]]
    for event in events:
        if event.wake:
            spans.append([event.wake, 0.0])
        spans[-1][1] = event.burn.end.time
    return [(start, end) for start, end in spans if end > start]


def _edges(scenario: Scenario, target: Array, start: float, end: float, turn: float) -> Array:
    """Split a span into pieces over which the frame turns by at most `turn`."""
    times = np.linspace(start, end, 400)
    rates = _orbit_terms(scenario, propagate(target, times - start, scenario.body))[0]
    turned = np.r_[0, np.cumsum((rates[1:] + rates[:-1]) / 2 * np.diff(times))]
    count = max(math.ceil(turned[-1] / turn - 0.05), 1)
    edges: Array = np.interp(np.linspace(0, turned[-1], count + 1), turned, times)
    return edges


def _orbit_terms(scenario: Scenario, targets: Array) -> tuple[Array, Array, Array]:
    """Return the frame's rate ω, μ/r³ and ṙ/r."""
    position, velocity = targets[:, :3], targets[:, 3:]
    radius = np.linalg.norm(position, axis=1)
    rate = np.linalg.norm(np.cross(position, velocity), axis=1) / radius**2
    return rate, scenario.body.mu / radius**3, (position * velocity).sum(axis=1) / radius**2


def _record(
    scenario: Scenario, origin: Array, start: float, targets: Array, states: Array, accelerations: Array
) -> list[int]:
    rate = scenario.guidance.rate
    turn, tide, climb = (float(term.mean()) for term in _orbit_terms(scenario, targets))
    gradient = np.array([turn**2 + 2 * tide, turn**2 - tide, -tide])
    spin_up = -2 * turn * climb
    x, y, _, vx, vy, _ = state = states.mean(axis=0) - np.r_[origin, 0, 0, 0]
    modelled = gradient * state[:3] + [spin_up * y + 2 * turn * vy, -spin_up * x - 2 * turn * vx, 0]
    words = [0] * layout.SEGMENT_WORDS
    words[layout.SEGMENT_STEP] = round(start * rate)
    name = "The target's orbit rate"
    for axis, residual in enumerate(accelerations.mean(axis=0) - modelled):
        words[layout.SEGMENT_RESIDUAL + axis] = saturated(residual / rate, 1e-9)
        words[layout.SEGMENT_GRADIENT + axis] = gain(gradient[axis] * 1e6 / rate, name)
    words[layout.SEGMENT_SPIN_UP] = gain(spin_up * 1e6 / rate, name)
    words[layout.SEGMENT_CORIOLIS] = gain(2 * turn * 1e3 / rate, name)
    words[layout.SEGMENT_TURN] = gain(turn * 1e3, name)
    words[layout.SEGMENT_ENERGY] = gain(-(turn + tide / turn) * 1e3, name)
    words[layout.SEGMENT_ENERGY + 1] = gain(climb * 1e3, name)
    return words
