"""Flight computers without a link, compiled or interpreted, as the plant's `plant_fly` calls them."""

from array import array
from typing import Any

from flight.computer import Computer
from flight.driver import Driver
from flight.fixed import zeros
from flight.frame import INPUT_WORDS, OUTPUT_WORDS
from flight.table import Table
from hil.compiled.cache import FlightCode
from hil.plant._native import ffi, lib
from hil.toolchain.front import COMPUTER, DRIVER
from hil.toolchain.interpreting import made
from hil.toolchain.source import FLIGHT_SOURCE, Source, TrapError

# In the order of the reasons in c/checked.h.
_TRAPS = (
    "{} is beyond ±2^30, so it would allocate on a board",
    "index {} is outside its array",
    "{} is divided by zero",
    "a value cannot be shifted by {} bits",
    "{} does not fit in a byte",
    "the step of a range is zero",
    "an object is used that is None, or was never made",
)


class CompiledPilot:
    def __init__(self, code: FlightCode, table: Table) -> None:
        self._code = code
        self._trap = code.ffi.new("PilotTrap *")
        self._memory = code.ffi.new("uint64_t[]", code.functions.pilot_size() // 8 + 1)
        self._table = [code.ffi.from_buffer("int32_t[]", each) for each in (table.words, table.starts, table.counts)]
        (words, starts, counts), start = self._table, code.functions.pilot_start
        start(self._memory, words, len(words), starts, counts, len(starts), table.check, self._trap)
        self._raise_any_trap()

    def fly(self, world: Any, run: Any, tape: Any) -> int:
        """Fly until the plant pauses, and return why it did."""
        plant_fly = self._code.ffi.cast("void (*)(void)", ffi.addressof(lib, "plant_fly"))
        pause: int = self._code.functions.pilot_fly(self._memory, plant_fly, world, run, tape, self._trap)
        self._raise_any_trap()
        return pause

    def _raise_any_trap(self) -> None:
        if self._trap.where:
            where = self._code.ffi.string(self._trap.where).decode()
            raise TrapError(f"{self._code.source.name}/{where}: {_TRAPS[self._trap.reason].format(self._trap.value)}.")


class InterpretedPilot:
    def __init__(self, table: Table, source: Source = FLIGHT_SOURCE) -> None:
        self._table, self._source = table, source
        self._computer: Computer = made(source, COMPUTER, table)
        self._driver: Driver = made(source, DRIVER, table)
        self._commands = zeros(OUTPUT_WORDS)

    def fly(self, world: Any, run: Any, tape: Any) -> int:
        """Fly until the plant pauses, and return why it did."""
        errors: list[BaseException] = []  # an exception cannot pass through C
        answer = ffi.callback("Answer", self._answer, -1, onerror=lambda _, error, __: errors.append(error))
        pause: int = lib.plant_fly(world, run, answer, ffi.NULL, tape)
        if errors:
            raise errors[0]
        return pause

    def _answer(self, _: Any, restart: int, reaches: int, heard: int, sensors: Any, commands: Any, driven: Any) -> int:
        if restart:
            self._computer = made(self._source, COMPUTER, self._table)
        inputs = array("i", ffi.unpack(sensors, INPUT_WORDS))
        self._driver.report(inputs)
        if reaches:
            self._computer.step(inputs, self._commands)
            ffi.memmove(commands, self._commands, 4 * OUTPUT_WORDS)
        whose = self._driver.step(inputs, self._commands, bool(heard))
        ffi.memmove(driven, self._driver.driven, 4 * OUTPUT_WORDS)
        return whose
