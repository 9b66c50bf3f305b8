import numpy as np
import pytest
from scipy.integrate import solve_ivp

from ground.errors import InputError
from ground.orbits import EARTH, Elements, from_local, period, state_from_elements, to_local
from ground.orbits.relative import circular_transition, relative_transition


def orbit(e):
    return state_from_elements(Elements(7e6 / (1 - e), e, 0.9, 0.3, 1.1, 2.0), EARTH.mu)


def integrated(state, time):
    def rates(_, state):
        return np.append(state[3:], -EARTH.mu * state[:3] / np.linalg.norm(state[:3]) ** 3)

    return solve_ivp(rates, (0, time), state, method="DOP853", rtol=1e-13, atol=1e-9).y[:, -1]


@pytest.mark.parametrize(("e", "revolutions"), [(0, 1.3), (0.1, -0.7), (0.8, 1.2)])
def test_matches_two_integrated_orbits(e, revolutions):
    target = orbit(e)
    time = revolutions * float(period(target, EARTH.mu))
    start = np.array([30, -200, 50, 0.02, -0.05, 0.04])
    later = integrated(target, time)
    ahead, behind = (to_local(later, integrated(from_local(target, s * start), time)) for s in (1, -1))
    predicted = relative_transition(target, time, EARTH.mu) @ start
    np.testing.assert_allclose(predicted, (ahead - behind) / 2, rtol=1e-5)


def test_a_circular_target_gives_the_closed_form():
    times = np.array([[0, 1e-3, 900], [-4000, 6000, 2e5]])
    rate = np.sqrt(EARTH.mu / 7e6**3)
    units = np.repeat([1, rate], 3)
    difference = relative_transition(orbit(0), times, EARTH.mu) - circular_transition(rate, times)
    assert difference.shape == (2, 3, 6, 6)
    assert np.abs(difference * units / units[:, None]).max() < 1e-8


def test_a_mean_motion_of_zero_is_refused():
    with pytest.raises(InputError, match="mean motion"):
        circular_transition(0, 10)


def test_stacks_that_do_not_match_are_refused():
    states = np.tile([7e6, 0, 0, 0, 7.5e3, 0], (3, 1))
    for function in (to_local, from_local):
        with pytest.raises(InputError, match="broadcast"):
            function(states, states[:2])
    with pytest.raises(InputError, match="broadcast"):
        circular_transition([1e-3, 2e-3], [1, 2, 3])
