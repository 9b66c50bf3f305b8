"""Writes the flight code and a mission's table as C, for a user's own firmware."""

import hashlib
import os
from pathlib import Path

from ground.errors import InputError
from ground.files.atomic import write_file
from ground.scenario import Scenario
from ground.tables import Mission, build_mission
from ground.tables.file import checked_table
from hil.compiled.text import comment
from hil.compiled.translation import SUPPORT, array, enumeration, translate
from hil.toolchain.cache import cached, fingerprint
from hil.toolchain.front import COMPUTER, DRIVER, ENDPOINT
from hil.toolchain.linking import Constant, Linker
from hil.toolchain.own import check_source, flight_source
from hil.toolchain.source import Source

_WRITTEN = ".softdock-export"  # the digests of the files that an export wrote, as sha256sum prints them
_COPIED = {"softdock.h": "softdock.h", "arithmetic.h": "arithmetic.h", "main.c": "main.c", "Makefile": "export.mk"}
_PREFIXES = {"flight.frame": "", "flight.modes": "MODE_", "flight.alarms": "ALARM_"}


def export_c(
    mission: Mission | Scenario | bytes, folder: str | os.PathLike[str], *, flight: str | os.PathLike[str] | None = None
) -> list[Path]:
    """Write the flight code and a mission, or the bytes of its table, as C99 with a Makefile. Return the files' paths.

    The files of an earlier export are replaced. If one has been edited since, or another file is in the way, that is
    an InputError and nothing is written. `flight` is a folder of flight source to use in place of softdock's.
    """
    source = flight_source(flight)
    if os.path.lexists(folder) and not os.path.isdir(folder):
        raise InputError(f"{folder} exists and is not a folder.")
    if isinstance(mission, Scenario):
        mission = build_mission(mission)
    content = mission if isinstance(mission, bytes) else mission.table
    table = _table(content)
    check_source(source, content)

    def code() -> bytes:
        return translate(source, (ENDPOINT, COMPUTER, DRIVER)).encode() + (SUPPORT / "interface.c").read_bytes()

    files = {
        "flight.c": cached(f"flight-{fingerprint([source, SUPPORT.parent], source.name)}.c", code),
        "table.c": table.encode(),
        "softdock_words.h": _words(source).encode(),
    } | {name: (SUPPORT / original).read_bytes() for name, original in _COPIED.items()}
    _write(Path(folder), files)
    return [Path(folder) / name for name in files]


def _write(folder: Path, files: dict[str, bytes]) -> None:
    def listed(name: str, content: bytes) -> bytes:
        return f"{hashlib.sha256(content).hexdigest()}  {name}\n".encode()

    try:
        found = {name: (folder / name).read_bytes() for name in (*files, _WRITTEN) if (folder / name).is_file()}
    except OSError as error:
        raise InputError(f"Cannot read {error.filename}: {error.strerror}.") from None
    ours = found.pop(_WRITTEN, b"")
    changed = [name for name in files if found.get(name) != files[name]]
    in_the_way = [name for name in changed if os.path.lexists(folder / name)]
    if theirs := [name for name in in_the_way if name not in found or listed(name, found[name]) not in ours]:
        raise InputError(
            f"{folder} has {', '.join(theirs)}, which an export did not write or which has been edited since. "
            "Nothing was changed. Move that away, or export to another folder."
        )
    record = b"".join(listed(name, content) for name, content in files.items())
    write_file(folder / _WRITTEN, ours + record)  # so that an export that is cut short can be run again
    for name in changed:  # the others keep their times, so that make does not compile them again
        write_file(folder / name, files[name])
    write_file(folder / _WRITTEN, record)


def _table(content: bytes) -> str:
    table = checked_table(content, "The table")
    lines = [*comment("A mission's table, as the ground built and checked it. Edit the scenario, not this file."), ""]
    lines += ['#include "softdock.h"', ""]
    for name in ("words", "starts", "counts"):
        lines += [*array(f"static const int32_t {name}", getattr(table, name)), ""]
    return "\n".join(
        [*lines, f"const SoftdockTable softdock_mission = {{words, starts, counts, {table.check:#x}}};", ""]
    )


def _words(source: Source) -> str:
    linker = Linker(source)
    named = [(linker.modules["flight.fixed"], name) for name in ("LIMIT", "ONE", "TURN")]
    named += [(module, name) for module in map(linker.modules.__getitem__, _PREFIXES) for name in module.bindings]
    found = [(module, linker.find(module, name)) for module, name in named if not name.startswith("_")]
    constants = [each for module, each in found if isinstance(each, Constant) and each.module is module]

    def spelled(each: Constant) -> str:
        return f"SOFTDOCK_{_PREFIXES.get(each.module.name, '')}{each.name} = {each.value}"

    head = comment("The words of the frames, the modes and the alarms' bits, from the flight source.")
    guard = ["", "#ifndef SOFTDOCK_WORDS_H", "#define SOFTDOCK_WORDS_H"]
    return "\n".join([*head, *guard, *enumeration(constants, spelled), "", "#endif", ""])
