import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ground.errors import InputError, NoSolutionError
from ground.handbook import change_phase, correction_routine, shift_ground_track
from ground.orbits import EARTH, Body, Elements, mean_from_true, state_from_elements

FOOT = 0.3048
CIRCLE = Elements(9e6, 0.0, 0.9, 0.5, 0.0, 2.0)
RATE = math.sqrt(EARTH.mu / CIRCLE.a**3)


def gain(end, start, duration):
    mean = [orbit.argp + mean_from_true(orbit.true_anomaly, orbit.e) for orbit in (end, start)]
    return math.remainder(mean[0] - mean[1] - RATE * duration, math.tau)


@pytest.mark.parametrize(
    ("e", "angle", "revolutions", "thrust_angle"), [(0, 0.3, 1, 0), (0, -1.0, 3, 0.6), (0.2, 0.2, 2, -0.3)]
)
def test_phasing_returns_to_the_orbit_at_the_new_place(flown, e, angle, revolutions, thrust_angle):
    orbit = replace(CIRCLE, e=e)
    plan = change_phase(orbit, angle, revolutions=revolutions, thrust_angle=thrust_angle)
    end = flown(plan)
    assert (end.a / orbit.a, end.e, gain(end, orbit, plan.duration)) == pytest.approx((1, e, angle), abs=1e-7)
    assert plan.burns[0].dv == pytest.approx(-plan.burns[1].dv, abs=1e-6)
    assert plan.total_dv >= change_phase(orbit, angle, revolutions=revolutions).total_dv


def test_a_small_phase_change_costs_a_third_of_its_share_of_the_period_twice():
    assert change_phase(CIRCLE, 1e-4).total_dv == pytest.approx(2e-4 * RATE * CIRCLE.a / (6 * math.pi), rel=1e-4)


def test_the_ground_track_moves_east(flown):
    plan = shift_ground_track(CIRCLE, 0.01, revolutions=2)
    early = gain(flown(plan), CIRCLE, plan.duration) / RATE
    assert early * EARTH.rotation_rate == pytest.approx(0.01)


def test_correction_routine():
    earth = Body("earth", 1.407645e16 * FOOT**3, EARTH.radius)
    orbit = Elements(54889664 * FOOT, 1e-4, *np.radians([54.741, 0.005, -60, 60.005]))
    nominal = Elements(54881640 * FOOT, 0.0, math.radians(54.736), 0.0, 0.0, 0.0)
    plan = correction_routine(orbit, nominal, body=earth)

    assert np.linalg.norm(plan.rendezvous.chaser[:3]) / FOOT == pytest.approx(54886919.5, abs=0.1)
    sizes = [burn.size / FOOT for burn in plan.burns]
    assert sizes == pytest.approx([1.80414842, 0.184922777, 1.89924316, 0.913577044], abs=1e-4)
    assert plan.total_dv / FOOT == pytest.approx(4.8018914, abs=1e-4)
    assert plan.details["phase"] == pytest.approx(0.00107507547, abs=1e-7)


@settings(max_examples=8)
@given(st.floats(-2e4, 2e4), st.sampled_from([0, 0.003]), st.sampled_from([0, 0.01]), st.floats(0, 6))
def test_the_routine_ends_at_the_nominal_place(flown, a_error, e, tilt, argp):
    orbit = Elements(9e6 + a_error, e, 0.9 + tilt, 0.5 - tilt, argp, 2.01 - argp)
    plan = correction_routine(orbit, CIRCLE, revolutions=2)
    nominal = replace(CIRCLE, true_anomaly=2.0 + RATE * plan.duration)
    assert state_from_elements(flown(plan), EARTH.mu) == pytest.approx(state_from_elements(nominal, EARTH.mu), abs=0.1)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: change_phase(CIRCLE, 2.0), NoSolutionError, "min_altitude"),
        (lambda: change_phase(CIRCLE, 5.0), NoSolutionError, "more revolutions"),
        (lambda: change_phase(CIRCLE, 7.0), NoSolutionError, "more revolutions"),
        (lambda: change_phase(CIRCLE, 0.1, revolutions=0), InputError, "at least 1"),
        (lambda: change_phase(CIRCLE, 0.1, revolutions=10**6), InputError, "limit is"),
        (lambda: change_phase(CIRCLE, 0.1, thrust_angle=math.pi / 2), InputError, "below 90"),
        (lambda: correction_routine(CIRCLE, replace(CIRCLE, e=0.1)), InputError, "circular nominal"),
    ],
)
def test_limits_are_named(call, error, words):
    with pytest.raises(error, match=words):
        call()
