"""The rigid body against an integration written apart from it, and against what mechanics conserves."""

import itertools
import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from flight import frame
from ground.orbits import EARTH, to_local
from tests.hil.plant.bodies import DOCKED, INERTIA, plant_of, step, totals, turn, vector, written

SPHERE = {"body.j2": 0}
DEEP_SPACE = 'a = "400000 km"'
EXHAUST = 290 * 9.80665
MOUNT = np.array([-1.0, 0.7, 0.4])


def integrated(plant, schedule, jets=(), lag=0.02, period=0.2):
    """Fly a `schedule` of steps, each a share by jet, with a direction cosine matrix and the valves as states."""
    run = plant.runs[0]
    forces = np.array([thrust * direction for _, direction, thrust in jets]).reshape(-1, 3)
    torques = np.cross(np.array([place for place, _, _ in jets]).reshape(-1, 3), forces)

    def rates(_, y, valves):
        position, matrix, rate, mass, levels = y[:3], y[6:15].reshape(3, 3), y[15:18], y[24], y[25:]
        inertia, radius = INERTIA * mass / 1e4, np.linalg.norm(position)
        up, push = matrix.T @ position / radius, levels @ forces / mass
        torque = levels @ torques + 3 * EARTH.mu / radius**3 * np.cross(up, inertia @ up)
        spin_up = np.linalg.solve(inertia, torque - np.cross(rate, inertia @ rate))
        felt = push + np.cross(spin_up, MOUNT) + np.cross(rate, np.cross(rate, MOUNT))
        flow = levels @ np.linalg.norm(forces, axis=1) / EXHAUST
        moving = np.r_[y[3:6], matrix @ push - EARTH.mu * position / radius**3]
        return np.r_[moving, np.cross(matrix, rate).ravel(), spin_up, rate, felt, -flow, (valves - levels) / lag]

    matrix = turn(run.body.inertial).as_matrix()
    y = np.r_[vector(run.chaser), matrix.ravel(), vector(run.body.rate), np.zeros(6), 1e4, np.zeros(len(jets))]
    for pulses in schedule:
        for span in itertools.pairwise(sorted({0, 1, *pulses.values()})):
            valves = np.array([pulses.get(jet, 0) > span[0] for jet in range(len(jets))], float)
            y = solve_ivp(rates, np.multiply(span, period), y, "DOP853", args=[valves], rtol=1e-10, atol=1e-11).y[:, -1]
    return y[:6], Rotation.from_matrix(y[6:15].reshape(3, 3)), y[15:18], y[18:21], y[21:24], y[24]


def test_open_loop_jets_match_an_integration_of_every_pulse():
    random = np.random.default_rng(1)
    directions = Rotation.random(7, random).apply([1, 0, 0])
    jets = [(random.uniform(-3, 3, 3), direction, random.uniform(200, 900)) for direction in directions]
    tables = [
        {"position": written(place, "m"), "direction": (3 * direction).tolist(), "thrust": f"{thrust} N"}
        for place, direction, thrust in jets
    ]
    start = {"chaser.spin": written([3, -5, 4], "deg/s"), "chaser.attitude": written([20, -50, 100], "deg")}
    plant = plant_of(SPHERE | start | {"jet": tables, "accelerometer.position": written(MOUNT, "m")})
    schedule = [{int(jet): random.integers(1, 9) / 8 for jet in random.permutation(8)[:3]} for _ in range(15)] + [{}]
    main = (np.array([-3.0, 0, 0]), np.array([1.0, 0, 0]), 1500)
    state, attitude, rate, gyro, felt, mass = integrated(plant, schedule, [*jets, main])
    for pulses in schedule:
        words = step(plant, {jet: share for jet, share in pulses.items() if jet < 7}, main=pulses.get(7, 0))
    run = plant.runs[0]
    assert (turn(run.body.inertial).inv() * attitude).magnitude() < 3e-6
    assert vector(run.body.rate) == pytest.approx(rate, abs=3e-7)
    assert vector(run.chaser) == pytest.approx(state, abs=2e-5)
    assert totals(words, frame.GYRO) == pytest.approx(gyro, abs=2e-6)
    assert totals(words, frame.ACCELEROMETER) == pytest.approx(felt, abs=2e-6)
    assert run.mass == pytest.approx(mass, abs=1e-6)


@pytest.mark.parametrize("asleep", [False, True])
def test_tumbling_about_the_unstable_axis_matches_an_integration(asleep):
    plant = plant_of(SPHERE | {"chaser.spin": written([0.3, 6, 0.2], "deg/s")})
    _, attitude, rate, gyro, *_ = integrated(plant, [{}], period=120)
    for _ in range(6 if asleep else 600):
        words = step(plant, sleep=99 * asleep, delivered=asleep)
    body = plant.runs[0].body
    assert plant.time(0) == 120
    assert rate[1] < 0  # it has flipped
    assert (turn(body.inertial).inv() * attitude).magnitude() < 3e-6
    assert totals(words, frame.GYRO) == pytest.approx(gyro, abs=3e-6)


@pytest.mark.parametrize(("spin", "kept"), [(5, 1e-7), (200, 1e-5)])
def test_a_free_body_keeps_its_momentum_and_energy(spin, kept):
    plant = plant_of({"chaser.spin": written([spin, -spin / 2, spin / 3], "deg/s")}, target=DEEP_SPACE)

    def conserved():
        body = plant.runs[0].body
        momentum = INERTIA @ vector(body.rate)
        return turn(body.inertial).apply(momentum), momentum @ vector(body.rate) / 2

    momentum, energy = conserved()
    step(plant, sleep=5 * 600)
    assert np.linalg.norm(conserved()[0] - momentum) < kept * np.linalg.norm(momentum)
    assert conserved()[1] == pytest.approx(energy, rel=kept)


def test_pitch_librates_with_the_classical_period():
    moments = written([42000, 45000, 17000], "kg*m^2")  # the long axis, z, points down
    plant = plant_of(SPHERE | {"vehicle.inertia": moments, "chaser.attitude": written([0, 0.5, 0], "deg")}, (0, -20, 0))
    times, pitches = [], []
    for _ in range(400):
        step(plant, sleep=99)
        times.append(plant.time(0))
        pitches.append((DOCKED.inv() * turn(plant.runs[0].body.pose.attitude)).as_rotvec()[1])
    frequency = math.sqrt(3 * EARTH.mu / 6778e3**3 * (42000 - 17000) / 45000)
    assert np.degrees(pitches) == pytest.approx(0.5 * np.cos(frequency * np.array(times)), abs=1e-3)


def test_the_local_state_is_the_port_s_and_its_rates_are_its_derivatives():
    start = {"chaser.spin": written([1, 2, -3], "deg/s"), "chaser.attitude": written([10, 20, 30], "deg")}
    plant = plant_of(start | {"guidance.rate": "20 Hz"}, target='a = "7000 km"\ni = "50 deg"\ntrue_anomaly = "60 deg"')
    run = plant.runs[0]
    attitude = DOCKED * Rotation.from_euler("ZYX", [30, 20, 10], degrees=True)
    centre = to_local(vector(run.target), vector(run.chaser), EARTH)
    assert vector(run.local)[:3] == pytest.approx(centre[:3] + attitude.apply([3.5, 0, 0]))
    before = vector(run.local)
    step(plant)
    after = vector(run.local)
    assert (after[:3] - before[:3]) * 20 == pytest.approx((after[3:] + before[3:]) / 2, abs=1e-6)
    turned = (attitude.inv() * turn(run.body.pose.attitude)).as_rotvec(degrees=True)
    assert turned * 20 == pytest.approx([1, 2, -3], abs=4e-3)


def pushed(plant, pulses=None, **options):
    """The impulse along each body axis, in N s, of one step's command."""
    before = totals(step(plant, strings=0), frame.ACCELEROMETER)
    step(plant, pulses, **options)
    return (totals(step(plant, strings=0), frame.ACCELEROMETER) - before) * 1e4


@pytest.mark.parametrize(
    ("fault", "pulses", "options", "impulse"),
    [
        (None, {0: 1, 12: 0.5}, {}, [45, 0, 0]),
        (None, {0: 1, 12: 0.5}, {"strings": frame.STRING_B}, [15, 0, 0]),
        (None, {0: 0.1, 4: 0.099}, {}, [3, 0, 0]),
        (None, {4: 1}, {"main": 0.5, "strings": frame.STRING_A}, [150, 30, 0]),
        (None, {4: 1}, {"main": 0.5, "strings": frame.NO_STRING}, [0, 0, 0]),
        (None, {4: 1}, {"delivered": False}, [0, 0, 0]),
        ({"kind": "thruster-off", "thruster": 5}, {4: 1, 8: 1}, {}, [0, 0, 30]),
        ({"kind": "thruster-off", "thruster": "main"}, {12: 1}, {"main": 1}, [30, 0, 0]),
        ({"kind": "thruster-weak", "thruster": "+y", "string": "B", "fraction": 0.2}, {12: 1}, {}, [6, 0, 0]),
        ({"kind": "thruster-stuck-on", "thruster": 23}, {}, {}, [0, 0, -30]),
        ({"kind": "thruster-stuck-on", "thruster": 23}, {}, {"strings": frame.STRING_A}, [0, 0, 0]),
    ],
)
def test_valves_obey_strings_least_pulse_and_faults(fault, pulses, options, impulse):
    plant = plant_of({"accelerometer.position": written([0, 0, 0], "m"), "fault": [fault] if fault else []})
    assert plant.inputs[0, frame.OPEN_STRING] == plant.runs[0].open_string == frame.NO_STRING
    assert pushed(plant, pulses, **options) == pytest.approx(impulse, abs=0.02)


def test_a_stuck_jet_on_a_tiny_body_spins_it_up_without_blowing_up():
    small = {"vehicle.inertia": written([0.5, 0.6, 0.7], "kg*m^2"), "vehicle.mass": "100 kg"}
    jet = {"position": written([0.3, 0.2, 0.1], "m"), "direction": "+z", "thrust": "20 N"}
    plant = plant_of(small | {"jet": [jet], "fault": [{"kind": "thruster-stuck-on", "thruster": 1}]})
    for _ in range(300):
        step(plant)
    assert 50 < np.linalg.norm(vector(plant.runs[0].body.rate)) <= 100.001
    assert np.isfinite(vector(plant.runs[0].local)).all()


def test_each_dispersion_has_its_sigma():
    plant = plant_of({"errors.enabled": True}, seeds=range(300))
    bodies = [run.body for run in plant.runs]
    drawn = {
        0.018: [vector(body.port) - [3.5, 0, 0] for body in bodies],
        0.02: [[body.inertia[axis][axis] / INERTIA[axis, axis] - 1 for axis in range(3)] for body in bodies],
        math.radians(0.5): [(DOCKED.inv() * turn(body.pose.attitude)).as_rotvec() for body in bodies],
        math.radians(0.01): [vector(body.pose.spin) for body in bodies],
        math.radians(0.3) / 3600: [vector(body.gyro.bias) for body in bodies],
        0.03: [[np.linalg.norm(vector(body.jets[jet].force)) / 150 - 1 for jet in (0, 1, 23)] for body in bodies],
    }
    for sigma, values in drawn.items():
        assert np.cov(np.transpose(values)) / sigma**2 == pytest.approx(np.eye(3), abs=0.25)
    for body in bodies[:5]:  # the engine's line misses the true centre of mass
        engine, arm = body.jets[24], vector(body.port) - [6.5, 0, 0]
        assert vector(engine.torque) == pytest.approx(np.cross(arm, vector(engine.force)))
