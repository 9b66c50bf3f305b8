import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from ground.errors import InputError
from ground.orbits import (
    EARTH,
    MARS,
    Elements,
    elements_from_state,
    kepler,
    kepler_transition,
    lowest_radius,
    period,
    propagate,
    propagate_transition,
    state_from_elements,
)

MU = EARTH.mu
ESCAPE = math.sqrt(2 * MU / 7e6)
LOW = state_from_elements(Elements(6778e3, 0.0005, 0.9, 1, 2, 3), MU)
ORBITS = {
    "low": LOW,
    "equatorial": state_from_elements(Elements(7e6, 0, 0, 0, 0, 1), MU),
    "retrograde": state_from_elements(Elements(9e6, 0.2, 2.5, 4, 5, 6), MU),
    "eccentric": state_from_elements(Elements(1.4e8, 0.95, 1.1, 1, 2, -1), MU),
    "parabolic": np.array([7e6, 0, 0, -0.6 * ESCAPE / 3, 0.8 * ESCAPE, math.sqrt(0.32) * ESCAPE]),
    "hyperbolic": state_from_elements(Elements(-1e7, 1.8, 0.4, 1, 2, -1.5), MU),
}
each_orbit = pytest.mark.parametrize("state", ORBITS.values(), ids=ORBITS)
each_field = pytest.mark.parametrize("j2", [False, True], ids=["two-body", "j2"])
UNITS = np.repeat([1e3, 1.0], 3)  # a kilometre weighs about as much as a metre a second


@st.composite
def states(draw):
    e = draw(st.floats(0, 0.97) | st.floats(1.01, 5))
    angles = [draw(st.floats(0, 3.14)) for _ in range(3)]
    return state_from_elements(Elements(7e6 / (1 - e), e, *angles, draw(st.floats(-1.5, 1.5))), MU)


def test_vallado_example_2_4():
    end = kepler(1e3 * np.array([1131.340, -2282.343, 6672.423, -5.64305, 4.30333, 2.42879]), 2400, MU)
    assert_allclose(end[:3], [-4219752.7, 4363029.2, -3958766.6], rtol=0, atol=0.1)
    assert_allclose(end[3:], [3689.866, -1916.735, -6112.511], rtol=0, atol=1e-3)


@each_orbit
@each_field
@pytest.mark.parametrize("time", [-7000, 12000])
def test_agrees_with_numerical_integration(integrate, state, j2, time):
    error = propagate(state, time, EARTH, j2=j2) - integrate(state, time, EARTH, j2=j2)
    assert np.abs(error / UNITS).max() < 5e-8


@pytest.mark.parametrize("e", [0, 0.7, 0.9, 0.97])
@pytest.mark.parametrize("body", [EARTH, MARS], ids=["earth", "mars"])
def test_j2_is_within_a_millimetre_after_a_whole_orbit(integrate, body, e):
    state = state_from_elements(Elements((body.radius + 3e5) / (1 - e), e, 1.1, 1, 2, 2.8), body.mu)
    time = period(state, body.mu)
    assert np.linalg.norm((propagate(state, time, body) - integrate(state, time, body))[:3]) < 1e-3


@each_orbit
@each_field
@pytest.mark.parametrize("time", [-900, 40000])
def test_the_matrix_matches_finite_differences(state, j2, time):
    end, matrix = propagate_transition(state, time, EARTH, j2=j2)
    ahead, behind = (propagate(state + step * np.diag(UNITS), time, EARTH, j2=j2) for step in (1e-3, -1e-3))
    differences = ((ahead - behind) / 2e-3 / UNITS).T
    assert_allclose(matrix * UNITS / UNITS[:, None], differences, rtol=0, atol=1e-7 * np.abs(differences).max())
    assert_array_equal(end, propagate(state, time, EARTH, j2=j2))


@each_field
@given(states(), st.floats(-5e4, 5e4), st.floats(-5e4, 5e4))
def test_matrices_are_symplectic_and_arcs_compose(j2, state, first, second):
    middle, before = propagate_transition(state, first, EARTH, j2=j2)
    end, after = propagate_transition(middle, second, EARTH, j2=j2)
    direct, whole = propagate_transition(state, first + second, EARTH, j2=j2)
    before, after, whole = (matrix * UNITS / UNITS[:, None] for matrix in (before, after, whole))
    form = np.kron([[0, 1], [-1, 0]], np.eye(3))
    assert np.abs(before.T @ form @ before - form).max() < 1e-12 * np.abs(before).max() ** 2
    assert np.abs(after @ before - whole).max() < 1e-9 * np.abs(after).max() * np.abs(before).max()
    assert_allclose(end / UNITS, direct / UNITS, rtol=0, atol=1e-5)


@pytest.mark.parametrize("name", ["low", "eccentric"])
def test_j2_keeps_energy_and_polar_momentum_for_500_orbits(name):
    path = propagate(ORBITS[name], np.linspace(0, 500 * period(ORBITS[name], MU), 50), EARTH)
    radius = np.linalg.norm(path[:, :3], axis=1)
    zonal = EARTH.j2 * (EARTH.radius / radius) ** 2 * (1.5 * (path[:, 2] / radius) ** 2 - 0.5)
    energy = np.sum(path[:, 3:] ** 2, axis=1) / 2 - MU / radius * (1 - zonal)
    for conserved in (energy, np.cross(path[:, :3], path[:, 3:])[:, 2]):
        assert_allclose(conserved, conserved[0], rtol=2e-12)


def test_a_sun_synchronous_node_follows_the_sun():
    state = state_from_elements(Elements(EARTH.radius + 8e5, 0, math.radians(98.6), 0, 0, math.pi / 4), MU)
    drift = elements_from_state(propagate(state, 30 * 86400, EARTH), MU).raan
    assert drift == pytest.approx(30 * math.tau / 365.2422, rel=0.005)


def test_kepler_is_smooth_through_the_parabola():
    speeds = ESCAPE * (1 + 1e-13 * np.arange(-5, 6))
    ends = kepler([[7e6, 0, 0, 0, speed, 0] for speed in speeds], 1e5, MU)
    assert np.abs(np.diff(ends, 2, axis=0)).max() < 1e-5
    tangent = math.tan(math.atan2(ends[5, 1], ends[5, 0]) / 2)
    assert math.sqrt(2 * 7e6**3 / MU) * (tangent + tangent**3 / 3) == pytest.approx(1e5, rel=1e-13)  # Barker


def test_kepler_converges_on_every_kind_of_conic():
    random = np.random.default_rng(0)
    near_escape = math.sqrt(2) * (1 + random.normal(size=50_000) * 10 ** random.uniform(-16, -1, 50_000))
    speed = np.concatenate([near_escape, 10 ** random.uniform(-1, 1.3, 150_000)])
    angle = random.uniform(0.002, math.pi - 0.002, speed.size)
    starts = np.zeros((speed.size, 6))
    starts[:, 0], starts[:, 3], starts[:, 4] = 1, speed * np.cos(angle), speed * np.sin(angle)
    ends = kepler(starts, 10 ** random.uniform(-6, 3, speed.size), 1)
    depth = 1 / np.linalg.norm(ends[:, :3], axis=1)
    gained = np.sum(ends[:, 3:] ** 2, axis=1) / 2 - depth - (speed**2 / 2 - 1)
    assert (np.abs(gained) < 1e-9 * (1 + depth + speed**2)).all()


@each_field
def test_no_time_changes_nothing(j2):
    end, matrix = propagate_transition(LOW, 0, EARTH, j2=j2)
    assert_array_equal(end, LOW)
    assert_array_equal(matrix, np.eye(6))


@each_field
def test_a_stack_gives_the_bits_of_single_calls_whatever_the_order_of_times(j2):
    starts, times = np.array(list(ORBITS.values())), np.array([900, -50, 0, 9000, 900, -7000, 3.0])
    ends, matrices = propagate_transition(starts, times[:, None], EARTH, j2=j2)
    for row, column in np.ndindex(len(times), len(starts)):
        end, matrix = propagate_transition(starts[column], times[row], EARTH, j2=j2)
        assert_array_equal(ends[row, column], end)
        assert_array_equal(matrices[row, column], matrix)
    assert_array_equal(propagate(np.tile(LOW, (7, 1)), times, EARTH, j2=j2), ends[:, 0])
    assert_array_equal(propagate(np.asfortranarray(starts)[::-1], 900, EARTH, j2=j2), ends[0, ::-1])
    assert propagate(LOW, [], EARTH, j2=j2).shape == (0, 6)


@each_orbit
def test_lowest_radius_matches_dense_sampling(state):
    starts = kepler(state, np.linspace(-4000, 4000, 7), MU)[:, None]
    times = np.array([-9000, -4000, -500, 0, 500, 2500, 4000, 7000, 12000])
    path = kepler(starts[..., None, :], times[:, None] * np.linspace(0, 1, 6000), MU)
    excess = np.linalg.norm(path[..., :3], axis=-1).min(axis=-1) - lowest_radius(starts, times, MU)
    assert excess.min() > -1e-6
    assert excess.max() < 20


@each_field
@pytest.mark.parametrize(
    ("state", "time", "message"),
    [
        ([0, 0, 0, 1, 2, 3], 1, "position is the centre"),
        ([7e6, 0, 0, 0, math.nan, 0], 0, "state must be finite"),
        ([7e6, 0, 0, 0, math.inf, 0], 1, "state must be finite"),
        (LOW, [1, math.nan], "time must be finite"),
        (ORBITS["hyperbolic"], math.inf, "time must be finite"),
        (LOW, 1e30, "revolutions|floating point"),
        (LOW[:3], 1, "6 components"),
        (LOW, "soon", "must be numbers"),
        ([LOW, LOW], [1, 2, 3], "broadcast"),
        (LOW * 1e200, 1, "floating point"),
    ],
)
def test_bad_input_is_named(state, time, message, j2):
    with pytest.raises(InputError, match=message):
        propagate_transition(state, time, EARTH, j2=j2)


@pytest.mark.parametrize("mu", [0, -1.0, math.nan, [1, 2]])
def test_mu_must_be_one_positive_number(mu):
    with pytest.raises(InputError, match="mu"):
        kepler_transition(LOW, 1, mu)


def test_a_fall_into_the_centre_is_refused_with_j2():
    with pytest.raises(InputError, match="falls into the centre"):
        propagate([7e6, 0, 0, 0, 0, 0], 3000, EARTH)
