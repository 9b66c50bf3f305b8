"""`softdock init`: write a commented scenario, or a copy of the flight source, to start from."""

import os
import shlex
import warnings
from pathlib import Path
from typing import Annotated

import typer

from ground.cli.output import JsonOption, print_json, print_table
from ground.errors import InputError, SoftdockWarning

INIT_EXAMPLE = "Example: softdock init mission.toml"


def init(
    file: Annotated[Path | None, typer.Argument(metavar="FILE", help="The scenario to write.")] = None,
    example: Annotated[str, typer.Option(metavar="NAME", help="The example to copy.")] = "demo",
    force: Annotated[bool, typer.Option("--force", help="Replace FILE if it exists.")] = False,
    listing: Annotated[bool, typer.Option("--list", help="List the examples, and write nothing.")] = False,
    flight: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Copy the flight source to this new folder, to edit.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Write a commented scenario, or a copy of the flight source, to start from."""
    from ground.examples import example_text, list_examples
    from ground.files.atomic import write_file

    if listing:
        if as_json:
            print_json({"examples": list_examples()})
        else:
            print_table(("Example", "What it shows"), list_examples().items())
        return
    if file is None and flight is None:
        raise InputError("Name the file to write, as in `softdock init mission.toml`; --list shows the examples.")
    text = example_text(example)
    if file is not None and os.path.lexists(file) and not force:
        raise InputError(f"{file} exists. Choose another name, or replace it with --force.")
    written: dict[str, str] = {}
    lines = []
    if flight is not None:
        _copy_flight_source(flight)
        written["flight"] = str(flight)
        lines.append(
            f"Copied the flight source to {flight}. Edit it, then fly with --flight {shlex.quote(str(flight))}"
        )
    if file is not None:
        write_file(file, text)
        written |= {"file": str(file), "example": example}
        lines.append(f"Wrote {file}. Next: softdock plan {shlex.quote(str(file))}")
    if as_json:
        print_json(written)
    else:
        print(*lines, sep="\n")


def _copy_flight_source(folder: Path) -> None:
    """The copy is made beside its place and then renamed, so that it is whole or absent."""
    import shutil
    import tempfile

    import flight

    source, final = Path(flight.__file__).parent, Path(os.path.realpath(folder))
    try:
        if final.exists() and (not final.is_dir() or any(final.iterdir())):
            raise InputError(f"{folder} exists and is not an empty folder. Flight source is never replaced.")
        final.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".softdock-", dir=final.parent) as scratch:
            draft = Path(scratch, "flight")
            for path in sorted([*source.rglob("*.py"), *source.rglob("*.pyi")]):
                (copy := draft / path.relative_to(source)).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, copy)  # without its mode, which may be read-only
            if final.exists():  # it is kept, since a shell may be in it
                for each in list(draft.iterdir()):
                    each.rename(final / each.name)
            else:
                draft.rename(final)
    except OSError as error:
        raise InputError(f"Cannot write {folder}: {error.strerror}.") from None
    if final.name in ("flight", "ground", "hil"):
        message = f"A Python script beside {folder} will import it in place of softdock's own package {final.name}."
        warnings.warn(message, SoftdockWarning, stacklevel=1)
