"""Whole missions on the compiled flight code, over consecutive seeds."""

import math

import numpy as np
import pytest

from ground.orbits.bodies import BODIES
from ground.scenario import parse_scenario
from ground.tables import build_mission
from hil import fly
from hil.compiled.batch import fly_batch
from tests.support import LOW_ORBIT, demo_mission, example_mission, mission_from


def outcomes(mission, runs):
    return [run.outcome for run in fly_batch(mission, range(runs))]


def test_a_hundred_seeds_of_the_demo_dock_on_little_more_than_the_error_free_fuel():
    runs = fly_batch(demo_mission(), range(100))
    (error_free,) = fly_batch(example_mission(overrides={"errors.enabled": False}), [0])
    assert [run.outcome for run in runs] == ["docked"] * 100
    assert not any(run.alarms for run in runs)
    assert np.median([run.dv_used for run in runs]) <= 1.2 * error_free.dv_used
    assert demo_mission().dv_planned == pytest.approx(error_free.dv_used, rel=0.03)


def test_the_hardest_of_ten_thousand_seeds_dock():
    """Those with the most fuel, the longest flight and the extremes of each contact condition."""
    assert {run.outcome for run in fly_batch(demo_mission(), [273, 881, 3325, 3421, 6148, 8932, 8940])} == {"docked"}


@pytest.mark.parametrize(
    ("key", "value"),
    [("steering", law) for law in ("collision", "proportional", "biased-proportional", "pursuit")]
    + [("braking", law) for law in ("single", "square-root", "switching-line")]
    + [("rate", rate) for rate in ("1 Hz", "7 Hz", "20 Hz")],
)
def test_every_law_and_rate_docks(key, value):
    runs = fly_batch(example_mission(overrides={f"guidance.{key}": value}), range(5))
    assert [(run.outcome, run.alarms) for run in runs] == [("docked", ())] * 5


@pytest.mark.parametrize("case", range(24))
def test_two_orbits_are_enough(case):
    """Random starts, 2 to 80 km away in any direction, round three bodies."""
    random = np.random.default_rng(case)
    body, altitude = [
        ("earth", 300e3),
        ("earth", 900e3),
        ("earth", 35786e3),
        ("moon", 100e3),
        ("mars", 400e3),
    ][case % 5]
    e = random.choice([0, 0.01, 0.05])
    a = (BODIES[body].radius + altitude) / (1 - e)
    direction = random.normal(size=3) * [0.3, 1, 0.1]
    position = (random.choice([2e3, 10e3, 30e3, 80e3]) * direction / np.linalg.norm(direction)).round()
    drift = -1.5 * math.sqrt(BODIES[body].mu / a**3) * position[0]
    target = f'a = "{a} m"\ne = {e}\ni = "{random.uniform(0, 180)} deg"\ntrue_anomaly = "{random.uniform(0, 360)} deg"'
    mission = mission_from(position, (0, drift, 0), target=target, body=body)
    path = mission.reference_states(np.linspace(0, mission.arrival_time, 2000))
    assert np.linalg.norm(path[:, :3], axis=1).min() > 200
    assert outcomes(mission, 2) == ["docked"] * 2


@pytest.mark.parametrize("position", [(0, 600, 0), (0, 40, 0), (-700, 0, 0), (0, 0, 300), (3, -30, 0)])
def test_a_start_beside_or_ahead_of_the_target_goes_round_it(position):
    assert outcomes(mission_from(position), 2) == ["docked"] * 2


@pytest.mark.parametrize(
    "overrides",
    [
        {"radar.latency": "1 s", "docking_sensor.latency": "1 s"},
        {"vehicle.thrust": "40 N", "vehicle.main_thrust": "0 N"},
        {"guidance.rate": "20 Hz", "vehicle.valve_lag": "0.25 s"},
        {"errors.thrust": 0.1, "errors.pointing": "3 deg", "accelerometer.bias": "0.002 m/s^2"},
        {"docking_sensor.max_range": "40 m", "docking_sensor.angle_noise": "10 mrad"},
    ],
    ids=lambda overrides: next(iter(overrides)),
)
def test_gains_follow_the_scenario(overrides):
    assert outcomes(mission_from((20, -650, 10), overrides=overrides), 6) == ["docked"] * 6


def test_thrusters_finer_than_the_accelerometer_s_bias_do_not_chase_it():
    runs = fly_batch(example_mission(overrides={"vehicle.thrust": "50 N", "guidance.rate": "1 Hz"}), range(60))
    assert {(run.outcome, run.alarms) for run in runs} == {("docked", ())}


def test_a_midcourse_correction_removes_nine_tenths_of_the_miss():
    """In nonlinear truth, with noisy sensors: the same initial errors, flown with and without corrections."""

    def misses(midcourse):
        mission = example_mission(overrides={"guidance.midcourse": midcourse})
        return np.array([math.dist(run.arrival_state[:3], (0, -500, 0)) for run in fly_batch(mission, range(20))])

    assert misses(True).mean() < 0.1 * misses(False).mean()


@pytest.mark.parametrize("name", ["lambert", "cotangential", "optimal", "geostationary"])
def test_each_planner_s_example_docks_on_micropython(name):
    result = fly(example_mission(name))
    assert (result.outcome, result.computer.word_bits, result.computer.bytes_allocated) == ("docked", 32, 0)


def test_the_mars_example_reaches_its_alignment_and_final_orbit_on_micropython():
    mission = example_mission("factoring")
    result, details = fly(mission), mission.plan.details
    assert (result.outcome, result.as_intended, result.alarms) == ("holding", True, ())
    assert result.steps < 0.002 * result.duration * 5  # seven days, nearly all asleep
    assert result.final_orbit["a"] == pytest.approx(20428e3, abs=10e3)  # synchronous
    assert abs(result.final_orbit["alignment_error"]) < details["alignment_tolerance"]
    assert math.hypot(*result.final_state[:3]) < 500


def test_a_coast_ten_times_as_long_takes_few_more_steps():
    def flown(hours):
        chaser = 'a = "42164 km"\ntrue_anomaly = "-3 deg"'
        text = f'[target]\na = "42164 km"\n[chaser]\n{chaser}\n[plan]\nduration = "{hours} h"'
        return fly_batch(build_mission(parse_scenario(text)), [0])[0]

    short, long = flown(24), flown(240)
    assert (short.outcome, long.outcome) == ("docked", "docked")
    assert long.duration > 9 * short.duration
    assert long.steps < 2 * short.steps


def test_two_days_of_phasing_under_heavy_drag():
    chaser = 'a = "6628 km"\ni = "51.6 deg"\ntrue_anomaly = "-100 deg"'
    scenario = parse_scenario(f'[target]\n{LOW_ORBIT}\n[chaser]\n{chaser}\n[plan]\nduration = "2 d"')
    assert outcomes(build_mission(scenario), 3) == ["docked"] * 3
