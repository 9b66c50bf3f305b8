"""The table's sections for a vehicle with attitude. Limits leave room for sensors three times as bad as designed."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from flight import frame, layout
from flight.attitude.rotation import QUATERNION_ONE
from flight.fixed import ONE
from ground.arrays import Array
from ground.scenario import Scenario
from ground.scenario.sensors import by_trust, fitted_sensors
from ground.tables.control import Control, engine_torque
from ground.tables.frame_rates import frame_rate_words
from ground.tables.jet_selection import JetSelection
from ground.tables.pointing import quaternion_of, transfer_attitudes
from ground.tables.words import MICROMETRE_PER_SECOND, MILLIMETRE, fraction, gain, quantity, saturated

if TYPE_CHECKING:
    from ground.tables.mission import Mission

MICRORADIAN = 1e-6

_SIGMAS = 16  # five, of a sensor three times as noisy
_CRUISE_DEADBAND, _SLEEP_DEADBAND = math.radians(2), math.radians(5)  # wider ones save under 0.1 m/s an hour
_MOST_MARGIN = math.radians(3)  # a burn this far off leaves 5 % to mend
_BLIND_ERROR = math.radians(10)  # an escape this far off still has 98 % of its push
_NAP = 15.0  # s; the frame turns a degree in low orbit, so the gyro's totals still give the attitude to 0.2 mrad
_LEAST_NOISE = 2e-5  # rad: what the Q15 factors of the flight code leave
_POSES = {"docking_sensor": frame.DOCKING_POSE, "backup_docking_sensor": frame.BACKUP_POSE}


def attitude_sections(mission: "Mission", control: Control, quiet: float) -> dict[int, list[list[int]]]:
    """Return them all. `quiet` (m/s) is the most that the accelerometer reads in a step without thrust."""
    scenario = mission.scenario
    knots, frame_error = frame_rate_words(scenario, mission.start.pair[0], 1.5 * mission.expected_time + 1800)
    words = _estimator_words(scenario, control, frame_error) | _autopilot_words(scenario, control)
    words |= _diagnosis_words(scenario, control, quiet) | _geometry_words(scenario, control)
    recipes, cases = _selection_words(control.jets, 1 / scenario.guidance.rate)
    return {
        layout.RIGID_BODY: [[words[place] for place in range(len(layout.RIGID_BODY_KINDS))]],
        layout.JET_EFFECTS: _jet_words(control.jets, 1 / scenario.guidance.rate),
        layout.RECIPES: recipes,
        layout.JET_CASES: cases,
        layout.MOUNTS: _mount_words(scenario, control),
        layout.POINTING: [_quaternion(each) for each in transfer_attitudes(scenario, control, mission.events)],
        layout.FRAME_RATES: knots,
    }


def filter_gains(scenario: Scenario, frame_error: float) -> tuple[float, float]:
    """Return the steady Kalman gains of one axis: on the angle, and (1/s) on the gyro's bias.

    The bias is taken to wander by its own sigma, and the error of the frame's rate, in ten minutes.
    """
    from scipy.linalg import solve_discrete_are

    step, gyro = 1 / scenario.guidance.rate, scenario.gyro
    noise = max(scenario.star_tracker.noise, _LEAST_NOISE)
    walks = np.array([max(gyro.noise, 1e-6) ** 2, (gyro.bias + frame_error + 1e-7) ** 2 / 600]) * step / noise**2
    covariance = solve_discrete_are(np.array([[1, 0], [step, 1]]), np.array([[1.0], [0]]), np.diag(walks), np.eye(1))
    angle, bias = covariance[0] / (covariance[0, 0] + 1)
    return float(angle), float(bias)


def _rate_noise(scenario: Scenario) -> float:
    """One sigma (rad/s) of the gyro's mean rate over a step, its µrad counts included."""
    rate = scenario.guidance.rate
    return math.hypot(scenario.gyro.noise * math.sqrt(rate), MICRORADIAN * rate)


def _estimator_words(scenario: Scenario, control: Control, frame_error: float) -> dict[int, int]:
    gyro, tracker, errors, docking = scenario.gyro, scenario.star_tracker, scenario.errors, scenario.docking
    step, vehicle, jets = 1 / scenario.guidance.rate, scenario.vehicle, control.jets
    angle_gain, bias_gain = filter_gains(scenario, frame_error)
    walk = gyro.noise * math.sqrt(max(tracker.outage, _NAP))
    strongest = jets.cases[0].authority[6:].max() + np.abs(jets.effects[3:]).max()
    strongest += 6 * engine_torque(scenario, control.body).max() * vehicle.main_thrust / vehicle.mass
    lightest = 1 - vehicle.usable_propellant / vehicle.mass
    jolt = 3 * strongest * (step + vehicle.valve_lag) / lightest + _SIGMAS * (_rate_noise(scenario) + errors.spin)
    sensor = scenario.docking_sensor
    tilt = docking.target_deadband + _SIGMAS * math.hypot(sensor.attitude_bias, tracker.bias, sensor.attitude_noise / 5)
    return {
        layout.GYRO_DRIFT: saturated((5 * gyro.bias + frame_error) * step, 1e-9),
        layout.GYRO_MOST_BIAS: saturated(12 * gyro.bias + frame_error, 1e-9),
        layout.GYRO_JOLT: saturated(jolt, MICRORADIAN),
        layout.TRACKER_LIMIT: saturated(_SIGMAS * math.hypot(tracker.noise, walk, _LEAST_NOISE), MICRORADIAN),
        layout.START_MARGIN: saturated(min(6 * math.hypot(errors.attitude, 3 * tracker.bias), 3), MICRORADIAN),
        layout.MOST_MARGIN: saturated(max(_MOST_MARGIN, 7 * errors.attitude), MICRORADIAN),
        layout.TILT_LIMIT: saturated(tilt, MICRORADIAN),
        layout.TRACKER_GAIN: fraction(angle_gain),
        layout.GYRO_BIAS_GAIN: gain(bias_gain * 1e3, "The gyro's bias gain"),
        **_at(layout.START_ATTITUDE, _quaternion(control.body.start)),
        **_at(layout.START_RATE, (quantity(each, MICRORADIAN, "chaser.spin") for each in control.body.spin)),
    }


def _autopilot_words(scenario: Scenario, control: Control) -> dict[int, int]:
    docking, rate, body = scenario.docking, scenario.guidance.rate, control.body
    angle = min(docking.max_pitch_yaw_angle, docking.max_roll_angle)
    view = min(scenario.docking_sensor.field_of_view, scenario.radar.field_of_view, math.pi / 2)
    contact = min(angle / 8, docking.max_lateral_offset / 5 / float(np.linalg.norm(body.port)))
    slowest = min(docking.max_pitch_yaw_rate, docking.max_roll_rate) / 3
    return {
        layout.SLEW_RATE: saturated(control.slew_rate, MICRORADIAN),
        layout.CONTACT_RATE: saturated(max(slowest, 0.6 * control.least_turn.max()), MICRORADIAN),
        layout.RATE_NOISE: saturated(1.5 * _rate_noise(scenario), MICRORADIAN),  # four sigma, once it is smoothed
        layout.SLEEP_DEADBAND: saturated(_SLEEP_DEADBAND, MICRORADIAN),
        layout.CRUISE_DEADBAND: saturated(min(_CRUISE_DEADBAND, view / 5), MICRORADIAN),
        layout.CONTACT_DEADBAND: saturated(contact, MICRORADIAN),
        layout.MOST_MISALIGNMENT: saturated(angle / 2, MICRORADIAN),
        layout.LOOK_RANGE: saturated(max(2 * (body.length + body.radius), 5), MILLIMETRE),
        layout.LOOK_COSINE: fraction(math.cos(0.7 * view)),
        layout.SENSOR_REACH: saturated(1.2 * scenario.docking_sensor.max_range, MILLIMETRE),
        layout.RADAR_COSINE: fraction(math.sin(min(0.85 * scenario.radar.field_of_view, math.pi / 2))),
        **_at(layout.RADAR_POLE, map(fraction, body.docked[:, 1])),
        layout.NAP_STEPS: round(_NAP * rate),
        layout.LEAST_PULSE: min(4 * math.ceil(scenario.vehicle.minimum_pulse * rate * frame.WHOLE_PULSE), ONE),
        **_at(layout.LEAST_TURN, (saturated(each, MICRORADIAN) + 1 for each in control.least_turn)),
        **_at(layout.STOPPING_GAIN, (gain(math.sqrt(2e6 * each), "The jets' torque") for each in control.stopping)),
    }


def _diagnosis_words(scenario: Scenario, control: Control, quiet: float) -> dict[int, int]:
    errors, body, jets = scenario.errors, control.body, control.jets
    floor = _SIGMAS * _rate_noise(scenario)
    sizes = np.linalg.norm(jets.levered, axis=0)
    miss = np.hypot(errors.centre_sigma(body.length), errors.pointing * np.linalg.norm(body.jet_positions, axis=1))
    stray = (np.linalg.norm(np.linalg.inv(body.inertia), axis=1) * jets.levers).max() * miss * body.jet_thrusts
    sigma = np.hypot(math.hypot(errors.thrust, errors.pointing) * np.abs(jets.levered).max(axis=0), stray) / sizes
    tumbling = 3 * (sigma * sizes).max() / jets.levers.min() + 1e-9  # rad/s², while pushing
    blind = min(math.sqrt(2 * _BLIND_ERROR / tumbling), 0.5 * scenario.star_tracker.max_rate / tumbling)
    return {
        layout.BLIND_PUSH: saturated(blind, 1 / scenario.guidance.rate),
        layout.GYRO_FLOOR: saturated(floor, MICRORADIAN),
        layout.METER_FLOOR: saturated(
            2 * quiet + floor * float(np.linalg.norm(body.mounts["accelerometer"])), MICROMETRE_PER_SECOND
        ),
        layout.JET_ERROR: fraction(5 * sigma.max() + 1 / 16),
        layout.ENGINE_TORQUE: gain(6 * (engine_torque(scenario, body) * jets.levers).max(), "The main engine's torque"),
        **_at(layout.TURN_LEVER, (gain(each, "The jets' lever") for each in jets.levers)),
    }


def _geometry_words(scenario: Scenario, control: Control) -> dict[int, int]:
    body = control.body
    return {
        **_at(layout.DOCKED_ATTITUDE, _quaternion(body.docked)),
        **_at(layout.CHASER_PORT, _millimetres(body.port)),
        **_at(layout.DOCKED_PORT, _millimetres(body.docked @ body.port)),
        **_at(layout.METER_MOUNT, _millimetres(body.mounts["accelerometer"])),
        **_at(layout.DOCKING_AXIS, map(fraction, -scenario.docking.port_frame[1])),
    }


def _jet_words(jets: JetSelection, step: float) -> list[list[int]]:
    def count(value: float) -> int:
        return quantity(value * step, 1e-6, "What a jet adds in a step")

    sizes = np.linalg.norm(jets.levered, axis=0)
    return [
        [int(string), count(size), *map(count, effect), *map(fraction, levered / size)]
        for string, size, effect, levered in zip(
            jets.body.jet_strings, sizes, jets.effects.T, jets.levered.T, strict=True
        )
    ]


def _selection_words(jets: JetSelection, step: float) -> tuple[list[list[int]], list[list[int]]]:
    """Return the recipes, each once, and the cases that name them."""
    numbers: dict[tuple[int, ...], int] = {}
    cases = []
    for case, docks in zip(jets.cases, jets.can_dock, strict=True):
        cases.append([jets.strings(case), int(docks)])
        for shares, authority in zip(case.recipes, case.authority, strict=True):
            used = [jet << 16 | fraction(share) for jet, share in enumerate(shares) if fraction(share)]
            recipe = (saturated(authority * step, 1e-6), *used, *[0] * (6 - len(used)))
            cases[-1].append(numbers.setdefault(recipe, len(numbers)))
    return [list(recipe) for recipe in numbers], cases


def _mount_words(scenario: Scenario, control: Control) -> list[list[int]]:
    body, port_frame = control.body, scenario.docking.port_frame
    return [
        [
            sensor.valid,
            _POSES.get(sensor.key, 0),
            *_millimetres(body.mounts[sensor.key]),
            *_millimetres(port_frame.T @ body.markers[sensor.key] + body.docked @ body.port),
            fraction(sensor.latency),
        ]
        for sensor in by_trust(fitted_sensors(scenario))
    ]


def _at(start: int, words: Iterable[int]) -> dict[int, int]:
    return dict(enumerate(words, start))


def _quaternion(matrix: Array) -> list[int]:
    return [round(part * QUATERNION_ONE) for part in quaternion_of(matrix)]


def _millimetres(vector: Array) -> list[int]:
    return [quantity(each, MILLIMETRE, "A position on the vehicle") for each in vector]
