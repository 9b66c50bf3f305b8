"""A batch must give the very flights that `fly` gives, frames and links and all."""

from itertools import islice
from typing import get_args

import numpy as np
import pytest

from flight import frame
from ground.examples import list_examples
from ground.scenario.happenings import FaultKind
from ground.tables.words import STATE_UNITS
from hil import fly
from hil.compiled.batch import _tapes, fly_batch, trace
from hil.compiled.cache import compiled_flight_code
from hil.plant._native import ffi
from hil.plant.plant import Plant
from tests.support import demo_mission, example_mission, loaded, mission_from

NEAR = (0.3, -8, -0.2)
FAULTS = {
    "sensor-frozen": {"at": "20 s", "channel": "azimuth"},
    "sensor-bias": {"at": "20 s", "size": "2 m"},
    "sensor-drift": {"at": "20 s", "sensor": "accelerometer", "size": "1 mm/s^3"},
    "sensor-scale": {"at": "20 s", "size": "5 %"},
    "thruster-weak": {"thruster": "-x", "fraction": 0.7},
    "sensor-dropout": {"at": "20 s", "duration": "200 s"},
    "sensor-outliers": {"fraction": 0.2},
    "thruster-off": {"thruster": "+y"},
    "thruster-stuck-on": {"at": "15 s", "thruster": "-x"},
    "link-corruption": {"fraction": 0.3},
    "link-loss": {"at_range": "6 m", "duration": "40 s"},
    "computer-reset": {"at": "30 s"},
}
QUICK_END = {"mission.hold_time": "40 s", "safety.keep_out": "30 m"}


def assert_same(run, flown):
    for name in ("command_digest", "outcome", "contact", "dv_used", "steps", "duration", "drift_clearance"):
        assert getattr(run, name) == getattr(flown, name), name
    assert set(run.alarms) == {alarm.number for alarm in flown.alarms}


def test_this_machine_compiles_the_flight_code():
    assert compiled_flight_code() is not None


def test_the_demo_gives_the_commands_of_32_bit_micropython():
    (run,) = fly_batch(demo_mission(), [5])
    assert_same(run, fly(demo_mission(), seed=5))
    assert sum(run.dv_by_mode.values()) == pytest.approx(run.dv_used)
    assert run.arrival_time == pytest.approx(demo_mission().arrival_time, abs=60)
    assert run.arrival_state[:3] == pytest.approx(demo_mission().plan.rendezvous.aim[:3], abs=100)
    assert run.closest_approach < 0.1


def test_tracking_fixes_and_sleeps_match():
    mission = example_mission(overrides={"radar.max_range": "700 m", "mission.timeout": "52 min"})
    (run,) = fly_batch(mission, [2])
    assert_same(run, fly(mission, on="cpython", seed=2))
    assert run.steps < 0.5 * 5 * run.duration
    assert (trace(mission, 2, every=1)[2][:, frame.FIX_WANTED] >= 0).any()


@pytest.mark.parametrize("kind", get_args(FaultKind))
def test_every_kind_of_fault_matches(kind):
    healthy = mission_from(NEAR, overrides=QUICK_END)
    faulty = mission_from(NEAR, overrides=QUICK_END | {"fault": [{"kind": kind, **FAULTS[kind]}]})
    run, untouched = fly_batch(healthy, [3, 3], faults=[faulty.scenario.fault, []])
    assert_same(run, fly(faulty, on="cpython", seed=3))
    assert run.command_digest != untouched.command_digest
    assert fly_batch(faulty, [3], compiled=False) == [run]


@pytest.mark.parametrize("name", list_examples())
def test_every_example_stays_within_a_boards_integers_and_begins_as_on_cpython(name):
    """`make verify-c` compares them to their ends, with MicroPython."""
    mission = demo_mission() if name == "demo" else example_mission(name)
    assert fly_batch(mission, [0], checked=True) == fly_batch(mission, [0])

    def opening(compiled):
        tapes = islice(_tapes(Plant(mission, [0]), loaded(mission), 50, compiled=compiled), 10)
        return [(ffi.unpack(tape.words, tape.length), list(tape.answer)) for tape in tapes]

    assert opening(compiled=True) == opening(compiled=False)


def test_a_run_does_not_depend_on_its_batch():
    mission = mission_from(NEAR)
    assert fly_batch(mission, [4, 9, 1])[::-1] == [fly_batch(mission, [seed])[0] for seed in (1, 9, 4)]


def test_a_trace_pairs_each_estimate_with_the_truth_of_its_own_step():
    times, states, commands = trace(mission_from(NEAR, overrides={"errors.enabled": False}), 0, every=10)
    assert np.diff(times)[:-1] == pytest.approx(2.0)
    estimates = commands[-10:, frame.ESTIMATE : frame.ESTIMATE + 6] * STATE_UNITS
    assert estimates == pytest.approx(states[-10:], abs=0.005)  # a step is 0.015 m
