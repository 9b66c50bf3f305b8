"""Frames on the bench's side: the layout of flight/frame.py, handled a whole frame at a time for speed."""

import struct
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache, reduce
from operator import getitem, xor

from flight import frame
from flight.checksum import CRC_START, crc24
from flight.endpoint import IN_MORE_SENSORS
from flight.fixed import LIMIT

_SYNC = bytes([frame.SYNC_FIRST, frame.SYNC_SECOND])
_BODY = struct.Struct(f"<2sB{frame.FRAME_WORDS}i")
_WORDS = struct.Struct(f"<{frame.WORDS_AT}x{frame.FRAME_WORDS}i")
_RIDERS = (
    (frame.MORE_SENSORS, frame.MORE_AT, IN_MORE_SENSORS),
    (frame.DRIVER_REPORT, frame.REPORT_AT, frame.DRIVER_REPORTS),
    (frame.BODY_REPORT, frame.BODY_REPORT_AT, frame.BODY_REPORTS),
)


def packed(kind: int, words: Sequence[int] = (0,) * frame.FRAME_WORDS) -> bytes:
    """Return the bytes of a frame."""
    body = _BODY.pack(_SYNC, kind, *words)
    return body + _check(body)


def sensor_frames(inputs: Sequence[int]) -> list[bytes]:
    """Return a step's frames for the computer, from its INPUT_WORDS: the riders that VALID announces, then SENSORS."""
    return [
        packed(kind, inputs[at : at + frame.FRAME_WORDS]) for kind, at, bit in _RIDERS if inputs[frame.VALID] & bit
    ] + [packed(frame.SENSORS, inputs[: frame.FRAME_WORDS])]


def repeatable(request: bytes, riders: Mapping[int, bytes]) -> list[bytes]:
    """Return a step's frames in the form that a computer flies only once it has them all.

    `riders` are the latest of each kind to be sent whole. One that a fault has spoiled is no longer announced.
    """
    words, frames = list(words_of(request)), []
    for kind, _, bits in _RIDERS:
        if kind in riders and words_of(riders[kind])[frame.STEP] == words[frame.STEP]:
            frames.append(riders[kind])
        else:
            words[frame.VALID] &= ~bits
    return [*frames, packed(frame.SENSORS_AGAIN, words)]


def split_frames(data: bytes) -> list[bytes]:
    """Return the frames of an answer: its riders, then the answer itself."""
    return [data[at : at + frame.FRAME_BYTES] for at in range(0, len(data), frame.FRAME_BYTES)]


def riders_of(answer: bytes) -> dict[int, bytes]:
    """Return the frames that come before an answer, by kind."""
    return {kind_of(rider): rider for rider in split_frames(answer[: -frame.FRAME_BYTES])}


def words_of(data: bytes) -> tuple[int, ...]:
    """Return the words of a whole frame."""
    return _WORDS.unpack_from(data)


def kind_of(data: bytes) -> int:
    """Return the kind of a whole frame."""
    return data[frame.KIND_AT]


class FrameFinder:
    """Finds in a stream of bytes the same frames as the flight code's Receiver, at the same moments."""

    def __init__(self) -> None:
        self._held = b""
        self.damaged = 0  # how many beginnings of a frame came to nothing

    @property
    def missing(self) -> int:
        """The fewest bytes that could complete a frame."""
        return frame.FRAME_BYTES - len(self._held)

    def feed(self, data: bytes) -> list[bytes]:
        """Return the frames that `data` completes."""
        held, found = self._held + data, []
        while (start := held.find(_SYNC)) >= 0 and len(held) - start >= frame.FRAME_BYTES:
            candidate = held[start : start + frame.FRAME_BYTES]
            if is_whole(candidate):
                found.append(candidate)
                held = held[start + frame.FRAME_BYTES :]
            else:
                self.damaged += 1
                held = held[start + 1 :]
        self._held = held[start:] if start >= 0 else held[-1:] if held.endswith(_SYNC[:1]) else b""
        return found


@lru_cache(maxsize=4)
def is_whole(data: bytes) -> bool:
    """Whether a frame's worth of bytes is one that the flight code would accept."""
    words = words_of(data)
    in_range = min(words) >= -LIMIT and max(words) <= LIMIT
    return in_range and kind_of(data) != frame.NOTHING and _check(data[: frame.CHECK_AT]) == data[frame.CHECK_AT :]


@lru_cache(maxsize=4)  # a frame is checked at each place it passes
def _check(body: bytes) -> bytes:
    empty, shares = _shares()
    check: int = reduce(xor, map(getitem, shares, body), empty)
    return check.to_bytes(3, "big")


@cache
def _shares() -> tuple[int, list[list[int]]]:
    """A CRC is linear: it is that of a frame of zeros, plus a share for each byte by its place and value."""
    zero = bytearray(1)
    shares = [[crc24(bytearray([byte]), 1, 0) for byte in range(256)]]
    for _ in range(frame.CHECK_AT - 1):
        shares.append([crc24(zero, 1, share) for share in shares[-1]])
    return crc24(bytearray(frame.CHECK_AT), frame.CHECK_AT, CRC_START), shares[::-1]
