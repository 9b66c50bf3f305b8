"""The cheapest Lambert arc between two states, for many pairs of states at once."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ground.arrays import Array
from ground.orbits import lambert_batch
from ground.orbits.lambert import Branch
from ground.vectors import length, unit

Rows = NDArray[np.intp]
Surcharge = Callable[[Rows, Array, Array], Array]
"""Given rows and their first and second burns, returns factors on their costs; inf forbids."""

BRANCHES: tuple[Branch, ...] = ("low", "high")
_FIRST_BATCH = 200
_COLLINEAR = 2e-9  # rad; a fifth of what the arrival check lets pass


@dataclass
class Arcs:
    """A row for each transfer: its two inertial burns, and its cost times any surcharge (inf for none)."""

    score: Array
    first: Array
    second: Array

    @classmethod
    def none(cls, count: int) -> "Arcs":
        """Return `count` rows without a transfer."""
        return cls(np.full(count, np.inf), np.zeros((count, 3)), np.zeros((count, 3)))

    def offer(self, rows: Rows, score: Array, first: Array, second: Array) -> None:
        """Replace those of `rows` that the offered transfers improve on."""
        better = score < self.score[rows]
        rows = rows[better]
        self.score[rows], self.first[rows], self.second[rows] = score[better], first[better], second[better]


def plane_normal(states: Array) -> Array:
    """Return the unit normals of the orbits of `states`."""
    return unit(np.cross(states[..., :3], states[..., 3:]))


def turned(vectors: Array, axis: Array, angles: Array | float) -> Array:
    """Return `vectors` (n, 3) turned anticlockwise about the unit vector `axis`."""
    along = np.outer(vectors @ axis, axis)
    result: Array = along + (vectors - along) * np.cos(angles) + np.cross(axis, vectors) * np.sin(angles)
    return result


def with_burn(states: Array, burns: Array) -> Array:
    """Return `states` just after `burns`."""
    return np.concatenate([states[..., :3], states[..., 3:] + burns], axis=-1)


def transfer_normals(start: Array, end: Array) -> list[Array]:
    """Return the senses of motion worth trying: the orbits' own, and the reverse if they differ by 60°."""
    one, other = plane_normal(start), plane_normal(end)
    between = unit(1.000001 * one + other)  # the weight settles opposite orbits
    return [between] if one @ other > 0.5 else [between, -between]


def cheapest_arcs(
    starts: Array,
    ends: Array,
    times: Array,
    mu: float,
    *,
    surcharge: Surcharge | None = None,
    budget: Array | float = np.inf,
    spread: float = np.inf,
) -> Arcs:
    """Return the best two-burn transfer from each of `starts` to each of `ends` in each of `times`.

    Revolutions are tried outward from the likeliest number, until the change of energy alone would cost more
    than the best found. So the answer is that of full enumeration, at the price of a few solutions. Rows that
    cannot beat `budget`, or `spread` times the best of all rows, are left at inf or unfinished.
    """
    best = Arcs.none(len(times))
    normals = transfer_normals(starts[0], ends[0])
    radii = length(starts[:, :3]), length(ends[:, :3])
    speeds = length(starts[:, 3:]), length(ends[:, 3:])
    collinear = length(np.cross(starts[:, :3], ends[:, :3])) < _COLLINEAR * radii[0] * radii[1]
    if collinear.any():  # between coplanar orbits, their own plane is the best
        collinear &= length(plane_normal(starts) - plane_normal(ends)) > _COLLINEAR
    coincident = length(starts[:, :3] - ends[:, :3]) < _COLLINEAR * radii[0]

    def ceiling() -> Array:
        worthwhile = spread * (best.score.min() + 1e-9 * speeds[0])
        most: Array = np.minimum(np.minimum(best.score, budget), worthwhile)
        return most

    def turns(extra_speed: Array | float, end: int) -> Array:
        """Revolutions made in the time by an orbit that is `extra_speed` faster at one end."""
        inverse_a = 2 / radii[end] - np.maximum(speeds[end] + extra_speed, 0) ** 2 / mu
        count: Array = times * np.sqrt(mu * np.maximum(inverse_a, 0) ** 3) / (2 * np.pi)
        return count

    def offer(rows: Rows, leaving: Array, arriving: Array) -> None:
        first, second = leaving - starts[rows, 3:], ends[rows, 3:] - arriving
        cost = length(first) + length(second)
        # Surcharges are dear to work out, so the cheapest few go first and lower the ceiling for the rest.
        for batch in np.split(np.argsort(cost), [_FIRST_BATCH]) if spread < np.inf else [np.arange(rows.size)]:
            batch = batch[cost[batch] < ceiling()[rows[batch]]]
            score = cost[batch]
            if surcharge is not None and batch.size:
                score = np.maximum(score, 1e-300) * surcharge(rows[batch], first[batch], second[batch])
            best.offer(rows[batch], score, first[batch], second[batch])

    def solve(rows: Rows, count: int, normal: Array, branch: Branch) -> tuple[Rows, Array, Array]:
        leaving, arriving, solved = lambert_batch(
            starts[rows, :3], ends[rows, :3], times[rows], mu, normal=normal, revolutions=count, branch=branch
        )
        for index in np.flatnonzero(solved & collinear[rows]):  # half a turn fits any plane through the ends
            start, end = starts[rows[index]], ends[rows[index]]
            leaving[index], arriving[index] = _best_turn(start[:3], leaving[index], arriving[index], start, end)
        return rows[solved], leaving[solved], arriving[solved]

    def try_revolutions(rows: Rows, counts: Rows) -> None:
        regular = rows[~coincident[rows]]
        regular = regular[np.argsort(counts[regular], kind="stable")]
        groups = np.split(regular, np.flatnonzero(np.diff(counts[regular])) + 1)
        for normal, branch in product(normals, BRANCHES) if regular.size else ():
            wanted = [group for group in groups if counts[group[0]] or branch == "low"]
            if found := [solve(group, int(counts[group[0]]), normal, branch) for group in wanted]:
                offer(*(np.concatenate(part) for part in zip(*found, strict=True)))
        for row in rows[coincident[rows]]:
            for count in (counts[row], counts[row] + 1):
                if (velocity := _phasing_velocity(starts[row], ends[row], times[row], count, mu)) is not None:
                    offer(np.array([row]), velocity[None], velocity[None])

    likeliest = ((turns(0.0, 0) + turns(0.0, 1)) / 2).astype(np.intp)
    try_revolutions(np.arange(len(times)), likeliest)
    for step in (1, -1):
        counts = likeliest + step
        while True:
            most = ceiling()
            fewest_turns = np.floor(np.maximum(turns(most, 0), turns(most, 1)))
            most_turns = np.minimum(turns(-most, 0), turns(-most, 1))
            ahead = counts <= most_turns if step > 0 else counts >= fewest_turns
            if not ahead.any():
                break
            try_revolutions(np.flatnonzero((counts >= fewest_turns) & (counts <= most_turns)), counts)
            counts = counts + step
    return best


def _phasing_velocity(start: Array, end: Array, time: float, revolutions: int, mu: float) -> Array | None:
    """Return the best velocity that comes back to its starting point after whole `revolutions`.

    Lambert's problem is singular when its two points coincide: the time fixes the speed, and no more.
    """
    inverse_a = (2 * np.pi * revolutions / time) ** (2 / 3) / mu ** (1 / 3)
    speed_squared = mu * (2 / length(start[:3]) - inverse_a)
    if revolutions < 1 or speed_squared <= 0:
        return None
    velocity: Array = np.sqrt(speed_squared) * unit(start[3:])
    axis = np.cross(start[3:], end[3:])
    return (
        _best_turn(axis, velocity, velocity, start, end)[0] if length(axis) > _COLLINEAR * speed_squared else velocity
    )


def _best_turn(axis: Array, leaving: Array, arriving: Array, start: Array, end: Array) -> tuple[Array, Array]:
    """Return an arc's two velocities, turned about `axis` by the angle that makes its burns cheapest."""
    pair, angle, reach = np.array([leaving, arriving]), 0.0, np.pi
    for _ in range(7):
        angles = angle + reach * np.linspace(-1, 1, 65)[:, None, None]
        trials = turned(pair, unit(axis), angles)
        best = length(trials - [start[3:], end[3:]]).sum(axis=-1).argmin()
        angle, reach = angles[best].item(), reach / 32
    return trials[best, 0], trials[best, 1]
