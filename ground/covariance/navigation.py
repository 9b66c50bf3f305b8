"""The error of the flight filter along the reference, with the table's own gains.

The error e, estimate minus truth, is joined by the considered states, which the filter does not estimate: seven
sensor biases, the two drag factors, and a one that carries the mean. Each step is z ← F z + noise, in which

    e ← Φ e + what the filter's equations of motion miss,    then    e ← e + K (measurement error - H e).

K is whatever the row holds, so nothing here assumes that it is optimal. F is held for a few steps at a time.
"""

import numpy as np

from flight import layout
from flight.guidance.transfer import _FRESH_SECONDS
from ground.arrays import Array
from ground.covariance.coast import drag
from ground.covariance.ladder import BLIND, Ladder
from ground.covariance.sensors import ROUNDING, Flags, in_view, noise_variances, sight_axes
from ground.covariance.sources import SAMPLES, Draws, Sources
from ground.covariance.table import FloatTable, Indices
from ground.orbits.frames import local_axes, to_local
from ground.tables import Mission
from ground.tables.reference import coast_acceleration

_ERROR, _RADAR, _DOCKING, _DRAG, _MEAN, _STATES = (
    slice(0, 6),
    slice(6, 10),
    slice(10, 13),
    slice(13, 15),
    15,
    16,
)
_PIECE_TIME = 4.0  # s for which the geometry is held still


class Navigation:
    """Carries samples of the filter's error from one event to the next."""

    def __init__(self, mission: Mission, table: FloatTable, sources: Sources, draws: Draws) -> None:
        self._mission, self._table, self._draws = mission, table, draws
        self._ladder = Ladder(table)
        self._samples = np.c_[np.zeros((SAMPLES, 6)), sources.sensor_biases, sources.drag, np.ones(SAMPLES)]
        self._step = -1
        self._kept_velocity = np.zeros(3)  # what the estimate holds while the filter is not running
        self._thrust = (0.0, 0.0, 0.0)

    @property
    def error(self) -> Array:
        """The estimate minus the truth (SAMPLES×6, local)."""
        return self._samples[:, _ERROR]

    @property
    def tracking(self) -> bool:
        """Whether a correction would use the estimate rather than a fix."""
        return self._ladder.ready and self._ladder.blind * self._table.step <= _FRESH_SECONDS

    def burn(self, duration: float, size: float, error: Array) -> None:
        """Begin a burn of `size` (m/s, summed over the axes), which the accelerometer measures with `error`."""
        now = self._step * self._table.step
        self._thrust = (now, now + duration, size * self._table.step / duration)
        self._samples[:, 3:6] += error

    def sleep(self, until: float) -> None:
        """Drop the estimate, but for its velocity."""
        if self._ladder.started:
            self._kept_velocity = self._mission.reference_states(np.array([self._step * self._table.step]))[
                0, 3:
            ]
        self._ladder.forget()
        self._step = round(until / self._table.step) - 1

    def listen(self, until: float, mass: float) -> None:
        """Run the filter up to the time `until` (s)."""
        step, last = self._table.step, round(until / self._table.step)
        times = np.arange(self._step + 1, last + 1) * step
        self._step = max(last, self._step)
        if not times.size or not self._mission.has_target:
            return
        knots = np.linspace(times[0], times[-1], int(np.ptp(times) / _PIECE_TIME) + 2)
        states = np.transpose(
            [np.interp(times, knots, part) for part in self._mission.reference_states(knots).T]
        )
        began, ended, push = self._thrust
        pushed = push * ((began < times) & (times <= ended))
        running = self._ladder.started
        ranges = np.linalg.norm(states[:, :3], axis=1)
        rows, starts = self._ladder.follow(ranges, *in_view(self._mission.scenario, states), pushed)
        if not self._ladder.started:
            return
        if not running:
            first = int(np.argmax(starts))
            self._samples[:, _ERROR] = np.r_[np.zeros(3), self._kept_velocity - states[first, 3:]]
            times, rows, starts = times[first:], rows[first:], starts[first:]
        transition, noise = self._leg(times, rows, starts, mass)
        self._samples = self._samples @ transition.T
        self._samples[:, _ERROR] += self._draws.with_covariance(noise)

    def _leg(self, times: Array, rows: Indices, starts: Flags, mass: float) -> tuple[Array, Array]:
        """Return F over all these steps, and the covariance (6×6) of the noise they leave in the error."""
        edges = starts | np.r_[True, starts[:-1] | (np.diff(rows) != 0)]
        edges[:: round(_PIECE_TIME / self._table.step)] = True
        firsts = np.flatnonzero(edges)
        counts = np.diff(firsts, append=len(times))
        middles = times[firsts] + (counts - 1) * self._table.step / 2
        pieces = _repeated(*self._one_step(middles, rows[firsts], starts[firsts], mass), counts)
        transition, noise = np.eye(_STATES), np.zeros((6, 6))
        for matrix, added in zip(*pieces, strict=True):
            transition = matrix @ transition
            noise = matrix[_ERROR, _ERROR] @ noise @ matrix[_ERROR, _ERROR].T + added
        return transition, noise

    def _one_step(self, times: Array, rows: Indices, starts: Flags, mass: float) -> tuple[Array, Array]:
        """Return F and the noise's covariance for a single step at each of `times`."""
        mission, table = self._mission, self._table
        targets, chasers = mission.reference.inertial(times)
        states = to_local(targets, chasers, mission.scenario.body)
        accelerations = coast_acceleration(mission.scenario.body, targets, chasers)
        motion, residual = table.motion(times)

        rates = np.zeros((len(times), _STATES, _STATES))
        rates[:, _ERROR, _ERROR] = motion
        rates[:, 3:6, _DRAG] = (
            local_axes(targets) @ drag(mission, np.stack([targets, chasers], 1), mass).mT * [1, -1]
        )
        rates[:, 3:6, _MEAN] = np.matvec(motion[:, 3:], states) + residual - accelerations
        rates *= table.step
        predict = np.eye(_STATES) + rates + rates @ rates / 2

        docking = rows >= table.docking_band * layout.RUNGS
        axes, levers = sight_axes(states[:, :3])
        latency = table.latency[rows // layout.RUNGS]
        gain = _gain(table, rows, starts, axes)
        # The four measurements are the position along the three sight axes, and the velocity along the first.
        observed = np.zeros((len(times), 4, 6))
        observed[:, :3, :3] = axes.mT
        observed[:, :3, 3:] = -latency[:, None, None] * axes.mT
        observed[:, 3, 3:] = axes[:, :, 0]
        spoiled = -np.eye(4) * np.c_[levers, np.ones(len(times))][:, None]
        turn_of_sight = levers[:, 1:] / levers[:, 2:].clip(
            1e-3
        )  # a wrong angle resolves the velocity wrongly
        spoiled[:, 3, 1:3] = -np.vecmat(states[:, 3:], axes[:, :, 1:]) * turn_of_sight
        spoiling = gain @ spoiled

        correct = np.tile(np.eye(_STATES), (len(times), 1, 1))
        correct[:, _ERROR, _ERROR] -= gain @ observed
        correct[~docking, _ERROR, _RADAR] = spoiling[~docking]
        correct[docking, _ERROR, _DOCKING] = spoiling[docking, :, :3]
        correct[:, _ERROR, _MEAN] = (
            -gain[:, :, 3] * (latency * np.vecdot(accelerations, axes[:, :, 0]))[:, None]
        )
        variances = noise_variances(mission.scenario, docking, states)[:, None]
        noise = spoiling * variances @ spoiling.mT + ROUNDING * gain[:, :, :3] @ gain[:, :, :3].mT
        return correct @ predict, noise


def _gain(table: FloatTable, rows: Indices, starts: Flags, axes: Array) -> Array:
    """Return K (n×6×4). A start takes the position from the measurement, and keeps the velocity."""
    along = np.where(starts[:, None, None], [[1, 0], [0, 0]], table.along[rows])
    across = np.where(starts[:, None], [1, 0], table.across[rows, :, 0])
    weights = (
        np.stack([along[:, :, 0], across, across, along[:, :, 1]], axis=-1) * (rows != BLIND)[:, None, None]
    )
    gain: Array = (weights[:, :, None] * axes[:, None, :, [0, 1, 2, 0]]).reshape(-1, 6, 4)
    return gain


def _repeated(matrices: Array, noises: Array, counts: Indices) -> tuple[Array, Array]:
    """Return F and the noise of `counts` like steps, by repeated squaring."""
    whole, noise = np.tile(np.eye(_STATES), (len(counts), 1, 1)), np.zeros_like(noises)
    for bit in range(int(counts.max()).bit_length()):
        chosen, part = counts >> bit & 1 == 1, matrices[:, _ERROR, _ERROR]
        whole[chosen] = matrices[chosen] @ whole[chosen]
        noise[chosen] = part[chosen] @ noise[chosen] @ part[chosen].mT + noises[chosen]
        matrices, noises = matrices @ matrices, part @ noises @ part.mT + noises
    return whole, noise
