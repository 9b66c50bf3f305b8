"""The keys of a vehicle with attitude, and the body that they describe."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from ground.errors import InputError
from ground.scenario import parse_scenario
from ground.scenario.happenings import Fault
from ground.scenario.rigid import rigid_body, true_body
from ground.scenario.settings import Docking

POINT = '[target]\na = "6778 km"\n[chaser]\na = "6700 km"\n'
# A uniform cylinder of 1200 kg, 1 m in radius and 4 m long.
TEXT = POINT + '[vehicle]\nmass = "1200 kg"\ninertia = ["600 kg*m^2", "1900 kg*m^2", "1900 kg*m^2"]\n'
JET = {"position": ["1 m", "0 m", "0 m"], "direction": [0, 3, 4], "thrust": "10 N", "string": "c"}


def body_of(**overrides):
    return rigid_body(parse_scenario(TEXT, overrides={key.replace("__", "."): overrides[key] for key in overrides}))


def test_the_default_hull_is_the_uniform_cylinder_and_never_buries_the_port():
    assert rigid_body(parse_scenario(POINT)) is None
    body = body_of()
    assert (body.radius, body.nose, body.tail, *body.port) == pytest.approx((1, 2, -2, 2.15, 0, 0))
    short = body_of(vehicle__port=["1.5 m", "0.1 m", "0 m"])
    assert (short.nose, short.length, *short.engine) == pytest.approx((1.35, 4, -2.65, 0, 0))


@pytest.mark.parametrize(("thrust", "arms"), [(20, [1, 2, 1]), (600, None)])
def test_each_default_string_gives_pure_forces_and_fine_pure_couples(thrust, arms):
    body = body_of(vehicle__thrust=f"{thrust} N")
    forces = body.jet_directions * body.jet_thrusts[:, None]
    effects = np.c_[forces, np.cross(body.jet_positions, forces)]
    assert np.array_equal(effects[body.jet_strings == 1], effects[body.jet_strings == 2])
    pairs = (effects[:12, None] + effects[None, :12])[np.triu_indices(12, 1)]
    pure = pairs[np.count_nonzero(pairs, axis=1) == 1]
    assert np.array_equal(pure.max(axis=0), -pure.min(axis=0))
    assert pure.max(axis=0)[:3] == pytest.approx(thrust)
    couples = pure.max(axis=0)[3:]
    if arms:
        assert couples / thrust == pytest.approx(arms)
    else:
        assert np.degrees(couples * 0.02 / [600, 1900, 1900]) == pytest.approx(0.05)


@pytest.mark.parametrize("axis", ["+x", "-x", "+y", "-y", "+Z", "-z", (1, -2, 2), (0, 1e-3, 1)])
def test_the_port_frame_is_a_rotation_whose_minus_y_is_the_axis(axis):
    docking = Docking(axis=axis)
    axes = docking.port_frame
    assert axes @ axes.T == pytest.approx(np.eye(3))
    assert np.linalg.det(axes) == pytest.approx(1)
    assert -axes[1] == pytest.approx(docking.axis)
    assert axes[2, 0] == 1 if axis in ("+Z", "-z") else axes[0, 2] == 0 < axes[2, 2]
    assert not isinstance(axis, str) or set(np.abs(axes).flat) == {0, 1}
    assert np.array_equal(axes, np.eye(3)) == (axis == "-y")


def test_the_start_is_yaw_pitch_and_roll_from_the_docking_attitude():
    body = body_of(docking__axis="-x", chaser__attitude=["10 deg", "-70 deg", "130 deg"])
    assert body.docked.T.tolist() == [[1, 0, 0], [0, 0, -1], [0, 1, 0]]
    assert body.docked.T @ body.start == pytest.approx(Rotation.from_euler("ZYX", [130, -70, 10], True).as_matrix())


def test_a_fault_names_a_jet_by_number_or_by_the_way_it_pushes_when_docked():
    body = body_of()
    named = [("+y", "A"), ("-y", "B"), ("+x", "A"), ("+z", "A")]
    struck = [body.struck_jet(Fault(kind="thruster-off", thruster=way, string=on)) for way, on in named]
    assert struck == [0, 14, 10, 6]
    assert body.struck_jet(Fault(kind="thruster-off", thruster=7)) == 6
    own = body_of(jet=[JET])
    assert (own.jet_directions.tolist(), own.jet_strings.tolist()) == ([[0, 0.6, 0.8]], [4])


def test_the_truth_scales_jets_and_inertia_and_moves_only_what_it_names():
    truth = {"vehicle": {"mass": "1800 kg", "thrust": "150 N"}, "radar": {"position": ["0 m", "1 m", "0 m"]}}
    scenario = parse_scenario(TEXT, overrides={"truth": truth})
    design, true = rigid_body(scenario), true_body(scenario)
    assert (true.inertia, true.jet_thrusts) == (pytest.approx(1.5 * design.inertia), pytest.approx(75))
    assert np.array_equal(true.jet_positions, design.jet_positions) and np.array_equal(true.port, design.port)
    assert (true.mounts["radar"].tolist(), design.mounts["radar"].tolist()) == ([0, 1, 0], [2, 0, -1])


@pytest.mark.parametrize("noise", ["0.2 deg/√h", "0.2 °/sqrt(hr)", "0.2 deg/rt-hr", "0.2 deg/h^(1/2)", "12″/√s"])
def test_a_random_walk_reads_as_data_sheets_write_it(noise):
    assert parse_scenario(TEXT, overrides={"gyro.noise": noise}).gyro.noise == pytest.approx(math.radians(0.2) / 60)


def moments(*values):
    return [moments(*value) if isinstance(value, tuple) else f"{value} kg*m^2" for value in values]


def fault(**keys):
    return {"fault": [{"kind": "sensor-frozen" if keys.keys() & {"sensor", "channel"} else "thruster-off", **keys}]}


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"vehicle.inertia": moments(100, 200, 400)}, "no body has one greater than the other two"),
        ({"vehicle.inertia": moments(0, 200, 200)}, "must be above zero"),
        ({"vehicle.inertia": moments((9, 1, 0), (0, 9, 0), (0, 0, 9))}, "symmetric"),
        ({"vehicle.inertia": moments(9, 9)}, "write three moments"),
        ({"vehicle.inertia": [9, 9, 9]}, "vehicle.inertia: found 9, which has no unit"),
        ({"vehicle.inertia": moments(1e9, 1e9, 1e9)}, "check both, or give radius and length"),
        ({"vehicle.port": ["0.1 m", "0 m", "0 m"]}, "vehicle.port: found x = 0.1 m, which is inside the hull"),
        ({"vehicle.port": ["-2 m", "0 m", "0 m"]}, "not ahead of the centre of mass"),
        ({"docking_sensor.position": ["3 m", "0 m", "0 m"]}, "docking_sensor.position: it is ahead of the port"),
        ({"radar.position": ["3 km", "0 m", "0 m"]}, "radar.position: it must be within 200 m"),
        ({"chaser.spin": ["9 rad/s", "0 rad/s", "0 rad/s"]}, "at most one turn a second"),
        ({"docking.axis": "up"}, 'docking.axis: found "up"; write "+x"'),
        ({"docking.axis": [0, 0, 0]}, "not all zero"),
        ({"jet": [JET] * 33}, "jet: found 33 entries; the most allowed is 32"),
        ({"jet": [JET | {"string": "E"}]}, 'jet[1].string: found "E"'),
        ({"star_tracker.outage": "1 h"}, "shorter than outage_interval"),
        ({"gyro.noise": "0.1 deg/h"}, 'not an angle random walk; give the value in a unit such as "deg/h^0.5"'),
        (fault(thruster=25), "fault[1].thruster: found jet 25, but the vehicle's jets are numbered 1 to 24"),
        (fault(thruster=0), "a jet's number, counted from 1"),
        (fault(thruster=3, string="B"), "jet 3 is not on string B"),
        (fault(thruster="+x", string="D"), "no jet of string D pushes +x"),
        (fault(sensor="gyro", channel="roll"), "its channels are x, y, z"),
    ],
)
def test_what_cannot_be_is_refused_by_name(overrides, message):
    with pytest.raises(InputError) as caught:
        parse_scenario(TEXT, overrides=overrides)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("overrides", "key"),
    [
        ({"vehicle.port": ["2 m", "0 m", "0 m"]}, "vehicle.port"),
        ({"chaser.attitude": ["2 deg", "0 deg", "0 deg"]}, "chaser.attitude"),
        ({"truth.gyro.bias": "1 deg/h"}, "truth.gyro.bias"),
        ({"truth.vehicle.inertia": moments(9, 9, 9)}, "truth.vehicle.inertia"),
        ({"jet": [JET]}, "[[jet]]"),
        (fault(thruster=7), "fault[1].thruster = 7"),
        (fault(sensor="star-tracker"), "fault[1].sensor = star-tracker"),
        (fault(channel="yaw"), "fault[1].channel = yaw"),
    ],
)
def test_a_point_mass_refuses_the_keys_of_attitude(overrides, key):
    with pytest.raises(InputError) as caught:
        parse_scenario(POINT, overrides=overrides)
    assert f"{key} needs a vehicle with attitude; give vehicle.inertia" in str(caught.value)
