"""The same files that flashing uploads, in a folder: to copy by hand, or to freeze into firmware."""

import os
from pathlib import Path

from ground.errors import InputError
from ground.files.atomic import write_file
from ground.scenario import Scenario
from ground.tables import Mission
from hil.boards.image import HOME, MAIN, STARTER, Image
from hil.toolchain.building import ARCHITECTURES, SOURCE, CodeForm, joined
from hil.toolchain.joining import native_candidates
from hil.toolchain.viper import with_viper

_README = """softdock mission bundle, format 1. Table checksum {checksum}.

copy/    For the top of a board's file system, as {form}. It has a main.py, which replaces the board's.
         Remove any softdock folder from the board first.
             mpremote cp -r copy/softdock copy/main.py :
freeze/  For building into firmware: include("freeze/manifest.py") in the board's manifest, and give the board the
         main.py above. Frozen code takes almost no heap.
"""
_FROZEN_STARTER = '''"""Starts the mission that is frozen into this firmware."""

TABLE = {table!r}


def start():
    import launch

    launch.start()
'''


def write_bundle(
    mission: Mission | Scenario | bytes,
    folder: str | os.PathLike[str],
    *,
    uart: str | None = None,
    vehicle: str | os.PathLike[str] | None = None,
    source: bool = False,
    architecture: str | None = None,
    flight: str | os.PathLike[str] | None = None,
) -> list[Path]:
    """Write a board's files under `folder`, which must be new or empty, and return their paths.

    The arguments are those of `flash`. The bytecode suits any MicroPython from 1.19 on. With an `architecture`,
    such as "armv6m" for the RP2040, the machine-code fast path is included, which needs 1.23 or later.
    """
    if architecture is not None and (source or architecture not in ARCHITECTURES):
        choices = f"one of {', '.join(ARCHITECTURES)}"
        raise InputError(f"--arch takes {choices}, and does not go with --source; found {architecture!r}.")
    if os.path.exists(folder) and (not os.path.isdir(folder) or os.listdir(folder)):
        raise InputError(f"{folder} exists and is not an empty folder. Old files in a bundle would reach the board.")
    image = Image.of(mission, uart, vehicle, flight)
    form = SOURCE if source else CodeForm(True, architecture)
    programs = image.programs(
        endpoint='Endpoint(__import__("io").BytesIO(__import__("softdock").TABLE))', imports="Endpoint"
    )
    frozen = joined(programs, fast=architecture is not None, table=image.table, source=image.flight) | {
        HOME: _FROZEN_STARTER.format(table=image.table)
    }
    if architecture is not None:  # in firmware, machine code takes no heap
        frozen["flight"] = with_viper(frozen["flight"], native_candidates(image.flight), architecture)
    files: dict[str, bytes | str] = {
        **{f"copy/{HOME}/1/{name}": content for name, content in image.files(form).items()},
        f"copy/{HOME}/__init__.py": STARTER,
        "copy/main.py": MAIN,
        **{f"freeze/{name}.py": text for name, text in frozen.items()},
        "freeze/manifest.py": "".join(f'module("{name}.py")\n' for name in frozen),
        "README.txt": _README.format(checksum=image.table[-3:].hex(), form=form),
    }
    for name, content in files.items():
        write_file(Path(folder) / name, content)
    return [Path(folder) / name for name in files]
