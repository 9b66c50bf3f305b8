"""Handbook VII-C-2e and f. The figures are the recomputed ones: the handbook prints none."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import solve_ivp

from ground.errors import InputError, NoSolutionError, SoftdockWarning
from ground.handbook import braking_burn, braking_gates, braking_schedule, braking_trials

ERRORS = {"scale_sigma": 0.02, "speed_sigma": 0.01}
RUNS = 2_000_000


def trials(speeds, **options):
    errors = {"scale_sigma": 0.02, "measurement_sigma": 0.008, "cutoff_sigma": 0.006}
    return braking_trials(speeds, 0.1, **(errors | {"runs": RUNS} | options))


def sampled(percent):
    """A percentage as a share, give or take three sigma of sampling."""
    share = percent / 100
    return approx(share, abs=3 * math.sqrt(share * (1 - share) / RUNS))


def integrated_burn(speed, final_speed, acceleration, exhaust_speed):
    def slowed(_, state):
        return state[1] - final_speed

    def slope(time, state):
        return state[1], -acceleration / (1 - acceleration * time / exhaust_speed)

    slowed.terminal = True
    end = solve_ivp(slope, (0, speed / acceleration), [0, speed], events=slowed, rtol=1e-12, atol=1e-12)
    return end.y[0, -1], end.t[-1]


def test_single_braking_burn():
    steady = braking_burn(90, 1.5, start_range=32e3)
    thrust = braking_burn(90, 1.5, start_range=32e3, exhaust_speed=2942)
    partial = braking_burn(90, 1.5, final_speed=30, exhaust_speed=2942)

    assert (steady.distance, steady.total_time) == approx((2700, 385.555556), abs=1e-4)
    assert (thrust.distance, thrust.total_time) == approx((2672.67699, 384.950689), abs=1e-4)
    assert partial.distance == approx(2379.7299, abs=1e-3)


@pytest.mark.parametrize("exhaust_speed", [150, 2942, 5.9e5, 6.1e5, 1e14])
def test_constant_thrust_matches_integration(exhaust_speed):
    burn = braking_burn(90, 1.5, final_speed=30, exhaust_speed=exhaust_speed)
    assert (burn.distance, burn.duration) == approx(integrated_burn(90, 30, 1.5, exhaust_speed), rel=1e-9)


def test_gates_at_constant_thrust_allow_for_the_mass_already_burnt():
    gates = braking_gates([90, 30, 0], 1.5, exhaust_speed=300, final_range=10)
    distance, time = integrated_burn(90, 0, 1.5, 300)
    assert (gates.start_ranges[0], gates.step_times.sum()) == approx((distance + 10, time), rel=1e-9)


# Percentages: outside C by the linear model, brake-only, two-way, and brake-only at the largest speed.
MULTI_STEP = {
    "N1": {
        "speeds": [1.5, 0.1],
        "largest": 1.68989867,
        "ranges": [27.2466667, 10],
        "outside": (0.07535, 0.0751, 0.07695, 0.2725),
        "three_sigma": 0.0891995406,
        "opening": [0.03945],
        "too_slow": 0.0,
        "corridor": ([1.5, 0.1], 0.0773, 1.68989867, 0.2711),
    },
    "N2": {
        "speeds": [25, 1.68989867, 0.1],
        "largest": 29.850438,
        "ranges": [511.918885, 29.5374712, 10],
        "outside": (0.27115, 0.88895, 0.8714, 1.24185),
        "three_sigma": 0.103842308,
        "opening": [0.01345, 0.45515],
        "too_slow": 0.0323,
        "corridor": ([25, 7.51480816, 0.894949335, 0.1], 0.0003, 14.134667, 0.04155),
    },
    "N3": {
        "speeds": [90, 29.850438, 1.68989867, 0.1],
        "largest": 527.357487,
        "ranges": [4046.94037, 653.956586, 29.5374712, 10],
        "outside": (0.27125, 1.26085, 1.11425, 1.94145),
        "three_sigma": 0.105567864,
        "opening": [0.0, 0.14335, 0.70395],
        "too_slow": 0.24865,
        "corridor": ([90, 7.51480816, 0.894949335, 0.1], 0.00065, 117.844656, 0.03455),
    },
}


@pytest.mark.parametrize("case", MULTI_STEP.values(), ids=MULTI_STEP)
def test_multi_step_braking(case):
    schedule = braking_schedule(case["speeds"][0], 0.1, rule="handbook", **ERRORS)
    gates = braking_gates(schedule.speeds, 1.5, delay=11, final_range=10)
    braked, two_way = trials(schedule.speeds), trials(schedule.speeds, brake_only=False)
    linear, brake_only, either_way, at_largest = case["outside"]

    assert schedule.speeds == approx(case["speeds"], abs=1e-5)
    assert schedule.largest_speed == approx(case["largest"], abs=1e-5)
    assert [gates.start_ranges[0], *gates.end_ranges] == approx(case["ranges"], abs=1e-3)
    assert math.erfc(0.1 / schedule.sigmas[-1] / math.sqrt(2)) == sampled(linear)
    assert braked.outside == sampled(brake_only)
    assert braked.opening.tolist() == [sampled(percent) for percent in case["opening"]]
    assert braked.too_slow == sampled(case["too_slow"])
    assert two_way.outside == sampled(either_way)
    assert 3 * two_way.final_sigma == approx(case["three_sigma"], abs=5e-4)
    assert trials([schedule.largest_speed, *schedule.speeds[1:]]).outside == sampled(at_largest)


@pytest.mark.parametrize("case", MULTI_STEP.values(), ids=MULTI_STEP)
def test_multi_step_braking_by_the_corridor_rule(case):
    speeds, outside, largest, outside_at_largest = case["corridor"]
    schedule = braking_schedule(speeds[0], 0.1, **ERRORS)
    fastest = braking_schedule(largest - 1e-6, 0.1, **ERRORS)

    assert schedule.speeds == approx(speeds, abs=1e-5)
    assert trials(schedule.speeds).outside == sampled(outside)
    assert fastest.burns == len(case["speeds"]) - 1
    assert fastest.largest_speed == approx(largest, abs=1e-5)
    assert trials(fastest.speeds).outside == sampled(outside_at_largest)


@given(st.floats(0.5, 300), st.floats(0.05, 0.3), st.floats(0, 0.45), st.floats(0.001, 0.05))
def test_corridor_bands_fit_between_the_planned_speeds(speed, tolerance, final_speed, scale):
    schedule = braking_schedule(speed, tolerance, final_speed=final_speed, scale_sigma=scale, speed_sigma=0.01)
    assert schedule.speeds[-1] == final_speed
    assert (3 * schedule.sigmas <= np.append(-np.diff(schedule.speeds)[1:], tolerance) + 1e-12).all()


def test_a_tolerance_apart_from_the_final_speed_is_kept():
    speeds = braking_schedule(8, 0.05, final_speed=0.3, **ERRORS).speeds
    errors = {"scale_sigma": 0.02, "measurement_sigma": 0.008, "cutoff_sigma": 0.006}
    assert braking_trials(speeds, 0.05, **errors).outside < 0.0027


def test_a_slow_chaser_needs_no_burn_and_a_perfect_engine_one():
    assert braking_schedule(0.05, 0.1, **ERRORS).burns == 0
    assert braking_gates([0.05], 1.5).start_ranges.size == 0
    assert braking_schedule(500, 0.1, scale_sigma=0, speed_sigma=0.01).burns == 1


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: braking_burn(90, 1.5, start_range=2000), NoSolutionError, "700 m more"),
        (lambda: braking_burn(1, 1.5, final_speed=2), InputError, "only slows"),
        (lambda: braking_schedule(5, 0.03, **ERRORS), NoSolutionError, "three times"),
        (lambda: braking_schedule(5, 0.1, scale_sigma=0.3, speed_sigma=0.01), NoSolutionError, "at most"),
        (lambda: braking_schedule(5, 0.1, rule="fast", **ERRORS), InputError, "corridor"),
        (lambda: braking_gates([1, 2], 1.5), InputError, "lower than"),
        (lambda: trials([2, 1], runs=0), InputError, "runs"),
    ],
)
def test_limits_are_named(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_a_long_approach_warns_of_gravity():
    with pytest.warns(SoftdockWarning, match="0.3 rad"):
        braking_burn(90, 1.5, start_range=32e3, orbit_rate=1.13e-3)
