"""Where frames come from and go to: a pipe, the console that the REPL also uses, or a UART of its own."""

import select
import sys
import time

import machine

from flight.compat import const
from flight.frame import FRAME_BYTES, SYNC_FIRST

CLOSED = const(-1)
_QUIET_MS = const(5)  # a gap this long is not inside a frame
_CTRL_A = const(1)
_CTRL_C = const(3)
_RETURN = const(13)
_MPREMOTE_KNOCK = const(0x0D030D)  # Return, Ctrl-C, Return
_THONNY_KNOCK = const(0x030103)  # Ctrl-C, Ctrl-A, Ctrl-C
_PRESSES = const(3)
_PAUSE_MS = const(2000)  # longer than any step


class Stream:
    """Standard input and output as pipes, where a read may block. `began` is the tick (µs) its bytes were seen."""

    def __init__(self) -> None:
        self.source = sys.stdin.buffer
        self.sink = sys.stdout.buffer
        self.began = time.ticks_us()
        self.watched = False  # whether a watchdog would end a read that never returns

    def read(self, chunk: bytearray, most: int, due: int) -> int:
        """Return how many bytes were read, or CLOSED. If `due` is positive, return within that many ms."""
        if due > 0:
            time.sleep_ms(due)
            return 0
        count = self.source.readinto(chunk, most)
        self.began = time.ticks_us()
        return count or CLOSED


class Uart(Stream):
    """A UART that carries nothing but frames. The console stays free, and Ctrl-C there works as ever."""

    def __init__(self, uart: machine.UART) -> None:
        self.uart = self.sink = uart
        self.began = time.ticks_us()

    def read(self, chunk: bytearray, most: int, due: int) -> int:
        waiting = self.uart.any()
        if not waiting:
            time.sleep_ms(1)
            return 0
        self.began = time.ticks_us()
        return self.uart.readinto(chunk, min(waiting, most)) or 0


class Console(Stream):
    """The REPL's own stream. Ctrl-C is turned off, since frames are full of 0x03, and three knocks replace it.

    mpremote opens with Return, Ctrl-C, Return, Ctrl-A, and Thonny with Ctrl-C, Ctrl-A, Ctrl-C, Ctrl-C. The port closes
    at the third byte, and leaves the fourth for the REPL. A person presses Ctrl-C three times and waits two seconds.
    Each counts only between frames.
    """

    def __init__(self) -> None:
        super().__init__()
        poller = select.poll()
        poller.register(sys.stdin, select.POLLIN)
        poller.ipoll(0)  # the first call allocates
        self.poll = poller.ipoll
        self.read_into = self.source.readinto
        self.byte = bytearray(1)
        self.keys = 0  # the last three, a byte each
        self.presses = 0  # of Ctrl-C among all the keys in a row
        self.silence = 0  # ms
        self.frame_begun = False

    def read(self, chunk: bytearray, most: int, due: int) -> int:
        if self.frame_begun:  # the rest in one read, which takes a quarter of the time
            self.frame_begun = False
            self.began = time.ticks_us()
            return self.read_into(chunk, most) or CLOSED
        wait = min(due, _QUIET_MS) if due > 0 else _QUIET_MS
        for _ in self.poll(wait):
            self.began = time.ticks_us()
            between_frames = most == FRAME_BYTES or self.silence >= _QUIET_MS or self.keys
            self.silence = 0
            if not self.read_into(chunk, 1):
                return CLOSED
            key = chunk[0]
            if between_frames and (key == _CTRL_C or key == _RETURN or key == _CTRL_A):  # noqa: SIM109
                return CLOSED if self._knocked(key) else 1
            self.keys = self.presses = 0
            self.frame_begun = self.watched and most == FRAME_BYTES and key == SYNC_FIRST
            return 1 if self.frame_begun else read_waiting(self, chunk, most)
        self.silence = min(self.silence + wait, _PAUSE_MS)
        return CLOSED if self.presses >= _PRESSES and self.silence >= _PAUSE_MS else 0

    def _knocked(self, key: int) -> bool:
        if key != self.keys & 255:
            self.keys = ((self.keys & 0xFFFF) << 8) | key
        if key == _CTRL_C:
            self.presses = min(self.presses + 1, _PRESSES)
        return self.keys == _MPREMOTE_KNOCK or self.keys == _THONNY_KNOCK


def read_waiting(console: Console, chunk: bytearray, most: int) -> int:
    """Add to the one byte in `chunk` those that have arrived, and return the count.

    A board's console cannot say how many that is, and a longer read would block, deaf to any knock. Only in flight,
    where the watchdog would end that, is it risked.
    """
    poll = console.poll
    read_into = console.read_into
    byte = console.byte
    for count in range(1, most):
        for _ in poll(0):
            if read_into(byte):
                chunk[count] = byte[0]
                break
        else:
            return count
    return most
