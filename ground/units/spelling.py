"""The size of a whole unit as somebody spelt it, such as "ft/sec", "kg-m2" or "nautical miles per hour"."""

import itertools
import math
import re
from collections.abc import Callable, Sequence

from ground.errors import InputError
from ground.units.kinds import KINDS, kind_of
from ground.units.words import AMBIGUOUS, measure, readings, recased_readings

_WORD = r"""[^\W\d]+0?|[%'"]"""
# Words with small powers, multiplied or divided. pint alone would also evaluate arithmetic.
_FACTOR = rf"\(?(?:{_WORD})(?:\^-?\d(?:\.\d)?)?\)?(?:\^-?\d(?:\.\d)?)?"
_UNIT = re.compile(rf"(?:1?/)?{_FACTOR}(?:[*/ ]{_FACTOR}){{0,5}}")
_RESPELLINGS = (
    (r"\*\*", "^"),
    (r"⁻?[¹²³]", lambda power: "^" + power[0].translate(str.maketrans("⁻¹²³", "-123"))),
    (r"°", "deg"),
    (r"(?:√|(?i:\b(?:sqrt|root|rt)\b))[- ]?(?:\((\w+)\)|(\w+))", r"\1\2^0.5"),
    (r"\^\((?:1/2|0\.5)\)", "^0.5"),
    (r"[µμ]", "u"),
    (r"‰", "permille"),
    (r"[·⋅×]", "*"),
    (r"(?i)\bper cent\b", "percent"),
    (r"(?i)(^| )per ", "/"),
    (r" ?([*/^]) ?", r"\1"),
    (r"\^\((-?\d)\)", r"^\1"),
    (r"(?i:\bn\.? ?mi\b)|\bNM\b|\bN\.M\.", "nmi"),
    (r"(?<=[A-Za-z])\.(?=$|[ */^])", ""),
    (r"(?<=[A-Za-z])([23]|-[1-3])\b", r"^\1"),
    (r"(?<=\w)[-.](?=[A-Za-z])", " "),
    (r"(?i)\b(?:square|sq) (\w+)", r"\1^2"),
    (r"(?i)\b(?:cubic|cu) (\w+)", r"\1^3"),
    (r"(?i) squared\b", "^2"),
    (r"(?i) cubed\b", "^3"),
    (r"(?i)\b(min|sec)(?:ute|ond)?s? of arc\b", r"arc\1"),
    (r"(?i)\b(nano|micro|milli|centi|kilo|mega) (?=[a-z])", r"\1"),
    (r"(?i) (?:of )?thrust$", ""),
)


def respelt(spelling: str) -> str:
    """Return a unit with its symbols, powers and products written one way."""
    for pattern, replacement in _RESPELLINGS:
        spelling = re.sub(pattern, replacement, spelling)
    return spelling


def factor(spelling: str, unit: str) -> float | None:
    """Return how many of `unit` make one of `spelling`, or None if it is another kind of thing.

    Raises InputError if it could mean two sizes of that kind.
    """
    spelling, unit = respelt(spelling), respelt(unit)
    everyday = kind_of(unit).everyday
    if spelling in everyday:
        return everyday[spelling] / everyday[unit]
    if not spelling and _everyday(unit):
        return None
    if not _well_formed(spelling):
        return None
    return _factor(_names_joined(spelling), unit) or _factor(spelling, unit)


def _factor(spelling: str, unit: str) -> float | None:
    for word in re.findall(_WORD, spelling):
        for pattern, (stand_in, doubt) in AMBIGUOUS.items():
            if re.fullmatch(pattern, word) and _could_be(spelling, word, stand_in, unit):
                raise InputError(f'"{word.replace("_", " ")}" {doubt}')
    # Letter case is forgiven only where the unit as written cannot be meant: "KM", but not "Mm".
    sizes = _sizes(spelling, unit, readings) or _sizes(spelling, unit, recased_readings)
    if not sizes:
        return None
    (first, size), *others = sizes.items()
    for second, other in others:
        if not math.isclose(size, other):
            raise InputError(f'"{spelling}" could be {first} or {second}. Write the one you mean in full.')
    return size


def measures(unit: str, si: str) -> bool:
    """Tell whether `unit` is of the same kind as an SI unit."""
    unit = respelt(unit)
    return unit in KINDS[si].everyday if _everyday(unit) else measure(unit)[1] == measure(si)[1]


def mismatch(spelling: str, unit: str) -> str:
    """Say what a spelling is, given that it is not of `unit`'s kind."""
    spelling, wanted = respelt(spelling), kind_of(respelt(unit)).name
    if not _well_formed(spelling) or not _expressions(_names_joined(spelling), recased_readings):
        return f'but "{spelling}" is not a known unit'
    for read in (readings, recased_readings):
        for si, kind in KINDS.items():
            if _sizes(_names_joined(spelling), si, read):
                return f"which is {kind.name}, not {wanted}"
    return f"which is not {wanted}"


def _everyday(unit: str) -> bool:
    return any(unit in kind.everyday for kind in KINDS.values())


def _well_formed(spelling: str) -> bool:
    return not spelling or (len(spelling) <= 60 and bool(_UNIT.fullmatch(spelling)))


def _names_joined(spelling: str) -> str:
    """Make one word of a name that has several, such as "nautical miles"."""
    parts = spelling.split(" ")
    joined = parts[0]
    for part in parts[1:]:
        name = re.split(r"\W", joined)[-1] + "_" + re.split(r"\W", part)[0]
        # Between two short symbols a space multiplies: "m p" is not the proton's mass.
        named = len(name) > 3 and (recased_readings(name) or any(re.fullmatch(one, name) for one in AMBIGUOUS))
        joined += ("_" if named else " ") + part
    return joined


def _could_be(spelling: str, word: str, stand_in: str, unit: str) -> bool:
    """Tell whether `word`, taken as the kind of `stand_in`, gives a quantity of the kind wanted."""
    if len(word) == 1 and not re.fullmatch(rf"(?:\w+/)?{word}", spelling):
        return False  # Among several factors, "m" is plainly the metre.
    return bool(_sizes(spelling, unit, lambda one: (stand_in,) if one == word else recased_readings(one)))


def _sizes(spelling: str, unit: str, read: Callable[[str], Sequence[str]]) -> dict[str, float]:
    """Return each reading of a spelling that is of `unit`'s kind, with its size in that unit."""
    size, root = measure(unit)
    measured = {expression: measure(expression) for expression in _expressions(spelling, read)}
    return {name: given[0] / size for name, given in measured.items() if root is not None and given[1] == root}


def _expressions(spelling: str, read: Callable[[str], Sequence[str]]) -> list[str]:
    pieces = re.split(f"({_WORD})", spelling)
    choices = [read(piece) if index % 2 else (piece,) for index, piece in enumerate(pieces)]
    return ["".join(choice) for choice in itertools.product(*choices)]
