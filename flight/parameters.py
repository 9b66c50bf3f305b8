"""A scenario's `[parameters]`, for a law of your own. docs/scenario.md has their units. Read each in a constructor:

self.closing_speed = parameter(table, "closing_speed", SPEED)

Before anything flies, the ground checks each such call against the table.
"""

from flight.checksum import CRC_START, crc24
from flight.compat import const
from flight.layout import (
    PARAMETER_FRACTION,
    PARAMETER_GAIN,
    PARAMETER_KEY,
    PARAMETER_QUANTITY,
    PARAMETER_WORDS,
    PARAMETERS,
)
from flight.table import Table

# What a parameter can be read as
LENGTH = const(1)  # mm
SPEED = const(2)  # µm/s
ACCELERATION = const(4)  # µm/s in a step
DURATION = const(8)  # steps
ANGLE = const(16)  # of which TURN make a turn, as `sine` takes it
ANGULAR_RATE = const(32)  # µrad/s
COUNT = const(64)  # a whole number
FRACTION = const(128)  # for `times`
GAIN = const(256)  # for `scale`
SLOPE = const(512)  # a gain from mm to µm/s


def parameter(table: Table, name: str, kind: int) -> int:
    """Return a parameter. The name must be written out, since a build works out its key beforehand."""
    return keyed_parameter(table, parameter_key(name), kind)


def parameter_key(name: str) -> int:
    """Return the number by which the table knows a name."""
    return crc24(bytearray(name.encode()), len(name), CRC_START)


def keyed_parameter(table: Table, key: int, kind: int) -> int:
    """Return the parameter whose name has that key."""
    word = PARAMETER_GAIN if kind >= GAIN else PARAMETER_FRACTION if kind == FRACTION else PARAMETER_QUANTITY
    for number in range(table.counts[PARAMETERS]):
        at = table.starts[PARAMETERS] + number * PARAMETER_WORDS
        if table.words[at + PARAMETER_KEY] == key:
            return table.words[at + word]
    return 0
