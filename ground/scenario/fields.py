"""The building blocks of a scenario's tables: a strict base class, and floats that are read with units.

In a file a dimensional value must carry its unit. In Python a plain number is taken as SI.
"""

import math
import re
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationInfo, model_validator
from pydantic.fields import FieldInfo

from ground.errors import InputError
from ground.limits import check_duration
from ground.units import convert

FROM_FILE = {"units_required": True}
"""The validation context under which a bare number is refused for want of a unit."""


class Section(BaseModel):
    """A table of a scenario: frozen, finite, without unknown keys, and blind to the letter case of names."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _respell(cls, table: Any) -> Any:
        if not isinstance(table, Mapping):
            return table
        fields = {field.alias or name: field for name, field in cls.model_fields.items()}
        respelt: dict[str, Any] = {}
        for written, value in table.items():
            key = _among(written, list(fields))
            if key in respelt:
                raise InputError(f"{key} is given twice, once as {written}; keep one.")
            if key in fields:
                allowed = list(alternatives(fields[key].annotation))
                if isinstance(value, bool) and bool not in allowed and {int, float} & set(allowed):
                    raise InputError(f"{key} must be a number; found {str(value).lower()}.")
                value = _among(value, [choice for choice in allowed if isinstance(choice, str)])
            respelt[key] = value
        return respelt


def alternatives(annotation: Any) -> Iterator[Any]:
    """Yield the types and literal values that an annotation is made of, however deeply nested."""
    parts = get_args(annotation)
    if get_origin(annotation) is Literal:
        yield from parts
    elif get_origin(annotation) is Annotated:
        yield from alternatives(parts[0])
    elif parts:
        for part in parts:
            yield from alternatives(part)
    else:
        yield annotation


def _among(written: Any, choices: list[str]) -> Any:
    """Return the choice that differs from `written` only in case, spaces, hyphens or underscores."""
    if not isinstance(written, str) or written in choices:
        return written
    return next((choice for choice in choices if _folded(choice) == _folded(written)), written)


def _folded(name: str) -> str:
    return name.strip().casefold().replace("_", "-").replace(" ", "-")


def quantity(unit: str) -> BeforeValidator:
    """Return the annotation that reads a float in `unit`: `Annotated[float, quantity("rad/s")]`."""
    return BeforeValidator(partial(read_quantity, unit))


def unit_of(field: FieldInfo) -> str | None:
    """Return the unit in which a field's quantities are held, if it has any."""
    pending = [*field.metadata, field.annotation]
    while pending:
        part = pending.pop()
        if isinstance(part, BeforeValidator) and isinstance(part.func, partial) and part.func.func is read_quantity:
            return str(part.func.args[0])
        pending += get_args(part)
    return None


def read_quantity(unit: str, value: Any, info: ValidationInfo) -> Any:
    """Return a value of a scenario as a number of `unit`."""
    if isinstance(value, str) or info.context == FROM_FILE:
        value = convert(value, unit, info.field_name or "")
    if unit == "s" and isinstance(value, int | float):
        check_duration(value, "it")
    return value


def _three(value: Any) -> Any:
    if isinstance(value, str | Mapping) or not hasattr(value, "__len__") or len(value) != 3:
        found = f"{len(value)} values" if isinstance(value, list | tuple) else repr(value)
        raise InputError(f"found {found}; write a list of three, [x, y, z], each with its unit.")
    return tuple(value)


def _unit_vector(value: Any) -> Any:
    if isinstance(value, str) and (named := re.fullmatch(r"([+-]?)([xyz])", value.strip().lower())):
        return tuple(float(named[1] + "1") if axis == named[2] else 0.0 for axis in "xyz")
    parts = [] if isinstance(value, str | Mapping) or not hasattr(value, "__len__") else list(value)
    if len(parts) != 3 or not all(isinstance(part, int | float) and not isinstance(part, bool) for part in parts):
        raise InputError('write "+x", "-x", "+y", "-y", "+z" or "-z", or three plain numbers such as [0, -1, 1].')
    size = math.hypot(*parts) if all(abs(part) < 1e300 for part in parts) else math.inf
    if not 0 < size < math.inf:
        raise InputError("a direction's three numbers must be finite, and not all zero.")
    return tuple(part / size for part in parts)


Length = Annotated[float, quantity("m")]
Speed = Annotated[float, quantity("m/s")]
Acceleration = Annotated[float, quantity("m/s^2")]
Duration = Annotated[float, quantity("s")]
Angle = Annotated[float, quantity("rad")]
AngularRate = Annotated[float, quantity("rad/s")]
Mass = Annotated[float, quantity("kg")]
Force = Annotated[float, quantity("N")]
Area = Annotated[float, quantity("m^2")]
Frequency = Annotated[float, quantity("Hz")]
GravitationalParameter = Annotated[float, quantity("m^3/s^2")]
Fraction = Annotated[float, quantity("")]
Position = Annotated[tuple[Length, Length, Length], BeforeValidator(_three)]
Velocity = Annotated[tuple[Speed, Speed, Speed], BeforeValidator(_three)]
Angles = Annotated[tuple[Angle, Angle, Angle], BeforeValidator(_three)]
Spin = Annotated[tuple[AngularRate, AngularRate, AngularRate], BeforeValidator(_three)]
Direction = Annotated[tuple[float, float, float], BeforeValidator(_unit_vector)]
