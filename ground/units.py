"""Quantities written with their units, such as "400 km". Past this module everything is SI."""

import math
import re
from functools import cache
from typing import Any

from ground.errors import InputError
from ground.files.text import plain

__all__ = ["parse_quantity"]

# Starting pint takes longer than most plans, so the everyday spellings are listed by their SI unit
# and pint is loaded only for the rest. A test holds this table to pint's own factors.
_EVERYDAY: dict[str, dict[str, float]] = {
    "m": {"km": 1e3, "m": 1.0, "cm": 1e-2, "mm": 1e-3, "ft": 0.3048, "nmi": 1852.0},
    "m/s": {"m/s": 1.0, "km/s": 1e3, "cm/s": 1e-2, "mm/s": 1e-3, "ft/s": 0.3048},
    "m/s^2": {"m/s^2": 1.0, "mm/s^2": 1e-3, "um/s^2": 1e-6, "ft/s^2": 0.3048, "g0": 9.80665},
    "s": {"s": 1.0, "min": 60.0, "h": 3600.0, "day": 86400.0, "ms": 1e-3},
    "rad": {"deg": math.pi / 180, "rad": 1.0, "mrad": 1e-3},
    "rad/s": {"deg/s": math.pi / 180, "rad/s": 1.0, "mrad/s": 1e-3},
    "kg": {"kg": 1.0, "t": 1e3, "lb": 0.45359237},
    "N": {"N": 1.0, "kN": 1e3, "lbf": 4.4482216152605},
    "m^2": {"m^2": 1.0, "ft^2": 0.3048**2},
    "Hz": {"Hz": 1.0},
    "m^3/s^2": {"km^3/s^2": 1e9, "m^3/s^2": 1.0},
    "": {"%": 0.01, "": 1.0},
}
_KINDS = {
    "m": "a length",
    "m/s": "a speed",
    "m/s^2": "an acceleration",
    "s": "a time",
    "rad": "an angle",
    "rad/s": "an angular rate",
    "kg": "a mass",
    "N": "a force",
    "m^2": "an area",
    "Hz": "a frequency",
    "m^3/s^2": "a gravitational parameter",
    "": "a plain number",
}
# Each with a unit of the same kind, so that it is called ambiguous only where it could have been meant.
_AMBIGUOUS = {
    r"\b[nN]m\b": ("nmi", '"nm" could be nautical miles or nanometres. Write "nmi" or "nanometer".'),
    r"(?i)\btons?\b": ("t", 'a ton could be metric, short or long. Write "t", "short_ton" or "long_ton".'),
}
_NUMBER = re.compile(r"[+-]? ?(?:\d{1,3}(?: \d{3})+(?!\d)\.?\d*|\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")
# Names with small powers, multiplied or divided. pint alone would also evaluate arithmetic.
_FACTOR = r"\(?(?:[^\W\d]+0?|%)(?:\^-?\d(?:\.\d)?)?\)?(?:\^-?\d(?:\.\d)?)?"
_UNIT = re.compile(rf"(?:1?/)?{_FACTOR}(?:[*/ ]{_FACTOR}){{0,5}}")
_RESPELLINGS = (
    (r"\*\*", "^"),
    (r"²", "^2"),
    (r"³", "^3"),
    (r"⁻¹", "^-1"),
    (r"⁻\^", "^-"),
    (r"[°º]", "deg"),
    (r"[µμ]", "u"),
    (r"[·⋅]", "*"),
    (r" ?([*/^]) ?", r"\1"),
    (r"(?<=[a-z])([23])\b", r"^\1"),
    (r"\bfps\b", "ft/s"),
    (r"\b[nN]\.? ?mi\b\.?|\bNM\b", "nmi"),
)


def parse_quantity(text: str, unit: str, *, name: str = "The value") -> float:
    """Return a quantity such as "20 ft/s" as a number of `unit`. `name` opens any error message.

    A missing unit, the wrong dimension, NaN, infinity and ambiguous forms raise InputError.
    An angle is a dimension of its own here, so "5 %" is no angle and "1 Hz" is not "1 rad/s".
    """
    try:
        return convert(text, unit)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def convert(text: object, unit: str) -> float:
    """Do the work of `parse_quantity`, leaving the caller to say where the text came from."""
    written = " ".join(plain(str(text)).split())
    found = f'found "{written}"' if isinstance(text, str) else f"found {written}"
    if re.match(r"[+-]?(nan|inf|infinity|∞)(?!\w)", written, re.IGNORECASE):
        raise InputError(f"{found}; the number must be finite.")
    number = _NUMBER.match(written)
    if number is None:
        raise InputError(f"{found}; write a number and its unit, such as {_examples('10', unit)}.")
    digits, spelling = number[0].replace(" ", ""), _respelt(written[number.end() :].strip())
    if re.match(r",\d", spelling):
        raise InputError(
            f"{found}; a comma could be a decimal comma or separate thousands. Write a decimal point, and no separator."
        )
    for pattern, (clear, readings) in _AMBIGUOUS.items():
        if re.search(pattern, spelling) and _factor(re.sub(pattern, clear, spelling), _respelt(unit)):
            raise InputError(f"{found}; {readings}")
    factor = _factor(spelling, _respelt(unit))
    if factor is None:
        raise InputError(f"{found}, {_mismatch(spelling, unit)}; write it like {_examples(digits, unit)}.")
    value = float(digits) * factor
    if not math.isfinite(value):
        raise InputError(f"{found}; the number must be finite.")
    return value


def in_unit_of(si_value: float, example: object) -> str:
    """Write an SI value in the unit that the quantity `example` is written in, for a message."""
    written = plain(str(example)).strip()
    number = _NUMBER.match(written)
    spelling = written[number.end() :].strip() if number else ""
    factors = (_factor(_respelt(spelling), si) for si in _EVERYDAY)
    factor = next((factor for factor in factors if factor), None)
    return f"{si_value / factor:.6g} {spelling}".strip() if factor else f"{si_value:g}"


def _respelt(spelling: str) -> str:
    for pattern, replacement in _RESPELLINGS:
        spelling = re.sub(pattern, replacement, spelling)
    return spelling


def _factor(spelling: str, unit: str) -> float | None:
    """Return how many of `unit` make one of `spelling`, or None if it is another kind of thing."""
    everyday = next((spellings for spellings in _EVERYDAY.values() if unit in spellings), {})
    if spelling in everyday:
        return everyday[spelling] / everyday[unit]
    if not spelling and everyday:
        return None
    wanted = _measure(unit)
    # Letter case is forgiven only where the unit as written cannot be meant: "KM", but not "Mm".
    recased = next((known for known in everyday if known.lower() == spelling.lower()), spelling.lower())
    for candidate in (spelling, recased):
        given = _measure(candidate)
        if given and wanted and given[1] == wanted[1]:
            return given[0] / wanted[0]
    return None


def _si_unit(spelling: str) -> str | None:
    return next((si for si, spellings in _EVERYDAY.items() if spelling in spellings), None)


@cache
def _measure(spelling: str) -> tuple[float, Any] | None:
    """Return the size of a unit in pint's root units, and those units; None if pint has no such unit."""
    if spelling and (len(spelling) > 60 or not _UNIT.fullmatch(spelling)):
        return None
    try:
        size, root = _registry().get_root_units(re.sub("^/", "1/", spelling))
        return float(size), root
    except Exception:  # pint's parser lets through whatever its tokenizer and evaluator raise.
        return None


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    registry.define("@alias turn = rev")
    return registry


def _mismatch(spelling: str, unit: str) -> str:
    wanted = _KINDS.get(_si_unit(_respelt(unit)) or unit, f"convertible to {unit}")
    if not spelling:
        return "which has no unit"
    given = _measure(spelling)
    if given is None:
        return f'but "{spelling}" is not a known unit'
    kind = next((kind for si, kind in _KINDS.items() if (_measure(si) or given)[1] == given[1]), None)
    return f"which is {kind}, not {wanted}" if kind else f"which is not {wanted}"


def _examples(digits: str, unit: str) -> str:
    si = _si_unit(unit)
    spellings = [unit] if si is None else list(_EVERYDAY[si])[:2]
    return " or ".join(f'"{digits} {spelling}"' if spelling else digits for spelling in spellings)
