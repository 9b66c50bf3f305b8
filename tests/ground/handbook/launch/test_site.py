import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from ground.errors import InputError, NoSolutionError
from ground.handbook import LaunchSite, launch_azimuth
from ground.orbits import EARTH, elements_from_state


@given(st.floats(-1.3, 1.3), st.floats(0.01, 0.99), st.sampled_from(["north", "south"]))
def test_flying_the_ground_azimuth_gives_the_orbit_plane(latitude, share, heading):
    inclination = abs(latitude) + share * (math.pi - 2 * abs(latitude))
    launch = launch_azimuth(latitude, inclination, 7900, heading=heading)
    up, east = np.array([math.cos(latitude), 0, math.sin(latitude)]), np.array([0, 1, 0])
    over_ground = math.sin(launch.relative) * east + math.cos(launch.relative) * np.cross(up, east)
    velocity = launch.relative_speed * over_ground + np.cross([0, 0, EARTH.rotation_rate], EARTH.radius * up)
    orbit = elements_from_state(np.r_[EARTH.radius * up, velocity], EARTH.mu)

    assert (orbit.i, np.linalg.norm(velocity)) == approx((inclination, 7900))
    assert (velocity[2] > 0) == (heading == "north")
    assert math.sin(launch.inertial) * 7900 == approx(velocity[1], abs=1e-6)
    assert math.remainder(orbit.raan + launch.node_to_site, math.tau) == approx(0, abs=1e-9)
    along = orbit.argp + orbit.true_anomaly - launch.argument_of_latitude
    assert math.remainder(along, math.tau) == approx(0, abs=1e-9)


def test_the_lowest_inclination_is_due_east():
    assert launch_azimuth([0, 0.5], [0, 0.5], 7800).relative == approx([math.pi / 2] * 2)


def test_limits_are_named():
    with pytest.raises(NoSolutionError, match=r"from 28\.5 to 151\.5 deg"):
        launch_azimuth(math.radians(-28.5), np.radians([50, 20]), 7800)
    with pytest.raises(InputError, match="heading"):
        launch_azimuth(0.1, 0.5, 7800, heading="east")
    with pytest.raises(InputError, match="below 90"):
        LaunchSite(28.5)
