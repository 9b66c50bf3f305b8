"""A scenario as the C plant takes it: the world all runs share, and each run's faults and orders."""

import math
from collections.abc import Sequence
from typing import Any, get_args

from flight import frame
from ground.orbits.atmosphere import density_profile
from ground.scenario import Scenario
from ground.scenario.happenings import BODY_CHANNELS, Fault, FaultKind, Thruster, Timed
from ground.scenario.rigid import BODY_TO_PORT, RigidBody, rigid_body, true_body
from ground.scenario.sensors import Sensor, fitted_sensors
from ground.scenario.settings import true_settings
from ground.tables import Mission
from hil.plant._native import ffi, lib

_RESET_TIME = 2.0  # s a computer takes to come back
_EVERY_CHANNEL = (1 << lib.MOST_CHANNELS) - 1
_INERTIAL = {"accelerometer": lib.THE_ACCELEROMETER, "gyro": lib.THE_GYRO, "star-tracker": lib.THE_TRACKER}
_POSES = {"docking": frame.DOCKING_POSE, "backup": frame.BACKUP_POSE}
_ERRORS = ("_noise", "_fraction", "_step")
_ORDERS = {"hold": frame.ORDER_HOLD, "resume": frame.ORDER_RESUME, "abort": frame.ORDER_ABORT}


def timeout(mission: Mission, faults: Sequence[Fault]) -> float:
    """Return the time (s) at which the bench gives up: room for the mission, its orders, and starting over."""
    scenario = mission.scenario
    if scenario.mission.timeout is not None:
        return scenario.mission.timeout
    last_order = max((order.at or 0 for order in scenario.order), default=0)
    outages = sum(min(fault.duration or 0, 3600) for fault in faults)
    terminal = mission.expected_time - mission.arrival_time
    return max(mission.expected_time, last_order) + outages + 2 * terminal + scenario.mission.hold_time + 1800


def build_world(mission: Mission) -> Any:
    """Return the C struct that every run of `mission` shares."""
    scenario = true_settings(mission.scenario)
    body, vehicle, docking, noisy = scenario.body, scenario.vehicle, scenario.docking, scenario.errors.enabled
    altitudes, log_densities = density_profile(body)
    sensors, rigid = fitted_sensors(scenario), true_body(mission.scenario)
    longest_stop = max([0, *(hold.duration or 0 for hold in scenario.hold), *(leg.hold for leg in mission.route)])
    fields = {
        "mu": body.mu,
        "j2": body.j2,
        "radius": body.radius,
        "rotation_rate": body.rotation_rate,
        "layers": len(altitudes) * scenario.environment.drag,
        "altitudes": altitudes.tolist(),
        "log_densities": log_densities.tolist(),
        "step": 1 / scenario.guidance.rate,
        "mass": mission.scenario.vehicle.mass,  # what the gauge takes it to be
        "propellant": vehicle.usable_propellant,
        "exhaust_speed": vehicle.exhaust_speed,
        "minimum_pulse": vehicle.minimum_pulse,
        "valve_lag": vehicle.valve_lag,
        "sensor_count": len(sensors),
        "sensors": [_sensor(sensor, rigid, noisy) for sensor in sensors],
        "accelerometer_noise": scenario.accelerometer.noise * noisy,
        **docking.model_dump(include={name for name, _ in ffi.typeof("World").fields}),
        "target_radius": docking.target_radius * mission.has_target,
        "keep_out": scenario.safety.keep_out,
        "hold_time": scenario.mission.hold_time + longest_stop,
        "port_frame": docking.port_frame.tolist(),
    }
    return ffi.new("World *", fields if rigid is None else fields | _attitude(scenario, rigid))


def _attitude(scenario: Scenario, body: RigidBody) -> dict[str, Any]:
    tracker, noisy = scenario.star_tracker, scenario.errors.enabled
    return {
        "rigid": True,
        "jet_count": len(body.jet_thrusts),
        "docked": body.docked.tolist(),
        "start": body.start.tolist(),
        "hull_radius": body.radius,
        "hull_length": body.length,
        "gyro_noise": scenario.gyro.noise * noisy,
        "tracker_noise": tracker.noise * noisy,
        "outage": tracker.outage * noisy,
        "outage_interval": tracker.outage_interval,
        "tracker_max_rate": tracker.max_rate,
        "target_deadband": scenario.docking.target_deadband * noisy,
    }


def _sensor(sensor: Sensor, body: RigidBody | None, noisy: bool) -> dict[str, Any]:
    names = [name for name, _ in ffi.typeof("Sensor").fields if hasattr(sensor, name)]
    fields = {name: getattr(sensor, name) for name in names if noisy or not name.endswith(_ERRORS)}
    if body is not None and sensor.name in _POSES:
        marker = (body.markers[sensor.key] @ BODY_TO_PORT).tolist()
        fields |= {"pose_at": _POSES[sensor.name], "channels": len(BODY_CHANNELS[sensor.name]), "marker": marker}
    return fields


def arm(run: Any, mission: Mission, faults: Sequence[Fault]) -> None:
    """Give the C struct `run` its faults, its orders and the time it is allowed."""
    orders = mission.scenario.order
    run.timeout = timeout(mission, faults)
    triggers = [_fault(fault, mission.scenario) for fault in faults]
    triggers += [_trigger(order, happening=lib.UPLINKED_ORDER, which=_ORDERS[order.kind]) for order in orders]
    run.trigger_count = len(triggers)
    run.triggers = triggers


def _thruster(fault: Fault, scenario: Scenario) -> int:
    """Return the plant's number for the thruster that a fault names."""
    body = rigid_body(scenario)
    if fault.thruster == "main":
        return int(lib.MAIN_ENGINE) if body is None else len(body.jet_thrusts)
    if body is None:
        return get_args(Thruster).index(fault.thruster) + 6 * (fault.string == "B")
    return body.struck_jet(fault)


def _fault(fault: Fault, scenario: Scenario) -> dict[str, float]:
    which, channels = 0, _EVERY_CHANNEL
    if fault.kind.startswith("thruster"):
        which = 1 << _thruster(fault, scenario)
    elif fault.kind.startswith("sensor"):
        name, sensors = fault.sensor or "docking", [sensor.name for sensor in fitted_sensors(scenario)]
        which = 1 << (_INERTIAL[name] if name in _INERTIAL else sensors.index(name))
        if fault.sensor is None and fault.kind in ("sensor-dropout", "sensor-outliers"):
            which = (1 << len(sensors)) - 1
        if fault.channel is not None:
            channels = 1 << BODY_CHANNELS[name].index(fault.channel)
        elif fault.size is not None and name not in _INERTIAL:
            channels = 1 << frame.RANGE
    return _trigger(
        fault,
        happening=get_args(FaultKind).index(fault.kind),  # enum Happening lists them in the same order
        which=which,
        channels=channels,
        duration=fault.duration or (_RESET_TIME if fault.kind == "computer-reset" else math.inf),
        fraction=fault.fraction,
        size=fault.size or 0.0,
    )


def _trigger(timed: Timed, **fields: float) -> dict[str, float]:
    if timed.at_range is None:
        return {"at": timed.at or 0.0, "at_range": -1.0, "began": -1.0, **fields}
    return {"at": math.inf, "at_range": timed.at_range, "began": -1.0, **fields}
