"""Handbook VII-B-3. Its table is lost from the scan, so the figures are recomputed ones."""

import math

import numpy as np
import pytest
from pytest import approx

from ground.errors import InputError, NoSolutionError, SoftdockWarning
from ground.handbook import LaunchSite, compatible_orbit, two_pass_inclination
from ground.orbits import Body, Elements, propagate, state_from_elements

BODY = Body("earth", 398601.5e9, 6378.2e3, 0.0010823, 7.29211582e-5)
CAPE = math.radians(28.5)


def passes(orbit, latitude, *, j2=True):
    """Fly the orbit from its node. Return the times and longitudes at which it crosses `latitude`."""
    times = np.linspace(0, 18 * orbit.nodal_period, 18 * 400, endpoint=False)
    a, tilt = float(orbit.a), float(orbit.inclination)
    for _ in range(3):  # find the osculating axis and inclination that have these means
        start = state_from_elements(Elements(a, 0, tilt, 0, 0, 0), BODY.mu)
        states = propagate(start, times, BODY, j2=j2)
        radii = np.linalg.norm(states[:, :3], axis=1)
        a += orbit.a - np.mean(1 / (2 / radii - np.sum(states[:, 3:] ** 2, axis=1) / BODY.mu))
        normals = np.cross(states[:, :3], states[:, 3:])
        tilt += orbit.inclination - np.mean(np.arccos(normals[:, 2] / np.linalg.norm(normals, axis=1)))
    above = states[:, 2] / radii - math.sin(latitude)
    before = np.flatnonzero(above[:-1] * above[1:] < 0)
    crossings = times[before] + times[1] * above[before] / (above[before] - above[before + 1])
    x, y = propagate(start, crossings, BODY, j2=j2)[:, :2].T
    return crossings, np.arctan2(y, x) - BODY.rotation_rate * crossings


def apart(first, second):
    return abs(math.remainder(first - second, math.tau)) * BODY.radius


def test_compatible_orbits():
    with pytest.warns(SoftdockWarning, match="320 km"):
        round_, oblate = (compatible_orbit([13, 14, 15, 16], CAPE, j2=j2, body=BODY) for j2 in (False, True))
    tilts = [two_pass_inclination(15, between, CAPE) for between in range(1, 8)]

    assert round_.altitude / 1e3 == approx([1248.12021, 880.49554, 554.191777, 262.24651], abs=0.1)
    assert oblate.altitude / 1e3 == approx([1193.34273, 817.308237, 482.059902, 180.628259], abs=0.1)
    assert np.degrees(tilts) == approx(
        [29.1034553, 31.0252632, 34.6388731, 40.7041901, 50.5429081, 65.8316839, 86.4985002], abs=1e-3
    )
    assert compatible_orbit(15, tilts, body=BODY).altitude / 1e3 == approx(
        [482.329885, 483.233343, 485.116314, 488.840787, 496.481977, 512.532981, 542.069095], abs=0.1
    )


@pytest.mark.parametrize("between", [4, 7, 9])
def test_the_track_repeats_and_passes_twice_under_j2(between):
    orbit = compatible_orbit(15, two_pass_inclination(15, between, CAPE), body=BODY)
    times, longitudes = passes(orbit, CAPE)
    # Leaving J2 out of the size would miss by 100 to 550 km. The second pass feels the node's wobble.
    assert apart(longitudes[30], longitudes[0]) < 2e3
    assert apart(longitudes[2 * between + 1], longitudes[0]) < 10e3
    assert times[30] - times[0] == approx(orbit.effective_day, abs=2)


@pytest.mark.parametrize("heading", ["north", "south"])
def test_a_second_site_is_overflown(heading):
    sites = LaunchSite(CAPE, -1.4), LaunchSite(0.6, -2.1)
    orbit = compatible_orbit(16, 0.9, sites=sites, heading=heading, j2=False, body=BODY)
    first, second = (passes(orbit, site.latitude, j2=False)[1][int(heading == "south") :: 2] for site in sites)
    assert apart(second[16] - first[0], -0.7) < 100


def test_a_longer_second_ascent_lengthens_the_cycle_by_as_much():
    usual, later = (compatible_orbit(15, 0.9, ascent_change=time, j2=False) for time in (0, 60))
    assert 15 * (later.nodal_period - usual.nodal_period) == approx(60)


def test_limits_are_named():
    with pytest.raises(NoSolutionError, match="below the surface"):
        compatible_orbit(18, 0.9)
    with pytest.raises(NoSolutionError, match="from 0 to 15"):
        two_pass_inclination(15, 16, CAPE)
    with pytest.raises(InputError, match="equator"):
        two_pass_inclination(15, 4, 0)
