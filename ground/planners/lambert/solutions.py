"""Every two-burn transfer between two states in a fixed time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ground.arrays import Array, finite
from ground.errors import InputError
from ground.orbits import lambert_all, lowest_radius
from ground.planners.lambert.arcs import transfer_normals


@dataclass(frozen=True, eq=False)
class TwoBurnSolution:
    """One transfer orbit: its whole `revolutions`, semi-major axis `a` (m), `lowest_radius` (m) on the arc,
    and the inertial burns `first_dv` and `second_dv` (m/s)."""

    revolutions: int
    a: float
    lowest_radius: float
    first_dv: Array
    second_dv: Array

    @property
    def total_dv(self) -> float:
        """The sum of the two burns in m/s."""
        return float(np.linalg.norm(self.first_dv) + np.linalg.norm(self.second_dv))


def lambert_solutions(start: ArrayLike, end: ArrayLike, time: float, mu: float) -> list[TwoBurnSolution]:
    """Return all 2N+1 two-body transfers from the state `start` to the state `end` in `time` (s).

    They run in the sense of the two orbits, and are listed by revolutions and then by size. `mu` is in m³/s².
    """
    start, end = finite(start, "The start state", 6), finite(end, "The end state", 6)
    if start.ndim != 1 or end.ndim != 1:
        raise InputError("The start and the end must each be one state of six.")
    arcs = lambert_all(start[:3], end[:3], time, mu, normal=transfer_normals(start, end)[0])
    solutions = [solution_of(start, end, arc.v_start, arc.v_end, arc.revolutions, time, mu) for arc in arcs]
    return sorted(solutions, key=lambda each: (each.revolutions, each.a))


def solution_of(
    start: Array, end: Array, leaving: Array, arriving: Array, revolutions: int, time: float, mu: float
) -> TwoBurnSolution:
    """Return the transfer between two states along the arc with the velocities `leaving` and `arriving`."""
    inverse_a = float(2 / np.linalg.norm(start[:3]) - leaving @ leaving / mu)
    lowest = float(lowest_radius(np.r_[start[:3], leaving], time, mu))
    a = 1 / inverse_a if inverse_a else np.inf
    return TwoBurnSolution(int(revolutions), a, lowest, leaving - start[3:], end[3:] - arriving)
