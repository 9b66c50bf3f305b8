"""Every example of Shen and Tsiotras (2003), against the corrected values."""

import math

import numpy as np
import pytest

from benchmarks.papers import shen_tsiotras as paper
from benchmarks.papers.shen_tsiotras import CASES, MU, circles
from ground.planners import (
    lambert_candidates,
    lambert_solutions,
    lowest_altitude,
    plan_lambert,
    rank_targets,
)
from ground.planners.lambert.circular import circular_state, phasing_time

RENDEZVOUS = [name for name in CASES if name.startswith(("table1", "text"))]


def test_eleven_solutions():
    wanted, angle = CASES["solution_count"]["corrected"], math.radians(60)
    found = lambert_solutions(circular_state(1, 0, MU), circular_state(2, angle, MU), 7.6, MU)
    listed = [[each.revolutions, each.a, each.total_dv] for each in found]
    np.testing.assert_allclose(listed, wanted["solutions_N_a_dv"], atol=1e-6, rtol=0)
    best = lambert_candidates(1, 2, angle, 7.6, MU)[0]
    assert (best.revolutions, best.total_dv) == (wanted["best_N"], pytest.approx(wanted["best_dv"], abs=1e-6))


@pytest.mark.parametrize("name", RENDEZVOUS)
def test_table_1_and_the_60_degree_example(name):
    case, plan = CASES[name], paper.plan_case(name)
    wanted, lead, time = case["corrected"], case["input"]["theta0"], case["input"]["tf"]
    assert plan.total_dv == pytest.approx(wanted["dv"], abs=1e-6)
    assert plan.details["revolutions"] == wanted["N"]
    assert plan.details["initial_coast"] == 0
    assert plan.details["final_coast"] == pytest.approx(wanted.get("final_coast", 0), abs=1e-3)
    assert (abs(plan.total_dv - case["printed"]["dv"]) < 5e-4) == case["agrees"]
    if "a" in wanted:
        assert min(plan.details["solutions"], key=lambda each: each["total_dv"])["a"] == pytest.approx(wanted["a"])
        assert lowest_altitude(plan) + 0.5 == pytest.approx(wanted["min_radius"], abs=1e-6)
        return
    assert paper.cost(lead, time - case["printed"]["final_coast"]) == pytest.approx(wanted["dv_at_printed_coast"])
    if wanted["eq8_coast"] is not None:  # the two ends coincide: Lambert's singular case
        whole_turns = phasing_time(1, math.radians(lead), time)
        assert time - whole_turns == pytest.approx(wanted["eq8_coast"])
        phasing = plan_lambert(circles(lead), whole_turns, coast=False)
        assert phasing.total_dv == pytest.approx(wanted["eq8_dv"], abs=1e-6)


def test_the_cost_jumps_at_time_1_28():
    wanted, tolerance = (CASES["turning_point"][key] for key in ("corrected", "tolerance"))
    lead = paper.dearest_lead(1.28)
    assert lead == pytest.approx(wanted["theta0"], abs=tolerance["theta0"])
    assert paper.cost(lead - 1e-5, 1.28) == pytest.approx(wanted["dv_just_below"], abs=tolerance["dv_just_below"])
    assert paper.cost(lead + 1e-5, 1.28) == pytest.approx(wanted["dv_just_above"], abs=tolerance["dv_just_above"])
    assert paper.cost(19.192, 1.28) == pytest.approx(wanted["dv_at_printed_angle"], abs=1e-6)


def test_coasting_stops_helping_at_time_1_42():
    case = CASES["turning_point_with_coast"]
    lead, step = case["corrected"]["theta0"], case["tolerance"]["theta0"]
    before, after = (plan_lambert(circles(lead + side), 1.42) for side in (-step, step))
    assert before.details["final_coast"] > 0.5
    assert after.details["final_coast"] == 0
    assert before.total_dv == pytest.approx(case["corrected"]["dv"], abs=1e-3)


def test_cost_rises_with_lead_at_time_1_85():
    assert paper.rises_with_lead(1.85) == CASES["monotonic"]["corrected"]["increasing"]
    assert not paper.rises_with_lead(1.28)


@pytest.mark.parametrize(("time", "coast", "cheapest"), [(1, False, 1), (0.75, False, 0), (2, False, 1), (2, True, 0)])
def test_which_neighbour_is_cheaper_depends_on_the_time_and_on_coasting(time, coast, cheapest):
    neighbours = circular_state(1, np.radians([100, -100]), MU)
    ranked = rank_targets(circles(0), neighbours, time, coast=coast)
    assert [index for index, _ in ranked] == [cheapest, 1 - cheapest]
