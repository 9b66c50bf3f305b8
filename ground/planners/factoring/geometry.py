"""A two-burn geometry: three orbits that meet, without regard to time. One object may hold a batch."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ground.arrays import Array
from ground.planners.factoring.candidates import Problem
from ground.planners.factoring.conic import Conic
from ground.planners.factoring.timetable import Constraints, Leg, Timetable, Values
from ground.vectors import cross, dot, length


class Mark(NamedTuple):
    """The alignment point of an orbit, and the first time (s) at which it should be passed."""

    direction: Array
    first: Values


@dataclass(frozen=True, eq=False)
class Geometry:
    """The initial, transfer and final `orbits`, and the directions in which they are entered.

    `marks` holds each orbit's alignment point. `find_mark` finds that of any other orbit, if there is a rule.
    """

    orbits: tuple[Conic, Conic, Conic]
    entries: tuple[Array, Array, Array]
    rendezvous_first: Values
    rendezvous_every: Values
    alignment_every: float | None = None
    marks: tuple[Mark, ...] = ()
    find_mark: Callable[[Conic], Mark] | None = None

    @cached_property
    def burns(self) -> list[Array]:
        """The two inertial changes of velocity (m/s)."""
        joins = zip(self.orbits, self.orbits[1:], self.entries[1:], strict=False)
        return [after.velocity(point) - before.velocity(point) for before, after, point in joins]

    @property
    def cost(self) -> Array:
        """The sum of the two burns (m/s)."""
        return length(self.burns[0]) + length(self.burns[1])

    @cached_property
    def timetable(self) -> Timetable:
        return Timetable(
            self.orbits[0].mu,
            (self._leg(0), self._leg(1), self._leg(2)),
            (length(self.burns[0]), length(self.burns[1])),
            self.rendezvous_first,
            self.rendezvous_every,
            self.alignment_every,
        )

    def problem(self, constraints: Constraints, lowest_radius: float | None) -> Problem:
        """Return the factoring problem in which no factored orbit comes below `lowest_radius` (m)."""
        if lowest_radius is None:
            return Problem(self.timetable, constraints)
        periapses = [self._periapsis_along(burn) for burn in range(2)]
        return Problem(self.timetable, constraints, lambda burn, share: periapses[burn](share) - lowest_radius)

    def _leg(self, number: int) -> Leg:
        orbit, entry = self.orbits[number], self.entries[number]
        to_exit: Values = orbit.time(entry, self.entries[number + 1]) if number < 2 else 0.0
        if not self.marks:
            return Leg(orbit.period, to_exit)
        to_mark = orbit.time(entry, self.marks[number].direction)
        return Leg(orbit.period, to_exit, to_mark, (to_mark - to_exit) % orbit.period, self.marks[number].first)

    def _periapsis_along(self, burn: int) -> Callable[[Array], Array]:
        """Return the periapsis radius as a function of the share of a burn that has been made."""
        orbit, point, dv = self.orbits[burn], self.entries[burn + 1], self.burns[burn]
        position, velocity = orbit.position(point), orbit.velocity(point)
        speed_squared = _square_along(velocity, dv)
        momentum_squared = _square_along(cross(position, velocity), cross(position, dv))
        radius = length(position)

        def periapsis(share: Array) -> Array:
            parameter = momentum_squared(share) / orbit.mu
            e_squared = 1 - parameter * (2 / radius - speed_squared(share) / orbit.mu)
            lowest: Array = parameter / (1 + np.sqrt(np.maximum(e_squared, 0)))
            return lowest

        return periapsis


def _square_along(start: Array, step: Array) -> Callable[[Array], Array]:
    """Return s ↦ |start + s·step|², which then needs no vectors."""
    constant, linear, quadratic = dot(start, start), 2 * dot(start, step), dot(step, step)
    return lambda share: constant + share * (linear + share * quadratic)
