"""The report of a campaign, and of a sweep."""

from collections.abc import Sequence
from pathlib import Path

from ground.files.atomic import write_file
from ground.scenario import Scenario
from hil.campaign import summary
from hil.campaign.cases import SweepCase, case_folder, case_name
from hil.campaign.charts import drivers_chart, fuel_chart, sweep_chart
from hil.campaign.command import setting_text
from hil.campaign.result import CampaignResult
from hil.plots.flight import contact_scatter
from hil.report import page


def write_campaign_report(path: Path, scenario: Scenario, result: CampaignResult) -> None:
    """Write a self-contained HTML report of one campaign."""
    parts = [
        page.verdict(summary.headline(result), good=not result.unintended),
        page.section("Outcomes", f"{_seeds(result)} The bounds are Clopper and Pearson's."),
        page.table(*summary.outcome_rows(result)),
    ]
    if result.random_faults:
        parts.append(page.table(*summary.fault_rows(result)))
    if result.alarms:
        alarms = [(str(alarm["number"]), f"{alarm['runs']:,}", alarm["text"]) for alarm in result.alarms]
        parts.append(page.table(("Alarm", "Runs", "Meaning"), alarms))
    parts += [page.section("Percentiles"), page.table(*summary.percentile_rows(result))]
    if result.contact is not None:
        scatter = contact_scatter(
            scenario.docking.model_dump(), {name: result.records[name] for name in result.contact}
        )
        parts += [
            page.section("Contact", "Green is within the docking limits."),
            page.picture(scatter, "Contact"),
        ]
    budget = "Blue items are spent by the error-free flight too; orange ones are what errors add, on average."
    parts += [
        page.section("Fuel", f"{summary.yardsticks(result)} {budget}"),
        page.picture(fuel_chart(result), "Fuel"),
    ]
    if any(result.drivers.values()):
        method = "From the runs that ended as intended without a random fault. An effect of either sign counts."
        parts += [
            page.section("What drives fuel and miss", method),
            page.picture(drivers_chart(result), "Drivers"),
        ]
    else:
        parts.append(page.section("What drives fuel and miss", "No dispersion stands out from chance in these runs."))
    if result.covariance is not None:
        method = f"The linear covariance analysis against the {result.covariance['runs']:,} runs without a fault."
        parts += [page.section("Predicted and flown", " ".join([method, *result.covariance["warnings"]]))]
        parts += [page.table(*summary.covariance_rows(result.covariance["quantities"]))]
    parts += [
        page.section("Worst runs", "Each command repeats a run exactly; add --out DIR for its own report."),
        page.listing("\n".join(summary.worst_lines(result))),
        *scenario_parts(scenario),
    ]
    write_file(path, page.page(f"Campaign report: {Path(scenario.name).name}", parts))


def write_sweep_report(path: Path, scenario: Scenario, cases: Sequence[SweepCase]) -> None:
    """Write a self-contained HTML report that sets the cases of a sweep side by side."""
    flown = [(case.settings, case.result) for case in cases if case.result is not None]
    results = [result for _, result in flown]
    clean = sum(not result.unintended for result in results)
    chart = sweep_chart([case_name(settings) for settings, _ in flown], results)
    key = "Dots are the share and the medians; lines are the confidence bounds, and the 1st to 99th percentiles."
    parts = [
        page.verdict(f"In {clean} of {len(cases)} cases every run ended as intended.", good=clean == len(cases)),
        page.section(f"By {' and '.join(cases[0].settings)}", f"{_seeds(results[0])} {key}"),
        page.picture(chart, "The cases side by side"),
        page.section("In figures", summary.SWEEP_KEY),
        page.table(*summary.sweep_rows(cases)),
        *(page.verdict(line, good=False) for line in summary.refusal_lines(cases)),
        page.section("Each case's own report"),
        page.table((), ((case_name(settings), f"{case_folder(settings)}/report.html") for settings, _ in flown)),
        *scenario_parts(scenario),
    ]
    write_file(path, page.page(f"Sweep report: {Path(scenario.name).name}", parts))


def _seeds(result: CampaignResult) -> str:
    faults = f", each with a {100 * result.random_faults:g} % chance of a random fault" if result.random_faults else ""
    return f"Seeds {result.seed} to {result.seed + result.runs - 1}{faults}."


def scenario_parts(scenario: Scenario) -> list[str]:
    """Return the end of a report: the scenario as written, and what was changed in it."""
    changes = [(key, setting_text(value)) for key, value in scenario.overrides.items()]
    overridden = [page.table(("Overridden key", "Value"), changes)] if changes else []
    return [page.section("Scenario"), page.listing(scenario.text), *overridden]
