"""Builds the flight code for a MicroPython computer: as source, as bytecode, or with machine code as well."""

import subprocess
import tempfile
from bisect import bisect
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path

from ground.errors import SoftdockError
from hil.toolchain.cache import cached, fingerprint
from hil.toolchain.constants import folded_modules, folded_program
from hil.toolchain.expanding import expanded
from hil.toolchain.features import heap_for, settings_for
from hil.toolchain.joining import FAST_MODULE, imported_by, is_outer, linked_module, native_candidates, relinked
from hil.toolchain.shortening import attribute_names, outside_names, shortened
from hil.toolchain.source import FLIGHT_SOURCE, Source, read_package
from hil.toolchain.viper import with_viper

# In the order of their numbers in `sys.implementation._mpy`, from 1.
ARCHITECTURES = (
    *("x86", "x64", "armv6", "armv6m", "armv7m", "armv7em", "armv7emsp", "armv7emdp"),
    *("xtensa", "xtensawin", "rv32imc"),
)
_VERSION, _SUBVERSION = 6, 3  # of the .mpy files that the installed mpy-cross writes
_NO_LINE_NUMBERS = "-O3"  # they take over a KiB, and would count the lines of the joined text
# For each size of heap in KiB, the bytes of it that a Pico takes beyond those of flight.mpy and the table.
_OVERHEAD = {64: 22000, 96: 30100}


@dataclass(frozen=True)
class CodeForm:
    """Source, or if `compiled` bytecode, which with an `architecture` has machine code of that `subversion` in it."""

    compiled: bool
    architecture: str | None = None
    subversion: int = _SUBVERSION

    def __str__(self) -> str:
        if self.architecture:
            return f"bytecode {_VERSION}.{self.subversion} with {self.architecture} machine code"
        return f"bytecode {_VERSION}" if self.compiled else "source"


SOURCE, BYTECODE = CodeForm(compiled=False), CodeForm(compiled=True)


def forms_for(mpy: int) -> list[CodeForm]:
    """Return the forms that a computer with this `sys.implementation._mpy` can load, fastest first."""
    if mpy & 255 != _VERSION:
        return [SOURCE]
    architecture = mpy >> 10 & 15
    if not 1 <= architecture <= len(ARCHITECTURES):
        return [BYTECODE, SOURCE]
    return [CodeForm(True, ARCHITECTURES[architecture - 1], mpy >> 8 & 3), BYTECODE, SOURCE]


def build(
    programs: Mapping[str, str], form: CodeForm, *, table: bytes | None = None, source: Source = FLIGHT_SOURCE
) -> dict[str, bytes]:
    """Return the files, by name, of some modules and of the flight code they use.

    With a `table`, the features that it does not need are left out. What heap it leaves is spent on speed: on
    machine code, or else on arithmetic that is written out.
    """
    if form.compiled:
        texts = joined(programs, fast=form.architecture is not None, table=table, source=source)
        linked, kept = texts.pop("flight"), kept_names(programs, source)
        candidates = [name for name in native_candidates(source) if f"def {name.rpartition('.')[2]}(" in linked]
        flight_mpy = _fastest_that_fits(linked, kept, form, _room(table), candidates)
        files = {f"{name}.mpy": _compiled(text, f"{name}.py", form) for name, text in texts.items()}
        return {"flight.mpy": flight_mpy} | files
    settings = settings_for(table)
    modules = folded_modules(source, settings)
    texts = {name: folded_program(text, source, settings) for name, text in programs.items()}
    used = imported_by(source, "\n".join(texts.values()))
    packages = sorted({folder / "__init__.py" for path in used for folder in path.parents[:-1]})
    files = {path.as_posix(): modules[path].encode() for path in (*packages, *used)}
    return files | {f"{name}.py": text.encode() for name, text in texts.items()}


def _room(table: bytes | None) -> int:
    """Return the bytes that flight.mpy may have."""
    heap = 64 if table is None else heap_for(table)
    return 1024 * heap - _OVERHEAD[heap] - len(table or b"")


def _fastest_that_fits(linked: str, kept: set[str], form: CodeForm, room: int, candidates: list[str]) -> bytes:
    short = cache(lambda: attribute_names(linked, kept))  # the same at every speed

    def make(speed: int) -> bytes:
        text = linked
        if speed:
            text = with_viper(linked, candidates[:speed], form.architecture) if form.architecture else expanded(linked)
        return _compiled(shortened(text, kept, short()), "flight.py", form, _NO_LINE_NUMBERS)

    @cache
    def compiled(speed: int) -> bytes:
        choices = linked, speed, candidates[:speed], sorted(kept), form, version("mpy-cross")
        return cached(f"flight-{fingerprint([], *choices)}.mpy", lambda: make(speed))

    # The viper of older compilers is not trusted with more than the twins.
    fastest = len(candidates) * (form.subversion == _SUBVERSION) if form.architecture else 1
    return compiled(bisect(range(1, fastest + 1), room, key=lambda speed: len(compiled(speed))))


def kept_names(programs: Mapping[str, str], source: Source = FLIGHT_SOURCE) -> set[str]:
    """Return the names that a compiled build leaves as they are: all that the programs or the board's own code use."""
    modules = read_package(source)
    del modules[FAST_MODULE]
    outer = [module.text for module in modules.values() if is_outer(module)]
    return outside_names([*programs.values(), *outer]) | {"load"}  # which the trial calls


def joined(
    programs: Mapping[str, str], *, fast: bool, table: bytes | None = None, source: Source = FLIGHT_SOURCE
) -> dict[str, str]:
    """Return the text of each module, and as "flight" that of the flight code they use, joined into one."""
    settings = settings_for(table)
    texts = {name: folded_program(text, source, settings) for name, text in programs.items()}

    def link() -> bytes:
        program, kept = "\n".join(texts.values()), kept_names(programs, source)
        return linked_module(source, program, kept, settings, fast=fast).encode()

    linked = cached(f"flight-{fingerprint([source], dict(programs), settings, fast)}.txt", link)
    return {"flight": linked.decode()} | {name: relinked(text) for name, text in texts.items()}


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Put files in a scratch folder."""
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def stage_flight_code(folder: Path, *, source: Source = FLIGHT_SOURCE, compiled: bool) -> None:
    """Put the whole package `flight` in `folder`, module by module, for a script that imports from it."""
    modules = folded_modules(source)
    del modules[Path("flight/board/fast.py")]
    for path, text in modules.items():
        name = path.with_suffix(".mpy" if compiled else ".py").as_posix()
        write_files(folder, {name: _compiled(text, path.name, BYTECODE) if compiled else text.encode()})


def _compiled(text: str, name: str, form: CodeForm, *options: str) -> bytes:
    import mpy_cross

    mpy_cross.fix_perms()
    compiler = Path(mpy_cross.mpy_cross)
    if form.subversion != _SUBVERSION:  # machine code, unlike bytecode, must match the firmware's subversion
        release = mpy_cross.versions.mpy_version(None, f"{_VERSION}.{form.subversion}".removesuffix(".0"))
        compiler = compiler.parent / "archive" / release / compiler.name
        with suppress(OSError):  # the package ships its older compilers without this
            compiler.chmod(compiler.stat().st_mode | 0o100)
    options += (f"-march={form.architecture}",) if form.architecture else ()
    with tempfile.TemporaryDirectory(prefix="softdock-") as folder:
        module = Path(folder) / "module.py"
        module.write_text(text, "utf-8")
        try:
            ran = subprocess.run([compiler, *options, "-s", name, module], capture_output=True, text=True)
        except OSError as error:
            raise SoftdockError(f"Cannot run mpy-cross for {form}: {error.strerror}.") from None
        if ran.returncode:
            said = " ".join((ran.stdout + ran.stderr).split()).removeprefix("Traceback (most recent call last): ")
            raise SoftdockError(f"mpy-cross cannot compile {name} as {form}: {said}.")
        return module.with_suffix(".mpy").read_bytes()
