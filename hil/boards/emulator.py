"""A Raspberry Pi Pico in the rp2040py emulator, behind a pseudo-terminal, for the tests and the benchmark."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ground.errors import InputError, SoftdockError

FIRMWARE_VARIABLE = "SOFTDOCK_PICO_FIRMWARE"
_PATIENCE = 120.0  # s


@contextmanager
def emulated_pico() -> Iterator[str]:
    """Boot the .uf2 file that the environment names, with an empty file system, and yield the port."""
    firmware = os.environ.get(FIRMWARE_VARIABLE, "")
    if not os.path.isfile(firmware):  # rp2040py would take anything else for a version to download
        raise InputError(f"Set {FIRMWARE_VARIABLE} to the path of a MicroPython .uf2 file for the Pico.")
    command = [sys.executable, "-m", "rp2040py", "micropython", "--image", os.path.abspath(firmware), "--pty"]
    with tempfile.TemporaryDirectory(prefix="softdock-") as folder:
        log = Path(folder) / "log.txt"
        with log.open("wb") as output:
            child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
        with child:
            try:
                yield _port(child, log)
            finally:
                child.kill()


def _port(child: "subprocess.Popen[bytes]", log: Path) -> str:
    deadline = time.monotonic() + _PATIENCE
    while child.poll() is None and time.monotonic() < deadline:
        if listening := re.search(r"listening on (\S+) ", log.read_text(errors="replace")):
            return listening[1]
        time.sleep(0.1)
    raise SoftdockError(f"rp2040py did not start: {log.read_text(errors='replace').strip()[-300:]}")
