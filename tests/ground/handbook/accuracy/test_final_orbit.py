import math

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

from ground.errors import InputError, SoftdockWarning
from ground.handbook import (
    CorrectionErrors,
    EccentricityDistribution,
    OrbitErrors,
    final_orbit_errors,
    final_orbit_spread,
)
from ground.orbits import Body, kepler

EARTH = Body("earth", 398601.5e9, 6378.2e3)
RADIUS, FIRST, SECOND = 6778e3, 2.98855127, -4.67742902


def flown(high, fast, climb, first_size, second_size, first_aim, second_aim):
    """Exact error in a, and e, after correcting a = 6781 km, e = 0.002 from its apogee. Broadcasts."""
    top = 6781e3 * 1.002
    speed = math.sqrt(EARTH.mu * (2 / top - 1 / 6781e3))
    # In the plane as complex numbers; upward from the velocity is clockwise.
    velocity = 1j * np.exp(-1j * climb) * (speed + fast + (FIRST + first_size) * np.exp(-1j * first_aim))
    zero = np.zeros_like(velocity.real)
    state = np.stack([top + high + zero, zero, zero, velocity.real, velocity.imag, zero], axis=-1)
    state = kepler(state, math.pi * math.sqrt(((top + RADIUS) / 2) ** 3 / EARTH.mu), EARTH.mu)
    position, velocity = state[..., 0] + 1j * state[..., 1], state[..., 3] + 1j * state[..., 4]
    velocity = velocity * (1 + (SECOND + second_size) * np.exp(-1j * second_aim) / abs(velocity))
    momentum = (position.conjugate() * velocity).imag
    a = 1 / (2 / abs(position) - abs(velocity) ** 2 / EARTH.mu)
    return a - RADIUS, abs(-1j * velocity * momentum / EARTH.mu - position / abs(position))


def correction_errors(values):
    return CorrectionErrors(OrbitErrors(*values[:3]), tuple(values[3:5]), tuple(values[5:]))


def test_two_burn_error_propagation():
    values = (100, 0.05, 1e-5, 0.02, -0.03, 0.01, -0.02)
    a_error, e = final_orbit_errors(RADIUS, FIRST, SECOND, correction_errors(values), body=EARTH)
    assert a_error == pytest.approx(270.708703, abs=1e-4)
    assert e == pytest.approx(4.08691383e-05, abs=1e-12)
    assert flown(*values) == pytest.approx((271.389361, 4.05862925e-05), rel=1e-3)


def test_the_spread_matches_sampled_flights():
    sigmas = np.array([100, 0.05, 1e-5, 0.02, 0.03, 0.01, 0.02])
    a_errors, e = flown(*(sigmas[:, None] * np.random.default_rng(0).standard_normal((7, 20_000))))
    a_sigma, spread = final_orbit_spread(RADIUS, FIRST, SECOND, correction_errors(sigmas), body=EARTH)
    assert (a_errors.std(), e.mean(), e.std()) == pytest.approx((a_sigma, spread.mean, spread.sigma), rel=0.02)
    assert np.quantile(e, 0.95) == pytest.approx(spread.quantile(0.95), rel=0.02)


def test_eccentricity_error_distribution():
    spread = EccentricityDistribution(2.0, 1.0)
    moments = [quad(lambda e, n=n: e**n * spread.density(e), 0, 40)[0] for n in range(3)]
    assert moments == pytest.approx([1.0, 1.93256581, 5.0], abs=1e-8)
    assert (spread.mean, spread.mean_square) == pytest.approx((1.93256581, 5.0), abs=1e-8)
    assert spread.probability_above(6) == pytest.approx(0.00317064361, abs=1e-10)
    assert spread.tail_above(6) == pytest.approx(0.00311745597, abs=1e-10)


@pytest.mark.parametrize(("minor", "known"), [(2.0, stats.rayleigh(scale=2)), (0.0, stats.halfnorm(scale=2))])
def test_the_limiting_distributions(minor, known):
    spread, e = EccentricityDistribution(2.0, minor), np.array([0.0, 0.5, 3, 9])
    assert spread.density(e) == pytest.approx(known.pdf(e))
    assert spread.probability_above(e) == pytest.approx(known.sf(e))
    assert (spread.mean, spread.quantile(0.99)) == pytest.approx((known.mean(), known.ppf(0.99)))


def test_limits_are_named():
    with pytest.raises(InputError, match="unequal sigmas"):
        EccentricityDistribution(1, 1).tail_above(5)
    with pytest.warns(SoftdockWarning, match="tail formula"):
        EccentricityDistribution(2, 1).tail_above(1)
    with pytest.raises(InputError, match="at most 1"):
        EccentricityDistribution(1, 2)
    with pytest.warns(SoftdockWarning, match="near a circle"):
        final_orbit_errors(RADIUS, 500, 400, CorrectionErrors())
