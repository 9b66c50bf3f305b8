"""The handbook's terminal phase, flown closed loop on MicroPython: `python -m benchmarks.terminal [--on COMPUTER]`.

Each case is the example `handbook` with noise and dispersions, as far as its stand-off. Beside it stand the figures of
the handbook's equations in floating point, without noise, for the same start.
"""

import argparse
import math
import tempfile
from pathlib import Path
from typing import Any, get_args

import numpy as np

from benchmarks.attitude import example
from flight import frame
from flight.modes import HOLD
from ground.cli.output import print_table
from ground.handbook.braking_laws import square_root_braking, switching_braking
from ground.orbits import circular_transition
from ground.scenario.settings import Steering
from ground.tables import build_mission
from hil import fly
from hil.records.log import read_log

ORBIT_RATE = math.sqrt(398600.4418e9 / 6778e3**3)
STAND_OFF = np.array([1000.0, -1000, 0, 0, 0, 0])
FROM_32_KM = np.array([-3000.0, -32000, -1000, 0, 90, 0])
INJECTION = np.array([-2000.0, -9000, -1000, 10 - 9000 * ORBIT_RATE, 90 + 2000 * ORBIT_RATE, -5])
SETTLING = 30.0  # s by which the injection case starts early, for the filter


def flown(changes: dict[str, Any], on: str, early: float = 0.0) -> list[str]:
    """Return the time (s) and the fuel (m/s) at which the chaser reaches the stand-off."""
    mission = build_mission(example("handbook", changes | {"mission.timeout": "850 s"}))
    with tempfile.TemporaryDirectory() as folder:
        result = fly(mission, out=folder, on=on)
        log = read_log(Path(folder) / "flight.log")
        records, modes = np.array(log.records), log.commands()[:, frame.MODE].copy()
    arrived = records[np.flatnonzero(modes == HOLD)[0]]
    alarms = " ".join(str(alarm.number) for alarm in result.alarms)
    return [f"{arrived['step'] / mission.scenario.guidance.rate - early:.0f}", f"{arrived['dv_used']:.0f}", alarms]


def injection() -> dict[str, Any]:
    """The keys of the square-root law's case: K = 1 √m/s, S1 = 0.2/s and S2 = 0.1/s."""
    start = circular_transition(ORBIT_RATE, -SETTLING) @ (INJECTION + STAND_OFF)
    return {
        "chaser.relative_position": [f"{part} m" for part in start[:3]],
        "chaser.relative_velocity": [f"{part} m/s" for part in start[3:]],
        "guidance": {"braking": "square-root", "steering": "collision", "lead_time": "92 s"},
        "waypoint.1.speed": "92 m/s",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--on", default="micropython", help="as for softdock fly")
    on = parser.parse_args().on
    root = square_root_braking(INJECTION, ORBIT_RATE, 0.5)
    line = switching_braking(FROM_32_KM, ORBIT_RATE, 1.47, cruise_speed=90, lead_time=35, dead_band=2, rate_band=0.5)
    rows = [[f"multi-step, {law}", *flown({"guidance.steering": law}, on), "", ""] for law in get_args(Steering)]
    rows.append(["square-root", *flown(injection(), on, SETTLING), f"{root.times[-1]:.0f}", f"{root.dv[-1]:.0f}"])
    switching = {"guidance": {"braking": "switching-line", "lead_time": "35 s"}}
    rows.append(["switching-line", *flown(switching, on), f"{line.times[-1]:.0f}", f"{line.dv[-1]:.0f}"])
    print_table(["Law", "Flown, s", "m/s", "Alarms", "Handbook, s", "m/s"], rows)


if __name__ == "__main__":
    main()
