"""The planner in nonlinear dynamics, at the altitude floor, and on awkward or bad input."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from ground.errors import InputError, NoSolutionError
from ground.orbits import EARTH, Elements, from_local, kepler, state_from_elements
from ground.planners import Rendezvous, lowest_altitude, plan_lambert, primer_test
from ground.planners.optimal import certifying_primer, plan_optimal
from ground.planners.optimal.program import Floor, Program
from ground.planners.optimal.reference import Impulses
from ground.planners.optimal.transfer import Transfer

RADIUS = 6.8e6
RATE = np.sqrt(EARTH.mu / RADIUS**3)
LAP = 2 * np.pi / RATE


def orbit(a=RADIUS, e=0.0, i=0.9, true_anomaly=0.0):
    return state_from_elements(Elements(a, e, i, 0.3, 0, true_anomaly), EARTH.mu)


def near(start, dynamics="linear", target=None, **options):
    target = orbit() if target is None else target
    return Rendezvous(EARTH, target, from_local(target, start), dynamics=dynamics, **options)


def integrate(state, span, j2):
    def rates(_, state):
        radius = np.linalg.norm(state[:3])
        flattening = 1.5 * j2 * (EARTH.radius / radius) ** 2 * ([1, 1, 3] - 5 * (state[2] / radius) ** 2)
        return np.append(state[3:], -EARTH.mu / radius**3 * state[:3] * (1 + flattening))

    return solve_ivp(rates, (0, span), state, "DOP853", rtol=1e-12, atol=1e-8).y[:, -1] if span else state


@pytest.mark.parametrize("dynamics", ["two-body", "j2"])
@pytest.mark.parametrize("seed", range(4))
def test_random_nonlinear_plans_arrive_and_beat_two_burns(seed, dynamics):
    random = np.random.default_rng(seed)
    target = orbit(RADIUS * (1 + seed / 5), seed / 10, *random.uniform(0, 3, size=2))
    rendezvous = near(random.normal(size=6) * [5e3, 5e4, 3e3, 3, 3, 3], dynamics, target)
    plan = plan_optimal(rendezvous, LAP * random.uniform(0.5, 3))

    j2, time, chaser = EARTH.j2 * (dynamics == "j2"), 0.0, rendezvous.chaser
    for burn in plan.burns:
        time, chaser = burn.time, integrate(chaser, burn.time - time, j2) + np.append([0, 0, 0], burn.dv)
    miss = integrate(chaser, plan.duration - time, j2) - integrate(target, plan.duration, j2)
    assert np.linalg.norm(miss[:3]) < 0.02
    assert np.linalg.norm(miss[3:]) < 2e-5
    assert len(plan.burns) <= 6
    assert plan.total_dv * (1 - 1e-6) <= plan.lower_bound <= plan.total_dv
    assert plan.total_dv <= plan_lambert(rendezvous, plan.duration).total_dv * (1 + 1e-6)
    assert primer_test(plan).optimal


def test_far_apart_orbits_find_the_hohmann_transfer():
    high = 42_164e3
    flight = np.pi * np.sqrt(((RADIUS + high) / 2) ** 3 / EARTH.mu)
    chaser = kepler(orbit(), -900, EARTH.mu)
    target = kepler(orbit(high, true_anomaly=np.pi), -900 - flight, EARTH.mu)
    plan = plan_optimal(Rendezvous(EARTH, target, chaser), flight + 2000)
    speeds = np.sqrt(EARTH.mu / np.array([RADIUS, high]))
    hohmann = np.abs(speeds * (np.sqrt(2 * np.array([high, RADIUS]) / (RADIUS + high)) - 1))
    np.testing.assert_allclose([burn.size for burn in plan.burns], hohmann, rtol=1e-5)
    np.testing.assert_allclose([burn.time for burn in plan.burns], [900, 900 + flight], atol=1)


@pytest.mark.parametrize("dynamics", ["linear", "two-body"])
def test_a_plane_change_alone(dynamics):
    plan = plan_optimal(near([0, 0, 100, 0, 0, 0], dynamics), 0.9 * LAP)
    assert plan.total_dv == pytest.approx(100 * RATE, rel=1e-4)


def test_a_linear_hohmann_transfer_has_a_constant_primer_and_few_burns():
    plan = plan_optimal(near([-1e3, -15e3, 0, 0, 1.5e3 * RATE, 0]), 3 * LAP)
    assert plan.total_dv == pytest.approx(1e3 * RATE / 2, rel=1e-6)
    assert len(plan.burns) <= 3
    np.testing.assert_allclose(certifying_primer(plan).vectors[:, 1], 1, atol=1e-3)


def test_a_long_duration_is_still_certified():
    plan = plan_optimal(near([0, -1e5, 0, 0, 0, 0]), 100 * LAP)
    assert plan.total_dv == pytest.approx(2 * 1e5 / (3 * plan.duration), rel=1e-4)  # two drift burns
    assert plan.total_dv <= plan.lower_bound * (1 + 1e-6)


def test_a_short_duration_is_a_straight_line():
    plan = plan_optimal(near([0, -10, 0, 0, 0, 0], "j2"), 2.0)
    assert [burn.time for burn in plan.burns] == [0, 2]
    assert plan.total_dv == pytest.approx(10, rel=1e-5)


@pytest.mark.parametrize("dynamics", ["linear", "two-body", "j2"])
def test_a_chaser_at_its_aim_does_nothing(dynamics):
    plan = plan_optimal(near(np.zeros(6), dynamics), LAP)
    assert (plan.burns, plan.lower_bound) == ((), 0)
    assert not certifying_primer(plan).magnitudes.any()
    json.dumps(plan.to_json(), allow_nan=False)


def test_without_coasts_the_ends_get_null_burns():
    rendezvous = near([0, 0, 100, 0, 0, 0])
    free, pinned = (plan_optimal(rendezvous, 0.6 * LAP, coast=coast) for coast in (True, False))
    assert [burn.time for burn in pinned.burns] == [0, free.burns[0].time, 0.6 * LAP]
    assert pinned.total_dv == free.total_dv


@pytest.mark.parametrize(
    "rendezvous",
    [near([0, -3e5, 0, 0, 0, 0]), Rendezvous(EARTH, orbit(), orbit(true_anomaly=-0.04))],
    ids=["linear", "two-body"],
)
def test_a_plan_that_dips_too_low_is_lifted(rendezvous):
    free = plan_optimal(rendezvous, 3 * LAP)
    floor = lowest_altitude(free) + 4e3
    plan = plan_optimal(replace(rendezvous, min_altitude=floor), 3 * LAP)
    assert floor <= lowest_altitude(plan) < floor + 200
    assert plan.lower_bound < free.total_dv * 1.001 < plan.total_dv < 1.5 * free.total_dv
    assert len(plan.burns) <= 6
    assert (plan.details["altitude_limited"], plan.details["certified"]) == (True, False)
    assert (free.details["altitude_limited"], free.details["certified"]) == (False, True)


def test_an_end_below_the_floor_is_named():
    with pytest.raises(NoSolutionError, match=r"min_altitude \(420 km\).*start"):
        plan_optimal(near([-5e3, 0, 0, 0, 0, 0], min_altitude=420e3), LAP)


def test_a_floor_that_cannot_be_held_is_named():
    falling = near(np.zeros(6), target=orbit(RADIUS, 0.3, 0.9, -2))
    with pytest.raises(NoSolutionError, match="min_altitude"):
        plan_optimal(replace(falling, min_altitude=1e5), 0.52 * LAP)


@pytest.mark.parametrize("dynamics", ["linear", "j2"])
def test_the_programs_derivatives_match_differences(dynamics):
    transfer = Transfer(near([-2e3, -3e4, 1e3, 1, 2, 0], dynamics, orbit(8e6, 0.1)), 1.5 * LAP)
    burns = Impulses(np.array([500.0, 3000, 7000]), np.random.default_rng(0).normal(size=(3, 3)))
    program = Program(transfer, burns, Floor(np.array([200.0, 4000, 8000]), 7e6))
    point = program.start + 0.05
    differences = [
        program.constraints(point + step)[0] - program.constraints(point - step)[0] for step in 1e-4 * np.eye(12)
    ]
    np.testing.assert_allclose(program.constraints(point)[1], np.transpose(differences) / 2e-4, atol=1e-5)


@pytest.mark.parametrize(
    ("changes", "duration", "cause"),
    [
        ({}, 0, "above zero"),
        ({}, np.nan, "finite"),
        ({}, 1e12, "limit"),
        ({"dynamics": "drag"}, LAP, "dynamics"),
        ({"target": orbit() * [1, 1, 1, 2, 2, 2]}, LAP, "elliptic"),
        ({"aim": np.zeros(3)}, LAP, "aim"),
    ],
)
def test_bad_input_is_refused(changes, duration, cause):
    with pytest.raises(InputError, match=cause):
        plan_optimal(replace(near([0, -1e3, 0, 0, 0, 0]), **changes), duration)


def test_the_primer_is_refused_outside_the_plan_and_for_other_methods():
    plan = plan_optimal(near([0, -1e3, 0, 0, 0, 0]), 0.4 * LAP)
    with pytest.raises(InputError, match="within"):
        certifying_primer(plan, times=[-1])
    with pytest.raises(InputError, match="lambert plan"):
        certifying_primer(replace(plan, method="lambert"))
