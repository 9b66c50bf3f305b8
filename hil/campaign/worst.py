"""Picks the runs of a campaign that deserve a look."""

import numpy as np
from numpy.typing import NDArray

from ground.scenario.settings import Docking
from hil.campaign.records import OUTCOMES, Records, ended
from hil.plant.figures import CONTACT, figure_name

_GRAVEST_FIRST = ("collision", "timeout", "retreated", "holding", "docked")
_MOST_OF_AN_OUTCOME = 5
_MOST_FOR_FUEL = 3


def as_intended(records: Records, expected: str) -> NDArray[np.bool_]:
    """Return which runs ended safely: as the scenario intends, or short of it after a random fault."""
    stopped = ended(records, "holding", "retreated") & (records["fault"] > 0)
    return np.asarray((ended(records, expected) | stopped) & (records["hazard"] == 0))


def worst_runs(records: Records, expected: str, limits: Docking) -> dict[int, str]:
    """Return rows of `records`, the gravest first, each with why it was picked. Ties go to the lowest seed."""
    failed = ~as_intended(records, expected)
    reasons: dict[int, list[str]] = {}
    for outcome in _GRAVEST_FIRST:
        rows = np.flatnonzero(failed & (records["outcome"] == OUTCOMES.index(outcome)))
        for row in rows[np.argsort(records["hazard"][rows] == 0, kind="stable")][:_MOST_OF_AN_OUTCOME]:
            reasons[int(row)] = ["unsafe" if records["hazard"][row] else "not as intended"]
    middle = (limits.min_closing_speed + limits.max_closing_speed) / 2
    for reason, badness, count in (
        ("most fuel", records["dv_used"], _MOST_FOR_FUEL),
        ("closing speed farthest from mid-range", np.abs(records["closing_speed"] - middle), 1),
        *((f"largest {figure_name(name)}", records[name], 1) for name in CONTACT if name != "closing_speed"),
        ("least drift clearance", -records["drift_clearance"], 1),
        ("longest", records["duration"], 1),
    ):
        for row in np.argsort(-badness, kind="stable")[:count]:
            if not np.isnan(badness[row]):
                reasons.setdefault(int(row), []).append(reason)
    return {row: "; ".join(each) for row, each in reasons.items()}
