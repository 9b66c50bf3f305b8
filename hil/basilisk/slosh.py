"""The propellant as a half-full sphere of liquid, whose first slosh mode is a mass on a spring."""

import math
from dataclasses import dataclass

from ground.scenario.settings import Vehicle

# Potential flow in a hemisphere of radius R under an acceleration a; tests/hil/basilisk/test_slosh.py derives both.
MODE_SHARE = 0.58  # of the liquid's mass
MODE_EIGENVALUE = 1.56  # ω² R / a
_DENSITY = 1000.0  # kg/m³; this and the next are water's, and near hydrazine's
_VISCOSITY = 1e-6  # m²/s


@dataclass(frozen=True)
class Slosh:
    """The sloshing `mass` (kg), its `frequency` (rad/s) and `damping` ratio, and the tank's `radius` (m)."""

    mass: float
    frequency: float
    damping: float
    radius: float


def slosh_of(vehicle: Vehicle, share: float, frequency: float | None, damping: float | None) -> Slosh:
    """By default the frequency is that under the strongest thrust, and only a bare wall's boundary layer damps it."""
    radius = (1.5 * vehicle.usable_propellant / _DENSITY / math.pi) ** (1 / 3)
    if frequency is None:
        frequency = math.sqrt(MODE_EIGENVALUE * max(vehicle.main_thrust, vehicle.thrust) / vehicle.mass / radius)
    if damping is None:
        damping = math.sqrt(_VISCOSITY / frequency) / radius
    return Slosh(share * vehicle.usable_propellant, frequency, damping, radius)
