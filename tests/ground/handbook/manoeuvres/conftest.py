import numpy as np
import pytest
from scipy.integrate import solve_ivp

from ground.orbits import elements_from_state


@pytest.fixture(scope="session")
def flown():
    """The elements at the end of a plan, by SciPy's integrator instead of the project's propagator."""

    def fly(plan):
        mu, state, now = plan.rendezvous.body.mu, plan.rendezvous.chaser.copy(), 0.0
        for time, dv in [*((burn.time, burn.dv) for burn in plan.burns), (plan.duration, 0.0)]:
            if time > now:
                state = solve_ivp(
                    lambda _, y: np.concatenate([y[3:], -mu * y[:3] / (y[:3] @ y[:3]) ** 1.5]),
                    (now, time),
                    state,
                    method="DOP853",
                    rtol=1e-11,
                    atol=1e-8,
                ).y[:, -1]
            state[3:] += dv
            now = time
        return elements_from_state(state, mu)

    return fly
