"""What an outside simulator is given, and what it gives back."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from numpy.typing import ArrayLike

from ground.arrays import Array
from ground.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Setup:
    """The true vehicles at the start of a flight, with the errors that `seed` draws.

    `scenario` has its [truth] keys in place. `target` and `chaser` are inertial states, with z along the body's pole.
    `forces` (N) has a row for each thruster, and the main engine's is the last. The drag areas (m²) include the drag
    coefficient. The rest is None for a point mass, whose forces are in the local frame. `attitude` is the quaternion,
    w first, that turns a body vector into inertial axes, and `rate` is against the stars. The rate, the `inertia`, the
    forces, their `positions` and the `accelerometer_position` are in body axes, from the centre of mass.
    """

    scenario: Scenario
    seed: int
    target: Array
    chaser: Array
    mass: float
    forces: Array
    target_drag_area: float
    chaser_drag_area: float
    attitude: Array | None = None
    rate: Array | None = None
    inertia: Array | None = None
    positions: Array | None = None
    accelerometer_position: Array | None = None


@dataclass(frozen=True, eq=False)
class Motion:
    """The vehicles at the end of a span, in the terms of `Setup`, and what the chaser's own sensors made of it.

    `chaser` is of the origin of body axes, should the centre of mass move. `accelerometer` (m/s) and `gyro` (rad) are
    what each summed during the span, in body axes; a point mass's accelerometer is in the local frame.
    `star_tracker` is a measured `attitude`; without it the true one is taken. A point mass needs only the first four.
    """

    target: ArrayLike
    chaser: ArrayLike
    mass: float
    accelerometer: ArrayLike
    attitude: ArrayLike | None = None
    rate: ArrayLike | None = None
    gyro: ArrayLike | None = None
    star_tracker: ArrayLike | None = None


class Simulator(ABC):
    """The physics of a flight, for `fly(..., plant=...)`. The bench keeps the valves, faults, ranging and verdicts.

    The bench adds the scenario's errors to the three sensors of a `Motion`, unless `has_sensor_errors` is true.
    `name` goes into the result and the log; without one, the class's name does.
    """

    name: str = ""
    has_sensor_errors: bool = False

    @abstractmethod
    def start(self, setup: Setup) -> None:
        """Begin a flight, at time zero. Raise `ground.InputError` for a scenario that cannot be flown as written."""

    @abstractmethod
    def advance(self, duration: float, on_times: Array, forces: Array) -> Motion:
        """Fly on for `duration` (s), with each thruster's valve open from now for its entry of `on_times` (s).

        `forces` is that of `Setup`, but with weak thrusters weakened, and a point mass's main engine aimed.
        The duration is one step, or up to 5 s with every valve shut.
        """
