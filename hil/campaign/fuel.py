"""The yardsticks for a campaign's fuel, and the account of what lies between them."""

import warnings

import numpy as np

from flight.modes import ACQUIRE
from ground.errors import SoftdockError, SoftdockWarning
from ground.orbits import period
from ground.tables import Mission, build_mission
from hil.campaign.command import naming_the_run
from hil.campaign.records import Records, record_of
from hil.compiled.batch import fly_batch
from hil.telemetry import MODE_NAMES
from hil.toolchain.source import FLIGHT_SOURCE, Source

_MOST_REVOLUTIONS = 20  # beyond this the optimal planner would take longer than most campaigns
_NEGLIGIBLE = 5e-3  # m/s


def error_free_flight(mission: Mission, source: Source = FLIGHT_SOURCE) -> Records:
    """Return the record of the flight with `errors.enabled = false`."""
    scenario = mission.scenario.with_overrides({"errors.enabled": False})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SoftdockWarning)  # building `mission` has given them already
        quiet = build_mission(scenario, plan=mission.plan)
    with naming_the_run(scenario, 0, None, source):
        return record_of(fly_batch(quiet, [0], source=source)[0], None)


def lower_bound(mission: Mission) -> float | None:
    """Return the optimal planner's floor (m/s) for the mission's transfer: the same aim, in the time allowed."""
    from ground.planners.optimal import plan_optimal

    plan = mission.plan
    if plan is None or not mission.has_target:
        return None
    if plan.lower_bound is not None:
        return plan.lower_bound
    duration = mission.scenario.plan.duration or plan.duration
    if duration > _MOST_REVOLUTIONS * period(plan.rendezvous.target, plan.rendezvous.body.mu):
        return None
    try:
        return plan_optimal(plan.rendezvous, duration).lower_bound
    except SoftdockError:
        return None


def fuel_budget(records: Records, error_free: Records, planned: float, bound: float | None) -> dict[str, float]:
    """Return items (m/s) that add up to the mean fuel, from the lower bound on."""
    quiet = error_free["dv_by_mode"][0].astype(float)
    added = records["dv_by_mode"].mean(axis=0, dtype=float) - quiet
    items = {"plan": planned} if bound is None else {"lower bound": bound, "plan over the bound": planned - bound}
    items["flying the plan"] = float(np.sum(quiet[:ACQUIRE])) - planned
    items |= {name: float(quiet[mode]) for mode, name in MODE_NAMES.items() if mode >= ACQUIRE}
    items |= {f"errors: {name}": float(added[mode]) for mode, name in MODE_NAMES.items()}
    kept = {name: size for name, size in items.items() if abs(size) >= _NEGLIGIBLE}
    return kept | {"other": float(records["dv_used"].mean()) - sum(kept.values())}
