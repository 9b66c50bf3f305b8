"""What a board gets, and where.

    main.py                  calls softdock.start()
    softdock/__init__.py     starts the mission with the highest number
    softdock/7/              a mission: flight code, launch, mission.tbl and perhaps vehicle

A mission is uploaded as softdock/new, and becomes the one to boot by a single rename.
"""

import ast
import os
import re
from dataclasses import dataclass
from typing import Self

from ground.errors import InputError
from ground.files.text import decode, read_bytes
from ground.scenario import Scenario
from ground.tables import Mission, build_mission
from ground.tables.file import checked_table, current_table
from hil.toolchain.building import CodeForm, build
from hil.toolchain.own import check_source, flight_source
from hil.toolchain.source import FLIGHT_SOURCE, Source

HOME = "softdock"
UART_BUFFER = 512  # bytes. Some ports' own is 64, which is less than a frame
START_CALL = "softdock.start()"
MAIN = f"import softdock\n\n{START_CALL}\n"
STARTER = '''"""Written by `softdock flash`. Starts the newest mission in this folder."""

import os
import sys


def start():
    folder = "softdock/%d" % max(int(name) for name in os.listdir("softdock") if name.isdigit())
    sys.path.insert(0, folder)
    import launch

    launch.start(folder + "/")
'''

_LOAD = 'load(folder + "mission.tbl")'
_ON_CONSOLE = """import micropython


def start(folder=""):
    micropython.kbd_intr(-1)  # first of all: after a reset in flight, frames are already arriving
    try:
        from flight.board.ports import Console
        from flight.loop import {imports}, run

        run({endpoint}, Console())
    finally:
        micropython.kbd_intr(3)
"""
_ON_UART = """from machine import UART, Pin

from flight.board.ports import Uart
from flight.loop import {imports}, run


def open_uart():
    return UART({uart})


def start(folder=""):
    run({endpoint}, Uart(open_uart()))
"""
_ON_VEHICLE = """import vehicle
from flight.board.vehicle import check_valves, fly
from flight.loop import {imports}


def check(folder=""):
    check_valves({endpoint}.table, vehicle.valves)


def start(folder=""):
    fly({endpoint}, vehicle.sense, vehicle.valves, folder)
"""


@dataclass(frozen=True)
class Image:
    """A table, and how the board is to fly it: `uart` is the arguments of a UART, and `vehicle` a user's source."""

    table: bytes
    uart: str | None
    vehicle: str | None
    flight: Source = FLIGHT_SOURCE

    @classmethod
    def of(
        cls,
        mission: Mission | Scenario | bytes,
        uart: str | None,
        vehicle: str | os.PathLike[str] | None,
        flight: str | os.PathLike[str] | None = None,
    ) -> Self:
        """Check a user's choices."""
        if uart is not None and vehicle is not None:
            raise InputError("--vehicle replaces the link to the bench, so it cannot go with --uart.")
        arguments = None if uart is None else _uart_arguments(uart)
        source = None if vehicle is None else _vehicle_source(vehicle)
        if isinstance(mission, bytes):
            checked_table(mission, "The table")
            table = current_table(mission)
        else:
            table = (mission if isinstance(mission, Mission) else build_mission(mission)).table
        check_source(code := flight_source(flight), table)
        return cls(table, arguments, source, code)

    @property
    def link(self) -> str:
        """Where the board gets its measurements."""
        return "vehicle" if self.vehicle is not None else "uart" if self.uart is not None else "console"

    def programs(self, *, endpoint: str = _LOAD, imports: str = "Endpoint, load") -> dict[str, str]:
        """Return the source of the modules that go beside the flight code. `endpoint` is the call that makes one."""
        launch = {"console": _ON_CONSOLE, "uart": _ON_UART, "vehicle": _ON_VEHICLE}[self.link]
        programs = {"launch": launch.format(endpoint=endpoint, imports=imports, uart=self.uart)}
        return programs if self.vehicle is None else programs | {"vehicle": self.vehicle}

    def files(self, form: CodeForm) -> dict[str, bytes]:
        """Return the content of a mission's folder."""
        return build(self.programs(), form, table=self.table, source=self.flight) | {"mission.tbl": self.table}


def _uart_arguments(text: str) -> str:
    number, *settings = (part.strip() for part in text.split(","))
    pairs = [re.fullmatch(r"(tx|rx|baudrate)\s*=\s*(\d{1,8})", setting) for setting in settings]
    if not re.fullmatch(r"\d{1,2}", number) or not all(pairs):
        raise InputError(
            f'--uart takes the UART\'s number, then any of tx, rx and baudrate, as in "1,tx=4,rx=5"; found {text!r}.'
        )
    values = {"baudrate": 115200} | {pair[1]: int(pair[2]) for pair in pairs if pair}
    keywords = [f"{key}={value}" if key == "baudrate" else f"{key}=Pin({value})" for key, value in values.items()]
    return ", ".join([str(int(number)), *keywords, f"rxbuf={UART_BUFFER}"])


def _vehicle_source(path: str | os.PathLike[str]) -> str:
    text = decode(read_bytes(path, 10**6), str(path)).replace("\r\n", "\n")
    try:
        ast.parse(text)
    except (SyntaxError, ValueError) as error:
        raise InputError(f"{path} is not Python: {error}.") from None
    return text
