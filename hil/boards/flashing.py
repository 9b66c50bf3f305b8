"""Flashing, as cFS loads a table: into an inactive place, verified there, and only then activated."""

import hashlib
import io
import math
import os
import warnings
from codecs import BOM_UTF8
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import asdict, dataclass
from itertools import count
from pathlib import Path, PurePosixPath
from typing import Any

from flight import frame
from flight.board.trial import trial
from ground.errors import InputError, SoftdockError, SoftdockWarning
from ground.scenario import Scenario
from ground.tables import Mission
from hil.boards.image import HOME, MAIN, START_CALL, STARTER, Image
from hil.boards.repl import BoardError, Repl
from hil.boards.wiring import check_uart, try_wiring
from hil.links.connection import check_table
from hil.links.frames import packed, words_of
from hil.links.link import LinkError
from hil.links.ports import resolve_port
from hil.links.serial_link import SerialLink
from hil.toolchain.building import SOURCE, CodeForm, forms_for
from hil.toolchain.constants import folded_modules
from hil.toolchain.front import ENDPOINT
from hil.toolchain.interpreting import made
from hil.toolchain.joining import relinked
from hil.toolchain.source import FLIGHT_SOURCE

_NEW = f"{HOME}/new"
_NEW_STARTER, _NEW_MAIN, _OLD_MAIN = "starter.part", "main.part", "old_main.part"
_SPARE = "spare.part"  # holds a block until activation, so that a vehicle has room to mark its flights
_UNCHANGED = "The board's mission, if it had one, is unchanged."

Progress = Callable[[str, float], None]


@dataclass(frozen=True)
class FlashResult:
    """What a board now holds.

    `code` is the form the flight code took, `size` the bytes uploaded and `link` where measurements come from:
    "console", "uart" or "vehicle". `heap_used` (bytes) is what the board reported once it had booted, if its link is
    the console. `saved_main` is the name under which a main.py that was replaced is kept.
    """

    port: str
    board: str
    firmware: str
    code: str
    size: int
    table_checksum: str
    link: str
    heap_used: int | None
    saved_main: str | None

    def to_json(self) -> dict[str, Any]:
        """Return what `softdock flash --json` prints."""
        return asdict(self)


def flash(
    mission: Mission | Scenario | bytes,
    *,
    on: str = "auto",
    uart: str | None = None,
    vehicle: str | os.PathLike[str] | None = None,
    source: bool = False,
    replace_main: bool = False,
    progress: Progress | None = None,
    flight: str | os.PathLike[str] | None = None,
) -> FlashResult:
    """Put the flight code and a mission, or the bytes of its table, on a MicroPython board.

    `on` is the port or pyserial URL of its REPL, or "auto" for the one board attached. The board will take frames
    on that same port, or on a `uart` such as "1,tx=4,rx=5", or will fly on the sensors and valves of a `vehicle` file.
    `source` copies source even where bytecode would load. A main.py with code that does not start softdock is an
    InputError, unless `replace_main`. `progress` is told the stage and the share of it done. However this ends, the
    board boots either its old mission or the whole new one. `flight` is a folder of flight source to use in place of
    softdock's.
    """
    image = Image.of(mission, uart, vehicle, flight)
    device, baud = resolve_port(on)
    report = progress or (lambda stage, share: None)
    with closing(Repl(device, baud)) as repl:
        report("connecting", 0)
        repl.reset()
        try:
            board, version, mpy = repl.value(
                "(getattr(sys.implementation, '_machine', sys.platform), sys.implementation.version[:3],"
                " getattr(sys.implementation, '_mpy', 0))"
            )
            starters = _starters(repl, image, replace_main)
            check_uart(repl, image)
            form, size = _install(repl, image, [SOURCE] if source else forms_for(mpy), starters, report)
        except LinkError as error:
            raise LinkError(f"{error} {_UNCHANGED}") from None
        except BoardError as error:
            with suppress(SoftdockError):
                repl.reset()  # closes a half-written file
                repl.run(f"erase({_NEW!r})")
            raise SoftdockError(f"The board on {device} cannot take the mission: {error}. {_UNCHANGED}") from None
        report("activating", 0)
        try:
            saved_main = _activate(repl, starters)
        except SoftdockError as error:
            raise SoftdockError(f"Activation was cut short, so flash again: {error}") from None
        repl.leave()
        report("starting", 0)
        heap_used = _start(repl, image)
    firmware = "MicroPython " + ".".join(map(str, version))
    return FlashResult(
        device, board, firmware, str(form), size, image.table[-3:].hex(), image.link, heap_used, saved_main
    )


def _starters(repl: Repl, image: Image, replace_main: bool) -> dict[str, bytes]:
    """Return the files that activation needs. They are uploaded with the mission, so it needs no more room."""
    if image.link == "vehicle" and _starts_softdock(repl.read("boot.py") or b""):
        raise InputError(
            f"The board on {repl.device} calls {START_CALL} from boot.py, so every tool that connects would start a "
            "flight. Move the call to main.py. Nothing was changed."
        )
    files = {} if repl.read(f"{HOME}/__init__.py") == STARTER.encode() else {_NEW_STARTER: STARTER.encode()}
    if image.link == "vehicle":
        files[_SPARE] = bytes(1024)
    main = repl.read("main.py") or b""
    if _starts_softdock(main):
        return files
    if not any(_code(main)):  # such as the comment that a new pyboard has
        comments = main.removeprefix(BOM_UTF8).strip()
        return files | {_NEW_MAIN: (comments + b"\n" + MAIN.encode()).lstrip()}
    if not replace_main:
        raise InputError(
            f"The board on {repl.device} has a main.py of its own, and nothing was changed. Add `import softdock; "
            f"{START_CALL}` to it, or pass --replace-main, which keeps it under another name."
        )
    return files | {_NEW_MAIN: MAIN.encode(), _OLD_MAIN: main}


def _code(program: bytes) -> list[bytes]:
    return [line.partition(b"#")[0].strip() for line in program.removeprefix(BOM_UTF8).splitlines()]


def _starts_softdock(program: bytes) -> bool:
    return any(START_CALL.encode() in line for line in _code(program))


def _install(
    repl: Repl, image: Image, forms: list[CodeForm], starters: dict[str, bytes], report: Progress
) -> tuple[CodeForm, int]:
    """Leave in the inactive folder the first of `forms` that fits and works on this board. Return it and its size."""
    failure, too_large = "", math.inf
    for form in forms:
        try:
            files = image.files(form)
        except SoftdockError as error:
            files, unbuilt = {}, str(error)
        size = sum(map(len, files.values()))
        if size >= too_large:
            continue
        if failure:
            warnings.warn(f"{failure} A plainer form is tried instead.", SoftdockWarning, stacklevel=3)
            repl.reset()
        if not files:
            failure = unbuilt
        elif failure := _try_upload(repl, files | starters, form, report):
            too_large = size
        else:
            report("verifying", 0)
            if not (failure := _try_out(repl, image, form)):
                try_wiring(repl, image, form, _NEW)
                return form, size
    raise BoardError(failure.rstrip("."))


def _try_upload(repl: Repl, files: dict[str, bytes], form: CodeForm, report: Progress) -> str:
    """Upload the files to the inactive folder. If there is no room for them, return a sentence that says so."""
    repl.run(f"erase({_NEW!r})")
    size, room = sum(map(len, files.values())), repl.value("room()")
    if room is None or size <= room:  # blocks and folders take more, which only trying shows
        try:
            _upload(repl, files, report)
            return ""
        except BoardError as error:
            repl.reset()  # closes a half-written file
            # A full FAT file system refuses a new file or folder as if for want of permission.
            denied = str(error).endswith((" 13", "EACCES")) and repl.value("room()") == 0
            if not denied and not str(error).endswith((" 28", "ENOSPC")):
                raise
    free = "" if room is None else f", and {room / 1024:.1f} KiB are free"
    full = f"Its file system is full: as {form} the mission takes {size / 1024:.1f} KiB or more{free}."
    if repl.value(f"kind({HOME!r}) and any(name.isdigit() for name in os.listdir({HOME!r}))"):
        full += f" To make room, remove the old mission first: `mpremote connect {repl.device} rm -r :{HOME}`."
    return full


def _upload(repl: Repl, files: dict[str, bytes], report: Progress) -> None:
    total, done = sum(map(len, files.values())), 0

    def wrote(count: int) -> None:
        nonlocal done
        done += count
        report("uploading", done / total)

    repl.run(f"kind({HOME!r}) or os.mkdir({HOME!r})")
    for folder in sorted({PurePosixPath(_NEW, name).parent for name in files}):
        repl.run(f"os.mkdir({str(folder)!r})")
    for name, content in files.items():
        path = f"{_NEW}/{name}"
        repl.write(path, content, wrote)
        if repl.digest(path) != hashlib.sha256(content).digest():
            raise BoardError(f"{path} does not read back as it was written")


def _try_out(repl: Repl, image: Image, form: CodeForm) -> str:
    """Fly a few steps with the uploaded files. Return what went wrong, if anything did."""
    program = folded_modules(FLIGHT_SOURCE)[Path("flight/board/trial.py")]
    program += "\nfrom flight.loop import load"
    try:
        repl.run(f"sys.path.insert(0, {_NEW!r})")
        repl.run(relinked(program) if form.compiled else program)
        repl.run(f"steps = trial(load('{_NEW}/mission.tbl'))")
    except BoardError as error:
        return f"The flight code does not run as {form}: {error}."
    agrees = repl.value("steps") == trial(made(image.flight, ENDPOINT, io.BytesIO(image.table)))
    return "" if agrees else f"As {form}, the flight code does not give the host's answers."


def _activate(repl: Repl, starters: dict[str, bytes]) -> str | None:
    """Make the new mission the one to boot, and drop the others. Return where a user's main.py went."""

    def rename(source: str, destination: str) -> None:
        repl.run(f"os.rename({source!r}, {destination!r})")

    old = [int(name) for name in repl.value(f"os.listdir({HOME!r})") if name.isdigit()]
    active = f"{HOME}/{max(old, default=0) + 1}"
    if _NEW_STARTER in starters:
        rename(f"{_NEW}/{_NEW_STARTER}", f"{HOME}/__init__.py")
    repl.run(f"erase('{_NEW}/{_SPARE}')")
    rename(_NEW, active)
    saved = None
    if _OLD_MAIN in starters:
        taken = repl.value("os.listdir()")
        saved = next(name for number in count(1) if (name := f"main_old{number}.py") not in taken)
        rename(f"{active}/{_OLD_MAIN}", saved)
    if _NEW_MAIN in starters:
        rename(f"{active}/{_NEW_MAIN}", "main.py")
    for number in old:
        repl.run(f"erase('{HOME}/{number}')")
    repl.run("hasattr(os, 'sync') and os.sync()")
    return saved


def _start(repl: Repl, image: Image) -> int | None:
    """Boot the mission, unless that would move real valves. Return its heap, if it can be asked."""
    if image.link == "uart":
        repl.port.write(b"\x04")
        repl.port.flush()
    if image.link != "console":
        return None
    with closing(SerialLink(repl.port)) as link:
        link.send(query := packed(frame.QUERY))
        status = words_of(link.receive(query, 0.0))
    check_table(link.name, status, image.table)
    return status[frame.STATUS_HEAP_USED]
