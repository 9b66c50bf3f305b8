"""A campaign's result in sentences and rows, for the terminal and the report alike."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from flight.modes import ACQUIRE
from ground.clock import clock
from hil.campaign.cases import SweepCase, case_name
from hil.campaign.result import CampaignResult
from hil.campaign.statistics import CONFIDENCE
from hil.plant.figures import CONTACT, figure_label, figure_unit

Rows = tuple[Sequence[str], list[Sequence[str]]]  # headings, then cells

SWEEP_KEY = (
    "Fuel (m/s) is the median, then the 99th percentile, then the median after the transfer. "
    "Time is the median, and the offset at contact (m) the 99th percentile."
)

_SHOWN = {"min": "Least", "p1": "1 %", "p50": "Median", "p90": "90 %", "p99": "99 %", "max": "Most"}
_DRIVEN = {"dv_used": "Fuel", "arrival_miss": "Arrival miss", "lateral_offset": "Contact offset"}


def headline(result: CampaignResult) -> str:
    """Return the verdict in a sentence or two."""
    low, high = result.outcome_bounds[result.expected]
    collisions = result.outcomes["collision"]
    return (
        f"{result.outcomes[result.expected]:,} of {result.runs:,} runs ended {result.expected}: a chance of "
        f"{_bounds(low, high)}, at {100 * CONFIDENCE:.0f} % confidence. "
        + (f"{collisions:,} collided." if collisions else "None collided.")
        + (f" {result.unsafe:,} ended unsafe." if result.unsafe else " All ended safe.")
    )


def outcome_rows(result: CampaignResult) -> Rows:
    """Return each outcome's count and the bounds on its chance."""
    return ("Outcome", "Runs", "Share", f"{100 * CONFIDENCE:.0f} % bounds"), [
        (name, f"{count:,}", f"{100 * count / result.runs:.3f} %", _bounds(*result.outcome_bounds[name]))
        for name, count in result.outcomes.items()
    ]


def fault_rows(result: CampaignResult) -> Rows:
    """Return the outcomes under each kind of random fault."""
    return ("Random fault", *result.outcomes), [
        (kind, *(f"{count:,}" for count in counts.values())) for kind, counts in result.outcomes_by_fault.items()
    ]


def percentile_rows(result: CampaignResult) -> Rows:
    """Return the percentiles of fuel, contact conditions, miss and duration."""
    contact = result.contact or {}
    lines: list[tuple[str, Mapping[str, float] | None, float, int]] = [
        ("fuel (m/s)", result.dv_used, 1, 2),
        ("fuel / error-free", result.dv_over_error_free, 1, 3),
        ("fuel / lower bound", result.dv_over_lower_bound, 1, 3),
        *(
            (figure_label(name), contact.get(name), figure_unit(name)[1], 4 if name == "lateral_speed" else 3)
            for name in CONTACT
        ),
        ("arrival miss (m)", result.arrival_miss, 1, 1),
        ("drift clearance (m)", result.drift_clearance, 1, 0),
        ("duration (min)", result.duration, 60, 1),
    ]
    return ("", *_SHOWN.values()), [
        (label, *(f"{found[key] / unit:.{decimals}f}" for key in _SHOWN))
        for label, found, unit, decimals in lines
        if found is not None
    ]


def yardsticks(result: CampaignResult) -> str:
    """Return what the fuel is compared with."""
    text = f"The error-free flight takes {result.dv_error_free:.2f} m/s against a budget of {result.dv_planned:.2f} m/s"
    if result.dv_lower_bound is None:
        return f"{text}."
    return f"{text}; the optimal planner's local lower bound for the transfer is {result.dv_lower_bound:.2f} m/s."


def driver_lines(result: CampaignResult) -> list[str]:
    """Return the three strongest dispersions for each result that has any."""
    return [
        f"{_DRIVEN[name]} is driven by "
        + ", ".join(f"{key} ({100 * shares[key]:.0f} %)" for key in list(shares)[:3])
        + "."
        for name, shares in result.drivers.items()
        if shares
    ]


def covariance_rows(quantities: Sequence[Mapping[str, Any]]) -> Rows:
    """Return each quantity's mean and sigma, as predicted and as flown."""
    keys = "predicted_mean", "flown_mean", "predicted_sigma", "flown_sigma"
    return ("", *(key.replace("_", " ").capitalize() for key in keys), "Ratio of sigmas"), [
        (
            f"{each['name']} ({each['unit']})",
            *(f"{each[key]:.{1 if each['unit'] == 'm' else 3}f}" for key in keys),
            "" if each["ratio"] is None else f"{each['ratio']:.2f}",
        )
        for each in quantities
    ]


def worst_lines(result: CampaignResult) -> list[str]:
    """Return a shell comment and a command for each of the worst runs."""
    lines = []
    for run in result.worst:
        fault = f" after {run['fault']}" if run["fault"] else ""
        lines.append(f"# {run['reason']}: {run['outcome']}{fault}, {run['dv_used']:.2f} m/s")
        lines.append(run["command"] or f"# seed {run['seed']}; --set cannot remove a key, so fly it from Python")
    return lines


def sweep_rows(cases: Sequence[SweepCase]) -> Rows:
    """Return a row for each case that was flown."""
    return ("Case", "Intended", "Collided", "Fuel", "99 %", "Approach", "Time", "Offset"), [
        (
            case_name(case.settings),
            f"{result.runs - result.unintended:,}/{result.runs:,}",
            f"{result.outcomes['collision']:,}",
            f"{result.dv_used['p50']:.2f}",
            f"{result.dv_used['p99']:.2f}",
            f"{np.median(result.records['dv_by_mode'][:, ACQUIRE:].sum(axis=1)):.2f}",
            clock(result.duration["p50"]),
            f"{result.contact['lateral_offset']['p99']:.3f}" if result.contact else "",
        )
        for case in cases
        if (result := case.result) is not None
    ]


def refusal_lines(cases: Sequence[SweepCase]) -> list[str]:
    """Return why each case that was not flown could not be."""
    return [f"Not flown: {case_name(case.settings)}. {case.error}" for case in cases if case.result is None]


def _bounds(low: float, high: float) -> str:
    """Rounded outward, so that the interval never looks tighter than it is."""
    return f"{math.floor(low * 1e5) / 1e3:g} to {math.ceil(high * 1e5) / 1e3:g} %"
