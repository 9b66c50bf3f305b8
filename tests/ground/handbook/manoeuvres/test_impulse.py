import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ground.errors import InputError
from ground.handbook import apply_impulse, azimuth_turn, impulse_between
from ground.orbits import (
    EARTH,
    Body,
    Elements,
    elements_from_state,
    kepler,
    local_axes,
    period,
    state_from_elements,
)

FOOT = 0.3048


@given(st.floats(10, 1e4), st.floats(10, 1e4), st.floats(-3.1, 3.1))
def test_the_impulse_is_the_difference_of_the_velocities(speed, final_speed, turn):
    impulse = impulse_between(speed, final_speed, turn)
    assert impulse.dv * np.exp(1j * impulse.thrust_angle) == pytest.approx(
        final_speed * np.exp(1j * turn) - speed, abs=1e-9
    )
    back = apply_impulse(speed, impulse.dv, impulse.thrust_angle)
    assert (back.final_speed, back.turn) == pytest.approx((final_speed, turn), abs=1e-9)


@pytest.mark.parametrize("cause", ["speed", "dv", "thrust_angle"])
@pytest.mark.parametrize("effect", ["final_speed", "turn"])
def test_error_coefficients_match_differences(effect, cause):
    given = {"speed": 7700.0, "dv": 900.0, "thrust_angle": np.array([0.0, 0.7, 2.5, -1.2])}
    up, down = (getattr(apply_impulse(**given | {cause: given[cause] + h}), effect) for h in (1e-4, -1e-4))
    coefficient = getattr(apply_impulse(**given), f"{effect}_by_{cause}")
    assert coefficient == pytest.approx((up - down) / 2e-4, rel=1e-6, abs=1e-11)


def test_a_full_stop_has_no_turn_coefficient():
    with pytest.raises(InputError, match="final speed must be above zero"):
        _ = impulse_between(100, 0, 0).turn_by_dv


def test_plane_turn_0p1_deg():
    earth = Body("earth", 1.407645e16 * FOOT**3, EARTH.radius)
    turn = azimuth_turn(np.array([54887640.0, 54875640.0]) * FOOT, 1.0, 0.0, math.radians(0.1), body=earth)
    assert turn.dv / FOOT == pytest.approx([27.9503084, 27.9533643], abs=1e-6)


@given(st.floats(0.4, 2.7), st.floats(-3, 3), st.floats(-0.3, 0.3).filter(lambda turn: abs(turn) > 1e-3))
def test_azimuth_turn_matches_the_state_after_the_burn(inclination, place, turn):
    found = azimuth_turn(7e6, inclination, place, turn)
    state = state_from_elements(Elements(7e6, 0, inclination, 0, 0, place), EARTH.mu)
    _, forward, left = local_axes(state)
    state[3:] += found.dv * (np.cos(found.thrust_angle) * forward - np.sin(found.thrust_angle) * left)

    after = elements_from_state(state, EARTH.mu)
    assert (after.a, after.i) == pytest.approx((7e6, found.inclination))
    assert math.remainder(after.raan - found.node_shift, math.tau) == pytest.approx(0, abs=1e-9)
    quarter = kepler(state, period(state, EARTH.mu) / 4, EARTH.mu)
    assert abs(quarter[:3] @ left) == pytest.approx(found.separation)
    near = azimuth_turn(7e6, inclination, place, turn + np.array([-1e-6, 1e-6]))
    assert np.diff(near.inclination)[0] / 2e-6 == pytest.approx(found.inclination_by_turn, abs=1e-6)
    assert np.diff(near.node_shift)[0] / 2e-6 == pytest.approx(found.node_shift_by_turn, abs=1e-6)


def test_a_turn_into_the_equator_has_no_node():
    turn = azimuth_turn(7e6, 0.5, 0.0, 0.5)
    assert (turn.inclination, turn.node_shift, turn.node_shift_by_turn) == pytest.approx((0, 0, 0))
