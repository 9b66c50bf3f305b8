import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.papers import green_kibler_young as report
from ground.errors import InputError, NoSolutionError
from ground.orbits import EARTH, MARS, Elements, elements_from_state, local_axes, period, state_from_elements
from ground.planners.factoring import Constraints, Site, plan_site, site_geometry

SITE = Site(latitude=math.radians(15), right_ascension=math.radians(14.15), periapsis_altitude=1497.3e3)
CHASER = report.orbits("geometry1")[0].state(0, MARS.mu)
DAY = math.tau / MARS.rotation_rate


def overflights(plan, site, integrate):
    """Return the time, the time until the site is beneath, and the state, at each northward pass of it."""

    def latitude(_, state):
        return state[2] / np.linalg.norm(state[:3]) - math.sin(site.latitude)

    latitude.direction = 1
    passes = []
    for time, state in integrate(plan, plan.duration + DAY, latitude)[2]:
        angle = math.atan2(state[1], state[0]) - site.right_ascension - MARS.rotation_rate * time
        passes.append((time, math.remainder(angle, math.tau) / MARS.rotation_rate, state))
    return passes


def check_mission(plan, site, tolerance, integrate):
    passes = overflights(plan, site, integrate)
    time, error, state = passes[4]
    assert time == pytest.approx(plan.details["alignment_time"], abs=0.01)
    assert error == pytest.approx(plan.details["alignment_error"], abs=0.01)
    assert state[:3] == pytest.approx(plan.details["alignment_position"], abs=5)
    assert abs(error) < tolerance + 0.01

    _, error, state = passes[-1]
    assert abs(error) < 0.01
    assert period(state, MARS.mu) == pytest.approx(DAY)
    assert np.linalg.norm(state[:3]) - MARS.radius == pytest.approx(site.periapsis_altitude, abs=1)
    assert math.sin(elements_from_state(state, MARS.mu).true_anomaly) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("geometry", ["geometry1", "geometry2"])
def test_appendix_a_rebuilds_the_printed_geometry_from_its_five_quantities(geometry):
    printed = initial, transfer, final = report.orbits(geometry)
    before = initial.state(initial.exit, MARS.mu)
    dv = local_axes(before) @ (transfer.state(transfer.entry, MARS.mu) - before)[3:]
    built = site_geometry(MARS, CHASER, SITE, exit=initial.exit, dv=dv, entry=final.entry)
    for found, wanted in zip(built, printed, strict=True):
        assert found.a == pytest.approx(wanted.a, rel=1e-3)
        assert found.e == pytest.approx(wanted.e, abs=2e-4)
        assert found.alignment_first == pytest.approx(wanted.alignment_first, abs=60)
        for angle in ("i", "raan", "argp", "entry", "exit", "alignment"):
            gap = (getattr(found, angle) or 0) - (getattr(wanted, angle) or 0)
            assert abs(math.remainder(gap, math.tau)) < math.radians(0.2)


def test_the_cheapest_total_beats_the_report_and_flies_the_mission(integrate):
    plan = report.site_plan("total")
    assert plan.total_dv <= 66.25
    assert plan.details["solution_type"] == "full-bisect"
    check_mission(plan, SITE, 1800, integrate)


def test_the_cheapest_geometry_beats_the_report_and_is_dearer_once_factored(integrate):
    plan = report.site_plan("geometry")
    assert sum(plan.details["geometry_dv"]) <= 61.55 < report.site_plan("total").total_dv < plan.total_dv
    check_mission(plan, SITE, 1800, integrate)


@pytest.mark.parametrize("seed", range(2))
def test_random_sites_are_overflown(seed, integrate):
    random = np.random.default_rng(seed)
    site = replace(SITE, latitude=random.uniform(0.1, 0.35), right_ascension=random.uniform(0, math.tau))
    rules = replace(report.constraints("geometry1"), alignment_tolerance=600.0)
    check_mission(plan_site(MARS, CHASER, site, rules, optimise="geometry"), site, 600, integrate)


def test_a_geostationary_slot_costs_one_apogee_burn():
    slot = math.cbrt(EARTH.mu / EARTH.rotation_rate**2)
    chaser = state_from_elements(Elements((slot + 7e6) / 2, (slot - 7e6) / (slot + 7e6), 0, 0, 0, 0), EARTH.mu)
    site = Site(latitude=0, right_ascension=1, periapsis_altitude=slot - EARTH.radius - 1)
    apogee_burn = math.sqrt(EARTH.mu / slot) * (1 - math.sqrt(2 * 7e6 / (slot + 7e6)))
    assert plan_site(EARTH, chaser, site, Constraints()).total_dv == pytest.approx(apogee_burn, rel=1e-3)


def test_impossible_sites_and_geometries_are_refused():
    with pytest.raises(InputError, match="periapsis_altitude"):
        plan_site(MARS, CHASER, replace(SITE, periapsis_altitude=3e7), Constraints())
    with pytest.raises(InputError, match="latitude"):
        plan_site(MARS, CHASER, replace(SITE, latitude=15.0), Constraints())
    with pytest.raises(InputError, match="rotation"):
        plan_site(replace(MARS, rotation_rate=0.0), CHASER, SITE, Constraints())
    with pytest.raises(InputError, match="optimise"):
        plan_site(MARS, CHASER, SITE, Constraints(), optimise="time")
    with pytest.raises(NoSolutionError, match="No second burn"):
        site_geometry(MARS, CHASER, SITE, exit=0, dv=[0, 2000, 0], entry=2)
