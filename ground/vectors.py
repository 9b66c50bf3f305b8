"""Vector algebra along the last axis, without the overhead that dominates NumPy's own in small batches."""

import numpy as np

from ground.arrays import Array


def dot(one: Array, other: Array) -> Array:
    """Return the scalar products."""
    product: Array = np.vecdot(one, other)
    return product


def cross(one: Array, other: Array) -> Array:
    """Return the vector products."""
    ahead, behind = [1, 2, 0], [2, 0, 1]
    return one.take(ahead, -1) * other.take(behind, -1) - one.take(behind, -1) * other.take(ahead, -1)


def length(vector: Array) -> Array:
    """Return the lengths."""
    return np.sqrt(dot(vector, vector))


def scaled(size: Array | float, vector: Array) -> Array:
    """Return each vector times its own `size`."""
    product: Array = np.asarray(size)[..., None] * vector
    return product


def unit(vector: Array) -> Array:
    """Return the vectors scaled to length one; zero stays zero."""
    return scaled(1 / np.maximum(length(vector), 1e-300), vector)
