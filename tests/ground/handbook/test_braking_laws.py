"""Handbook VII-C-2g, against recomputed flights. Those give target minus chaser, so signs are reversed."""

import math

import numpy as np
import pytest
from pytest import approx

from ground.errors import InputError, NoSolutionError, SoftdockWarning
from ground.handbook import square_root_braking, switching_braking

RATE = math.sqrt(398601.5 / 6778**3)
POSITION = np.array([-2000.0, -9000, -1000])
START = np.r_[POSITION, [10, 90, -5] - np.cross([0, 0, RATE], POSITION)]


def switched(**options):
    settings = {"cruise_speed": 90, "lead_time": 35, "dead_band": 2, "aim": (0, -20, 0)} | options
    run = switching_braking([-3000, -32000, -1000, 0, 90, 0], RATE, 1.47, hold_time=300, **settings)
    closed = np.searchsorted(run.times, run.times[-1] - 300)
    return run.times[closed], run.dv[closed], -20 - run.states[:, 1].max()


@pytest.mark.parametrize(
    ("feedforward", "expected"),
    [(False, (172.0781, 1, 5.95906107, 102.664074)), (True, (190.977652, 1, 1.00040792, 104.825564))],
)
def test_square_root_range_law(feedforward, expected):
    run = square_root_braking(START, RATE, 0.5, feedforward=feedforward)
    speed = np.linalg.norm(run.states[-1, 3:] + np.cross([0, 0, RATE], run.states[-1, :3]))
    assert (run.times[-1], run.ranges[-1], speed, run.dv[-1]) == approx(expected, abs=0.02)


def test_on_off_switching_law():
    assert switched() == approx((527.16, 780.423, -1.64213857), rel=0.02)
    assert switched(rate_band=0.5) == approx((529.76, 315.4326, -1.64160331), rel=0.02)
    with pytest.warns(SoftdockWarning, match="30.61 s"):
        assert switched(rate_band=0.5, lead_time=25) == approx((510.8, 377.7312, -495.727635), rel=0.02)


def test_square_root_law_warns_where_it_no_longer_corrects_speed():
    with pytest.warns(SoftdockWarning, match="625 m"):
        square_root_braking([0, -300, 0, 0, 25, 0], RATE, 0.5, speed_gain=0.02, steering_gain=1, stop_range=20)


def test_limits_are_named():
    with pytest.raises(InputError, match="stopping range"):
        square_root_braking(START, RATE, 0.5, stop_range=1e5)
    with pytest.raises(NoSolutionError, match="has not reached"):
        square_root_braking(START, RATE, 1e-7)
    with pytest.raises(NoSolutionError, match="one orbit"):
        switched(cruise_speed=1, step=1)
