"""The guard, the escapes and the valve driver, in whole flights of the compiled flight code."""

import math
import shutil
from pathlib import Path

import numpy as np
import pytest

from benchmarks.faults import noisier
from benchmarks.stress import MISSIONS
from flight import alarms
from ground import build_mission, load_scenario
from ground.scenario.happenings import Fault, Order
from hil import fly, replay
from hil.compiled.batch import fly_batch
from hil.links.process import ProcessLink
from hil.stress.trial import Trial
from hil.toolchain.source import FLIGHT_SOURCE
from tests.support import demo_mission, mission_from

UNKIND = Path(__file__).with_name("unkind")
GEOSTATIONARY = 'a = "42164 km"\ne = 0.0002\ni = "0.05 deg"'
LIES = {
    "range frozen": {"kind": "sensor-frozen", "channel": "range", "at_range": 100.0},
    "all frozen": {"kind": "sensor-frozen", "at_range": 40.0},
    "azimuth frozen": {"kind": "sensor-frozen", "channel": "azimuth", "at_range": 20.0},
    "step": {"kind": "sensor-bias", "size": 20.0, "at_range": 10.0},
    "drift": {"kind": "sensor-drift", "size": 0.03, "at_range": 10.0},
    "scale": {"kind": "sensor-scale", "size": 0.2, "at_range": 30.0},
    "garbage": {"kind": "sensor-outliers", "sensor": "docking", "fraction": 1.0, "at_range": 30.0},
}


def flown(mission, *parts, runs=3):
    return fly_batch(Trial(0, parts).applied_to(mission), range(runs))


def endings(runs):
    return {(run.outcome, run.safe) for run in runs}


def near(**overrides):
    return mission_from((0, -150, 0), overrides=overrides)


@pytest.mark.parametrize("file", sorted(UNKIND.iterdir()), ids=lambda file: file.stem)
def test_an_unkind_case_ends_safe(file):
    runs = fly_batch(build_mission(load_scenario(file)), range(10))
    assert endings(runs) == {("docked" if file.stem == "keep-out-from-the-side" else "retreated", True)}
    assert max(run.entry_angle for run in runs) < math.radians(10)
    assert max(run.dv_used for run in runs) < {"abort-while-phasing": 1e-9, "main-engine-dead": 1}.get(file.stem, 15)


def test_a_radar_that_lies_from_the_start_cannot_order_a_burn_that_no_escape_could_undo():
    mission = build_mission(load_scenario(MISSIONS / "phasing.toml"))
    runs = flown(mission, Fault(kind="sensor-scale", sensor="radar", channel="azimuth", size=-1.75))
    assert endings(runs) == {("retreated", True)}
    assert max(run.dv_used for run in runs) < 100


def test_a_radar_that_has_had_the_docking_sensor_dropped_does_not_steer():
    mission = build_mission(load_scenario(MISSIONS / "heavy.toml"))
    frozen = Fault(kind="sensor-frozen", sensor="radar", at_range=54.0)
    faults = [frozen, Fault(kind="sensor-dropout", sensor="backup", at_range=50.0)]
    (run,) = fly_batch(mission, [1091207], faults=[faults])  # on most seeds the radar takes the blame
    assert (run.outcome, run.safe, run.closest_approach > 20) == ("retreated", True, True)


@pytest.mark.parametrize("lie", LIES)
def test_a_lying_sensor_is_dropped_and_the_backup_docks(lie):
    alone, backed_up = (flown(mission, Fault(**LIES[lie])) for mission in (near(), near(backup_docking_sensor={})))
    assert (endings(alone), endings(backed_up)) == ({("retreated", True)}, {("docked", True)})
    assert all(alarms.SENSOR_DROPPED in run.alarms for run in alone + backed_up)


@pytest.mark.parametrize("lie", ["range frozen", "all frozen", "step", "drift"])
def test_without_the_guard_the_same_lie_collides(lie):
    assert "collision" in {run.outcome for run in flown(near(**{"safety.guard": False}), Fault(**LIES[lie]))}


def test_a_lying_radar_is_dropped_and_the_docking_sensor_docks():
    runs = flown(mission_from((0, -600, 0)), Fault(kind="sensor-frozen", sensor="radar", at_range=250.0))
    assert {(run.outcome, run.alarms) for run in runs} == {("docked", (alarms.SENSOR_DROPPED,))}


@pytest.mark.parametrize(
    "faults",
    [
        [
            Fault(kind="sensor-dropout", sensor="docking", at_range=250.0),
            Fault(kind="sensor-frozen", sensor="radar", channel="range", at_range=141.0),
        ],
        [Fault(kind="computer-reset", at_range=33.0), Fault(kind="sensor-frozen", at_range=33.0)],
    ],
    ids=["the radar's, with nothing to check it by", "just as the computer is reset"],
)
def test_a_frozen_range_is_caught_even_where_the_estimate_could_follow_it(faults):
    for run in flown(mission_from((0, -600, 0), target=GEOSTATIONARY), *faults, runs=6):
        assert (run.outcome, run.safe, alarms.SENSOR_DROPPED in run.alarms) == ("retreated", True, True)


def test_a_docking_sensor_that_was_always_wrong_is_caught_by_the_radar():
    for start in (-600, -150):
        runs = flown(mission_from((0, start, 0)), Fault(kind="sensor-bias", size=35.0))
        assert endings(runs) == {("retreated", True)}


@pytest.mark.parametrize(
    "lie", [{"kind": "sensor-frozen"}, *({"kind": "sensor-bias", "size": size} for size in (-0.05, 0.05, 3.0))], ids=str
)
def test_a_lying_accelerometer_means_an_escape_on_the_clock(lie):
    assert endings(flown(near(), Fault(**lie, sensor="accelerometer", at_range=10.0))) == {("retreated", True)}


ACCELEROMETER = {"sensor": "accelerometer"}
LATE_FAULTS = [
    *({"kind": "thruster-stuck-on", "thruster": thruster} for thruster in ("+y", "-y", "+z")),
    *({"kind": "sensor-bias", "channel": "y", "size": size, **ACCELEROMETER} for size in (-0.03, 0.1)),
    {"kind": "sensor-bias", "channel": "z", "size": 0.19, "duration": 0.2, **ACCELEROMETER},
    {"kind": "sensor-frozen", **ACCELEROMETER},
    {"kind": "link-corruption", "fraction": 0.75},
]


def test_a_fault_in_the_last_half_metre_docks_and_one_just_before_it_is_safe():
    mission = mission_from((0, -4, 0))
    for at_range in (0.7, 0.55, 0.4, 0.15, 0.05):
        faults = [[Fault(**fault, at_range=at_range)] for fault in LATE_FAULTS]
        runs = fly_batch(mission, range(len(faults)), faults=faults)
        assert [run.safe and (run.outcome == "docked" or at_range > 0.5) for run in runs] == [True] * len(runs)


@pytest.mark.parametrize("at_range", [400.0, 20.0])
def test_a_frozen_accelerometer_is_not_taken_for_two_dead_thrusters(at_range):
    for run in flown(
        mission_from((0, -600, 0)), Fault(kind="sensor-frozen", at_range=at_range, **ACCELEROMETER), runs=2
    ):
        assert (run.outcome, run.safe, set(run.alarms) - {alarms.THRUSTER_DEAD}) == (
            "retreated",
            True,
            {alarms.ACCELEROMETER_DROPPED},
        )


def test_five_times_the_noise_in_geostationary_orbit_is_safe():
    assert all(
        run.safe for run in flown(mission_from((0, -600, 0), target=GEOSTATIONARY, overrides=noisier(5)), runs=10)
    )


def test_three_times_the_accelerometer_s_bias_raises_no_alarm():
    runs = flown(near(**{"truth.accelerometer.bias": "6e-4 m/s^2"}), runs=30)
    assert {(run.outcome, run.alarms) for run in runs} == {("docked", ())}


@pytest.mark.parametrize("at_range", [400.0, 100.0, 10.0, 2.0, 0.7])
@pytest.mark.parametrize("kind", ["link-loss", "computer-reset"])
def test_the_valve_driver_escapes_when_commands_stop_for_good(kind, at_range):
    runs = flown(mission_from((0, -600, 0)), Fault(kind=kind, at_range=at_range, duration=1e6), runs=2)
    assert {(run.outcome, run.safe, run.alarms) for run in runs} == {("retreated", True, (alarms.COMMANDS_STOPPED,))}


def test_the_table_s_escapes_are_safe_from_all_through_the_transfer():
    """With the link lost, no tracking helps: the plant's own 24 hours judge the ground's linear proof."""
    mission = demo_mission()
    burns = [
        np.linspace(event.burn.start.time, event.burn.end.time, 5)
        for event in mission.events[:: len(mission.events) - 1]
    ]
    times = np.concatenate([np.linspace(0, mission.arrival_time, 16), *burns])
    runs = fly_batch(mission, range(len(times)), faults=[[Fault(kind="link-loss", at=time)] for time in times])
    assert endings(runs) == {("retreated", True)}


def test_an_abort_keeps_the_periapsis_above_a_close_floor():
    """A plain escape of 1 m/s would take the far side of this orbit 3.5 km down."""
    mission = mission_from(
        (0, -100, 0), target='a = "6778 km"', overrides={"plan.min_altitude": "397 km", "body.j2": 0}
    )
    for part in (Order(kind="abort", at_range=30.0), Fault(kind="link-loss", at_range=30.0)):
        assert endings(flown(mission, part)) == {("retreated", True)}


@pytest.mark.parametrize("main", ["1500 N", "0 N"])
def test_with_nothing_to_push_back_on_either_string_it_leaves_another_way(main):
    dead = [Fault(kind="thruster-off", thruster="-y", string=string) for string in "AB"]
    runs = flown(
        mission_from((0, -15, 0), overrides={"vehicle.main_thrust": main}), *dead, Order(kind="abort", at_range=5.0)
    )
    assert endings(runs) == {("retreated", True)}


def test_a_thruster_that_sticks_as_the_link_is_lost_brings_the_escape_forward():
    stuck = Fault(kind="thruster-stuck-on", thruster="+y", at_range=1.72)
    runs = flown(mission_from((0, -15, 0)), stuck, Fault(kind="link-loss", at_range=1.705), runs=8)
    assert endings(runs) == {("retreated", True)}


def test_a_computer_that_is_reset_in_the_drift_leaves_the_strings_shut():
    stuck = Fault(kind="thruster-stuck-on", thruster="+y", at_range=0.3)
    runs = flown(mission_from((0, -8, 0)), stuck, Fault(kind="computer-reset", at_range=0.3))
    assert {(run.outcome, run.alarms) for run in runs} == {("docked", (alarms.WAS_RESET,))}


@pytest.mark.parametrize("drift", [0.15, 0.3, -0.3])
def test_a_drift_that_begins_at_the_handover_is_not_taken_for_a_jump_of_the_radar(drift):
    runs = flown(
        mission_from((0, -450, 0)), Fault(kind="sensor-drift", channel="range", size=drift, at_range=340.0), runs=8
    )
    assert endings(runs) == {("retreated", True)}
    assert min(run.closest_approach for run in runs) > 50


def test_a_filter_that_never_settles_on_the_backup_does_not_coast_into_the_last_metre():
    garbage = Fault(kind="sensor-outliers", fraction=0.97, at_range=3.1)
    runs = flown(mission_from((0, -30, 0), overrides={"backup_docking_sensor": {}}), garbage, runs=20)
    assert endings(runs) == {("retreated", True)}
    assert min(run.closest_approach for run in runs) > 0.7


def test_a_backup_that_is_refused_as_it_takes_over_does_not_steer():
    lies = Fault(kind="sensor-frozen", sensor="backup", channel="range", at_range=28.0)
    runs = flown(near(backup_docking_sensor={}), lies, Fault(kind="sensor-dropout", sensor="docking", at_range=3.0))
    assert endings(runs) == {("retreated", True)}
    assert min(run.closest_approach for run in runs) > 2


def test_a_radar_frozen_at_the_edge_of_its_blind_zone_does_not_take_over_near_the_port():
    frozen = Fault(kind="sensor-frozen", sensor="radar", at_range=10.0)
    runs = flown(
        mission_from((0, -40, 0)), frozen, Fault(kind="sensor-dropout", sensor="docking", at_range=2.0), runs=6
    )
    assert endings(runs) == {("retreated", True)}
    assert min(run.closest_approach for run in runs) > 1.5


@pytest.mark.parametrize("channel", ["azimuth", "elevation"])
@pytest.mark.parametrize(("size", "outcome"), [(-0.9, "retreated"), (-0.5, "docked")])
def test_an_angle_with_a_tenth_of_its_gain_is_dropped(channel, size, outcome):
    runs = flown(mission_from((0, -40, 0)), Fault(kind="sensor-scale", channel=channel, size=size))
    assert endings(runs) == {(outcome, True)}


def test_a_transfer_that_would_graze_the_sphere_by_the_radar_s_bias_is_stopped():
    (run,) = fly_batch(build_mission(load_scenario(MISSIONS / "phasing.toml")), [2016158])
    assert (run.outcome, run.alarms) == ("docked", (alarms.KEEP_OUT,))
    assert run.entry_angle < math.radians(10)


def test_a_reset_in_the_middle_of_a_burn_gives_the_mission_up():
    mission = demo_mission()
    runs = flown(mission, Fault(kind="computer-reset", at=mission.events[0].burn.start.time + 3))
    assert {(run.outcome, run.safe, alarms.GIVEN_UP in run.alarms) for run in runs} == {("retreated", True, True)}


@pytest.mark.parametrize("position", [(250, 0, 0), (0, 205, 30), (-210, -20, 0), (100, -100, 150), (0, -300, 280)])
def test_the_keep_out_sphere_is_entered_only_along_the_corridor(position):
    for run in flown(mission_from(position), runs=2):
        assert (run.outcome, run.alarms) == ("docked", ())
        assert 0 < run.entry_angle < math.radians(10)


def test_the_guard_stops_a_law_that_thrusts_straight_in(tmp_path):
    source = shutil.copytree(FLIGHT_SOURCE, tmp_path / "flight")
    law = source / "guidance/approach.py"
    law.write_text(law.read_text("utf-8").replace("self.words[CONTACT_SPEED]", "9000000"), "utf-8")
    monitor = source / "safety/monitor.py"
    monitor.write_text(monitor.read_text("utf-8").replace("self.violation = True", "pass"), "utf-8")
    mission = mission_from((0, -20, 0), overrides={"safety.keep_out": "30 m"})
    result = fly(mission, on=ProcessLink(mission.table, source=source))
    assert (result.outcome, result.safe) == ("retreated", True)
    assert alarms.COLLISION_COURSE in {alarm.number for alarm in result.alarms}


def test_32_bit_micropython_escapes_alike_through_riders_a_reset_and_a_noisy_link(tmp_path):
    faults = [
        {"kind": "sensor-frozen", "at": "10 s"},
        {"kind": "computer-reset", "at": "20 s"},
        {"kind": "link-corruption", "fraction": 0.1},
        {"kind": "sensor-bias", "sensor": "backup", "size": "2 m", "at": "40 s"},
    ]
    mission = mission_from(
        (0, -8, 0), overrides={"backup_docking_sensor": {}, "fault": faults, "safety.keep_out": "30 m"}
    )
    result, (run,) = fly(mission, out=tmp_path), fly_batch(mission, [0])
    assert (result.outcome, result.safe, result.computer.bytes_allocated) == ("retreated", True, 0)
    assert result.command_digest == run.command_digest
    assert replay(tmp_path / "flight.log", on="cpython").identical
