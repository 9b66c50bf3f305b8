"""The plant's models against independent integration and against the statistics they are given."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from flight import frame
from flight.fixed import ONE, TURN
from ground.orbits import to_local
from ground.orbits.atmosphere import air_density
from hil.plant.plant import Plant
from tests.support import demo_mission, mission_from

NO_ERRORS = {"errors.enabled": False}


def step(plant, thrust=(0, 0, 0), *, string=frame.STRING_A, delivered=True):
    plant.sense()
    plant.commands[:] = 0
    plant.commands[:, frame.STEP] = plant.sensors[:, frame.STEP]
    plant.commands[:, frame.THRUST : frame.THRUST + 3] = thrust
    plant.commands[:, frame.STRING] = string
    plant.commands[:, frame.FIX_WANTED] = -1
    plant.delivered[:] = delivered
    plant.act()
    return np.array(list(plant.runs[0].added))


def test_coasting_matches_an_integration_with_j2_and_drag():
    mission = mission_from((-50, -600, 80), target='a = "6678 km"\ne = 0.004\ni = "51.6 deg"', overrides=NO_ERRORS)
    body, plant = mission.scenario.body, Plant(mission, [0])
    for _ in range(10_000):
        step(plant)

    def rates(_, y, area_over_mass):
        position, radius = y[:3], np.linalg.norm(y[:3])
        bulge = 1.5 * body.j2 * (body.radius / radius) ** 2 * (np.array([1, 1, 3]) - 5 * (y[2] / radius) ** 2)
        wind = y[3:] - np.cross([0, 0, body.rotation_rate], position)
        drag = -air_density(body, radius - body.radius) * area_over_mass * np.linalg.norm(wind) * wind / 2
        return np.r_[y[3:], -body.mu * position / radius**3 * (1 + bulge) + drag]

    def flown(state, area_over_mass):
        return solve_ivp(rates, (0, 2000), state, "DOP853", args=[area_over_mass], rtol=1e-13, atol=1e-9).y[:, -1]

    target, chaser = flown(mission.start.pair[0], 2500 / 420e3), flown(mission.start.pair[1], 24 / 3000)
    assert list(plant.runs[0].chaser) == pytest.approx(chaser, abs=0.02)
    assert list(plant.runs[0].local) == pytest.approx(to_local(target, chaser, body), abs=0.01)
    assert np.linalg.norm(flown(mission.start.pair[1], 0) - chaser) > 5  # so drag is really tested


def test_thrust_lags_loses_nothing_and_obeys_the_rocket_equation():
    plant = Plant(mission_from((0, -600, 0), overrides=NO_ERRORS), [0])
    added = [step(plant, (0, 0, ONE if count < 500 else 0)) for count in range(510)]
    assert added[0][2] == pytest.approx(0.1 * (0.2 - 0.02), rel=1e-3)
    burnt = 300 * 100 / (9.80665 * 290)
    assert plant.runs[0].mass == pytest.approx(3000 - burnt)
    assert np.sum(added, axis=0) == pytest.approx([0, 0, 9.80665 * 290 * math.log(3000 / (3000 - burnt))])


def test_valves_stay_shut_below_the_minimum_pulse_without_a_command_or_when_isolated():
    plant = Plant(mission_from((0, -600, 0), overrides=NO_ERRORS), [0])
    assert not step(plant, (ONE // 11, 0, 0)).any()
    assert not step(plant, (ONE, 0, 0), delivered=False).any()
    assert not step(plant, (ONE, 0, 0), string=frame.NO_STRING).any()
    assert step(plant, (ONE // 9, 0, 0), string=frame.STRING_B)[0] > 0


def test_radar_noise_and_bias_are_those_of_the_scenario():
    plant = Plant(demo_mission(), range(300))
    errors = []
    for _ in range(40):
        states = np.array([list(run.local) for run in plant.runs])
        step(plant)
        position = states[:, :3] - 0.1 * states[:, 3:]
        ranges = np.linalg.norm(position, axis=1)
        truth = [
            ranges,
            np.arctan2(-position[:, 0], -position[:, 1]),
            (position * states[:, 3:]).sum(axis=1) / ranges,
        ]
        words = plant.sensors[:, [frame.RADAR + frame.RANGE, frame.RADAR + frame.AZIMUTH, frame.RANGE_RATE]]
        errors.append(words * [1e-3, math.tau / TURN, 1e-6] - np.transpose(truth))
    noise = np.sqrt(np.var(errors, axis=0, ddof=1).mean(axis=0))
    assert noise == pytest.approx([0.00333 * 30_150, 1e-3, 0.132], rel=0.03)
    assert np.mean(errors, axis=0)[:, 1].std() == pytest.approx(3e-3, rel=0.12)


@pytest.mark.parametrize(
    ("position", "valid"),
    [
        ((0, -600, 0), frame.RADAR_VALID),
        ((0, -100, 0), frame.RADAR_VALID | frame.DOCKING_VALID),
        ((0, -10, 0), frame.DOCKING_VALID),
        ((100, -50, 0), frame.RADAR_VALID),
        ((0, 100, 2000), 0),
    ],
)
def test_range_limits_and_fields_of_view(position, valid):
    plant = Plant(mission_from(position), [0])
    plant.sense()
    assert plant.sensors[0, frame.VALID] == valid


@pytest.mark.parametrize(
    ("position", "velocity", "outcome"),
    [
        ((0, -0.5, 0), (0, 0.07, 0), "docked"),
        ((0, -0.5, 0), (0, 0.11, 0), "collision"),
        ((0, -0.5, 0), (0, 0.04, 0), "collision"),
        ((0, -0.5, 0.11), (0, 0.07, 0), "collision"),
        ((0, -0.5, -0.35), (0, 0.07, 0.05), "collision"),
        ((40, 5, 0), (-45, 0, 0), "collision"),
        ((0, -4, 3.5), (0, 0.5, 0), None),
    ],
)
def test_contact_outside_the_limits_is_a_collision(position, velocity, outcome):
    plant = Plant(mission_from(position, velocity, overrides=NO_ERRORS), [0])
    for _ in range(100):
        step(plant)
    assert plant.outcome(0) == outcome
