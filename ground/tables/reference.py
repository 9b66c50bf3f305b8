"""The reference trajectory: a plan's impulses made into burns of finite length, and retargeted under J2.

Burns are flown as the flight code flies them: from a whole step, in a fixed direction of the local frame.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ground.arrays import Array, finite
from ground.errors import NoSolutionError
from ground.orbits import Body, propagate, propagate_transition
from ground.orbits.frames import local_axes, local_map, to_local
from ground.orbits.targeting import newton
from ground.scenario.settings import Vehicle

_SLICE = 4.0  # s of burn that one impulse stands for
_MOST_SLICES = 100
_MIDCOURSE_SHARE = 0.02  # how readily retargeting puts speed change into a midcourse point
_ITERATIONS = 40


def main_threshold(vehicle: Vehicle) -> float:
    """Return the speed change (m/s) above which a burn uses the main engine."""
    if vehicle.main_thrust <= vehicle.thrust:
        return math.inf
    return max(1.0, 20 * vehicle.main_thrust / vehicle.mass * (vehicle.minimum_pulse + vehicle.valve_lag))


def on_main(vehicle: Vehicle, dv: Array) -> bool:
    """Whether a burn is for the main engine."""
    return float(np.linalg.norm(dv)) > main_threshold(vehicle)


def burn_cost(vehicle: Vehicle, mass: float, dv: Array) -> tuple[float, float]:
    """Return how long a burn lasts (s) and the propellant it takes (kg). Thrusters pay for each axis."""
    size = float(np.linalg.norm(dv))
    spent, force = size, vehicle.main_thrust
    if not on_main(vehicle, dv):
        spent = float(np.abs(dv).sum())
        force = vehicle.thrust * spent / float(np.abs(dv).max()) if size else vehicle.thrust
    propellant = -mass * math.expm1(-spent / vehicle.exhaust_speed)
    return propellant * vehicle.exhaust_speed / force, propellant


@dataclass(frozen=True, eq=False)
class Moment:
    """A `time` (s), the inertial states of target and chaser then as `pair` (2×6), and the chaser's `mass`."""

    time: float
    pair: Array
    mass: float

    def local(self, body: Body) -> Array:
        """Return the chaser's state in the local frame."""
        return to_local(self.pair[0], self.pair[1], body)


@dataclass(frozen=True, eq=False)
class FlownBurn:
    """A burn of `dv` (local, m/s) between two moments, and its sensitivities.

    The state transition matrix `transition` (6×6) takes a local deviation at `start`, and `influence` (6×3) a change
    of `dv`, to the local state at the end of the stage. `path` holds the time and chaser state after each slice.
    """

    dv: Array
    start: Moment
    end: Moment
    transition: Array
    influence: Array
    path: Array


def fly_burns(
    body: Body, vehicle: Vehicle, begin: Moment, starts: Sequence[float], burns: Array, slices: Sequence[int]
) -> list[FlownBurn]:
    """Fly `burns` (n×3, local) from their `starts`. The stage ends with the last of them."""
    flown, coasts, now = [], [], begin
    for start, dv, count in zip(starts, burns, slices, strict=True):
        pair, matrices = propagate_transition(now.pair, start - now.time, body)
        coasts.append(matrices[1])
        flown.append(_fly_burn(body, vehicle, Moment(start, pair, now.mass), dv, count))
        now = flown[-1].end
    onward = local_map(now.pair[0], body)
    for index in reversed(range(len(flown))):
        burn = flown[index]
        from_start = onward @ burn.transition
        local = from_start @ np.linalg.inv(local_map(burn.start.pair[0], body))
        flown[index] = replace(burn, transition=local, influence=onward @ burn.influence)
        onward = from_start @ coasts[index]
    return flown


def _fly_burn(body: Body, vehicle: Vehicle, start: Moment, dv: Array, count: int) -> FlownBurn:
    """Fly one burn. Its matrices are inertial, and reach only to its own end."""
    duration, propellant = burn_cost(vehicle, start.mass, dv)
    masses = start.mass - propellant * np.linspace(0, 1, count + 1)
    shares = np.log(masses[:-1] / masses[1:]) if propellant > 1e-9 * start.mass else np.ones(count)
    pair, transition, influence, path = start.pair, np.eye(6), np.zeros((6, 3)), []
    for index, share in enumerate([*shares / shares.sum(), 0.0]):
        span = duration / count * (0.5 if index in (0, count) else 1.0)
        pair, matrices = propagate_transition(pair, span, body)
        transition, influence = matrices[1] @ transition, matrices[1] @ influence
        axes = local_axes(pair[0]).T
        pair[1, 3:] += share * axes @ dv
        influence[3:] += share * axes
        path.append([start.time + duration * min((index + 0.5) / count, 1.0), *pair[1]])
    if size := np.linalg.norm(dv):  # more of the same burn comes at its end, not all through it
        lengthwise = np.outer(dv, dv) / size**2
        influence += (np.vstack([np.zeros((3, 3)), axes]) - influence) @ lengthwise
    end = Moment(start.time + duration, pair, start.mass - propellant)
    return FlownBurn(dv, start, end, transition, influence, np.array(path))


def retarget(
    body: Body,
    vehicle: Vehicle,
    begin: Moment,
    starts: Sequence[float],
    burns: Array,
    planned: Sequence[bool],
    aim: Array,
    *,
    share_plane: bool = False,
) -> list[FlownBurn]:
    """Change `burns` as little as possible so that the last ends at `aim`, by Newton's method.

    Midcourse points (those not `planned`) take only what the planned burns cannot do, as on a 180° arc. With
    `share_plane` they take a full share of any change out of the orbit's plane.
    """
    slices = [min(math.ceil(burn_cost(vehicle, begin.mass, dv)[0] / _SLICE) + 1, _MOST_SLICES) for dv in burns]
    freedom = np.repeat([1.0 if each else _MIDCOURSE_SHARE for each in planned], 3)
    if share_plane:
        freedom[2::3] = 1.0
    weights = np.repeat([1.0, 300.0], 3)  # a velocity error counts as its drift in five minutes

    def attempt(trial: Array) -> tuple[list[FlownBurn], Array, Array]:
        flown = fly_burns(body, vehicle, begin, starts, trial.reshape(-1, 3), slices)
        jacobian = weights[:, None] * np.hstack([burn.influence for burn in flown])
        return flown, weights * (aim - flown[-1].end.local(body)), jacobian

    def advance(trial: Array, step: Array) -> Array:
        return trial + step * min(1.0, float((10 + 0.2 * np.linalg.norm(trial)) / np.linalg.norm(step)))

    flown, arrived = newton(
        attempt, burns.ravel(), tolerance=0.05, iterations=_ITERATIONS, freedom=freedom, advance=advance, halvings=7
    )
    if not arrived:
        raise NoSolutionError(
            f"The plan cannot be flown with finite burns under J2: retargeting still misses by "
            f"{math.dist(aim[:3], flown[-1].end.local(body)[:3]):.3g} m. "
            "Stronger thrusters or another plan.duration may help."
        )
    return flown


class Reference:
    """The trajectory that the table's corrections steer back to."""

    def __init__(self, body: Body, begin: Moment, burns: Sequence[FlownBurn]) -> None:
        self._body = body
        self._target = begin.pair[0]
        self._knots = np.vstack([[begin.time, *begin.pair[1]], *(burn.path for burn in burns)])

    def inertial(self, times: ArrayLike) -> tuple[Array, Array]:
        """Return the inertial states (n×6) of target and chaser at `times` (s)."""
        asked = np.atleast_1d(finite(times, "The times"))
        knot_of = np.maximum(np.searchsorted(self._knots[:, 0], asked, side="right") - 1, 0)
        chaser = np.empty((asked.size, 6))
        for index in np.unique(knot_of):
            knot, chosen = self._knots[index], knot_of == index
            chaser[chosen] = propagate(knot[1:], asked[chosen] - knot[0], self._body)
        return propagate(self._target, asked, self._body), chaser

    def local(self, times: ArrayLike) -> Array:
        """Return the chaser's states (n×6) in the local frame at `times` (s)."""
        return to_local(*self.inertial(times), self._body)


def coast_acceleration(body: Body, target: Array, chaser: Array) -> Array:
    """Return the chaser's acceleration in the local frame without thrust (m/s²), by a central difference."""
    after, before = (
        to_local(propagate(target, shift, body), propagate(chaser, shift, body), body) for shift in (0.5, -0.5)
    )
    return (after - before)[..., 3:]
