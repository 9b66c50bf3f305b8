"""A scenario as the C plant takes it: the world all runs share, and each run's faults and orders."""

import math
from collections.abc import Sequence
from typing import Any, get_args

from flight import frame
from ground.orbits.atmosphere import density_profile
from ground.scenario.happenings import CHANNELS, Fault, FaultKind, Thruster, Timed
from ground.scenario.sensors import Sensor, fitted_sensors
from ground.scenario.settings import true_settings
from ground.tables import Mission
from hil.plant._native import ffi, lib

_RESET_TIME = 2.0  # s a computer takes to come back
_EVERY_CHANNEL = 0b1111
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
    sensors = fitted_sensors(scenario)
    longest_stop = max((hold.duration or 0 for hold in scenario.hold), default=0)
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
        "sensors": [_sensor(sensor, noisy) for sensor in sensors],
        "accelerometer_noise": scenario.accelerometer.noise * noisy,
        **docking.model_dump(include={name for name, _ in ffi.typeof("World").fields}),
        "target_radius": docking.target_radius * mission.has_target,
        "keep_out": scenario.safety.keep_out,
        "hold_time": scenario.mission.hold_time + longest_stop,
    }
    return ffi.new("World *", fields)


def _sensor(sensor: Sensor, noisy: bool) -> dict[str, float]:
    names = [name for name, _ in ffi.typeof("Sensor").fields]
    return {name: getattr(sensor, name) for name in names if noisy or not name.endswith(_ERRORS)}


def arm(run: Any, mission: Mission, faults: Sequence[Fault]) -> None:
    """Give the C struct `run` its faults, its orders and the time it is allowed."""
    orders = mission.scenario.order
    run.timeout = timeout(mission, faults)
    sensors = [sensor.name for sensor in fitted_sensors(mission.scenario)]
    triggers = [_fault(fault, sensors) for fault in faults]
    triggers += [_trigger(order, happening=lib.UPLINKED_ORDER, which=_ORDERS[order.kind]) for order in orders]
    run.trigger_count = len(triggers)
    run.triggers = triggers


def _fault(fault: Fault, sensors: list[str]) -> dict[str, float]:
    thruster = get_args(Thruster).index(fault.thruster) + 6 * (fault.string == "B")
    which, channels = 1 << (lib.MAIN_ENGINE if fault.thruster == "main" else thruster), _EVERY_CHANNEL
    if fault.kind.startswith("sensor"):
        name = fault.sensor or "docking"
        which = 1 << (lib.THE_ACCELEROMETER if name == "accelerometer" else sensors.index(name))
        if fault.sensor is None and fault.kind in ("sensor-dropout", "sensor-outliers"):
            which = (1 << len(sensors)) - 1
        if fault.channel is not None:
            channels = 1 << CHANNELS[name].index(fault.channel)
        elif fault.size is not None and name != "accelerometer":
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
