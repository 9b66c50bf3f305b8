"""The navigation filter's gains, from the scenario's own noise figures.

For each band of ranges the Kalman recursion is run from a cold start, once along the line of sight and once across
it, with position and velocity as the state. Its gains are sampled at a ladder of ages. The process noise stands for
what the flight model cannot know; the largest part is that biased angles show the filter a rotated path, which
does not quite obey the equations of motion.
"""

import math
from dataclasses import dataclass

import numpy as np

from flight import layout
from ground.arrays import Array
from ground.scenario import Scenario
from ground.tables.words import MICROMETRE_PER_SECOND, MILLIMETRE, fraction, gain, quantity, saturated

GATE_SIGMAS = 5.0
_LONGEST_MEMORY = 240.0  # s
_MODEL_ERROR_TIME = 200.0  # s over which an unmodelled acceleration keeps its direction
_READY_DOUBT = 0.02  # m/s
_TRIGONOMETRY = 1e-4  # error of the flight code's unit vectors
_BAND_RATIO = 4


@dataclass(frozen=True)
class Noise:
    """One sigma of a measurement, as a `floor` and the `spread` it gains for each unit measured."""

    floor: float
    spread: float
    adds: bool = True

    def at(self, size: float) -> float:
        """Return the sigma at a range or speed of `size`."""
        return self.floor + self.spread * size if self.adds else max(self.floor, self.spread * size)


@dataclass(frozen=True, eq=False)
class Band:
    """One sensor up to the range `top` (m). Arrays have a row for each rung of the ladder.

    `along` and `across` are 2×2 gains from (position, rate) errors to (position, velocity), in SI units.
    `along_sigma` and `across_sigma` are the noise left in position and velocity, biases aside.
    """

    docking: bool
    top: float
    latency: float
    range_noise: Noise
    angle_noise: Noise
    rate_noise: Noise | None
    dwell: Array
    along: Array
    across: Array
    along_sigma: Array
    across_sigma: Array
    widen: Array

    @property
    def speed_doubt(self) -> Array:
        """One sigma (m/s) of the velocity estimate's noise on each rung, in its worse direction."""
        doubt: Array = np.maximum(self.along_sigma[:, 1], self.across_sigma[:, 1])
        return doubt


def build_bands(scenario: Scenario, farthest: float, orbit_rate: float) -> list[Band]:
    """Return the radar's bands out to `farthest` (m), then the docking sensor's."""
    radar_reach = min(scenario.radar.max_range, max(farthest, 4e3))
    quantity(scenario.radar.max_range, MILLIMETRE, "radar.max_range")
    quantity(scenario.docking_sensor.max_range, MILLIMETRE, "docking_sensor.max_range")
    return [
        _band(scenario, docking, top, orbit_rate)
        for docking, first, reach in (
            (False, 1e3, radar_reach),
            (True, 5.0, scenario.docking_sensor.max_range),
        )
        for top in _tops(first, reach)
    ]


def _tops(first: float, reach: float) -> list[float]:
    count = max(math.ceil(math.log(reach / first, _BAND_RATIO) - 0.1), 0) + 1
    return [first * _BAND_RATIO**index for index in range(count)]


def _blur(noise: float, step: float, least: float) -> float:
    return math.hypot(noise, step / math.sqrt(12), least)


def _band(scenario: Scenario, docking: bool, top: float, orbit_rate: float) -> Band:
    radar, step = scenario.radar, 1 / scenario.guidance.rate
    sensor = scenario.docking_sensor if docking else radar
    range_noise = Noise(
        _blur(sensor.range_noise, sensor.range_step, MILLIMETRE),
        max(sensor.range_noise_fraction, _TRIGONOMETRY),
        adds=docking,
    )
    angle_noise = Noise(MILLIMETRE, _blur(sensor.angle_noise, sensor.angle_step, _TRIGONOMETRY))
    rate_noise = Noise(_blur(radar.rate_noise, radar.rate_step, 1e-3), radar.rate_noise_fraction, adds=False)
    distance = 0.6 * top
    speed = min(distance / 200, scenario.guidance.approach_speed + distance * orbit_rate / 2)
    tilt = sensor.angle_bias + 5e-4
    unmodelled = 2e-6 + tilt * orbit_rate * (3 * orbit_rate * distance + 2 * speed)
    process = unmodelled**2 * _MODEL_ERROR_TIME + max(scenario.accelerometer.noise, 1e-5) ** 2
    prior = 0.3 if docking else 10.0 + distance / 2000
    count = round(_LONGEST_MEMORY / step)
    along = _recursion(range_noise.at(distance), None if docking else rate_noise.at(speed), prior, process, step, count)
    across = _recursion(angle_noise.at(distance), None, prior, process, step, count)

    doubt = np.maximum(along[1][:, 1], across[1][:, 1])
    settled = max(int(np.argmax(doubt < 1.02 * doubt[-1])), 2 * layout.RUNGS)
    ages = [1]
    for rung in range(1, layout.RUNGS + 1):
        ages.append(max(ages[-1] + 1, round(ages[-1] * (settled / ages[-1]) ** (1 / (layout.RUNGS + 1 - rung)))))
    first, after = np.array(ages[:-1]) - 1, np.array(ages[1:]) - 1
    middle = np.round(np.sqrt((first + 1) * after)).astype(int) - 1
    # The recursion estimates the state as the sensor saw it. The flight code corrects the present one.
    to_present = np.array([[1, sensor.latency], [0, 1]])
    return Band(
        docking,
        top,
        sensor.latency,
        range_noise,
        angle_noise,
        None if docking else rate_noise,
        dwell=after - first,
        along=to_present @ along[0][middle],
        across=to_present @ across[0][middle],
        along_sigma=along[1][first],
        across_sigma=across[1][first],
        widen=np.maximum(along[2][first], across[2][first]),
    )


def _recursion(
    noise: float, rate_noise: float | None, prior: float, process: float, step: float, count: int
) -> tuple[Array, Array, Array]:
    """Return, after each measurement but the first: the gains, the sigmas, and the innovation over the noise."""
    position, shared, velocity = noise**2, 0.0, prior**2
    rate_weight = 0.0 if rate_noise is None else rate_noise**-2
    rows = []
    for _ in range(count):
        position += step * (2 * shared + step * velocity) + process * step**3 / 3
        shared += step * velocity + process * step**2 / 2
        velocity += process * step
        widen = max(1 + position / noise**2, 1 + velocity * rate_weight) ** 0.5
        keep = 1 / (noise**2 + position)  # the range or angle
        position, shared, velocity = (
            position * noise**2 * keep,
            shared * noise**2 * keep,
            velocity - shared**2 * keep,
        )
        keep = 1 / (1 + velocity * rate_weight)  # then the rate
        position, shared, velocity = position - shared**2 * rate_weight * keep, shared * keep, velocity * keep
        gains = position / noise**2, shared * rate_weight, shared / noise**2, velocity * rate_weight
        rows.append((*gains, position**0.5, velocity**0.5, widen))
    table = np.array(rows)
    return table[:, :4].reshape(-1, 2, 2), table[:, 4:6], table[:, 6]


def band_words(scenario: Scenario, band: Band) -> list[int]:
    """Return the band's record."""
    words = [0] * layout.BAND_WORDS
    words[layout.BAND_TOP] = saturated(band.top, MILLIMETRE)
    doubt = band.speed_doubt
    words[layout.BAND_READY] = int(np.argmax(doubt <= max(_READY_DOUBT, 2 * doubt[-1])))
    words[layout.BAND_RANGE_GATE] = saturated(GATE_SIGMAS * band.range_noise.floor, MILLIMETRE)
    words[layout.BAND_RANGE_SPREAD] = fraction(GATE_SIGMAS * band.range_noise.spread)
    words[layout.BAND_ANGLE_GATE] = saturated(2 * GATE_SIGMAS * band.angle_noise.floor, MILLIMETRE)
    words[layout.BAND_ANGLE_SPREAD] = fraction(GATE_SIGMAS * band.angle_noise.spread)
    if band.rate_noise is not None:  # a late range rate lags a burn, which is no outlier
        vehicle = scenario.vehicle
        lag = band.latency * max(vehicle.main_thrust, vehicle.thrust) / vehicle.mass
        words[layout.BAND_RATE_GATE] = saturated(GATE_SIGMAS * band.rate_noise.floor + lag, MICROMETRE_PER_SECOND)
        words[layout.BAND_RATE_SPREAD] = fraction(GATE_SIGMAS * band.rate_noise.spread)
    words[layout.BAND_LATENCY] = gain(band.latency * MICROMETRE_PER_SECOND / MILLIMETRE, "The sensor latency")
    return words


def row_words(band: Band, rung: int) -> list[int]:
    """Return the record of one rung."""
    words = [0] * layout.ROW_WORDS
    words[layout.ROW_DWELL] = int(band.dwell[rung])
    words[layout.ROW_SPEED_DOUBT] = saturated(band.speed_doubt[rung], MICROMETRE_PER_SECOND)
    along, across = band.along[rung] * [1e3, 1], band.across[rung] * 1e3
    for place, value in (
        (layout.ROW_WIDEN, min(band.widen[rung], 6e4)),
        (layout.ROW_ANGLE_TO_POSITION, across[0, 0]),
        (layout.ROW_ANGLE_TO_VELOCITY, across[1, 0]),
        (layout.ROW_RANGE_TO_POSITION, along[0, 0]),
        (layout.ROW_RANGE_TO_VELOCITY, along[1, 0]),
        (layout.ROW_RATE_TO_POSITION, along[0, 1]),
        (layout.ROW_RATE_TO_VELOCITY, along[1, 1]),
    ):
        words[place] = gain(float(value), "A filter gain")
    return words
