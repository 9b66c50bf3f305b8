"""Handbook VII-B-4, against its recomputed example and against planes built from vectors."""

import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

from ground.errors import InputError, NoSolutionError
from ground.handbook import launch_delay_cost, launch_window, node_shift_cost, node_shift_window
from ground.orbits import EARTH, Body

BODY = Body("earth", EARTH.mu, EARTH.radius, 0, 7.29211582e-5)
LATITUDE = math.radians(30)
INCLINATION = math.atan(math.tan(LATITUDE) / math.sin(math.radians(30)))


def direction(latitude, right_ascension):
    level = math.cos(latitude)
    return np.array([level * math.cos(right_ascension), level * math.sin(right_ascension), math.sin(latitude)])


def turn_between(site, point, inclination):
    """Return the angle from the plane through two directions to the target's, and the first's inclination."""
    normal = np.cross(site, point) / np.linalg.norm(np.cross(site, point))
    return math.acos(normal @ [0, -math.sin(inclination), math.cos(inclination)]), math.acos(normal[2])


def test_launch_window():
    def limits(function, **options):
        window = function(LATITUDE, INCLINATION, 304.8, 3048, body=BODY, **options)
        return window.opens, window.closes

    assert limits(node_shift_window, formula="49") == approx((-1476.92256, 1758.01387), abs=1)
    assert limits(node_shift_window, formula="47") == approx((-1436.1677, 1834.19167), abs=1)
    assert limits(node_shift_window) == approx((-1128.17574, 1284.67876), abs=1)
    cost = node_shift_cost(LATITUDE, INCLINATION, [-1800, 1800], 3048, body=BODY)
    assert cost.dv / 0.3048 == approx([1655.44642, 1364.49558], abs=1)
    assert limits(launch_window) == approx((-2314.28984, 2569.36646), abs=1)


@pytest.mark.parametrize("downrange", [0.5, math.pi / 2, 2.4])
@pytest.mark.parametrize(("heading", "site", "delay"), [("north", 30, -900), ("north", 30, 700), ("south", 150, 700)])
def test_delay_cost_is_the_angle_between_the_planes(downrange, heading, site, delay):
    start = direction(LATITUDE, math.radians(site) + (BODY.rotation_rate + 1e-6) * delay)

    def on_orbit(angle):
        return np.array([math.cos(angle), *(math.sin(angle) * direction(0, INCLINATION)[:2])])

    abreast = math.atan2(start @ on_orbit(math.pi / 2), start[0])
    meeting = brentq(lambda angle: start @ on_orbit(angle) - math.cos(downrange), abreast, abreast + math.pi)
    cost = launch_delay_cost(
        LATITUDE, INCLINATION, delay, 7000, downrange=downrange, heading=heading, node_rate=-1e-6, body=BODY
    )
    assert (cost.turn, cost.ascent_inclination) == approx(turn_between(start, on_orbit(meeting), INCLINATION))


@pytest.mark.parametrize("delay", [-1500, 900])
def test_node_shift_is_a_launch_from_the_equator(delay):
    site, point = direction(0, -BODY.rotation_rate * delay), direction(LATITUDE, math.radians(30))
    cost = node_shift_cost(LATITUDE, INCLINATION, delay, 3048, body=BODY)
    assert (cost.turn, cost.ascent_inclination) == approx(turn_between(site, point, INCLINATION))


@given(st.floats(-1.2, 1.2), st.floats(0, math.pi), st.floats(10, 4000), st.sampled_from(["north", "south"]))
def test_the_window_is_where_the_cost_is_affordable(latitude, inclination, dv, heading):
    def cost(delays):
        return launch_delay_cost(latitude, inclination, delays, 7000, heading=heading).dv

    assume(cost(0) < dv)
    window = launch_window(latitude, inclination, dv, 7000, heading=heading)
    assert window.opens <= 0 <= window.closes
    assert cost(np.linspace(window.opens, window.closes, 99)).max() <= dv * (1 + 1e-9)
    if window.closes - window.opens < 86164:
        assert cost([window.opens, window.closes]) == approx([dv, dv])


@given(st.floats(0.05, 1.2), st.sampled_from([-1, 1]), st.floats(0, 1), st.floats(10, 9000))
def test_the_node_shift_window_ends_where_the_dv_does(latitude, side, share, dv):
    inclination = latitude + share * (math.pi - 2 * latitude)
    window = node_shift_window(side * latitude, inclination, dv, 7000)
    assert window.opens < 0 < window.closes
    assert node_shift_cost(side * latitude, inclination, [window.opens, window.closes], 7000).dv == approx([dv, dv])


def test_windows_merge_when_the_plane_just_reaches_the_site():
    assert launch_window(0.5, 0.51, 300, 7700).merged
    assert not launch_window(0.5, 0.9, 300, 7700).merged


def test_limits_are_named():
    with pytest.raises(NoSolutionError, match=r"off the plane by 11\.46 deg"):
        launch_window(0.5, 0.3, 100, 7700)
    with pytest.raises(NoSolutionError, match="out of reach"):
        launch_delay_cost(0.5, 0.9, 9000, 7700, downrange=0.05)
    with pytest.raises(InputError, match="Equation 47 holds only"):
        node_shift_window(0.5, 0.51, 300, 3000, formula="47")
    with pytest.raises(InputError, match="twice the speed"):
        launch_window(0.5, 0.9, 9000, 3000)
