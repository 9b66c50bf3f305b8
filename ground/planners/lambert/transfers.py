"""All the two-burn transfers of one rendezvous, as a function of when they leave and when they arrive."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ground.arrays import Array
from ground.orbits import lowest_radius, period
from ground.orbits.frames import local_axes
from ground.planners.lambert.arcs import Arcs, Rows, cheapest_arcs, size, with_burn
from ground.planners.lambert.clearance import clear_time, passing_distance
from ground.planners.lambert.shooting import shoot, two_body_twin
from ground.planners.plan import Rendezvous
from ground.planners.trajectory import aim_state, coast

SINGULAR_MARGIN = math.radians(20)
"""Near a half or whole turn, a small error out of plane is dear to correct; a free choice keeps this far off."""

UNSAFE_DRIFT_SURCHARGE = 1.5
"""A transfer that drifts clear when its last burn is missed is preferred at up to this many times the cost."""

OVERSHOOT_SURCHARGE = 1.25
"""Likewise for one that comes no nearer to the target than its aim is."""

WAITING_SURCHARGE = 0.1
"""With a free duration, using all of the time must save this share of the cost."""


@dataclass(frozen=True, eq=False)
class Transfers:
    """The transfers of `rendezvous` within `duration` (s), and the rules that rank them.

    Normally the chaser must be at its aim at `duration`, so a transfer ends on a phantom vehicle that coasts
    to the aim by then. If `open_ended`, the plan ends with its second burn, at the aim itself.
    Paths keep `clearance` (m) from the target; `cautious` also ranks them by the two surcharges for safety.
    """

    rendezvous: Rendezvous
    duration: float
    may_coast: bool = True
    open_ended: bool = False
    clearance: float = 0.0
    cautious: bool = False

    @cached_property
    def period(self) -> float:
        """The shorter of the two orbits' periods, in s."""
        states = (self.rendezvous.target, self.rendezvous.chaser)
        return min(float(period(state, self.rendezvous.body.mu)) for state in states)

    @cached_property
    def twin(self) -> "Transfers":
        """The same transfers in two-body dynamics, where a global search is affordable."""
        if self.rendezvous.dynamics != "j2":
            return self
        return replace(self, rendezvous=two_body_twin(self.rendezvous))

    @cached_property
    def final_state(self) -> Array:
        """The chaser's inertial state at `duration`."""
        return aim_state(self.rendezvous, self.duration)

    @cached_property
    def latest_departure(self) -> float:
        """The end of the longest initial coast that keeps clear of the target, in s."""
        if not self.may_coast:
            return 0.0
        if not self.clearance:
            return self.duration
        return self._clear_time(self.rendezvous.chaser, 0.0, self.duration)

    @cached_property
    def earliest_arrival(self) -> float:
        """The start of the longest final coast that keeps clear of the target, in s."""
        if self.open_ended or (self.may_coast and not self.clearance):
            return 0.0
        if not self.may_coast:
            return self.duration
        return self.duration + self._clear_time(self.final_state, self.duration, -self.duration)

    def ends(self, departures: Array, arrivals: Array) -> tuple[Array, Array]:
        """Return the chaser's states just before the first burns and just after the second."""
        rendezvous = self.rendezvous
        (leave, leave_index), (arrive, arrive_index) = (
            np.unique(times, return_inverse=True) for times in (departures, arrivals)
        )
        if self.open_ended:
            ends = aim_state(rendezvous, arrive)
        else:
            ends = coast(rendezvous, self.final_state, arrive - self.duration)
        return coast(rendezvous, rendezvous.chaser, leave)[leave_index], ends[arrive_index]

    def best(
        self, departures: Array, arrivals: Array, *, budget: Array | float = np.inf, spread: float = np.inf
    ) -> Arcs:
        """Return the best transfer for each pair of times; `budget` and `spread` are `cheapest_arcs`'s."""
        starts, ends = self.ends(departures, arrivals)
        times = arrivals - departures

        def surcharge(rows: Rows, leaving: Array) -> Array:
            return self._surcharge(leaving, ends[rows], departures[rows], arrivals[rows])

        if self.twin is self:
            mu = self.rendezvous.body.mu
            return cheapest_arcs(starts, ends, times, mu, surcharge=surcharge, budget=budget, spread=spread)

        # The twin's burn, carried over in the chaser's own axes, is the first guess. The twin may not be
        # able to fly what the true orbits can, so its constraints bind only while it has a choice.
        guide = self.twin.best(departures, arrivals)
        twin_starts, twin_ends = self.twin.ends(departures, arrivals)
        if (lost := np.flatnonzero(np.isinf(guide.score))).size:
            free = cheapest_arcs(twin_starts[lost], twin_ends[lost], times[lost], self.rendezvous.body.mu)
            guide.offer(lost, free.score, free.first, free.second)
        guesses = (local_axes(starts).mT @ local_axes(twin_starts) @ guide.first[..., None])[..., 0]
        arcs = shoot(starts, ends, times, guesses, self.rendezvous.body)
        arcs.score[arcs.score >= budget] = np.inf
        if (rows := np.flatnonzero(np.isfinite(arcs.score))).size:
            factors = surcharge(rows, with_burn(starts[rows], arcs.first[rows]))
            arcs.score[rows] = np.maximum(arcs.score[rows], 1e-300) * factors
        return arcs

    def _surcharge(self, leaving: Array, ends: Array, departures: Array, arrivals: Array) -> Array:
        """Return the factor on each transfer's cost: inf if it breaks a rule, above 1 if it is less wanted."""
        rendezvous, times = self.rendezvous, arrivals - departures
        factors = np.ones(len(times))
        if self.open_ended:
            factors += WAITING_SURCHARGE * arrivals / self.duration
            sine = size(np.cross(leaving[:, :3], ends[:, :3])) / (size(leaving[:, :3]) * size(ends[:, :3]))
            factors[(sine < math.sin(SINGULAR_MARGIN)) & (times > self.period / 8)] = np.inf
            factors[times < min(self.duration, self.period) / 10] = np.inf
        if rendezvous.min_altitude is not None:
            floor = (rendezvous.body.radius + rendezvous.min_altitude) * (1 - 1e-12)
            factors[self._lowest(leaving, times, floor) < floor] = np.inf
        if self.clearance and (rows := np.flatnonzero(np.isfinite(factors))).size:
            factors[rows] *= self._proximity_surcharge(leaving[rows], departures[rows], arrivals[rows])
        return factors

    def _proximity_surcharge(self, leaving: Array, departures: Array, arrivals: Array) -> Array:
        rendezvous, times = self.rendezvous, arrivals - departures
        comfortable = max(self.clearance, 0.9 * float(size(rendezvous.aim[:3])) if self.cautious else 0.0)
        nearest = passing_distance(rendezvous, leaving, departures, times, comfortable, self.period)
        factors = np.select(
            [nearest < self.clearance, nearest < comfortable], [np.inf, OVERSHOOT_SURCHARGE], 1.0
        )
        if self.cautious and (rows := np.flatnonzero(np.isfinite(factors))).size:
            drifting, orbit = coast(rendezvous, leaving[rows], times[rows]), np.full(rows.size, self.period)
            nearest = passing_distance(
                rendezvous, drifting, arrivals[rows], orbit, self.clearance, self.period
            )
            factors[rows[nearest < self.clearance]] *= UNSAFE_DRIFT_SURCHARGE
        return factors

    def _lowest(self, leaving: Array, times: Array, floor: float) -> Array:
        """Return each arc's least radius; under J2 it is sampled wherever the two-body value is near `floor`."""
        body = self.rendezvous.body
        lowest: Array = lowest_radius(leaving, times, body.mu)
        near = np.flatnonzero(np.abs(lowest - floor) < 10 * abs(body.j2) * floor)
        if self.twin is not self and near.size:
            offsets = times[near, None] * np.linspace(0, 1, int(100 * times.max() / self.period) + 50)
            states = coast(self.rendezvous, leaving[near, None], offsets)
            # Between samples the path dips no further than the two-body arc through either neighbour.
            between = lowest_radius(states[:, :-1], np.diff(offsets), body.mu).min(axis=1)
            lowest[near] = between - 0.01 * abs(body.j2) * floor
        return lowest

    def _clear_time(self, state: Array, start: float, span: float) -> float:
        return clear_time(self.rendezvous, state, start, span, self.clearance, self.period)
