import json

import numpy as np
import pytest

from benchmarks.covariance import ALLOWED, against_flights, named_mission
from ground.covariance import compare, predict_dispersions
from ground.errors import InputError, SoftdockWarning
from hil.compiled.batch import fly_batch
from tests.support import demo_mission, example_mission, mission_from

NO_ERRORS = {"errors.enabled": False}


@pytest.mark.parametrize("name", ["demo", "tracking fixes", "geostationary", "eccentric"])
def test_the_prediction_agrees_with_flights(name):
    runs, mission = 250, named_mission(name)
    for row in against_flights(mission, predict_dispersions(mission), runs):
        assert row.ratio == pytest.approx(1, abs=ALLOWED), row
        assert row.predicted_mean == pytest.approx(row.flown_mean, abs=4 * row.flown_sigma / runs**0.5), row


def test_without_errors_nothing_spreads_and_the_means_are_the_flights():
    mission = example_mission("demo", NO_ERRORS)
    prediction, (flight,) = predict_dispersions(mission), fly_batch(mission, [0])
    assert prediction.arrival.sigma.max() < 1e-9
    assert prediction.arrival.mean[:3] == pytest.approx(flight.arrival_state[:3], abs=1.0)
    assert prediction.arrival.mean[3:] == pytest.approx(flight.arrival_state[3:], abs=0.005)
    spent = flight.dv_by_mode["burn"] + flight.dv_by_mode.get("midcourse", 0)
    assert prediction.transfer_fuel.mean == pytest.approx(spent, abs=0.03)


def test_uncorrected_cross_track_errors_swing_as_in_the_closed_form():
    exact = {
        "errors.thrust": 0,
        "errors.mass": 0,
        "errors.pointing": "0 deg",
        "accelerometer.bias": "0 m/s^2",
    }
    errors = {"errors.position": "5 m", "errors.velocity": "0.02 m/s", "accelerometer.alignment": "0 deg"}
    mission = example_mission("demo", {**exact, **errors, "guidance.midcourse": False, "plan.duration": "40 min"})
    prediction, rate = predict_dispersions(mission), (mission.scenario.body.mu / 6778e3**3) ** 0.5
    angle = rate * mission.arrival_time
    assert prediction.arrival.sigma[2] == pytest.approx(np.hypot(5 * np.cos(angle), 0.02 / rate * np.sin(angle)), 0.03)
    assert prediction.midcourse_fuel.p99 == 0


def test_events_add_up_and_a_second_call_gives_the_same():
    prediction = predict_dispersions(demo_mission())
    assert [event.time for event in prediction.events] == [event.burn.start.time for event in demo_mission().events]
    points = [event for event in prediction.events if event.kind == "midcourse"]
    assert sum(event.fuel.mean for event in points) == pytest.approx(prediction.midcourse_fuel.mean)
    assert {event.corrected_from for event in points} == {"radar"}
    assert json.dumps(prediction.to_json(), allow_nan=False) == json.dumps(
        predict_dispersions(demo_mission()).to_json()
    )


def test_thrusters_pay_for_each_axis():
    mission = example_mission("demo", {"vehicle.main_thrust": "0 N", "radar.max_range": "1 km"})
    point = next(event for event in predict_dispersions(mission).events if event.kind == "midcourse")
    assert point.fuel.mean == pytest.approx((2 / np.pi) ** 0.5 * point.correction.sigma.sum(), rel=0.05)


def test_a_start_within_homing_range_has_only_its_initial_error():
    prediction = predict_dispersions(mission_from((0, -300, 0)))
    assert prediction.events == ()
    assert prediction.arrival.mean == pytest.approx([0, -300, 0, 0, 0, 0], abs=1e-3)
    assert prediction.arrival.sigma == pytest.approx([0.6] * 3 + [6e-4] * 3, rel=1e-3)


@pytest.mark.parametrize(
    ("overrides", "doubt"),
    [
        ({"errors.position": "300 km", "errors.velocity": "1 m/s"}, "too far for a linear model"),
        ({"errors.position": "3 km"}, "large part of its range"),
        ({"guidance.midcourse": False}, "keep-out"),
        ({"vehicle.propellant": "26 kg", "errors.position": "1 km"}, "reserve"),
    ],
)
def test_what_the_model_leaves_out_is_warned_of(overrides, doubt):
    with pytest.warns(SoftdockWarning) as caught:
        prediction = predict_dispersions(example_mission("demo", {**overrides, "guidance.rate": "1 Hz"}))
    assert any(doubt in str(warning.message) for warning in caught)
    json.dumps(prediction.to_json(), allow_nan=False)


def test_a_comparison_needs_two_whole_flights_and_has_no_ratio_if_they_are_alike():
    prediction = predict_dispersions(mission_from((0, -300, 0)))
    rows = compare(prediction, midcourse_fuel=[0.1] * 3, arrival_states=np.outer([-1, 0, 1], np.ones(6)))
    assert [row.ratio for row in rows[:2]] == [None, pytest.approx(0.6, rel=1e-3)]
    for fuel, states in (
        ([0], np.zeros((1, 6))),
        ([0, 0], np.zeros((3, 6))),
        ([0, np.nan], np.zeros((2, 6))),
    ):
        with pytest.raises(InputError):
            compare(prediction, midcourse_fuel=fuel, arrival_states=states)
