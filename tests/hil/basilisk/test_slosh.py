import numpy as np
import pytest
from scipy.linalg import eigh
from scipy.special import lpmv

from hil.basilisk.slosh import MODE_EIGENVALUE, MODE_SHARE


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
    assert (1 / inverses[-1], mass / (2 * np.pi / 3)) == pytest.approx((MODE_EIGENVALUE, MODE_SHARE), abs=0.002)
