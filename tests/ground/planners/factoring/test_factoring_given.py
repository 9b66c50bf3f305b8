import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.papers import green_kibler_young as report
from ground.errors import InputError, NoSolutionError
from ground.orbits import EARTH, MARS, elements_from_state
from ground.planners import lowest_altitude, plan_states
from ground.planners.factoring import Constraints, GeometryOrbit, plan_given_geometry
from ground.planners.factoring.timetable import ORBITS

HOUR = 3600.0


@pytest.mark.parametrize(("geometry", "printed"), [("geometry1", 90.36), ("geometry2", 66.25)])
def test_printed_elements_reach_the_printed_final_orbit_on_time(geometry, printed, integrate):
    plan, table, final = report.given_plan(geometry), report.timetable(geometry), report.orbits(geometry)[2]
    assert plan.total_dv == pytest.approx(printed, rel=0.002)
    assert plan.burns[-1].time == pytest.approx(table.rendezvous_first + 7 * table.rendezvous_every)
    miss = integrate(plan)[1] - final.state(final.entry, table.mu)
    assert np.linalg.norm(miss[:3]) < 5
    assert np.linalg.norm(miss[3:]) < 1e-3
    assert plan.virtual_target


def test_every_type_aligns_on_every_orbit():
    """Count and time the passages of the site's latitude by sampling the flight, in all 23 cases."""
    seen = set()
    for solution_type in ORBITS:
        for passages in (0, 2, 3, 4, 5, 6, 7):
            plan = report.given_plan(
                "geometry1",
                solution_type=solution_type,
                passages_before=passages,
                alignment_tolerance=12.4 * HOUR,
                max_revolutions=6,
                min_revolutions=(1, 2, 1, 2),
            )
            details = plan.details
            times = np.arange(0, details["alignment_time"] + HOUR, 120)
            position = plan_states(plan, times)[1][:, :3]
            above = position[:, 2] / np.linalg.norm(position, axis=1) > math.sin(math.radians(15))
            crossings = times[1:][above[1:] & ~above[:-1]]
            assert len(crossings) == passages + 1
            there = plan_states(plan, details["alignment_time"])[1][:3]
            assert there == pytest.approx(details["alignment_position"], abs=0.1)
            # A factored orbit's alignment point is interpolated; far beyond its neighbours it leaves 15°.
            if all(abs(value or 0) < 3 for value in details["period_factors"].values()):
                assert crossings[-1] - 60 == pytest.approx(details["alignment_time"], abs=120)
            assert details["alignment_error"] == pytest.approx(details["alignment_error_linear"], abs=120)
            seen.add((solution_type, details["alignment_orbit"]))
    assert seen == {(name, orbit) for name, orbits in ORBITS.items() for orbit in orbits}


@pytest.mark.parametrize("tolerance", [0.1, 60.0, 1800.0])
def test_the_true_alignment_is_held_to_the_tolerance(tolerance):
    details = report.given_plan("geometry1", alignment_tolerance=tolerance).details
    assert abs(details["alignment_error"]) <= tolerance
    assert details["alignment_error"] != details["alignment_error_linear"]


@pytest.mark.parametrize("inclination", [0.0, 0.5])
def test_a_rounded_hohmann_transfer_is_joined_and_factored_for_free(inclination):
    orbits = (
        GeometryOrbit(a=6778e3, i=inclination, exit=0.0),
        GeometryOrbit(a=24470e3, e=0.723, i=inclination, exit=math.pi),
        GeometryOrbit(a=42164e3, i=inclination, entry=math.pi),
    )
    plan = plan_given_geometry(EARTH, orbits, Constraints(), rendezvous_first=5e4)
    low, high = (math.sqrt(EARTH.mu / radius) for radius in (6778e3, 42164e3))
    hohmann = low * (math.sqrt(42164 / 24471) - 1) + high * (1 - math.sqrt(6778 / 24471))
    assert plan.total_dv == pytest.approx(hohmann)
    assert [plan.burns[0].time, plan.burns[-1].time] == pytest.approx([0, 5e4], abs=1e-6)


def test_min_altitude_rules_out_a_cheaper_factoring():
    orbits = (
        GeometryOrbit(a=6778e3, exit=0.0),
        GeometryOrbit(a=6788e3, e=10 / 6788, exit=math.pi),
        GeometryOrbit(a=6798e3, entry=math.pi),
    )

    def plan(floor):
        rules = Constraints(max_revolutions=2)
        return plan_given_geometry(EARTH, orbits, rules, rendezvous_first=2500, min_altitude=floor)

    low, high = plan(None), plan(380e3)
    assert lowest_altitude(low) < 380e3 < lowest_altitude(high)
    assert low.total_dv < high.total_dv
    with pytest.raises(NoSolutionError, match="min_altitude"):
        plan(500e3)


@pytest.mark.parametrize("seed", range(15))
def test_random_rounded_geometries_arrive(seed):
    random = np.random.default_rng(seed)
    orbits = [
        GeometryOrbit(a=2e7, e=random.uniform(0, 0.7), i=random.uniform(0, 3), argp=1.0, entry=random.uniform(0, 6))
    ]
    for _ in range(2):
        orbits[-1] = replace(orbits[-1], exit=round(random.uniform(0, 6.28), 4))
        state = orbits[-1].state(orbits[-1].exit, MARS.mu) + np.r_[0, 0, 0, random.normal(0, 20, 3)]
        rounded = {key: round(value, 4) for key, value in vars(elements_from_state(state, MARS.mu)).items()}
        orbits.append(GeometryOrbit(entry=rounded.pop("true_anomaly"), **rounded))
    plan = plan_given_geometry(MARS, tuple(orbits), Constraints(), rendezvous_first=random.uniform(0, 8e4))
    miss = plan_states(plan, plan.duration)[1] - orbits[2].state(orbits[2].entry, MARS.mu)
    assert np.linalg.norm(miss[:3]) < 10
    assert plan.total_dv >= sum(plan.details["geometry_dv"]) - 1e-9


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"entry": 3.0}, "km apart"),
        ({"exit": None}, "exit"),
        ({"e": 1.2}, "ellipse"),
        ({"alignment": None}, "align"),
    ],
)
def test_a_faulty_transfer_orbit_is_refused(change, message):
    initial, transfer, final = report.orbits("geometry1")
    orbits, rules = (initial, replace(transfer, **change), final), report.constraints("geometry1")
    with pytest.raises(InputError, match=message):
        plan_given_geometry(MARS, orbits, rules, rendezvous_first=0, alignment_every=9e4)
