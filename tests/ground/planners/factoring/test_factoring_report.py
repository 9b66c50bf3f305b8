"""Every tabulated case of NASA TR R-422."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.papers import green_kibler_young as report
from ground.orbits import mean_from_true, period
from ground.planners.factoring import Leg, factor

CASES = report.DATA["cases"]
ROWS = [name for name, case in CASES.items() if "type" in case]
HOUR = 3600.0


def solve(case, timetable=None, *, printed_length=True):
    """Return the best of the case's type. The printed L picks the report's row among equal costs."""
    constraints = replace(report.constraints(case["input"]), solution_type=case["type"])
    if printed_length and case["printed"]["L"]:
        constraints = replace(constraints, min_revolutions=(1, 2, 1, case["printed"]["L"]))
    return factor(timetable or report.timetable(case["input"]), constraints)[0]


def timetable_from_elements(geometry):
    table, legs = report.timetable(geometry), []
    for orbit in report.orbits(geometry):
        turn = period(orbit.state(0, table.mu), table.mu)
        anomalies = [orbit.entry, orbit.exit or 0.0, orbit.alignment]
        entry, leave, align = mean_from_true(anomalies, orbit.e) / (2 * np.pi) * turn
        spans = np.array([leave - entry, align - entry, align - leave]) % turn
        legs.append(Leg(turn, *spans, orbit.alignment_first))
    day, first = legs[2].period, (legs[2].alignment_first - legs[2].to_alignment) % legs[2].period
    return replace(table, legs=tuple(legs), rendezvous_first=first, rendezvous_every=day, alignment_every=day)


@pytest.mark.parametrize("name", ROWS)
def test_row_matches_the_corrected_values(name):
    case = CASES[name]
    solution, corrected = solve(case), case["corrected"]
    assert report.integers(solution) == [corrected[key] for key in "IJKLmn"]
    assert solution.total_dv / 1e3 == pytest.approx(corrected["dv_total"], rel=1e-6)
    for key in ("alpha", "beta"):
        assert solution.period_factors.get(key) == pytest.approx(corrected[key], abs=1e-6)
    shares = [*solution.period_shares.values(), *solution.velocity_shares.values()]
    wanted = corrected["cumulative_period_fractions"] + corrected["cumulative_velocity_fractions"]
    assert shares == pytest.approx(wanted, abs=1e-6)
    assert solution.alignment_orbit == corrected["alignment_orbit"]
    assert solution.alignment_error / HOUR == pytest.approx(corrected["alignment_error"], abs=1e-6)


@pytest.mark.parametrize("name", ROWS)
def test_row_matches_the_printed_values(name):
    case = CASES[name]
    solution, printed = solve(case), case["printed"]
    found = {"dv_total": solution.total_dv / 1e3, **solution.period_factors}
    found["combined_fraction"] = solution.period_shares.get("beta")
    assert report.integers(solution) == [printed[key] for key in "IJKLmn"]
    for key, tolerance in case["tolerance"].items():
        if tolerance:
            assert found.get(key) == pytest.approx(printed[key], abs=tolerance)


@pytest.mark.parametrize("name", ROWS)
def test_free_search_finds_the_earliest_of_the_cheapest(name):
    case = CASES[name]
    solution = solve(case, printed_length=False)
    assert report.integers(solution) == min(case["equal_cost_IJKLmn"], key=lambda row: row[-1])
    assert solution.total_dv / 1e3 == pytest.approx(case["corrected"]["dv_total"], rel=1e-6)


@pytest.mark.parametrize("name", ROWS)
def test_row_with_times_worked_out_from_the_elements(name):
    case = CASES[name]
    solution = solve(case, timetable_from_elements(case["input"]))
    # The printed full-bisect of the second geometry then misses the tolerance by 14 s, and a dearer one wins.
    wanted = case["with_times_from_elements"] or {"dv_total": 0.07289}
    assert solution.total_dv / 1e3 == pytest.approx(wanted["dv_total"], abs=1e-5)
    assert solution.period_factors.get("alpha") == pytest.approx(wanted.get("alpha"), abs=1e-5)


@pytest.mark.parametrize("geometry", ["geometry1", "geometry2"])
def test_geometry_from_its_elements(geometry):
    case, legs = CASES[geometry], timetable_from_elements(geometry).legs
    initial, transfer, final = report.orbits(geometry)
    mu = report.timetable(geometry).mu
    pairs = ((initial, transfer), (transfer, final))
    jumps = [after.state(after.entry, mu) - before.state(before.exit, mu) for before, after in pairs]
    found = {
        "dv1": np.linalg.norm(jumps[0][3:]) / 1e3,
        "dv2": np.linalg.norm(jumps[1][3:]) / 1e3,
        "period": [leg.period / HOUR for leg in legs],
        "dt_in_out": [leg.to_exit / HOUR for leg in legs[:2]],
        "dt_in_align": [leg.to_alignment / HOUR for leg in legs],
        "dt_out_align": [leg.exit_to_alignment / HOUR for leg in legs[:2]],
    }
    for key, value in found.items():
        assert value == pytest.approx(case["corrected"][key], rel=1e-6)
        assert value == pytest.approx(case["printed"][key], abs=case["tolerance"][key])

    details = report.given_plan(geometry).details
    assert np.array(details["gaps"]) / 1e3 == pytest.approx(case["corrected"]["position_gap_at_burns"])
    assert details["geometry_dv"] == pytest.approx(report.timetable(geometry).burns, abs=0.3)


def test_the_best_type_comes_first_and_three_burns_beat_four_of_equal_cost():
    for geometry, best in (("geometry1", "full-trisect"), ("geometry2", "full-bisect")):
        solutions = factor(report.timetable(geometry), report.constraints(geometry))
        assert len(solutions) == 5
        assert solutions[0].solution_type == best
