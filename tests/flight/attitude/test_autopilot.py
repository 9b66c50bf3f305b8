"""The phase plane on an ideal double integrator."""

import numpy as np
import pytest

from flight import layout
from flight.attitude.autopilot import Autopilot
from flight.fixed import zeros
from tests.flight.attitude.conftest import mission, table
from tests.flight.tables import put, vector

DEADBAND = 10_000


def flown(error, rate=(0, 0, 0), steps=3000, torque=0.0):
    """Return each step's error, rate and Δω. The jets give at most their authority."""
    autopilot, turn, rows = Autopilot(table()), zeros(3), []
    most = mission().control.jets.cases[0].authority[6::2] * 0.2e6
    error, rate = np.array(error, float), np.array(rate, float)
    for _ in range(steps):
        put(autopilot.error, error.astype(int))
        autopilot.deadband, autopilot.seconds = DEADBAND, 10
        slewing = np.abs(error).max() > 2 * DEADBAND
        autopilot.fastest = autopilot.words[autopilot.at + layout.SLEW_RATE] * int(slewing)
        autopilot.control(vector(*rate.astype(int)), turn)
        rate = rate + np.clip(turn, -most, most) + torque
        error = error - 0.2 * rate
        rows.append([error, rate, np.clip(turn, -most, most)])
    return np.array(rows).transpose(1, 0, 2)


def test_at_rest_in_the_deadband_nothing_fires():
    assert not flown((9000, -9000, 0), steps=50)[2].any()


@pytest.mark.parametrize("sign", [1, -1])
def test_a_slew_keeps_its_axis_and_takes_one_start_and_one_stop(sign):
    control = mission().control
    errors, rates, turns = flown(sign * np.array([1_000_000, -500_000, 0]), steps=round(5 * control.turn_time(1.0)))
    assert np.abs(errors[-1]).max() < 1.1 * DEADBAND
    assert (sign * errors[:, 0]).min() > -1.1 * DEADBAND
    assert np.abs(rates).max() <= control.slew_rate * 1e6
    assert errors[100, 1] / errors[100, 0] == pytest.approx(-0.5, abs=0.03)
    assert np.abs(turns[:, 0]).sum() < 2.3 * np.abs(rates[:, 0]).max()


def test_a_hold_is_a_limit_cycle_of_least_pulses():
    errors, _, turns = flown((0, 0, 0), rate=(500, -300, 200))
    least = mission().control.least_turn[0] * 1e6
    assert np.abs(errors).max() < 1.05 * DEADBAND
    assert np.abs(turns[turns != 0]) == pytest.approx(least, rel=0.01)
    assert 10 < np.count_nonzero(turns) < 60


def test_a_steady_torque_costs_little_more_than_itself():
    errors, _, turns = flown((0, 0, 0), torque=5.0)
    assert np.abs(errors).max() < 1.1 * DEADBAND
    assert np.abs(turns[:, 0]).sum() < 1.1 * 5.0 * len(turns)


def test_a_nap_ends_before_the_deadband_is_far_behind():
    autopilot = Autopilot(table())
    autopilot.deadband = 8000
    put(autopilot.error, (-7000, 0, 0))
    assert autopilot.quiet_steps(vector(495, 0, 0), 75) == 20
    assert autopilot.quiet_steps(vector(-495, 0, 0), 75) == 75
    put(autopilot.error, (0, 20_000, 0))
    assert autopilot.quiet_steps(vector(0, 0, 0), 75) == 0
