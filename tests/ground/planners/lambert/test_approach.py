import math
from dataclasses import replace

import numpy as np
import pytest

from ground.errors import NoSolutionError
from ground.orbits import EARTH, MARS, MOON, period
from ground.planners import Rendezvous, closest_approach, plan_approach, plan_lambert

PLACES = [(EARTH, 300), (EARTH, 1500), (EARTH, 35786), (MOON, 100), (MARS, 400)]


@pytest.mark.parametrize("seed", range(20))
def test_any_nearby_start_gets_a_short_clear_regular_transfer(orbit, nearby, reflown, seed):
    random, (body, altitude) = np.random.default_rng(seed), PLACES[seed % 5]
    e = random.choice([0, 0.05])
    target = orbit((body.radius / 1e3 + altitude) / (1 - e), e, *random.uniform(0, 120, 4), body=body)
    way = random.normal(size=3) * [0.2, 1, 0.1] if seed % 2 else np.eye(3)[seed % 3] * random.choice([-1, 1])
    position = way / np.linalg.norm(way) * math.exp(random.uniform(math.log(2e3), math.log(80e3)))
    rendezvous = nearby([*position, *random.normal(size=3)], "j2", target, body)
    plan = plan_approach(rendezvous, keep_out=200, move_aim=True)
    flown, angle = reflown(plan), plan.details["transfer_angle"]
    assert flown.miss < 0.05 and flown.speed_miss < 5e-5
    assert flown.nearest > 295
    assert plan.duration == plan.burns[-1].time <= min(period(target, body.mu), 9000)
    assert abs(math.sin(angle)) > math.sin(math.radians(19.9)) or angle < 1
    assert np.linalg.norm(plan.rendezvous.aim) == 500


def test_a_chaser_ahead_at_geostationary_altitude_ends_beside_the_target(orbit, nearby):
    rendezvous = nearby([300, 2500, 0, 0, 0, 0], "j2", orbit(42164))
    plan = plan_approach(rendezvous, keep_out=200, move_aim=True)
    assert abs(plan.rendezvous.aim[0]) == 500
    assert closest_approach(plan)[0] > 299
    with pytest.raises(NoSolutionError, match="keep_out"):
        plan_approach(nearby([0, 2500, 0, 0, 0, 0], "j2", orbit(42164)), keep_out=200, duration=1000)


def test_a_transfer_that_drifts_clear_without_its_last_burn_is_preferred(nearby):
    def drift(plan):
        missed = replace(plan, burns=plan.burns[:1], duration=plan.burns[1].time + 5553)
        return closest_approach(missed)[0]

    rendezvous = nearby([0, -1100, 0, 0, 0, 0], "two-body")
    cheapest = plan_lambert(rendezvous, 5500, keep_out=200)
    careful = plan_approach(rendezvous, keep_out=200, duration=5500)
    assert drift(cheapest) < 200 and drift(careful) > 295
    assert cheapest.total_dv < careful.total_dv < 1.25 * (1.5 * cheapest.total_dv + 0.5)


def test_a_distant_start_waits_for_a_hohmann_transfer(orbit, reflown):
    aim = np.array([0, -500.0, 0, 0, 0, 0])
    rendezvous = Rendezvous(EARTH, orbit(6778, i=51.6, anomaly=40), orbit(6578, i=51.6), aim, "j2", 100e3)
    plan = plan_approach(rendezvous, keep_out=200, move_aim=True)
    assert 110 < plan.total_dv < 130  # Hohmann's is 115 m/s; J2 parts the planes meanwhile
    assert plan.burns[0].time > 2 * 5300
    assert reflown(plan).miss < 0.1


def test_a_distant_start_on_the_same_orbit_gets_time_to_phase(orbit):
    rendezvous = Rendezvous(EARTH, orbit(6778, anomaly=-12), orbit(6778), min_altitude=100e3)
    plan = plan_approach(rendezvous, keep_out=200)
    assert plan.details["revolutions"] >= 3
    assert plan.total_dv < 0.01 * 7670
