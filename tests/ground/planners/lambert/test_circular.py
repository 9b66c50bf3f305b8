import math

import numpy as np
import pytest

from benchmarks.papers.shen_tsiotras import MU, circles
from ground.errors import InputError
from ground.planners import cost_contours, lambert_candidates, lambert_solutions, plan_lambert, primer_test
from ground.planners.lambert.circular import circular_state, hohmann_times


def test_two_candidates_and_the_contours_match_full_enumeration_on_both_sides_of_180_degrees():
    random, most = np.random.default_rng(1), 0
    for _ in range(300):
        radius = random.choice([1.0, math.exp(random.uniform(-1.5, 1.5)), random.uniform(0.9, 1.1)])
        angle, time = random.uniform(0.01, math.tau - 0.01), math.exp(random.uniform(-3, 3))
        every = lambert_solutions(circular_state(1, 0, MU), circular_state(radius, angle, MU), time, MU)
        least, most = min(each.total_dv for each in every), max(most, len(every))
        candidates = lambert_candidates(1, radius, angle, time, MU)
        assert len(every) == 2 * every[-1].revolutions + 1
        assert 1 <= len(candidates) <= 2
        assert candidates[0].total_dv == pytest.approx(least, rel=1e-9), (radius, angle, time)
        lead = angle - math.tau * time / radius**1.5
        assert cost_contours(1, radius, lead, time, MU) == pytest.approx(least, rel=1e-7)
    assert most > 40


@pytest.mark.parametrize(("radius", "lead"), [(1.5, 100), (1.5, -20), (0.7, 40), (1.02, 30)])
def test_region_a_gets_the_first_hohmann_transfer_and_region_b_pays_more(radius, lead):
    wait, flight = hohmann_times(1, radius**1.5, math.radians(lead))
    a = (1 + radius) / 2
    hohmann = math.tau * (abs(math.sqrt(radius / a) - 1) + abs(1 - math.sqrt(1 / a)) / math.sqrt(radius))
    inside = plan_lambert(circles(lead, radius), wait + flight + 0.3)
    assert inside.total_dv == pytest.approx(hohmann, rel=1e-9)
    assert [burn.time for burn in inside.burns] == pytest.approx([wait, wait + flight], abs=1e-3)
    assert primer_test(inside).optimal
    assert plan_lambert(circles(lead, radius), min(wait + 0.8 * flight, 1.2)).total_dv > 1.001 * hohmann


def test_a_hohmann_transfer_is_found_in_a_window_too_long_to_survey_finely():
    wait, flight = hohmann_times(1, 1.005**1.5, math.radians(170))
    plan = plan_lambert(circles(170, 1.005), wait + flight + 5)
    assert wait > 60
    assert plan.total_dv == pytest.approx(math.tau * (1 - 1.005**-0.5), rel=1e-5)


@pytest.mark.parametrize(
    "call",
    [
        lambda: lambert_candidates(1, 2, 0.0, 3, MU),
        lambda: lambert_candidates(1, -2, 1.0, 3, MU),
        lambda: lambert_candidates(1, 2, math.nan, 3, MU),
        lambda: cost_contours(1, 2, [1, 2], [1, 2, 3], MU),
        lambda: cost_contours(1, 2, 1, 0, MU),
        lambda: cost_contours(1, 2, 1, 1e9, MU),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(InputError):
        call()
