"""Whether a chaser left to drift stays clear for a day, and the cheapest burn that would see to it.

The drift is propagated under J2 and measured three ways from the target: above its orbit, ahead along it, and out of
its plane. A burn, or an error, changes those linearly through the state transition matrix. That holds for hundreds of
kilometres, because height is taken at the chaser's own angle and the lead as a time. The drift is clear if at every
moment one of the three exceeds the keep-out radius by four sigma, with allowances for drag and for a burn made badly.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from flight.safety.envelope import LONGEST_SILENCE_SECONDS
from ground.arrays import Array
from ground.orbits import Body, elements_from_state, kepler_transition, period, propagate
from ground.orbits.angles import wrap_signed
from ground.orbits.atmosphere import density_profile
from ground.orbits.elements import mean_from_true, mean_motion
from ground.orbits.frames import frame_rate, local_axes, local_map
from ground.scenario import Scenario

SAFE_TIME = 86400.0
"""How long (s) a chaser left to drift must stay outside the keep-out sphere."""

SIGMAS = 4.0
"""By how many of its errors a drift must be clear."""

_BURN_ERROR = 0.15  # share by which an escape may be too large or too small, as on the clock
_ADVICE_DELAY = 5.0  # s
_SAMPLES_AN_ORBIT = 32
_LEAVING_SPEED = 1 / 3  # m/s at which a chaser that starts within its margins must get out of them

_TURNS = np.arange(16) * math.tau / 16
BURNS: Array = np.vstack(
    [np.zeros(2), *(size * np.c_[np.cos(_TURNS), np.sin(_TURNS)].round(9) for size in (0.25, 0.5, 1, 2, 4, 8, 16))]
)
"""The escapes to choose from (m/s along x and y), none at all first."""
COSTS: Array = np.abs(BURNS).sum(axis=1)  # thrusters pay for each axis


@dataclass(frozen=True, eq=False)
class Clearance:
    """What a safe drift is, for one mission. `keep_out` (m) is zero if there is no target.

    `lowest` (m) is the least periapsis radius, `acceleration` (m/s²) that of a thruster, and `ballistic` the drag
    area over mass (m²/kg) of target and chaser, each uncertain by the share `drag_error`.
    """

    body: Body
    keep_out: float
    lowest: float
    acceleration: float
    ballistic: tuple[float, float]
    drag_error: float

    @classmethod
    def of(cls, scenario: Scenario, has_target: bool, lowest: float) -> Self:
        """Take them from a scenario."""
        vehicle, air = scenario.vehicle, scenario.environment
        dry = vehicle.mass - vehicle.usable_propellant
        ballistic = air.drag * air.target_drag_area / air.target_mass, air.drag * vehicle.drag_area / dry
        keep_out = scenario.safety.keep_out * has_target
        return cls(scenario.body, keep_out, lowest, vehicle.thrust / vehicle.mass, ballistic, scenario.errors.drag)

    def advice(self, pair: Array, sigmas: Array) -> Array:
        """Return the burn (m/s along x and y) for a chaser that is tracked at `pair`, with those local `sigmas`."""
        drift = Drift(self, pair, inertial_covariance(pair[0], sigmas))
        burn: Array = BURNS[0 if drift.is_clear() else cheapest(drift.margins(BURNS, _ADVICE_DELAY))]
        return burn

    def drag_between(self, targets: Array, chasers: Array) -> float:
        """Return three sigma of the mean difference in drag (m/s²), given states along both orbits."""
        altitudes, log_densities = density_profile(self.body)
        if not len(altitudes):
            return 0.0
        radii = np.linalg.norm([targets[:, :3], chasers[:, :3]], axis=2)
        densities = np.exp(np.interp(radii - self.body.radius, altitudes, log_densities, right=-np.inf))
        target, chaser = (densities * self.body.mu / radii / 2).mean(axis=1) * self.ballistic
        return float(abs(chaser - target) + 3 * self.drag_error * math.hypot(chaser, target))


def inertial_covariance(target: Array, sigmas: Array) -> Array:
    """Return the inertial covariance of independent errors in the local state."""
    to_inertial = np.linalg.inv(local_map(target))
    return np.asarray(to_inertial * sigmas**2 @ to_inertial.T)


def cheapest(margins: Array) -> int:
    """Return the place in BURNS of the cheapest that is clear; or if none is, of a cheap one that comes nearest."""
    best = margins.max()
    return int(np.argmin(np.where(margins >= (0 if best >= 0 else best - 0.05), COSTS, np.inf)))


class Drift:
    """The free drift from `pair`, the inertial states of target and chaser, whose difference has that `covariance`.

    It is to stay outside the keep-out sphere, or else a `box` with those half-sides (m) along the local axes.
    """

    def __init__(
        self,
        rules: Clearance,
        pair: Array,
        covariance: Array,
        duration: float = SAFE_TIME,
        box: Sequence[float] | None = None,
    ) -> None:
        body, self._rules, self._axes = rules.body, rules, local_axes(pair[0])[:2]
        orbit = float(period(pair[0], body.mu))
        times = _sample_times(pair[0], body, 1.02 * duration)
        targets, chasers = propagate(pair[:, None], times, body)
        height, lead, aside, angle = _separations(targets, chasers, body.mu)

        ideal, transitions = kepler_transition(pair[1], times, body.mu)
        axes = local_axes(ideal)
        climb, speed, _ = np.matvec(axes, ideal[:, 3:]).T
        radial, along, normal = (axes @ transitions[:, :3]).transpose(1, 0, 2)
        responses = np.array([radial - (climb / speed)[:, None] * along, along, normal])

        drag, rate = rules.drag_between(targets, chasers), math.tau / orbit
        bulge = 3 * body.j2 * body.radius * np.minimum(np.abs(angle), 1)  # J2 bends the target's orbit off its conic
        zone = np.array(box or [rules.keep_out] * 3)[:, None]
        sizes = SIGMAS * np.sqrt(np.vecdot(responses @ covariance, responses).clip(0)) + zone + 1e-9
        sizes[0] += zone[1] * np.abs(climb) / speed + 2 * drag * times / rate + bulge
        sizes[1] += 1.5 * drag * times**2

        # Single precision is ample, and three times as fast. Only the lead comes round again.
        self._measures = [
            [np.ascontiguousarray(each, np.float32) for each in measure]
            for measure in ((height, responses[0].T, sizes[0], 1e30), (lead, along.T / speed, sizes[1] / speed, orbit))
        ]
        self._aside_score = (_gap(aside[:-1], aside[1:]) / sizes[2, 1:]).astype(np.float32)
        self._times, self._leaving = times.astype(np.float32), np.float32(_LEAVING_SPEED / sizes[:, 0].max())
        variances, directions = np.linalg.eigh(covariance)
        reach = SIGMAS * (directions * np.sqrt(variances.clip(0))).T
        self._chasers = pair[1] + np.vstack([np.zeros(6), reach, -reach])
        self._turn_rate = frame_rate(pair[0])[2]

    def is_clear(self) -> bool:
        """Whether it is clear without a burn."""
        return bool(self.margins(BURNS[:1], 0)[0] >= 0)

    @cached_property
    def each_burn(self) -> Array:
        """The margins of BURNS, fired at any time within the longest silence."""
        return self.margins(BURNS, LONGEST_SILENCE_SECONDS / 2)

    def margins(self, burns: Array, delay: float) -> Array:
        """Return for each burn (n×2; local x and y), begun within twice `delay` (s), how clear it is: 0 or more."""
        rules = self._rules
        lateness = (delay + np.abs(burns).max(axis=1) / rules.acceleration / 2)[:, None]
        turn = self._turn_rate * lateness  # of the local frame, in which the burn is flown, by its middle
        inertial = (burns * np.cos(turn) + burns[:, ::-1] * [-1, 1] * np.sin(turn)) @ self._axes
        room = self._periapsis_room(burns @ self._axes) / 1e3
        if not rules.keep_out:
            return np.asarray(room)

        pushes = np.c_[-lateness * inertial, inertial].astype(np.float32)
        late = lateness.astype(np.float32)
        score = self._aside_score
        for nominal, response, size, lap in self._measures:
            change = pushes @ response * (self._times > late)
            blur = (
                size
                + np.float32(_BURN_ERROR) * np.abs(change)
                + np.abs(np.float32(delay) * pushes[:, 3:] @ response[:3])
            )
            change += nominal
            laps = lap * np.rint(change[:, :-1] / lap)
            score = np.maximum(score, _gap(change[:, :-1] - laps, change[:, 1:] - laps) / blur[:, 1:])
        grace = np.maximum(self._times[:-1] - 2 * late, 0) * self._leaving
        return np.asarray(np.minimum((score - np.minimum(score[:, :1] - 0.1 + grace, 1)).min(axis=1), room))

    def _periapsis_room(self, burns: Array) -> Array:
        """Return how far (m) each inertial burn leaves the periapsis above the floor, at four sigma and made badly."""
        pushes = (
            np.c_[np.zeros_like(burns), burns][:, None]
            * np.array([1 - _BURN_ERROR, 1 + _BURN_ERROR])[:, None, None, None]
        )
        radii = _periapsis(self._chasers + pushes, self._rules.body.mu)
        falls = (radii[..., :1] - np.minimum(radii[..., 1:7], radii[..., 7:])).clip(0)
        return np.asarray((radii[..., 0] - np.linalg.norm(falls, axis=-1)).min(axis=0) - self._rules.lowest)


def _gap(before: Array, after: Array) -> Array:
    """Return how far a stretch between two values stays from zero."""
    return np.asarray(np.minimum(np.abs(before), np.abs(after)) * (before * after > 0))


def _sample_times(target: Array, body: Body, duration: float) -> Array:
    """Return times that resolve the fastest part of the orbit, and the first minutes more finely."""
    eccentricity = float(elements_from_state(target, body.mu).e)
    step = float(period(target, body.mu)) / _SAMPLES_AN_ORBIT * (1 - eccentricity) ** 1.5
    step = max(step, duration / 4000)
    early = np.geomspace(1, 4 * step, 24)
    return np.concatenate([[0], early, np.arange(5 * step, duration + step, step)])


def _separations(targets: Array, chasers: Array, mu: float) -> tuple[Array, Array, Array, Array]:
    """Return the chaser's height above the target's orbit (m), its lead (s), its offset (m), and its angle ahead."""
    axes = local_axes(targets)
    out, ahead, aside = np.matvec(axes, chasers[:, :3]).T
    climb, speed, _ = np.matvec(axes, targets[:, 3:]).T
    radius, angle = np.linalg.norm(targets[:, :3], axis=1), np.arctan2(ahead, out)
    latus = (radius * speed) ** 2 / mu
    e_cos, e_sin = latus / radius - 1, climb * np.sqrt(latus / mu)
    e, anomaly = np.hypot(e_cos, e_sin), np.arctan2(e_sin, e_cos)
    height = np.hypot(out, ahead) - latus / (1 + e * np.cos(anomaly + angle))
    mean = wrap_signed(mean_from_true(anomaly + angle, e) - mean_from_true(anomaly, e))
    lead = np.unwrap(mean) / mean_motion(latus / (1 - e**2), mu).mean()
    return height, lead, aside, angle


def _periapsis(states: Array, mu: float) -> Array:
    position, velocity = states[..., :3], states[..., 3:]
    momentum = np.linalg.norm(np.cross(position, velocity), axis=-1)
    energy = np.vecdot(velocity, velocity) / 2 - mu / np.linalg.norm(position, axis=-1)
    return np.asarray(momentum**2 / mu / (1 + np.sqrt((1 + 2 * energy * (momentum / mu) ** 2).clip(0))))
