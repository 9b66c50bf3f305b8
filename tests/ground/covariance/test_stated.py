import numpy as np
import pytest

from benchmarks.covariance import normalised_errors
from flight import frame
from ground.covariance import stated_uncertainty
from ground.errors import InputError
from ground.tables.words import STATE_UNITS
from hil import fly
from hil.compiled.batch import trace
from hil.plots.flight import Track, navigation
from hil.records.header import logged_uncertainty
from hil.records.log import read_log
from tests.support import demo_mission, mission_from

STILL = [[0, -600, 0, 0, 0, 0]]


def test_real_errors_match_the_stated_ones_in_every_phase():
    """A flight has one draw of each bias, so with 60 flights an axis that a bias rules is itself 9 % uncertain."""
    mission = mission_from((-1000, -6000, 300), (0, 1.7, 0), overrides={"plan.duration": "25 min"})
    phases = normalised_errors(mission, 60)
    assert len(phases) == 5
    for phase, errors in phases.items():
        assert np.sqrt((errors**2).mean(axis=0)) == pytest.approx(np.ones(6), abs=0.27), phase
        assert np.sqrt((errors**2).mean()) == pytest.approx(1, abs=0.15), phase
        assert (np.abs(errors) > 3).mean() < 0.01, phase


def test_a_settled_radar_states_its_biases():
    mission = demo_mission()
    radar, times = mission.scenario.radar, np.arange(0, 900, 10)
    sigmas = stated_uncertainty(mission, times, np.full(90, 11), STILL * 90)[-1]
    assert sigmas[:3] == pytest.approx([600 * radar.angle_bias, radar.range_bias, 600 * radar.angle_bias], rel=0.1)


def test_nothing_is_stated_until_ready_and_the_doubt_grows_unmeasured():
    times, rows = np.arange(0, 200, 10), [-1] + [11] * 19
    seeing = stated_uncertainty(demo_mission(), times, rows, STILL * 20)
    blind = stated_uncertainty(demo_mission(), times, rows, STILL * 20, measured=times < 50)
    assert np.isinf(seeing[0]).all()
    assert blind[1:6] == pytest.approx(seeing[1:6])
    assert (blind[-1, :2] > 1.5 * seeing[-1, :2]).all()


@pytest.mark.parametrize(
    ("times", "rows", "cause"),
    [
        ([0], [1000], "filter row"),
        ([0], [1.5], "filter row"),
        ([0, 1], [3], "needs a time"),
        ([-1], [3], "must rise"),
    ],
)
def test_bad_reports_are_refused(times, rows, cause):
    with pytest.raises(InputError, match=cause):
        stated_uncertainty(demo_mission(), times, rows, STILL)


def test_a_log_alone_gives_the_same_envelope_and_the_chart_draws_it(tmp_path):
    mission = mission_from((0, -8, 0), overrides={"docking_sensor.range_bias": "2 cm"})
    fly(mission, on="cpython", seed=1, out=tmp_path)
    log = read_log(tmp_path / "flight.log")
    times, _, commands = trace(mission, 1, every=1)
    estimates = commands[:, frame.ESTIMATE :][:, :6] * STATE_UNITS
    expected = stated_uncertainty(mission, times, commands[:, frame.FILTER_ROW], estimates)
    assert logged_uncertainty(log) == pytest.approx(expected)
    for axes, sigma in zip(navigation(Track(log)).axes, expected[-1], strict=True):
        assert axes.lines[1].get_ydata()[-1] == pytest.approx(3 * sigma)
