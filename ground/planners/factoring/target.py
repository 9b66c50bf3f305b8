"""Factoring to meet a real target: find a two-burn geometry between the two orbits, then fix its timing."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ground.arrays import Array
from ground.errors import InputError, NoSolutionError
from ground.orbits import period
from ground.planners.checks import (
    checked_duration,
    checked_plan,
    checked_rendezvous,
    require_elliptic,
    too_low,
)
from ground.planners.factoring.conic import Conic, cross, dot, length, scaled, turned, unit
from ground.planners.factoring.flown import Flown, Impulses, details, factor_geometry, lowest_radius
from ground.planners.factoring.geometry import Geometry
from ground.planners.factoring.oblate import corrected, fly_oblate, keplerian_goal
from ground.planners.factoring.optimise import Family, Objective, cheapest_geometry
from ground.planners.factoring.timetable import Constraints
from ground.planners.plan import Plan, Rendezvous
from ground.planners.trajectory import aim_state

# Closer than this (rad) to one line, two burn points do not fix a plane.
_IN_LINE = 1e-5
_MOST_ROUNDS = 6


def plan_factoring(
    rendezvous: Rendezvous, constraints: Constraints, *, coast: bool = True, optimise: Objective = "total"
) -> Plan:
    """Return a factored transfer that has the chaser at its aim when `constraints.duration` (s) ends.

    Without a duration, three periods more than the revolutions asked for are allowed, and a plan that meets
    the target itself ends at its last burn. Without `coast`, the first burn is at time zero and the last at
    the end. `optimise` picks the geometry that is cheapest before factoring ("geometry") or after it
    ("total"). With J2, the two-body plan is aimed off by what oblateness does to it and its burns are then
    corrected, so they are only nearly collinear; `details` describes the two-body plan.
    """
    rendezvous = checked_rendezvous(rendezvous)
    require_elliptic(rendezvous, "factoring")
    if rendezvous.dynamics == "linear":
        raise InputError('Factoring takes "two-body" or "j2" dynamics; "linear" is for the optimal method.')
    if constraints.alignment_tolerance is not None:
        raise InputError("An alignment needs a point to align with: give a site, or a geometry that has one.")
    if not coast and constraints.min_revolutions[0]:
        raise InputError(
            "Without coast the first burn is at the start, so revolutions.min must begin with 0."
        )
    open_ended = constraints.duration is None and coast and not rendezvous.aim.any()
    duration = checked_duration(constraints.duration or _default_duration(rendezvous, constraints))
    constraints = replace(constraints, duration=duration)
    goal = aim_state(rendezvous, duration)
    require_elliptic(replace(rendezvous, target=goal), "factoring")
    floor = lowest_radius(rendezvous.body, rendezvous.min_altitude)
    start = Conic.through(rendezvous.chaser[:3], rendezvous.chaser[3:], rendezvous.body.mu)
    if floor is not None and start.periapsis < floor and constraints.min_revolutions[0]:
        raise too_low(
            rendezvous, "waiting on the chaser's orbit", float(start.periapsis) - rendezvous.body.radius
        )

    def factored(goal: Array, floor: float | None) -> tuple[Geometry, list[Flown]]:
        family = _family(start, rendezvous.chaser, goal, duration, coast)
        geometry = cheapest_geometry(family, constraints, floor, optimise)
        return geometry, factor_geometry(geometry, constraints, floor)

    def checked(burns: Impulses, geometry: Geometry, found: list[Flown]) -> Plan:
        end = min(duration, burns[-1][0]) if open_ended else duration
        return checked_plan(
            "factoring", rendezvous, burns, end, details=details(geometry, constraints, found)
        )

    if rendezvous.dynamics == "two-body" or not rendezvous.body.j2:
        geometry, found = factored(goal, floor)
        return checked(found[0].impulses, geometry, found)

    plans, failure = (
        [],
        NoSolutionError('The factored burns cannot be corrected for J2; try "two-body" dynamics.'),
    )
    flight = fly_oblate(rendezvous, [], duration, hold_ends=not coast)
    for _ in range(_MOST_ROUNDS):
        geometry, found = factored(keplerian_goal(flight, goal, rendezvous.body.mu), floor)
        flight = fly_oblate(rendezvous, found[0].impulses, duration, hold_ends=not coast)
        if (burns := corrected(rendezvous, flight, goal, duration, hold_ends=not coast)) is None:
            continue
        try:
            plans.append(checked(burns, geometry, found))
        except NoSolutionError as error:  # Oblateness lowers a periapsis by up to a few times J2 · radius.
            failure, floor = error, floor and floor + 2 * abs(rendezvous.body.j2) * rendezvous.body.radius
            continue
        if math.isclose(plans[-1].total_dv, found[0].solution.total_dv, rel_tol=0.005, abs_tol=1e-6):
            break
    if not plans:
        raise failure
    return min(plans, key=lambda plan: plan.total_dv)


def _default_duration(rendezvous: Rendezvous, constraints: Constraints) -> float:
    initial, alpha, transfer, beta = constraints.min_revolutions
    factored = alpha + beta if constraints.solution_type else max(alpha, beta)
    revolutions = constraints.max_revolutions or initial + transfer + factored
    return (revolutions + 3) * max(
        period(state, rendezvous.body.mu) for state in (rendezvous.target, rendezvous.chaser)
    )


def _family(initial: Conic, chaser: Array, goal: Array, duration: float, coast: bool) -> Family:
    """Return the transfers from the chaser's orbit to the one that passes through `goal` at `duration`."""
    final = Conic.through(goal[:3], goal[3:], initial.mu)

    def scatter(random: np.random.Generator, count: int) -> Array:
        bulge = random.choice([-1, 1], count) * 10 ** random.uniform(-7, -0.2, count)
        return np.column_stack([*random.uniform(-math.pi, math.pi, (2, count)), bulge])

    build = partial(_geometry, initial, unit(chaser[:3]), final, unit(goal[:3]), duration, coast)
    return Family(build, scatter, np.array([math.tau, math.tau, 2.0]))


def _geometry(
    initial: Conic, start: Array, final: Conic, end: Array, duration: float, coast: bool, variables: Array
) -> Geometry:
    """Return the geometry for each row: the angle coasted, the angle between the burns, and the bulge.

    Every ellipse through two points has the same eccentricity along their chord. The bulge is its
    eccentricity across the chord, counted from the mean of the two orbits' own.
    """
    coasted, swept, bulge = np.moveaxis(variables, -1, 0)
    departure = turned(start, initial.normal, coasted * coast)
    abreast = unit(departure - scaled(dot(departure, final.normal), final.normal))
    arrival = turned(abreast, final.normal, swept) if coast else np.broadcast_to(end, departure.shape)

    spanned = cross(departure, arrival)
    normal = scaled(np.where(dot(spanned, initial.normal + final.normal) < 0, -1.0, 1.0), unit(spanned))
    own_plane = np.where((np.abs(dot(arrival, initial.normal)) < 1e-12)[..., None], initial.normal, np.nan)
    normal = np.where((length(spanned) < _IN_LINE)[..., None], own_plane, normal)

    leaving, reaching = initial.position(departure), final.position(arrival)
    chord = reaching - leaving
    across = cross(normal, unit(chord))
    eccentricity = scaled((length(leaving) - length(reaching)) / dot(chord, chord), chord) + scaled(
        dot(initial.eccentricity + final.eccentricity, across) / 2 + bulge, across
    )
    transfer = Conic(initial.mu, normal, eccentricity, length(leaving) + dot(eccentricity, leaving))
    first = (duration - final.time(arrival, end)) % final.period if coast else duration
    return Geometry((initial, transfer, final), (start, departure, arrival), first, final.period)
