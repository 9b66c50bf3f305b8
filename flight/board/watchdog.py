"""The board's watchdog. It runs only during a flight, so it never resets a user at the REPL or a flash under way."""

import sys

import machine

from flight.compat import const

_TIMEOUT_MS = const(2000)


class Watchdog:
    """Does nothing on a board that has none."""

    def __init__(self) -> None:
        self.timer: machine.WDT | None = None

    def start(self) -> None:
        """From now on, two seconds without `feed` reset the board. This may allocate."""
        if self.timer is None and hasattr(machine, "WDT"):
            try:
                self.timer = machine.WDT(timeout=_TIMEOUT_MS)
            except (TypeError, ValueError, OSError):  # some ports have one that cannot be set
                return

    def feed(self) -> None:
        """Put the reset off."""
        if self.timer is not None:
            self.timer.feed()

    def stop(self) -> None:
        """Turn it off. On most chips only a reset does that, and then this never returns."""
        if self.timer is None:
            return
        self.timer = None
        if "RP2040" in getattr(sys.implementation, "_machine", ""):
            machine.mem32[0x4005B000] = (
                1 << 30
            )  # datasheet 4.7.6: ENABLE in CTRL, through the alias that clears
        else:
            machine.reset()
