"""CRC-24 as in OpenPGP (RFC 4880): the widest common CRC whose arithmetic stays within a small integer."""

from array import array

from flight.compat import const
from flight.fixed import zeros

CRC_START = const(0xB704CE)
_POLYNOMIAL = const(0x1864CFB)


def _remainders() -> "array[int]":
    table = zeros(256)
    for byte in range(256):
        remainder = byte << 16
        for _ in range(8):
            remainder <<= 1
            if remainder & 0x1000000:
                remainder ^= _POLYNOMIAL
        table[byte] = remainder
    return table


_REMAINDERS = _remainders()


def crc24(data: bytearray, count: int, check: int) -> int:
    """Carry `check` on over the first `count` bytes. Begin with CRC_START; data and its own CRC give zero."""
    remainders = _REMAINDERS
    for index in range(count):
        check = ((check & 0xFFFF) << 8) ^ remainders[(check >> 16) ^ data[index]]
    return check
