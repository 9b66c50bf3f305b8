"""Handbook VII-C-2b, against recomputed values and against two vehicles flown in full two-body gravity."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad, solve_ivp

from ground.errors import InputError, SoftdockWarning
from ground.handbook import (
    Approach,
    collision_bias,
    collision_steering,
    proportional_bias,
    proportional_steering,
    settled_collision_rate,
)

MU, RADIUS = 398601.5e9, 6778e3
RATE = math.sqrt(MU / RADIUS**3)
START = Approach(5000, 20, math.radians(60), RATE, pitch_rate=1e-3)


def flown(approach, gain, bias=0.0):
    """Return the pitch and yaw rates after 200 s of a = gain(range) (ω - bias), the closing speed held."""

    def axes(state):
        distance = np.linalg.norm(state[:3])
        sight = state[:3] / distance
        pitch = np.cross(sight, [0, 0, 1])
        pitch /= np.linalg.norm(pitch)
        return distance, sight, np.array([pitch, np.cross(pitch, sight)])

    def slope(time, state):
        distance, sight, across = axes(state)
        rates = across @ state[3:] / distance
        target = RADIUS * np.array([math.cos(RATE * time), math.sin(RATE * time), 0])
        chaser = target - state[:3]
        gravity = MU * (chaser / np.linalg.norm(chaser) ** 3 - target / RADIUS**3)
        thrust = gain(distance) * (rates - [bias, 0]) @ across + (gravity @ sight + distance * rates @ rates) * sight
        return np.r_[state[3:], gravity - thrust]

    position = approach.range * np.array([math.cos(approach.angle), math.sin(approach.angle), 0])
    _, sight, across = axes(position)
    velocity = approach.range * np.array([approach.pitch_rate, approach.yaw_rate]) @ across
    start = np.r_[position, velocity - approach.closing_speed * sight]
    end = solve_ivp(slope, (0, 200), start, "DOP853", rtol=1e-10, atol=1e-10).y[:, -1]
    distance, _, across = axes(end)
    return across @ end[3:] / distance


def test_collision_steering():
    plain = collision_steering(START, 200, 2)
    simulated = flown(START, lambda distance: distance / 2)[0]
    settled = settled_collision_rate(RATE, plain.angles, 2)

    assert simulated == approx(4.14999126e-06, abs=1e-9)
    assert plain.pitch_rates == approx(4.14937125e-06, abs=1e-9)
    assert settled == approx(3.83198458e-06, abs=1e-9)
    assert settled_collision_rate(RATE, plain.angles, 2, time_to_go=50) == approx(4.16520063e-06, abs=1e-9)
    assert plain.pitch_accelerations == approx(0.00207499563, abs=1e-6)
    assert plain.ranges * settled / 2 == approx(0.00191599229, abs=1e-6)


def test_biased_collision_steering():
    bias = float(collision_bias(RATE, START.angle, 2))
    biased = collision_steering(START, 200, 2, bias=bias)
    settled = [settled_collision_rate(RATE, biased.angles, 2, bias=bias, time_to_go=left) for left in (None, 50)]

    assert bias == approx(-0.00113472818, abs=1e-11)
    assert flown(START, lambda distance: distance / 2, bias)[0] == approx(-0.00122554698, abs=1e-8)
    assert biased.pitch_rates == approx(-0.00122554711, abs=1e-8)
    assert settled == approx([-0.00113141426, -0.00122979811], abs=1e-8)


def test_bias_with_the_range_factor_holds_the_local_frame_rate():
    bias = float(collision_bias(RATE, START.angle, 2, time_to_go=50))
    assert flown(START, lambda distance: distance / 2, bias)[0] == approx(-RATE, rel=0.005)


def test_proportional_navigation():
    bias = float(proportional_bias(RATE, START.angle, 100, 20, 1000))
    turning = replace(START, pitch_rate=-RATE)

    assert flown(START, lambda _: 100)[0] == approx(5.38484174e-05, abs=1e-8)
    assert proportional_steering(START, 200, 100).pitch_rates == approx(5.38373242e-05, abs=1e-8)
    assert proportional_steering(START, 200, 100, hold_angle=True).pitch_rates == approx(4.79086804e-05, abs=1e-8)
    assert (bias, -RATE) == approx((-0.0007037844, -0.00113140246), abs=1e-9)
    assert flown(turning, lambda _: 100, bias)[0] == approx(-0.00113247393, abs=1e-8)
    biased = proportional_steering(turning, 200, 100, bias=bias, hold_angle=True)
    assert biased.pitch_rates == approx(-0.00113273275, abs=1e-8)


@pytest.mark.parametrize("angle", [-120, -60, 100])
def test_both_channels_match_two_body_flight_from_any_side(angle):
    approach = replace(START, angle=math.radians(angle), yaw_rate=3e-4)
    collision = collision_steering(approach, 200, 24, bias=-2e-4)
    proportional = proportional_steering(approach, 200, 70, bias=-2e-4)

    for history, gain in ((collision, lambda distance: distance / 24), (proportional, lambda _: 70)):
        pitch, yaw = flown(approach, gain, -2e-4)
        assert history.pitch_rates == approx(pitch, rel=0.002)
        # Gravity also pulls on a line of sight that has yawed out of the plane, which the handbook drops.
        assert history.yaw_rates == approx(yaw, abs=0.01 * approach.yaw_rate)


def test_collision_closed_form_is_the_integral_158():
    forcing = 1.5 * RATE**2 * math.sin(2 * START.angle) - 5e-4 / 20
    integral = quad(lambda time: (5000 - 20 * time) ** 2 * forcing * math.exp((time - 150) / 20), 0, 150)[0]
    expected = (1e-3 * 5000**2 * math.exp(-150 / 20) + integral) / 2000**2
    assert collision_steering(START, 150, 20, bias=-5e-4, hold_angle=True).pitch_rates == approx(expected)


@pytest.mark.parametrize("gain", [40, 60])
def test_low_gains_warn_and_stay_continuous(gain):
    with pytest.warns(SoftdockWarning, match="pitch above 3"):
        rates = [proportional_steering(START, 200, k, bias=1e-4, hold_angle=True) for k in (gain, gain - 1e-5)]
    assert rates[0].pitch_rates == approx(rates[1].pitch_rates, rel=1e-5)


def test_limits_are_named():
    with pytest.raises(InputError, match="time to go, 250 s"):
        collision_steering(START, [0, 250], 2)
    with pytest.raises(InputError, match="3 times"):
        proportional_bias(RATE, 1, 60, 20, 1000)
    with pytest.raises(InputError, match="twice the time constant"):
        collision_bias(RATE, 1, 2, time_to_go=4)
    with pytest.warns(SoftdockWarning, match="2τ = 4 s"):
        collision_steering(START, 248, 2)
    with pytest.warns(SoftdockWarning, match="0.3 rad"):
        collision_steering(replace(START, yaw_rate=0.1), 100, 5)
