"""The MicroPython Unix port behind a pseudo-terminal, with a cable that tests can spoil or pull out."""

import os
import select
import shutil
import socket
import subprocess
import sys
import threading
import tty
from contextlib import suppress
from functools import cache
from pathlib import Path

import pytest

from ground.examples import example_text
from ground.scenario import parse_scenario
from ground.tables import build_mission
from hil.bench import fly
from hil.boards.image import HOME, MAIN, STARTER, Image
from hil.toolchain.building import BYTECODE, write_files
from tests.support import SCRIPTS

MICROPYTHON = shutil.which("micropython", path=os.pathsep.join([SCRIPTS, os.environ["PATH"]]))
needs_unix_port = pytest.mark.skipif(MICROPYTHON is None, reason="needs the MicroPython Unix port")


@cache
def approach(extra="", distance=3):
    text = example_text("final-approach").replace('"-3 m"', f'"-{distance} m"')
    return build_mission(parse_scenario(text + extra))


@cache
def turning_approach(extra=""):
    """The Apollo CSM on its final approach."""
    near = {"chaser": {"relative_position": ["0 m", "-10 m", "0 m"]}, "plan": {}}
    return build_mission(parse_scenario(example_text("apollo-csm") + extra, overrides=near))


@cache
def digest_on_cpython(mission):
    return fly(mission, on="cpython").command_digest


@cache
def mission_files(table, uart=None, vehicle=None):
    files = {f"{HOME}/1/{name}": content for name, content in Image(table, uart, vehicle).files(BYTECODE).items()}
    return files | {"main.py": MAIN.encode(), f"{HOME}/__init__.py": STARTER.encode()}


class Cable:
    """Relays between `port` and the board's end. `outward` and `inward` may change or drop what passes."""

    def __init__(self):
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        self.port = os.ttyname(self._slave)
        self._near, self.far = socket.socketpair()
        self.outward = self.inward = lambda data: data
        self.plugged = True
        self._thread = threading.Thread(target=self._relay, daemon=True)
        self._thread.start()

    def _relay(self):
        with suppress(OSError):
            while self.plugged:
                ready = select.select([self._master, self._near], [], [], 0.02)[0]
                if self._master in ready:
                    self._near.sendall(self.outward(os.read(self._master, 4096)))
                if self._near in ready:
                    os.write(self._master, self.inward(self._near.recv(4096)))
        os.close(self._master)

    def type(self, keys):
        os.write(self._slave, keys)

    def close(self):
        self.plugged = False
        self._thread.join()
        os.close(self._slave)
        self._near.close()
        self.far.close()


class VirtualBoard:
    """`files` is its file system. With a `mission`, that is on it already. board_firmware.py explains the rest."""

    def __init__(self, folder, mission=None, *, platform="rp2", disk=()):
        self._traits = [platform, *map(str, disk)]
        self.files = folder / "board"
        self.files.mkdir(exist_ok=True)
        if mission is not None:
            write_files(self.files, mission_files(mission.table))
        self.usb, self.uart = Cable(), Cable()
        self.port = self.usb.port
        self.power_on()

    def power_on(self):
        firmware, uart = Path(__file__).with_name("board_firmware.py"), self.uart.far.fileno()
        self._child = subprocess.Popen(
            [MICROPYTHON, firmware, str(uart), *self._traits],
            stdin=self.usb.far,
            stdout=self.usb.far,
            cwd=self.files,
            pass_fds=[uart],
        )

    def power_off(self):
        self._child.kill()
        self._child.wait()

    def events(self):
        path = self.files.with_name("events")
        return path.read_text().splitlines() if path.exists() else []

    def mpremote(self, *arguments):
        command = [sys.executable, "-m", "mpremote", "connect", self.port, *arguments]
        return subprocess.run(command, capture_output=True, text=True, timeout=60, check=True).stdout.strip()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.power_off()
        self.usb.close()
        self.uart.close()
