"""Correcting two-body transfers for the body's oblateness."""

from dataclasses import replace

import numpy as np

from ground.arrays import Array
from ground.orbits import lowest_radius, propagate_transition
from ground.orbits.bodies import Body
from ground.orbits.frames import local_axes
from ground.planners.lambert.arcs import Arcs, size, unit, with_burn
from ground.planners.plan import Rendezvous

_ITERATIONS = 15


def two_body_twin(rendezvous: Rendezvous) -> Rendezvous:
    """Return the two-body problem that keeps best pace with one that has J2.

    The osculating period swings by parts in a thousand round an orbit, enough to spoil the phasing of a long
    transfer. So each orbit is scaled until its two-body energy is the vehicle's true, constant energy.
    """
    body = rendezvous.body

    def scaled(state: Array) -> Array:
        radius = size(state[:3])
        energy = state[3:] @ state[3:] / 2 - body.mu / radius
        bulge = body.mu * body.j2 * body.radius**2 / (2 * radius**3) * (3 * (state[2] / radius) ** 2 - 1)
        factor = np.clip(energy / (energy + bulge), 0.9, 1.1)
        return np.concatenate([state[:3] * factor, state[3:] / np.sqrt(factor)])

    return replace(
        rendezvous, target=scaled(rendezvous.target), chaser=scaled(rendezvous.chaser), dynamics="two-body"
    )


def shoot(starts: Array, ends: Array, times: Array, guesses: Array, body: Body) -> Arcs:
    """Return the transfers under J2 nearest to the first burns in `guesses`, by Newton's method.

    A row that does not converge, or that dives deep into the body, gets an infinite score.
    """
    arcs = Arcs.none(len(times))
    burns, rows = guesses.copy(), np.arange(len(times))
    for _ in range(_ITERATIONS):
        leaving = with_burn(starts[rows], burns[rows])
        shallow = lowest_radius(leaving, times[rows], body.mu) > 0.2 * body.radius
        rows, leaving = rows[shallow], leaving[shallow]
        if not rows.size:
            break
        reached, matrices = propagate_transition(leaving, times[rows], body)
        miss = _curved_miss(reached, ends[rows, :3])
        step = (np.linalg.pinv(matrices[:, :3, 3:], rcond=1e-13) @ miss[..., None])[..., 0]
        step *= np.minimum(1, 0.05 * size(leaving[:, 3:]) / np.maximum(size(step), 1e-300))[:, None]
        burns[rows] += step
        # After a step this small, what is left is of second order: far below a millimetre.
        done = np.maximum(size(step) * times[rows], size(miss)) < 1e-6 * size(reached[:, :3])
        second = ends[rows, 3:] - reached[:, 3:] - (matrices[:, 3:, 3:] @ step[..., None])[..., 0]
        first, second = burns[rows[done]], second[done]
        arcs.offer(rows[done], size(first) + size(second), first, second)
        rows = rows[~done]
        if not rows.size:
            break
    return arcs


def _curved_miss(reached: Array, goals: Array) -> Array:
    """Return the way from `reached` to `goals`, with the part along the orbit measured round the curve."""
    axes = local_axes(reached)
    toward = (axes @ unit(goals)[..., None])[..., 0]
    radius = size(reached[:, :3])
    along = np.arctan2(toward[:, 1], toward[:, 0])
    local = np.stack([size(goals) - radius, radius * along, radius * toward[:, 2]], axis=-1)
    miss: Array = (local[:, None] @ axes)[:, 0]
    return miss
