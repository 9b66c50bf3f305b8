import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from ground.errors import InputError
from ground.handbook import relative_motion
from ground.orbits import EARTH, Elements, from_local, state_from_elements, to_local

TARGET = Elements(10000e3, 0.3, 0.9, 1, 2, 0.5)
START = np.array([100, -500, 80, 0.05, -0.1, 0.02])


def test_each_model_is_its_own_equation_integrated():
    def slope(_, state):
        position, offset = state[:3], state[6:9]
        radius = np.linalg.norm(position)
        chaser = -EARTH.mu * state[12:15] / np.linalg.norm(state[12:15]) ** 3
        tide = -EARTH.mu / radius**3 * (offset - 3 * position * (offset @ position) / radius**2)  # 56
        return np.r_[state[3:6], -EARTH.mu * position / radius**3, state[9:12], tide, state[15:], chaser]

    target = state_from_elements(TARGET, EARTH.mu)
    chaser = from_local(target, START)
    end = solve_ivp(slope, (0, 9000), np.r_[target, chaser - target, chaser], "DOP853", rtol=1e-12, atol=1e-9).y[:, -1]
    motion = relative_motion(TARGET, START, [9000])

    assert motion.linear[0] == approx(to_local(end[:6], end[:6] + end[6:12]), rel=1e-6)
    assert motion.two_body[0] == approx(to_local(end[:6], end[12:]), rel=1e-6)


def test_straight_line_error_grows_as_the_square_of_time():
    motion = relative_motion(TARGET, START, [10, 20])
    first, second = np.linalg.norm((motion.straight - motion.two_body)[:, :3], axis=1)
    assert second / first == approx(4, rel=0.02)


def test_a_target_that_meets_the_body_is_refused():
    with pytest.raises(InputError, match="below the surface"):
        relative_motion(Elements(7000e3, 0.3, 0, 0, 0, 0), START, [10])
