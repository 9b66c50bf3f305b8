"""`softdock inspect`: show what a file holds. Its first bytes tell what kind it is."""

import math
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from ground.errors import InputError
from hil.cli.output import JsonOption, print_json, print_table
from hil.cli.tables import show_log, show_table

INSPECT_EXAMPLE = 'Example: softdock inspect stations.tle --object "ISS (ZARYA)"'
_MOST_LISTED = 50

# The product's own formats by their first four bytes. Each function takes the path and `as_json`.
_BY_MAGIC: dict[bytes, Callable[[Path, bool], None]] = {b"SDTB": show_table, b"SDLG": show_log}


def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A flight table, flight log or orbit file.")],
    object_name: Annotated[
        str | None,
        typer.Option("--object", metavar="NAME", help="Which object of an orbit file: its name or number."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Print a flight table, a flight log, or an orbit file (TLE, OPM, OEM or OMM)."""
    show = _BY_MAGIC.get(_magic(file))
    if show is None:
        _show_orbit_file(file, object_name, as_json)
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


def _show_orbit_file(file: Path, object_name: str | None, as_json: bool) -> None:
    from ground.orbitfiles import describe_orbit_file

    summary = describe_orbit_file(file, object_name=object_name)
    if as_json:
        print_json(summary)
        return
    print_table(("Object", _printable(summary["object"])), _orbit_rows(summary))
    objects = summary["objects"]
    if object_name is None and len(objects) > 1:
        rows = [[_printable(str(value or "")) for value in each.values()] for each in objects[:_MOST_LISTED]]
        print_table(("Name", "Number", "Designator"), rows)
        rest = " (--json lists them all)" if len(objects) > _MOST_LISTED else ""
        print(f"Shown is the first of {len(objects)} objects{rest}. Pick another with --object.")


def _orbit_rows(summary: dict[str, Any]) -> list[tuple[str, str]]:
    rows = [
        ("File", f"{summary['format']} in {summary['source_frame']}"),
        ("Epoch", f"{summary['epoch']} UTC"),
        ("Frame", f"{summary['frame']}, centred on {_printable(summary['center'])}"),
        ("Position", "  ".join(f"{value / 1e3:.6f}" for value in summary["position"]) + " km"),
        ("Velocity", "  ".join(f"{value / 1e3:.9f}" for value in summary["velocity"]) + " km/s"),
    ]
    if elements := summary["elements"]:
        rows += [("a", f"{elements['a'] / 1e3:.3f} km"), ("e", f"{elements['e']:.7f}")]
        rows += [(key, f"{math.degrees(elements[key]):.4f} deg") for key in ("i", "raan", "argp", "true_anomaly")]
    return rows


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)
