"""A board on a serial port. The line may be noisy, so a request is sent again until its answer comes whole."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import serial

from flight import frame
from ground.errors import InputError
from hil.links.booting import check_boots_to_console, circuitpython
from hil.links.frames import FrameFinder, kind_of, packed, repeatable, words_of
from hil.links.link import Link, LinkError, last_words
from hil.links.ports import PORT_ERRORS, close_port, reason

PATIENCE = 20.0  # s without an answer before a board counts as lost; more for one that has shown itself slow
_SLOW_FACTOR = 30  # times its slowest answer
_BOOT_PATIENCE = 300.0  # s, for one known to be starting: compiling source is slow, and an emulator far slower
_LEAST_WAIT, _MOST_WAIT = 0.1, 10.0  # s before sending again
_CLOCK_ERROR = 0.02  # of a board without a crystal
_CTRL_B, _CTRL_C, _CTRL_D = b"\x02", b"\x03", b"\x04"
_PROMPT, _REBOOTED = b">>> ", b"soft reboot"
_STOP = packed(frame.STOP, [-1] * frame.FRAME_WORDS)


class SerialLink(Link):
    """Takes over an open port. A board found at the REPL is rebooted, if its mission is one for the bench."""

    def __init__(self, port: serial.Serial) -> None:
        self.name = f"board on {port.port}"
        self._port = port
        self._finder = FrameFinder()
        self._outgoing = FrameFinder()
        self._riders: dict[int, bytes] = {}  # the latest of each kind to be sent
        self._printed = b""  # since the last whole frame
        self._round_trip = 0.0  # s, a recent average
        self._slowest = 0.0
        self._wait = _LEAST_WAIT
        try:
            with self._guarded():
                port.timeout = _LEAST_WAIT / 2
                port.reset_input_buffer()
            self._wake()
        except BaseException:
            close_port(port)
            raise

    def send(self, data: bytes) -> None:
        for each in self._outgoing.feed(data):
            if kind_of(each) >= frame.FIRST_RIDER:
                self._riders[kind_of(each)] = each
            elif kind_of(each) == frame.SENSORS and len(frames := repeatable(each, self._riders)) > 1:
                data = data.replace(each, frames[-1])  # or the step would be flown without a rider that noise took
        with self._guarded():
            self._port.write(data)

    def receive(self, request: bytes, delay: float) -> bytes:
        due = time.monotonic() + delay
        patience = max(PATIENCE, min(_SLOW_FACTOR * self._slowest, _BOOT_PATIENCE)) + _CLOCK_ERROR * delay
        again, resent, damaged = due + self._wait, self.resent, self._finder.damaged
        riders: dict[int, bytes] = {}
        while True:
            for reply in self._read():
                if kind_of(reply) >= frame.FIRST_RIDER:
                    if words_of(reply)[frame.STEP] == words_of(request)[frame.STEP]:
                        riders[kind_of(reply)] = reply
                elif _answers(reply, request) and set(due_riders := _riders(request, reply)) <= set(riders):
                    self._note(max(time.monotonic() - due, 0), at_first_try=self.resent == resent)
                    return b"".join(riders[kind] for kind in due_riders) + reply
            if _PROMPT in self._printed:
                said = last_words(self._printed.partition(_PROMPT)[0])
                raise LinkError(f"The {self.name} left the flight code for the REPL. {said}")
            now = time.monotonic()
            if now > due + patience:
                raise LinkError(f"The {self.name} has not answered for {patience:.0f} s. Check its cable and power.")
            if now > again:
                self._wait = min(2 * self._wait, max(min(patience / 20, _MOST_WAIT), self._wait))
            if now > again or self._finder.damaged > damaged:
                sensors = kind_of(request) == frame.SENSORS
                self.send(b"".join(repeatable(request, self._riders)) if sensors else request)
                self.resent += 1
                again, damaged = now + self._wait, self._finder.damaged

    def close(self) -> None:
        with suppress(*PORT_ERRORS):
            self._port.write(_STOP)
        close_port(self._port)

    def _wake(self) -> None:
        """Wait for the flight code to answer. The keys make a REPL show its prompt, and are noise to the rest."""
        query = packed(frame.QUERY)
        self.send(_CTRL_C + _CTRL_B + query)
        emulated = str(self._port.port).startswith("/dev/pts/")  # and so perhaps still booting
        began, patience, rebooted = time.monotonic(), PATIENCE * (2 if emulated else 1), False
        asked = began
        while not any(_answers(reply, query) for reply in self._read()):
            now = time.monotonic()
            if b"CircuitPython" in self._printed:
                raise circuitpython(self._port)
            if not rebooted and _PROMPT in self._printed:
                self._reboot()
                asked, patience, rebooted = time.monotonic(), _BOOT_PATIENCE, True
            elif _PROMPT in (booting := self._printed.partition(_REBOOTED)[2]):
                said = last_words(booting.partition(_PROMPT)[0])
                raise InputError(f"The {self.name} boots to the REPL, not to a mission. {said} Run `softdock flash`.")
            elif now > began + patience:
                raise LinkError(
                    f"Nothing on {self._port.port} answers as a softdock flight computer. Check the port and its "
                    "speed, and run `softdock flash` if the board has no mission."
                )
            elif now > asked + max(1.0, (now - began) / 2):
                self.send(query)
                asked = now
        if not rebooted:
            self._note(min(time.monotonic() - began, time.monotonic() - asked + _LEAST_WAIT))

    def _reboot(self) -> None:
        self.send(_CTRL_C)  # drops what the query left on the REPL's line
        with self._guarded():
            check_boots_to_console(self._port, PATIENCE)
        self._printed = b""
        self.send(_CTRL_C + _CTRL_D)

    def _read(self) -> list[bytes]:
        with self._guarded():
            data = self._port.read(self._finder.missing)
        found = self._finder.feed(data)
        self._printed = b"" if found else (self._printed + data)[-4000:]
        return found

    def _note(self, round_trip: float, *, at_first_try: bool = True) -> None:
        self._slowest = max(self._slowest, round_trip)
        if not at_first_try:  # Karn's rule: there is no telling which copy was answered
            return
        self._round_trip += (round_trip - self._round_trip) / 4
        self._wait = min(max(4 * self._round_trip, 2 * round_trip, _LEAST_WAIT), _MOST_WAIT)

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except PORT_ERRORS as error:
            raise LinkError(f"The {self.name} is gone: was it unplugged or reset? ({reason(error)})") from None


def _riders(request: bytes, reply: bytes) -> list[int]:
    """Return the kinds of the riders without which the answer is not whole."""
    valid = words_of(request)[frame.VALID] if kind_of(request) == frame.SENSORS else 0
    attitude = valid & frame.GYRO_FITTED
    firing = attitude and words_of(reply)[frame.JETS_FIRING]
    due = {frame.ARM: valid & frame.DRIVER_FITTED, frame.JETS: firing, frame.BODY: attitude}
    return [kind for kind in due if due[kind]]


def _answers(reply: bytes, request: bytes) -> bool:
    """Whether this is the answer awaited, and not a late copy of an earlier one."""
    kind, word = (frame.COMMANDS, frame.STEP) if kind_of(request) == frame.SENSORS else (frame.STATUS, frame.TAG)
    return kind_of(reply) == kind and words_of(reply)[word] == words_of(request)[word]
