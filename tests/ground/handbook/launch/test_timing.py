"""The worked examples of handbook VII-B-2, as recomputed."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from ground.errors import InputError
from ground.handbook import LaunchSite, launch_azimuth, launch_timing, parking_launch
from ground.orbits import Body, Elements, true_from_mean

FOOT, MILE = 0.3048, 1609.344
BODY = Body("earth", 1.407645e16 * FOOT**3, 20926400 * FOOT, 0.0010823, 7.29211582e-5)
LATITUDE, INCLINATION, PERIGEE = np.radians([28.5, 70, -77.46])


def eccentric_anomaly(true_anomaly, e):
    return 2 * math.atan(math.sqrt((1 - e) / (1 + e)) * math.tan(true_anomaly / 2))


def example_target():
    over_site = launch_azimuth(LATITUDE, INCLINATION, 7800).argument_of_latitude
    return Elements(26200 * MILE, 32400 / 52400, INCLINATION, 0, PERIGEE, float(over_site - PERIGEE))


def test_kepler_equation():
    root = eccentric_anomaly(true_from_mean(1.0, 0.3), 0.3)
    assert root == approx(1.28809131, abs=1e-8)
    assert root == approx(1.28809189, abs=5e-6)  # one Newton step from 1.29 (17)


def test_parking_orbit_launch():
    target, crossing = example_target(), launch_azimuth(LATITUDE, INCLINATION, 7800)
    given = (target, 4500 * MILE, [0, 1], LATITUDE)
    timing = launch_timing(*given, ascent_time=1000, heading="south", j2=False, body=BODY)
    oblate = launch_timing(*given, ascent_time=1000, heading="south", body=BODY)
    transfer = timing.transfer

    assert target.a * (1 - target.e) / 1e3 == approx(16093.44)
    assert math.degrees(crossing.argument_of_latitude) == approx(30.5161856)
    assert math.degrees(target.true_anomaly) == approx(107.976186)
    assert eccentric_anomaly(target.true_anomaly, target.e) == approx(1.17804121)
    assert (transfer.radius / MILE, transfer.apoapsis / MILE) == approx((19999.6897, 23622.9382))
    assert (transfer.a / FOOT, transfer.e) == approx((74244557, 0.67997654))
    assert (math.degrees(transfer.anomaly), math.cos(transfer.anomaly)) == approx((156.168345, -0.914736579))
    assert math.degrees(transfer.anomaly - target.true_anomaly) == approx(48.1921598)
    assert math.degrees(timing.departure_argument) == approx(-125.65216)
    assert math.sqrt(transfer.a**3 / BODY.mu) == approx(5392.0059)
    assert eccentric_anomaly(transfer.anomaly, transfer.e) == approx(2.24088736)
    assert (transfer.time, timing.target_time) == approx((9209.25201, 8321.51367))
    assert (timing.launch_time[0], timing.parking_period) == approx((-1887.73833, 6133.42349))
    assert crossing.node_to_site == approx(0.19892915)
    # The handbook's line is the angle from the site to the descending node.
    line = math.pi - timing.site_angle
    assert (line[0], line[1] - line[0]) == approx((0.0612730848, -0.447256344))
    assert -oblate.node_shift == approx(0.00270624208, abs=5e-6)


@pytest.mark.parametrize("heading", ["north", "south"])
def test_a_site_on_the_line_meets_the_target_at_the_chosen_point(heading):
    target, options = example_target(), {"ascent_time": 1000, "ascent_arc": 0.3, "heading": heading}
    options |= {"j2": False, "body": BODY}
    part = launch_timing(target, 4500 * MILE, 0, LATITUDE, **options).part_revolution
    timing = launch_timing(target, 4500 * MILE, part, LATITUDE, **options)

    # Start the clock 10 s before that launch, and fly it.
    start = timing.launch_time - 10
    mean_anomaly = start * math.sqrt(BODY.mu / target.a**3)
    earlier = replace(target, true_anomaly=true_from_mean(mean_anomaly, target.e))
    site = LaunchSite(LATITUDE, float(timing.site_angle + BODY.rotation_rate * start))
    launch = parking_launch(earlier, site, 4500 * MILE, **options)

    assert launch.launch_time == approx(10, abs=1e-6)
    assert launch.revolutions == approx(part)
    assert start + launch.burnout_time + launch.plan.duration == approx(timing.target_time)
    assert math.cos(timing.target_anomaly - earlier.true_anomaly) == approx(1, abs=1e-4)


def test_the_parking_orbit_must_be_below_the_target():
    with pytest.raises(InputError, match="periapsis, 16093"):
        launch_timing(example_target(), 17000e3, 0, LATITUDE)
