"""Every launch that meets the target: where Mišoň's transfer schedule crosses the target's (§ 3)."""

import math
from itertools import pairwise

import numpy as np

from ground.arrays import Array
from ground.errors import InputError
from ground.planners.cotangential.geometry import OrbitPair

MAX_RENDEZVOUS = 100_000
_SAMPLES = 500


def flyable_stretches(pair: OrbitPair) -> list[Array]:
    """Return launch angles over the chaser's first revolution: an array for each stretch that can be flown.

    The schedule is smooth within a stretch. Samples crowd toward its ends, where the schedule may run away.
    """
    start = pair.parking.start
    # The first parabola takes for ever. The schedule runs smoothly through the second.
    singular = [angle for domain in pair.domains() for angle in (*domain.launch, *domain.parabolic[:1])]
    if pair.gap.discriminant > 0:  # nothing is singular, but the schedule turns fastest where the gap is least
        singular = []
    plain = [0.0, math.tau, *((pair.gap.crest + side - start) % math.tau for side in (0, math.pi))]
    # Stretches overlap at a plain edge, so that no root falls between them, and stop short of a singular one.
    edges = [(angle, -1e-10) for angle in plain] + [((angle - start) % math.tau, 1e-9) for angle in singular]
    shares = np.sin(np.linspace(0, math.pi / 2, _SAMPLES)) ** 2
    stretches = []
    for (first, first_inset), (last, last_inset) in pairwise(sorted(edges)):
        angles = start + first + first_inset + (last - last_inset - first - first_inset) * shares
        if (angles := angles[pair.transfers(angles).flyable]).size > 2 and last - first > 1e-8:
            stretches.append(angles)
    return stretches


def rendezvous_angles(pair: OrbitPair, latest_launch: float, max_transfer_time: float) -> Array:
    """Return the launch angles, counting whole turns, of every rendezvous in the window, earliest first."""
    revolutions = np.arange(int(latest_launch / pair.parking.period) + 1)
    found = [_roots(pair, angles, revolutions, max_transfer_time) for angles in flyable_stretches(pair)]
    angles = np.sort(np.concatenate([np.empty(0), *found]))
    transfers = pair.transfers(angles)
    distinct = np.diff(angles, prepend=-np.inf) > 1e-9
    timely = (transfers.launch_time <= latest_launch) & (transfers.transfer_time <= max_transfer_time)
    return angles[distinct & timely]


def _roots(pair: OrbitPair, angles: Array, revolutions: np.typing.NDArray[np.intp], longest: float) -> Array:
    """Return the launch angles in one stretch, on each of `revolutions`, that are late by whole periods."""
    period = pair.target.period
    angles = np.union1d(angles, _turning_points(angles, pair.transfers(angles).lateness))
    transfers = pair.transfers(angles)
    # Toward a parabola the roots crowd without end; those far past the longest transfer are not wanted.
    overtime = np.maximum(transfers.transfer_time - (longest + 2 * period), 0)
    laps = (transfers.lateness - overtime) / period
    wanted = np.minimum(transfers.transfer_time[:-1], transfers.transfer_time[1:]) <= longest + period

    # Each further revolution of waiting shifts the whole schedule by the same number of laps.
    shifts = revolutions * (pair.parking.period / period - 1)
    whole = np.floor(laps + shifts[:, None])
    counts = (np.abs(np.diff(whole, axis=1)) * wanted).astype(np.intp)
    if counts.sum() > MAX_RENDEZVOUS:
        raise InputError(
            f"The window holds more than {MAX_RENDEZVOUS:,} rendezvous; shorten latest_launch or max_transfer_time."
        )
    turn, step = np.nonzero(counts)
    repeats = counts[turn, step]
    turn, step = np.repeat(turn, repeats), np.repeat(step, repeats)
    rank = np.arange(turn.size) - np.repeat(np.cumsum(repeats) - repeats, repeats)
    goals = np.minimum(whole[turn, step], whole[turn, step + 1]) + 1 + rank - shifts[turn]

    rising = laps[step + 1] > laps[step]
    early, late = angles[step + ~rising], angles[step + rising]
    for _ in range(50 if turn.size else 0):
        middle = (early + late) / 2
        is_late = pair.transfers(middle).lateness >= goals * period
        early, late = np.where(is_late, early, middle), np.where(is_late, middle, late)
    roots: Array = late + math.tau * turn
    return roots


def _turning_points(angles: Array, values: Array) -> Array:
    """Return where `values` turn, by a parabola through three samples, so that two close roots are not missed."""
    slopes, middles = np.diff(values) / np.diff(angles), (angles[1:] + angles[:-1]) / 2
    at = np.flatnonzero(slopes[:-1] * slopes[1:] < 0)
    points: Array = middles[at] + np.diff(middles)[at] * slopes[at] / (slopes[at] - slopes[at + 1])
    return points
