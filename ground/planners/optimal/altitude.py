"""Lifting a plan that dips below `min_altitude`."""

import numpy as np
from scipy.optimize import minimize

from ground.arrays import Array
from ground.errors import SoftdockError
from ground.planners.checks import make_burns
from ground.planners.optimal.descent import arrive
from ground.planners.optimal.program import Floor, Program
from ground.planners.optimal.fewest import MOST_IMPULSES, merged
from ground.planners.optimal.problem import subdivide
from ground.planners.optimal.reference import Impulses
from ground.planners.optimal.refine import DUST, padded
from ground.planners.optimal.transfer import Transfer
from ground.planners.plan import Plan
from ground.planners.trajectory import lowest_altitude

_MOST_ROUNDS = 10
_MOST_CHECKS = 400  # times at which one round watches the altitude
_MARGIN = 1.0  # m
_SAG = 1000.0  # m; a lasting dip deeper than this is no accident of sampling


def altitude_of(transfer: Transfer, impulses: Impulses) -> float:
    """Return the least altitude (m) of the chaser under `impulses`."""
    burns = make_burns(transfer.rendezvous, zip(*impulses, strict=True), transfer.duration)
    return lowest_altitude(Plan("optimal", transfer.rendezvous, burns, transfer.duration))


def lifted(transfer: Transfer, impulses: Impulses, min_altitude: float) -> Impulses | None:
    """Return the cheapest plan found near `impulses` that keeps to `min_altitude` (m), or None.

    Holding the floor usually takes a burn at the bottom of the first descent and another before the last
    climb, so descent is offered spare burns there as well as at the ends.
    """
    if not impulses.cost:
        return None
    problem = transfer.linearised(impulses)
    half_lap = min(np.pi * np.sqrt(2) / problem.grid.paces.mean(), transfer.duration / 3)
    spare = [0, transfer.duration, half_lap, transfer.duration - half_lap]
    spare = [time for time in spare if np.abs(impulses.times - time).min() > half_lap / 8]
    guess = padded(impulses, spare[: MOST_IMPULSES - len(impulses.times)])

    inside = problem.grid.times[1:-1]
    floor = Floor(
        inside[:: len(inside) // _MOST_CHECKS + 1], transfer.gravity.body.radius + min_altitude + _MARGIN
    )
    fine = np.union1d(inside, subdivide(problem.grid.times[:-1], problem.grid.times[1:], 8))
    shortfall = np.inf
    try:
        for _ in range(_MOST_ROUNDS):
            found = _descend_above(transfer, guess, floor)
            if found is None:
                break
            guess = merged(problem, found, DUST)
            before, shortfall = shortfall, min_altitude - altitude_of(transfer, found)
            if shortfall > max(before / 2, _SAG):
                break
            if shortfall <= 0 and len(guess.times) == len(found.times):
                return found
            dips = np.setdiff1d(_dips(transfer, found, fine, floor.radius - _MARGIN), floor.times)
            rise = 0 if len(dips) else 2 * max(shortfall, 0)  # what is left sags between the samples
            floor = Floor(np.union1d(floor.times, dips), floor.radius + rise)
    except SoftdockError:
        pass
    return None


def _descend_above(transfer: Transfer, guess: Impulses, floor: Floor) -> Impulses | None:
    """Return the cheapest burns near `guess` that arrive and, if they can, keep to `floor`."""
    program = Program(transfer, guess, floor)

    def constraint(kind: str, rows: slice) -> dict[str, object]:
        return {
            "type": kind,
            "fun": lambda unknowns: program.constraints(unknowns)[0][rows].copy(),
            "jac": lambda unknowns: program.constraints(unknowns)[1][rows].copy(),
        }

    unknowns = minimize(
        program.cost,
        program.start,
        jac=True,
        method="SLSQP",
        bounds=program.bounds,
        constraints=[constraint("eq", slice(6)), constraint("ineq", slice(6, None))],
        options={"maxiter": 100, "ftol": 1e-8},
    ).x
    return arrive(transfer, program.impulses(unknowns).in_order())


def _dips(transfer: Transfer, impulses: Impulses, times: Array, radius: float) -> Array:
    """Return those of `times` at the bottom of the deepest dips below `radius` (m)."""
    radii = np.linalg.norm(transfer.fly(impulses, times).states[:, :3], axis=-1)
    walled = np.pad(radii, 1, constant_values=np.inf)
    bottoms = np.flatnonzero((radii < radius) & (radii < walled[:-2]) & (radii <= walled[2:]))
    return times[bottoms[np.argsort(radii[bottoms])[:_MOST_CHECKS]]]
