"""An integrator that shares nothing with the planners, and quick ways to pose a problem."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from ground.orbits import EARTH, Body, Elements, from_local, state_from_elements
from ground.planners import Rendezvous


def _reflown(plan):
    """Integrate both vehicles together. Returns the miss at the end, and the least range and altitude."""
    problem = plan.rendezvous
    mu, flattening = problem.body.mu, problem.body.j2 * problem.body.radius**2 * (problem.dynamics == "j2")

    def pull(x, y, z):
        square = x * x + y * y + z * z
        polar = 1.5 * flattening / square
        inward = mu * square**-1.5 * (1 + polar * (1 - 5 * z * z / square))
        return -inward * x, -inward * y, -inward * z - 2 * polar * mu * square**-1.5 * z

    def rates(_, both):
        values = both.tolist()
        return [*values[3:6], *pull(*values[:3]), *values[9:], *pull(*values[6:9])]

    both, now, paths = np.r_[problem.target, problem.chaser], 0.0, []
    for until, dv in [(burn.time, burn.dv) for burn in plan.burns] + [(plan.duration, 0)]:
        if until > now:
            leg = solve_ivp(rates, (now, until), both, "DOP853", dense_output=True, rtol=1e-12, atol=1e-12)
            paths.append(leg.sol(np.linspace(now, until, 3000)).T)
            both, now = leg.y[:, -1].copy(), until
        both[9:] += dv
    path = np.vstack(paths)
    miss = both[6:] - from_local(both[:6], problem.aim)
    return SimpleNamespace(
        miss=np.linalg.norm(miss[:3]),
        speed_miss=np.linalg.norm(miss[3:]),
        nearest=np.linalg.norm(path[:, 6:9] - path[:, :3], axis=1).min(),
        lowest=np.linalg.norm(path[:, 6:9], axis=1).min() - problem.body.radius,
    )


def _orbit(a_km, e=0.0, i=0.0, raan=0.0, argp=0.0, anomaly=0.0, body: Body = EARTH):
    return state_from_elements(Elements(a_km * 1e3, e, *np.radians([i, raan, argp, anomaly])), body.mu)


def _nearby(relative, dynamics="j2", target=None, body=EARTH):
    target = _orbit(6778, 0.0005, 51.6) if target is None else target
    aim = np.array([0, -500.0, 0, 0, 0, 0])
    return Rendezvous(body, target, from_local(target, relative), aim, dynamics, 10e3)


@pytest.fixture
def reflown():
    return _reflown


@pytest.fixture
def orbit():
    """The state on an orbit given in km and degrees."""
    return _orbit


@pytest.fixture
def nearby():
    """A rendezvous from a local state to 500 m behind the target, by default in a 400 km orbit."""
    return _nearby
