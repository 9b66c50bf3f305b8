"""Jet-selection tables from any geometry, by linear programming.

A recipe is the cheapest way to a pure force, or a pure turn, one way along one body axis: the on-times t ≥ 0 that
minimise Σ thrust·t with E t equal to that unit vector, where E holds each jet's six accelerations. The simplex method
ends on a vertex, so a recipe has at most six jets.
"""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ground.arrays import Array
from ground.errors import NoSolutionError, SoftdockWarning
from ground.scenario.rigid import RigidBody

STRING_BITS = (1, 2, 4, 8)

_WAYS = [
    *(f"push along {sign}{axis}" for axis in "xyz" for sign in "+-"),
    *(
        f"{name} about {sign}{axis}"
        for axis, name in zip("xyz", ("roll", "pitch", "yaw"), strict=True)
        for sign in "+-"
    ),
]
_UNITS = np.repeat(np.eye(6), 2, axis=0) * np.tile([1, -1], 6)[:, None]
_MOST_WASTE = 50  # thrust spent over thrust gained; beyond this, errors in the jets outweigh what is wanted of them
_LATER_STRING = 1e-3  # added cost, so that a spare string stays shut while the first will do
_WEAKEST_CASE = 0.3  # of the whole vehicle's authority, with which it still docks
_STRAY_COSTS = np.repeat([_MOST_WASTE, 20 * _MOST_WASTE], 3)  # a stray torque is worse than a stray force


@dataclass(frozen=True, eq=False)
class Case:
    """The jets that may fire in one state of the vehicle.

    `recipes` (12×N) holds each jet's share of a step, the busiest at 1, and `authority` the acceleration (m/s² or
    rad/s²) that each recipe gives. One that is not `exact` comes as near as it can.
    """

    recipes: Array
    authority: Array
    exact: NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class JetSelection:
    """`effects` (6×N) are the jets' accelerations, linear then angular; `levers` (m) make the two alike in size.

    `cases` are: all well, each jet dead, and each of four strings shut.
    """

    body: RigidBody
    mass: float
    effects: Array
    levers: Array
    cases: list[Case]

    @property
    def thrust(self) -> float:
        """The force (N) along the weakest axis, with all well."""
        return float(self.cases[0].authority[:6].min() * self.mass)

    @cached_property
    def can_dock(self) -> list[bool]:
        """For each case, whether it keeps enough of every force and turn."""
        whole = self.cases[0].authority
        least = _WEAKEST_CASE * np.repeat([whole[:6].min(), *np.minimum(whole[6::2], whole[7::2])], [6, 2, 2, 2])
        return [bool(case.exact.all() and (case.authority >= least).all()) for case in self.cases]

    @cached_property
    def costs(self) -> Array:
        """With all well, the speed change spent for each m/s, or each rad/s, of the twelve."""
        spent: Array = self.cases[0].recipes @ self.body.jet_thrusts / self.mass / self.cases[0].authority
        return spent

    @property
    def levered(self) -> Array:
        """The `effects`, all in m/s²."""
        scaled: Array = self.effects * np.r_[1, 1, 1, self.levers][:, None]
        return scaled

    def strings(self, case: Case) -> int:
        """Return the bits of the strings that a case uses."""
        return int(np.bitwise_or.reduce(self.body.jet_strings[case.recipes.any(axis=0)]))


def select_jets(body: RigidBody, mass: float) -> JetSelection:
    """Solve every case. Raises NoSolutionError, naming the axis, for a layout that cannot control all six."""
    forces = body.jet_directions * body.jet_thrusts[:, None]
    effects = np.vstack([forces.T / mass, np.linalg.solve(body.inertia, np.cross(body.jet_positions, forces).T)])
    levers = body.jet_thrusts.max() / mass / np.maximum(np.abs(effects[3:]).max(axis=1), 1e-12)
    solver = _Solver(body, mass, effects, levers)
    everything = np.ones(len(forces), bool)
    whole = solver.case(everything, None)
    if not whole.exact.all():
        lacking = [way for way, exact in zip(_WAYS, whole.exact, strict=True) if not exact]
        raise NoSolutionError(
            f"The jets cannot {', nor '.join(lacking)}, in body axes, without also pushing or turning some other way. "
            "Add a [[jet]] that does, or check the positions and directions."
        )
    allowed = [*~np.eye(len(forces), dtype=bool), *(body.jet_strings != bit for bit in STRING_BITS)]
    cases = [whole, *(solver.case(each, whole) if each.any() else _fighting(whole) for each in allowed)]
    return JetSelection(body, mass, effects, levers, cases)


def warn_of_single_failures(selection: JetSelection) -> None:
    """Say which jets the vehicle cannot do without."""
    count = len(selection.body.jet_thrusts)
    exact = np.array([case.exact.all() for case in selection.cases])
    dead = np.flatnonzero(~exact[1 : 1 + count]) + 1
    stuck = [name for name, whole in zip("ABCD", exact[1 + count :], strict=True) if not whole]
    said = [f"jet {', '.join(map(str, dead))} dead"] * bool(dead.size) + [f"string {', '.join(stuck)} shut"] * bool(
        stuck
    )
    if said:
        warnings.warn(
            f"With {' or '.join(said)}, the other jets cannot control every axis, so one failed jet may be unsafe. "
            "Give the vehicle jets to spare, on more than one string.",
            SoftdockWarning,
            stacklevel=3,
        )


def _fighting(whole: Case) -> Case:
    """With its only string shut a vehicle could do nothing, so it leaves that open and fights the stuck jet."""
    return Case(whole.recipes, whole.authority, np.zeros(12, bool))


class _Solver:
    """In units of the strongest jet, with every row of the same order."""

    def __init__(self, body: RigidBody, mass: float, effects: Array, levers: Array) -> None:
        self._effects = effects
        self._rows = effects * np.r_[1, 1, 1, levers][:, None] * mass / body.jet_thrusts.max()
        share = body.jet_thrusts / body.jet_thrusts.max()
        self._costs = share * (1 + _LATER_STRING * (np.log2(body.jet_strings) + (1 - share) / 10))

    def case(self, allowed: NDArray[np.bool_], whole: Case | None) -> Case:
        """A recipe of the `whole` vehicle that needs no forbidden jet is still the cheapest."""
        recipes, exact = np.zeros((12, len(allowed))), np.ones(12, bool)
        for way, unit in enumerate(_UNITS):
            if whole is not None and not whole.recipes[way, ~allowed].any():
                recipes[way] = whole.recipes[way]
            else:
                recipes[way, allowed], exact[way] = self._recipe(allowed, unit)
        return Case(recipes, np.maximum((recipes @ self._effects.T * _UNITS).sum(axis=1), 0), exact)

    def _recipe(self, allowed: NDArray[np.bool_], unit: Array) -> tuple[Array, bool]:
        from scipy.optimize import linprog

        count = allowed.sum()
        costs = np.r_[self._costs[allowed], _STRAY_COSTS, _STRAY_COSTS]
        solved = linprog(costs, A_eq=np.c_[self._rows[:, allowed], np.eye(6), -np.eye(6)], b_eq=unit, method="highs-ds")
        times = np.where(solved.x[:count] > 1e-7, solved.x[:count], 0)
        return times / max(times.max(), 1e-7), bool(solved.x[count:].sum() < 1e-6 and solved.fun < _MOST_WASTE)
