"""Heine, NASA CR-1508: members of his symmetric family, his charts, and two published eccentric cases."""

import numpy as np
import pytest

from benchmarks.papers.heine import DATA, MEAN_MOTION, plan_between, plan_case, plan_example
from ground.errors import InputError
from ground.orbits.relative import circular_transition
from ground.planners import closest_approach, plan_lambert, plan_scenario, primer_test
from ground.planners.optimal import certifying_primer, impulse_regions, symmetric_states
from ground.planners.optimal.convex import solve
from ground.planners.optimal.fewest import fewest
from ground.planners.optimal.reference import Impulses
from ground.planners.optimal.transfer import Transfer
from ground.scenario import parse_scenario

CASES = {case["id"]: case for case in DATA["cases"]}
every_case = pytest.mark.parametrize("case", CASES.values(), ids=CASES)


def family_member(case):
    return np.radians(case["alpha_deg"]), np.radians(case["omega_deg"]), case["revolutions"]


@every_case
def test_cost_bound_and_burns(case):
    plan = plan_case(case)
    assert plan.total_dv == pytest.approx(case["cost"], rel=1e-6)
    assert case["cost"] * (1 - 1e-6) <= plan.lower_bound <= case["cost"] * (1 + 1e-9)
    assert len(plan.burns) <= 6
    if "times" in case:
        np.testing.assert_allclose([burn.time * MEAN_MOTION for burn in plan.burns], case["times"], atol=1e-5)
        np.testing.assert_allclose([burn.dv_local for burn in plan.burns], case["dv"], atol=1e-5)


@every_case
def test_the_family_gives_the_boundary_values(case):
    np.testing.assert_allclose(symmetric_states(*family_member(case)), [case["start"], case["end"]], atol=1e-8)


@every_case
def test_the_chart_agrees(case):
    chart = impulse_regions(*family_member(case))
    assert chart.cost.item() == pytest.approx(case["cost"], rel=1e-4)
    if "times" in case:
        assert chart.impulses.item() == len(case["times"])
        assert chart.coasts.item() == (case["times"][0] > 0)
    assert chart.time_free.item() == ("printed_cost" in case)


def test_constant_primer_costs_half_of_eq_3_25():
    case = CASES["non_unique_constant_primer"]
    plan = plan_case(case)
    assert plan.total_dv == pytest.approx(case["printed_cost"] / 2, rel=1e-6)
    np.testing.assert_allclose(certifying_primer(plan).magnitudes, 1, atol=1e-4)


@pytest.mark.parametrize("symmetry", ["nodes", "perpendicular"])
@pytest.mark.parametrize("alpha", [-1.2, 0.0, 0.6, 1.4])
def test_charts_match_the_general_planner(alpha, symmetry):
    omegas, revolutions = [-1.4, 0.3, 1.1], [2.3, 0.7]
    chart = impulse_regions(alpha, omegas, revolutions, symmetry=symmetry)
    for (row, column), cost in np.ndenumerate(chart.cost):
        states = symmetric_states(alpha, omegas[row], revolutions[column], symmetry=symmetry)
        plan = plan_between(*states, 2 * np.pi * revolutions[column])
        assert cost == pytest.approx(plan.total_dv, rel=1e-4)
        # At a region's edge the planner drops burns that save next to nothing, which shows in its gap.
        dropped = plan.total_dv > plan.lower_bound * (1 + 5e-8)
        assert dropped or chart.time_free[row, column] or chart.impulses[row, column] == len(plan.burns)


def test_six_impulses_can_be_needed_across_the_nodes():
    """The report finds at most four there. Six independent effects at the primer's only peaks leave no choice."""
    angle = 2 * np.pi * 1.94
    plan = plan_between(*symmetric_states(np.radians(65), np.radians(83), 1.94, symmetry="perpendicular"), angle)
    assert len(plan.burns) == 6
    effects = [circular_transition(1, angle - b.time * MEAN_MOTION)[:, 3:] @ b.dv_local for b in plan.burns]
    assert np.linalg.svd(effects)[1].min() > 1e-3
    primer = certifying_primer(plan)
    nearest_burn = np.abs(primer.times[:, None] - [burn.time for burn in plan.burns]).min(axis=1)
    assert primer.magnitudes[nearest_burn * MEAN_MOTION > 0.2].max() < 0.9999


@pytest.mark.parametrize("mission", DATA["missions"], ids=lambda mission: mission["name"])
def test_published_eccentric_cases(mission):
    plan = plan_example(mission["example"])
    assert plan.total_dv == pytest.approx(mission["cost"], abs=5e-7)
    assert plan.total_dv * (1 - 1e-6) <= plan.lower_bound <= plan.total_dv


def test_the_example_does_what_its_comment_says():
    plan = plan_example("optimal")
    assert (len(plan.burns), round(plan.total_dv, 1)) == (3, 7.6)
    assert round(plan_lambert(plan.rendezvous, plan.duration).total_dv, 1) == 10.3
    assert closest_approach(plan)[0] > 300
    assert primer_test(plan).optimal


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        ((65, 0, 1), {}, "radians"),
        ((1, np.pi / 2, 1), {}, "radians"),
        ((1, 0, 0), {}, "above zero"),
        ((1, 0, 1e9), {}, "between"),
        ((1, [], 1), {}, "at least one"),
        ((1, np.nan, 1), {}, "finite"),
        ((1, 0, 1), {"symmetry": "apsides"}, "symmetry"),
    ],
)
def test_bad_charts_are_refused(arguments, options, cause):
    with pytest.raises(InputError, match=cause):
        impulse_regions(*arguments, **options)


def plan_scaled(case, radius, mu, length):
    """Plan a case from a scenario, on a circle of `radius` and with `length` as the unit of its offsets."""
    rate = (mu / radius**3) ** 0.5

    def written(state):
        return [f"{x * length} m" for x in state[:3]], [f"{v * length * rate} m/s" for v in state[3:]]

    (position, velocity), (aim_position, aim_velocity) = written(case["start"]), written(case["end"])
    tables = {
        "body": {"mu": f"{mu} m^3/s^2", "radius": f"{radius / 100} m"},
        "target": {"a": f"{radius} m"},
        "chaser": {"relative_position": position, "relative_velocity": velocity},
        "plan": {"method": "optimal", "dynamics": "linear", "min_altitude": "none"},
        "plan.duration": f"{case['revolutions'] * 2 * np.pi / rate} s",
        "plan.aim_position": aim_position,
        "plan.aim_velocity": aim_velocity,
    }
    return plan_scenario(parse_scenario("", overrides=tables))


def test_a_scenario_may_use_the_reports_own_units():
    case = CASES["four_impulses"]  # as an orbit, a chaser this far out would be escaping
    assert plan_scaled(case, 1.0, 1.0, 1.0).total_dv == pytest.approx(case["cost"], rel=1e-6)


def test_specks_of_burn_where_the_primer_all_but_touches_are_swept_away():
    plan = plan_case(CASES["two_impulses_with_coasts"])
    problem = Transfer(plan.rendezvous, plan.duration).linearised()
    burns, solution = Impulses.of(plan), solve(problem)
    times = np.array([15.095, 18.134]) / MEAN_MOTION
    specks = Impulses(times, 3e-6 * plan.total_dv * problem.matrices(times)[:, :3] @ solution.weights)
    early, late = (Impulses(burns.times + shift / MEAN_MOTION, burns.dv / 2) for shift in (-3e-4, 3e-4))
    smeared = solution._replace(impulses=early.joined(late).joined(specks))
    assert fewest(problem, smeared).times == pytest.approx(burns.times, rel=1e-6)
