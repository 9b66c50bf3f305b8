"""Compiles the flight code on first use, and keeps it in the user's cache folder.

A build is made in a folder of its own and then renamed into place, so processes that race each get a whole file.
"""

import functools
import os
import platform
import shlex
import subprocess
import tempfile
import threading
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cffi import FFI

from flight.driver import FROM_DRIVER
from flight.frame import INPUT_WORDS, OUTPUT_WORDS
from ground.errors import SoftdockWarning
from hil.compiled.translation import SUPPORT, translate
from hil.toolchain.cache import cache_folder, fingerprint
from hil.toolchain.front import COMPUTER, DRIVER
from hil.toolchain.source import FLIGHT_SOURCE, OwnSource, Source

_LOADING = threading.Lock()
_FLAGS = (
    *("-std=gnu99", "-fwrapv", "-fPIC", "-shared"),
    f"-DPILOT_INPUT_WORDS={INPUT_WORDS}",
    f"-DPILOT_OUTPUT_WORDS={OUTPUT_WORDS}",
    f"-DPILOT_FROM_DRIVER={FROM_DRIVER}",
)


class BuildError(Exception):
    """The flight code could not be compiled or loaded."""


@dataclass(frozen=True)
class FlightCode:
    """The functions of c/pilot.h in `functions`, which is the file `path`, compiled from `source`."""

    ffi: FFI
    functions: Any
    path: Path
    source: Source


def compiled_flight_code(source: Source = FLIGHT_SOURCE, *, checked: bool = False) -> FlightCode | None:
    """Return the compiled code, or warn and return None if this machine cannot make it.

    A `checked` build traps what would allocate or raise on a board, and a user's source always gets one.
    Source outside the subset is a SourceError.
    """
    with _LOADING:
        return _loaded(source, checked or isinstance(source, OwnSource))


@functools.lru_cache(maxsize=16)
def _loaded(source: Source, checked: bool) -> FlightCode | None:
    try:
        return load(source, checked=checked)
    except BuildError as error:
        untrapped = "" if isinstance(source, OwnSource) else ", and no overflow is trapped"
        warnings.warn(
            f"The flight code cannot be compiled here ({error}), so it is interpreted: the results are the same, "
            f"but come about fifty times slower{untrapped}. Compiling needs a C compiler, as cc or CC.",
            SoftdockWarning,
            stacklevel=3,
        )
        return None


def load(source: Source, *, checked: bool = False) -> FlightCode:
    """Return the flight package at `source`, compiled."""
    choices = _FLAGS, checked, platform.system(), platform.machine()
    name = f"flight-{fingerprint([source, SUPPORT.parent], choices)}.so"
    try:
        return _load_from(cache_folder() / name, source, checked)
    except OSError:  # no home folder to write in: build for this process alone
        try:
            with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
                return _load_from(Path(folder) / name, source, checked)
        except OSError as error:
            raise BuildError(error) from error


def _load_from(path: Path, source: Source, checked: bool) -> FlightCode:
    try:
        return _open(path, source)
    except BuildError:  # not there yet, or damaged
        path.parent.mkdir(parents=True, exist_ok=True)
        _build(path, source, checked)
        return _open(path, source)


def _open(path: Path, source: Source) -> FlightCode:
    try:
        ffi = FFI()
        ffi.cdef((SUPPORT / "pilot.h").read_text("utf-8"))
        return FlightCode(ffi, ffi.dlopen(str(path.absolute())), path, source)
    except OSError as error:
        raise BuildError(error) from error


def _build(path: Path, source: Source, checked: bool) -> None:
    text = translate(source, (COMPUTER, DRIVER), checked=checked) + (SUPPORT / "pilot.c").read_text("utf-8")
    with tempfile.TemporaryDirectory(dir=path.parent, prefix="building-") as folder:
        Path(folder, "flight.c").write_text(text, "utf-8")
        options = [
            *_FLAGS,
            *(("-O2", "-DPILOT_CHECKED") if checked else ("-O3",)),
            f"-I{SUPPORT}",
            "flight.c",
            "-o",
            path.name,
        ]
        try:
            command = [*shlex.split(os.environ.get("CC") or "cc"), *options]
            done = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True)
        except (OSError, ValueError) as error:
            raise BuildError(error) from error
        built = Path(folder, path.name)
        if done.returncode or not built.exists():
            lines = done.stderr.strip().splitlines() or [f"{command[0]} gave exit status {done.returncode}"]
            raise BuildError(next((line for line in lines if "error" in line), lines[-1]))
        with built.open("rb") as file:
            os.fsync(file.fileno())
        built.replace(path)
