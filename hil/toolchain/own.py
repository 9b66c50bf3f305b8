"""A user's own flight source: read once, and checked against this softdock and against a table."""

import ast
import hashlib
import json
import os
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from flight import parameters as kinds
from ground.errors import InputError
from ground.files.text import suggestion
from ground.tables.file import checked_table
from ground.tables.parameters import parameters_of
from hil.toolchain.cache import cached, fingerprint
from hil.toolchain.front import COMPUTER, DRIVER, ENDPOINT, typed
from hil.toolchain.linking import Constant, Linker
from hil.toolchain.source import FLIGHT_SOURCE, OwnSource, Source, SourceError, files_of, read_package
from hil.toolchain.syntax import is_debugging, walk

_NEEDED = ("computer.py", "driver.py", "endpoint.py", "frame.py", "layout.py", "table.py")
# What the ground and the bench take from their own copy: each of these modules' public values, or those named.
_SHARED = {
    "frame": ("frame layout", ()),
    "modes": ("numbering of the modes", ()),
    "alarms": ("numbering of the alarms", ()),
    "layout": ("table layout", ()),
    "parameters": ("table layout", ()),
    "fixed": ("number format", ("LIMIT", "ONE", "TURN", "GAIN_BIAS")),
}
_KINDS = {
    kinds.LENGTH: 'a length, such as "2 m"',
    kinds.SPEED: 'a speed, such as "5 cm/s"',
    kinds.ACCELERATION: 'an acceleration, such as "2 mm/s^2"',
    kinds.DURATION: 'a duration, such as "10 s"',
    kinds.ANGLE: 'an angle, such as "5 deg"',
    kinds.ANGULAR_RATE: 'an angular rate, such as "0.1 deg/s"',
    kinds.COUNT: "a whole number",
    kinds.FRACTION: "a plain number from -1 to 1, in steps of 1/32768",
    kinds.GAIN: "a plain number within ±65536",
    kinds.SLOPE: 'a rate, such as "0.02 1/s"',
}
_AFRESH = "`softdock init --flight DIR` writes"


def flight_source(flight: str | os.PathLike[str] | None) -> Source:
    """Return the source that `--flight` names as it stands now, whatever is edited later; or with None, softdock's."""
    if flight is None:
        return FLIGHT_SOURCE
    folder = Path(flight)
    if not os.path.isdir(folder):
        found = "is not a folder" if os.path.lexists(folder) else "does not exist"
        raise InputError(f"--flight takes a folder of flight source, and {folder} {found}. {_AFRESH} one.")
    if missing := [name for name in _NEEDED if not os.path.isfile(folder / name)]:
        raise InputError(f"{folder} is not a flight source: it has no {', '.join(missing)}. {_AFRESH} one.")
    source = OwnSource(str(folder), folder.resolve(), files_of(folder))
    _check_shared(source)
    return source


@lru_cache(maxsize=8)
def flight_code_hash(source: Source = FLIGHT_SOURCE) -> str:
    """Return a hash of the flight source, by which a log or a store knows the code that flew it."""
    return hashlib.sha256(b"".join(content for _, content in files_of(source))).hexdigest()


def own_folder(source: Source) -> str | None:
    """Return what `--flight` was given, if anything."""
    return source.given if isinstance(source, OwnSource) else None


def check_source(source: Source, table: bytes, *, debugging: bool = False) -> None:
    """Refuse a user's source that leaves the subset, or that reads other parameters than the table's.

    With `debugging` it may call `print` and `breakpoint`.
    """
    if not isinstance(source, OwnSource) or flight_code_hash(source) == flight_code_hash():
        return
    read = _parameters_read(source, debugging)
    given = parameters_of(checked_table(table, "The table"))
    unread = sorted(given.keys() - {name for name, _, _ in read})
    for name, kind, where in read:
        if kind not in _KINDS:
            raise SourceError(f"{where}: {kind} is none of the kinds in flight/parameters.py.")
        wanted = f"{where}: this reads parameters.{name} as {_KINDS[kind]}"
        if name not in given:
            close = suggestion(name, unread)
            raise InputError(f"{wanted}, and the scenario has none{f'; it has {close}' if close else ''}.")
        if not given[name].kinds & kind:
            found = f"{given[name].value:.5g} {given[name].unit}".strip()
            raise InputError(f"{wanted}, and the scenario gives {found}.")
    if unread:
        names = ", ".join(sorted({name for name, _, _ in read})) or "none"
        raise InputError(
            f"The scenario gives parameters.{unread[0]}, which the code in {source.given} does not read. "
            f"It reads {names}."
        )


@lru_cache(maxsize=8)
def _parameters_read(source: OwnSource, debugging: bool) -> list[tuple[str, int, str]]:
    """Typing the source finds them, and whatever in it is outside the subset."""

    def find() -> bytes:
        for module in read_package(source).values():
            _ = module.tree  # a syntax error in any file, reached or not
        program, _memory = typed(_without_debugging(source) if debugging else source, (ENDPOINT, COMPUTER, DRIVER))
        return json.dumps(program.parameters).encode()

    found = cached(f"parameters-{fingerprint([source], source.name, debugging)}.json", find)
    return [(name, kind, where) for name, kind, where in json.loads(found)]


def _without_debugging(source: OwnSource) -> OwnSource:
    """Return it with `pass` for each `print` and `breakpoint`, and every line where it was."""
    files = dict(source.files)
    for module in read_package(source).values():
        lines = module.text.encode().split(b"\n")  # the tree's columns count bytes
        calls = [node for node in walk(module.tree) if isinstance(node, ast.Expr) and is_debugging(node.value)]
        for node in sorted(calls, key=lambda each: (each.lineno, each.col_offset), reverse=True):
            first, last = node.lineno - 1, (node.end_lineno or node.lineno) - 1
            line = lines[first][: node.col_offset] + b"pass" + lines[last][node.end_col_offset :]
            lines[first : last + 1] = [line] + [b""] * (last - first)
        files[module.path.relative_to("flight").as_posix()] = b"\n".join(lines)
    return replace(source, files=tuple(files.items()))


def _check_shared(source: OwnSource) -> None:
    def value(linker: Linker, module: str, name: str) -> int | str | None:
        if module not in linker.modules or name not in linker.modules[module].bindings:
            return None
        found = linker.find(linker.modules[module], name)
        return found.value if isinstance(found, Constant) else ast.dump(linker.modules[module].bindings[name])

    ours, theirs = Linker(FLIGHT_SOURCE), Linker(source)
    for file, (what, names) in _SHARED.items():
        module = f"flight.{file}"
        bindings = ours.modules[module].bindings
        for name in names or [name for name, node in bindings.items() if isinstance(node, ast.Assign)]:
            wanted, found = value(ours, module, name), value(theirs, module, name)
            if found != wanted and not name.startswith("_"):
                numbers = isinstance(found, int) and isinstance(wanted, int)
                how = "is missing" if found is None else f"is {found}, not {wanted}" if numbers else "differs"
                raise InputError(
                    f"{source.given} has another {what} than this softdock: in its {file}.py, {name} {how}. "
                    f"If it comes from another release, carry your changes over to a new copy, which {_AFRESH}."
                )
