import warnings
from dataclasses import replace

import numpy as np
import pytest

from ground.errors import InputError, NoSolutionError, SoftdockWarning
from ground.planners import (
    compare_methods,
    optimal,
    plan_lambert,
    plan_scenario,
    plan_states,
    scenario_rendezvous,
)
from ground.scenario import parse_scenario

TWO_ORBITS = """
[target]
a = "6778 km"
i = "51.6 deg"
[chaser]
relative_position = ["-3 km", "-30 km", "0 km"]
relative_velocity = ["0 m/s", "5 m/s", "0 m/s"]
"""


def scenario(**keys):
    return parse_scenario(TWO_ORBITS, overrides={key.replace("__", "."): value for key, value in keys.items()})


def test_two_orbits_are_enough(reflown):
    plan = plan_scenario(scenario())
    assert (plan.method, plan.rendezvous.dynamics, plan.rendezvous.min_altitude) == ("lambert", "j2", 100e3)
    assert plan.rendezvous.aim.tolist() == [0, -500, 0, 0, 0, 0]
    assert plan.total_dv < 6 and reflown(plan).miss < 0.01


def test_defaults_follow_the_method_the_body_and_the_orbits():
    papers = scenario_rendezvous(scenario(plan__method="cotangential"))
    assert papers.dynamics == "two-body" and not papers.aim.any()
    assert scenario_rendezvous(scenario(body__name="moon", target__a="1900 km")).min_altitude == 10e3
    assert 0 < scenario_rendezvous(scenario(target__a="6470 km")).min_altitude < 80e3
    assert scenario_rendezvous(scenario(plan__min_altitude="None")).min_altitude is None
    assert scenario_rendezvous(scenario(plan__min_altitude="150 km")).min_altitude == 150e3
    assert scenario_rendezvous(scenario(safety__keep_out="1 km")).aim[1] == -2000


@pytest.mark.parametrize(
    ("keys", "error", "cause"),
    [
        ({"plan__min_altitude": 100}, InputError, "min_altitude"),
        ({"plan__min_altitude": "low"}, InputError, '"none"'),
        ({"plan__dynamics": "linear"}, InputError, "optimal"),
        ({"plan__min_altitude": "500 km"}, NoSolutionError, "min_altitude"),
        ({"plan__method": "cotangential", "plan__coast": False}, NoSolutionError, "coast"),
    ],
)
def test_what_cannot_be_planned_says_why(keys, error, cause):
    with pytest.raises(error, match=cause):
        plan_scenario(scenario(**keys))


def test_an_optimal_plan_through_the_keep_out_sphere_moves_its_aim_or_warns():
    keys = {"plan__method": "optimal", "plan__duration": "100 s", "plan__dynamics": "linear"}
    keys |= {"chaser__relative_position": ["0 m", "3 km", "0 m"], "chaser__relative_velocity": None}
    assert plan_scenario(scenario(**keys)).rendezvous.aim[0] != 0
    with pytest.warns(SoftdockWarning, match="keep_out"):
        plan_scenario(scenario(**keys, plan__aim_position=["0 m", "-500 m", "0 m"]))


def test_all_four_methods_solve_one_problem_and_none_beats_the_bound():
    keys = {"plan__duration": "6 h", "plan__dynamics": "two-body", "plan__aim_position": ["0 m"] * 3}
    comparison = compare_methods(scenario(**keys))
    assert {plan.method for plan in comparison.plans} == {"lambert", "cotangential", "factoring", "optimal"}
    costs = [plan.total_dv for plan in comparison.plans]
    assert costs == sorted(costs) and costs[0] == pytest.approx(comparison.lower_bound, rel=1e-4)
    assert all(plan.duration <= 21600 and not np.any(plan.rendezvous.aim) for plan in comparison.plans)


def test_a_comparison_outlives_the_failure_of_the_scenarios_own_method():
    comparison = compare_methods(scenario(plan__method="cotangential", plan__duration="20 min"))
    assert {plan.method for plan in comparison.plans} == {"lambert", "optimal"}
    assert "duration" in comparison.skipped["cotangential"]


def test_the_aim_velocity_is_in_the_frame_of_relative_velocity_under_j2_too():
    plan = plan_scenario(scenario(plan__duration="50 min", plan__coast=False, plan__aim_position=["2 km"] * 3))
    target, chaser = plan_states(plan, plan.duration)
    spin = np.cross(target[:3], target[3:]) / (target[:3] @ target[:3])
    assert (chaser - target)[3:] == pytest.approx(np.cross(spin, (chaser - target)[:3]), abs=1e-5)


def test_an_aim_velocity_is_never_dropped_for_another_aim():
    # From 3 km ahead, the straight way to the point behind runs through the target.
    keys = {"plan__duration": "100 s", "plan__dynamics": "two-body", "plan__coast": False}
    keys |= {"chaser__relative_position": ["0 m", "3 km", "0 m"], "chaser__relative_velocity": None}
    assert plan_scenario(scenario(**keys)).rendezvous.aim[0] != 0
    keys["plan__aim_velocity"] = ["0 m/s", "0.1 m/s", "0 m/s"]
    with pytest.raises(NoSolutionError, match="keep_out"):
        plan_scenario(scenario(**keys))
    with pytest.warns(SoftdockWarning, match="keep_out"):
        assert plan_scenario(scenario(**keys, plan__method="optimal")).rendezvous.aim[4] == 0.1


@pytest.mark.parametrize("method", ["lambert", "cotangential", "factoring", "optimal"])
@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"plan__aim_position": ["-6778 km", "0 m", "0 m"]}, "aim_position lies .* under the surface"),
        ({"plan__aim_velocity": ["10 km/s", "0 m/s", "0 m/s"]}, "aim_velocity .* escape orbit"),
        ({"plan__aim_velocity": ["1e300 m/s", "0 m/s", "0 m/s"]}, "aim_velocity.* beyond any orbit"),
    ],
)
def test_an_aim_that_is_no_orbit_is_refused_by_its_key(method, keys, cause):
    with pytest.raises(InputError, match=cause):
        plan_scenario(scenario(plan__method=method, **keys))


def test_the_bound_of_a_linear_comparison_holds_for_the_two_body_plans_beside_it():
    # A chaser that truly trails on the target's circle seems, to the linear model, to be below it and drifting.
    keys = {"plan__method": "optimal", "plan__dynamics": "linear", "plan__duration": "80 min"}
    keys |= {"chaser": {"a": "6778 km", "i": "51.6 deg", "true_anomaly": "3 deg"}, "plan__aim_position": ["0 m"] * 3}
    comparison = compare_methods(scenario(**keys))
    cheapest, linear = comparison.plans[0], next(plan for plan in comparison.plans if plan.method == "optimal")
    assert linear.rendezvous.dynamics == "linear" and cheapest.total_dv < linear.lower_bound
    assert 0.5 * cheapest.total_dv < comparison.lower_bound <= cheapest.total_dv


def test_a_search_of_over_a_thousand_revolutions_warns_before_it_starts():
    with warnings.catch_warnings():
        warnings.simplefilter("error", SoftdockWarning)
        for method in ("lambert", "optimal"):
            with pytest.raises(SoftdockWarning, match="many minutes"):
                plan_scenario(scenario(plan__method=method, plan__duration="365 day"))


def test_an_optimal_plan_that_another_method_undercuts_starts_again_from_it(monkeypatch):
    def stuck(rendezvous, duration, *, coast):
        dear = plan_lambert(rendezvous, duration, coast=False)
        return replace(dear, method="optimal", lower_bound=dear.total_dv)

    monkeypatch.setattr(optimal, "plan_optimal", stuck)
    keys = {"plan__duration": "2.3 h", "plan__dynamics": "two-body", "plan__aim_position": ["0 m"] * 3}
    comparison = compare_methods(scenario(**keys))
    best = next(plan for plan in comparison.plans if plan.method == "optimal")
    assert best.details["certified"] and comparison.lower_bound <= comparison.plans[0].total_dv
    assert best.total_dv == pytest.approx(comparison.plans[0].total_dv, rel=1e-6)


def test_in_canonical_units_the_default_aim_is_the_target_itself():
    keys = {"body": {"mu": "39.47841760435743 m^3/s^2", "radius": "0.1 m"}, "chaser": {"a": "1 m"}}
    keys |= {"target": {"a": "1 m", "true_anomaly": "100 deg"}, "plan": {"duration": "2 s", "dynamics": "two-body"}}
    with pytest.warns(SoftdockWarning, match="aim_position"):
        assert plan_scenario(scenario(**keys)).total_dv == pytest.approx(0.6764330304, abs=1e-6)
