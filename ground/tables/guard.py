"""The guard's constants: how far to trust each sensor, how hard to leave, and when a mission is past saving."""

import math
from typing import TYPE_CHECKING

import numpy as np

from flight import layout
from flight.fixed import LIMIT
from flight.safety.guard import MEMORY_SECONDS, START_SECONDS
from ground.arrays import Array
from ground.orbits import elements_from_state, period, propagate
from ground.scenario import Scenario
from ground.scenario.sensors import Sensor, by_trust, fitted_sensors
from ground.tables.events import Event
from ground.tables.gains import ready_level
from ground.tables.reference import main_threshold
from ground.tables.route import planned_speeds
from ground.tables.safety import drift_speed
from ground.tables.words import MICROMETRE_PER_SECOND, MILLIMETRE, STATE_UNITS, fraction, gain, saturated

if TYPE_CHECKING:
    from ground.tables.mission import Mission

_LEAVING_SPEED = 1.0  # m/s; three times what a lying radar can leave in the guard's estimate
_SHORTEST_TARGET = 2.0  # m; a range that reads short must not put the chaser beyond it, to escape forward
_BRAKING_SHARE = 0.45  # of a thruster's acceleration: one that gives under half is replaced
_BIAS_SIGMAS = 12  # four sigma of a sensor three times worse than its design
_FROZEN_REPEATS = 12  # with noise of two quantisation steps, chance gives this once in 10^10


def leaving_speed(scenario: Scenario, target: Array, lowest: float) -> float:
    """Return the least speed (m/s) of an escape from near the target.

    It passes the target 1.4 v/ω below, and takes the far side of the orbit 4 v/n down, toward the radius `lowest`.
    """
    orbit, vehicle = elements_from_state(target, scenario.body.mu), scenario.vehicle
    periapsis = orbit.a * (1 - orbit.e)
    fastest = math.sqrt(scenario.body.mu * (1 + orbit.e) / periapsis**3)
    needed = max(1.5 * scenario.safety.keep_out * fastest, 2 * drift_speed(scenario, target))
    coarse = 4 * vehicle.thrust / vehicle.mass / scenario.guidance.rate
    return float(max(needed, min(max(_LEAVING_SPEED, coarse), (periapsis - lowest) * fastest / 12)))


def guard_words(mission: "Mission", target: Array) -> list[int]:
    """Return the guard's record. `target` is the inertial state at the end of the transfer."""
    scenario, terminal = mission.scenario, mission.terminal
    vehicle, docking, rate, keep_out = (
        scenario.vehicle,
        scenario.docking,
        scenario.guidance.rate,
        scenario.safety.keep_out,
    )
    acceleration, sensors = vehicle.thrust / vehicle.mass, fitted_sensors(scenario)
    ranges, speeds = planned_speeds(scenario, terminal, mission.route)
    planned, fastest = float((speeds**2 / ranges).max()), max(scenario.guidance.approach_speed, speeds.max())
    leaving = leaving_speed(scenario, target, mission.lowest_safe_radius) * mission.has_target
    start = mission.start.local(scenario.body)
    if mission.control is not None:  # the flight code counts from where the centre of mass is when docked
        start[:3] += mission.control.body.docked @ mission.control.body.port
    arrival = mission.reference_states(np.array([mission.arrival_time]))
    start_sigma = max(np.multiply(scenario.errors.initial_sigmas(math.hypot(*start[:3])), [1, START_SECONDS]))
    in_range = mission.has_target and np.abs(start / STATE_UNITS).max() < LIMIT
    bias = scenario.accelerometer.bias
    most_bias = min(_BIAS_SIGMAS * 1.5 * bias, max(acceleration / 2, 6 * bias))
    budget = 3 * mission.dv_planned + 30  # a third of the way to a dry tank, for most vehicles
    words = {
        layout.GUARD_KEEP_OUT: saturated(keep_out, MILLIMETRE),
        layout.GUARD_RADIUS: saturated(docking.target_radius, MILLIMETRE),
        layout.GUARD_LENGTH: saturated(max(docking.target_length, _SHORTEST_TARGET), MILLIMETRE),
        layout.GUARD_BRAKING: saturated(max(2 * _BRAKING_SHARE * acceleration, 1.2 * planned), MILLIMETRE),
        layout.GUARD_NEAR: saturated(max(1500, 4 * keep_out) * mission.has_target, MILLIMETRE),
        layout.GUARD_SPEED: saturated(leaving, MICROMETRE_PER_SECOND),
        layout.GUARD_MOST: saturated(16 + 2 * (leaving + fastest), MICROMETRE_PER_SECOND),
        layout.GUARD_BIAS: saturated(most_bias / rate, MICROMETRE_PER_SECOND),
        layout.GUARD_NEEDED: sum(sensor.valid for sensor in sensors if sensor.min_range == 0) * mission.has_target,
        layout.GUARD_NEEDED_FAR: sum(sensor.valid for sensor in sensors if sensor.sees(arrival)[0])
        * mission.has_target,
        layout.GUARD_MAIN_EVENTS: max(
            (number + 1 for number, event in enumerate(mission.events) if _needs_main(scenario, event)), default=0
        ),
        layout.GUARD_TIME: saturated(2.5 * (mission.expected_time - mission.arrival_time) + 1500, 1 / rate),
        layout.GUARD_START_MARGIN: saturated(6 * start_sigma + 1 if in_range else math.inf, MILLIMETRE),
        **{
            layout.GUARD_START + index: saturated(*each)
            for index, each in enumerate(zip(start, STATE_UNITS, strict=True))
        },
        layout.GUARD_FUEL: fraction(-math.expm1(-budget / vehicle.exhaust_speed)),
    }
    return [words[place] for place in range(len(layout.GUARD_KINDS))]


def _needs_main(scenario: Scenario, event: Event) -> bool:
    """Whether the burn, made on the thrusters, would fall too far behind its reference to be mended."""
    burn, vehicle = event.burn, scenario.vehicle
    size = float(np.linalg.norm(burn.dv))
    longer = float(np.abs(burn.dv).max()) * burn.start.mass / vehicle.thrust - (burn.end.time - burn.start.time)
    allowed = 10 * scenario.safety.keep_out
    if event.kind == layout.ARRIVAL_BURN:
        allowed = math.hypot(*burn.end.local(scenario.body)[:3]) / 2
    return size > main_threshold(vehicle) and size * longer / 2 > allowed


def trust_words(mission: "Mission") -> list[list[int]]:
    """Return the record of each sensor, in the order of the table's."""
    return [_trust(mission, sensor) for sensor in by_trust(fitted_sensors(mission.scenario))]


def _trust(mission: "Mission", sensor: Sensor) -> list[int]:
    bands = [band for band in mission.bands if band.sensor == sensor]
    noise, angle, body = bands[0].range_noise, bands[0].angle_noise, mission.scenario.body
    settling = max(int(band.dwell[: ready_level(band) + 1].sum()) for band in bands)
    noises = [sensor.range_noise, sensor.angle_noise, sensor.rate_noise]
    steps = [max(sensor.range_step, MILLIMETRE), max(sensor.angle_step, 5e-5), sensor.rate_step]
    lively = all(sigma >= 2 * step for sigma, step in zip(noises, steps, strict=True))
    targets = propagate(mission.start.pair[0], np.linspace(0, period(mission.start.pair[0], body.mu), 24), body)
    lag = mission.clearance.drag_between(targets, targets) * MEMORY_SECONDS**2 / 6  # of a straight-line fit
    words = [0] * len(layout.TRUST_KINDS)
    words[layout.TRUST_NOISE] = saturated(max(noise.floor, 0.01) + lag / 3, MILLIMETRE)
    words[layout.TRUST_MARGIN] = saturated(max(_BIAS_SIGMAS * sensor.range_bias, 3 * noise.floor, 0.3), MILLIMETRE)
    words[layout.TRUST_SETTLE] = 4 * settling + round(20 * mission.scenario.guidance.rate)
    words[layout.TRUST_REPEATS] = _FROZEN_REPEATS if lively else LIMIT
    words[layout.TRUST_SPREAD] = fraction(max(noise.spread, angle.spread, sensor.angle_bias / 3, 5e-4))
    words[layout.TRUST_LATENCY] = gain(sensor.latency * MICROMETRE_PER_SECOND / MILLIMETRE, "The sensor latency")
    return words
