"""What a campaign found."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ground.tables import Mission
from hil.campaign import drivers
from hil.campaign.command import fly_command
from hil.campaign.faults import random_fault
from hil.campaign.fuel import fuel_budget, lower_bound
from hil.campaign.prediction import predicted_against_flown
from hil.campaign.records import FAULTS, OUTCOMES, Records, ended
from hil.campaign.statistics import share_bounds, spread
from hil.campaign.worst import as_intended, worst_runs
from hil.plant.figures import CONTACT
from hil.result import expected_outcome
from hil.telemetry import ALARM_TEXTS

Spread = dict[str, float]


@dataclass(frozen=True, eq=False)
class CampaignResult:
    """The runs with seeds `seed` to `seed + runs - 1`, summed up in SI units.

    Every attribute but `records` is a key of `softdock campaign --json`, and docs/campaigns.md describes each.
    `records` is a NumPy structured array with a row a run, as `read_campaign` gives it.
    Only `steps_per_second` depends on how, or in how many sittings, the runs were flown.
    """

    runs: int
    seed: int
    random_faults: float
    expected: str
    unintended: int
    outcomes: dict[str, int]
    outcome_bounds: dict[str, tuple[float, float]]
    outcomes_by_fault: dict[str, dict[str, int]]
    alarms: list[dict[str, Any]]
    contact: dict[str, Spread] | None
    arrival_miss: Spread | None
    drift_clearance: Spread | None
    duration: Spread
    dv_used: Spread
    dv_planned: float
    dv_error_free: float
    dv_lower_bound: float | None
    dv_over_error_free: Spread | None
    dv_over_lower_bound: Spread | None
    dv_budget: dict[str, float]
    drivers: dict[str, dict[str, float]]
    covariance: dict[str, Any] | None
    worst: list[dict[str, Any]]
    steps: int
    steps_per_second: float | None
    records: Records = field(repr=False)
    unsafe: int = 0
    flight: str | None = None

    def to_json(self) -> dict[str, Any]:
        """Return what `softdock campaign --json` prints."""
        return {name: value for name, value in vars(self).items() if name != "records"}


def summarise(
    mission: Mission,
    records: Records,
    error_free: Records,
    *,
    random_faults: float,
    file: str,
    steps_per_second: float | None,
    flight: str | None = None,
) -> CampaignResult:
    """Sum up `records`, which are in order of seed. The scenario's `file` and `flight` go into the commands."""
    expected, outcomes = expected_outcome(mission), _counts(records["outcome"])
    fuel, duration = spread(records["dv_used"]), spread(records["duration"])
    assert fuel is not None and duration is not None
    dv_error_free, bound = float(error_free["dv_used"][0]), lower_bound(mission)
    miss = np.linalg.norm(records["arrival_state"][:, :3] - error_free["arrival_state"][0, :3], axis=1)
    if mission.plan is None:
        miss[:] = np.nan
    alarms = {number: int(np.count_nonzero(records["alarms"] >> number & 1)) for number in ALARM_TEXTS}
    faults = {
        FAULTS[kind] or "none": records["outcome"][records["fault"] == kind] for kind in np.unique(records["fault"])
    }
    return CampaignResult(
        runs=len(records),
        seed=int(records["seed"][0]),
        random_faults=random_faults,
        expected=expected,
        unintended=int(np.count_nonzero(~as_intended(records, expected))),
        unsafe=int(np.count_nonzero(records["hazard"])),
        outcomes=outcomes,
        outcome_bounds={name: share_bounds(count, len(records)) for name, count in outcomes.items()},
        outcomes_by_fault={kind: _counts(each) for kind, each in faults.items()},
        alarms=[
            {"number": number, "runs": runs, "text": ALARM_TEXTS[number]} for number, runs in alarms.items() if runs
        ],
        contact={name: found for name in CONTACT if (found := spread(records[name]))} or None,
        arrival_miss=spread(miss),
        drift_clearance=spread(records["drift_clearance"]),
        duration=duration,
        dv_used=fuel,
        dv_planned=mission.dv_planned,
        dv_error_free=dv_error_free,
        dv_lower_bound=bound,
        dv_over_error_free=_over(fuel, dv_error_free),
        dv_over_lower_bound=_over(fuel, bound),
        dv_budget=fuel_budget(records, error_free, mission.dv_transfer, bound),
        drivers=_drivers(mission, records, expected, miss),
        covariance=predicted_against_flown(mission, records),
        worst=[
            _worst(mission, records[row], reason, random_faults, file, flight)
            for row, reason in worst_runs(records, expected, mission.scenario.docking).items()
        ],
        steps=int(records["steps"].sum()),
        steps_per_second=steps_per_second,
        records=records,
        flight=flight,
    )


def _counts(outcomes: Records) -> dict[str, int]:
    return dict(zip(OUTCOMES, np.bincount(outcomes, minlength=len(OUTCOMES)).tolist(), strict=True))


def _over(fuel: Spread, yardstick: float | None) -> Spread | None:
    return {name: value / yardstick for name, value in fuel.items()} if yardstick else None


def _drivers(mission: Mission, records: Records, expected: str, miss: Records) -> dict[str, dict[str, float]]:
    """A fault or a failure would swamp every dispersion, so such runs are left out."""
    rows = np.flatnonzero(ended(records, expected) & (records["fault"] == 0))[: drivers.MOST_RUNS]
    drawn = drivers.variates(records["seed"][rows].tolist(), mission.scenario)
    results = {
        "dv_used": records["dv_used"],
        "arrival_miss": miss,
        "lateral_offset": records["lateral_offset"],
    }
    return {name: drivers.variance_shares(drawn, values[rows]) for name, values in results.items()}


def _worst(
    mission: Mission, record: Any, reason: str, random_faults: float, file: str, flight: str | None
) -> dict[str, Any]:
    seed = int(record["seed"])
    return {
        "seed": seed,
        "reason": reason,
        "outcome": OUTCOMES[record["outcome"]],
        "safe": not record["hazard"],
        "fault": FAULTS[record["fault"]] or None,
        "dv_used": float(record["dv_used"]),
        "contact": {name: float(record[name]) for name in CONTACT if not np.isnan(record[name])} or None,
        "command_digest": record["command_digest"].tobytes().hex(),
        "command": fly_command(mission.scenario, file, seed, random_fault(mission, seed, random_faults), flight),
    }
