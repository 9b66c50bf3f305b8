"""A scenario's `[parameters]`: values for a user's own flight code, kept as written. A unit says what each is."""

import re
from contextlib import suppress
from typing import Annotated, Any

from pydantic import BeforeValidator

from flight.layout import MOST_PARAMETERS, PARAMETER_LETTERS
from ground.errors import InputError
from ground.units import convert

_UNITS = ("m", "s", "m/s", "m/s^2", "rad", "rad/s", "1/s", "")


def measured(written: str | float) -> tuple[float, str]:
    """Return a parameter as a number of an SI unit, and that unit, which is empty for a plain number."""
    if isinstance(written, str):
        for unit in _UNITS:
            with suppress(InputError):
                return convert(written, unit), unit
    elif isinstance(written, int | float) and not isinstance(written, bool) and abs(written) < 1e300:
        return float(written), ""
    raise InputError(
        "write a plain number, or with its unit a length, time, speed, acceleration, angle, angular rate, or a rate "
        'such as "0.02 1/s".'
    )


def _checked(table: Any) -> Any:
    if not isinstance(table, dict):
        return table
    if len(table) > MOST_PARAMETERS:
        raise InputError(f"found {len(table)}; the most allowed is {MOST_PARAMETERS}.")
    for name, written in table.items():
        if not re.fullmatch("[a-z][a-z0-9_]*", name) or len(name) > PARAMETER_LETTERS:
            raise InputError(
                f"found {name!r}; a name is up to {PARAMETER_LETTERS} lower-case letters, digits and underscores, "
                "and begins with a letter."
            )
        try:
            measured(written)
        except InputError as error:
            raise InputError(f"found {name} = {written!r:.80}; {error}") from None
    return table


Parameters = Annotated[dict[str, str | int | float], BeforeValidator(_checked)]
