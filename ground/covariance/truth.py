"""The true deviations of both vehicles from the reference, carried by transition matrices."""

import numpy as np

from ground.arrays import Array
from ground.covariance.coast import coast
from ground.covariance.cutoff import ORDER
from ground.covariance.sources import SAMPLES, Sources
from ground.orbits import propagate, propagate_transition
from ground.orbits.frames import local_axes, local_map, to_local
from ground.tables import Mission
from ground.tables.reference import FlownBurn, Moment

_SLICES = 400
_PROBES = 16
_RANGE_CHECKS = 48


class Truth:
    """Samples of the inertial deviations of target and chaser, at a moment of the reference."""

    def __init__(self, mission: Mission, sources: Sources) -> None:
        self._mission, self._body, self._drag = mission, mission.scenario.body, sources.drag.T[:, :, None]
        self._now = mission.start
        self._deviations = np.zeros((2, SAMPLES, 6))
        self._deviations[1] = sources.initial @ np.linalg.inv(local_map(self._now.pair[0], self._body)).T

    def local(self) -> Array:
        """Return the deviation of the relative state (SAMPLES×6, local)."""
        deviation: Array = (self._deviations[1] - self._deviations[0]) @ local_map(
            self._now.pair[0], self._body
        ).T
        return deviation

    def state_after(self, delays: Array) -> Array:
        """Return each sample's local state a short coast (s) later, or earlier."""
        target, chaser = self._now.pair
        chasers = chaser + self._deviations[1] - self._deviations[0]
        return to_local(
            propagate(target, delays, self._body), propagate(chasers, delays, self._body), self._body
        )

    def least_ranges(self, since: float) -> Array:
        """Return each sample's least range (m) on the coast that began at the time `since` (s)."""
        spans = np.linspace(min(since - self._now.time, 0), 0, _RANGE_CHECKS)
        target, chaser = self._now.pair
        chasers, transitions = propagate_transition(chaser, spans, self._body)
        offsets = (chasers - propagate(target, spans, self._body))[:, :3, None]
        positions = offsets + transitions[:, :3] @ (self._deviations[1] - self._deviations[0]).T
        squares: Array = (positions**2).sum(axis=1).min(axis=0)
        return np.sqrt(squares)

    def coast_to(self, moment: Moment) -> Array:
        """Coast to a later moment. Return what linearity neglected in the local deviation of a few samples."""
        pair, span, probes = (
            self._now.pair[:, None],
            moment.time - self._now.time,
            self._deviations[:, :_PROBES],
        )
        exact = propagate(pair + probes, span, self._body) - propagate(pair, span, self._body)
        target, chaser = exact - probes @ self._advance(self._now, span).mT
        self._now = moment
        neglected: Array = (chaser - target) @ local_map(moment.pair[0], self._body).T
        return neglected

    def burn(self, planned: FlownBurn, moments: Array, delays: Array) -> None:
        """Pass from the start of a burn to its end, with thrust of these `moments` begun `delays` (s) late.

        All that differs from the reference's thrust acts as one jump of the state, in the middle of the burn.
        """
        half = (planned.end.time - planned.start.time) / 2
        middle = np.array([part[0] for part in self._mission.reference.inertial(planned.start.time + half)])
        reach = half + max(float(np.abs(delays).max()), 1.0)
        times = reach * np.cos(np.pi * (np.arange(ORDER) + 0.5) / ORDER)
        transitions = propagate_transition(middle[1], times, self._body)[1]
        axes = local_axes(propagate(middle[0], times, self._body))
        responses = np.linalg.inv(transitions)[:, :, 3:] @ axes.mT  # the jump that stands for an impulse then
        series = np.polynomial.polynomial.polyfit(times, responses.reshape(ORDER, -1), ORDER - 1).reshape(
            ORDER, 6, 3
        )
        extra = _delayed(moments, delays - half) - _reference_moments(planned)

        self._advance(planned.start, half)
        self._deviations[1] += np.tensordot(extra, series, ([1, 2], [0, 2]))
        self._advance(
            Moment(planned.end.time - half, propagate(planned.end.pair, -half, self._body), planned.end.mass),
            half,
        )
        self._now = planned.end

    def _advance(self, start: Moment, span: float) -> Array:
        transitions, drifts = coast(self._mission, start, span)
        self._deviations = self._deviations @ transitions.mT + self._drag * drifts[:, None]
        return transitions


def _delayed(moments: Array, delays: Array) -> Array:
    """Return ∫ (t + delay)ᵏ a dt from ∫ tᵏ a dt, by Pascal's triangle."""
    shifted = moments.copy()
    for first in range(1, ORDER):
        shifted[:, first:] = shifted[:, first:] + delays[:, None, None] * shifted[:, first - 1 : -1]
    return shifted


def _reference_moments(burn: FlownBurn) -> Array:
    """Return the moments (ORDER×3) of the reference's constant thrust, about its middle."""
    places = (np.arange(_SLICES) + 0.5) / _SLICES
    weights = 1 / (burn.start.mass + places * (burn.end.mass - burn.start.mass))
    times = (places - 0.5) * (burn.end.time - burn.start.time)
    return np.outer(weights @ np.vander(times, ORDER, increasing=True) / weights.sum(), burn.dv)
