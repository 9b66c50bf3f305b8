import numpy as np
import pytest
from scipy.integrate import solve_ivp


@pytest.fixture(scope="session")
def integrate():
    """Coast by scipy's DOP853, on equations that share nothing with the kernels."""

    def coast(state, time, body, *, j2=True):
        def rates(_, y):
            radius = np.linalg.norm(y[:3])
            bulge = 1.5 * body.j2 * j2 * (body.radius / radius) ** 2
            pull = 1 + bulge * (np.array([1, 1, 3]) - 5 * (y[2] / radius) ** 2)
            return np.concatenate([y[3:], -body.mu / radius**3 * pull * y[:3]])

        return solve_ivp(rates, (0, time), state, "DOP853", rtol=3e-14, atol=1e-10).y[:, -1]

    return coast
