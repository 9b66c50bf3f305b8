"""`softdock demo`, `fly` and `replay`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ground.cli.output import (
    FlightOption,
    JsonOption,
    ScenarioArgument,
    SetOption,
    check_outputs,
    print_facts,
    print_json,
    read_scenario,
)
from ground.clock import clock
from ground.errors import InputError

if TYPE_CHECKING:
    from ground.scenario import Scenario
    from hil.bench import Progress

DEMO_EXAMPLE = "Example: softdock demo --seed 7 --out demo-flight"
FLY_EXAMPLE = "Example: softdock fly mission.toml --on cpython --seed 3 --out flown"
REPLAY_EXAMPLE = "Example: softdock replay flown/flight.log --on cpython"

OnOption = Annotated[
    str,
    typer.Option(
        "--on",
        metavar="COMPUTER",
        help="micropython (32-bit WebAssembly), cpython, a MicroPython executable, a serial port or URL, or auto.",
    ),
]
SeedOption = Annotated[int, typer.Option(min=0, metavar="N", help="Fixes every error and noise.")]
_OUT_HELP = "Write report.html, flight.log and trajectory.csv here."


def demo(
    on: OnOption = "micropython",
    seed: SeedOption = 0,
    out: Annotated[Path, typer.Option(metavar="DIR", help=_OUT_HELP)] = Path("softdock-out"),
    as_json: JsonOption = False,
) -> None:
    """Plan the example `attitude`, build its table, fly it to docking on MicroPython, and write a report."""
    from ground.examples import example_text
    from ground.scenario import parse_scenario

    _fly(parse_scenario(example_text("attitude"), name="attitude"), on, seed, out, as_json)


def fly(
    scenario: ScenarioArgument,
    on: OnOption = "micropython",
    seed: SeedOption = 0,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help=_OUT_HELP)] = None,
    realtime: Annotated[
        bool,
        typer.Option("--realtime", help="Let the computer's own clock set the step, and count overruns."),
    ] = False,
    oem: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="With --out, also write the flown orbit as a CCSDS OEM."),
    ] = None,
    plant: Annotated[
        str,
        typer.Option(metavar="NAME", help="Whose physics to fly against: softdock, or basilisk with its extra."),
    ] = "softdock",
    flight: FlightOption = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Fly a scenario once, in closed loop. Exits 1 if it is unsafe, or does not end as the scenario intends."""
    if oem is not None and out is None:
        raise InputError("--oem is made from the flight log, so it needs --out DIR as well.")
    check_outputs(scenario, {"--oem": oem})
    _fly(read_scenario(scenario, settings), on, seed, out, as_json, oem, realtime, plant, flight)


def replay(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="A flight.log.")],
    on: OnOption = "micropython",
    flight: FlightOption = None,
    as_json: JsonOption = False,
) -> None:
    """Feed a log's sensor frames to a flight computer and compare its commands. Exits 1 if any differs."""
    from hil.replaying import replay as replay_log
    from hil.report.summary import computer_line

    result = replay_log(log, on=on, flight=flight)
    if as_json:
        print_json(result.to_json())
    else:
        if (first := result.difference) is None:
            print(f"Identical: all {result.steps} steps gave the recorded commands.")
        else:
            print(
                f"Different from step {first.step} ({first.time:g} s): {first.word} was {first.recorded} "
                f"and is now {first.replayed}."
            )
        if result.older_flight_code:
            flown = "without --flight" if result.logged_flight is None else f"with --flight {result.logged_flight}"
            origin = f"other flight code, flown {flown}"
            if result.logged_flight == (flight and str(flight)):
                origin = "older flight code, or from code since edited"
            print(f"The log comes from {origin}{'' if result.identical else ', which may explain that'}.")
        print_facts([("Computer", computer_line(result.to_json()["computer"])), ("Digest", result.command_digest)])
    raise typer.Exit(0 if result.identical else 1)


def _fly(
    scenario: "Scenario",
    on: str,
    seed: int,
    out: Path | None,
    as_json: bool,
    oem: Path | None = None,
    realtime: bool = False,
    plant: str = "softdock",
    flight: Path | None = None,
) -> None:
    from ground.tables import build_mission
    from hil.bench import find_simulator
    from hil.bench import fly as fly_mission
    from hil.records.log import read_log
    from hil.records.trajectory import write_flown_oem
    from hil.report.summary import facts, headline

    simulator = find_simulator(plant)
    mission = build_mission(scenario)
    if not as_json:
        burns = 0 if mission.plan is None else len(mission.plan.burns)
        print(f"Planned {burns} burns, {mission.dv_transfer:.2f} m/s; the table is {len(mission.table)} bytes.")
    with _progress() as show:
        result = fly_mission(
            mission,
            on=on,
            seed=seed,
            realtime=realtime,
            out=out,
            progress=show,
            plant=simulator or plant,
            flight=flight,
        )
    if oem is not None and out is not None:
        write_flown_oem(oem, read_log(out / "flight.log"))
    if as_json:
        print_json(result.to_json())
    else:
        print(headline(result.to_json()))
        lines = facts(result.to_json()) + [("Plant", result.plant)] * (simulator is not None)
        print_facts([*lines, *([] if out is None else [("Report", str(out / "report.html"))])])
    raise typer.Exit(0 if result.as_intended else 1)


@contextmanager
def _progress() -> Iterator[Callable[["Progress"], None]]:
    """Show progress on standard error: a bar on a terminal, and elsewhere a line for each new mode."""
    from rich.console import Console
    from rich.progress import BarColumn, TextColumn
    from rich.progress import Progress as Bar

    from hil.report.summary import length

    seen: set[str] = set()
    columns = BarColumn(), TextColumn("{task.description}")
    with Bar(*columns, console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task("starting the flight computer", total=1)

        def show(now: "Progress") -> None:
            line = f"{clock(now.time)}  {length(now.range):>10}  {now.mode}"
            bar.update(task, completed=min(now.time / max(now.expected_time, 1), 0.99), description=line)
            if bar.disable and now.mode not in seen:
                seen.add(now.mode)
                print(line, file=sys.stderr)

        yield show
