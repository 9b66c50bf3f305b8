"""The propellant as a half-full sphere of liquid, whose first slosh mode is a mass on a spring."""

import math
from dataclasses import dataclass

import numpy as np

from ground.arrays import Array
from ground.errors import InputError
from ground.scenario.attitude import Slosh
from ground.scenario.settings import Vehicle

MODE_EIGENVALUE = 1.56  # ω² R / a, of potential flow in a hemisphere of radius R under an acceleration a
_DENSITY = 1000.0  # kg/m³; this and the next are water's, and near hydrazine's
_VISCOSITY = 1e-6  # m²/s
_MOST_LIQUID = 0.95  # of the vehicle's mass


@dataclass(frozen=True)
class Mode:
    """The sloshing `mass` (kg), its `frequency` (rad/s) and `damping` ratio, and how far `aft` (m) its tank lies.

    `liquid` (kg) is all that is at the tank. Basilisk needs one particle for each axis, so that is three times `mass`.
    """

    mass: float
    frequency: float
    damping: float
    aft: float
    liquid: float


def slosh_mode(slosh: Slosh, vehicle: Vehicle, mass: float, inertia: Array) -> Mode:
    """Fill in the defaults. The tank lies its radius aft of the centre of mass, or as far as the inertia allows."""
    propellant = vehicle.usable_propellant
    radius = (1.5 * propellant / _DENSITY / math.pi) ** (1 / 3)
    strongest = max(vehicle.main_thrust, vehicle.thrust) / vehicle.mass
    frequency = slosh.frequency or math.sqrt(MODE_EIGENVALUE * strongest / radius)
    damping = math.sqrt(_VISCOSITY / frequency) / radius if slosh.damping is None else slosh.damping
    moving = slosh.share * propellant
    liquid = max(propellant, 3 * moving)
    if liquid > _MOST_LIQUID * mass:
        raise InputError(
            f"slosh.share: at most {int(100 * _MOST_LIQUID / 3)} % of the vehicle's mass can slosh, and this is "
            f"{100 * moving / mass:.0f} %; lower it."
        )
    spread = max(np.trace(inertia) / 2 - np.linalg.eigvalsh(inertia)[-1], 0)  # the least second moment of the mass
    aft = min(radius, math.sqrt(spread * (mass - liquid) / (2 * liquid * mass))) if moving else 0.0
    return Mode(moving, frequency, damping, aft, liquid)
