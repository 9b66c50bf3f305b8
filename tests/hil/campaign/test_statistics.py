"""Bounds against the binomial law, and drivers against functions whose shares are known."""

import numpy as np
import pytest
from scipy.stats import binom

from ground.scenario.settings import Settings
from hil.campaign import run_campaign
from hil.campaign.drivers import variance_shares, variates
from hil.campaign.statistics import share_bounds


@pytest.mark.parametrize(("count", "runs"), [(1, 10), (7, 20), (9990, 10_000)])
def test_each_bound_leaves_two_and_a_half_per_cent_in_the_tail(count, runs):
    low, high = share_bounds(count, runs)
    assert (binom.sf(count - 1, runs, low), binom.cdf(count, runs, high)) == pytest.approx((0.025, 0.025))


def test_bounds_when_it_never_or_always_happened():
    assert share_bounds(0, 10_000) == pytest.approx((0, 1 - 0.025**1e-4))
    assert share_bounds(50, 50) == pytest.approx((0.025**0.02, 1))


def test_shares_are_found_where_a_correlation_sees_nothing():
    drawn = variates(range(4000), Settings())
    noise = np.random.default_rng(0).standard_normal(4000)
    even = np.abs(drawn["mass"][:, 0]) / np.sqrt(1 - 2 / np.pi)
    joint = drawn["initial position"][:, 0] * drawn["initial velocity"][:, 1]
    values = 2 * even + np.sqrt(3) * drawn["thrust"][:, 4] + np.sqrt(2) * joint + noise
    values[::50] = np.nan
    expected = {"mass": 0.4, "thrust": 0.3, "initial position with initial velocity": 0.2}
    assert variance_shares(drawn, values) == pytest.approx(expected, abs=0.04)
    assert variance_shares(drawn, noise) == variance_shares(drawn, np.ones(4000)) == {}


def test_a_planted_dispersion_is_named(near):
    drivers = run_campaign(near.with_overrides({"errors.velocity": "0.03 m/s"}), 150, workers=1).drivers
    assert next(iter(drivers["dv_used"])) == "initial velocity"
