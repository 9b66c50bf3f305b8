"""The true deviations of both vehicles from the reference, carried by transition matrices.

The target strays too, since the reference has no drag, and it takes the local frame with it.
"""

from collections.abc import Callable

import numpy as np

from ground.arrays import Array
from ground.covariance.coast import coast
from ground.covariance.cutoff import ORDER
from ground.covariance.sources import SAMPLES, Sources
from ground.orbits import propagate, propagate_transition
from ground.orbits.frames import local_axes, local_map, to_local
from ground.tables import Mission
from ground.tables.fixes import equivalent_deviation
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
        self._deviations[1] = sources.initial @ np.linalg.inv(self._to_local()).T

    def local(self) -> Array:
        """Return the deviation of the relative state (SAMPLES×6, local)."""
        return self._seen_by(lambda target: to_local(target, self._now.pair[1], self._body))

    def uplinked(self, event: int) -> Array:
        """Return that deviation as a perfect tracking fix gives it, restating the target's as the chaser's."""
        return self._seen_by(
            lambda target: equivalent_deviation(self._mission, event, np.array([target, self._now.pair[1]]))
        )

    def state_after(self, delays: Array) -> Array:
        """Return each sample's local state a short coast (s) later, or earlier."""
        target, chaser = self._now.pair
        chasers = propagate(chaser + self._offsets(), delays, self._body)
        return to_local(propagate(target, delays, self._body), chasers, self._body)

    def least_ranges(self, since: float) -> Array:
        """Return each sample's least range (m) on the coast that began at the time `since` (s)."""
        spans = np.linspace(min(since - self._now.time, 0), 0, _RANGE_CHECKS)
        target, chaser = self._now.pair
        chasers, transitions = propagate_transition(chaser, spans, self._body)
        nominal = (chasers - propagate(target, spans, self._body))[:, :3, None]
        squares: Array = ((nominal + transitions[:, :3] @ self._offsets().T) ** 2).sum(axis=1).min(axis=0)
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
        neglected: Array = (chaser - target) @ self._to_local().T
        return neglected

    def burn(self, planned: FlownBurn, moments: Array, delays: Array) -> None:
        """Pass from the start of a burn to its end, with thrust of these `moments` begun `delays` (s) late.

        All that differs from the reference's thrust acts as one jump of the state, in the middle of the burn.
        """
        half = (planned.end.time - planned.start.time) / 2
        target, chaser = (part[0] for part in self._mission.reference.inertial(planned.start.time + half))
        reach = half + max(float(np.abs(delays).max()), 1.0)
        times = reach * np.cos(np.pi * (np.arange(ORDER) + 0.5) / ORDER)
        transitions = propagate_transition(chaser, times, self._body)[1]
        axes = local_axes(propagate(target, times, self._body))
        responses = np.linalg.inv(transitions)[:, :, 3:] @ axes.mT  # the jump that stands for an impulse then
        series = np.polynomial.polynomial.polyfit(times, responses.reshape(ORDER, -1), ORDER - 1)
        extra = _delayed(moments, delays - half) - _reference_moments(planned)

        self._advance(planned.start, half)
        self._deviations[1] += np.tensordot(extra, series.reshape(ORDER, 6, 3), ([1, 2], [0, 2]))
        self._deviations[1, :, 3:] += self._moved_by_target(lambda state: planned.dv @ local_axes(state), target)
        end = planned.end
        self._advance(Moment(end.time - half, propagate(end.pair, -half, self._body), end.mass), half)
        self._now = end

    def _advance(self, start: Moment, span: float) -> Array:
        transitions, drifts = coast(self._mission, start, span)
        self._deviations = self._deviations @ transitions.mT + self._drag * drifts[:, None]
        return transitions

    def _to_local(self) -> Array:
        return local_map(self._now.pair[0], self._body)

    def _offsets(self) -> Array:
        """Return the chaser's inertial deviations that would give the same local ones, with the target on time."""
        offsets: Array = self.local() @ np.linalg.inv(self._to_local()).T
        return offsets

    def _seen_by(self, measure: Callable[[Array], Array]) -> Array:
        """Return the deviations of a local `measure` of the chaser, which also depends on the target's state."""
        deviations: Array = self._deviations[1] @ self._to_local().T + self._moved_by_target(measure, self._now.pair[0])
        return deviations

    def _moved_by_target(self, function: Callable[[Array], Array], target: Array) -> Array:
        """Return the linear change in a function of the `target` state. Its deviations all lie along one line."""
        mean = self._deviations[0].mean(axis=0)
        if not mean.any():
            return np.zeros(1)
        unit = mean / np.linalg.norm(mean)
        return np.outer(self._deviations[0] @ unit, (function(target + unit) - function(target - unit)) / 2)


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
