import math

import numpy as np
import pytest
from scipy.integrate import quad

from ground.errors import InputError, NoSolutionError, SoftdockWarning
from ground.handbook import (
    accelerometer_cutoff_budget,
    finite_burn_effects,
    finite_burn_state,
    largest_acceleration,
    propellant_fraction,
    rocket_dv,
    timed_cutoff_budget,
)
from ground.orbits import Body, elements_from_state, kepler, local_axes, to_local

FOOT, G0 = 0.3048, 9.80665
EARTH, RADIUS = Body("earth", 398601.5e9, 6378.2e3), 6778e3
START = np.array([RADIUS, 0, 0, 0, math.sqrt(EARTH.mu / RADIUS), 0])


def burn(powered, acceleration, time):
    """The inertial states of the reference point and of a vehicle that thrusts in its axes, at Isp 300 s."""
    loss = np.linalg.norm(acceleration) / (300 * G0)

    def push(t, *_):
        return acceleration @ local_axes(kepler(START, t, EARTH.mu)) / (1 - loss * t)

    return kepler(START, time, EARTH.mu), powered(START, time, EARTH.mu, push).y[:, -1]


def test_the_rocket_equation_is_the_integral_of_thrust_over_mass():
    dv = quad(lambda burnt: 300 * G0 / (1 - burnt), 0, 0.6)[0]
    assert rocket_dv([0, 0.6], 300) == pytest.approx([0, dv])
    assert propellant_fraction([0, dv], 300) == pytest.approx([0, 0.6])


def test_finite_burn_series(powered):
    acceleration = np.array([1.0, 2.0, 0.5])
    series = finite_burn_state(RADIUS, acceleration, 300, [0, 200], body=EARTH)
    recomputed = [27308.748, 38415.7599, 10519.8004, 310.849263, 372.989642, 107.816119]
    assert series == pytest.approx(np.array([np.zeros(6), recomputed]), abs=1e-3)
    exact = to_local(*burn(powered, acceleration, 200.0))
    assert exact == pytest.approx([27309.0939, 38417.6685, 10520.0717, 310.858782, 373.047597, 107.824503], abs=1e-3)


def test_a_led_burn_differs_from_its_impulse_as_predicted(powered):
    dv = np.array([10.0, 30.0, -20.0])
    effects = finite_burn_effects(RADIUS, dv, 0.2, 300, body=EARTH)
    lead, time = float(effects.lead_time), float(effects.burn_time)
    reference, real = burn(powered, 0.2 * dv / np.linalg.norm(dv), time)
    kicked = kepler(START, lead, EARTH.mu)
    kicked[3:] += dv @ local_axes(kicked)
    error = to_local(reference, real) - to_local(reference, kepler(kicked, time - lead, EARTH.mu))
    assert effects.state_error[:3] == pytest.approx(error[:3], rel=0.03)
    assert effects.state_error[3:] == pytest.approx(error[3:], rel=0.03)
    assert time / 2 < lead < 0.51 * time


def test_the_loss_is_the_shortfall_of_a_plane_change(powered):
    effects = finite_burn_effects(RADIUS, [0, 0, 10.0], 0.05, 300, body=EARTH)
    end = burn(powered, np.array([0, 0, 0.05]), float(effects.burn_time))[1]
    achieved = START[4] * math.tan(elements_from_state(end, EARTH.mu).i)
    assert effects.dv_loss == pytest.approx(10 - achieved, rel=0.01)


def test_burn_error_budget():
    # The handbook takes g0 as 32.2 ft/s².
    gravity = 32.2 * FOOT
    dv, acceleration, specific_impulse = 100 * FOOT, 0.4 * gravity, 300 * gravity / G0
    timed = timed_cutoff_budget(dv, acceleration, specific_impulse, mass_error=0.001)
    recomputed = np.array([0.390420776, 0.502596945, 0.384615385, -0.100519389]) * FOOT
    assert list(timed.terms.values()) == pytest.approx(recomputed)
    assert (timed.worst_case, timed.root_sum_square) == pytest.approx(
        (abs(recomputed).sum(), np.linalg.norm(recomputed))
    )
    sensed = accelerometer_cutoff_budget(dv, acceleration, specific_impulse)
    assert sensed.worst_case / FOOT == pytest.approx(0.400420776)
    assert timed_cutoff_budget(0, gravity, 300).terms["timing"] / FOOT == pytest.approx(0.966)
    most = largest_acceleration(500 * FOOT, 0.1 * FOOT, specific_impulse, timing_error=0.05)
    assert (most / gravity, most / gravity * 0.05) == pytest.approx((0.0294893444, 0.00147446722))


def test_the_timed_budget_matches_the_rocket_equation_with_errors():
    burnt = propellant_fraction(1500, 300)
    time = burnt * 300 * G0 / 4
    exact = rocket_dv(burnt * (1 + 0.003 / time) * (1 + 2e-4) / (1 - 1e-4), 300 * (1 + 3e-4)) - 1500
    errors = {"timing_error": 0.003, "flow_error": 2e-4, "mass_error": -1e-4, "specific_impulse_error": 3e-4}
    assert timed_cutoff_budget(1500, 4, 300, **errors).worst_case == pytest.approx(exact, rel=1e-3)


def test_limits_are_named():
    with pytest.raises(InputError, match="below 1"):
        rocket_dv(1.0, 300)
    with pytest.raises(InputError, match="share of the mass"):
        finite_burn_state(RADIUS, [0, 50, 0], 300, 100)
    with pytest.raises(InputError, match="share of the mass"):
        timed_cutoff_budget(1e6, 1, 300)
    with pytest.raises(NoSolutionError, match="scale error alone"):
        largest_acceleration(1000, 0.05, 300)
    with pytest.warns(SoftdockWarning, match=r"limit of 0\.04"):
        finite_burn_effects(RADIUS, [0, 50, 0], 0.1, 300)
    with pytest.warns(SoftdockWarning, match="limit of 300"):
        finite_burn_state(RADIUS, [0, 15, 0], 900, 200)
