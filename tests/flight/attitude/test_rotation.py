"""Fixed-point rotations against SciPy's."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from flight.attitude.rotation import QUATERNION_ONE, Attitude, cross_into, swing_into, to_body_into, to_local_into
from flight.fixed import ONE, zeros
from tests.flight.attitude.conftest import rotation_of, words_of
from tests.flight.tables import vector

ROTATIONS = Rotation.random(40, 1)


def attitude_at(rotation):
    attitude = Attitude()
    attitude.take(words_of(rotation), 0)
    return attitude


def test_the_matrix_and_its_products():
    random, turned = np.random.default_rng(0), zeros(3)
    for rotation in ROTATIONS:
        matrix, given = attitude_at(rotation).matrix, random.integers(-(10**8), 10**8, 3)
        assert np.array(matrix) / ONE == pytest.approx(rotation.as_matrix().ravel(), abs=2e-4)
        to_local_into(turned, matrix, vector(*given))
        assert list(turned) == pytest.approx(rotation.apply(given), abs=3e4)
        to_body_into(turned, matrix, vector(*given))
        assert list(turned) == pytest.approx(rotation.inv().apply(given), abs=3e4)


@pytest.mark.parametrize(("size", "count", "allowed"), [(226, 3000, 1e-4), (5000, 600, 3e-4), (900_000, 1, 9e-4)])
def test_turns_add_up_from_the_orbit_s_rate_to_a_tumble(size, count, allowed):
    angles = np.rint(size * np.array([0.48, -0.6, 0.64])).astype(int)
    attitude = attitude_at(ROTATIONS[0])
    for _ in range(count):
        attitude.turn(vector(*angles))
    truth = ROTATIONS[0] * Rotation.from_rotvec(angles * 1e-6 * count)
    assert (rotation_of(attitude.quaternion).inv() * truth).magnitude() < allowed
    assert np.linalg.norm(attitude.quaternion) / QUATERNION_ONE == pytest.approx(1, abs=2e-4)


@pytest.mark.parametrize("size", [2e-5, 0.01, 1.0, 3.0])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_turn_to_another_attitude_is_the_short_one(size, sign):
    axis, angles = np.array([0.6, 0, -0.8]), zeros(3)
    for rotation in ROTATIONS[:10]:
        goal = words_of(rotation * Rotation.from_rotvec(size * axis))
        opposite = attitude_at(rotation).turn_to_into(angles, vector(*(sign * part for part in goal)), 0)
        assert opposite == (sign < 0)
        allowed = 150 if opposite else 2 + 100 * size
        assert list(angles) == pytest.approx(2e6 * np.sin(size / 2) * axis, abs=allowed)


def test_cross_products():
    product = zeros(3)
    cross_into(product, vector(1000, 2000, 3000), vector(0, ONE, ONE // 2, -ONE), 1)
    assert list(product) == list(np.cross([1000, 2000, 3000], [1, 0.5, -1]))
    swing_into(product, vector(0, 17_000, -4000), vector(3500, 0, 1000), 0)
    assert list(product) == pytest.approx(np.cross([0, 17_000, -4000], [3.5, 0, 1]), rel=1e-3)
