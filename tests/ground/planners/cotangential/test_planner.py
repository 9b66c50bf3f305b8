import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.papers import mison
from ground.errors import InputError, NoSolutionError, SoftdockWarning
from ground.orbits import EARTH, kepler
from ground.planners import Rendezvous, cotangential_transfers, launch_domains, plan_cotangential, plan_states
from ground.planners.cotangential.geometry import OrbitPair


def random_pair(orbit, seed):
    random = np.random.default_rng(seed)
    plane = random.uniform(0, 180), random.uniform(0, 360)
    shapes = [(20000, random.uniform(0, 0.6)), (random.uniform(16000, 50000), random.choice([0, 0.1, 0.5]))]
    chaser, target = (orbit(*shape, *plane, *random.uniform(0, 360, 2)) for shape in shapes[:: (-1) ** seed])
    return Rendezvous(EARTH, target, chaser)


@pytest.mark.parametrize("seed", range(12))
def test_random_plans_arrive_with_burns_along_the_velocity(orbit, reflown, seed):
    plan = plan_cotangential(random_pair(orbit, seed))
    flown = reflown(plan)
    assert flown.miss < 0.1 and flown.speed_miss < 1e-4
    for burn in plan.burns:
        velocity = plan_states(plan, burn.time)[1][3:]
        assert np.linalg.norm(np.cross(burn.dv, velocity)) < 1e-7 * burn.size * np.linalg.norm(velocity)
    assert plan.total_dv == pytest.approx(min(row["total_dv"] for row in plan.details["rendezvous"]))


@pytest.mark.parametrize("seed", range(12, 20))
def test_every_rendezvous_in_the_window_is_listed(orbit, seed):
    rendezvous = random_pair(orbit, seed)
    pair = OrbitPair.of(rendezvous)
    latest, longest = 8 * pair.parking.period, 4 * pair.target.period
    listed = plan_cotangential(rendezvous, latest_launch=latest, max_transfer_time=longest).details["rendezvous"]
    dense = pair.transfers(pair.parking.start + np.linspace(0, 8 * math.tau, 100_001))
    usable, laps = dense.flyable & (dense.transfer_time < 2 * longest), dense.lateness / pair.target.period
    at = np.flatnonzero(usable[1:] & usable[:-1] & (np.diff(np.floor(laps)) != 0) & (np.abs(np.diff(laps)) < 0.5))
    crossings = at + (np.floor(np.maximum(laps[at], laps[at + 1])) - laps[at]) / np.diff(laps)[at]
    launches, flights = (
        np.interp(crossings, np.arange(laps.size), times) for times in (dense.launch_time, dense.transfer_time)
    )
    np.testing.assert_allclose([row["launch_time"] for row in listed], launches[flights <= longest], atol=0.1)


@pytest.mark.parametrize(
    ("offset", "conic"), [(-1.0, "ellipse"), (0.0, "parabola"), (1e-5, "hyperbola"), (10.0, "hyperbola")]
)
def test_each_kind_of_conic_flies(reflown, offset, conic):
    rendezvous = mison.problem()
    launch = launch_domains(rendezvous)[0].parabolic[1] + math.radians(offset)
    lateness = float(cotangential_transfers(rendezvous, launch).lateness)
    on_time = replace(rendezvous, target=kepler(rendezvous.target, -lateness, rendezvous.body.mu))
    plan = plan_cotangential(on_time, latest_launch=14000.0, max_transfer_time=4000.0)
    (only,) = (row for row in plan.details["rendezvous"] if row["first_dv"] > 0)
    assert (only["conic"], only["launch_angle"]) == (conic, pytest.approx(launch))
    assert plan.details["rendezvous"][plan.details["chosen"]] == only
    assert reflown(plan).miss < 0.01


@pytest.mark.parametrize(("inner", "outer", "kind"), [(0, 1, "outer"), (1, 0, "inner")])
def test_circles_give_hohmanns_transfer_from_anywhere(orbit, inner, outer, kind):
    states = orbit(7000), orbit(9000, anomaly=100)
    rendezvous = Rendezvous(EARTH, states[outer], states[inner])
    (domain,) = launch_domains(rendezvous)
    assert (domain.kind, domain.launch, domain.parabolic) == (kind, (0, math.tau), ())
    plan = plan_cotangential(rendezvous, latest_launch=60_000.0)
    speeds = np.sqrt(EARTH.mu / np.array([7e6, 9e6]))
    assert plan.total_dv == pytest.approx(speeds @ np.abs(np.sqrt(np.array([9, 7]) / 8) - 1))
    launches = [row["launch_time"] for row in plan.details["rendezvous"]]
    synodic = math.tau / (speeds[0] / 7e6 - speeds[1] / 9e6)
    assert len(launches) >= 3 and np.diff(launches) == pytest.approx(synodic)
    assert plan.burns[0].time == launches[0]


def test_a_launch_at_time_zero_is_found(orbit):
    flight = math.pi * math.sqrt(8e6**3 / EARTH.mu)
    target = kepler(orbit(9000, anomaly=180), -flight, EARTH.mu)
    plan = plan_cotangential(Rendezvous(EARTH, target, orbit(7000)), latest_launch=0.0)
    assert [burn.time for burn in plan.burns] == pytest.approx([0, flight], abs=1e-5)


@pytest.mark.parametrize("duration", [None, 30_000.0])
@pytest.mark.parametrize("dynamics", ["two-body", "j2"])
def test_an_aim_beside_the_target_and_j2(reflown, dynamics, duration):
    rendezvous = mison.problem()
    body = replace(rendezvous.body, j2=EARTH.j2)
    rendezvous = replace(rendezvous, body=body, aim=np.array([-300.0, -500, 0, 0, 0, 0]), dynamics=dynamics)
    plan = plan_cotangential(rendezvous, duration=duration, latest_launch=16_000.0)
    assert plan.duration == (duration or plan.burns[1].time)
    assert plan.total_dv == pytest.approx(2215.35, rel=0.01)
    assert reflown(plan).miss < 0.05


def test_a_dear_correction_is_reported(orbit):
    rendezvous = Rendezvous(EARTH, orbit(6800, 0.0002, 50.005, anomaly=10), orbit(6700, 0, 50, argp=1))
    with pytest.warns(SoftdockWarning, match="raised their cost"):
        plan_cotangential(rendezvous)


@pytest.mark.parametrize(
    ("window", "blocker"),
    [
        (
            {"latest_launch": 16_000.0, "max_transfer_time": 10_000.0},
            r"within max_transfer_time \(10000 s\)\.",
        ),
        ({"latest_launch": 3000.0}, r"within latest_launch \(3000 s\)\."),
        ({"duration": 20_000.0}, r"within duration \(20000 s\)\. The soonest launches at 6886"),
    ],
)
def test_an_empty_window_names_the_limit(window, blocker):
    with pytest.raises(NoSolutionError, match=blocker):
        plan_cotangential(mison.problem(), **window)


def test_min_altitude_passes_over_a_transfer_through_the_earth():
    rendezvous = mison.problem()
    lateness = float(cotangential_transfers(rendezvous, math.radians(150)).lateness)
    rendezvous = replace(rendezvous, target=kepler(rendezvous.target, -lateness, rendezvous.body.mu))
    window = {"latest_launch": 16_400.0, "max_transfer_time": 4000.0}
    listed = plan_cotangential(replace(rendezvous, min_altitude=None), **window).details["rendezvous"]
    assert all(row["lowest_altitude"] < 0 for row in listed if row["first_dv"] < 0)
    with pytest.raises(NoSolutionError, match="min_altitude"):
        plan_cotangential(rendezvous, **window)
    assert plan_cotangential(rendezvous).details["rendezvous"]


def test_orbits_that_the_method_does_not_cover_are_refused(orbit):
    with pytest.raises(InputError, match="coplanar"):
        plan_cotangential(Rendezvous(EARTH, orbit(8000, i=1), orbit(7000)))
    with pytest.raises(InputError, match="same way round"):
        plan_cotangential(Rendezvous(EARTH, orbit(8000, i=180), orbit(7000)))
    for chaser in (orbit(8000, anomaly=30), orbit(7500, 1 / 15)):
        with pytest.raises(NoSolutionError, match="coincide or already touch"):
            plan_cotangential(Rendezvous(EARTH, orbit(8000), chaser))
    with pytest.raises(InputError, match="latest_launch"):
        plan_cotangential(mison.problem(), latest_launch=-1.0)
    with pytest.raises(InputError, match="more than 100,000"):
        plan_cotangential(mison.problem(), latest_launch=3e7, max_transfer_time=3e7)
