"""The flight source on CPython, in this process: for debugging with breakpoints."""

import io
from collections import deque

from flight.endpoint import Endpoint
from flight.frame import NOTHING, RESTART
from hil.links.link import Link, LinkError
from hil.toolchain.front import ENDPOINT
from hil.toolchain.interpreting import made
from hil.toolchain.source import FLIGHT_SOURCE, Source


class InProcessLink(Link):
    name = "CPython, in this process"

    def __init__(self, table: bytes, *, source: Source = FLIGHT_SOURCE) -> None:
        self._endpoint: Endpoint = made(source, ENDPOINT, io.BytesIO(table))
        self._replies: deque[bytes] = deque()

    def send(self, data: bytes) -> None:
        while data:
            endpoint = self._endpoint
            chunk, data = bytearray(data[: endpoint.receiver.missing]), data[endpoint.receiver.missing :]
            kind = endpoint.feed(chunk, len(chunk))
            if kind != NOTHING:
                endpoint.answer(kind)
                self._replies.append(whole_answer(endpoint))
            if kind == RESTART:
                endpoint.restart()

    def receive(self, request: bytes, delay: float) -> bytes:
        if not self._replies:
            raise LinkError("The flight code did not answer a frame.")
        return self._replies.popleft()

    def close(self) -> None:
        self._replies.clear()


def whole_answer(endpoint: Endpoint) -> bytes:
    """Return the frames of the answer that an endpoint has just worked out: its riders, and then the reply."""
    riders = b""
    while endpoint.next_rider():
        riders += endpoint.rider
    return riders + endpoint.reply
