"""Heine's symmetric family of rendezvous, and how many impulses each member needs (his figures 11 to 25).

Two near-circular orbits of one period differ by δe = cos α in eccentricity and δi = sin α in inclination, and
the vehicles by tan ω in mean along-track position. The burns mirror each other about mid-time. That falls on
the line of nodes ("nodes") or a quarter turn from it ("perpendicular").
"""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ground.arrays import Array, finite, positive
from ground.errors import InputError

Symmetry = Literal["nodes", "perpendicular"]

_MOST_REVOLUTIONS = 100
_ANGLE_STEP = np.pi / 180  # burns are tried a degree apart
_TOLERANCE = 1e-9
_MOST_PIVOTS = 300


@dataclass(frozen=True, eq=False)
class ImpulseRegions:
    """A chart for one `alpha`, with a row for each of `omegas` (rad) and a column for each of `revolutions`.

    `cost` is in units of orbital speed × √(δe² + δi²). `coasts` marks plans that wait at both ends. `time_free`
    marks those that cost no more than with unlimited time; there the burns are in general not unique.
    """

    alpha: float
    symmetry: Symmetry
    revolutions: Array
    omegas: Array
    cost: Array
    impulses: NDArray[np.int64]
    coasts: NDArray[np.bool_]
    time_free: NDArray[np.bool_]


def symmetric_states(
    alpha: float, omega: float, revolutions: float, *, symmetry: Symmetry = "nodes"
) -> tuple[Array, Array]:
    """Return the first and last local states of a member of Heine's family (eqs. 3.9 to 3.14, corrected).

    Angles are in radians and the mean motion is 1. For SI, multiply the positions by a length and the
    velocities by that length times the mean motion; the cost scales as the velocities do.
    """
    _check(alpha, omega, revolutions, symmetry)
    sin, cos = np.sin(np.pi * revolutions), np.cos(np.pi * revolutions)
    e, i = np.cos(alpha) / 2, np.sin(alpha) / 2
    z, vz = (i * sin, i * cos) if symmetry == "nodes" else (-i * cos, i * sin)
    last = np.array([-e * sin, np.tan(omega) / 2 - 2 * e * cos, z, -e * cos, 2 * e * sin, vz])
    mirror = 1 if symmetry == "nodes" else -1
    return last * [1, -1, mirror, -1, 1, -mirror], last


def impulse_regions(
    alpha: float, omegas: ArrayLike, revolutions: ArrayLike, *, symmetry: Symmetry = "nodes"
) -> ImpulseRegions:
    """Return the optimal strategy for each phasing in `omegas` (rad) and each duration in `revolutions`.

    `alpha` (rad) is atan(δi/δe). Burn times are resolved to a degree of orbit, and so costs to about 1e-4.
    """
    _check(alpha, omegas, revolutions, symmetry)
    rows, columns = finite(omegas, "omega").ravel(), finite(revolutions, "The revolutions").ravel()
    if not 0.01 <= columns.min() <= columns.max() <= _MOST_REVOLUTIONS:
        raise InputError(f"A chart's revolutions must lie between 0.01 and {_MOST_REVOLUTIONS}.")
    e, i = np.cos(alpha), np.sin(alpha)
    wanted = np.column_stack(np.broadcast_arrays(-np.tan(rows), -e, i))  # eq. 3.16
    cost = np.empty((len(rows), len(columns)))
    impulses, coasts = np.empty_like(cost, dtype=np.int64), np.empty_like(cost, dtype=bool)
    simplex = _Simplex(wanted)
    for column in np.argsort(columns):  # each duration starts from the answer to a shorter one
        half = np.pi * columns[column]
        angles = np.append(np.arange(0, half, _ANGLE_STEP), half)
        places, sizes = simplex.solve(angles, _primers(angles, symmetry))
        cost[:, column] = sizes.sum(axis=-1)
        largest = np.take_along_axis(places, sizes.argmax(axis=-1, keepdims=True), axis=-1)
        places = np.sort(np.where(sizes > 1e-5 * cost[:, column, None], places, largest), axis=-1)
        pairs = 1 + (np.diff(places) > 1.5 * _ANGLE_STEP).sum(axis=-1)  # neighbouring angles share one burn
        impulses[:, column], coasts[:, column] = 2 * pairs - (places[:, 0] == 0), places[:, -1] < half - 1e-9
    if symmetry == "perpendicular":
        least = np.hypot(e / 2, i)
    else:  # eq. 3.34 above 60°; below, eq. 3.25, which is printed at twice its value
        least = 1.0 if abs(e) < 0.5 else (abs(e) + np.sqrt(3) * abs(i)) / 2
    return ImpulseRegions(float(alpha), symmetry, columns, rows, cost, impulses, coasts, cost < least * (1 + 1e-7))


def _check(alpha: float, omegas: ArrayLike, revolutions: ArrayLike, symmetry: str) -> None:
    if symmetry not in get_args(Symmetry):
        raise InputError(f'symmetry must be "nodes" or "perpendicular"; found {symmetry!r}.')
    phasings, turns = np.abs(finite(omegas, "omega")), positive(revolutions, "The revolutions")
    if not phasings.size or not turns.size:
        raise InputError("A chart needs at least one omega and one duration.")
    if abs(finite(alpha, "alpha")) > np.pi / 2 or phasings.max() >= np.pi / 2:
        raise InputError("alpha and omega are in radians, between −π/2 and π/2; omega may not reach either.")


def _primers(angles: Array, symmetry: Symmetry) -> Array:
    """Return the matrices that give the primer at `angles` from the constants A, B and M (or N) of eq. 2.26."""
    primers = np.zeros((len(angles), 3, 3))
    primers[:, 0, 0], primers[:, 0, 1] = 2, np.cos(angles)
    primers[:, 1, 0], primers[:, 1, 1] = -3 * angles, -2 * np.sin(angles)
    primers[:, 2, 2] = np.cos(angles) if symmetry == "nodes" else np.sin(angles)
    return primers


class _Simplex:
    """The three cheapest pairs of burns for each row of `wanted`.

    Symmetry leaves three equations, few enough to run the simplex method on a whole column of the chart at
    once. The burn that enters is always the one along the primer's highest peak.
    """

    def __init__(self, wanted: Array) -> None:
        self._wanted = wanted[..., None]
        self._bases: Array = 1e-6 * np.eye(3) * np.where(wanted < 0, -1, 1)[:, None]  # feeble burns, soon priced out
        self._places: Array = np.zeros(wanted.shape)

    def solve(self, angles: Array, primers: Array) -> tuple[Array, Array]:
        """Offer burns at ± each of `angles` as well, and return the places (rad) and sizes of those chosen."""
        squares = (primers.swapaxes(1, 2) @ primers).reshape(-1, 9).T
        rows = np.arange(len(self._wanted))
        for _ in range(_MOST_PIVOTS):
            inverses = np.linalg.inv(self._bases[rows])
            constants = inverses.sum(axis=1)[..., None]
            peaks = ((constants * constants.swapaxes(1, 2)).reshape(-1, 9) @ squares).argmax(axis=-1)
            highest = primers[peaks] @ constants
            heights = np.linalg.norm(highest, axis=1, keepdims=True)
            entering = primers[peaks].swapaxes(1, 2) @ highest / heights
            leaving = (inverses @ entering / np.maximum(inverses @ self._wanted[rows], 1e-12)).argmax(axis=1)
            pays = heights.ravel() > 1 + _TOLERANCE
            if not pays.any():
                break
            rows, leaving = rows[pays], leaving[pays, 0]
            self._bases[rows, :, leaving] = entering[pays, :, 0]
            self._places[rows, leaving] = angles[peaks[pays]]
        return self._places, np.linalg.solve(self._bases, self._wanted)[..., 0].astype(float)
