from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from benchmarks.papers import green_kibler_young as report
from ground.errors import InputError, NoSolutionError
from ground.orbits import EARTH, Elements, period, state_from_elements
from ground.planners.factoring import Constraints, Leg, Timetable, factor, velocity_factor

TABLE, RULES = report.timetable("geometry1"), report.constraints("geometry1")
PARTS = st.floats(-100, 100)


@settings(max_examples=60)
@given(st.floats(0, 6.28), st.tuples(PARTS, PARTS, PARTS), st.floats(-2, 3))
def test_velocity_factor_gives_the_period_at_the_lesser_cost(anomaly, dv, wanted):
    state, burn = state_from_elements(Elements(2e7, 0.5, 0.4, 1, 2, anomaly), EARTH.mu), np.r_[0, 0, 0, dv]
    before, after = period(state, EARTH.mu), period(state + burn, EARTH.mu)
    assume(abs(after - before) > 100)
    share = float(velocity_factor(wanted, before, after, np.linalg.norm(dv), EARTH.mu))
    assert period(state + share * burn, EARTH.mu) == pytest.approx(before + wanted * (after - before))
    other_root = -2 * (state @ burn) / (burn @ burn) - share
    assert abs(share) + abs(1 - share) <= abs(other_root) + abs(1 - other_root) + 1e-9


def test_velocity_factor_refuses_what_has_no_answer():
    with pytest.raises(NoSolutionError, match="period factor -100"):
        velocity_factor(-100, 6000, 6100, 40, EARTH.mu)
    with pytest.raises(InputError, match="unchanged"):
        velocity_factor(0.5, 6000, 6000, 40, EARTH.mu)


@pytest.mark.parametrize("seed", range(10))
def test_without_alignment_the_short_search_is_as_cheap_as_trying_everything(seed):
    random = np.random.default_rng(seed)
    periods = random.uniform(8e4, 1e5, 3)
    legs = tuple(Leg(each, each * random.random(), each * random.random()) for each in periods)
    table = Timetable(TABLE.mu, legs, (40.0, 30.0), periods[2] * random.random(), periods[2], 1e5)
    short = factor(table, Constraints(max_revolutions=5))[0]
    # A tolerance of half the interval always holds, but makes the search try every type and every share.
    full = factor(table, Constraints(max_revolutions=5, alignment_tolerance=1e5))
    assert len(full) == 5
    assert short.total_dv == pytest.approx(min(each.total_dv for each in full), rel=1e-3)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"max_revolutions": 3}, "revolutions.total_max"),
        ({"duration": 7200.0}, r"duration \(7200 s\)"),
        ({"last_rendezvous_index": 0}, "rendezvous.last_index"),
        ({"last_alignment_index": 1}, "alignment.last_index"),
        ({"passages_before": 0}, "alignment.tolerance"),
    ],
)
def test_the_blocking_constraint_is_named(change, named):
    with pytest.raises(NoSolutionError, match=named):
        factor(TABLE, replace(RULES, **change))


def test_equal_periods_cannot_be_factored():
    legs = tuple(replace(leg, period=9e4) for leg in TABLE.legs)
    with pytest.raises(NoSolutionError, match="changes the period"):
        factor(replace(TABLE, legs=legs), Constraints())


@pytest.mark.parametrize(
    "change",
    [
        {"alignment_tolerance": -1.0},
        {"duration": float("nan")},
        {"passages_before": 1.5},
        {"min_revolutions": (0, 0, 0, 1)},
        {"min_revolutions": (1, 1)},
        {"max_revolutions": 31},
        {"solution_type": "full-full"},
    ],
)
def test_bad_constraints_are_refused(change):
    with pytest.raises(InputError):
        factor(TABLE, replace(RULES, **change))


@pytest.mark.parametrize(
    "change", [{"burns": (-1.0, 1.0)}, {"mu": 0.0}, {"alignment_every": None}, {"rendezvous_first": np.inf}]
)
def test_bad_timetables_are_refused(change):
    with pytest.raises(InputError):
        factor(replace(TABLE, **change), RULES)
