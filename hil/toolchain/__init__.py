"""Turns the source in flight/ into what a MicroPython computer loads."""
