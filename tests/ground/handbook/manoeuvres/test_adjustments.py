import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ground.errors import InputError, NoSolutionError, SoftdockWarning
from ground.handbook import change_plane, change_shape, circularise, small_correction_dv, small_crossing_dv
from ground.orbits import EARTH, Body, Elements

ORBIT = Elements(9e6, 0.2, 0.9, 0.5, 1.0, 2.0)
CIRCLE = replace(ORBIT, e=0.0)
PARAMETER = ORBIT.a * (1 - ORBIT.e**2)


@pytest.mark.parametrize("radius", [6.8e6, 7.2e6, 8e6, 10.8e6, 12e6])
@pytest.mark.parametrize("first_burn", ["apoapsis", "periapsis"])
def test_circularise_from_inside_across_and_outside(flown, radius, first_burn):
    plan = circularise(ORBIT, radius, first_burn=first_burn)
    end = flown(plan)
    assert (end.a / radius, end.e, end.i, end.raan) == pytest.approx((1, 0, 0.9, 0.5), abs=1e-8)
    assert circularise(ORBIT, radius).total_dv <= plan.total_dv + 1e-9


def test_one_burn_at_the_crossing_is_equation_9(flown):
    plan, (high, low, radius) = circularise(ORBIT, 8e6, first_burn="crossing"), (10.8e6, 7.2e6, 8e6)
    squared = 3 - 2 * radius / (high + low) - 2 * math.sqrt(2 * high * low / (radius * (high + low)))
    assert [burn.size for burn in plan.burns] == pytest.approx([math.sqrt(EARTH.mu / radius * squared)])
    assert flown(plan).e < 1e-8


def test_an_orbit_that_is_already_right_needs_no_burn():
    for plan in (circularise(CIRCLE, CIRCLE.a), change_shape(ORBIT), change_plane(ORBIT, keep_argp=True)):
        assert (plan.burns, plan.duration) == ((), 0)


def test_small_manoeuvre_table():
    earth, radius = Body("earth", 398601.5e9, EARTH.radius), 6600e3
    a_errors, shapes, recomputed = (
        [10e3, 9.3e3, 0],
        [0.00167, 0.001, 0.001],
        [6.48639769, 5.46755879, 3.88519933],
    )
    orbits = [Elements(radius + error, e, 0, 0, 0, 0) for error, e in zip(a_errors, shapes, strict=True)]

    linear = np.abs(small_correction_dv(radius, a_errors, shapes, body=earth)).sum(axis=0)
    assert linear == pytest.approx(recomputed, abs=0.04)
    assert [circularise(orbit, radius, body=earth).total_dv for orbit in orbits] == pytest.approx(recomputed)
    assert small_crossing_dv(radius, 0, 0.001, body=earth) == pytest.approx(7.77136936, abs=1e-5)
    at_surface = np.abs(small_correction_dv(earth.radius, 10e3, 0.00167, body=earth)).sum()
    assert at_surface == pytest.approx(6.59820836, abs=0.01)


def test_small_corrections_approach_the_exact_ones():
    orbit = Elements(7001e3, 3e-4, 0, 0, 0, 1.0)
    exact = circularise(orbit, 7e6, first_burn="apoapsis")
    first, second = small_correction_dv(7e6, 1e3, 3e-4)
    assert [first, second] == pytest.approx([burn.dv_local[1] for burn in exact.burns], rel=2e-3)
    crossing = circularise(orbit, 7e6, first_burn="crossing")
    assert small_crossing_dv(7e6, 1e3, 3e-4) == pytest.approx(crossing.total_dv, rel=2e-3)


@settings(max_examples=10)
@given(st.floats(8.8e6, 9.4e6), st.floats(0.1, 0.25), st.floats(1.8, 6.0))
def test_one_burn_changes_size_shape_and_apsides(flown, a, e, argp):
    plan = change_shape(ORBIT, a=a, e=e, argp=argp)
    end = flown(plan)
    assert len(plan.burns) == 1
    assert (end.a / a, end.e, end.argp) == pytest.approx((1, e, argp), abs=1e-7)


def test_turning_the_apsides_costs_equation_47():
    expected = 2 * ORBIT.e * math.sqrt(EARTH.mu / PARAMETER) * math.sin(0.25)
    assert change_shape(ORBIT, argp=1.5).total_dv == pytest.approx(expected)


def test_an_inclination_change_turns_only_the_horizontal_speed_at_the_higher_node(flown):
    plan = change_plane(ORBIT, i=1.1)
    horizontal = math.sqrt(EARTH.mu / PARAMETER) * (1 - ORBIT.e * math.cos(ORBIT.argp))
    assert plan.total_dv == pytest.approx(2 * horizontal * math.sin(0.1))
    end = flown(plan)
    assert (end.e, end.i, end.raan, end.argp) == pytest.approx((0.2, 1.1, 0.5, 1.0))


def test_a_node_change_in_a_circle_costs_equation_46():
    expected = 2 * math.sqrt(EARTH.mu / CIRCLE.a) * math.sin(0.15) * math.sin(CIRCLE.i)
    assert change_plane(CIRCLE, raan=0.8).total_dv == pytest.approx(expected)


@pytest.mark.parametrize("keep_argp", [False, True])
@pytest.mark.parametrize(("i", "raan"), [(0.9, 0.8), (2.0, 4.0), (math.pi - 0.9, 0.5 + math.pi)])
def test_a_node_change_moves_periapsis_unless_it_is_put_back(flown, i, raan, keep_argp):
    plan = change_plane(ORBIT, i=i, raan=raan, keep_argp=keep_argp)
    end = flown(plan)
    assert (end.e, end.i, end.raan, end.argp) == pytest.approx((0.2, i, raan, plan.details["argp"]))
    assert (abs(end.argp - ORBIT.argp) < 1e-6, len(plan.burns)) == (keep_argp, 1 + keep_argp)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: circularise(ORBIT, 12e6, first_burn="crossing"), NoSolutionError, "wholly outside"),
        (lambda: circularise(ORBIT, 400e3), InputError, "not the altitude"),
        (lambda: circularise(ORBIT, 8e6, first_burn="now"), InputError, "apoapsis"),
        (lambda: change_shape(ORBIT, e=1.0), InputError, "below 1"),
        (lambda: change_shape(ORBIT, e=0.5), InputError, "periapsis radius of the new orbit"),
        (lambda: change_plane(ORBIT, i=4.0), InputError, "at most 180"),
        (lambda: change_plane(ORBIT, raan=math.nan), InputError, "finite"),
        (lambda: small_crossing_dv(7e6, 10e3, 0.001), NoSolutionError, "cross only if"),
    ],
)
def test_limits_are_named(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_a_large_error_is_not_a_small_correction():
    with pytest.warns(SoftdockWarning, match=r"limit of 0\.01"):
        small_correction_dv(8e6, 0, 0.05)
