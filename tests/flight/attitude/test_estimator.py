"""The attitude estimate on a scripted body, with honest sensors and lying ones."""

import numpy as np
import pytest

from flight.alarms import ATTITUDE_IN_DOUBT, GYRO_DROPPED, SENSOR_DROPPED, TRACKER_DROPPED
from flight.attitude.estimator import UNKNOWN
from flight.fixed import zeros
from flight.frame import DOCKING_VALID, FRAME_WORDS
from ground.tables.attitude import filter_gains
from tests.flight.attitude.conftest import Rig
from tests.flight.tables import raised


def test_the_gyro_carries_a_turn_through_an_outage(rig):
    rig.step(20)
    rig.rate = np.array([5e-4, -4e-4, 3e-4])
    rig.step(300, tracker=None)
    assert rig.error() < 3e-5 < rig.estimator.margin * 1e-6
    assert list(rig.estimator.rate) == pytest.approx(rig.rate * 1e6, abs=5)
    assert not rig.body.alarms()


def test_naps_lose_nothing(rig):
    rig.step(20)
    rig.rate = np.array([3e-4, 3e-4, -3e-4])
    rig.step(20, tracker=None, steps=75)
    assert rig.error() < 1e-4


def test_it_learns_the_gyro_s_bias(rig):
    angle_gain, bias_gain = filter_gains(rig.mission.scenario, 2e-6)
    rig.step(1000, gyro_error=(1.2e-5, -6e-6, 0))
    learned = -np.expm1(-1000 * 0.2 * bias_gain / angle_gain)  # the slow pole of the Kalman filter
    assert learned > 0.5
    assert list(rig.estimator.bias) == pytest.approx(learned * np.array([12_000, -6000, 0]), abs=1500)
    assert not rig.body.alarms()


def test_a_single_wild_fix_is_ignored(rig):
    rig.step(20)
    rig.step(tracker=(0.1, 0, 0))
    rig.step(5)
    assert rig.error() < 1e-5 and not rig.body.alarms()


def test_a_tracker_that_jumps_is_dropped_and_the_mission_goes_on(rig):
    rig.step(20)
    rig.step(10, tracker=(0, 0.02, 0))
    assert raised(rig.body.alarms()) == {TRACKER_DROPPED}
    assert rig.error() < 1e-5


def test_a_tracker_that_is_wrong_from_the_start_is_not_believed(rig):
    rig.step(10, tracker=(0, 0, 1.0))
    assert TRACKER_DROPPED in raised(rig.body.alarms())
    assert rig.error() < 1e-5


@pytest.mark.parametrize("drift", [1e-4, 3e-3])
def test_a_drift_between_the_two_ends_the_mission_while_the_error_is_small(rig, drift):
    rig.rate = np.full(3, 1e-4)
    rig.step(20)
    for step in range(1500):
        rig.step(tracker=(0.2 * drift * step, 0, 0))
        if rig.body.alarms():
            break
    assert raised(rig.body.alarms()) == {TRACKER_DROPPED, ATTITUDE_IN_DOUBT}
    assert rig.error() < np.radians(1)


@pytest.mark.parametrize("bias", [0.003, 2.0])
def test_a_gyro_that_jumps_is_dropped_and_the_tracker_gives_the_rate(rig, bias):
    rig.rate = np.array([2e-4, 0, -3e-4])
    rig.step(20)
    rig.step(40, gyro_error=(0, bias, 0))
    assert raised(rig.body.alarms()) == {GYRO_DROPPED}
    assert rig.error() < 1e-4
    assert list(rig.estimator.rate) == pytest.approx(rig.rate * 1e6, abs=30)


def test_without_fixes_the_mission_ends_when_the_margin_is_spent(rig):
    rig.step(20)
    rig.step(200, tracker=None, steps=75)
    assert not rig.body.alarms()
    rig.step(300, tracker=None, steps=75)
    assert raised(rig.body.alarms()) == {ATTITUDE_IN_DOUBT}


def test_with_no_idea_of_its_attitude_it_takes_the_first_fix(rig):
    rig.estimator.margin = UNKNOWN
    rig.step(3, tracker=(0, 2.5, 0))
    assert rig.error() == pytest.approx(2.5, abs=1e-4) and not rig.body.alarms()


def test_the_other_end_of_the_link_takes_over(rig):
    rig.rate = np.array([2e-4, 0, -3e-4])
    rig.step(200)
    rig.step(10, tracker=(0, 0.02, 0))
    rig.body.jets.choose(5)
    words, other = zeros(FRAME_WORDS), Rig().body
    rig.body.describe(rig.now, words, 0)
    other.adopt(words, 0)
    assert other.estimator.attitude.matrix == rig.body.matrix and other.estimator.rate == rig.estimator.rate
    assert (other.jets.case, other.alarms()) == (5, rig.body.alarms())


def test_the_tilt_is_what_the_pose_adds_to_the_estimate(rig):
    rig.step(100, pose=(0.004, 0, -0.002))
    assert list(rig.body.pose.tilt) == pytest.approx([4000, 0, -2000], abs=120)
    assert not rig.body.alarms()
    rig.step(40, pose=(0.1, 0, 0))
    assert rig.body.pose.dropped == DOCKING_VALID and raised(rig.body.alarms()) == {SENSOR_DROPPED}
