"""`softdock export`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from ground.cli.output import FlightOption, JsonOption, SetOption, print_json
from hil.cli.flash import read_mission

EXPORT_EXAMPLE = "Example: softdock export mission.toml --c firmware"


def export(
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario, a table or a flight log.")],
    folder: Annotated[Path, typer.Option("--c", metavar="DIR", help="Where to write the C files and the Makefile.")],
    flight: FlightOption = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write the flight code and a mission's table as freestanding C99."""
    from hil.compiled.export import export_c

    paths = export_c(read_mission(scenario, settings), folder, flight=flight)
    if as_json:
        print_json({"folder": str(folder), "files": [path.name for path in paths]})
        return
    print(f"Wrote {len(paths)} files to {folder}. Firmware calls the functions of softdock.h.")
    print(f"`make -C {shlex.quote(str(folder))}` builds `computer`, which answers frames on standard input and output.")
