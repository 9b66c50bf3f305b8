"""What the radar and the docking sensor see from a given state, and what their errors do to it."""

import math

import numpy as np
from numpy.typing import NDArray

from flight.fixed import LIMIT, TURN
from ground.arrays import Array
from ground.scenario.settings import Settings
from ground.tables.words import MICROMETRE_PER_SECOND, MILLIMETRE

Flags = NDArray[np.bool_]

ROUNDING = MILLIMETRE**2 / 12
"""The variance (m²) that rounding adds to a position."""


def sight_axes(positions: Array) -> tuple[Array, Array]:
    """Return n×3×3 matrices whose columns point along range, azimuth and elevation, and each one's lever (n×3).

    The lever is how far (m) the target seems to move for a metre of range or a radian of angle.
    """
    x, y, z = -positions.T
    level = np.hypot(x, y)
    azimuth, elevation = np.arctan2(x, y), np.arctan2(z, level)
    sight = np.c_[np.cos(elevation) * np.sin(azimuth), np.cos(elevation) * np.cos(azimuth), np.sin(elevation)]
    sideways = np.c_[np.cos(azimuth), -np.sin(azimuth), np.zeros_like(x)]
    axes = np.stack([sight, sideways, np.cross(sideways, sight)], axis=-1)
    return axes, np.c_[np.ones_like(x), level, np.hypot(level, z)]


def range_rates(states: Array) -> Array:
    """Return the rate (m/s) at which the range grows."""
    rates: Array = np.vecdot(states[:, :3], states[:, 3:]) / np.linalg.norm(states[:, :3], axis=1).clip(MILLIMETRE)
    return rates


def in_view(settings: Settings, states: Array) -> tuple[Flags, Flags]:
    """Return whether the radar, and whether the docking sensor, has the target."""
    radar, docking = settings.radar, settings.docking_sensor
    ranges = np.linalg.norm(states[:, :3], axis=1)
    return (
        (radar.min_range < ranges)
        & (ranges <= radar.max_range)
        & (np.abs(states[:, 2]) <= math.sin(min(radar.field_of_view, math.pi / 2)) * ranges)
        & (np.abs(range_rates(states)) <= LIMIT * MICROMETRE_PER_SECOND),
        (ranges <= docking.max_range) & (-states[:, 1] >= math.cos(min(docking.field_of_view, math.pi)) * ranges),
    )


def bias_sigmas(settings: Settings) -> tuple[list[float], list[float]]:
    """Return one sigma of the radar's biases (range, azimuth, elevation, rate), and of the docking sensor's three."""
    radar, near = settings.radar, settings.docking_sensor
    return (
        [radar.range_bias, radar.angle_bias, radar.angle_bias, radar.rate_bias],
        [near.range_bias, near.angle_bias, near.angle_bias],
    )


def noise_variances(settings: Settings, docking: Flags, states: Array) -> Array:
    """Return the variances (n×4) of range, azimuth, elevation and range rate, quantisation included."""
    radar, near = settings.radar, settings.docking_sensor
    ranges = np.linalg.norm(states[:, :3], axis=1)
    of_range = np.where(
        docking,
        (near.range_noise + near.range_noise_fraction * ranges) ** 2 + near.range_step**2 / 12,
        np.maximum(radar.range_noise, radar.range_noise_fraction * ranges) ** 2 + radar.range_step**2 / 12,
    )
    of_angle = np.where(docking, *(sensor.angle_noise**2 + sensor.angle_step**2 / 12 for sensor in (near, radar)))
    of_angle += (math.tau / TURN) ** 2 / 12
    of_rate = np.maximum(radar.rate_noise, radar.rate_noise_fraction * np.abs(range_rates(states))) ** 2
    return np.stack([of_range, of_angle, of_angle, np.where(docking, 0, of_rate + radar.rate_step**2 / 12)], axis=1)
