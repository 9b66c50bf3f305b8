"""The MicroPython main loop: read a frame, answer it, with the heap locked throughout."""

import gc
import io
import struct
import time

import micropython

from flight.board.clock import StepClock
from flight.board.ports import CLOSED, Stream
from flight.board.watchdog import Watchdog
from flight.compat import const
from flight.endpoint import SENSOR_KINDS, Endpoint
from flight.fixed import LIMIT
from flight.frame import (
    BEGIN,
    FRAME_BYTES,
    NOTHING,
    QUERY,
    REALTIME,
    RESTART,
    STATUS_ALLOCATED,
    STATUS_HEAP_LOCKED,
    STATUS_HEAP_USED,
    STATUS_OVERRUNS,
    STATUS_WORST_STEP,
    STEP,
    STEP_TIME,
    STOP,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _mpy_shed.time_mp import _TicksUs

_LONGEST_ANSWER = const(4)  # frames: ARM, JETS, BODY and COMMANDS
_FRAME = "78s"  # FRAME_BYTES. Packing copies them, where a slice would allocate


def load(table_path: str) -> Endpoint:
    """Return an endpoint with that table. If there is none, it says so when asked, and never fires."""
    try:
        with open(table_path, "rb") as file:
            return Endpoint(file)
    except OSError:
        return Endpoint(io.BytesIO())


def run(endpoint: Endpoint, port: Stream) -> None:
    """Serve a board's port until a user asks for the REPL. However that ends, the watchdog is left off."""
    loop = Loop(endpoint, port)
    try:
        loop.run()
    finally:
        loop.watchdog.stop()


class Loop:
    """With a `clock`, sensors wait for their step to begin, and an answer sent after its end is an overrun."""

    def __init__(self, endpoint: Endpoint, port: Stream) -> None:
        self.endpoint = endpoint
        self.port = port
        self.chunk = bytearray(FRAME_BYTES)
        self.answer = bytearray(_LONGEST_ANSWER * FRAME_BYTES)  # a write takes long, so a step has only one
        self.openings = [memoryview(self.answer)[: (riders + 1) * FRAME_BYTES] for riders in range(_LONGEST_ANSWER)]
        self.watchdog = Watchdog()
        self.clock: StepClock | None = None

    def run(self) -> None:
        """Serve one flight after another until the port closes. All that allocates happens here, between them.

        Keep this small, with no `try`: a larger function's locals go on the heap, where the WebAssembly build's
        collector would free them.
        """
        while True:
            gc.collect()
            kind = self.serve()
            self.clock = None
            if kind == BEGIN:
                self._begin()
            elif kind == RESTART:
                self.endpoint.computer = None
                gc.collect()  # so that two computers never share the heap
                self.endpoint.restart()
            elif kind == STOP:
                self.port.watched = False
                self.watchdog.stop()
            else:
                return

    def serve(self) -> int:
        """Answer frames until BEGIN, RESTART or STOP, and return which; or NOTHING once the port closes."""
        endpoint = self.endpoint
        receiver = endpoint.receiver
        status = endpoint.status
        kind = NOTHING  # of the request in hand
        due = 0  # ms until its step
        busy = 0  # µs spent reading it, and its riders
        status[STATUS_HEAP_USED] = gc.mem_alloc()
        micropython.heap_lock()
        try:
            status[STATUS_HEAP_LOCKED] = _heap_is_locked()
            while True:
                self.watchdog.feed()
                count = self.port.read(self.chunk, receiver.missing, due)
                if count == CLOSED:
                    return NOTHING
                if count:
                    kind = endpoint.feed(self.chunk, count) or kind
                    busy = _plus_time(busy, self.port.began)
                due = 0
                if kind in SENSOR_KINDS:
                    if self.clock is not None:
                        due = self.clock.until(receiver.words[STEP])
                    if due <= 0:
                        self._step(kind, busy)
                        kind = NOTHING
                        busy = 0
                elif kind != NOTHING:
                    status[STATUS_ALLOCATED] = gc.mem_alloc() - status[STATUS_HEAP_USED]
                    endpoint.answer(kind)
                    self.port.sink.write(endpoint.reply)
                    if kind != QUERY:
                        return kind
                    kind = NOTHING
                    busy = 0
        finally:
            micropython.heap_unlock()

    def _begin(self) -> None:
        self.watchdog.start()
        self.port.watched = self.watchdog.timer is not None
        if self.endpoint.receiver.words[REALTIME] and self.endpoint.computer is not None:
            self.clock = StepClock(self.endpoint.computer.rate)

    def _step(self, kind: int, busy: int) -> None:
        """Fly a step and send its commands. Its time runs from reading the first byte to writing the last."""
        began = time.ticks_us()
        endpoint = self.endpoint
        answered = endpoint.answered
        endpoint.answer(kind)
        riders = 0
        while endpoint.next_rider():
            struct.pack_into(_FRAME, self.answer, riders * FRAME_BYTES, endpoint.rider)
            riders += 1
        struct.pack_into(_FRAME, self.answer, riders * FRAME_BYTES, endpoint.reply)
        self.port.sink.write(self.openings[riders])
        busy = _plus_time(busy, began)
        if endpoint.answered == answered:  # it was only a repeat
            return
        status = endpoint.status
        endpoint.commands[STEP_TIME] = busy
        status[STATUS_WORST_STEP] = max(status[STATUS_WORST_STEP], busy)
        if self.clock is not None and self.clock.until(endpoint.answered + 1) < 0:
            status[STATUS_OVERRUNS] = min(status[STATUS_OVERRUNS] + 1, LIMIT)


def _heap_is_locked() -> bool:
    """Find out by trying to allocate."""
    try:
        bytearray(1)
    except MemoryError:
        return True
    return False


def _plus_time(busy: int, began: "_TicksUs") -> int:
    return min(busy + abs(time.ticks_diff(time.ticks_us(), began)), LIMIT)
