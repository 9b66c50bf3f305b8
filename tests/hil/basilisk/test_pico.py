"""Basilisk on one side, and stock firmware on an emulated Pico on the other. It takes minutes, and needs both."""

import os

import pytest

from ground.examples import example_text
from hil import BasiliskSimulator, fly
from hil.boards import flash
from hil.boards.emulator import FIRMWARE_VARIABLE, emulated_pico
from tests.support import mission_from

pytestmark = pytest.mark.skipif(not os.environ.get(FIRMWARE_VARIABLE), reason=f"{FIRMWARE_VARIABLE} is not set")


def last_metres():
    """The vehicle of the example `attitude`, with its port 2.5 m out and closing."""
    vehicle = example_text("attitude").partition("[vehicle]")[2]
    return mission_from((0.02, -4.8, -0.02), (0, 0.07, 0), extra=f"[vehicle]{vehicle}")


def test_the_last_metres_dock_with_cpython_s_commands():
    pytest.importorskip("Basilisk")
    mission, plant = last_metres(), BasiliskSimulator()
    with emulated_pico() as pico:
        flash(mission, on=pico.port)
        flight = fly(mission, on=pico.port, plant=plant)
    print(flight)
    assert (flight.outcome, flight.computer.bytes_allocated) == ("docked", 0)
    assert flight.command_digest == fly(mission, on="cpython", plant=plant).command_digest
