"""A Pico's `machine` and `time` on CPython, with a clock that only moves when the code sleeps."""

import importlib
import sys
from types import SimpleNamespace

import pytest

PERIOD = 1 << 30


class Pico:
    def __init__(self):
        self.now = PERIOD * 1000 - 3_000_000  # µs; both kinds of tick wrap three seconds from now
        self.levels = {}
        self.open_for = {}  # µs that each output has been high since a test last cleared this
        self.outputs = range(14)
        self.analogue = {}
        self.registers = {0x28: bytes(12)}  # by address
        self.feeds = []
        self.resets = 0
        self.timeout = None  # ms, as asked of the watchdog
        self.interrupt = 3  # the key that raises KeyboardInterrupt

    def sleep_us(self, span):
        assert span >= 0
        self.now += span
        for number in self.outputs:
            if self.levels.get(number):
                self.open_for[number] = self.open_for.get(number, 0) + span

    def pin(self, number, mode=None, pull=None, value=1):
        def level(new=None):
            if new is not None:
                self.levels[number] = int(new)
            return self.levels[number]

        level(value)
        return SimpleNamespace(number=number, value=level)

    def modules(self):
        def pin(*arguments, **options):
            return self.pin(*arguments, **options)

        def read_registers(address, register, buffer):
            buffer[:] = self.registers[address]

        def reset():
            self.resets += 1

        def watchdog(timeout):
            self.timeout = timeout
            return SimpleNamespace(feed=lambda: self.feeds.append(self.now))

        pin.OUT = pin.IN = pin.PULL_UP = 0
        return {
            "time": SimpleNamespace(
                ticks_us=lambda: self.now % PERIOD,
                ticks_ms=lambda: self.now // 1000 % PERIOD,
                ticks_add=lambda ticks, more: (ticks + more) % PERIOD,
                ticks_diff=lambda later, earlier: (later - earlier + PERIOD // 2) % PERIOD - PERIOD // 2,
                sleep_us=lambda span: self.sleep_us(span),
                sleep_ms=lambda span: self.sleep_us(1000 * span),
            ),
            "machine": SimpleNamespace(
                Pin=pin,
                ADC=lambda pin: SimpleNamespace(read_u16=lambda: self.analogue.get(pin.number, 0)),
                I2C=lambda *_, **__: SimpleNamespace(readfrom_mem_into=read_registers),
                WDT=watchdog,
                UART=object,
                reset=reset,
            ),
            "micropython": SimpleNamespace(
                heap_lock=lambda: None, heap_unlock=lambda: None, kbd_intr=lambda key: setattr(self, "interrupt", key)
            ),
            "gc": SimpleNamespace(collect=lambda: None, mem_alloc=lambda: 0),
        }


@pytest.fixture
def example():
    return "example"


@pytest.fixture
def pico(example):
    """Has each module of flight.board as an attribute, imported for this board."""
    board = Pico()
    names = ("clock", "watchdog", "valves", "vehicle", example)
    with pytest.MonkeyPatch.context() as patch:
        for name, module in board.modules().items():
            patch.setitem(sys.modules, name, module)
        for name in names:
            setattr(board, name, importlib.import_module(f"flight.board.{name}"))
    for name in names:
        del sys.modules[f"flight.board.{name}"]
    return board
