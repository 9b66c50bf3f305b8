"""The local frame's rate as straight lines over one orbit, for flight/attitude/frame_rate.py."""

import math

import numpy as np

from ground.arrays import Array
from ground.orbits import elements_from_state, period, propagate
from ground.scenario import Scenario
from ground.tables.words import gain, quantity

_CLOSE_ENOUGH = 5e-7  # rad/s: a third of the default gyro's bias
_MOST_KNOTS = 48


def frame_rate_words(scenario: Scenario, target: Array, duration: float) -> tuple[list[list[int]], float]:
    """Return the knots, and the most (rad/s) by which they miss the frame's turning within `duration` (s).

    That includes the frame's roll under J2, which they leave out.
    """
    body, rate = scenario.body, scenario.guidance.rate
    orbit, lasts = elements_from_state(target, body.mu), float(period(target, body.mu))
    steps = np.unique(np.rint(np.linspace(0, lasts * rate, 2000)))
    rates = _rates(scenario, target, steps / rate)
    knots = [0, len(steps) - 1]
    while len(knots) < _MOST_KNOTS:
        misses = np.abs(rates - np.interp(steps, steps[knots], rates[knots]))
        if misses.max() < _CLOSE_ENOUGH:
            break
        knots = sorted([*knots, int(misses.argmax())])
    times = np.linspace(0, duration, 2000)
    miss = np.abs(_rates(scenario, target, times) - np.interp(times * rate % steps[-1], steps[knots], rates[knots]))
    roll = 1.5 * body.j2 * (body.radius / (orbit.a * (1 - orbit.e))) ** 2 * rates.max() * math.sin(2 * orbit.i)
    slopes = np.r_[np.diff(rates[knots]) / np.diff(steps[knots]), 0]
    name = "The target's orbit rate"
    records = [
        [quantity(steps[knot], 1, name), quantity(rates[knot], 1e-9, name), gain(slope * 1e9, name)]
        for knot, slope in zip(knots, slopes, strict=True)
    ]
    return records, float(miss.max() + abs(roll))


def _rates(scenario: Scenario, target: Array, times: Array) -> Array:
    states = propagate(target, times, scenario.body)
    momentum = np.linalg.norm(np.cross(states[:, :3], states[:, 3:]), axis=1)
    rates: Array = momentum / (states[:, :3] ** 2).sum(axis=1)
    return rates
