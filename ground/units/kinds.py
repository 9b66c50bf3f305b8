"""The kinds of quantity softdock reads, each with its name and its everyday units."""

import math
from typing import NamedTuple

_DEGREE = math.pi / 180


class Kind(NamedTuple):
    """What a message calls a kind, and the size in SI of each everyday spelling, the most usual first."""

    name: str
    everyday: dict[str, float]


# By SI unit. Starting pint takes longer than most plans, so it is loaded only for a spelling that is not here.
# A test holds this table to pint's own factors.
KINDS = {
    "m": Kind("a length", {"km": 1e3, "m": 1.0, "ft": 0.3048, "cm": 1e-2, "mm": 1e-3, "nmi": 1852.0}),
    "m/s": Kind("a speed", {"m/s": 1.0, "km/s": 1e3, "ft/s": 0.3048, "cm/s": 1e-2, "mm/s": 1e-3}),
    "m/s^2": Kind("an acceleration", {"m/s^2": 1.0, "mm/s^2": 1e-3, "g0": 9.80665, "um/s^2": 1e-6, "ft/s^2": 0.3048}),
    "s": Kind("a time", {"s": 1.0, "min": 60.0, "h": 3600.0, "day": 86400.0, "ms": 1e-3}),
    "rad": Kind("an angle", {"deg": _DEGREE, "rad": 1.0, "mrad": 1e-3, "arcsec": _DEGREE / 3600}),
    "rad/s": Kind("an angular rate", {"deg/s": _DEGREE, "rad/s": 1.0, "mrad/s": 1e-3, "deg/h": _DEGREE / 3600}),
    "rad/s^0.5": Kind("an angle random walk", {"deg/h^0.5": _DEGREE / 60, "rad/s^0.5": 1.0}),
    "kg": Kind("a mass", {"kg": 1.0, "t": 1e3, "lb": 0.45359237}),
    "N": Kind("a force", {"N": 1.0, "kN": 1e3, "lbf": 4.4482216152605}),
    "m^2": Kind("an area", {"m^2": 1.0, "ft^2": 0.3048**2}),
    "Hz": Kind("a frequency", {"Hz": 1.0, "1/s": 1.0}),
    "Pa": Kind("a pressure", {"Pa": 1.0, "bar": 1e5, "MPa": 1e6, "kPa": 1e3}),
    "kg/m^3": Kind("a density", {"kg/m^3": 1.0, "g/cm^3": 1e3}),
    "kg*m^2": Kind("a moment of inertia", {"kg*m^2": 1.0}),
    "m^3/s^2": Kind("a gravitational parameter", {"km^3/s^2": 1e9, "m^3/s^2": 1.0}),
    "": Kind("a plain number", {"%": 0.01, "": 1.0}),
}


def kind_of(unit: str) -> Kind:
    """Return the kind that `unit` measures. One that is not listed has only that spelling."""
    unlisted = Kind(f"convertible to {unit}", {unit: 1.0})
    return next((kind for kind in KINDS.values() if unit in kind.everyday), unlisted)
