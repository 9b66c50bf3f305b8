"""The chaser as a rigid body: its hull, jets and mounts, with every default worked out.

Body axes have their origin at the centre of mass, and the port faces +x. At the docking attitude x is the port frame's
+y, y its -z, and z its -x.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from ground.arrays import Array
from ground.errors import InputError
from ground.scenario.attitude import String
from ground.scenario.happenings import CHANNELS, POSE, Fault, Thruster
from ground.scenario.settings import Settings, Vehicle, true_settings

BODY_TO_PORT = np.array([[0.0, 0, -1], [1, 0, 0], [0, -1, 0]])
"""Turns a body vector into the port frame, at the docking attitude."""

_NOSE = 0.15  # radii from the hull to the port: the rim then clears the target up to a tilt of 8.5°
_FINEST_RATE = math.radians(0.05)  # a quarter of the standard's limit at contact
_DOCKING_SENSORS = ("docking_sensor", "backup_docking_sensor")
_FARTHEST = 200.0  # m from the centre of mass
_FASTEST_SPIN = 2 * math.pi  # rad/s

# The keys that mean nothing to a point mass; None stands for a whole table.
ATTITUDE_KEYS: dict[str, tuple[str, ...] | None] = {
    "vehicle": ("inertia", "port", "radius", "length"),
    "radar": ("position",),
    **dict.fromkeys(_DOCKING_SENSORS, ("position", "attitude_noise", "attitude_bias")),
    "accelerometer": ("position",),
    "gyro": None,
    "star_tracker": None,
    "errors": ("centre_of_mass", "inertia", "attitude", "spin"),
    "docking": (
        *("max_pitch_yaw_angle", "max_roll_angle", "max_pitch_yaw_rate", "max_roll_rate"),
        *("target_deadband", "target_rate"),
    ),
}


@dataclass(frozen=True, eq=False)
class RigidBody:
    """A vehicle with attitude, in SI units and body axes.

    The hull is a cylinder of `radius` about the x axis, from `tail` to `nose`. `jet_strings` holds each jet's bit:
    1, 2, 4 or 8. `mounts` gives each sensor's position by its table's name, and `markers` the point of the target that
    each ranging sensor measures to, in the port frame. The main engine is at `engine` and pushes along +x.
    `docked` and `start` turn a body vector into the local frame, at the docking attitude and at the start;
    `spin` is the rate against the local frame at the start.
    """

    inertia: Array
    port: Array
    radius: float
    nose: float
    tail: float
    jet_positions: Array
    jet_directions: Array
    jet_thrusts: Array
    jet_strings: NDArray[np.int64]
    mounts: dict[str, Array]
    markers: dict[str, Array]
    engine: Array
    docked: Array
    start: Array
    spin: Array

    @property
    def length(self) -> float:
        """Of the hull."""
        return self.nose - self.tail

    def struck_jet(self, fault: Fault) -> int:
        """Return the index of the jet that a thruster fault names, by its number or by the way it pushes."""
        count, bit = len(self.jet_thrusts), _bit(fault.string)
        if isinstance(fault.thruster, int):
            if fault.thruster > count:
                raise InputError(f"found jet {fault.thruster}, but the vehicle's jets are numbered 1 to {count}.")
            if "string" in fault.model_fields_set and self.jet_strings[fault.thruster - 1] != bit:
                raise InputError(f"jet {fault.thruster} is not on string {fault.string}; leave the string out.")
            return fault.thruster - 1
        axis, backward = divmod(get_args(Thruster).index(fault.thruster), 2)
        along = self.jet_directions @ BODY_TO_PORT[axis] * (-1 if backward else 1) * (self.jet_strings == bit)
        if along.max() < 1e-6:
            raise InputError(f"no jet of string {fault.string} pushes {fault.thruster}; give a jet's number.")
        return int(along.round(9).argmax())


def rigid_body(settings: Settings) -> RigidBody | None:
    """Return the vehicle that the table is built for, or None for a point mass."""
    vehicle = settings.vehicle
    if vehicle.inertia is None:
        return None
    inertia = np.array(vehicle.inertia)
    port, radius, nose, tail = _hull(vehicle)
    if settings.jet:
        jets = [(jet.position, jet.direction, jet.thrust, _bit(jet.string)) for jet in settings.jet]
        positions, directions, thrusts, strings = map(np.array, zip(*jets, strict=True))
    else:
        positions, directions = _default_layout(vehicle, np.array([radius, min(nose, -tail), radius]))
        thrusts, strings = np.full(24, vehicle.thrust / 2), np.repeat([1, 2], 12)
    usual = {
        "radar": np.array([nose, 0, -radius]),
        **dict.fromkeys(_DOCKING_SENSORS, port),
        "accelerometer": np.array([tail - nose, radius, -radius]) / 10,
    }
    mounts = _mounts(settings, usual)
    markers = {
        key: BODY_TO_PORT @ (mount - port) * [1, 0, 1] if key in _DOCKING_SENSORS else np.zeros(3)
        for key, mount in mounts.items()
        if key != "accelerometer"
    }
    docked = settings.docking.port_frame.T @ BODY_TO_PORT
    # Only a whole scenario has a [chaser] table.
    start = docked @ _turned(*getattr(settings, "attitude", (0, 0, 0)))
    spin = np.array(getattr(settings, "spin", (0, 0, 0)), float)
    engine = np.array([tail, 0, 0])
    jet_arrays = positions, directions, thrusts, strings
    return RigidBody(inertia, port, radius, nose, tail, *jet_arrays, mounts, markers, engine, docked, start, spin)


def true_body(settings: Settings) -> RigidBody | None:
    """Return the vehicle with the keys under [truth] in place. What they leave out stays as designed.

    A true `thrust` scales every jet, and a true `mass` the inertia.
    """
    body, true = rigid_body(settings), true_settings(settings)
    if body is None:
        return None
    design, vehicle = settings.vehicle, true.vehicle
    heavier = vehicle.mass / design.mass if vehicle.inertia == design.inertia else 1
    shape = {"port": vehicle.port or body.port.tolist(), "radius": vehicle.radius or body.radius}
    port, radius, nose, tail = _hull(vehicle.model_copy(update=shape | {"length": vehicle.length or body.length}))
    return replace(
        body,
        inertia=np.array(vehicle.inertia) * heavier,
        port=port,
        radius=radius,
        nose=nose,
        tail=tail,
        jet_thrusts=body.jet_thrusts * (vehicle.thrust / design.thrust),
        mounts=_mounts(true, body.mounts),
    )


def check_attitude(settings: Settings) -> None:
    """Refuse a body that cannot be, and any key that needs one where there is none."""
    body = true_body(settings)
    if body is None:
        for key in _attitude_keys(settings):
            raise InputError(f"{key} needs a vehicle with attitude; give vehicle.inertia, or leave it out.")
        return
    places = {"vehicle.port": body.port, **{f"{key}.position": mount for key, mount in body.mounts.items()}}
    places |= {f"jet[{number}].position": np.array(jet.position) for number, jet in enumerate(settings.jet, 1)}
    for key, place in places.items():
        if np.abs(place).max() > _FARTHEST:
            raise InputError(f"{key}: it must be within {_FARTHEST:g} m of the centre of mass.")
    for key in _DOCKING_SENSORS:
        if getattr(getattr(settings, key), "position", None) and body.mounts[key][0] > body.port[0]:
            raise InputError(f"{key}.position: it is ahead of the port, at x = {body.port[0]:.4g} m; move it back.")
    if math.hypot(*body.spin) > _FASTEST_SPIN:
        raise InputError("chaser.spin: it must be at most one turn a second.")
    for number, fault in enumerate(settings.fault, 1):
        if fault.kind.startswith("thruster") and fault.thruster != "main":
            try:
                body.struck_jet(fault)
            except InputError as error:
                raise InputError(f"fault[{number}].thruster: {error}") from None


def _attitude_keys(settings: Settings) -> Iterator[str]:
    """Yield the keys, other than at their defaults, that only a vehicle with attitude can have."""
    for prefix, holder in (("", settings), ("truth.", settings.truth)):
        for name, keys in ATTITUDE_KEYS.items():
            if (table := getattr(holder, name, None)) is not None:
                fields = type(table).model_fields
                yield from (
                    f"{prefix}{name}.{key}" for key in keys or fields if getattr(table, key) != fields[key].default
                )
    yield from (f"chaser.{key}" for key in ("attitude", "spin") if any(getattr(settings, key, ())))
    if settings.jet:
        yield "[[jet]]"
    if settings.slosh and settings.slosh.share:
        yield "[slosh]"
    for number, fault in enumerate(settings.fault, 1):
        needs = {
            "sensor": fault.sensor not in (None, *CHANNELS),
            "channel": fault.channel in POSE,
            "thruster": isinstance(fault.thruster, int),
            "string": fault.string not in "AB",
        }
        yield from (f"fault[{number}].{key} = {getattr(fault, key)}" for key in needs if needs[key])


def _bit(string: str) -> int:
    return 1 << get_args(String).index(string)


def _hull(vehicle: Vehicle) -> tuple[Array, float, float, float]:
    """Return the port, and the hull's radius, nose and tail. It is centred unless that would bury the port."""
    axial, *across = np.diag(np.array(vehicle.inertia)) / vehicle.mass
    radius = vehicle.radius or math.sqrt(2 * axial)
    length = vehicle.length or max(math.sqrt(max(6 * (sum(across) - axial), 0)), radius / 5)
    if radius > 50 or length > 200:
        raise InputError(
            f"vehicle.inertia: with a mass of {vehicle.mass:g} kg it makes a hull {2 * radius:.3g} m wide and "
            f"{length:.3g} m long; check both, or give radius and length."
        )
    port = np.array(vehicle.port or (length / 2 + _NOSE * radius, 0, 0))
    nose = min(length / 2, float(port[0]) - _NOSE * radius)
    if nose <= 0:
        where = "inside the hull" if port[0] > 0 else "not ahead of the centre of mass"
        raise InputError(
            f"vehicle.port: found x = {port[0]:.4g} m, which is {where}. The port faces +x, and with a radius of "
            f"{radius:.4g} m its x must be above {_NOSE * radius:.4g} m."
        )
    return port, radius, nose, nose - length


def _mounts(settings: Settings, usual: dict[str, Array]) -> dict[str, Array]:
    tables = {key: table for key in usual if (table := getattr(settings, key)) is not None}
    return {key: np.array(table.position or usual[key]) for key, table in tables.items()}


def _default_layout(vehicle: Vehicle, reach: Array) -> tuple[Array, Array]:
    """Return the positions and directions of two like strings. Each has a pair for +x, -x, +y, -y, +z and -z in turn.

    The pairs along x turn it about z, those along y about x, and those along z about y; `reach` is the hull's arm for
    a couple about each axis.
    """
    kick = vehicle.thrust * vehicle.minimum_pulse * np.linalg.norm(np.linalg.inv(np.array(vehicle.inertia)), axis=0)
    arms, axes = np.minimum(reach, _FINEST_RATE / kick), np.eye(3)
    jets = [
        (side * arms[(axis + 2) % 3] * axes[(axis + 1) % 3], sign * axes[axis])
        for axis in range(3)
        for sign in (1, -1)
        for side in (1, -1)
    ]
    positions, directions = np.array(2 * jets).transpose(1, 0, 2) + 0.0
    return positions, directions


def _turned(roll: float, pitch: float, yaw: float) -> Array:
    """Return the matrix of a turn through yaw about z, then pitch about the new y, then roll about the new x."""
    matrix = np.eye(3)
    for axis, angle in ((2, yaw), (1, pitch), (0, roll)):
        turn, (a, b) = np.eye(3), ((axis + 1) % 3, (axis + 2) % 3)
        turn[[a, b, b, a], [a, b, a, b]] = math.cos(angle), math.cos(angle), math.sin(angle), -math.sin(angle)
        matrix = matrix @ turn
    return matrix
