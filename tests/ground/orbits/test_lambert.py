import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import minimize_scalar

from ground.errors import InputError, NoSolutionError
from ground.orbits import (
    EARTH,
    Elements,
    kepler,
    kepler_transition,
    lambert,
    lambert_all,
    lambert_batch,
    lambert_sets,
    period,
    state_from_elements,
)

MU = EARTH.mu
NORTH = np.array([0, 0, 1.0])
START, END = np.array([7e6, 0, 0]), np.array([-2e6, 8e6, 1e6])


def in_plane(radius, angle):
    return np.stack(np.broadcast_arrays(radius * np.cos(angle), radius * np.sin(angle), 0), axis=-1)


def test_vallado_example_7_5():
    velocities = lambert([15945340, 0, 0], [12214838.99, 10249467.31, 0], 76 * 60, MU, normal=NORTH)
    assert_allclose(velocities, [[2058.913, 2915.965, 0], [-3451.565, 910.315, 0]], rtol=0, atol=2e-3)


def test_curtis_example_5_2():
    velocities = lambert([5e6, 1e7, 2.1e6], [-1.46e7, 2.5e6, 7e6], 3600, 3.986e14, normal=NORTH)
    assert_allclose(velocities, [[-5992.5, 1925.4, 3245.6], [-3312.5, -4196.6, -385.29]], rtol=0, atol=0.06)


def test_shen_and_tsiotras_eleven_solutions():
    """The count is the paper's; the semi-major axes are model-computed by separate code."""
    arcs = lambert_all([1, 0, 0], in_plane(2, math.pi / 3), 7.6, math.tau**2, normal=NORTH)
    labels = [(0, "low")] + [(n, branch) for n in range(1, 6) for branch in ("low", "high")]
    assert [(arc.revolutions, arc.branch) for arc in arcs] == labels
    axes = [
        3.980324,
        2.512552,
        3.775043,
        1.921773,
        2.372594,
        1.590801,
        1.805606,
        1.376201,
        1.484805,
        1.227283,
        1.270664,
    ]
    assert_allclose([arc.a for arc in arcs], axes, rtol=0, atol=1e-6)


@pytest.mark.parametrize("normal", [NORTH, -NORTH], ids=["prograde", "retrograde"])
def test_every_arc_arrives_under_numerical_integration(integrate, normal):
    arcs = lambert_all(START, END, 16000, MU, normal=normal)
    assert len(arcs) == 5
    for arc in arcs:
        state = np.concatenate([START, arc.v_start])
        assert_allclose(integrate(state, 16000, EARTH, j2=False), [*END, *arc.v_end], rtol=0, atol=1e-3)
        assert np.cross(START, arc.v_start) @ normal > 0
        assert 16000 // period(state, MU) == arc.revolutions


@given(st.floats(0, 0.9) | st.floats(1.01, 4), st.floats(0, math.pi), st.floats(-1.5, 1.5), st.floats(0.01, 6))
def test_the_orbit_that_joined_two_points_is_found_again(e, i, anomaly, turns):
    assume(abs(turns - round(turns)) > 1e-3)
    start = state_from_elements(Elements(7e6 / (1 - e), e, i, 1, 2, anomaly), MU)
    time = turns * (period(start, MU) if e < 1 else 3000)
    end = kepler(start, time, MU)
    arcs = lambert_all(start[:3], end[:3], time, MU, normal=np.cross(start[:3], start[3:]))
    arc = min(arcs, key=lambda arc: np.linalg.norm(arc.v_start - start[3:]))
    assert_allclose([arc.v_start, arc.v_end], [start[3:], end[3:]], rtol=0, atol=1e-4)
    assert arc.revolutions == (int(turns) if e < 1 else 0)


@pytest.mark.parametrize("i", [0, 0.9, math.pi / 2, math.pi])
def test_a_hohmann_transfer_takes_its_plane_from_the_normal(i):
    start = state_from_elements(Elements(2e7, 0.65, i, 1, 2, 0), MU)
    end = state_from_elements(Elements(2e7, 0.65, i, 1, 2, math.pi), MU)
    leaning = np.cross(start[:3], start[3:]) + 5000 * start[:3]
    velocities = lambert(start[:3], end[:3], period(start, MU) / 2, MU, normal=leaning)
    assert_allclose(velocities, [start[3:], end[3:]], rtol=0, atol=1e-9)


@pytest.mark.parametrize("angle", [0.01, 2, math.pi, 5])
def test_the_parabolic_time_gives_escape_speed_and_its_neighbours_are_smooth(angle):
    end = in_plane(9e6, angle)
    chord = math.dist(START, end)
    far, near = (16e6 + chord) ** 1.5, max(16e6 - chord, 0) ** 1.5
    time = (far - math.copysign(near, math.pi - angle)) / (6 * math.sqrt(MU))  # Euler's equation
    times = time * (1 + np.outer([-1, 1], [0, *np.logspace(-15, -2, 40)]).ravel())
    v_start, _ = lambert(START, end, times, MU, normal=NORTH)
    assert np.linalg.norm(v_start[0]) == pytest.approx(math.sqrt(2 * MU / 7e6), rel=1e-13)
    arrivals = kepler(np.hstack([np.tile(START, (len(times), 1)), v_start]), times, MU)
    assert np.abs(arrivals[:, :3] - end).max() < 1e-6


def tiny(random, least, most):
    return random.choice([-1, 1], 4000) * 10 ** random.uniform(least, most, 4000)


GEOMETRIES = {
    "any": lambda random: (10 ** random.uniform(-1, 1, 4000), random.uniform(0, math.tau, 4000)),
    "nearly opposite": lambda random: (10 ** random.uniform(-1, 1, 4000), math.pi + tiny(random, -17, -2)),
    "nearly coincident": lambda random: (1 + tiny(random, -11, -2), tiny(random, -11, -2)),
}


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_arcs_arrive_as_closely_as_rounding_allows(geometry):
    random = np.random.default_rng(0)
    ends, times = in_plane(*GEOMETRIES[geometry](random)), 10 ** random.uniform(0, 2.5, 4000)
    v_start, _, solved = lambert_sets([1, 0, 0], ends, times, 1, normal=NORTH, max_revolutions=4)
    assert solved[:, 0].all()
    assert_array_equal(solved[:, 1::2], solved[:, 2::2])
    assert not v_start[~solved].any()
    speeds = np.linalg.norm(v_start, axis=-1)
    assert (speeds[:, 1::2] <= speeds[:, 2::2]).all()

    row = np.nonzero(solved)[0]
    starts = np.hstack([np.tile([1, 0, 0], (len(row), 1)), v_start[solved]])
    arrivals, matrices = kepler_transition(starts, times[row], 1)
    miss = np.abs(arrivals[:, :3] - ends[row]).max(axis=1)
    assert (miss < 1e-11 * np.abs(matrices[:, :3]).max(axis=(1, 2))).all()


@pytest.mark.parametrize("revolutions", [1, 2, 30])
@pytest.mark.parametrize("angle", [1e-4, 0.1, 2, math.pi, 5, 6.2, math.tau - 1e-4])
def test_revolutions_appear_at_the_least_time_of_lagranges_equation(angle, revolutions):
    end = in_plane(1, angle)
    chord = math.dist([1, 0, 0], end)

    def time(alpha):
        a = (2 + chord) / 4 / math.sin(alpha / 2) ** 2
        beta = math.copysign(2 * math.asin(math.sqrt(max(2 - chord, 0) / (4 * a))), math.pi - angle)
        return a**1.5 * (math.tau * revolutions + alpha - math.sin(alpha) - beta + math.sin(beta))

    least = minimize_scalar(time, bounds=(1, math.pi), options={"xatol": 1e-12}).fun
    times = least * np.array([0.9, 1 - 1e-9, 1 + 1e-9, 1.1])
    for branch in ("low", "high"):
        solved = lambert_batch([1, 0, 0], end, times, 1, normal=NORTH, revolutions=revolutions, branch=branch)[2]
        assert solved.tolist() == [False, False, True, True]


def test_the_four_functions_agree():
    sets = lambert_sets(START, END, [16000, 30000], MU, normal=NORTH, max_revolutions=3)
    assert sets[2].sum(axis=1).tolist() == [5, 7]
    for k, arc in enumerate(lambert_all(START, END, 30000, MU, normal=NORTH, max_revolutions=3)):
        which = {"normal": NORTH, "revolutions": arc.revolutions, "branch": arc.branch}
        assert_array_equal(lambert(START, END, 30000, MU, **which), [arc.v_start, arc.v_end])
        for batch, whole in zip(lambert_batch(START, END, [16000, 30000], MU, **which), sets, strict=True):
            assert_array_equal(batch, whole[:, k])


DEGENERATE = [
    (START, 3000, NORTH, "same direction"),
    (2 * START, 3000, NORTH, "same direction"),
    (0 * END, 3000, NORTH, "centre of the body"),
    (END, 0, NORTH, "above zero"),
    (END, -5, NORTH, "above zero"),
    (END, 3000, 0 * NORTH, "normal is zero"),
    (-START, 3000, START, "no direction"),
    (7e6 * NORTH, 3000, NORTH, "plane of the transfer"),
    (END * 1e200, 3000, NORTH, "floating point"),
]


@pytest.mark.parametrize(("end", "time", "normal", "message"), DEGENERATE)
def test_a_degenerate_transfer_is_an_error_alone_and_a_zero_row_in_a_batch(end, time, normal, message):
    for solver in (lambert, lambert_all):
        with pytest.raises(InputError, match=message):
            solver(START, end, time, MU, normal=normal)
    v_start, v_end, solved = lambert_batch(START, [end, END], [time, 3000], MU, normal=[normal, NORTH])
    assert solved.tolist() == [False, True]
    assert not np.any([v_start[0], v_end[0]])
    assert_array_equal(v_start[1], lambert(START, END, 3000, MU, normal=NORTH)[0])


def test_too_many_revolutions_have_no_solution():
    with pytest.raises(NoSolutionError, match="too short for a transfer with 2"):
        lambert(START, END, 6000, MU, normal=NORTH, revolutions=2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"revolutions": -1}, "whole number"),
        ({"revolutions": 1.5}, "whole number"),
        ({"branch": "left"}, "low"),
        ({"threads": 0}, "threads"),
        ({"time": math.nan}, "time must be finite"),
        ({"end": [1, 2, math.inf]}, "end position must be finite"),
        ({"normal": [0, 0, math.nan]}, "normal must be finite"),
        ({"start": [1, 2]}, "3 components"),
        ({"end": [END, END], "time": [1, 2, 3]}, "broadcast"),
    ],
)
def test_malformed_input_is_an_error_even_in_a_batch(change, message):
    with pytest.raises(InputError, match=message):
        lambert_batch(**{"start": START, "end": END, "time": 3000, "mu": MU, "normal": NORTH} | change)


def test_lambert_all_refuses_a_stack_and_an_endless_list():
    with pytest.raises(InputError, match="one transfer"):
        lambert_all(START, END, [3000, 4000], MU, normal=NORTH)
    with pytest.raises(InputError, match="max_revolutions"):
        lambert_all(START, END, 1e10, MU, normal=NORTH)
