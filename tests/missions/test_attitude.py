"""Whole flights in six degrees of freedom."""

import math
from functools import cache

import numpy as np
import pytest

import hil
from benchmarks.attitude import NEARER, TUMBLING, point_mass
from benchmarks.layouts import random_vehicle
from benchmarks.stress import CLOSE, SHORT
from ground.examples import example_text
from ground.scenario.happenings import Fault, Order
from ground.tables import build_mission
from hil.compiled.batch import fly_batch
from hil.stress.trial import Trial
from tests.support import example_mission


def start(distance, **more):
    return {"chaser": {"relative_position": ["0 m", f"{-distance} m", "0 m"]}, "plan": None} | more


@cache
def near(example="attitude"):
    return example_mission(example, start(40))


@cache
def far():
    return example_mission("attitude", NEARER | TUMBLING)


def flown(mission, *parts, seed=0):
    return fly_batch(Trial(seed, parts).applied_to(mission), [seed])[0]


def assert_docks(mission, seeds=range(3)):
    runs = fly_batch(mission, seeds)
    assert [(run.outcome, run.alarms) for run in runs] == [("docked", ())] * len(seeds)
    for contact in (run.contact for run in runs):  # the standard's figures, apart from the plant's verdict
        assert max(contact.pitch_yaw_angle, abs(contact.roll_angle)) < math.radians(4)
        assert max(contact.pitch_yaw_rate, abs(contact.roll_rate)) < math.radians(0.2)
    return runs


@pytest.mark.parametrize("example", ["apollo-csm", "ten-tonne", "cold-gas"])
def test_each_vehicle_docks_from_a_tumble(example):
    assert_docks(example_mission(example, NEARER | TUMBLING))


def test_the_demo_takes_little_more_fuel_than_a_point_mass():
    rigid = assert_docks(example_mission("attitude"), range(4))
    point = fly_batch(build_mission(point_mass("attitude")), range(4))
    assert 1 < sum(run.dv_used for run in rigid) / sum(run.dv_used for run in point) < 1.3


@pytest.mark.parametrize("seed", range(3))
def test_random_layouts_dock(seed):
    assert_docks(random_vehicle(example_text("ten-tonne"), seed, start(60))[0], range(2))


@pytest.mark.parametrize(
    "changes",
    [
        {"errors.enabled": False},
        {"safety.guard": False},
        {"guidance.rate": "1 Hz"},
        {"chaser.attitude": ["0 deg", "0 deg", "180 deg"]},
        {"docking_sensor.field_of_view": "10 deg", "chaser.relative_position": ["30 m", "-150 m", "0 m"]},
        {"docking_sensor.position": ["1.5 m", "0.6 m", "-0.4 m"], "accelerometer.position": ["1.5 m", "1 m", "0 m"]},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_other_settings_dock(changes):
    assert_docks(example_mission("attitude", start(20, **changes)), range(2))


def test_a_start_in_the_star_tracker_s_outage_raises_no_alarm():
    assert_docks(example_mission("attitude", start(40, **{"star_tracker.outage_interval": "70 s"})), range(8))


@pytest.mark.parametrize("axis", ["+y", "+z", [1, -1, 1]], ids=str)
def test_it_docks_at_a_port_that_faces_any_way(axis):
    assert_docks(example_mission("ten-tonne", NEARER | {"docking.axis": axis}), range(2))


def test_it_turns_to_keep_the_target_out_of_the_radar_s_blind_cone():
    beside = {"chaser.relative_position": ["0 m", "-400 m", "450 m"], "radar.field_of_view": "50 deg"}
    assert_docks(example_mission("attitude", start(0, **beside)), range(2))


def test_it_naps_through_a_long_wait_on_little_fuel():
    waiting = {"chaser": {"a": "6748 km", "i": "51.6 deg", "true_anomaly": "-12 deg"}, "plan.duration": "8 h"}
    (run,) = assert_docks(example_mission("attitude", waiting), [0])
    assert run.steps < 0.25 * 5 * run.duration and run.dv_by_mode["coast"] < 1


def test_any_one_of_apollo_s_jets_may_die_or_stick():
    faults = [
        [Fault(kind=kind, thruster=jet + 1, at_range=20.0)]
        for kind in ("thruster-off", "thruster-stuck-on")
        for jet in range(16)
    ]
    assert {run.outcome for run in fly_batch(near("apollo-csm"), range(32), faults=faults)} == {"docked"}


@pytest.mark.parametrize(
    ("fault", "outcome", "alarm"),
    [
        ({"kind": "sensor-bias", "sensor": "star-tracker", "size": 0.05}, "docked", 23),
        ({"kind": "sensor-frozen", "sensor": "star-tracker"}, "docked", None),
        ({"kind": "sensor-dropout", "sensor": "star-tracker"}, "docked", None),
        ({"kind": "sensor-drift", "sensor": "star-tracker", "size": 0.002}, "retreated", 24),
        ({"kind": "sensor-bias", "sensor": "gyro", "size": 0.02}, "retreated", 22),
        ({"kind": "sensor-frozen", "sensor": "gyro"}, "retreated", 22),
        ({"kind": "sensor-scale", "sensor": "gyro", "size": -2.0}, "retreated", 22),
        ({"kind": "sensor-bias", "sensor": "accelerometer", "size": 0.02}, "retreated", 18),
        ({"kind": "sensor-bias", "channel": "pitch", "size": 0.1}, "retreated", 17),
        ({"kind": "link-loss"}, "retreated", 21),
        ({"kind": "link-loss", "duration": 10.0}, "docked", 15),
        ({"kind": "computer-reset"}, "holding", 11),
    ],
    ids=lambda value: "-".join(map(str, value.values())) if isinstance(value, dict) else "",
)
def test_a_fault_ten_metres_out_ends_safe(fault, outcome, alarm):
    for seed in range(2):
        run = flown(near(), Fault(**fault, at_range=10.0), seed=seed)
        assert (run.outcome, run.safe) == (outcome, True)
        assert alarm in run.alarms if alarm else not run.alarms


@pytest.mark.parametrize(
    "fault",
    [
        Fault(kind="sensor-drift", sensor="gyro", channel="z", size=1e-4),
        Fault(kind="sensor-frozen", sensor="gyro", channel="x", at_range=8.0),
    ],
    ids=["drift", "frozen"],
)
def test_a_light_vehicle_escapes_without_its_gyro_through_the_tracker_s_outages(fault):
    mission = example_mission("cold-gas", start(15, **{"star_tracker.outage_interval": "100 s"}))
    runs = fly_batch(mission, range(12), faults=[[fault]] * 12)
    assert {(run.outcome, run.safe) for run in runs} == {("retreated", True)}


def test_a_jet_that_sticks_just_as_the_chaser_is_let_go_is_seen_first():
    faults = [[Fault(kind="thruster-stuck-on", thruster=1, at_range=0.46 + 0.005 * step)] for step in range(24)]
    assert all(run.safe for run in fly_batch(near(), [3] * 24, faults=faults))


def test_a_long_nose_is_let_go_wherever_in_its_deadband_it_is():
    stuck = Fault(kind="thruster-stuck-on", thruster=1, at_range=0.2)  # unfelt, if its string is shut
    runs = fly_batch(near("apollo-csm"), range(30), faults=[[stuck]] * 30)
    assert {(run.outcome, run.alarms) for run in runs} == {("docked", ())}


def test_an_escape_that_a_reversed_accelerometer_would_prolong_is_bounded():
    no_gyro = Fault(kind="sensor-bias", sensor="gyro", channel="z", size=-0.01, at_range=8.0)
    backward = Fault(kind="sensor-scale", sensor="accelerometer", channel="x", size=-2.0, at=320.0)
    run = flown(near("apollo-csm"), no_gyro, backward)
    assert (run.outcome, run.safe) == ("retreated", True)
    assert run.dv_used < 10


def test_a_gyro_drift_that_hides_in_the_jets_errors_shows_when_the_escape_rests():
    drift = Fault(kind="sensor-drift", sensor="gyro", channel="z", size=0.00221, at_range=400.0)
    run = flown(example_mission("cold-gas", SHORT), drift, seed=4003474)
    assert (run.outcome, run.safe, run.alarms) == ("retreated", True, (22, 23, 24))


@pytest.mark.parametrize(
    ("example", "seed", "channel", "size", "distance"),
    [
        ("apollo-csm", 217, None, -0.000677, 0.63),
        ("apollo-csm", 221, "y", -0.000716, 0.98),
        ("cold-gas", 278, "z", 0.00289, 1.088),
        ("cold-gas", 25, None, 0.0803, 1.294),
    ],
    ids=["once let go", "unseen as yet", "under suspicion", "as fast as the jets"],
)
def test_a_gyro_that_drifts_in_the_last_metre_spoils_no_contact(example, seed, channel, size, distance):
    mission = example_mission(example, {"chaser": {"relative_position": ["2 m", "-160 m", "1 m"]}, "plan": None})
    drift = Fault(kind="sensor-drift", sensor="gyro", channel=channel, size=size, at_range=distance)
    assert flown(mission, drift, seed=seed).safe


@pytest.mark.parametrize(
    ("example", "seed", "fault"),
    [
        ("attitude", 6024283, {"kind": "sensor-drift", "channel": "range", "size": 1.4}),
        ("attitude", 6027202, {"kind": "sensor-scale", "sensor": "star-tracker", "channel": "y", "size": -10.0}),
    ],
    ids=["a range that recedes", "a star tracker that reads backward"],
)
def test_a_sensor_that_lies_from_the_first_reading_is_not_believed(example, seed, fault):
    run = flown(example_mission(example, CLOSE), Fault(**fault), seed=seed)
    assert (run.outcome, run.safe) == ("retreated", True)
    assert run.closest_approach > 50


@pytest.mark.parametrize(
    ("seed", "fault", "alarms"),
    [
        (6000766, {"kind": "sensor-scale", "sensor": "gyro", "size": -7.0, "at_range": 2.0}, (22,)),
        (
            6004266,
            {"kind": "sensor-bias", "sensor": "accelerometer", "channel": "y", "size": -9e-4, "at_range": 1.7},
            (18,),
        ),
    ],
    ids=["not a stuck jet", "not slosh"],
)
def test_an_inertial_sensor_that_fails_near_the_port_takes_its_own_blame(seed, fault, alarms):
    run = flown(example_mission("cold-gas", SHORT), Fault(**fault), seed=seed)
    assert (run.outcome, run.safe, run.alarms) == ("retreated", True, alarms)


def test_a_gyro_drift_is_dropped_before_it_spins_the_star_tracker_blind():
    drift = Fault(kind="sensor-drift", sensor="gyro", size=0.0679, at=1268.0)
    run = flown(example_mission("cold-gas", SHORT), drift, seed=5002008)
    assert (run.outcome, run.safe, run.alarms) == ("retreated", True, (22,))


def test_slosh_at_the_accelerometer_s_noise_floor_is_not_taken_for_its_failure():
    chaser = {"relative_position": ["0.02 m", "-4.8 m", "-0.02 m"], "relative_velocity": ["0 m/s", "0.07 m/s", "0 m/s"]}
    runs = fly_batch(example_mission("attitude", {"chaser": chaser, "plan": None, "slosh": {}}), range(100))
    assert not any(18 in run.alarms for run in runs)


def test_a_range_that_is_wrong_from_the_start_of_an_approach_is_held_to_that_start():
    for size in (-12.0, -8.0, 9.0):
        run = flown(near(), Fault(kind="sensor-drift", channel="range", size=size))
        assert (run.outcome, run.safe) == ("retreated", True)


@pytest.mark.parametrize("time", np.linspace(1, 1500, 6).round().tolist())
@pytest.mark.parametrize("part", [Order(kind="abort"), Fault(kind="link-loss")], ids=["abort", "link"])
def test_the_escape_works_from_any_attitude(part, time):
    run = flown(far(), part.model_copy(update={"at": time}))
    assert (run.outcome, run.safe) == ("retreated", True)


def test_one_digest_through_frames_a_stuck_jet_a_reset_and_the_driver_s_escape(tmp_path):
    faults = [
        {"kind": "thruster-stuck-on", "thruster": 5, "at": "4 s"},
        {"kind": "link-corruption", "fraction": 0.05},
        {"kind": "computer-reset", "at": "10 s"},
        {"kind": "link-loss", "at": "20 s"},
    ]
    mission = example_mission("attitude", start(12, fault=faults, **{"safety.keep_out": "30 m"}))
    result = hil.fly(mission, out=tmp_path)
    assert (result.outcome, result.safe) == ("retreated", True)
    assert {8, 11, 21} <= {alarm.number for alarm in result.alarms}
    assert (result.computer.word_bits, result.computer.bytes_allocated) == (32, 0)
    assert result.command_digest == fly_batch(mission, [0])[0].command_digest
    assert hil.replay(tmp_path / "flight.log", on="cpython").identical
