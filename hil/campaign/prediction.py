"""What the linear covariance analysis predicted, beside what a campaign flew."""

import warnings
from dataclasses import asdict
from typing import Any

import numpy as np

from flight.modes import MIDCOURSE
from ground.covariance import compare, predict_dispersions
from ground.errors import SoftdockWarning
from ground.tables import Mission
from hil.campaign.records import Records

_FEWEST_RUNS = 20  # the flown sigma is then itself uncertain by a sixth


def predicted_against_flown(mission: Mission, records: Records) -> dict[str, Any] | None:
    """Compare the runs without a random fault, or return None where the analysis does not apply."""
    scenario = mission.scenario
    rows = (records["fault"] == 0) & ~np.isnan(records["arrival_time"])
    if (
        not (mission.events and scenario.errors.enabled)
        or scenario.fault
        or scenario.order
        or rows.sum() < _FEWEST_RUNS
    ):
        return None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SoftdockWarning)
        prediction = predict_dispersions(mission)
    compared = compare(
        prediction,
        midcourse_fuel=records["dv_by_mode"][rows, MIDCOURSE],
        arrival_states=records["arrival_state"][rows],
    )
    return {
        "runs": int(rows.sum()),
        "quantities": [asdict(each) | {"ratio": each.ratio} for each in compared],
        "warnings": [str(each.message) for each in caught if each.category is SoftdockWarning],
    }
