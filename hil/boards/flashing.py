"""Flashing, as cFS loads a table: into an inactive place, verified there, and only then activated."""

import hashlib
import io
import os
import warnings
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import asdict, dataclass
from itertools import count
from pathlib import Path, PurePosixPath
from typing import Any

from flight import frame
from flight.board.trial import trial
from flight.endpoint import Endpoint
from ground.errors import InputError, SoftdockError, SoftdockWarning
from ground.scenario import Scenario
from ground.tables import Mission
from hil.boards.image import HOME, MAIN, START_CALL, STARTER, Image
from hil.boards.repl import BoardError, Repl
from hil.links.connection import check_table
from hil.links.frames import packed, words_of
from hil.links.link import LinkError
from hil.links.ports import resolve_port
from hil.links.serial_link import SerialLink
from hil.toolchain.building import FLIGHT_SOURCE, SOURCE, CodeForm, forms_for
from hil.toolchain.constants import folded_modules
from hil.toolchain.joining import relinked

_NEW = f"{HOME}/new"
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
) -> FlashResult:
    """Put the flight code and a mission, or the bytes of its table, on a MicroPython board.

    `on` is the port or pyserial URL of its REPL, or "auto" for the one board attached. The board will take frames
    on that same port, or on a `uart` such as "1,tx=4,rx=5", or will fly on the sensors and valves of a `vehicle` file.
    `source` copies source even where bytecode would load. A main.py that does not start softdock is an InputError,
    unless `replace_main`. `progress` is told the stage and the share of it done. However this ends, the board
    boots either its old mission or the whole new one.
    """
    image = Image.of(mission, uart, vehicle)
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
            main = _check_main(repl, replace_main)
            form, size = _install(repl, image, [SOURCE] if source else forms_for(mpy), report)
        except LinkError as error:
            raise LinkError(f"{error} {_UNCHANGED}") from None
        except BoardError as error:
            with suppress(SoftdockError):
                repl.reset()  # closes a half-written file
                repl.run(f"erase({_NEW!r})")
            full = " Its file system is full." if str(error).endswith(("28", "ENOSPC")) else ""
            raise SoftdockError(f"The board on {device} cannot take the mission: {error}.{full} {_UNCHANGED}") from None
        report("activating", 0)
        try:
            saved_main = _activate(repl, main)
        except SoftdockError as error:
            raise SoftdockError(f"Activation was cut short, so flash again: {error}") from None
        repl.leave()
        report("starting", 0)
        heap_used = _start(repl, image)
    firmware = "MicroPython " + ".".join(map(str, version))
    return FlashResult(
        device, board, firmware, str(form), size, image.table[-3:].hex(), image.link, heap_used, saved_main
    )


def _check_main(repl: Repl, replace: bool) -> bytes:
    main = repl.read("main.py") or b""
    if main.strip() and not _starts_softdock(main) and not replace:
        raise InputError(
            f"The board on {repl.device} has a main.py of its own, and nothing was changed. Add `import softdock; "
            f"{START_CALL}` to it, or pass --replace-main, which keeps it under another name."
        )
    return main


def _starts_softdock(main: bytes) -> bool:
    return any(START_CALL.encode() in line.partition(b"#")[0] for line in main.splitlines())


def _install(repl: Repl, image: Image, forms: list[CodeForm], report: Progress) -> tuple[CodeForm, int]:
    """Leave in the inactive folder the first of `forms` that works on this board. Return it and its size."""
    for form in forms:
        try:
            files = image.files(form)
        except SoftdockError as error:
            failure = str(error)
        else:
            _upload(repl, files, report)
            report("verifying", 0)
            failure = _try_out(repl, image, form)
        if not failure:
            _try_wiring(repl, image)
            return form, sum(map(len, files.values()))
        if form != forms[-1]:
            warnings.warn(f"{failure} A plainer form is tried instead.", SoftdockWarning, stacklevel=3)
            repl.reset()
    raise BoardError(failure.rstrip("."))


def _upload(repl: Repl, files: dict[str, bytes], report: Progress) -> None:
    total, done = sum(map(len, files.values())), 0

    def wrote(count: int) -> None:
        nonlocal done
        done += count
        report("uploading", done / total)

    repl.run(f"kind({HOME!r}) or os.mkdir({HOME!r})\nerase({_NEW!r})")
    for folder in sorted({PurePosixPath(_NEW, name).parent for name in files}):
        repl.run(f"os.mkdir({str(folder)!r})")
    for name, content in files.items():
        _write_verified(repl, f"{_NEW}/{name}", content, wrote)


def _write_verified(repl: Repl, path: str, content: bytes, wrote: Callable[[int], None] = lambda count: None) -> None:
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
    agrees = repl.value("steps") == trial(Endpoint(io.BytesIO(image.table)))
    return "" if agrees else f"As {form}, the flight code does not give the host's answers."


def _try_wiring(repl: Repl, image: Image) -> None:
    """Set up the pins as a boot would, so that a wrong number is found while the old mission is still active."""
    check = {
        "console": "",
        "uart": "launch.open_uart()",
        "vehicle": "launch.vehicle.sense\nlaunch.vehicle.valves.shut()",
    }
    try:
        repl.run(f"import launch\n{check[image.link]}")
    except BoardError as error:
        raise BoardError(f"its {image.link} cannot be set up ({error})") from None


def _activate(repl: Repl, main: bytes) -> str | None:
    """Make the new mission the one to boot, and drop the others. Return where a user's main.py went."""
    old = [int(name) for name in repl.value(f"os.listdir({HOME!r})") if name.isdigit()]
    if repl.read(f"{HOME}/__init__.py") != STARTER.encode():
        _replace(repl, f"{HOME}/__init__.py", STARTER.encode())
    repl.run(f"os.rename({_NEW!r}, '{HOME}/{max(old, default=0) + 1}')")
    saved = None
    if not _starts_softdock(main):
        if main.strip():
            taken = repl.value("os.listdir()")
            saved = next(name for number in count(1) if (name := f"main_old{number}.py") not in taken)
            _replace(repl, saved, main)
        _replace(repl, "main.py", MAIN.encode())
    for number in old:
        repl.run(f"erase('{HOME}/{number}')")
    repl.run("hasattr(os, 'sync') and os.sync()")
    return saved


def _replace(repl: Repl, path: str, content: bytes) -> None:
    _write_verified(repl, f"{HOME}/part", content)
    repl.run(f"os.rename('{HOME}/part', {path!r})")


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
