"""A log as a table of numbers: trajectory.csv, and the chaser's orbit as a CCSDS ephemeris."""

import os

import numpy as np

from flight import frame
from ground.files.atomic import replacing
from ground.orbitfiles import Epoch, write_oem
from ground.orbits import Body, from_local
from ground.tables.words import STATE_UNITS
from hil.records.log import ANSWERED, FlightLog, has_attitude
from hil.telemetry import MODE_NAMES

COLUMNS = "time,x,y,z,vx,vy,vz,dvx,dvy,dvz,dv_used,mass,mode,alarms,est_x,est_y,est_z,est_vx,est_vy,est_vz"
_TRUTH = "%.12g," + "%.6f," * 3 + "%.8f," * 3 + "%.9g," * 3 + "%.6f,%.4f,"
_ESTIMATE = ",%.3f" * 3 + ",%.6f" * 3
_ATTITUDE_COLUMNS, _ATTITUDE = ",qw,qx,qy,qz,wx,wy,wz", ",%.9f" * 7
_ROWS_AT_ONCE = 4096


def write_trajectory(path: str | os.PathLike[str], log: FlightLog) -> None:
    """Write a CSV with a row for each frame of `log`, in SI units. Cells the computer left unsaid are empty."""
    attitude = has_attitude(log)
    with replacing(path) as file:
        file.write(f"{COLUMNS}{_ATTITUDE_COLUMNS * attitude}\n".encode())
        for start in range(0, len(log.records), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            records, commands = log.records[rows], log.commands(rows)
            truth = np.c_[
                records["step"] / log.header["rate"],
                records["state"],
                records["dv"],
                records["dv_used"],
                records["mass"],
            ]
            estimates = commands[:, frame.ESTIMATE : frame.ESTIMATE + 6] * STATE_UNITS
            lines = list(map(_line, truth.tolist(), records["flags"].tolist(), commands.tolist(), estimates.tolist()))
            if attitude:
                turning = np.c_[records["attitude"], records["spin"]].tolist()
                lines = [line + _ATTITUDE % tuple(row) for line, row in zip(lines, turning, strict=True)]
            file.write("".join(f"{line}\n" for line in lines).encode())


def _line(truth: list[float], flags: int, words: list[int], estimate: list[float]) -> str:
    status = f"{MODE_NAMES[words[frame.MODE]]},{words[frame.ALARMS]}" if flags & ANSWERED else ","
    known = flags & ANSWERED and words[frame.FILTER_ROW] >= 0
    return _TRUTH % tuple(truth) + status + (_ESTIMATE % tuple(estimate) if known else "," * 6)


def write_flown_oem(path: str | os.PathLike[str], log: FlightLog) -> None:
    """Write the chaser's true orbit as a CCSDS OEM, a state a second; a name ending in .xml gives XML."""
    records = log.records[:: round(log.header["rate"])]
    body, epoch = Body(**log.header["body"]), log.header["epoch"]
    states = from_local(records["target"], records["state"], body)
    times = records["step"] / log.header["rate"]
    write_oem(path, times, states, body, epoch=Epoch.parse(epoch) if epoch else None, name="CHASER")
