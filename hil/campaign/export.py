"""A campaign's runs as a CSV file, a row a run."""

import math
from pathlib import Path

from ground.files.atomic import replacing
from hil.campaign.records import FAULTS, HAZARDS, OUTCOMES, Records
from hil.plant.figures import TRANSLATION, TURNING
from hil.telemetry import alarm_numbers

_NUMBERS = ("dv_used", *TRANSLATION, "duration", "steps", "closest_approach", "drift_clearance", "arrival_time")
_ARRIVAL = tuple(f"arrival_{name}" for name in ("x", "y", "z", "vx", "vy", "vz"))


def write_runs(path: Path, records: Records) -> None:
    """Write the file. A cell is empty where the run has no such value."""
    heading = ["seed", "outcome", "fault", *_NUMBERS, *_ARRIVAL, "alarms", "command_digest", "hazard", *TURNING]
    with replacing(path) as file:
        file.write(f"{','.join(heading)}\n".encode())
        for run in records:
            cells = [str(run["seed"]), OUTCOMES[run["outcome"]], FAULTS[run["fault"]]]
            cells += map(_cell, [*(run[name].item() for name in _NUMBERS), *run["arrival_state"].tolist()])
            cells += [
                " ".join(map(str, alarm_numbers(int(run["alarms"])))),
                run["command_digest"].tobytes().hex(),
                HAZARDS[run["hazard"]],
                *(_cell(run[name].item()) for name in TURNING),
            ]
            file.write(f"{','.join(cells)}\n".encode())


def _cell(number: float) -> str:
    return "" if math.isnan(number) else repr(number)
