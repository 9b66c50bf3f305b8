"""Stock firmware on an emulated Raspberry Pi Pico. These take some minutes, and need the firmware's file."""

import os
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from hil.bench import fly
from hil.boards import flash
from hil.boards.emulator import FIRMWARE_VARIABLE, emulated_pico
from hil.boards.repl import Repl
from hil.toolchain.building import CodeForm, build
from tests.flight.board import twins_driver
from tests.virtual_board import approach, digest_on_cpython

pytestmark = pytest.mark.skipif(not os.environ.get(FIRMWARE_VARIABLE), reason=f"{FIRMWARE_VARIABLE} is not set")

WATCHDOG_ENABLED = "__import__('machine').mem32[0x40058000] >> 30 & 1"


def test_flash_then_fly_to_contact_then_get_the_repl():
    with emulated_pico() as pico:
        port = pico.port
        assert "armv6m machine code" in flash(approach(), on=port).code
        flight = fly(approach(), on=port)
        command = [sys.executable, "-m", "mpremote", "connect", port, "eval", WATCHDOG_ENABLED]
        enabled = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    computer = flight.computer
    print(computer)
    assert (flight.outcome, flight.command_digest) == ("docked", digest_on_cpython(approach()))
    assert (computer.word_bits, computer.heap_locked, computer.bytes_allocated) == (32, True, 0)
    assert computer.worst_step <= 0.020 and computer.heap_used <= 64 * 1024  # emulated time does not depend on load
    assert enabled.strip() == "0"


def test_the_twins_give_the_same_bits_on_arm():
    files = build({"driver": Path(twins_driver.__file__).read_text()}, CodeForm(True, "armv6m"))
    with emulated_pico() as pico, closing(Repl(pico.port, 115200)) as repl:
        pico.calm_usb(True)
        repl.reset()
        for name, content in files.items():
            repl.write(name, content)
        repl.run("import driver")
        twins_driver.seed = 1
        for _ in range(3):
            assert repl.value("driver.results(64)") == twins_driver.results(64)
