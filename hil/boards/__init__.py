"""Puts the flight code and a mission on a MicroPython board, or in a folder for copying or freezing."""

from hil.boards.bundle import write_bundle
from hil.boards.flashing import FlashResult, flash

__all__ = ["FlashResult", "flash", "write_bundle"]
