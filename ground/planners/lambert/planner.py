"""The cheapest two-burn rendezvous in a given time, between any two elliptic orbits."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from ground.arrays import Array, finite
from ground.errors import InputError, NoSolutionError
from ground.orbits.plan import Plan, Rendezvous
from ground.orbits.trajectory import closest_approach, lowest_altitude, plan_states, sample_times
from ground.planners.checks import (
    check_search_span,
    checked_duration,
    checked_plan,
    checked_rendezvous,
    require_elliptic,
    too_low,
)
from ground.planners.lambert.arcs import plane_normal
from ground.planners.lambert.search import best_times
from ground.planners.lambert.solutions import lambert_solutions
from ground.planners.lambert.transfers import Transfers

KEEP_OUT_MARGIN = 1.5
"""Transfers are chosen to clear this many times the keep-out radius, to leave room for errors in flight."""


def plan_lambert(rendezvous: Rendezvous, duration: float, *, coast: bool = True, keep_out: float | None = None) -> Plan:
    """Return the cheapest two-burn plan that puts the chaser at its aim at `duration` (s).

    With `coast`, the chaser may wait before the first burn and after the second, and both waits are chosen
    globally. With `keep_out` (m), its path stays that far from the target, by a margin of 1.5 where the start and
    the aim leave room; an aim inside the sphere lifts the rule. J2 is corrected for by shooting.
    Raises NoSolutionError, naming the constraint, if no transfer fits.
    """
    rendezvous = lambert_problem(rendezvous)
    return plan_transfers(Transfers(rendezvous, checked_duration(duration), may_coast=coast), keep_out)


def lambert_problem(rendezvous: Rendezvous) -> Rendezvous:
    """Return `rendezvous`, checked for what this method needs."""
    rendezvous = checked_rendezvous(rendezvous)
    if rendezvous.dynamics == "linear":
        raise InputError('Linear dynamics belong to the optimal method; lambert takes "j2" or "two-body".')
    require_elliptic(rendezvous, "lambert")
    return rendezvous


def plan_transfers(transfers: Transfers, keep_out: float | None, spare_aims: Sequence[Array] = ()) -> Plan:
    """Return the best of `transfers` as a checked plan, or raise the error that says what blocked them.

    The keep-out margin is given up only after each of `spare_aims` has been tried with it.
    """
    check_search_span(transfers.duration / transfers.period)
    radius, with_margin = keep_out_radii(transfers.rendezvous, keep_out)
    clearances = dict.fromkeys([with_margin, min(with_margin, 1.02 * radius)])
    for clearance, aim in product(clearances, [transfers.rendezvous.aim, *(spare_aims if radius else ())]):
        if plan := _best_plan(replace(transfers, clearance=clearance).toward(aim), radius):
            return plan
    body = transfers.rendezvous.body
    if transfers.twin is not transfers and transfers.rendezvous.min_altitude is not None:
        # J2 can take below the floor all that the twin favours, and leave a dearer transfer above it.
        lifted = replace(transfers, clearance=with_margin, twin_lift=3 * body.j2 * body.radius)
        if plan := _best_plan(lifted, radius):
            return plan
    if radius and (plan := _best_plan(transfers, 0.0)):
        raise NoSolutionError(
            f"keep_out ({radius:g} m) blocks every transfer; the cheapest passes "
            f"{closest_approach(plan)[0]:.0f} m from the target. Move the aim, or change the duration."
        )
    if (floor := transfers.rendezvous.min_altitude) is not None:
        # J2 cannot be integrated through the body's core, so the twin speaks for paths that go there.
        for each in (transfers, transfers.twin):
            plan = _best_plan(replace(each, rendezvous=replace(each.rendezvous, min_altitude=None)), 0.0)
            if plan and (lowest := lowest_altitude(plan)) < floor:
                raise too_low(transfers.rendezvous, "every two-burn transfer, even the cheapest", lowest)
    raise NoSolutionError(
        f"The duration ({transfers.duration:g} s) blocks every two-burn transfer: it is far too short for the "
        "distance, or it puts one end straight above the other. Change it, or allow coasts."
    )


def keep_out_radii(rendezvous: Rendezvous, keep_out: float | None) -> tuple[float, float]:
    """Return the distance that the path must keep, and the larger one that the search tries for."""
    if keep_out is None:
        return 0.0, 0.0
    if finite(keep_out, "keep_out") < 0:
        raise InputError(f"keep_out must not be negative; found {keep_out:g}.")
    start = float(np.linalg.norm(rendezvous.chaser[:3] - rendezvous.target[:3]))
    end = float(np.linalg.norm(rendezvous.aim[:3]))
    if end <= keep_out:
        return 0.0, 0.0
    radius = keep_out if start > keep_out else 0.9 * start
    return radius, min(KEEP_OUT_MARGIN * radius, radius + 0.8 * (min(start, end) - radius))


def _best_plan(transfers: Transfers, keep_out: float) -> Plan | None:
    """Return the best local minimum that passes the exact checks, which the search only estimates."""
    for departure, arrival in best_times(transfers)[:6]:
        arc = transfers.best(np.array([departure]), np.array([arrival]))
        if np.isinf(arc.score[0]):
            continue
        impulses = [(departure, arc.first[0]), (arrival, arc.second[0])]
        try:
            duration = arrival if transfers.open_ended else transfers.duration
            plan = checked_plan("lambert", transfers.rendezvous, impulses, duration)
        except NoSolutionError:
            continue
        if not keep_out or closest_approach(plan)[0] >= keep_out:
            return replace(plan, details=_details(plan, transfers.twin))
    return None


def _details(plan: Plan, twin: Transfers) -> dict[str, Any]:
    """Return the coasts, the sweep of the transfer, and all two-body solutions for the same two times."""
    first, second = plan.burns
    body = plan.rendezvous.body
    times = sample_times(plan)
    angle = _swept_angle(plan_states(plan, times[(times >= first.time) & (times <= second.time)])[1])
    starts, ends = twin.ends(np.array([first.time]), np.array([second.time]))
    try:
        solutions = lambert_solutions(starts[0], ends[0], second.time - first.time, body.mu)
    except InputError:  # whole revolutions to the same point: the solutions are not countable
        solutions = []
    return {
        "initial_coast": first.time,
        "final_coast": plan.duration - second.time,
        "revolutions": int(angle / (2 * math.pi) + 1e-9),
        "transfer_angle": angle,
        "solutions": [
            {
                "revolutions": each.revolutions,
                "a": each.a if math.isfinite(each.a) else None,
                "total_dv": each.total_dv,
                "lowest_altitude": each.lowest_radius - body.radius,
            }
            for each in solutions
        ],
    }


def _swept_angle(path: Array) -> float:
    """Return the angle (rad) that a run of states sweeps about the body."""
    before, after = path[:-1, :3], path[1:, :3]
    sines = np.einsum("ni,ni->n", np.cross(before, after), plane_normal(path[0]) * np.ones_like(before))
    steps = np.arctan2(sines, np.einsum("ni,ni->n", before, after))
    return float(np.where(steps < -1e-9, steps + 2 * np.pi, steps).sum())
