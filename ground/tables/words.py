"""From SI floats to the words of the flight code, refusing whatever does not fit."""

import math

from flight.fixed import GAIN_BIAS, LIMIT, ONE
from ground.errors import InputError

MILLIMETRE = 1e-3
MICROMETRE_PER_SECOND = 1e-6
STATE_UNITS = (MILLIMETRE,) * 3 + (MICROMETRE_PER_SECOND,) * 3


def quantity(value: float, unit: float, name: str) -> int:
    """Return `value` as a count of `unit`."""
    if not abs(value / unit) <= LIMIT:
        raise InputError(
            f"{name} is {value:.6g} in SI units, beyond the flight code's integer range of ±{LIMIT * unit:.6g}."
        )
    return round(value / unit)


def saturated(value: float, unit: float) -> int:
    """Return `value` as a count of `unit`, held within range: for limits, where "very large" means "never"."""
    return round(max(-LIMIT, min(value / unit, LIMIT)))


def fraction(value: float) -> int:
    """Return `value`, held within ±1, as a fraction."""
    return round(max(-1.0, min(value, 1.0)) * ONE)


def gain(value: float, name: str) -> int:
    """Return `value` as a gain: the nearest 15-bit fraction times a power of two."""
    if not abs(value) <= 2.0 ** (31 - GAIN_BIAS):
        raise InputError(f"{name} is {value:.6g}, beyond the flight code's integer range for gains.")
    exponent = min(max(math.frexp(value)[1], -GAIN_BIAS), 31 - GAIN_BIAS)
    mantissa = round(math.ldexp(value, -exponent) * ONE)
    return mantissa * 32 + exponent + GAIN_BIAS if mantissa else 0


def gain_value(word: int) -> float:
    """Return the number a gain stands for."""
    return math.ldexp((word >> 5) / ONE, (word & 31) - GAIN_BIAS)
