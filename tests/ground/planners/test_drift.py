"""The linear proof of a safe drift, and the table's escapes, against a day of nonlinear propagation."""

import math
from bisect import bisect_right
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from flight import layout
from ground.orbits import EARTH, Elements, elements_from_state, from_local, local_axes, propagate, state_from_elements
from ground.planners.drift import BURNS, COSTS, Clearance, Drift, cheapest, inertial_covariance
from ground.tables.escapes import escape_words
from tests.support import demo_mission

KEEP_OUT, DELAY = 200.0, 27.5
DAY = np.arange(0, 86_401, 20.0)
SIGMAS = np.repeat([10.0, 0.01], 3)


def rules(body=EARTH, lowest=-math.inf, keep_out=KEEP_OUT, ballistic=(0.0, 0.0)):
    return Clearance(body, keep_out, lowest, 0.1, ballistic, 0.1)


def orbit(a=6778e3, e=0.0, anomaly=0.0):
    return state_from_elements(Elements(a, e, 0.9, 0.3, 0.5, anomaly), EARTH.mu)


def near(target, local):
    return np.array([target, from_local(target, np.array(local, float))])


def drift(pair, sigmas=SIGMAS, **named):
    return Drift(rules(**named), pair, inertial_covariance(pair[0], sigmas))


def fired(pair, burn, after, body=EARTH):
    """Both states just after an impulse along the local x and y, `after` s from now."""
    pair = propagate(pair, after, body)
    pair[1, 3:] += np.asarray(burn) @ local_axes(pair[0])[:2]
    return pair


def closest(pair):
    """The least distance in a day, taking the path as straight between samples 20 s apart."""
    targets, chasers = propagate(pair[:, None], DAY, EARTH, threads=1)
    apart = (chasers - targets)[:, :3]
    starts, strides = apart[:-1], np.diff(apart, axis=0)
    shares = (-np.vecdot(starts, strides) / np.vecdot(strides, strides)).clip(0, 1)
    return np.linalg.norm(starts + shares[:, None] * strides, axis=1).min()


def circular(chance):
    return near(orbit(), chance.uniform(-1, 1, 6) * [500, 1000, 100, 0.5, 0.5, 0.1] - [0, 2000, 0, 0, 0, 0])


def eccentric(chance):
    target = orbit(24_000e3, 0.7, chance.uniform(0, math.tau))
    return near(target, chance.uniform(-1, 1, 6) * [500, 1000, 100, 0.2, 0.2, 0.05] - [0, 2500, 0, 0, 0, 0])


def phasing(chance):
    """Hundreds of kilometres behind, on an orbit that reaches up to the target's and catches it within the day."""
    target = orbit()
    chaser = propagate(target, -chance.uniform(25, 50), EARTH)
    chaser[3:] *= 1 - chance.uniform(1.5, 3) / np.linalg.norm(chaser[3:])
    return np.array([target, chaser])


@pytest.mark.parametrize("start", [circular, eccentric, phasing])
def test_a_burn_that_is_called_clear_is_so_at_four_sigma_and_when_late_or_badly_made(start):
    chance, passes = np.random.default_rng(0), []
    for _ in range(5):
        pair = start(chance)
        margins = drift(pair).each_burn
        clear = np.flatnonzero(margins >= 0)
        assert 0 < len(clear) < len(BURNS)
        for burn in BURNS[[cheapest(margins), *clear[np.argsort(margins[clear])[:3]]]]:  # those nearest to failing
            for _ in range(3):
                error = chance.normal(size=6)
                scattered = pair.copy()
                scattered[1] += near(pair[0], 4 * SIGMAS * error / np.linalg.norm(error))[1] - pair[0]
                late = chance.choice([0, 2 * DELAY]) + np.abs(burn).max() / 0.1 / 2
                passes.append(closest(fired(scattered, burn * chance.choice([0.85, 1.15]), late)))
    assert min(passes) > KEEP_OUT


@pytest.mark.parametrize("target", [orbit(), orbit(24_000e3, 0.7, 2.0), orbit(42_164e3)], ids=["low", "0.7", "high"])
def test_a_drift_traced_back_from_a_pass_through_the_sphere_is_never_clear(target):
    chance = np.random.default_rng(1)
    for _ in range(12):
        speed = 10 ** chance.uniform(-1.5, 0.7)
        passing = near(target, chance.uniform(-1, 1, 6) * [110, 110, 110, speed, speed, speed / 10])
        assert not drift(propagate(passing, -chance.uniform(1000, 86_000), EARTH)).is_clear()


def test_a_lower_circular_orbit_is_clear_only_by_more_than_its_scatter():
    pair = np.array([orbit(), orbit(6777e3, anomaly=-0.001)])
    assert closest(pair) > 900
    assert [drift(pair, scale * SIGMAS).is_clear() for scale in (0.1, 10)] == [True, False]


def test_a_place_on_the_v_bar_is_clear_only_if_drag_cannot_bring_it_in():
    pair = np.array([orbit(), propagate(orbit(), -0.5, EARTH)])
    assert [drift(pair, SIGMAS / 100, ballistic=(0.0, each)).is_clear() for each in (0.0, 0.01)] == [True, False]


def test_the_advice_is_no_burn_if_none_is_needed_and_else_one_that_clears():
    assert not rules().advice(near(orbit(), [-3000, 5000, 0, 0, 5.1, 0]), SIGMAS).any()
    pair = propagate(near(orbit(), [0, 0, 0, 0.5, 0.5, 0]), -3000, EARTH)
    burn = rules().advice(pair, SIGMAS)
    assert closest(pair) < 5 < KEEP_OUT < closest(fired(pair, burn, 10))


@pytest.mark.parametrize("keep_out", [0.0, KEEP_OUT])
@pytest.mark.parametrize("target", [orbit(), orbit(24_000e3, 0.7, 3.0)], ids=["circular", "apoapsis"])
def test_no_burn_is_clear_that_could_leave_the_periapsis_under_the_floor(target, keep_out):
    pair = near(target, [0, -3000, 0, 0, 0, 0])

    def periapsis(burn):
        elements = elements_from_state(fired(pair, burn, 0)[1], EARTH.mu)
        return elements.a * (1 - elements.e)

    floor = periapsis([0, 0]) - 5000
    room = np.array([periapsis(1.15 * burn - [0, 4 * SIGMAS[4]]) for burn in BURNS]) - floor
    free, bound = (drift(pair, keep_out=keep_out, lowest=lowest).each_burn >= 0 for lowest in (0.0, floor))
    assert (free & (room < 0)).any()
    assert not (bound & (room < 0)).any()
    assert (bound == free)[room > 1000].all()


def test_the_cheapest_clear_burn_is_chosen_or_else_the_nearest_to_clear():
    assert (len(BURNS), np.linalg.norm(BURNS, axis=1).max()) == (113, pytest.approx(16))
    assert cheapest(np.zeros(113)) == 0
    assert COSTS[cheapest(np.where(COSTS >= 2, COSTS, -0.01))] == 2
    assert cheapest(np.where(np.arange(113) == 70, -0.2, -0.9)) == 70


def armed(records, leg, place):
    """The burn (m/s) of the last record at or before that place."""
    return np.array(records[bisect_right([tuple(each[:2]) for each in records], (leg, place)) - 1][2:]) / 1e6


def places(mission, chance):
    """Yield a time, a leg and a place: twice in each coast of the reference, and twice in each planned burn."""
    start = 0.0
    for number, event in enumerate(mission.events):
        burn = event.burn
        for time in chance.uniform(start, burn.start.time, 2):
            yield time, 2 * number, round(time * mission.scenario.guidance.rate)
        for share in chance.uniform(size=0 if event.kind == layout.MIDCOURSE_POINT else 2):
            left = (1 - share) * np.abs(burn.dv).max() * 1e6 / layout.BURN_UNIT
            yield burn.start.time + share * (burn.end.time - burn.start.time), 2 * number + 1, -round(left)
        start = burn.end.time


def test_the_tables_escapes_clear_a_sphere_that_the_transfer_would_enter_even_when_merged_to_fit():
    mission, radius = demo_mission(), 700.0  # it aims 500 m behind the target
    arguments = mission.scenario, replace(mission.clearance, keep_out=radius), mission.start, mission.events
    records = escape_words(*arguments, 1000)
    merged = escape_words(*arguments, len(records) - 1)
    assert (records, merged, len(merged) < len(records)) == (sorted(records), sorted(merged), True)
    drifts = []
    for time, leg, place in places(mission, np.random.default_rng(2)):
        pair = np.array(mission.reference.inertial(np.array([time])))[:, 0]
        if math.dist(*pair[:, :3]) > 3 * radius:  # or no burn could be enough
            drifts.append(closest(pair))
            for each, late in product((records, merged), (0, 2 * DELAY)):
                assert closest(fired(pair, armed(each, leg, place), late)) > radius
    assert sum(distance < radius for distance in drifts) >= 4


@pytest.mark.parametrize(("sigma", "clear"), [(170, True), (190, False)])
def test_the_floor_allows_for_four_sigma_of_height(sigma, clear):
    """By Clohessy and Wiltshire, the far side of the orbit is 7 m lower for each metre lower, at rest in the frame."""
    pair = near(orbit(), [0, -3000, 0, 0, 0, 0])
    assert drift(pair, np.array([sigma, 0, 0, 0, 0, 0]), keep_out=0.0, lowest=6773e3).is_clear() == clear
