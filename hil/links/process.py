"""MicroPython in a child process, on its standard input and output: the WebAssembly build or a Unix port."""

import os
import select
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from flight.frame import FIRST_RIDER, FRAME_BYTES, KIND_AT, SYNC_FIRST
from ground.errors import InputError
from hil.links.link import Link, LinkError, last_words
from hil.toolchain.building import BYTECODE, SOURCE, build, write_files
from hil.toolchain.features import heap_for
from hil.toolchain.source import FLIGHT_SOURCE, Source

_PATIENCE = 120.0  # s; the first start compiles the WebAssembly module

_LAUNCH = "from flight.board.ports import Stream\nfrom flight.loop import Loop, load"


class ProcessLink(Link):
    """Runs `executable`, or with None the 32-bit WebAssembly build, on a copy of the flight code and the table."""

    def __init__(self, table: bytes, executable: str | None = None, *, source: Source = FLIGHT_SOURCE) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="softdock-")
        folder = Path(self._folder.name)
        files = build({"launch": _LAUNCH}, BYTECODE if executable is None else SOURCE, table=table, source=source)
        write_files(folder, files | {"mission.tbl": table})
        if executable is None:
            heap = f"{heap_for(table)}k"
            self.name = f"MicroPython under WebAssembly, {heap} heap"
            host = [sys.executable, "-P", str(Path(__file__).with_name("wasm_host.py")), str(folder)]
            command = [
                *host,
                "-X",
                f"heapsize={heap}",
                "-c",
                _program("/board/mission.tbl"),
            ]
        else:
            self.name = f"MicroPython executable {Path(executable).name}"
            command = [os.path.abspath(executable), "-c", _program("mission.tbl")]
        self._errors = folder / "errors.txt"
        try:
            with self._errors.open("wb") as errors:
                self._child = subprocess.Popen(
                    command,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=errors,
                    cwd=folder,
                    bufsize=0,
                    start_new_session=True,  # Ctrl-C is the bench's to handle
                )
        except OSError as error:
            self._folder.cleanup()
            raise InputError(f"Cannot run {command[0]}: {error.strerror}.") from None
        assert self._child.stdin is not None and self._child.stdout is not None
        self._to_child, self._from_child = self._child.stdin.fileno(), self._child.stdout.fileno()

    def send(self, data: bytes) -> None:
        try:
            os.write(self._to_child, data)
        except BrokenPipeError:
            raise self._failure(b"") from None

    def receive(self, request: bytes, delay: float) -> bytes:
        reply = self._read_frame(delay)
        while reply[KIND_AT - FRAME_BYTES] >= FIRST_RIDER:
            reply += self._read_frame(0)
        return reply

    def _read_frame(self, delay: float) -> bytes:
        reply = b""
        while len(reply) < FRAME_BYTES:
            if not select.select([self._from_child], [], [], delay + _PATIENCE)[0]:
                raise LinkError(f"The flight computer ({self.name}) has not answered for {_PATIENCE:.0f} s.")
            part = os.read(self._from_child, FRAME_BYTES - len(reply))
            reply += part
            if not part or reply[0] != SYNC_FIRST:
                raise self._failure(reply)
        return reply

    def close(self) -> None:
        with self._child:
            self._child.kill()
        self._folder.cleanup()

    def _failure(self, printed: bytes) -> LinkError:
        with suppress(subprocess.TimeoutExpired):
            printed += self._child.communicate(timeout=2)[0]
        said = last_words(printed + self._errors.read_bytes(), silent="It said nothing; is it MicroPython?")
        return LinkError(f"The flight computer ({self.name}) stopped. {said}")


def _program(table_path: str) -> str:
    """The collector cannot see WebAssembly's locals, so it runs only where it is called: here and in `Loop.run`."""
    return f"import gc; gc.disable(); from launch import *; gc.collect(); Loop(load({table_path!r}), Stream()).run()"
