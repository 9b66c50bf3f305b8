"""The report of one flight, made from its log alone."""

import os

from ground.files.atomic import write_file
from hil.plots import attitude
from hil.plots import flight as plots
from hil.records.log import FlightLog, has_attitude
from hil.report import page
from hil.report.summary import facts, headline, limit_rows

_ATTITUDE_CHARTS = [
    (
        "Attitude",
        "The turn from the docking attitude, as a rotation vector; its rates; and the error of the estimate.",
        attitude.attitude,
    ),
    (
        "Autopilot",
        "How far the body is from where the autopilot wants it. Below, the phase plane of the last five minutes, "
        "which ends at the dot, within their widest and tightest deadband.",
        attitude.autopilot,
    ),
    (
        "Jet firings",
        "The share of the time for which each jet was told to fire. The valve driver's own firings are not shown.",
        attitude.firings,
    ),
]


def write_report(path: str | os.PathLike[str], log: FlightLog) -> None:
    """Write a self-contained HTML report of the flight in `log`, whole or cut short."""
    result, header = log.result, log.header
    if result is None:
        parts = [page.verdict(f"The log is cut short after {len(log.records)} steps.", good=False)]
    else:
        good = result["outcome"] == result["expected"] and result.get("safe", True)
        parts = [page.verdict(headline(result), good=good), page.table((), facts(result))]
    if len(log.records) > 1:
        track = plots.Track(log)
        charts = [
            (
                "Relative trajectory",
                "In the target's frame, with the docking port at the origin.",
                plots.trajectory,
            ),
            ("Burns and fuel", "The speed change of every thruster, summed.", plots.fuel),
            ("Modes", "What the sequencer was doing, with the first time of each alarm.", plots.modes),
        ]
        if header["has_target"]:
            charts[1:1] = [
                (
                    "Range and closing speed",
                    f"Braking is {header['braking']}; steering is {header['steering']}.",
                    plots.braking,
                ),
                (
                    "Free drift",
                    "How near the chaser would come if all thrust ended at that moment, and no escape were fired. "
                    "The drift is under J2, without drag.",
                    plots.clearance,
                ),
                (
                    "Navigation error",
                    "The flight computer's estimate minus the truth, once it has settled.",
                    plots.navigation,
                ),
            ]
        if has_attitude(log):
            charts += _ATTITUDE_CHARTS
        for heading, text, draw in charts:
            parts += [page.section(heading, text), page.picture(draw(track), heading)]
        if result is not None and result["contact"] is not None:
            parts += [
                page.section("Contact", "Green is within the docking limits."),
                page.table(("", "At contact", "Limit", "Met"), limit_rows(result["contact"], header["docking"])),
                page.picture(plots.contact(track), "Contact"),
            ]
    parts += [page.section("Scenario"), page.listing(header["scenario"])]
    if header["overrides"]:
        parts.append(
            page.table(("Overridden key", "Value"), ((key, str(value)) for key, value in header["overrides"].items()))
        )
    write_file(path, page.page(f"Flight report: {header['name']}", parts))
