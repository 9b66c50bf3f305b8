import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import solve_ivp

from ground.errors import InputError, NoSolutionError
from ground.handbook import orbit_intersections
from ground.orbits import EARTH, elements_from_state


@pytest.mark.parametrize("offset", [0, 0.7, math.pi, -2])
def test_crossings_are_where_integration_finds_them(offset):
    points = orbit_intersections((6600e3, 12000e3), (7000e3, 9000e3), offset)

    def slope(_, state):
        return np.r_[state[3:], -EARTH.mu * state[:3] / np.linalg.norm(state[:3]) ** 3]

    def crossing(_, state):
        return math.hypot(*state[:2]) - 7875e3 / (1 + math.cos(math.atan2(state[1], state[0]) - offset) / 8)

    start, period = points[0].plan.rendezvous.chaser, math.tau * math.sqrt(9300e3**3 / EARTH.mu)
    flight = solve_ivp(slope, (0, period), start, "DOP853", events=crossing, rtol=1e-12, atol=1e-6)

    assert [point.time for point in points] == approx(flight.t_events[0], abs=1e-4)
    for point, state in zip(points, flight.y_events[0], strict=True):
        dv = point.plan.burns[0].dv
        orbit = elements_from_state(state + np.r_[0, 0, 0, dv], EARTH.mu)
        assert (orbit.a, orbit.e, orbit.true_anomaly) == approx((8000e3, 0.125, point.target_anomaly))
        assert point.radius == approx(np.linalg.norm(state[:3]))
        turned = math.atan2(np.cross(state[3:] + dv, state[3:])[2], state[3:] @ (state[3:] + dv))
        assert point.path_angle_change == approx(turned)


@given(st.floats(6500e3, 8000e3), st.floats(8100e3, 50000e3), st.floats(-4, 4))
def test_a_hohmann_ellipse_touches_each_circle_once(low, high, offset):
    (outer,) = orbit_intersections((low, high), (high, high), offset)
    (inner,) = orbit_intersections((low, high), (low, low), offset)
    assert outer.transfer_anomaly == approx(math.pi)
    assert outer.plan.total_dv == approx(math.sqrt(EARTH.mu / high) * (1 - math.sqrt(2 * low / (low + high))))
    assert inner.time == approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("transfer", "error", "message"),
    [
        ((6600e3, 6900e3), NoSolutionError, "stays inside"),
        ((9500e3, 9900e3), NoSolutionError, "stays outside"),
        ((7000e3, 9000e3), InputError, "the same"),
        ((9000e3, 7000e3), InputError, "must not exceed"),
        ((200e3, 400e3), InputError, "not the altitude"),
    ],
)
def test_limits_are_named(transfer, error, message):
    with pytest.raises(error, match=message):
        orbit_intersections(transfer, (7000e3, 9000e3), 0)
