"""The MicroPython main loop: read a frame, answer it, with the heap locked throughout."""

import gc
import io
import sys
import time

import micropython

from flight.endpoint import Endpoint
from flight.fixed import LIMIT
from flight.frame import (
    FRAME_BYTES,
    NOTHING,
    RESTART,
    SENSORS,
    STATUS_ALLOCATED,
    STATUS_HEAP_LOCKED,
    STATUS_HEAP_USED,
    STATUS_WORST_STEP,
    STEP_TIME,
    STOP,
)


def heap_is_locked() -> bool:
    """Find out by trying to allocate."""
    try:
        bytearray(1)
    except MemoryError:
        return True
    return False


def serve(endpoint: Endpoint) -> int:
    """Answer frames on standard input and output until RESTART, STOP or the end of input. Return which."""
    source = sys.stdin.buffer
    sink = sys.stdout.buffer
    chunk = bytearray(FRAME_BYTES)
    status = endpoint.status
    gc.collect()
    used = gc.mem_alloc()
    status[STATUS_HEAP_USED] = used
    micropython.heap_lock()
    try:
        status[STATUS_HEAP_LOCKED] = heap_is_locked()
        while True:
            count = source.readinto(chunk, endpoint.receiver.missing)
            if not count:
                return STOP
            began = time.ticks_us()
            kind = endpoint.feed(chunk, count)
            if kind == NOTHING:
                continue
            if kind != SENSORS:
                status[STATUS_ALLOCATED] = gc.mem_alloc() - used
            endpoint.answer(kind)
            if kind == SENSORS:
                took = min(time.ticks_diff(time.ticks_us(), began), LIMIT)
                endpoint.commands[STEP_TIME] = took
                status[STATUS_WORST_STEP] = max(status[STATUS_WORST_STEP], took)
            sink.write(endpoint.reply)
            if RESTART <= kind <= STOP:
                return kind
    finally:
        micropython.heap_unlock()


def main(table_path: str) -> None:
    """Fly the table at `table_path`, starting afresh at every RESTART."""
    gc.collect()
    try:
        with open(table_path, "rb") as file:
            endpoint = Endpoint(file)
    except OSError:
        endpoint = Endpoint(io.BytesIO())
    while serve(endpoint) == RESTART:
        endpoint.restart()
