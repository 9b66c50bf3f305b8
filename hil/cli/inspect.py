"""`softdock inspect`: show what a file holds. Its first bytes tell what kind it is."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from ground.cli.orbit_file import show_orbit_file
from ground.cli.output import JsonOption, print_facts, print_json
from ground.cli.tables import show_parameters, show_table
from ground.clock import clock
from ground.errors import InputError

INSPECT_EXAMPLE = 'Example: softdock inspect stations.tle --object "ISS (ZARYA)"'


def _show_log(file: Path, as_json: bool) -> None:
    """Print a flight log."""
    from hil.records.header import describe_log
    from hil.records.log import read_log
    from hil.report.summary import facts, headline

    log = describe_log(read_log(file))
    if as_json:
        print_json(log)
        return
    print(f"{file}: log format {log['version']}, of {log['name']!r}, table checksum {log['table_checksum']}")
    if log["result"] is None:
        print(f"Cut short after {log['steps']} steps, at {clock(log['duration'])}.")
        print_facts([("Computer", log["computer"]), ("Seed", str(log["seed"])), ("Digest", log["command_digest"])])
    else:
        print(headline(log["result"]))
        print_facts(facts(log["result"]))
    if log["flight"] is not None:
        print(f"Flown with --flight {log['flight']}, whose hash was {log['flight_code']!s:.16}.")
    show_parameters(log["parameters"])


# The product's own formats by their first four bytes. Each function takes the path and `as_json`.
_BY_MAGIC: dict[bytes, Callable[[Path, bool], None]] = {b"SDTB": show_table, b"SDLG": _show_log}


def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A flight table, flight log or orbit file.")],
    object_name: Annotated[
        str | None,
        typer.Option("--object", metavar="NAME", help="Which object of an orbit file: its name or number."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Print a flight table, a flight log, or an orbit file (TLE, GP, CCSDS, STK, Horizons or Starlink)."""
    show = _BY_MAGIC.get(_magic(file))
    if show is None:
        show_orbit_file(file, object_name, as_json)
    elif object_name is None:
        show(file, as_json)
    else:
        raise InputError(f"--object is for orbit files, and {file} is not one.")


def _magic(file: Path) -> bytes:
    # A pipe is left unread, and a file that will not open is left for the orbit reader to report.
    with suppress(OSError):
        if file.is_file():
            with file.open("rb") as stream:
                return stream.read(4)
    return b""
