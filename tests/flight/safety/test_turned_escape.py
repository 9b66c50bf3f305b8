"""The escape from a port that faces any way, proved by free drift under J2 with a real mission's constants."""

from functools import cache

import numpy as np
import pytest

from flight import frame, layout
from flight.computer import Computer
from flight.fixed import LIMIT
from ground.orbits import elements_from_state, from_local, propagate
from ground.scenario import parse_scenario
from ground.tables import build_mission
from ground.tables.file import checked_table, pack_table, sections_of
from ground.tables.port import port_words
from tests.flight.tables import convince

ORBITS = {
    "low": 'target = {a = "6778 km", e = 0.0005, i = "51.6 deg"}',
    "lunar": 'body = {name = "moon"}\ntarget = {a = "1837.4 km", e = 0.001, i = "85 deg"}',
    "geostationary": 'target = {a = "42164 km", e = 0.0002, i = "0.05 deg"}',
    "molniya": 'target = {a = "26538 km", e = 0.74, i = "63.4 deg", true_anomaly = "220 deg"}',
}
AXES = ['"+y"', '"-x"', '"+x"', '"+z"', '"-z"', "[1, -1, 1]", "[-2, 1, -0.5]", "[5, -1, 0]", "[-1, -3, 0]"]
TIMES = np.r_[np.geomspace(0.5, 3000, 120), np.arange(3100, 86_400, 100)]
UNITS = np.repeat([1e3, 1e6], 3)


def scenario(orbit, axis='"-y"'):
    return parse_scenario(
        f'{ORBITS[orbit]}\nchaser = {{relative_position = ["0 m", "-30 m", "0 m"]}}\ndocking = {{axis = {axis}}}'
    )


@cache
def mission(orbit):
    return build_mission(scenario(orbit))


def places(chance, count):
    """Yield states in the port frame, from the last half metre to beyond the sphere, as fast as an approach is."""
    for distance in np.geomspace(0.4, 600, count):
        x, z = chance.uniform(-0.12, 0.12, 2) * distance
        closing = chance.choice([0, max(0.075, min(distance / 150, 1.5))])
        yield np.array([x, -distance, z, chance.normal(0, 0.01), closing, chance.normal(0, 0.01)])


def armed(watch, state_local, margin):
    convince(watch.guard, np.rint(state_local * UNITS).astype(int).tolist(), margin)
    watch.arming.choose(LIMIT, 0, False, 0)
    plan = np.array(watch.arming.plan) / 1e6
    return plan[frame.ARM_BURN :][:3], plan[frame.ARM_FALLBACK :][:3]


def as_armed(burn, _):
    return burn


def on_the_clock(burn, _):
    """Twice as much is asked along y, and both strings work."""
    return burn * [1, 2, 1]


def on_the_clock_with_one_string(burn, _):
    return burn * [0.5, 1, 0.5]


def with_y_dead(burn, fallback):
    return burn + fallback


@pytest.mark.parametrize("orbit", ORBITS)
@pytest.mark.parametrize(
    ("margin", "flown"),
    [
        (1000, as_armed),
        (1000, on_the_clock),
        (1000, on_the_clock_with_one_string),
        (1000, with_y_dead),
        (LIMIT, as_armed),
    ],
)
def test_from_the_corridor_it_misses_the_hull_and_stays_out_of_the_sphere_above_the_floor(orbit, margin, flown):
    built, chance = mission(orbit), np.random.default_rng(0)
    body, target = built.scenario.body, built.start.pair[0]
    sections, targets = sections_of(checked_table(built.table, "The table")), propagate(target, TIMES, body)
    for axis in AXES:
        turned = scenario(orbit, axis)
        table = checked_table(pack_table(sections | {layout.PORT: [port_words(turned)]}), "The table")
        watch, port_frame = Computer(table).watch, turned.docking.port_frame
        for state_port in places(chance, 7):
            state = (state_port.reshape(2, 3) @ port_frame).ravel()
            state[3:] += flown(*armed(watch, state, margin))
            chaser = from_local(target, state)
            ranges = np.linalg.norm((propagate(chaser, TIMES, body) - targets)[:, :3], axis=1)
            where = f"{axis} from {state_port.round(2)}"
            if flown is not with_y_dead:  # the hop comes first, and has a test of its own
                assert state_port[1] < -20 or (port_frame @ state[3:])[1] < -0.3, where
            assert ranges.min() > 0.6 * -state_port[1], where
            assert ranges[np.argmax(ranges > 200) :].min() > 200 or state_port[1] < -200, where
            assert ranges[TIMES > 1000].min() > 200, where
            orbit_left = elements_from_state(chaser, body.mu)
            assert orbit_left.a * (1 - orbit_left.e) > built.lowest_safe_radius, where


@pytest.mark.parametrize("axis", AXES)
def test_from_anywhere_round_the_hull_neither_the_burn_nor_the_hop_leads_into_it(axis):
    turned, chance = scenario("low", axis), np.random.default_rng(1)
    sections = sections_of(checked_table(mission("low").table, "The table")) | {layout.PORT: [port_words(turned)]}
    watch, port_frame = Computer(checked_table(pack_table(sections), "The table")).watch, turned.docking.port_frame
    seconds = np.arange(0, 30, 0.05)[:, None]

    def meets_hull(place_port, velocity_local):
        x, y, z = (place_port + seconds * (port_frame @ velocity_local)).T
        return ((y > 0) & (y < 10) & (np.hypot(x, z) < 3)).any()

    for place_port in chance.uniform([-6, -3, -6], [6, 13, 6], (60, 3)):
        if (np.abs(place_port - [0, 5, 0]) > [3, 5, 3]).any():
            assert not meets_hull(place_port, armed(watch, np.r_[place_port @ port_frame, 0, 0, 0], 1000)[0]), (
                place_port
            )
    for distance in (2, 5):
        place_port = np.array([0, -distance, 0])
        burn, fallback = armed(watch, np.r_[place_port @ port_frame, 0, 0, 0], 1000)
        assert not meets_hull(place_port, (burn + fallback) * [1, 0, 1])
        assert not meets_hull(place_port, burn + fallback)
