from dataclasses import replace

import numpy as np
import pytest

from ground.orbits import EARTH, kepler
from ground.planners import Rendezvous, checked_plan, plan_cotangential, plan_lambert, primer_test
from ground.planners.optimal import plan_optimal

START = [-3e3, -30e3, 500, 0, 5, 0]


def test_hohmanns_transfer_passes_although_half_a_turn_leaves_the_primer_free(orbit):
    plan = plan_cotangential(Rendezvous(EARTH, orbit(9000, anomaly=100), orbit(7000)), duration=15_000.0)
    verdict = primer_test(plan)
    assert verdict.optimal
    assert verdict.peak == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("dynamics", ["linear", "two-body", "j2"])
def test_the_optimal_method_passes(nearby, dynamics):
    plan = plan_optimal(nearby(START, dynamics), 3000)
    verdict = primer_test(plan)
    assert verdict.optimal and len(plan.burns) == 3
    for burn in plan.burns:
        np.testing.assert_allclose(
            verdict.primer[np.searchsorted(verdict.times, burn.time)], burn.dv / burn.size, atol=1e-5
        )


@pytest.mark.parametrize("dynamics", ["two-body", "j2"])
def test_a_plan_that_fails_can_be_improved_where_the_primer_says(nearby, dynamics):
    rendezvous = nearby(START, dynamics)
    two_burns, three_burns = plan_lambert(rendezvous, 3000), plan_optimal(rendezvous, 3000)
    verdict = primer_test(two_burns)
    assert not verdict.optimal and verdict.advice.startswith("Adding a burn")
    assert three_burns.total_dv < two_burns.total_dv
    assert three_burns.burns[1].time == pytest.approx(verdict.peak_time, abs=300)


def test_the_primers_slope_is_the_saving_from_a_coast(orbit):
    rendezvous = Rendezvous(EARTH, orbit(8000, anomaly=40), orbit(7000))
    direct = plan_lambert(rendezvous, 4500, coast=False)
    verdict = primer_test(direct)
    target, chaser = (kepler(state, 0.1, EARTH.mu) for state in (rendezvous.target, rendezvous.chaser))
    later = plan_lambert(replace(rendezvous, target=target, chaser=chaser), 4499.9, coast=False)
    lengths = np.linalg.norm(verdict.primer[:3], axis=1)
    slope = np.gradient(lengths, verdict.times[:3], edge_order=2)[0]
    assert (direct.total_dv - later.total_dv) / 0.1 == pytest.approx(direct.burns[0].size * slope, rel=0.01)
    assert "4500 s earlier" in verdict.advice
    assert plan_lambert(rendezvous, 4490, coast=False).total_dv < direct.total_dv


def test_one_burn_along_the_track_passes_and_a_wasted_pair_does_not(orbit):
    chaser, push = orbit(7000), np.array([0, 10.0, 0])
    rendezvous = Rendezvous(EARTH, chaser + np.r_[0, 0, 0, push], chaser)
    assert primer_test(checked_plan("mine", rendezvous, [(0, push)], 5000)).optimal
    wasteful = primer_test(checked_plan("mine", rendezvous, [(0, 2 * push), (0, -push)], 5000))
    assert not wasteful.optimal and wasteful.mismatch > 0.9
    assert primer_test(checked_plan("mine", replace(rendezvous, target=chaser), [], 5000)).optimal
