"""Lays out a copy of the flight code for MicroPython, as source or as bytecode."""

import subprocess
from pathlib import Path

import flight
from ground.errors import SoftdockError
from hil.links.constants import folded_modules

FLIGHT_SOURCE = Path(flight.__file__).parent


def stage_flight_code(folder: Path, *, source: Path = FLIGHT_SOURCE, compiled: bool) -> None:
    """Put the package `flight` in `folder`. Bytecode takes far less heap than compiling source there would."""
    for name, text in folded_modules(source).items():
        module = folder / name
        module.parent.mkdir(parents=True, exist_ok=True)
        module.write_text(text, "utf-8")
        if compiled:
            _compile(module, name)
            module.unlink()


def _compile(module: Path, name: Path) -> None:
    import mpy_cross

    compiler = mpy_cross.run("-s", name.name, str(module), stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    said = compiler.communicate()[0]
    if compiler.returncode:
        raise SoftdockError(f"mpy-cross cannot compile {name}: {said.decode(errors='replace').strip()}")
