"""The table's records of a user's parameters, and what they say when read back."""

import math
from dataclasses import dataclass

from flight import layout
from flight import parameters as kinds
from flight.fixed import GAIN_BIAS, LIMIT, TURN
from flight.table import Table
from ground.errors import InputError
from ground.scenario import Scenario
from ground.scenario.parameters import measured
from ground.tables.file import sections_of
from ground.tables.words import MICROMETRE_PER_SECOND, MILLIMETRE, fraction, gain, gain_value, quantity

_LETTERS_A_WORD, _LETTER_BITS = 4, 7


@dataclass(frozen=True)
class Parameter:
    """The `value` that flies, in the SI `unit`. `kinds` has the bit of each kind that it can be read as."""

    value: float
    unit: str
    kinds: int


def parameter_words(scenario: Scenario) -> list[list[int]]:
    """Return a record for each parameter, in the order of their names."""
    records = [_record(name, written, scenario.guidance.rate) for name, written in sorted(scenario.parameters.items())]
    keys = [record[layout.PARAMETER_KEY] for record in records]
    if alike := [name for name in scenario.parameters if keys.count(kinds.parameter_key(name)) > 1]:
        raise InputError(f"The parameters {' and '.join(alike)} happen to have the same checksum; rename one.")
    return records


def parameters_of(table: Table) -> dict[str, Parameter]:
    """Return a table's parameters by name."""
    found = {}
    for record in sections_of(table)[layout.PARAMETERS]:
        shifts = range(0, _LETTERS_A_WORD * _LETTER_BITS, _LETTER_BITS)
        letters = (chr(word >> shift & 127) for word in record[layout.PARAMETER_NAME :] for shift in shifts)
        readable, count = record[layout.PARAMETER_READ_AS], record[layout.PARAMETER_QUANTITY]
        scales = _scales(table.words[layout.RATE]).items()
        unit, size = next(((unit, size) for unit, (kind, size) in scales if kind == readable), ("", 1.0))
        as_gain = readable & (kinds.GAIN | kinds.SLOPE) and not readable & kinds.COUNT
        value = size * (gain_value(record[layout.PARAMETER_GAIN]) if as_gain else count)
        found["".join(filter(str.isprintable, letters))] = Parameter(value, unit, readable)
    return found


def _scales(rate: float) -> dict[str, tuple[int, float]]:
    """Return for each SI unit its kind, and how much of it the flight code counts as one."""
    return {
        "m": (kinds.LENGTH, MILLIMETRE),
        "m/s": (kinds.SPEED, MICROMETRE_PER_SECOND),
        "m/s^2": (kinds.ACCELERATION, MICROMETRE_PER_SECOND * rate),
        "s": (kinds.DURATION, 1 / rate),
        "rad": (kinds.ANGLE, math.tau / TURN),
        "rad/s": (kinds.ANGULAR_RATE, 1e-6),
        "1/s": (kinds.SLOPE, MICROMETRE_PER_SECOND / MILLIMETRE),
    }


def _record(name: str, written: str | float, rate: float) -> list[int]:
    (value, unit), key = measured(written), f"parameters.{name}"
    forms: dict[int, tuple[int, int]] = {}  # by kind, the word's place and the word
    if unit == "1/s":
        forms[kinds.SLOPE] = layout.PARAMETER_GAIN, gain(value / _scales(rate)[unit][1], f"{key}, from mm to µm/s,")
    elif unit:
        kind, size = _scales(rate)[unit]
        forms[kind] = layout.PARAMETER_QUANTITY, quantity(value, size, key)
    else:
        if value.is_integer() and abs(value) <= LIMIT:
            forms[kinds.COUNT] = layout.PARAMETER_QUANTITY, int(value)
        if abs(value) <= 1:
            forms[kinds.FRACTION] = layout.PARAMETER_FRACTION, fraction(value)
        if abs(value) <= 2 ** (31 - GAIN_BIAS) or not forms:
            forms[kinds.GAIN] = layout.PARAMETER_GAIN, gain(value, key)
    forms = {kind: (place, word) for kind, (place, word) in forms.items() if word or not value}
    if not forms:
        raise InputError(f"{key} is {written}, which the flight code's integers would round to zero.")
    record = [0] * layout.PARAMETER_WORDS
    record[layout.PARAMETER_KEY], record[layout.PARAMETER_READ_AS] = kinds.parameter_key(name), sum(forms)
    for place, word in forms.values():
        record[place] = word
    for at, letter in enumerate(name.encode()):
        record[layout.PARAMETER_NAME + at // _LETTERS_A_WORD] |= letter << at % _LETTERS_A_WORD * _LETTER_BITS
    return record
