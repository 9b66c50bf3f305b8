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
    charts = zip(*(_strategies(wanted, np.pi * turns, symmetry) for turns in columns), strict=True)
    cost, impulses, coasts = (np.column_stack(chart) for chart in charts)
    if symmetry == "perpendicular":
        least = np.hypot(e / 2, i)
    else:  # eq. 3.34 above 60°; below, eq. 3.25, which is printed at twice its value
        least = 1.0 if abs(e) < 0.5 else (abs(e) + np.sqrt(3) * abs(i)) / 2
    return ImpulseRegions(
        float(alpha), symmetry, columns, rows, cost, impulses, coasts, cost < least * (1 + 1e-7)
    )


def _check(alpha: float, omegas: ArrayLike, revolutions: ArrayLike, symmetry: str) -> None:
    if symmetry not in get_args(Symmetry):
        raise InputError(f'symmetry must be "nodes" or "perpendicular"; found {symmetry!r}.')
    phasings, turns = np.abs(finite(omegas, "omega")), positive(revolutions, "The revolutions")
    if not phasings.size or not turns.size:
        raise InputError("A chart needs at least one omega and one duration.")
    if abs(finite(alpha, "alpha")) > np.pi / 2 or phasings.max() >= np.pi / 2:
        raise InputError("alpha and omega are in radians, between −π/2 and π/2; omega may not reach either.")


def _strategies(
    wanted: Array, half: float, symmetry: Symmetry
) -> tuple[Array, NDArray[np.int64], NDArray[np.bool_]]:
    """Return the cost, the number of impulses and whether there are coasts, for burns within ±`half` rad."""
    angles = np.append(np.arange(0, half - _ANGLE_STEP / 100, _ANGLE_STEP), half)
    primers = np.zeros((len(angles), 3, 3))  # eq. 2.26, by the constants A, B and M (or N)
    primers[:, 0, 0], primers[:, 0, 1] = 2, np.cos(angles)
    primers[:, 1, 0], primers[:, 1, 1] = -3 * angles, -2 * np.sin(angles)
    primers[:, 2, 2] = np.cos(angles) if symmetry == "nodes" else np.sin(angles)
    places, sizes = _simplex(primers, wanted)

    cost = sizes.sum(axis=-1)
    largest = np.take_along_axis(places, sizes.argmax(axis=-1, keepdims=True), axis=-1)
    places = np.sort(np.where(sizes > 1e-5 * cost[:, None], places, largest), axis=-1)
    pairs = 1 + (np.diff(places) > 1).sum(axis=-1)  # neighbouring angles share one burn
    return cost, 2 * pairs - (places[:, 0] == 0), places[:, -1] < len(angles) - 1


def _simplex(primers: Array, wanted: Array) -> tuple[NDArray[np.int64], Array]:
    """Return the places and sizes of the three cheapest burn pairs for each row of `wanted`.

    Symmetry leaves three equations, few enough to run the simplex method on a whole column of the chart at
    once. The burn that enters is always the one along the primer's highest peak.
    """
    squares = (primers.swapaxes(1, 2) @ primers).reshape(-1, 9).T
    bases = 1e-6 * np.eye(3) * np.where(wanted < 0, -1, 1)[:, None]  # feeble burns, soon priced out
    places = np.zeros(wanted.shape, dtype=np.int64)
    active = np.arange(len(wanted))
    for _ in range(_MOST_PIVOTS):
        inverses = np.linalg.inv(bases[active])
        constants = inverses.sum(axis=1)
        heights = (constants[:, :, None] * constants[:, None]).reshape(-1, 9) @ squares
        improvable = heights.max(axis=-1) > 1 + _TOLERANCE
        if not improvable.any():
            break
        active, inverses, peaks = (
            active[improvable],
            inverses[improvable],
            heights.argmax(axis=-1)[improvable],
        )
        direction = primers[peaks] @ constants[improvable, :, None]
        entering = (
            primers[peaks].swapaxes(1, 2) @ direction / np.linalg.norm(direction, axis=1, keepdims=True)
        )
        sizes, trade = (inverses @ wanted[active, :, None])[..., 0], (inverses @ entering)[..., 0]
        leaving = (trade / np.maximum(sizes, 1e-12)).argmax(axis=-1)
        bases[active, :, leaving], places[active, leaving] = entering[..., 0], peaks
    return places, np.linalg.solve(bases, wanted[..., None])[..., 0]
