"""Waypoints, a user's own gates, and passive safety, in whole flights of the compiled flight code."""

import math
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from flight import alarms, frame, modes
from ground import InputError, NoSolutionError
from ground.scenario.happenings import Fault
from ground.tables.route import build_route
from hil import fly
from hil.compiled.batch import fly_batch, trace
from hil.records.header import free_drift
from hil.records.log import FlightLog, read_log
from tests.support import example_mission, mission_from

FOOT = 0.3048
cached = cache(example_mission)


def waypoints(*places, **keys):
    return [{"position": [f"{part} m" for part in place], **keys} for place in places]


@pytest.mark.parametrize("name", ["handbook", "apollo-11", "station", "cubesat", "servicer"])
def test_each_published_mission_docks_by_the_corridor(name):
    mission = cached(name)
    for run in fly_batch(mission, range(3), checked=True):
        assert (run.outcome, run.alarms) == ("docked", ())
        assert run.entry_angle < mission.scenario.safety.corridor


def test_apollo_11_flies_as_the_mission_report_has_it():
    mission = cached("apollo-11")
    times, states, commands = trace(mission, 0, every=5)
    assert mission.plan.burns[0].size == pytest.approx(7.74, rel=0.05)
    assert times[-1] == pytest.approx(59 * 60, rel=0.05)
    assert np.count_nonzero(np.diff(commands[:, frame.MODE] == modes.MIDCOURSE)) == 2 * 2
    ranges = np.linalg.norm(states[:, :3], axis=1)
    closing = -np.vecdot(states[:, :3], states[:, 3:]) / ranges
    for distance, speed in ((3000, 20), (1500, 10), (500, 5)):
        assert closing[np.argmax(ranges < distance * FOOT)] == pytest.approx(speed * FOOT, rel=0.1)


def test_the_station_visit_holds_at_each_waypoint_and_goes_round_the_sphere():
    times, states, commands = trace(cached("station"), 1, every=5)
    holding = np.flatnonzero(commands[:, frame.MODE] == modes.HOLD)
    holds = np.split(holding, np.flatnonzero(np.diff(holding) > 1) + 1)
    assert np.array([states[rows[-1], :3] for rows in holds]) == pytest.approx(
        np.array([[-400, 0, 0], [0, 220, 0], [0, 20, 0]]), abs=8
    )
    assert [times[rows[-1]] - times[rows[0]] for rows in holds] == pytest.approx([120] * 3, abs=3)
    assert np.linalg.norm(states[: holds[1][-1], :3], axis=1).min() > 210


@pytest.mark.parametrize("braking", ["multi-step", "square-root", "switching-line"])
def test_each_braking_law_stops_at_the_stand_off_from_90_m_s(braking):
    mission = example_mission("handbook", {"guidance.braking": braking, "mission.timeout": "900 s"})
    _, states, commands = trace(mission, 0, every=5)
    last = np.flatnonzero(commands[:, frame.MODE] == modes.HOLD)[-1]
    assert not commands[:, frame.ALARMS].any()
    assert math.dist(states[last, :3], (1000, -1000, 0)) < 50  # the switching line's dead band is 16 m on each axis
    assert states[:last, 1].max() < -960


@pytest.mark.parametrize("time", [3300, 4200, 4700])
def test_a_computer_that_is_reset_on_the_route_does_not_fly_back_through_the_station(time):
    happenings = {"fault": [{"kind": "computer-reset", "at": f"{time} s"}]}
    happenings["order"] = [{"kind": "resume", "at": f"{time + 60} s"}]
    (run,) = fly_batch(example_mission("station", happenings), [0])
    assert (run.outcome, run.alarms) == ("docked", (alarms.WAS_RESET,))
    assert run.entry_angle < math.radians(10)
    assert run.duration < 6500


def test_no_leg_comes_nearer_than_its_ends_allow():
    mission, random = cached("station"), np.random.default_rng(0)
    for case in range(300):
        ends = random.normal(size=(2, 3))
        ends[1] = -ends[0] if case % 10 == 0 else ends[1]
        ends *= (210 * 10 ** random.uniform(0, 1.5, 2) / np.linalg.norm(ends, axis=1))[:, None]
        waypoint = mission.scenario.waypoint[0].model_copy(update={"position": tuple(ends[1])})
        legs = build_route(mission.scenario.model_copy(update={"waypoint": [waypoint]}), mission.bands, ends[0])
        assert np.allclose([legs[0].start, legs[-1].goal], ends)
        assert all(np.array_equal(one.goal, other.start) for one, other in pairwise(legs))
        places = np.vstack([np.linspace(leg.start, leg.goal, 400) for leg in legs])
        assert np.linalg.norm(places, axis=1).min() > 0.98 * min(250, *np.linalg.norm(ends, axis=1))


def test_a_route_gives_micropython_s_commands_with_the_heap_locked():
    route = waypoints((-20, -40, 10), (0, -35, 0), hold="2 s", speed="1 m/s")
    near = {"waypoint": route, "safety.keep_out": "30 m", "mission.timeout": "150 s", "docking.axis": [0.1, -1, 0]}
    mission = mission_from((-25, -50, 10), overrides=near)
    result, (run,) = fly(mission), fly_batch(mission, [0])
    assert (result.computer.bytes_allocated, result.command_digest) == (0, run.command_digest)
    assert run.dv_by_mode["hold"] > 0


def test_a_passive_plan_leaves_a_chaser_that_dies_in_its_transfer_clear():
    mission = example_mission("station", {"safety.guard": False, "mission.timeout": "3000 s"})
    burn = mission.events[0].burn
    times = [*np.linspace(burn.start.time - 1, burn.end.time + 1, 12), *np.linspace(600, mission.arrival_time, 4)]
    runs = fly_batch(mission, range(16), faults=[[Fault(kind="link-loss", at=float(time))] for time in times])
    assert min(run.drift_clearance for run in runs) > 200


def test_a_plan_that_cannot_be_passive_is_refused_with_advice_that_works():
    passive = {"safety.passive": "24 h", "chaser.relative_position": ["-5 km", "-20 km", "0 km"], "plan": None}
    passive["chaser.relative_velocity"] = ["0 m/s", "8.5 m/s", "0 m/s"]
    with pytest.raises(
        NoSolutionError, match=r"of burn . and no more may drift into the keep-out.*farther above or below"
    ):
        example_mission("demo", passive | {"plan": {"aim_position": ["0 m", "-500 m", "0 m"]}})
    assert example_mission("demo", passive | {"plan": {"aim_position": ["-2 km", "0 m", "0 m"]}}).plan.total_dv < 5


def test_a_start_that_drifts_through_the_approach_ellipsoid_is_refused():
    with pytest.raises(NoSolutionError, match=r"No plan can be safe.*no burn.*approach_ellipsoid"):
        example_mission("station", {"safety.approach_ellipsoid": ["3 km", "4 km", "1 km"]})


def test_the_report_s_free_drift_is_the_bench_s(tmp_path):
    lost = {"fault": [{"kind": "link-loss", "at": "1 s"}], "mission.timeout": "2 s", "safety.guard": False}
    quiet = {"environment.drag": False, "errors.enabled": False}
    result = fly(mission_from((-30, -700, 20), (0.1, 0, 0), overrides=lost | quiet), on="cpython", out=tmp_path)
    log = read_log(tmp_path / "flight.log")
    last = FlightLog(log.header, log.table, log.records[-1:], None)
    assert 20 < result.drift_clearance < 400
    assert free_drift(last, 1000) == pytest.approx([result.drift_clearance], rel=0.02)


def gates(*pairs):
    return [{"range": f"{distance} m", "speed": f"{speed} m/s"} for distance, speed in pairs]


@pytest.mark.parametrize(
    ("changes", "error", "cause"),
    [
        ({"waypoint": waypoints((0, -205, 0))}, InputError, "waypoint 1 is 205 m.*must be 210 m"),
        ({"waypoint": waypoints((0, -400, 0), (0, -3e5, 0))}, InputError, "waypoint 2.*beyond radar.max_range"),
        ({"waypoint": waypoints(*[(0, -300, 0), (0, 300, 0)] * 3)}, InputError, "legs, and a table holds 24"),
        ({"gate": gates((500, 2), (300, 2))}, InputError, "gate 2 must be both nearer and slower"),
        ({"gate": gates((500, 2), (40, 1))}, InputError, "gate 2 is at 40 m, inside docking.final_approach"),
        ({"gate": gates((600, 10), (500, 1))}, NoSolutionError, "from gate 1.*only from 1119 m"),
        ({"docking.target_radius": "160 m"}, InputError, "Raise safety.keep_out to 214 m"),
        ({"safety.approach_ellipsoid": ["1 km", "2 km", "100 m"]}, InputError, "at least keep_out"),
        ({"plan.duration": "30 min", "guidance.midcourse_times": ["29.9 min"]}, InputError, "no room for a correction"),
    ],
)
def test_a_route_that_cannot_be_flown_is_refused(changes, error, cause):
    with pytest.raises(error, match=cause):
        mission_from((0, -450, 0), overrides=changes)
