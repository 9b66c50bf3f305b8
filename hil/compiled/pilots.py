"""Flight computers without a link, compiled or interpreted, as the plant's `plant_fly` calls them."""

from array import array
from types import ModuleType
from typing import Any

from flight.computer import Computer
from flight.driver import Driver
from flight.fixed import zeros
from flight.frame import INPUT_WORDS, OUTPUT_WORDS
from flight.table import Table
from hil.plant._native import ffi, lib


class CompiledPilot:
    def __init__(self, module: ModuleType, table: Table) -> None:
        self._pilot = module.Pilot(table, INPUT_WORDS, OUTPUT_WORDS)

    def fly(self, world: Any, run: Any, tape: Any) -> int:
        """Fly until the plant pauses, and return why it did."""
        pointers = ffi.addressof(lib, "plant_fly"), world, run, tape
        return int(self._pilot.fly(*(int(ffi.cast("uintptr_t", pointer)) for pointer in pointers)))


class InterpretedPilot:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._computer = Computer(table)
        self._driver = Driver(table)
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
            self._computer = Computer(self._table)
        inputs = array("i", ffi.unpack(sensors, INPUT_WORDS))
        self._driver.report(inputs)
        if reaches:
            self._computer.step(inputs, self._commands)
            ffi.memmove(commands, self._commands, 4 * OUTPUT_WORDS)
        whose = self._driver.step(inputs, self._commands, bool(heard))
        ffi.memmove(driven, self._driver.driven, 4 * OUTPUT_WORDS)
        return whose
