"""What a noisy line does to a frame."""

import numpy as np

from flight.frame import FRAME_BYTES

MOST_EXTRA_BYTES = 8


def corrupted(data: bytes, random: np.random.Generator) -> bytes:
    """Return a frame with a flipped bit, a burst of wrong bytes, some bytes missing, or some added."""
    damaged = bytearray(data)
    count = int(random.integers(1, MOST_EXTRA_BYTES + 1))
    at = int(random.integers(3, FRAME_BYTES - MOST_EXTRA_BYTES - 3))
    kind = random.integers(4)
    if kind == 0:
        damaged[random.integers(FRAME_BYTES)] ^= 1 << int(random.integers(8))
    elif kind == 1:
        damaged[at : at + count] = bytes(byte ^ int(random.integers(1, 256)) for byte in data[at : at + count])
    elif kind == 2:
        del damaged[at : at + count]
    else:
        damaged[at:at] = random.bytes(count)
    return bytes(damaged)
