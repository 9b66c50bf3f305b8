"""`softdock campaign`."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ground.cli.output import (
    FlightOption,
    JsonOption,
    ScenarioArgument,
    SetOption,
    complain,
    print_json,
    print_table,
    read_scenario,
)
from ground.errors import InputError, SoftdockError

if TYPE_CHECKING:
    from hil.campaign import CampaignResult, SweepCase

CAMPAIGN_EXAMPLE = "Example: softdock campaign mission.toml --runs 1000 --random-faults 0.2 --out campaign"
_SECONDS_A_LINE = 5

WorkersOption = Annotated[int | None, typer.Option(metavar="N", help="Processes to fly in; by default one a core.")]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Fly on this dask.distributed scheduler instead.")
]


class _Interrupted(SoftdockError):
    exit_status = 130


def campaign(
    scenario: ScenarioArgument,
    runs: Annotated[int, typer.Option(metavar="N", help="How many flights; in a sweep, for each case.")] = 100,
    seed: Annotated[int, typer.Option(metavar="N", help="The first run's seed; the others count up from it.")] = 0,
    random_faults: Annotated[
        float, typer.Option(metavar="SHARE", help="Give this share of the runs, 0 to 1, one random fault.")
    ] = 0.0,
    sweep: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY",
            help='Compare side by side: steering, braking, or any key with values, as "vehicle.mass=2 t,4 t". '
            "Repeat it for every combination.",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write report.html, runs.csv and campaign.store here, and resume from it."),
    ] = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    flight: FlightOption = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Fly many dispersed runs of a scenario. Exits 1 if any is unsafe, or does not end as the scenario intends."""
    kept = "With --out DIR a campaign can be resumed." if out is None else "The same command resumes it."
    with run_progress("campaign", kept) as show:
        from hil.campaign import run_campaign, sweep_campaigns

        loaded = read_scenario(scenario, settings)
        options: dict[str, Any] = {"seed": seed, "random_faults": random_faults, "out": out, "progress": show}
        options |= {"workers": workers, "scheduler": scheduler, "flight": flight}
        found = (
            sweep_campaigns(loaded, runs, over=_swept(sweep), **options)
            if sweep
            else run_campaign(loaded, runs, **options)
        )
    if isinstance(found, list):
        _print_sweep(found, as_json)
    else:
        _print_campaign(found, as_json)
    if out is not None and not as_json:
        print(f"Report: {out / 'report.html'}")
    raise typer.Exit(
        int(
            any(case.result and case.result.unsafe for case in found)
            if isinstance(found, list)
            else found.unintended > 0
        )
    )


def _swept(sweeps: Sequence[str]) -> dict[str, Sequence[Any]]:
    """Values are read as the items of a TOML list if they can be, and else as text between commas."""
    import tomllib

    from hil.campaign.sweep import LAWS

    over: dict[str, Sequence[Any]] = {}
    for sweep in sweeps:
        key, equals, values = (part.strip() for part in sweep.partition("="))
        key = next((law for law in LAWS if key.lower() in (law, law.removeprefix("guidance."))), key)
        if key in over:
            raise InputError(f"--sweep names {key} twice; give all its values at once, with commas between.")
        if not values and (equals or key not in LAWS):
            raise InputError(
                f'--sweep takes steering, braking or KEY=VALUES, such as "vehicle.mass=2 t,4 t"; found {sweep!r}.'
            )
        try:
            over[key] = tomllib.loads(f"values = [{values}]")["values"] or LAWS.get(key, ())
        except tomllib.TOMLDecodeError:
            over[key] = [value.strip() for value in values.split(",")]
    return over


def _print_campaign(result: "CampaignResult", as_json: bool) -> None:
    from hil.campaign import summary

    if as_json:
        print_json(result.to_json())
        return
    print(summary.headline(result))
    print_table(*summary.outcome_rows(result))
    if result.random_faults:
        print_table(*summary.fault_rows(result))
    print_table(*summary.percentile_rows(result))
    print(summary.yardsticks(result), *summary.driver_lines(result), sep="\n")
    print("", "Worst runs:", *summary.worst_lines(result), "", sep="\n")
    if result.steps_per_second is not None:
        print(f"{result.steps:,} steps, at {result.steps_per_second:,.0f} a second.")


def _print_sweep(cases: "list[SweepCase]", as_json: bool) -> None:
    from hil.campaign import summary

    if as_json:
        print_json({"cases": [case.to_json() for case in cases]})
        return
    headings, rows = summary.sweep_rows(cases)
    widths = [max(map(len, column)) for column in zip(headings, *rows, strict=True)]
    for row in (headings, *rows):  # print_table would cut the names short to fit the terminal
        print("  ".join(map(str.ljust, row, widths)).rstrip())
    print(summary.SWEEP_KEY)
    for line in summary.refusal_lines(cases):
        print(line)


@contextmanager
def run_progress(name: str, kept: str) -> Iterator[Callable[[int, int], None]]:
    """Show progress on standard error, as a bar or else a line now and then; and explain what Ctrl-C left."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = BarColumn(), MofNCompleteColumn(), "runs", TimeRemainingColumn()
    bar = Progress(*columns, console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty())
    task = bar.add_task("", total=None)
    latest, last_line = "before the first run", None

    def show(done: int, wanted: int) -> None:
        nonlocal latest, last_line
        latest = f"after {done:,} of {wanted:,} runs"
        if last_line is None:
            bar.reset(task, total=wanted, completed=done)
            if done:
                complain(f"Resuming {latest}.")
        bar.update(task, completed=done)
        if last_line is None or done == wanted or time.monotonic() > last_line + _SECONDS_A_LINE:
            last_line = time.monotonic()
            if bar.disable:
                complain(f"{done:,} of {wanted:,} runs")

    try:
        with bar:
            yield show
    except KeyboardInterrupt:
        raise _Interrupted(f"The {name} was interrupted {latest}. {kept}") from None
