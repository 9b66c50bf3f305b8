"""Builds the compiled flight code on first use, and keeps it in the user's cache folder.

A build is named by a hash of everything that went into it. It is made in a folder of its own and then renamed into
place, so processes that race each end up with a whole file, and the same one.
"""

import functools
import hashlib
import importlib.metadata
import importlib.util
import os
import subprocess
import sys
import sysconfig
import tempfile
import threading
import warnings
from pathlib import Path
from types import ModuleType

import platformdirs

from ground.errors import SoftdockWarning
from hil.compiled.linking import UnsupportedError
from hil.compiled.translation import translate
from hil.toolchain.building import FLIGHT_SOURCE

_LOADING = threading.Lock()
_SETUP = """
from Cython.Build import cythonize
from setuptools import Extension, setup

flags = ["-O2", "-g0", "-fwrapv", "-DCYTHON_CLINE_IN_TRACEBACK=0"]
flags += ["--param=inline-unit-growth=400", "--param=max-inline-insns-single=200"]  # the helpers are small and hot
setup(ext_modules=cythonize([Extension("NAME", ["NAME.pyx"], extra_compile_args=flags)], quiet=True))
"""


class BuildError(Exception):
    """The flight code could not be compiled or loaded."""


def compiled_flight_code() -> ModuleType | None:
    """Return the compiled module, or warn and return None if this machine cannot make it."""
    with _LOADING:
        return _loaded()


@functools.cache
def _loaded() -> ModuleType | None:
    try:
        return load(FLIGHT_SOURCE)
    except (BuildError, UnsupportedError) as error:
        warnings.warn(
            f"The flight code cannot be compiled here ({error}), so it is interpreted: the results are the same, "
            "but come about fifty times slower. Compiling needs a C compiler and Python's headers.",
            SoftdockWarning,
            stacklevel=3,
        )
        return None


def cache_folder() -> Path:
    """Return where builds are kept: under SOFTDOCK_CACHE if that is set, and else the platform's usual place."""
    return Path(os.environ.get("SOFTDOCK_CACHE") or platformdirs.user_cache_path("softdock")) / "compiled"


def load(source: Path) -> ModuleType:
    """Return the flight package at `source`, compiled."""
    text = translate(source)
    recipe = "\n".join([text, _SETUP, importlib.metadata.version("cython")])
    name = f"flight_{hashlib.sha256(recipe.encode()).hexdigest()[:20]}"
    try:
        return _load_from(cache_folder(), name, text)
    except OSError:  # no home folder to write in: build for this process alone
        try:
            with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
                return _load_from(Path(folder), name, text)
        except OSError as error:
            raise BuildError(error) from error


def _load_from(folder: Path, name: str, text: str) -> ModuleType:
    library = folder / f"{name}{sysconfig.get_config_var('EXT_SUFFIX')}"
    try:
        return _import(name, library)
    except BuildError:  # not there yet, or damaged
        folder.mkdir(parents=True, exist_ok=True)
        _build(name, text, library)
        return _import(name, library)


def _import(name: str, library: Path) -> ModuleType:
    spec = importlib.util.spec_from_file_location(name, library)
    assert spec is not None and spec.loader is not None
    try:
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
    except ImportError as error:
        raise BuildError(error) from error
    return module


def _build(name: str, text: str, library: Path) -> None:
    with tempfile.TemporaryDirectory(dir=library.parent, prefix="building-") as folder:
        Path(folder, f"{name}.pyx").write_text(text, "utf-8")
        command = [sys.executable, "-c", _SETUP.replace("NAME", name), "-q", "build_ext", "--inplace"]
        done = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True)
        if done.returncode:
            lines = done.stderr.strip().splitlines() or [f"exit status {done.returncode}"]
            raise BuildError(next((line for line in lines if ".pyx:" in line or "error" in line), lines[-1]))
        with Path(folder, library.name).open("rb") as built:
            os.fsync(built.fileno())
        Path(folder, library.name).replace(library)
