"""A Raspberry Pi Pico in the rp2040py emulator: behind a pseudo-terminal, or stepped in this process."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from types import SimpleNamespace

from ground.errors import InputError, SoftdockError

FIRMWARE_VARIABLE = "SOFTDOCK_PICO_FIRMWARE"
_PATIENCE = 120.0  # s
_EMULATED_PATIENCE = 5.0  # s of the chip's own
_FLASH, _SPARE = 0x10000000, 0x400000  # its address, and a place in it beyond a Pico's 2 MiB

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
    command = [sys.executable, "-c", _RUNNER, "micropython", "--image", _firmware(), "--pty"]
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


class SteppedPico:
    """The same chip in this process, at its raw REPL. It runs only while it is waited for, and its patience counts its
    own time, so the host's load changes nothing. Its methods are those of `Repl`, and it is its own `port`.
    """

    def __init__(self) -> None:
        from rp2040py.boards import BOARDS
        from rp2040py.device.mp_device import MicroPythonDevice

        self._device = device = MicroPythonDevice(board=replace(BOARDS["pico"], image=_firmware()))
        self._said = bytearray()
        self.port = SimpleNamespace(read=self._read, write=self._send)
        device.cdc.on_serial_data = self._said.extend
        device.cdc.on_device_connected = lambda: self._send(b"\r\x01")
        device.mcu.core.pc = _FLASH
        device.simulator.stopped = False
        self.calm_usb(True)
        self._until(b"exit\r\n>")

    def calm_usb(self, calm: bool) -> None:
        """As `EmulatedPico.calm_usb`."""
        self._device.mcu.usb_ctrl.read_delay_microseconds = 1000 if calm else 10

    def run(self, code: str) -> str:
        """Run code and return what it printed."""
        self._start(code)
        return self._finish()

    @contextmanager
    def running(self, code: str) -> Iterator[None]:
        """Start code, and wait for its end after the block."""
        self._start(code)
        yield
        self._finish()

    def write(self, path: str, content: bytes) -> None:
        """Write a file. It goes by way of spare flash memory, since USB is slow."""
        self._device.mcu.flash[_SPARE : _SPARE + len(content)] = content
        source = f"__import__('uctypes').bytearray_at({_FLASH + _SPARE}, {len(content)})"
        self.run(f"with open({path!r}, 'wb') as f: f.write({source})")

    def _start(self, code: str) -> None:
        self._send(code.encode() + b"\x04")
        self._until(b"OK")

    def _finish(self) -> str:
        printed, error = self._until(b"\x04"), self._until(b"\x04>")
        if error:
            raise SoftdockError(f"The emulated Pico raised {error.decode().splitlines()[-1]}.")
        return printed.decode()

    def _send(self, data: bytes) -> None:
        for byte in data:
            self._wait(lambda: not self._device.cdc.tx_fifo.full)
            self._device.cdc.send_serial_byte(byte)

    def _read(self, count: int) -> bytes:
        self._wait(lambda: len(self._said) >= count)
        data, self._said[:count] = bytes(self._said[:count]), b""
        return data

    def _until(self, ending: bytes) -> bytes:
        self._wait(lambda: ending in self._said)
        return self._read(self._said.index(ending) + len(ending)).removesuffix(ending)

    def _wait(self, done: Callable[[], bool]) -> None:
        simulator = self._device.simulator
        deadline = simulator.clock.nanos + _EMULATED_PATIENCE * 1e9
        while not done():
            if simulator.clock.nanos > deadline or simulator.stopped:
                raise SoftdockError(f"The emulated Pico does not answer. It last said {bytes(self._said[-200:])!r}.")
            simulator._execute_batch()


def _firmware() -> str:
    path = os.environ.get(FIRMWARE_VARIABLE, "")
    if not os.path.isfile(path):  # rp2040py would take anything else for a version to download
        raise InputError(f"Set {FIRMWARE_VARIABLE} to the path of a MicroPython .uf2 file for the Pico.")
    return os.path.abspath(path)
