import math
from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from ground.errors import InputError
from ground.orbits import (
    EARTH,
    Elements,
    elements_from_state,
    kepler,
    mean_from_true,
    period,
    state_from_elements,
    true_from_mean,
)

MU = EARTH.mu
angles = st.floats(0, math.tau)


def test_vallado_example_2_5():
    found = elements_from_state(1e3 * np.array([6524.834, 6862.875, 6448.296, 4.901327, 5.533756, -1.976341]), MU)
    assert (found.a, found.e) == pytest.approx((36127.343e3, 0.832853), rel=1e-6)
    assert_allclose(np.degrees(astuple(found)[2:]), [87.870, 227.898, 53.38, 92.335], atol=0.006)


@given(
    st.sampled_from([0, 1e-15, 1e-9]) | st.floats(0, 0.999) | st.floats(1.001, 9),
    st.sampled_from([0, 1e-15, 1e-9, math.pi / 2, math.pi]) | st.floats(0, math.pi),
    angles,
    angles,
    st.floats(-1, 1),
)
def test_a_state_survives_the_round_trip_even_where_angles_are_undefined(e, i, raan, argp, fraction):
    anomaly = fraction * (math.pi if e < 1 else 0.95 * math.acos(-1 / e))
    state = state_from_elements(Elements(7e6 / (1 - e), e, i, raan, argp, anomaly), MU)
    found = elements_from_state(state, MU)
    assert (found.a, found.e, found.i) == pytest.approx((7e6 / (1 - e), e, i), rel=1e-10, abs=1e-12)
    assert all(0 <= angle < math.tau for angle in astuple(found)[3:])
    error = (state_from_elements(found, MU) - state).reshape(2, 3)
    assert (np.linalg.norm(error, axis=1) < 1e-10 * np.linalg.norm(state.reshape(2, 3), axis=1)).all()


def test_a_circular_equatorial_orbit_is_measured_from_the_x_axis():
    found = elements_from_state(state_from_elements(Elements(7e6, 0, 0, 0.5, 0.25, 1), MU), MU)
    assert astuple(found)[3:] == pytest.approx((0, 0, 1.75))


def test_the_geostationary_period_is_a_sidereal_day():
    assert period(state_from_elements(Elements(42164.17e3, 0.3, 1, 2, 3, 4), MU), MU) == pytest.approx(
        86164.09, abs=0.01
    )


@given(st.floats(-30, 30), st.floats(0, 0.999) | st.floats(1.001, 20))
def test_the_anomalies_are_inverses_and_keep_whole_revolutions(mean, e):
    assert mean_from_true(true_from_mean(mean, e), e) == pytest.approx(mean, abs=1e-9)


@pytest.mark.parametrize("e", [0, 0.4, 0.99])
def test_the_anomalies_agree_at_every_apsis(e):
    apsides = math.pi * np.arange(-5, 6)
    assert_allclose(true_from_mean(apsides, e), apsides, atol=1e-10)
    assert_allclose(mean_from_true(apsides, e), apsides, atol=1e-10)


@pytest.mark.parametrize(("a", "e"), [(2e7, 0.6), (-2e7, 1.5)])
def test_the_mean_anomaly_grows_evenly(a, e):
    start = state_from_elements(Elements(a, e, 1, 2, 3, -0.5), MU)
    gained = mean_from_true(elements_from_state(kepler(start, 4000, MU), MU).true_anomaly, e) - mean_from_true(-0.5, e)
    assert gained == pytest.approx(4000 * math.sqrt(MU / abs(a) ** 3), rel=1e-12)


def test_a_number_gives_a_float_and_arrays_broadcast():
    for convert in (mean_from_true, true_from_mean):
        assert isinstance(convert(1.0, 0.1), float)
        assert convert([[0.1], [0.2]], [0, 0.5, 2]).shape == (2, 3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: state_from_elements(Elements(7e6, 1.2, 0, 0, 0, 0), MU), "describe no orbit"),
        (lambda: state_from_elements(Elements(7e6, 1, 0, 0, 0, 0), MU), "describe no orbit"),
        (lambda: state_from_elements(Elements(7e6, -0.1, 0, 0, 0, 0), MU), "describe no orbit"),
        (lambda: state_from_elements(Elements(-7e6, 2, 0, 0, 0, 3), MU), "asymptotes"),
        (lambda: state_from_elements(Elements(7e6, 0, math.nan, 0, 0, 0), MU), "element i must be finite"),
        (lambda: state_from_elements(Elements(7e6, 0, 0, 0, 0, [1, 2]), MU), "one number"),
        (lambda: elements_from_state([7e6, 0, 0, 10, 0, 0], MU), "no orbital plane"),
        (lambda: elements_from_state([2, 0, 0, 0, 1, 0], 1), "parabola"),
        (lambda: elements_from_state(np.ones((2, 6)), MU), "one state"),
        (lambda: period([7e6, 0, 0, 0, 12e3, 0], MU), "open"),
        (lambda: period(np.zeros(6), MU), "centre"),
        (lambda: mean_from_true(1, 1), "parabola"),
        (lambda: true_from_mean(1, -0.5), "negative"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
