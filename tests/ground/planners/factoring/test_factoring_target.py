import math
from dataclasses import replace

import numpy as np
import pytest

from ground.errors import InputError, NoSolutionError
from ground.orbits import EARTH, Elements, state_from_elements, to_local
from ground.planners import Rendezvous, lowest_altitude
from ground.planners.factoring import Constraints, plan_factoring


def state(a, e=0.0, i=0.9, raan=0.0, argp=0.0, anomaly=0.0):
    return state_from_elements(Elements(a, e, i, raan, argp, anomaly), EARTH.mu)


def check_arrival(plan, integrate):
    target, chaser, _ = integrate(plan)
    rendezvous = plan.rendezvous
    miss = to_local(target, chaser, EARTH if rendezvous.dynamics == "j2" else None) - rendezvous.aim
    assert np.linalg.norm(miss[:3]) < 0.5
    assert np.linalg.norm(miss[3:]) < 5e-4


NEARBY = Rendezvous(EARTH, state(6878e3, anomaly=0.3), state(6778e3))
HOHMANN = math.sqrt(EARTH.mu) * (
    (math.sqrt(6878 / 6828) - 1) / math.sqrt(6778e3) + (1 - math.sqrt(6778 / 6828)) / math.sqrt(6878e3)
)


@pytest.mark.parametrize("optimise", ["total", "geometry"])
def test_phasing_is_free_between_circles(optimise):
    plan = plan_factoring(NEARBY, Constraints(duration=3e4), optimise=optimise)
    assert plan.total_dv == pytest.approx(HOHMANN, rel=1e-4)
    assert (plan.duration, len(plan.burns), plan.virtual_target) == (3e4, 3, False)


def test_the_parts_of_a_burn_are_collinear_and_made_at_one_point():
    plan = plan_factoring(NEARBY, Constraints(solution_type="trisect-full"))
    directions = [burn.dv / burn.size for burn in plan.burns[:-1]]
    assert np.abs(np.dot(directions, directions[0])) == pytest.approx(1)
    assert plan.duration == plan.burns[-1].time


@pytest.mark.parametrize(("lead", "revolutions"), [(0.3, 5), (1.75, 2)])
def test_on_one_orbit_it_finds_the_classical_phasing_ellipse(lead, revolutions):
    radius = 6778e3
    turn = math.tau * math.sqrt(radius**3 / EARTH.mu)
    rendezvous = Rendezvous(EARTH, state(radius, anomaly=lead), state(radius))
    a = radius * (1 - lead / math.tau / revolutions) ** (2 / 3)
    phasing = 2 * (math.sqrt(EARTH.mu / radius) - math.sqrt(EARTH.mu * (2 / radius - 1 / a)))
    plan = plan_factoring(rendezvous, Constraints(duration=(revolutions + 0.01) * turn))
    assert plan.total_dv == pytest.approx(phasing, rel=5e-3)


@pytest.mark.parametrize("seed", range(6))
def test_random_plans_arrive(seed, integrate):
    random = np.random.default_rng(seed)
    target, chaser = (
        state(random.uniform(1e7, 1.6e7), random.uniform(0, 0.3), *random.uniform(0.4, 0.7, 2), *angles)
        for angles in random.uniform(0, math.tau, (2, 2))
    )
    aim = random.normal(0, [300, 300, 300, 0.1, 0.1, 0.1])
    rendezvous = Rendezvous(EARTH, target, chaser, aim, ("two-body", "j2")[seed % 2], 200e3)
    check_arrival(plan_factoring(rendezvous, Constraints(duration=random.uniform(5e4, 9e4))), integrate)


def test_j2_adds_little_to_a_transfer_with_all_its_burns_on_one_line(integrate):
    rendezvous = Rendezvous(EARTH, state(42164e3, i=0, anomaly=1.75), state(6778e3, i=0.5), dynamics="j2")
    plan = plan_factoring(rendezvous, Constraints(duration=2e5))
    plain = plan_factoring(replace(rendezvous, dynamics="two-body"), Constraints(duration=2e5))
    check_arrival(plan, integrate)
    assert plan.total_dv == pytest.approx(plain.total_dv, rel=0.005)


@pytest.mark.parametrize("dynamics", ["two-body", "j2"])
def test_without_coasts_the_burns_bound_the_duration(dynamics):
    plan = plan_factoring(replace(NEARBY, dynamics=dynamics), Constraints(duration=3e4), coast=False)
    assert [plan.burns[0].time, plan.burns[-1].time] == pytest.approx([0, 3e4], abs=1e-6)


def test_min_altitude_is_kept_at_a_price():
    rendezvous = Rendezvous(EARTH, state(6800e3, anomaly=1), state(6778e3))
    low = plan_factoring(rendezvous, Constraints(duration=2e4))
    high = plan_factoring(replace(rendezvous, min_altitude=200e3), Constraints(duration=2e4))
    assert lowest_altitude(low) < 200e3 <= lowest_altitude(high) + 0.1
    assert low.total_dv < high.total_dv


def test_what_factoring_cannot_do_is_named():
    with pytest.raises(NoSolutionError, match="duration"):
        plan_factoring(replace(NEARBY, min_altitude=100e3), Constraints(duration=3000))
    with pytest.raises(InputError, match="linear"):
        plan_factoring(replace(NEARBY, dynamics="linear"), Constraints())
    with pytest.raises(InputError, match="alignment"):
        plan_factoring(NEARBY, Constraints(alignment_tolerance=60))
    with pytest.raises(InputError, match="elliptic"):
        plan_factoring(replace(NEARBY, chaser=state(-2e7, 1.4)), Constraints())
    with pytest.raises(InputError, match=r"revolutions\.min"):
        plan_factoring(NEARBY, Constraints(min_revolutions=(1, 1, 0, 1)), coast=False)
