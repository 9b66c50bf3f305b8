"""Air density at orbital heights, interpolated exponentially between a few altitudes."""

import numpy as np

from ground.arrays import Array
from ground.orbits.bodies import Body

# Altitude in km and density in kg/m³. Earth: the exponential model of Vallado's Fundamentals of Astrodynamics
# and Applications. Mars: assumed, to an order of magnitude. The Moon has none.
_PROFILES = {
    "earth": [
        (100, 5.297e-7),
        (120, 2.438e-8),
        (150, 2.070e-9),
        (200, 2.789e-10),
        (250, 7.248e-11),
        (300, 2.418e-11),
        (400, 3.725e-12),
        (500, 6.967e-13),
        (600, 1.454e-13),
        (700, 3.614e-14),
        (800, 1.170e-14),
        (1000, 3.019e-15),
    ],
    "mars": [(100, 1e-7), (150, 1e-10), (200, 1e-12), (300, 1e-14), (500, 1e-16)],
}


def density_profile(body: Body) -> tuple[Array, Array]:
    """Return altitudes (m) and the logarithms of the density (kg/m³) there. Above the last is vacuum."""
    profile = np.array(_PROFILES.get(body.name, []), dtype=float).reshape(-1, 2)
    return profile[:, 0] * 1e3, np.log(profile[:, 1])


def air_density(body: Body, altitude: float) -> float:
    """Return the density in kg/m³ at `altitude` in m."""
    altitudes, logarithms = density_profile(body)
    if not altitudes.size or altitude >= altitudes[-1]:
        return 0.0
    return float(np.exp(np.interp(altitude, altitudes, logarithms)))
