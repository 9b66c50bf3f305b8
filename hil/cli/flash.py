"""`softdock flash`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ground.cli.output import FlightOption, JsonOption, SetOption, complain, print_facts, print_json, read_scenario
from ground.errors import InputError

if TYPE_CHECKING:
    from ground.scenario import Scenario

FLASH_EXAMPLE = "Example: softdock flash mission.toml --on /dev/ttyACM0"

_NEXT = {
    "console": "It is waiting for `softdock fly --on {port}`.",
    "uart": "It is waiting for `softdock fly` on its UART.",
    "vehicle": "Reset the board to fly; its valves will then fire, and after every later reset too.",
}


def flash(
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario, a table or a flight log.")],
    on: Annotated[
        str | None, typer.Option(metavar="PORT", help="The board's REPL; left out, the one board attached.")
    ] = None,
    uart: Annotated[
        str | None,
        typer.Option(metavar="N[,KEY=VALUE]", help='Take frames on this UART, such as "1,tx=4,rx=5".'),
    ] = None,
    vehicle: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Fly on the sensors and valve pins this file sets up.")
    ] = None,
    source: Annotated[bool, typer.Option("--source", help="Copy source, not bytecode.")] = False,
    replace_main: Annotated[
        bool, typer.Option("--replace-main", help="Replace the board's own main.py, and keep a copy.")
    ] = False,
    bundle: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Use no board: write files to copy by hand or to freeze."),
    ] = None,
    arch: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="With --bundle, add machine code for this, such as armv6m."),
    ] = None,
    flight: FlightOption = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Put the flight code and a mission's table on a MicroPython board, verify them, and activate them."""
    from hil import boards

    if bundle is None and arch is not None:
        raise InputError("--arch goes with --bundle; a board says for itself what it runs.")
    if bundle is not None and (on is not None or replace_main):
        raise InputError("--bundle writes a folder and uses no board, so it takes neither --on nor --replace-main.")
    mission = read_mission(scenario, settings)
    choices: dict[str, Any] = {"uart": uart, "vehicle": vehicle, "source": source, "flight": flight}
    if bundle is not None:
        paths = boards.write_bundle(mission, bundle, architecture=arch, **choices)
        if as_json:
            print_json({"bundle": str(bundle), "files": [path.relative_to(bundle).as_posix() for path in paths]})
        else:
            print(f"Wrote {len(paths)} files; {bundle / 'README.txt'} says how to copy or freeze them.")
        return

    stages: list[str] = []

    def show(stage: str, _: float) -> None:
        if stages[-1:] != [stage]:
            stages.append(stage)
            complain(f"{stage} ...")

    result = boards.flash(mission, on=on or "auto", replace_main=replace_main, progress=show, **choices)
    if as_json:
        print_json(result.to_json())
        return
    print(f"Flashed and verified. {_NEXT[result.link].format(port=on or result.port)}")
    facts = [
        ("Board", f"{result.board}, {result.firmware}"),
        ("Code", f"{result.code}; {result.size} bytes with the table"),
        ("Table", f"checksum {result.table_checksum}"),
    ]
    if result.heap_used is not None:
        facts.append(("Heap", f"{result.heap_used / 1024:.1f} KiB in use"))
    if result.saved_main is not None:
        facts.append(("main.py", f"the old one is kept as {result.saved_main}"))
    print_facts(facts)


def read_mission(path: Path, settings: list[str] | None) -> "Scenario | bytes":
    """Return the scenario in a file, or the table if it is a table file or a flight log."""
    from flight.layout import TABLE_MAGIC
    from ground.tables import read_table
    from hil.records.log import LOG_MAGIC, read_log

    try:
        with path.open("rb") as file:
            magic = file.read(4) if path.is_file() else b""
    except OSError:
        magic = b""  # the scenario reader says why
    if magic not in (TABLE_MAGIC, LOG_MAGIC):
        return read_scenario(path, settings)
    if settings:
        raise InputError(f"--set changes a scenario, and {path} holds a finished table.")
    return read_table(path) if magic == TABLE_MAGIC else read_log(path).table
