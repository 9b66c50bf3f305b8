"""What a campaign keeps of a run: one record of fixed size. docs/campaigns.md lists the fields."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ground.scenario.happenings import Fault
from hil.campaign.faults import FAULT_KINDS
from hil.compiled.batch import RunSummary
from hil.plant import plant
from hil.plant.figures import CONTACT
from hil.telemetry import MODE_NAMES

OUTCOMES = tuple(plant.OUTCOMES.values())
FAULTS = ("", *FAULT_KINDS)
HAZARDS = ("", "collision", "drift", "periapsis")
_MODE_SLOTS = 16

RECORD = np.dtype(
    [
        ("seed", "<i8"),
        ("outcome", "<u2"),  # place in OUTCOMES
        ("fault", "<u2"),  # place in FAULTS
        ("alarms", "<u4"),
        ("steps", "<i8"),
        ("duration", "<f8"),
        ("dv_used", "<f8"),
        ("dv_by_mode", "<f4", _MODE_SLOTS),
        *((name, "<f8") for name in CONTACT),
        ("closest_approach", "<f8"),
        ("drift_clearance", "<f8"),
        ("arrival_time", "<f8"),
        ("arrival_state", "<f8", 6),
        ("command_digest", "u1", 32),
        ("hazard", "<u4"),  # place in HAZARDS
        ("check", "<u4"),
    ]
)
Records = NDArray[Any]


def record_of(run: RunSummary, fault: Fault | None) -> Records:
    """Return one record, without its check. What the run does not have is NaN."""
    fields = {
        **vars(run),
        **{name: getattr(run.contact, name, None) for name in CONTACT},
        "outcome": OUTCOMES.index(run.outcome),
        "fault": 0 if fault is None else FAULTS.index(fault.kind),
        "hazard": HAZARDS.index(run.hazard or ""),
        "alarms": sum(1 << number for number in run.alarms),
        "dv_by_mode": [run.dv_by_mode.get(MODE_NAMES.get(mode, ""), 0) for mode in range(_MODE_SLOTS)],
        "command_digest": list(bytes.fromhex(run.command_digest)),
        "check": 0,
    }
    record = np.zeros(1, RECORD)
    for name in RECORD.names or ():
        record[name] = math.nan if fields[name] is None else fields[name]
    return record


def ended(records: Records, *outcomes: str) -> NDArray[np.bool_]:
    """Return which runs ended in one of these ways."""
    return np.isin(records["outcome"], [OUTCOMES.index(outcome) for outcome in outcomes])
