"""`softdock stress`."""

from pathlib import Path
from typing import Annotated

import typer

from ground.cli.output import (
    FlightOption,
    JsonOption,
    ScenarioArgument,
    SetOption,
    print_facts,
    print_json,
    print_table,
    read_scenario,
)
from hil.cli.campaign import SchedulerOption, WorkersOption, run_progress

STRESS_EXAMPLE = "Example: softdock stress mission.toml --runs 5000 --out stress"
_MOST_PRINTED = 10


def stress(
    scenario: ScenarioArgument,
    runs: Annotated[int, typer.Option(metavar="N", help="How many flights to search.")] = 1000,
    seed: Annotated[int, typer.Option(metavar="N", help="Fixes the whole search.")] = 0,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Write report.html, unsafe.csv and a folder of findings here.")
    ] = Path("softdock-out/stress"),
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    flight: FlightOption = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Search faults, orders and mismatches for unsafe flights. Exits 1 if it finds any."""
    with run_progress("search", "The same command starts it again.") as show:
        from hil.stress import run_stress, summary

        loaded = read_scenario(scenario, settings)
        result = run_stress(
            loaded, runs, seed=seed, out=out, workers=workers, scheduler=scheduler, progress=show, flight=flight
        )
    if as_json:
        print_json(result.to_json())
    else:
        print(summary.headline(result))
        print_table(*summary.class_rows(result))
        print_facts(summary.facts(result))
        for finding in result.findings[:_MOST_PRINTED]:
            print("", *summary.finding_lines(finding), sep="\n")
        more = len(result.findings) - _MOST_PRINTED
        print(f"\nReport{f', with {more:,} more' if more > 0 else ''}: {out / 'report.html'}")
    raise typer.Exit(int(result.unsafe > 0))
