"""A row's result depends on nothing but the row: not on threads, vector width, neighbours or a fork."""

import multiprocessing

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from ground.errors import InputError
from ground.kernels import batches
from ground.orbits import EARTH, kepler, kepler_transition, lambert_sets, propagate_transition

ROWS = 17_003  # enough for two threads, and a whole number of no vector
random = np.random.default_rng(0)
STATES = random.normal(size=(ROWS, 6)) * np.repeat([8e6, 4e3], 3)
ENDS, TIMES = 8e6 * random.normal(size=(ROWS, 3)), 10 ** random.uniform(2, 5, ROWS)
NEAR = [7e6, 0, 0, 0, 6e3, 5e3] + STATES[:300] / 100


def solve_all(threads=None, order=slice(None)):
    states, ends, times = STATES[order], ENDS[order], TIMES[order]
    results = (
        *kepler_transition(states, times, EARTH.mu, threads=threads),
        *lambert_sets(states[:, :3], ends, times, EARTH.mu, normal=[0, 0, 1], max_revolutions=2, threads=threads),
        *propagate_transition(NEAR[order, None], [900, -300, 50], EARTH, threads=threads),
    )
    return [result[order] for result in results]


@pytest.fixture(scope="module")
def matches():
    expected = solve_all(threads=1)
    return lambda found: all(np.array_equal(*pair) for pair in zip(found, expected, strict=True))


@pytest.mark.parametrize("threads", [None, 2, 5])
def test_threads_change_no_bit(matches, threads):
    assert matches(solve_all(threads))


@pytest.mark.parametrize("lanes", [2, 4])
def test_vector_width_changes_no_bit(matches, monkeypatch, lanes):
    if lanes > batches.LANES:
        pytest.skip("this processor has narrower vectors")
    monkeypatch.setattr(batches, "LANES", lanes)
    assert matches(solve_all())


def test_neighbours_change_no_bit(matches):
    assert matches(solve_all(order=slice(None, None, -1)))


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_threads_work_in_a_child_forked_after_they_ran():
    solve_all(threads=2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        ends, _ = pool.apply_async(kepler_transition, (STATES, TIMES, EARTH.mu), {"threads": 2}).get(60)
    assert_array_equal(ends, kepler(STATES, TIMES, EARTH.mu, threads=1))


def test_a_bad_row_is_reported_from_any_thread():
    with pytest.raises(InputError, match="time must be finite"):
        kepler(STATES, [*TIMES[:-1], np.nan], EARTH.mu, threads=2)
