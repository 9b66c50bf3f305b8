"""Contact of a hull with the target, and of a point mass with a target that faces any way."""

import math

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.spatial.transform import Rotation

from flight import frame
from tests.hil.plant.bodies import DOCKED, plant_of, step, turn, vector, written

DEEP_SPACE = 'a = "400000 km"'
AXES = {"+y": (0, 1, 0), "-x": (-1, 0, 0), "+z": (0, 0, 1), "slanted": (2 / 3, -1 / 3, 2 / 3)}


def coasted(overrides, position, velocity, **options):
    plant = plant_of(overrides, position, velocity, target=DEEP_SPACE, **options)
    step(plant, sleep=5 * 200)
    return plant


def arriving(angles=(0, 0, 0), spin=(0, 0, 0), offset=0.0, velocity=(0, 0.07, 0)):
    """The port is a millimetre short, with this `velocity`."""
    attitude = DOCKED * Rotation.from_euler("ZYX", angles[::-1], degrees=True)
    position = [offset, -0.001, 0] - attitude.apply([3.5, 0, 0])
    velocity -= attitude.apply(np.cross(np.radians(spin), [3.5, 0, 0]))
    return coasted(
        {"chaser.attitude": written(angles, "deg"), "chaser.spin": written(spin, "deg/s")}, position, velocity
    )


@pytest.mark.parametrize(
    ("figure", "limit", "start"),
    [
        ("closing_speed", 0.1, lambda size: {"velocity": (0, size, 0)}),
        ("lateral_speed", 0.04, lambda size: {"velocity": (0.6 * size, 0.07, -0.8 * size)}),
        ("lateral_offset", 0.1, lambda size: {"offset": size}),
        ("pitch_yaw_angle", 4, lambda size: {"angles": (0, 0.6 * size, -0.8 * size)}),
        ("roll_angle", 4, lambda size: {"angles": (-size, 0, 0)}),
        ("pitch_yaw_rate", 0.2, lambda size: {"spin": (0, -0.6 * size, 0.8 * size)}),
        ("roll_rate", 0.2, lambda size: {"spin": (-size, 0, 0)}),
    ],
)
def test_each_of_the_seven_limits_parts_a_docking_from_a_collision(figure, limit, start):
    for size, outcome in ((0.98 * limit, "docked"), (1.02 * limit, "collision")):
        plant = arriving(**start(size))
        found = getattr(plant.contact(0), figure)
        assert (math.degrees(found) if figure.endswith(("angle", "rate")) else found) == pytest.approx(size, rel=2e-3)
        assert plant.outcome(0) == outcome


def test_the_limits_are_against_the_target_as_it_lies():
    swinging = {"errors.enabled": True, "docking.target_deadband": "5 deg", "docking.target_rate": "0.1 deg/s"}
    exact = {f"docking_sensor.{key}": "0 deg" for key in ("attitude_noise", "attitude_bias")}
    plant = plant_of(swinging | exact | {"errors.spin": "0 deg/s"}, (0, -3.7, 0), (0, 0.07, 0), target=DEEP_SPACE)
    while plant.outcome(0) is None:
        words = step(plant)
        if words[frame.VALID] & frame.DOCKING_VALID:
            roll, *others = words[frame.DOCKING_POSE : frame.DOCKING_POSE + 3] * 1e-6
    contact = plant.contact(0)
    assert (contact.roll_angle, contact.pitch_yaw_angle) == pytest.approx((abs(roll), math.hypot(*others)), abs=3e-3)
    assert contact.pitch_yaw_angle > 0.02
    assert math.degrees(math.hypot(contact.roll_rate, contact.pitch_yaw_rate)) == pytest.approx(0.1 * 3**0.5, rel=1e-3)
    assert math.degrees(contact.roll_rate) == pytest.approx(0.1, abs=0.1414 * contact.pitch_yaw_angle + 1e-3)


@pytest.mark.parametrize(
    ("angles", "position", "velocity", "time"),
    [
        ((0, 0, 90), (0, -4, 0), (0, 0.07, 0), 2 / 0.07),  # its side, on the target's face
        ((0, 0, 180), (0, -4, 0), (0, 0.07, 0), 1 / 0.07),  # its tail
        ((0, 0, 0), (4.9, -4, 0), (0, 0.1, 0), 10),  # the port passes by, but the rims meet
        ((0, 0, 0), (5.1, -4, 0), (0, 0.1, 0), None),
        ((0, 0, 90), (8, 5, 0), (-0.1, 0, 0), 30),  # side across side
        ((0, 0, 30), (0, -5, 0), (0, 0.07, 0), (5 - 3 * math.cos(math.pi / 6) - 1) / 0.07),  # a rim before the port
        ((0, 0, 0), (4, -3.25, 0), (-0.1, 0, 0), 10),  # the target's rim, against the port from the side
    ],
)
def test_any_part_of_the_hull_can_strike(angles, position, velocity, time):
    plant = coasted({"chaser.attitude": written(angles, "deg")}, position, velocity)
    assert plant.outcome(0) == (time and "collision")
    assert time is None or plant.contact(0).time == pytest.approx(time, abs=0.03)


def gap(centre, attitude):
    """The distance from the hull to the target, by constrained minimisation."""
    limits = [(-3, 3), (None, None), (None, None), (None, None), (0, 10), (None, None)]
    rims = {"type": "ineq", "fun": lambda x: [4 - x[1] ** 2 - x[2] ** 2, 9 - x[3] ** 2 - x[5] ** 2]}
    matrix = attitude.as_matrix()
    found = minimize(
        lambda x: np.sum((centre + matrix @ x[:3] - x[3:]) ** 2), np.ones(6), bounds=limits, constraints=rims, tol=1e-12
    )
    return math.sqrt(found.fun)


@pytest.mark.parametrize("seed", range(12))
def test_a_tumbling_hull_strikes_when_the_gap_closes(seed):
    random = np.random.default_rng(seed)
    way = Rotation.random(None, random).apply([1, 0, 0])
    start = {"chaser.attitude": written(random.uniform(-3, 3, 3), "rad"), "chaser.spin": written(way / 2, "deg/s")}
    plant = plant_of(start | {"vehicle.port": written([3.301, 0, 0], "m")}, [0, 5, 0] + 11 * way, -0.2 * way)
    gaps, run = [], plant.runs[0]
    while plant.outcome(0) is None:
        gaps = [*gaps[-1:], (vector(run.body.pose.centre)[:3], turn(run.body.pose.attitude))]
        step(plant)
    x, y, z = vector(run.local)[:3]
    assert gap(*gaps[-1]) > 1e-5 or gap(*gaps[0]) > 0.01
    by_port = math.hypot(x, z) < 3.05 and -0.05 < y < 10.05
    assert by_port or gap(vector(run.body.pose.centre)[:3], turn(run.body.pose.attitude)) < 1e-4


@pytest.mark.parametrize("attitude", [False, True])
@pytest.mark.parametrize("name", AXES)
def test_the_target_turns_with_its_axis(name, attitude):
    axis = np.array(AXES[name])
    keys = {"docking.axis": list(AXES[name]) if name == "slanted" else name, "errors.enabled": False}
    options = {} if attitude else {"vehicle": {}}
    plant = coasted(keys, 5 * axis, -0.07 * axis, **options)
    assert plant.outcome(0) == "docked"
    assert plant.contact(0).time == pytest.approx((1.5 if attitude else 5) / 0.07, rel=1e-5)
    assert (plant.contact(0).roll_angle is None) != attitude
    assert coasted(keys, -20 * axis, 0.07 * axis, **options).outcome(0) == "collision"
    assert coasted(keys, 210 * axis, -0.1 * axis, **options).runs[0].entry_angle < 1e-3
    for side in (1, -1):
        words = step(plant_of(keys, 50 * side * axis, **options))
        assert bool(words[frame.VALID] & frame.DOCKING_VALID) == (side > 0)


def test_the_drift_check_flies_the_centre_of_mass():
    body = plant_of({"chaser.spin": written([0, 90, 0], "deg/s")}, (-50, -900, 0))
    point = plant_of({"errors.enabled": False, "environment.drag": False}, (-50, -900, 0), vehicle={})
    assert body.drift_clearance(0) == point.drift_clearance(0) < 900
