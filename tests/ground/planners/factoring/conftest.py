import numpy as np
import pytest
from scipy.integrate import solve_ivp


def _integrate(plan, end=None, event=None):
    """Fly both vehicles with SciPy's integrator; return their last states, and the chaser's at each event."""
    body = plan.rendezvous.body
    j2 = body.j2 if plan.rendezvous.dynamics == "j2" else 0.0

    def rates(_, state):
        position, radius = state[:3], np.linalg.norm(state[:3])
        bulge = 1.5 * j2 * (body.radius / radius) ** 2 * (np.array([1, 1, 3]) - 5 * (state[2] / radius) ** 2)
        return np.concatenate([state[3:], -body.mu / radius**3 * position * (1 + bulge)])

    def fly(state, start, stop, events=None):
        return solve_ivp(rates, (start, stop), state, "DOP853", rtol=1e-12, atol=1e-8, events=events)

    end = plan.duration if end is None else end
    state, clock, seen = plan.rendezvous.chaser, 0.0, []
    for time, dv in [*((burn.time, burn.dv) for burn in plan.burns), (end, np.zeros(3))]:
        leg = fly(state, clock, time, event)
        if event:
            seen += zip(leg.t_events[0], leg.y_events[0], strict=True)
        state, clock = leg.y[:, -1] + np.r_[0, 0, 0, dv], time
    return fly(plan.rendezvous.target, 0, end).y[:, -1], state, seen


@pytest.fixture
def integrate():
    return _integrate
