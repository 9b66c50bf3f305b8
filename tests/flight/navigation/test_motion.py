"""The integer equations of motion against the nonlinear J2 propagator."""

import numpy as np
import pytest

from flight.fixed import zeros
from flight.navigation.motion import Motion
from ground.tables.words import STATE_UNITS
from tests.support import LOW_ORBIT, loaded, mission_from


def coasted(mission, start, seconds):
    """The flight code's error in position and velocity after coasting from the reference at `start`."""
    motion, rate, nothing = Motion(loaded(mission)), round(mission.scenario.guidance.rate), zeros(3)
    before, after = mission.reference_states([start, start + seconds])
    for index, word in enumerate(np.round(before / STATE_UNITS)):
        motion.state[index] = int(word)
    for step in range(start * rate, (start + seconds) * rate):
        motion.advance(step + 1, 1, nothing)
    return np.abs(np.array(motion.state) * STATE_UNITS - after).reshape(2, 3).max(axis=1)


@pytest.mark.parametrize("target", [LOW_ORBIT, 'a = "7200 km"\ne = 0.05\ni = "98 deg"'], ids=["round", "eccentric"])
def test_five_minutes_at_60_km(target):
    """Without the tabled residual, curvature alone would be 0.3 m/s."""
    mission = mission_from(
        (-4000, -60000, 2000), (0, 7, 0), target=target, overrides={"plan.duration": "1 h", "plan.coast": False}
    )
    position, velocity = coasted(mission, 100, 300)
    assert position < 5
    assert velocity < 0.025


@pytest.mark.parametrize("rate", ["1 Hz", "20 Hz"])
def test_rounding_leaves_no_bias_at_a_crawl(rate):
    """At 0.3 mm/s a position truncated to millimetres would never move."""
    mission = mission_from((0, -10, 0), (3e-4, -3e-4, 3e-4), overrides={"guidance.rate": rate})
    position, velocity = coasted(mission, 0, 200)
    assert position < 2e-3
    assert velocity < 2e-5
