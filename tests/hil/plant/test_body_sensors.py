"""What the sensors of a vehicle with attitude read, from geometry worked out here."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from flight import frame
from flight.fixed import TURN
from tests.hil.plant.bodies import DOCKED, plant_of, step, totals, turn, vector, written

AT_ONCE = {"radar.latency": "0 s", "docking_sensor.latency": "0 s"}
QUIET = {  # errors on, for the target's swing and the outages, but none in what is measured
    "errors.enabled": True,
    **{f"errors.{key}": f"0 {unit}" for key, unit in [("position", "m"), ("attitude", "deg"), ("spin", "deg/s")]},
    **{f"docking_sensor.attitude_{key}": "0 deg" for key in ("noise", "bias")},
}


def reading(words, at):
    return [words[at] * 1e-3, *(words[at + 1 : at + 3] * 2 * math.pi / TURN)]


def sight(body):
    size = np.linalg.norm(body)
    return pytest.approx([size, math.atan2(-body[2], body[0]), math.asin(-body[1] / size)], abs=6e-4)


def pose(words, at=frame.DOCKING_POSE):
    return words[..., at : at + 3] * 1e-6


def tracked(words):
    return turn(words[frame.STAR_TRACKER : frame.STAR_TRACKER + 4] / 2**27)


def test_ranging_sensors_measure_in_body_axes_from_their_mounts_as_it_was():
    radar, camera = np.array([1, -2, 0.5]), np.array([3.0, 0.4, -0.8])
    start = {"chaser.attitude": written([40, 10, -20], "deg"), "chaser.spin": written([1, -2, 1.5], "deg/s")}
    mounts = {"radar.position": written(radar, "m"), "backup_docking_sensor.position": written(camera, "m")}
    late = {"radar.latency": "0.4 s", "backup_docking_sensor.latency": "0.2 s", "docking_sensor.latency": "0 s"}
    plant = plant_of(start | mounts | late, (6, -50, -4), (0.1, 0.5, 0))
    poses = []
    for _ in range(4):
        words, now = step(plant), plant.runs[0].body.pose
        poses.append((vector(now.centre)[:3], turn(now.attitude)))

    def seen(age, mount, marker=(0, 0, 0)):
        centre, attitude = poses[-1 - age]
        return attitude.inv().apply(marker - centre) - mount

    assert reading(words, frame.RADAR) == sight(seen(2, radar))
    closing = (np.linalg.norm(seen(1, radar)) - np.linalg.norm(seen(3, radar))) / 0.4
    assert words[frame.RANGE_RATE] * 1e-6 == pytest.approx(closing, abs=1e-5)
    assert reading(words, frame.DOCKING_SENSOR) == sight(seen(0, [3.5, 0, 0]))
    assert reading(words, frame.BACKUP_SENSOR) == sight(seen(1, camera, [0.8, 0, -0.4]))
    assert pose(words) == pytest.approx((DOCKED.inv() * poses[-1][1]).as_rotvec(), abs=1e-6)
    assert pose(words, frame.BACKUP_POSE) == pytest.approx((DOCKED.inv() * poses[-2][1]).as_rotvec(), abs=1e-6)
    assert (tracked(words).inv() * poses[-1][1]).magnitude() < 1e-7


def test_at_the_docking_attitude_the_numbers_are_a_point_mass_s():
    body = step(plant_of({"radar.position": written([3.5, 0, 0], "m")}, (9, -63.5, 5)))
    point = step(plant_of({"errors.enabled": False}, (9, -60, 5), vehicle={}))
    assert body[frame.RADAR : frame.ORDER] == pytest.approx(point[frame.RADAR : frame.ORDER], abs=1)
    assert body[frame.VALID] == point[frame.VALID] | frame.GYRO_FITTED | frame.TRACKER_VALID


@pytest.mark.parametrize(
    ("axis", "bearing", "yaw", "seen"),
    [
        ("-y", 0, 44, True),
        ("-y", 0, 46, False),
        ("-y", 78, 78, True),
        ("-y", 82, 82, False),  # it looks straight at the port, from too far round
        ("+y", 180, 0, True),
        ("+y", 0, 180, False),
    ],
)
def test_the_docking_sensor_s_field_turns_with_the_body_and_needs_the_port_s_side(axis, bearing, yaw, seen):
    position = 200 * np.array([0, -math.cos(math.radians(bearing)), math.sin(math.radians(bearing))])
    plant = plant_of({"docking.axis": axis, "chaser.attitude": written([0, 0, yaw], "deg")}, position)
    assert bool(step(plant)[frame.VALID] & frame.DOCKING_VALID) == seen


def test_the_gyro_feels_the_orbit_s_turning():
    words = step(plant_of({"vehicle.inertia": written([2e4, 4e4, 3e4], "kg*m^2"), "body.j2": 0}), sleep=499)
    assert totals(words, frame.GYRO) == pytest.approx([0, -100 * math.sqrt(3.986004418e14 / 6778e3**3), 0], abs=2e-5)


def test_the_target_swings_to_its_deadband_at_its_rate_on_each_axis():
    plant = plant_of(AT_ONCE | QUIET | {"docking.target_rate": "0.03 deg/s"}, (0, -30, 0))
    swings = []
    for _ in range(250):
        chaser = Rotation.from_rotvec(pose(step(plant)))
        swings.append((DOCKED.inv() * turn(plant.runs[0].body.pose.attitude) * chaser.inv()).as_rotvec(degrees=True))
    assert np.r_[np.max(swings, 0), -np.min(swings, 0)] == pytest.approx(0.3, abs=0.004)
    assert np.median(np.abs(np.diff(swings, axis=0)), 0) * 5 == pytest.approx(0.03, rel=0.01)
    assert len(set(np.argmax(np.array(swings)[:200], 0))) == 3


def test_the_tracker_has_one_outage_an_interval_and_is_blind_in_a_spin():
    plant = plant_of(QUIET | {"star_tracker": {"outage": "3 s", "outage_interval": "10 s"}}, seeds=range(4))
    valid = []
    for _ in range(100):
        step(plant)
        valid.append(plant.sensors[:, frame.VALID] & frame.TRACKER_VALID > 0)
    assert (np.array(valid[:50]) == valid[50:]).all()
    assert (np.sum(valid, 0) == 70).all()
    assert len({column.tobytes() for column in np.transpose(valid)}) > 2
    for spin, seen in ((2.9, True), (3.1, False)):
        words = step(plant_of({"chaser.spin": written([spin, 0, 0], "deg/s")}))
        assert bool(words[frame.VALID] & frame.TRACKER_VALID) == seen


def test_each_noise_and_bias_has_its_sigma():
    still = {"errors.enabled": True, "docking.target_deadband": "0 deg", "star_tracker.outage": "0 s"}
    plant = plant_of(AT_ONCE | still, (0, -30, 0), seeds=range(200))
    rows = []
    for _ in range(2):
        step(plant)
        true = Rotation.concatenate([turn(run.body.pose.attitude) for run in plant.runs])
        tracker = (true.inv() * Rotation.concatenate([tracked(words) for words in plant.inputs])).as_rotvec()
        rates = np.array([list(run.body.rate) for run in plant.runs])
        gyro = totals(plant.inputs, frame.GYRO) - rates * plant.time(0)
        rows.append(np.array([tracker, pose(plant.inputs) - (DOCKED.inv() * true).as_rotvec(), gyro]))
    noises = np.radians([20 / 3600, 0.1, 0.1 / 60 * math.sqrt(0.1)])
    assert np.std(rows[1] - rows[0], axis=(1, 2)) / math.sqrt(2) == pytest.approx(noises, rel=0.1)
    assert np.sqrt(np.mean(rows[0] * rows[1], axis=(1, 2))[:2]) == pytest.approx([2e-4, math.radians(0.1)], rel=0.15)


def lies(fault):
    """What a fault that begins after 1 s has added a second later: to the gyro, the tracker and the pose."""
    spinning = AT_ONCE | {"chaser.spin": written([0.02, 0.01, -0.03], "rad/s")}
    plants = [plant_of(spinning | {"fault": faults}, (0, -30, 0)) for faults in ([], [fault | {"at": "1 s"}])]
    true, told = ([step(plant) for _ in range(10)][-1] for plant in plants)
    tracker = (tracked(true).inv() * tracked(told)).as_rotvec() if told[frame.VALID] & frame.TRACKER_VALID else None
    gyro = totals(told, frame.GYRO) - totals(true, frame.GYRO)
    return {"gyro": gyro, "star-tracker": tracker, "docking": pose(told) - pose(true)}


@pytest.mark.parametrize(
    ("kind", "sensor", "keys", "added"),
    [
        ("bias", "gyro", {"size": "0.01 rad/s"}, [0.01, 0.01, 0.01]),
        ("drift", "gyro", {"size": "0.05 rad/s^2", "channel": "y"}, [0, 0.02, 0]),
        ("scale", "gyro", {"size": -1, "channel": "x"}, [-0.02, 0, 0]),
        ("frozen", "gyro", {"channel": "z"}, [0, 0, 0.036]),
        ("dropout", "gyro", {}, [-0.02, -0.009, 0.03]),
        ("bias", "star-tracker", {"size": "0.1 rad", "channel": "z"}, [0, 0, 0.1]),
        ("drift", "star-tracker", {"size": "0.01 rad/s"}, [0.01, 0.01, 0.01]),
        ("scale", "star-tracker", {"size": 0.5, "channel": "x"}, [0.02, 0, 0]),
        ("frozen", "star-tracker", {}, [-0.024, -0.012, 0.036]),
        ("frozen", "star-tracker", {"channel": "x"}, [-0.024, 0, 0]),
        ("dropout", "star-tracker", {}, None),
        ("bias", "docking", {"size": "0.1 rad", "channel": "pitch"}, [0, 0.1, 0]),
        ("frozen", "docking", {"channel": "roll"}, [-0.024, 0, 0]),
        ("frozen", "docking", {}, [-0.024, -0.012, 0.036]),
    ],
)
def test_a_fault_strikes_its_own_channels_and_no_other(kind, sensor, keys, added):
    told = lies({"kind": f"sensor-{kind}", "sensor": sensor, **keys})
    assert told.pop(sensor) == (added and pytest.approx(added, abs=1.5e-3))
    assert np.abs(list(told.values())).max() < 1e-12


@pytest.mark.parametrize(("sensor", "channel"), [("gyro", "z"), ("star-tracker", "z"), ("docking", "yaw")])
def test_outliers_strike_the_attitude_channels(sensor, channel):
    told = lies({"kind": "sensor-outliers", "sensor": sensor, "channel": channel, "fraction": 1})[sensor]
    assert list(np.abs(told) > 5e-3) == [False, False, True]
