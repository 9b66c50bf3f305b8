"""The array type of the ground code, and the check every public function makes on entry."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ground.errors import InputError

Array = NDArray[np.float64]


def finite(value: ArrayLike, name: str, width: int | None = None) -> Array:
    """Return `value` as a float array, refusing NaN, infinity, and a last axis other than `width`."""
    try:
        array = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers in SI units; found {value!r}.") from None
    if width is not None and array.shape[-1:] != (width,):
        raise InputError(f"{name} must have {width} components; found shape {array.shape}.")
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite; found NaN or infinity.")
    return array


def positive(value: ArrayLike, name: str) -> Array:
    """Return `value` as a float array, refusing anything not finite and above zero."""
    array = finite(value, name)
    if (array <= 0).any():
        raise InputError(f"{name} must be above zero; found {array.min():g}.")
    return array
