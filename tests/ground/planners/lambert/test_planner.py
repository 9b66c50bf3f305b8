import math
from dataclasses import replace

import numpy as np
import pytest

from ground.errors import InputError, NoSolutionError
from ground.orbits import EARTH, kepler, lambert_sets, period
from ground.planners import Rendezvous, closest_approach, lowest_altitude, plan_lambert, rank_targets


def random_problem(orbit, seed, dynamics):
    random = np.random.default_rng(seed)
    tilt, stretch = random.choice([0, 2, 40]), random.choice([0.02, 0.5])
    chaser = orbit(16000, stretch * random.random(), 30, 0, *random.uniform(0, 360, 2))
    target = orbit(random.uniform(15000, 24000), stretch * random.random(), 30 + tilt, tilt, *random.uniform(0, 360, 2))
    aim = random.normal(size=6) * np.repeat([500, 0.1], 3) * (seed % 2)
    return Rendezvous(EARTH, target, chaser, aim, dynamics, 100e3), random.uniform(0.8, 2.5) * 20_000


@pytest.mark.parametrize("dynamics", ["two-body", "j2"])
@pytest.mark.parametrize("seed", range(6))
def test_random_plans_arrive(orbit, reflown, seed, dynamics):
    rendezvous, duration = random_problem(orbit, seed, dynamics)
    plan = plan_lambert(rendezvous, duration, coast=seed % 3 > 0)
    flown = reflown(plan)
    assert (plan.duration, len(plan.burns)) == (duration, 2)
    assert flown.miss < 0.05 and flown.speed_miss < 5e-5
    assert flown.lowest > 100e3 - 1
    assert lowest_altitude(plan) == pytest.approx(flown.lowest, abs=500)


@pytest.mark.parametrize("seed", range(10, 20, 2))
def test_no_pair_of_times_and_no_revolution_count_is_cheaper(orbit, seed):
    rendezvous, duration = random_problem(orbit, seed, "two-body")
    leave, arrive = np.linspace(0, duration, 170)[np.array(np.triu_indices(170, 1))]
    starts, ends = kepler(rendezvous.chaser, leave, EARTH.mu), kepler(rendezvous.target, arrive, EARTH.mu)
    normal = np.cross(rendezvous.chaser[:3], rendezvous.chaser[3:])
    first, second, solved = lambert_sets(
        starts[:, :3], ends[:, :3], arrive - leave, EARTH.mu, normal=normal, max_revolutions=6
    )
    costs = np.linalg.norm(first - starts[:, None, 3:], axis=-1) + np.linalg.norm(second - ends[:, None, 3:], axis=-1)
    found = plan_lambert(replace(rendezvous, min_altitude=None), duration).total_dv
    assert 0.9 * costs[solved].min() < found <= costs[solved].min() * (1 + 1e-9)


def test_half_a_turn_between_nodes_splits_the_plane_change(orbit):
    low, high, tilt = 6678e3, 42164e3, math.radians(28.5)
    a = (low + high) / 2
    time = math.pi * math.sqrt(a**3 / EARTH.mu)
    target = kepler(orbit(high / 1e3, anomaly=180), -time, EARTH.mu)
    plan = plan_lambert(Rendezvous(EARTH, target, orbit(low / 1e3, i=28.5)), time, coast=False)
    share = np.linspace(0, tilt, 20001)
    by_cosine_rule = sum(
        np.sqrt(EARTH.mu * (3 / r - 1 / a - 2 * np.sqrt((2 / r - 1 / a) / r) * np.cos(turn)))
        for r, turn in ((low, share), (high, tilt - share))
    )
    assert plan.total_dv == pytest.approx(by_cosine_rule.min(), rel=1e-8)


@pytest.mark.parametrize("inclination", [90, 140, 180])
def test_polar_and_retrograde_orbits_cost_what_prograde_ones_do(orbit, inclination):
    costs = [
        plan_lambert(Rendezvous(EARTH, orbit(7500, i=i, anomaly=30), orbit(7000, i=i)), 4000).total_dv
        for i in (0, inclination)
    ]
    assert costs[1] == pytest.approx(costs[0], rel=1e-7)


def test_j2_is_corrected_for(nearby, reflown):
    rendezvous = nearby([-3e3, -30e3, 500, 0, 5, 0])
    uncorrected = plan_lambert(replace(rendezvous, dynamics="two-body"), 3000)
    assert reflown(replace(uncorrected, rendezvous=rendezvous)).miss > 50
    assert reflown(plan_lambert(rendezvous, 3000)).miss < 0.01


@pytest.mark.parametrize("dynamics", ["two-body", "j2"])
def test_min_altitude_buys_a_dearer_transfer_or_is_named(orbit, reflown, dynamics):
    free = Rendezvous(EARTH, orbit(7000, i=40, anomaly=25), orbit(7000, i=40), dynamics=dynamics)
    duration = float(period(free.chaser, EARTH.mu)) * 1.9
    cheapest = plan_lambert(free, duration)
    floor = lowest_altitude(cheapest) + 3e3
    lifted = plan_lambert(replace(free, min_altitude=floor), duration)
    assert lifted.total_dv > cheapest.total_dv
    assert reflown(lifted).lowest > floor - 1
    with pytest.raises(NoSolutionError, match="min_altitude"):
        plan_lambert(replace(free, target=orbit(7000, i=40, anomaly=170), min_altitude=100e3), 600)


def test_keep_out_bends_the_path_or_is_named(nearby, reflown):
    rendezvous = nearby([-2000, -9000, 0, 0, 3.4, 0], "two-body")
    direct, clear = (plan_lambert(rendezvous, 4000, keep_out=radius) for radius in (None, 400))
    assert reflown(direct).nearest < 400
    assert reflown(clear).nearest > 479  # most of the room between the sphere and the aim
    assert closest_approach(clear)[0] == pytest.approx(reflown(clear).nearest, abs=0.1)
    assert clear.total_dv > direct.total_dv
    with pytest.raises(NoSolutionError, match="keep_out"):
        plan_lambert(nearby([0, 3000, 0, 0, 0, 0]), 100, keep_out=200)
    assert closest_approach(plan_lambert(replace(rendezvous, aim=np.zeros(6)), 4000, keep_out=200))[0] < 0.01


def test_a_vertical_transfer_is_refused_by_name(orbit):
    target = kepler(orbit(8000), -3000.0, EARTH.mu)
    with pytest.raises(NoSolutionError, match="duration"):
        plan_lambert(Rendezvous(EARTH, target, orbit(7000)), 3000, coast=False)


def test_a_chaser_already_there_pays_nothing(orbit):
    assert plan_lambert(Rendezvous(EARTH, orbit(7000, 0.01), orbit(7000, 0.01)), 4000).total_dv < 1e-7


def test_an_unreachable_satellite_is_left_out_of_the_ranking(orbit):
    rendezvous = Rendezvous(EARTH, orbit(7000), orbit(7000), min_altitude=100e3)
    targets = [orbit(7000, anomaly=angle) for angle in (170, 2, -1)]
    assert [index for index, _ in rank_targets(rendezvous, targets, 600)] == [2, 1]
    with pytest.raises(NoSolutionError, match="min_altitude"):
        rank_targets(rendezvous, targets[:1], 600)


@pytest.mark.parametrize(
    ("change", "duration", "cause"),
    [
        ({}, 0, "above zero"),
        ({}, math.nan, "finite"),
        ({}, 1e9, "limit"),
        ({"dynamics": "linear"}, 1000, "optimal"),
        ({"dynamics": "three-body"}, 1000, "dynamics"),
        ({"chaser": np.array([7e6, 0, 0, 0, 2e4, 0])}, 1000, "elliptic"),
        ({"chaser": np.array([7e6, 0, 0, 10, 0, 0])}, 1000, "one line"),
        ({"target": np.zeros(5)}, 1000, "6 components"),
    ],
)
def test_bad_input_is_refused(nearby, change, duration, cause):
    with pytest.raises(InputError, match=cause):
        plan_lambert(replace(nearby([0, -5e3, 0, 0, 0, 0]), **change), duration)
