"""Finds the line at which a user's flight code stopped a MicroPython computer, which cannot say."""

from collections.abc import Iterator
from contextlib import contextmanager

from hil.links.in_process import InProcessLink
from hil.links.link import Link, LinkError
from hil.toolchain.source import Source, TrapError

_CHUNK = 4096


class ExplainedLink(Link):
    """Keeps what `link` is sent. If its computer is lost, the same bytes are given to the same source on CPython."""

    def __init__(self, link: Link, table: bytes, source: Source) -> None:
        self.name = link.name
        self._link, self._table, self._source = link, table, source
        self._sent = bytearray()

    def send(self, data: bytes) -> None:
        self._sent += data
        with self._explaining():
            self._link.send(data)

    def receive(self, request: bytes, delay: float) -> bytes:
        with self._explaining():
            reply = self._link.receive(request, delay)
        self.resent = self._link.resent
        return reply

    def close(self) -> None:
        self._link.close()

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except LinkError as error:
            try:
                twin = InProcessLink(self._table, source=self._source)
                for start in range(0, len(self._sent), _CHUNK):
                    twin.send(bytes(self._sent[start : start + _CHUNK]))
                    twin.close()  # drops its answers
            except TrapError as trap:
                raise TrapError(f"{trap} That stopped the flight computer ({self.name}).") from None
            if "MemoryError" in str(error):
                raise LinkError(f"{error} No value overflows, so the code may be too large for the heap.") from None
            raise
