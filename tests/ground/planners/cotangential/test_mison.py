"""Every value of Mišoň's (1973) example, against the corrected values and, where it is right, the print."""

import math

import numpy as np
import pytest

from benchmarks.papers import mison as paper
from benchmarks.papers.mison import CASES
from ground.planners import cotangential_transfers, launch_domains
from ground.planners.cotangential.geometry import OrbitPair


def check(found, case):
    for key, tolerance in case["tolerance"].items():
        assert found[key] == pytest.approx(case["printed"][key], abs=tolerance), key
    for key in case["corrected"].keys() & found.keys():
        assert found[key] == pytest.approx(case["corrected"][key], rel=1e-7, abs=1e-7), key


@pytest.mark.parametrize("name", [name for name in CASES if name[0] == "j"])
def test_tables_1_to_5(name):
    case, angle = CASES[name], CASES[name]["input"]["phi_M"]
    check(paper.transfer_from(angle), case)
    lap = OrbitPair.of(paper.problem()).target.period
    lateness = cotangential_transfers(paper.problem(), math.radians(angle)).lateness
    assert math.remainder(lateness - case["corrected"]["arrival_minus_target_passage"], lap) == pytest.approx(
        0, abs=1e-3
    )


def test_the_rendezvous_and_the_two_that_the_paper_rules_out(reflown):
    plan = paper.plan_example()
    third, second, first = (
        paper.transfer_from(math.degrees(row["launch_angle"])) for row in plan.details["rendezvous"]
    )
    check(first, CASES["rendezvous_root"])
    for found, wanted in zip((second, third), CASES["further_roots_same_parking_revolution"]["corrected"], strict=True):
        assert {key: found[key] for key in wanted} == pytest.approx(wanted, rel=1e-7)
    assert [burn.size for burn in plan.burns] == pytest.approx([first["dv1"], -first["dv2"]])
    assert [burn.time + paper.START for burn in plan.burns] == pytest.approx([first["t_launch"], first["t_arrival"]])
    assert reflown(plan).miss < 0.01


@pytest.mark.parametrize("name", [name for name in CASES if name.startswith("domain")])
def test_domain_limits(name):
    case, found = CASES[name], paper.domain_limits()[name]
    assert found == pytest.approx(case["corrected"], abs=1e-6)
    assert (abs(found - case["printed"]) <= case["tolerance"]) == case["agrees"]


def test_parabolic_launch_angles():
    found = np.degrees(launch_domains(paper.problem())[0].parabolic)
    assert sorted(found) == pytest.approx(CASES["parabolic_launch_angles"]["corrected"], abs=1e-6)


def test_periods():
    pair = OrbitPair.of(paper.problem())
    assert [pair.parking.period, pair.target.period] == pytest.approx(CASES["periods"]["corrected"])


def test_hyperbolas_that_touch_before_launch_exist_but_cannot_be_flown():
    found = cotangential_transfers(paper.problem(), np.radians([300, 320, 340, 70, 90]))
    assert found.exists.tolist() == [False, True, True, True, False]
    assert found.flyable.tolist() == [False, False, True, True, False]
    assert (found.e > 1).tolist() == [False, True, False, True, False]
