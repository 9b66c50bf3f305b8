import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from ground.errors import InputError, NoSolutionError
from ground.handbook import LaunchSite, launch_timing, parking_launch
from ground.orbits import EARTH, Elements, state_from_elements

CAPE = LaunchSite(*np.radians([28.5, -80.6]))
STATION = Elements(6778e3, 0.001, math.radians(51.6), 0.7, 0.3, 2.0)


def integrate(state, time, j2):
    def slope(_, state):
        x, y, z = state[:3]
        square = x * x + y * y + z * z
        bulge, central = 1.5 * j2 * EARTH.radius**2 / square, -EARTH.mu / square**1.5
        level = central * (1 + bulge * (1 - 5 * z * z / square))
        return [*state[3:], level * x, level * y, (level + 2 * central * bulge) * z]

    return solve_ivp(slope, (0, time), state, "DOP853", rtol=1e-12, atol=1e-6).y[:, -1]


@pytest.mark.parametrize(
    ("target", "heading", "j2"),
    [
        (STATION, "north", True),
        (STATION, "south", False),
        (Elements(7200e3, 0.01, math.radians(98), 4, 1, 0), "south", True),
        (Elements(7000e3, 0, CAPE.latitude, 1, 0, 3), "north", True),
        (Elements(26600e3, 0.7, math.radians(63.4), 2, 4.7, 1), "north", True),
    ],
)
def test_the_launch_leaves_the_site_and_meets_the_target(target, heading, j2):
    options = {"ascent_time": 500, "ascent_arc": 0.25, "sidereal_angle": 1, "earliest": 600}
    launch = parking_launch(target, CAPE, 6578e3, heading=heading, j2=j2, **options)
    plan, strength = launch.plan, EARTH.j2 * j2

    meridian = 1 + CAPE.longitude + EARTH.rotation_rate * launch.launch_time
    east = np.array([-math.sin(meridian), math.cos(meridian), 0])
    up = math.cos(CAPE.latitude) * np.cross(east, [0, 0, 1]) + [0, 0, math.sin(CAPE.latitude)]
    ahead = math.sin(launch.azimuth.inertial) * east + math.cos(launch.azimuth.inertial) * np.cross(up, east)
    assert plan.rendezvous.chaser[:3] == approx(6578e3 * (math.cos(0.25) * up + math.sin(0.25) * ahead), abs=1)
    assert 600 <= launch.launch_time < 600 + 87000

    chaser, time = plan.rendezvous.chaser, 0.0
    for burn in plan.burns:
        chaser, time = integrate(chaser, burn.time - time, strength) + np.r_[0, 0, 0, burn.dv], burn.time
    miss = chaser - integrate(state_from_elements(target, EARTH.mu), launch.burnout_time + time, strength)
    assert np.linalg.norm(miss[:3]) < 1
    assert np.linalg.norm(miss[3:]) < 1e-3


def test_without_j2_a_circular_target_costs_a_hohmann_transfer():
    plan = parking_launch(Elements(6778e3, 0, 0.9, 0, 0, 0), CAPE, 6578e3, j2=False).plan
    low, high = 6578e3, 6778e3
    hohmann = math.sqrt(EARTH.mu / low) * (math.sqrt(2 * high / (low + high)) - 1)
    hohmann += math.sqrt(EARTH.mu / high) * (1 - math.sqrt(2 * low / (low + high)))
    assert (len(plan.burns), plan.total_dv) == (2, approx(hohmann))


def test_the_node_lead_is_the_secular_drift_and_leaves_no_plane_change():
    target = Elements(7400e3, 0, 0.9, 0.7, 0, 3.0)
    launch = parking_launch(target, CAPE, 6578e3)
    oblate, round_ = (launch_timing(target, 6578e3, launch.revolutions, CAPE.latitude, j2=j2) for j2 in (True, False))
    lead = oblate.site_angle - round_.site_angle + EARTH.rotation_rate * (oblate.launch_time - round_.launch_time)
    target_drift = -1.5 * EARTH.j2 * (EARTH.radius / 7400e3) ** 2 * math.sqrt(EARTH.mu / 7400e3**3) * math.cos(0.9)

    # The secular formula omits each node's short-period wobble, 0.75 J2 (R/a)² cos i.
    assert launch.node_lead == approx(lead - target_drift * oblate.launch_time, abs=9e-4)
    assert launch.node_lead > 5e-3
    assert sum(abs(burn.dv_local[2]) for burn in launch.plan.burns) < 0.5


@pytest.mark.parametrize(
    ("target", "radius", "error", "message"),
    [
        (Elements(7000e3, 0, 0, 0, 0, 0), 6578e3, InputError, "equatorial"),
        (Elements(7000e3, 0, 0.2, 0, 0, 0), 6578e3, NoSolutionError, "never passes over"),
        (STATION, 200e3, InputError, "not the altitude"),
        (Elements(6778e3, 0, 0.9, 0, 0, 0), 6777.9e3, NoSolutionError, "limit is 500"),
    ],
)
def test_limits_are_named(target, radius, error, message):
    with pytest.raises(error, match=message):
        parking_launch(target, CAPE, radius, j2=False)
