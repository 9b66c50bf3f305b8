import numpy as np
import pytest
from scipy.integrate import solve_ivp


@pytest.fixture(scope="session")
def powered():
    """Integrate two-body motion with `push(time, position, velocity)` added; return SciPy's solution."""

    def fly(state, duration, mu, push, *, rtol=1e-11, **options):
        def rates(time, y):
            return np.concatenate([y[3:], push(time, y[:3], y[3:]) - mu * y[:3] / (y[:3] @ y[:3]) ** 1.5])

        return solve_ivp(rates, (0, duration), state, method="DOP853", rtol=rtol, atol=rtol, **options)

    return fly
