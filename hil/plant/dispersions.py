"""What differs from one run to the next: every constant error, drawn from the run's seed."""

import math
from typing import Any

import numpy as np

from flight.frame import EVERY_STRING, MOST_JETS
from ground.arrays import Array
from ground.orbits.frames import from_local
from ground.scenario import Scenario
from ground.scenario.rigid import RigidBody, true_body
from ground.scenario.sensors import SENSOR_CHANNELS, fitted_sensors
from ground.scenario.settings import true_settings
from ground.tables import Mission
from ground.vectors import cross, unit
from hil.plant._native import lib
from hil.plant.slosh import Mode, slosh_mode

# The standard normal variates of a run, by what they disperse. Their order within a stream fixes what a seed means.
_SENSOR_SHAPES: dict[str, dict[str, tuple[int, ...]]] = {
    name: {
        f"{name} {kind} bias": (size,) for kind, size in [("range", 1), ("angle", 2), ("rate", channels - 3)] if size
    }
    for name, channels in SENSOR_CHANNELS.items()
}
_VEHICLE_SHAPES: dict[str, tuple[int, ...]] = {
    "initial position": (3,),
    "initial velocity": (3,),
    "thrust": (13,),
    "thruster pointing": (13, 3),
    "mass": (1,),
    "drag": (2,),
    "accelerometer bias": (3,),
    "accelerometer scale": (3,),
    "accelerometer alignment": (3,),
    "gauge": (1,),
    "target position": (3,),
    "target velocity": (3,),
}
_BODY_SHAPES: dict[str, tuple[int, ...]] = {
    "thrust": (1 + MOST_JETS,),  # the main engine's first
    "thruster pointing": (1 + MOST_JETS, 3),
    **dict.fromkeys(("centre of mass", "inertia", "principal axes", "initial attitude", "initial spin"), (3,)),
    **dict.fromkeys(("gyro bias", "gyro scale", "gyro alignment", "star tracker bias"), (3,)),
    **dict.fromkeys(("docking attitude bias", "backup attitude bias"), (3,)),
}
SHAPES = _VEHICLE_SHAPES | {name: shape for shapes in _SENSOR_SHAPES.values() for name, shape in shapes.items()}


def stream(seed: int, purpose: str) -> np.random.Generator:
    """Return the seed's own random stream for one purpose, so that no use disturbs another."""
    return np.random.default_rng([seed, *purpose.encode()])


def draw(seed: int, jets: int = 0) -> dict[str, Array]:
    """Return the variates of the run with this seed. A vehicle with attitude, which has `jets`, has more."""
    drawn: dict[str, Array] = {}
    body = {"body dispersions": _BODY_SHAPES} if jets else {}
    for purpose, shapes in {"dispersions": _VEHICLE_SHAPES, **_SENSOR_SHAPES, **body}.items():
        random = stream(seed, purpose)
        drawn |= {name: random.standard_normal(shape) for name, shape in shapes.items()}
    for name in ("thrust", "thruster pointing") if jets else ():
        drawn[name] = np.roll(drawn[name][: 1 + jets], -1, axis=0)  # the plant has the main engine last
    return drawn


def _noise(seed: int, source: str) -> dict[str, list[int]]:
    """Return the C struct `Stream` of one source of noise."""
    return {"state": stream(seed, f"{source} noise").integers(1, 2**64, 4, dtype=np.uint64).tolist()}


def disperse(run: Any, mission: Mission, seed: int) -> None:
    """Fill in the drawn part of the C struct `run`."""
    scenario = true_settings(mission.scenario)
    vehicle, errors, air = scenario.vehicle, scenario.errors, scenario.environment
    body = true_body(mission.scenario)
    jets = 0 if body is None else len(body.jet_thrusts)
    drawn = {name: values * errors.enabled for name, values in draw(seed, jets).items()}
    run.sensor_noise[lib.THE_ACCELEROMETER], run.link_noise = _noise(seed, "accelerometer"), _noise(seed, "link")

    position, velocity = errors.initial_sigmas(math.dist(*mission.start.pair[:, :3]))
    error = np.r_[position * drawn["initial position"], velocity * drawn["initial velocity"]]
    moved = np.r_[errors.target_position * drawn["target position"], errors.target_velocity * drawn["target velocity"]]
    target = mission.start.pair[0] + moved * mission.has_target
    run.target = target.tolist()
    run.chaser = from_local(target, mission.start.local(scenario.body) + error, scenario.body).tolist()

    nominal = np.r_[np.full(12, vehicle.thrust) if body is None else body.jet_thrusts, vehicle.main_thrust]
    run.thrust = (nominal * np.maximum(1 + errors.thrust * drawn["thrust"], 0)).tolist()
    dry = vehicle.mass - vehicle.usable_propellant
    run.mass = vehicle.mass + max(vehicle.mass * errors.mass * drawn["mass"][0], -dry / 2)
    run.gauge_scale = 1 + errors.gauge * drawn["gauge"][0]
    drag = np.maximum(1 + errors.drag * drawn["drag"], 0)
    run.target_drag = drag[0] * air.target_drag_area / air.target_mass * mission.has_target
    run.chaser_drag_area = drag[1] * vehicle.drag_area

    run.accelerometer = _meter(scenario, "accelerometer", drawn)
    for number, sensor in enumerate(fitted_sensors(scenario)):
        variates = np.concatenate([drawn.get(f"{sensor.name} {kind} bias", []) for kind in ("range", "angle", "rate")])
        pose = sensor.attitude_bias * drawn.get(f"{sensor.name} attitude bias", np.zeros(0))
        run.sensor_bias[number] = [*(sensor.biases * variates), *pose]
        run.sensor_noise[number] = _noise(seed, sensor.name)
    if body is None:
        run.misalignment = (errors.pointing * drawn["thruster pointing"]).tolist()
    else:
        run.sensor_noise[lib.THE_GYRO] = _noise(seed, "gyro")
        run.sensor_noise[lib.THE_TRACKER] = _noise(seed, "star tracker")
        run.body.outage_phase, *run.body.target_phase = stream(seed, "phases").random(4).tolist()
        _disperse_body(run, scenario, body, drawn)


def _meter(scenario: Scenario, name: str, drawn: dict[str, Array]) -> dict[str, list[float]]:
    """Return the C struct `Meter` of the accelerometer or the gyro."""
    keys = {"bias": "bias", "scale": "scale", "misalignment": "alignment"}
    table = getattr(scenario, name)
    return {field: (getattr(table, key) * drawn[f"{name} {key}"]).tolist() for field, key in keys.items()}


def _slosh(mode: Mode, mass: float, inertia: Array) -> dict[str, Any]:
    """Return the C struct `Slosh`. Like the inertia, the sloshing mass falls in proportion to the vehicle's."""
    place = np.array([-mode.aft, 0, 0])
    lever = cross(place, np.eye(3)).T
    yielding = mode.mass * np.linalg.inv(inertia)
    coupling = np.linalg.inv((1 - mode.mass / mass) * np.eye(3) + lever @ yielding @ lever)
    arrays = {"place": place.tolist(), "coupling": coupling.tolist(), "yielding": yielding.tolist()}
    return {"share": mode.mass / mass, "frequency": mode.frequency, "damping": mode.damping, **arrays}


def _disperse_body(run: Any, scenario: Scenario, body: RigidBody, drawn: dict[str, Array]) -> None:
    errors, state = scenario.errors, run.body
    stretch = np.diag(np.exp(errors.inertia / 2 * drawn["inertia"]))
    stretch += cross(errors.inertia / 2 * drawn["principal axes"], np.eye(3))
    inertia = stretch @ body.inertia @ stretch.T
    state.inertia, state.inverse_inertia, state.full_mass = inertia.tolist(), np.linalg.inv(inertia).tolist(), run.mass
    if scenario.slosh and scenario.slosh.share:
        state.slosh = _slosh(slosh_mode(scenario.slosh, scenario.vehicle, run.mass, inertia), run.mass, inertia)
    state.start_error = (errors.attitude * drawn["initial attitude"]).tolist()
    state.pose.spin = (body.spin + errors.spin * drawn["initial spin"]).tolist()

    centre = errors.centre_sigma(body.length) * drawn["centre of mass"]
    state.port, state.nose = (body.port - centre).tolist(), ([body.nose, 0, 0] - centre).tolist()
    state.reach = max(math.hypot(*body.port), math.hypot(body.tail, body.radius)) + math.hypot(*centre)
    for number, sensor in enumerate(fitted_sensors(scenario)):
        state.mounts[number] = (body.mounts[sensor.key] - centre).tolist()
    state.mounts[lib.THE_ACCELEROMETER] = (body.mounts["accelerometer"] - centre).tolist()
    state.gyro = _meter(scenario, "gyro", drawn)
    run.sensor_bias[lib.THE_TRACKER] = (scenario.star_tracker.bias * drawn["star tracker bias"]).tolist()

    directions = np.vstack([body.jet_directions, [1, 0, 0]])
    directions = unit(directions + cross(errors.pointing * drawn["thruster pointing"], directions))
    forces = np.array(list(run.thrust))[: len(directions), None] * directions
    torques = cross(np.vstack([body.jet_positions, body.engine]) - centre, forces)
    state.jets = list(zip([*body.jet_strings.tolist(), EVERY_STRING], forces.tolist(), torques.tolist(), strict=True))
