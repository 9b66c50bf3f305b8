"""Each integer steering law, flown in two-body motion, against the handbook's closed forms (eqs. 157-213)."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from flight.fixed import zeros
from flight.guidance.steering import Steering
from flight.navigation.motion import Motion
from ground.handbook.steering import (
    Approach,
    collision_bias,
    collision_steering,
    proportional_bias,
    proportional_steering,
)
from ground.orbits import EARTH, from_local, kepler, local_axes, to_local
from ground.tables.words import STATE_UNITS
from tests.support import loaded, mission_from

RATE, TAU, SPEED, RATIO = 20, 8.0, 20.0, 5.0
ORBIT_RATE = math.sqrt(EARTH.mu / 6778e3**3)
START = Approach(5000.0, SPEED, math.radians(60), ORBIT_RATE, pitch_rate=1e-3, yaw_rate=1e-3)
TIMES = np.array([5.0, 15.0, 40.0, 100.0])


def biased_proportional():
    """The bias of eq. 212 follows the range, so the closed form is taken five seconds at a time."""
    now, gain, rates = START, RATIO * SPEED, {}
    for time in range(5, 105, 5):
        bias = proportional_bias(ORBIT_RATE, now.angle, gain, SPEED, now.range - 2.5 * SPEED)
        then = proportional_steering(now, [5.0], gain, bias=bias)
        rates[time] = then.pitch_rates[0], then.yaw_rates[0]
        now = Approach(then.ranges[0], SPEED, then.angles[0], ORBIT_RATE, *rates[time])
    pitch, yaw = zip(*(rates[time] for time in TIMES), strict=True)
    return SimpleNamespace(pitch_rates=pitch, yaw_rates=yaw)


CLOSED_FORMS = {
    "collision": lambda: collision_steering(START, TIMES, TAU),
    "biased-collision": lambda: collision_steering(
        START, TIMES, TAU, bias=collision_bias(ORBIT_RATE, START.angle, TAU)
    ),
    "proportional": lambda: proportional_steering(START, TIMES, RATIO * SPEED),
    "biased-proportional": biased_proportional,
    # Cancelling the local velocity across the line of sight leaves that line turning with the frame.
    "pursuit": lambda: collision_steering(START, TIMES, TAU, bias=-ORBIT_RATE),
}


def flown_rates(law):
    """The inertial pitch and yaw rates at TIMES, with the closing speed held and perfect navigation."""
    settings = {"rate": "20 Hz", "steering": law, "time_constant": "8 s", "approach_speed": "20 m/s"}
    overrides = {f"guidance.{key}": value for key, value in settings.items()}
    mission = mission_from(
        (0, -100, 0), target='a = "6778 km"', overrides=overrides | {"body.j2": 0, "vehicle.thrust": "600 N"}
    )
    table = loaded(mission)
    motion = Motion(table)
    steering = Steering(table.words, motion)

    sight = np.array([math.cos(START.angle), math.sin(START.angle), 0])
    up = np.cross(sight, [0, 0, 1])  # toward the zenith, across the line of sight
    sweep = (START.pitch_rate + ORBIT_RATE) * up + [0, 0, START.yaw_rate]
    target = mission.start.pair[0]
    pair = np.array([target, from_local(target, np.r_[-START.range * sight, SPEED * sight - START.range * sweep])])
    rates = []
    for step in range(1, round(TIMES[-1] * RATE) + 1):
        state, axes = to_local(*pair), local_axes(pair[0])
        for index, word in enumerate(np.round(state / STATE_UNITS)):
            motion.state[index] = int(word)
        owed = zeros(3)
        steering.look(zeros(3))
        steering.steer_into(owed)
        sight = -state[:3] / np.linalg.norm(state[:3])
        pair[1, 3:] += axes.T @ (np.array(owed) * 1e-6 + (SPEED - state[3:] @ sight) * sight)
        pair = kepler(pair, 1 / RATE, EARTH.mu)
        if step / RATE in TIMES:
            offset, velocity = (pair[0] - pair[1]).reshape(2, 3) @ local_axes(pair[0]).T
            turning = np.cross(offset, velocity) / (offset @ offset)
            rates.append([-turning[2], np.cross(turning, offset)[2] / np.linalg.norm(offset)])
    return np.array(rates).T


@pytest.mark.parametrize("law", CLOSED_FORMS)
def test_line_of_sight_rate_follows_the_closed_form(law):
    pitch, yaw = flown_rates(law)
    expected = CLOSED_FORMS[law]()
    assert pitch == pytest.approx(expected.pitch_rates, abs=0.015 * START.pitch_rate)
    assert yaw == pytest.approx(expected.yaw_rates, abs=0.015 * START.yaw_rate)
