"""What a log says of its mission: enough to draw the report, and to fly it again."""

from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from flight import frame
from ground.arrays import Array
from ground.covariance.filter import FilterModel
from ground.covariance.stated import filter_sigmas
from ground.orbits import Body, elements_from_state, from_local, period, propagate
from ground.orbits.plan import Rendezvous
from ground.planners.drift import SAFE_TIME
from ground.planners.lambert.clearance import passing_distance
from ground.scenario.rigid import ATTITUDE_KEYS, RigidBody, rigid_body
from ground.scenario.settings import Settings
from ground.tables import Mission
from ground.tables.decoded import FloatTable, describe_parameters
from ground.tables.terminal import final_time
from ground.tables.words import STATE_UNITS
from hil.plant.plant import OWN_PLANT
from hil.records.log import ANSWERED, FlightLog, recorded_answer
from hil.result import CommandDigest
from hil.toolchain.own import flight_code_hash, own_folder
from hil.toolchain.source import FLIGHT_SOURCE, Source

_ERROR_MODEL = {"radar", "docking_sensor", "accelerometer", "errors", "environment", "vehicle", "gyro", "star_tracker"}


def log_header(
    mission: Mission, seed: int, computer: str, plant: str = OWN_PLANT, source: Source = FLIGHT_SOURCE
) -> dict[str, Any]:
    """Return the header of a new log."""
    scenario, body = mission.scenario, rigid_body(mission.scenario)
    unused: Any = {} if body else {name: set(keys) if keys else True for name, keys in ATTITUDE_KEYS.items()}
    distances = np.geomspace(5, 2e4, 240)
    times = np.linspace(
        0, mission.arrival_time, (2000 if any(event.wake for event in mission.events) else 200) * bool(mission.events)
    )
    return {
        "softdock": version("softdock"),
        "flight_code": flight_code_hash(source),
        "flight": own_folder(source),
        "name": Path(scenario.name).name,
        "scenario": scenario.text,
        "overrides": scenario.overrides,
        "seed": seed,
        "computer": computer,
        "plant": plant,
        "rate": scenario.guidance.rate,
        "epoch": scenario.epoch and str(scenario.epoch),
        "body": asdict(scenario.body),
        "has_target": mission.has_target,
        "docking": scenario.docking.model_dump(exclude=unused.get("docking")),
        "keep_out": scenario.safety.keep_out,
        "approach_ellipsoid": scenario.safety.approach_ellipsoid,
        "waypoints": [waypoint.position for waypoint in scenario.waypoint],
        "corridor": scenario.safety.corridor,
        "steering": scenario.guidance.steering,
        "braking": scenario.guidance.braking,
        "target": mission.start.pair[0].tolist(),
        "error_model": scenario.model_dump(include=_ERROR_MODEL, exclude=unused),
        "reference": mission.reference_states(times)[:, :3].round(2).tolist() if times.size else [],
        "final_time": final_time(scenario),
        "braking_profile": np.c_[distances, mission.terminal.speed_at(distances)].round(4).tolist(),
        **({"rigid_body": _shape(body)} if body else {}),
    }


def _shape(body: RigidBody) -> dict[str, Any]:
    names = ("port", "radius", "nose", "tail", "jet_positions", "jet_directions", "jet_strings", "docked")
    return {name: np.asarray(getattr(body, name)).tolist() for name in names}


def logged_uncertainty(log: FlightLog) -> Array:
    """Return `ground.covariance.stated_uncertainty` for each record of a log; infinite where nothing is stated."""
    header, answered = log.header, log.records["flags"] & ANSWERED != 0
    settings = Settings.model_validate(header["error_model"])
    model = FilterModel(FloatTable(log.table), settings, Body(**header["body"]), np.array(header["target"]))
    commands = log.commands()[answered]
    sensors_at = log.records["sent_count"][answered] - frame.FRAME_BYTES  # a rider may come first
    valid = log.records["sent"][answered, sensors_at + frame.WORDS_AT + 4 * frame.VALID] % frame.DRIVER_FITTED
    sigmas = np.full((len(log.records), 6), np.inf)
    sigmas[answered] = filter_sigmas(
        model,
        log.records["step"][answered] / header["rate"],
        commands[:, frame.FILTER_ROW],
        commands[:, frame.ESTIMATE : frame.ESTIMATE + 6] * STATE_UNITS,
        valid,
    )
    return sigmas


def free_drift(log: FlightLog, farthest: float) -> Array:
    """Return for each record how near (m) to the port a day's coast from there would come, up to `farthest`.

    The coast is under J2, without drag.
    """
    header, records = log.header, log.records
    body, start = Body(**header["body"]), np.array(header["target"])
    targets = propagate(start, records["step"] / header["rate"], body)
    chasers, spans = from_local(targets, records["state"], body), np.full(len(records), SAFE_TIME)
    orbit = elements_from_state(start, body.mu)
    briefest = float(period(start, body.mu) * (1 - orbit.e) ** 1.5)  # of a circle that turns as fast as at periapsis
    return passing_distance(Rendezvous(body, start, start, dynamics="j2"), chasers, targets, spans, farthest, briefest)


def describe_log(log: FlightLog) -> dict[str, Any]:
    """Return what `softdock inspect --json` prints of a log."""
    digest = CommandDigest()
    for record in np.asarray(log.records):
        if answer := recorded_answer(record):
            digest.add(answer)
    return {
        "format": "log",
        "version": log.version,
        **{key: log.header[key] for key in ("name", "seed", "computer", "rate", "scenario", "overrides")},
        "plant": log.header.get("plant", OWN_PLANT),
        **{key: log.header.get(key) for key in ("flight", "flight_code")},
        "parameters": describe_parameters(log.table),
        "table_checksum": log.table[-3:].hex(),
        "steps": len(log.records),
        "duration": float(log.records["step"][-1] / log.header["rate"]) if len(log.records) else 0.0,
        "complete": log.result is not None,
        "command_digest": str(digest),
        "result": log.result,
    }
