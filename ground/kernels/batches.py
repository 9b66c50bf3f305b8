"""Hands numpy arrays to a kernel: broadcasting without needless copies, and sharing rows among threads.

Kernels report any value that is not finite, so the arrays are searched for the cause only after a failure.
"""

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ground.arrays import Array, finite, positive
from ground.errors import InputError
from ground.kernels._native import ffi, lib

Shape = tuple[int, ...]

LANES: int = lib.widest_lanes()
_DOUBLES = ffi.typeof("double[]")


def numbers(value: ArrayLike, name: str, width: int | None = None) -> Array:
    """Return `value` as a float array whose last axis is `width`; NaN and infinity pass."""
    try:
        array = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError):
        return finite(value, name, width)
    return array if width is None or array.shape[-1:] == (width,) else finite(array, name, width)


def gravitational_parameter(mu: float) -> float:
    """Return `mu` as a float, refusing anything but one finite number above zero."""
    if isinstance(mu, float) and 0 < mu < math.inf:
        return mu
    checked = positive(mu, "The gravitational parameter mu")
    if checked.ndim:
        raise InputError(f"The gravitational parameter mu must be one number; found shape {checked.shape}.")
    return float(checked)


def whole_number(value: object, name: str, least: int, most: int) -> int:
    """Return `value` as an int, refusing fractions and anything outside `least` to `most`."""
    if not isinstance(value, int | Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most}; found {value!r}.")
    return int(value)


def common_shape(names: str, *shapes: Shape) -> Shape:
    """Return the shape that the stacks broadcast to."""
    distinct = set(shapes) - {()}
    if len(distinct) < 2:
        return distinct.pop() if distinct else ()
    try:
        return np.broadcast_shapes(*distinct)
    except ValueError:
        found = ", ".join(map(str, shapes))
        raise InputError(f"{names} must broadcast together; found stacks of shape {found}.") from None


def pointer(array: Array) -> Any:
    """Return a C pointer into a contiguous array. The array lives as long as the pointer object does."""
    return ffi.from_buffer(_DOUBLES, array)


def column(array: Array, shape: Shape, width: int) -> tuple[Any, int]:
    """Return the pointer and stride that give a kernel one row of `array` for each element of `shape`."""
    if array.size == width:
        return pointer(np.ascontiguousarray(array)), 0
    if array.size != width * math.prod(shape):
        array = np.broadcast_to(array, (*shape, width) if width > 1 else shape)
    return pointer(np.ascontiguousarray(array)), width


def run(kernel: Callable[..., int], arguments: tuple[Any, ...], rows: int, share: int, threads: int | None) -> int:
    """Call `kernel(*arguments, first, last)` over all rows, and return the worst status.

    `share` rows, about a millisecond's work, are the least worth a thread. The threads end with the call,
    so a later fork inherits none; cffi releases the interpreter lock while they are in C.
    """
    if threads is not None:
        whole_number(threads, "threads", 1, 1024)
    if rows < 2 * share:
        return kernel(*arguments, 0, rows)
    workers = min(threads or _usable_cores(), rows // share)
    # Several pieces a thread even out the load, and bounded pieces let Ctrl-C through.
    piece = min(max(share, rows // (4 * workers)), 64 * share)

    def run_piece(first: int) -> int:
        return kernel(*arguments, first, min(first + piece, rows))

    if workers == 1:
        return max(map(run_piece, range(0, rows, piece)))
    with ThreadPoolExecutor(workers) as pool:
        return max(pool.map(run_piece, range(0, rows, piece)))


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
