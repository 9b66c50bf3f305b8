"""Carrying a two-body plan over to an oblate body: aim off by what J2 does, then correct the burns."""

from dataclasses import replace

import numpy as np

from ground.arrays import Array
from ground.errors import SoftdockError
from ground.orbits import local_axes
from ground.planners.factoring.flown import Impulses
from ground.planners.plan import Rendezvous
from ground.planners.trajectory import coast, coast_transition


def keplerian_goal(rendezvous: Rendezvous, impulses: Impulses, goal: Array, duration: float) -> Array:
    """Return the state that a two-body plan like `impulses` should reach, to reach `goal` under J2.

    The difference between the two flights is carried over as a rotation and a change of height and speed, since
    after many revolutions it is far from a straight line.
    """
    plain, oblate = _both_ends(rendezvous, impulses, duration)[:2]
    turn = local_axes(plain).T @ local_axes(oblate)
    own_parts = [state.reshape(2, 3) @ local_axes(state).T for state in (goal, plain, oblate)]
    moved: Array = (own_parts[0] + own_parts[1] - own_parts[2]) @ local_axes(goal) @ turn.T
    return moved.ravel()


def corrected(rendezvous: Rendezvous, impulses: Impulses, goal: Array, duration: float) -> Impulses | None:
    """Return burns at the same times that reach `goal` under J2, by Newton steps of least size; else None."""
    times = np.array([time for time, _ in impulses])
    radius, speed = np.linalg.norm(goal.reshape(2, 3), axis=1)
    scale = np.repeat([radius, speed], 3)
    try:
        burns = _both_ends(rendezvous, impulses, duration)[2]
        for _ in range(25):
            end, slopes = _end_and_slopes(rendezvous, times, burns, duration)
            miss = (goal - end) / scale
            if np.abs(miss).max() < 1e-9:
                return list(zip(times.tolist(), burns, strict=True))
            step = np.linalg.lstsq(slopes / scale[:, None], miss, rcond=1e-10)[0].reshape(-1, 3)
            burns = burns + step * min(1, 0.01 * speed / np.abs(step).max())
    except SoftdockError:  # A wild step has sent the path through the centre.
        pass
    return None


def _both_ends(rendezvous: Rendezvous, impulses: Impulses, duration: float) -> tuple[Array, Array, Array]:
    """Return the end states without and with J2, and the burns of the second, which keep their local bearing."""
    two_body = replace(rendezvous, dynamics="two-body")
    plain, oblate, clock, burns = rendezvous.chaser, rendezvous.chaser, 0.0, []
    for time, dv in impulses:
        plain, oblate, clock = (
            coast(two_body, plain, time - clock),
            coast(rendezvous, oblate, time - clock),
            time,
        )
        burns.append(local_axes(oblate).T @ local_axes(plain) @ dv)
        plain, oblate = plain + np.r_[0, 0, 0, dv], oblate + np.r_[0, 0, 0, burns[-1]]
    return (
        coast(two_body, plain, duration - clock),
        coast(rendezvous, oblate, duration - clock),
        np.array(burns),
    )


def _end_and_slopes(
    rendezvous: Rendezvous, times: Array, burns: Array, duration: float
) -> tuple[Array, Array]:
    """Return the end state, and its derivatives by every part of every burn."""
    state, slopes = coast(rendezvous, rendezvous.chaser, times[0]), np.zeros((6, 0))
    for span, dv in zip(np.diff([*times, duration]), burns, strict=True):
        state, transition = coast_transition(rendezvous, state + np.r_[0, 0, 0, dv], span)
        slopes = transition @ np.hstack([slopes, np.eye(6)[:, 3:]])
    return state, slopes
