"""All the two-burn transfers of one rendezvous, as a function of when they leave and when they arrive."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ground.arrays import Array
from ground.orbits import lowest_radius, period
from ground.orbits.frames import local_axes
from ground.orbits.plan import Rendezvous
from ground.orbits.trajectory import aim_state, coast
from ground.planners.lambert.arcs import Arcs, Rows, cheapest_arcs, with_burn
from ground.planners.lambert.clearance import clear_time, passing_distance
from ground.planners.lambert.shooting import shoot
from ground.planners.lambert.twin import two_body_twin, with_node_drift
from ground.vectors import length, unit

UNSAFE_DRIFT_SURCHARGE = 1.5
"""A transfer that drifts clear when its last burn is missed is preferred at up to this many times the cost."""

UNSAFE_DRIFT_FEE = 0.5
"""And this much more, in m/s: a short hop costs so little that a share of it buys nothing."""

OVERSHOOT_SURCHARGE, OVERSHOOT_FEE = 1.25, 1.0
"""Likewise for one that comes no nearer to the target than its aim is."""

TOO_LOW_SURCHARGE = 1e4
"""A path below `min_altitude` is never planned, but a finite price that grows with depth leads a search out."""

WAITING_SURCHARGE = 0.1
"""With a free duration, using all of the time must save this share of the cost."""

_LONGEST_DRIFT = 2.0  # orbits


@dataclass(frozen=True, eq=False)
class Transfers:
    """The transfers of `rendezvous` within `duration` (s), and the rules that rank them.

    Normally the chaser must be at its aim at `duration`, so a transfer ends on a phantom vehicle that coasts
    to the aim by then. If `open_ended`, the plan ends with its second burn, at the aim itself.
    Paths keep `clearance` (m) from the target; `cautious` also ranks them by the two surcharges for safety.
    Arcs keep `singular_margin` (rad) from a half or whole turn, where errors out of plane are dear to correct.
    """

    rendezvous: Rendezvous
    duration: float
    may_coast: bool = True
    open_ended: bool = False
    clearance: float = 0.0
    cautious: bool = False
    singular_margin: float = 0.0
    twin_lift: float = 0.0  # added to the twin's min_altitude, m

    def toward(self, aim: Array) -> "Transfers":
        """Return the same transfers to `aim`. Cautious ones end on arrival, if the chaser could not wait there."""
        aimed = replace(self, rendezvous=replace(self.rendezvous, aim=aim))
        long = self.cautious and self.may_coast and self.duration > _LONGEST_DRIFT * self.period
        return replace(aimed, open_ended=True) if long and (aim[0] or aimed.earliest_arrival > 0) else aimed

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
        plain = with_node_drift(two_body_twin(self.rendezvous), self.duration)
        core = -0.75 * plain.body.radius  # J2 cannot be integrated through it, whatever min_altitude allows
        floor = core if plain.min_altitude is None else max(core, plain.min_altitude + self.twin_lift)
        return replace(self, rendezvous=replace(plain, min_altitude=floor))

    @cached_property
    def watched(self) -> float:
        """How much of the end of an arc (s) is searched for a close pass: all of it, if the start is near."""
        separation = float(length(self.rendezvous.chaser[:3] - self.rendezvous.target[:3]))
        closing_fast = separation > 20 * self.clearance * self.duration / self.period
        return min(self.duration, 1.25 * self.period) if closing_fast else self.duration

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

        def surcharge(rows: Rows, first: Array, second: Array) -> Array:
            leaving, arriving = with_burn(starts[rows], first), with_burn(ends[rows], -second)
            return self._surcharge(leaving, arriving, times[rows], arrivals[rows], length(first) + length(second))

        if self.twin is self:
            mu = self.rendezvous.body.mu
            return cheapest_arcs(starts, ends, times, mu, surcharge=surcharge, budget=budget, spread=spread)

        # The twin's burn, carried over in the chaser's own axes, is the first guess. The twin may not be
        # able to fly what the true orbits can, so its constraints bind only while it has a choice.
        guide = self.twin.best(departures, arrivals, spread=spread)
        twin_starts, twin_ends = self.twin.ends(departures, arrivals)
        if (lost := np.flatnonzero(np.isinf(guide.score))).size:
            free = cheapest_arcs(
                twin_starts[lost], twin_ends[lost], times[lost], self.rendezvous.body.mu, spread=spread
            )
            guide.offer(lost, free.score, free.first, free.second)
        guesses = (local_axes(starts).mT @ local_axes(twin_starts) @ guide.first[..., None])[..., 0]
        arcs = shoot(starts, ends, times, guesses, self.rendezvous.body, budget)
        arcs.score[arcs.score >= budget] = np.inf
        if (rows := np.flatnonzero(np.isfinite(arcs.score))).size:
            factors = surcharge(rows, arcs.first[rows], arcs.second[rows])
            arcs.score[rows] = np.maximum(arcs.score[rows], 1e-300) * factors
        return arcs

    def _surcharge(self, leaving: Array, arriving: Array, times: Array, arrivals: Array, costs: Array) -> Array:
        """Return the factor on each arc's cost: huge if it breaks a rule, above 1 if it is less wanted."""
        rendezvous = self.rendezvous
        factors = np.ones(len(times))
        if self.open_ended:
            factors += WAITING_SURCHARGE * arrivals / self.duration
            factors[times < min(self.duration, self.period) / 10] = np.inf
        if self.singular_margin:
            sine = length(np.cross(unit(leaving[:, :3]), unit(arriving[:, :3])))
            factors[(sine < math.sin(self.singular_margin)) & (times > self.period / 8)] = np.inf
        if rendezvous.min_altitude is not None:
            floor = (rendezvous.body.radius + rendezvous.min_altitude) * (1 - 1e-12)
            depth = 1 - self._lowest(leaving, times, floor) / max(floor, 1e-300)
            factors[depth > 0] *= TOO_LOW_SURCHARGE * (1 + 1e3 * depth[depth > 0])
        if self.clearance and (rows := np.flatnonzero(factors < TOO_LOW_SURCHARGE)).size:
            factors[rows] *= self._proximity_surcharge(arriving[rows], times[rows], arrivals[rows], costs[rows])
        return factors

    def _proximity_surcharge(self, arriving: Array, times: Array, arrivals: Array, costs: Array) -> Array:
        rendezvous, targets = self.rendezvous, coast(self.rendezvous, self.rendezvous.target, arrivals)
        comfortable = max(self.clearance, 0.9 * float(length(rendezvous.aim[:3])) if self.cautious else 0.0)
        back = -np.minimum(times, self.watched)
        nearest = passing_distance(rendezvous, arriving, targets, back, comfortable, self.period)
        factors = np.where(nearest < comfortable, OVERSHOOT_SURCHARGE + OVERSHOOT_FEE / np.maximum(costs, 1e-3), 1.0)
        factors[nearest < self.clearance] = np.inf
        if self.cautious and (rows := np.flatnonzero(np.isfinite(factors))).size:
            plain, orbit = replace(rendezvous, dynamics="two-body"), np.full(rows.size, self.period)
            drift = passing_distance(plain, arriving[rows], targets[rows], orbit, self.clearance, self.period)
            unsafe = rows[drift < self.clearance]
            factors[unsafe] *= UNSAFE_DRIFT_SURCHARGE + UNSAFE_DRIFT_FEE / np.maximum(costs[unsafe], 1e-3)
        return factors

    def _lowest(self, leaving: Array, times: Array, floor: float) -> Array:
        """Return each arc's least radius. Under J2 it is sampled where the two-body value is near `floor`."""
        body = self.rendezvous.body
        lowest: Array = lowest_radius(leaving, times, body.mu)
        near = np.flatnonzero(np.abs(lowest - floor) < 10 * abs(body.j2) * floor)
        if self.twin is not self and near.size:
            offsets = times[near, None] * np.linspace(0, 1, int(40 * times.max() / self.period) + 20)
            states = coast(self.rendezvous, leaving[near, None], offsets)
            # Two-body arcs bridge the samples; the allowance covers what J2 does within one.
            between = lowest_radius(states[:, :-1], np.diff(offsets), body.mu).min(axis=1)
            lowest[near] = between - 0.03 * abs(body.j2) * floor
        return lowest

    def _clear_time(self, state: Array, start: float, span: float) -> float:
        return clear_time(self.rendezvous, state, start, span, self.clearance, self.period)
