"""A Raspberry Pi Pico in the rp2040py emulator, behind a pseudo-terminal, for the tests and the benchmark."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ground.errors import InputError, SoftdockError

FIRMWARE_VARIABLE = "SOFTDOCK_PICO_FIRMWARE"
_PATIENCE = 120.0  # s

# rp2040py's own command, with two signals that set the delay of its USB host.
_RUNNER = """
import gc, signal
from rp2040py.cli import main
from rp2040py.peripherals.usb import RPUSBController

def set_delay(number, _):
    for usb in gc.get_objects():
        if isinstance(usb, RPUSBController):
            usb.read_delay_microseconds = 1000 if number == signal.SIGUSR1 else 10

signal.signal(signal.SIGUSR1, set_delay)
signal.signal(signal.SIGUSR2, set_delay)
main()
"""


@dataclass(frozen=True)
class EmulatedPico:
    """A running emulator, and the `port` of its USB console."""

    port: str
    process: "subprocess.Popen[bytes]"

    def calm_usb(self, calm: bool) -> None:
        """Slow the USB host to a packet each ms, or give it back its own pace.

        rp2040py's host sends an empty packet every 10 µs when it has nothing to say, which no real host does. The
        firmware spends much of its time on them.
        """
        self.process.send_signal(signal.SIGUSR1 if calm else signal.SIGUSR2)


@contextmanager
def emulated_pico() -> Iterator[EmulatedPico]:
    """Boot the .uf2 file that the environment names, with an empty file system."""
    firmware = os.environ.get(FIRMWARE_VARIABLE, "")
    if not os.path.isfile(firmware):  # rp2040py would take anything else for a version to download
        raise InputError(f"Set {FIRMWARE_VARIABLE} to the path of a MicroPython .uf2 file for the Pico.")
    command = [sys.executable, "-c", _RUNNER, "micropython", "--image", os.path.abspath(firmware), "--pty"]
    with tempfile.TemporaryDirectory(prefix="softdock-") as folder:
        log = Path(folder) / "log.txt"
        with log.open("wb") as output:
            child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
        with child:
            try:
                yield EmulatedPico(_port(child, log), child)
            finally:
                child.kill()


def _port(child: "subprocess.Popen[bytes]", log: Path) -> str:
    deadline = time.monotonic() + _PATIENCE
    while child.poll() is None and time.monotonic() < deadline:
        if listening := re.search(r"listening on (\S+) ", log.read_text(errors="replace")):
            return listening[1]
        time.sleep(0.1)
    raise SoftdockError(f"rp2040py did not start: {log.read_text(errors='replace').strip()[-300:]}")
