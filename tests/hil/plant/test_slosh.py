import math

import numpy as np
import pytest
from scipy.linalg import eigh
from scipy.special import lpmv

from flight import frame
from ground.errors import InputError
from ground.scenario.attitude import Slosh
from hil.plant.slosh import MODE_EIGENVALUE
from tests.hil.plant.bodies import plant_of, step, totals


def test_the_mode_is_that_of_potential_flow_in_a_hemisphere():
    """The Ritz method, on the solid harmonics r^n P_n^1 cos(longitude), with a radius and an acceleration of one."""
    nodes, weights = np.polynomial.legendre.leggauss(60)
    nodes, weights, degrees = (nodes + 1) / 2, weights / 2, np.arange(1, 11)[:, None]
    wall, surface = lpmv(1, degrees, -nodes), lpmv(1, degrees, 0) * nodes**degrees
    rising = (degrees + 1) * lpmv(1, degrees - 1, 0) * nodes ** (degrees - 1)
    energy = (wall * weights) @ (degrees * wall).T + (surface * weights * nodes) @ rising.T
    inverses, modes = eigh((surface * weights * nodes) @ surface.T, energy)
    shape = modes[:, -1] @ surface
    mass = np.pi * (weights @ (shape * nodes**2)) ** 2 / (weights @ (shape**2 * nodes)) / inverses[-1]
    assert (1 / inverses[-1], mass / (2 * np.pi / 3)) == pytest.approx((MODE_EIGENVALUE, Slosh().share), abs=0.002)


@pytest.mark.parametrize("damping", [0, 0.1])
def test_a_kick_rings_as_two_masses_on_a_spring(damping):
    slosh = {"slosh.share": 0.5, "slosh.frequency": "0.8 rad/s", "slosh.damping": damping}
    plant = plant_of({"vehicle.valve_lag": "0 s", "vehicle.main_thrust": "5 kN"} | slosh)
    felt = [totals(step(plant, main=number < 1), frame.ACCELEROMETER)[0] for number in range(100)]
    hub, liquid = 9000, 1000
    decay, times = damping * 0.8 * (1 + liquid / hub), 0.2 * np.arange(100) + 0.1
    frequency = math.sqrt(0.8**2 * (1 + liquid / hub) - decay**2)
    swing = np.exp(-decay * times) * (np.cos(frequency * times) - decay / frequency * np.sin(frequency * times))
    assert felt == pytest.approx(5000 * 0.2 / (hub + liquid) * (1 + liquid / hub * swing), abs=1e-4)


def test_more_slosh_than_the_vehicle_can_hold_is_refused():
    with pytest.raises(InputError, match=r"slosh.share: at most 31 % .* this is 46 %"):
        plant_of({"vehicle.propellant": "8 t", "slosh.share": 0.58})
