import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from ground.errors import InputError, NoSolutionError
from ground.orbits import kepler, kepler_transition
from ground.tables import arrival_shift, differential_correction

MU, PERIGEE, APOGEE = 398601.5e9, 6678.2e3, 42164.2071e3
TRANSFER_TIME = math.pi * math.sqrt(((PERIGEE + APOGEE) / 2) ** 3 / MU)
DEPARTURE = np.array([PERIGEE, 0, 0, 0, math.sqrt(2 * MU * APOGEE / PERIGEE / (PERIGEE + APOGEE)), 0])
TARGET = np.array([-APOGEE, 0, 0, 0, -math.sqrt(MU / APOGEE), 0])
DEVIATION = np.array([10e3, -20e3, 5e3, 2.0, 1.0, -3.0])


def integrated(state, time):
    def rates(_, y):
        return np.r_[y[3:], -MU * y[:3] / np.linalg.norm(y[:3]) ** 3]

    return solve_ivp(rates, (0, time), state, method="DOP853", rtol=1e-11, atol=1e-6).y[:, -1]


@pytest.fixture(scope="module")
def quarter_way():
    state = kepler(DEPARTURE, TRANSFER_TIME / 4, MU)
    arrival, transition = kepler_transition(state, 0.75 * TRANSFER_TIME, MU)
    return state, arrival, transition


def test_both_burns_restore_the_arrival_in_nonlinear_motion(quarter_way):
    state, arrival, transition = quarter_way
    correction = differential_correction(transition)
    uncorrected = integrated(state + DEVIATION, 0.75 * TRANSFER_TIME) - arrival
    corrected = integrated(state + DEVIATION + np.r_[0, 0, 0, correction.burn @ DEVIATION], 0.75 * TRANSFER_TIME)
    left = corrected + np.r_[0, 0, 0, correction.arrival @ DEVIATION] - arrival
    assert np.linalg.norm(left[:3]) < 0.005 * np.linalg.norm(uncorrected[:3])
    assert np.linalg.norm(left[3:]) < 0.005 * np.linalg.norm(uncorrected[3:])


def test_handbook_arrival_time_shift(quarter_way):
    """Orbital Flight Handbook VI-G, eq. 189, on its transfer to a 24-hour orbit. The figures are model-computed."""
    state, arrival, transition = quarter_way
    correction = differential_correction(transition)
    shift = arrival_shift(correction, (TARGET - arrival)[3:])
    delay = shift.best(correction.burn @ DEVIATION)
    assert delay == pytest.approx(23.2568695, abs=0.01)
    assert shift.cost / np.linalg.norm(shift.burn) == pytest.approx(-0.462961852, abs=1e-4)

    def cost(delay):
        start, to_go = state + DEVIATION, 0.75 * TRANSFER_TIME + delay
        target, burn = kepler(TARGET, delay, MU), np.zeros(3)
        for _ in range(6):
            end, matrix = kepler_transition(start + np.r_[0, 0, 0, burn], to_go, MU)
            burn += np.linalg.solve(matrix[:3, 3:], (target - end)[:3])
        return np.linalg.norm(burn) + np.linalg.norm((target - end)[3:])

    assert cost(0) == pytest.approx(1474.32619, abs=1e-3)
    assert cost(delay) == pytest.approx(1473.69439, abs=1e-3)
    delays = np.arange(22, 24.5, 0.05)
    best = delays[np.argmin([cost(each) for each in delays])]
    assert best == pytest.approx(23.0976438, abs=0.1)
    assert cost(best) == pytest.approx(1473.69437, abs=1e-3)


def test_a_half_turn_is_singular_out_of_plane():
    transition = kepler_transition(DEPARTURE, TRANSFER_TIME, MU)[1]
    with pytest.raises(InputError, match="singular"):
        differential_correction(transition)
    burn = differential_correction(transition, least_lever=100.0).burn
    assert not burn[2].any()
    assert (transition[:2] + transition[:2, 3:] @ burn) @ DEVIATION == pytest.approx(0, abs=1e-3)


def test_a_direction_is_left_to_a_later_correction_with_a_longer_lever():
    later = np.vstack([np.diag([50.0, 50.0, 500.0]), np.eye(3)])
    transition = np.block([[np.eye(3), np.diag([300.0, 200.0, 100.0])], [np.zeros((3, 3)), np.eye(3)]])
    assert np.diag(differential_correction(transition, later=[later]).steer) == pytest.approx([1 / 300, 1 / 200, 0])


def test_no_shift_is_best_when_delay_always_pays():
    straight = np.block([[np.eye(3), 100 * np.eye(3)], [np.zeros((3, 3)), 2 * np.eye(3)]])
    with pytest.raises(NoSolutionError, match="189"):
        arrival_shift(differential_correction(straight), [1, 0, 0]).best([0, 1, 0])
