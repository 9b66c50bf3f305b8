"""Vehicles with little thrust: down to where they dock, and that each refusal's advice works as it is printed."""

import re

import pytest

from ground import NoSolutionError
from hil.compiled.batch import fly_batch
from tests.support import example_mission

CLOSE = {"chaser.relative_position": ["2 m", "-70 m", "1 m"]}
R_BAR = {"chaser.relative_position": ["-70 m", "1 m", "0 m"], "docking.axis": "-x"}


def assert_docks(example, changes):
    runs = fly_batch(example_mission(example, changes), range(2), checked=True)
    assert {(run.outcome, run.alarms) for run in runs} == {("docked", ())}


@pytest.mark.parametrize(
    ("example", "changes"),
    [
        ("servicer", {"vehicle.thrust": "1.5 N"}),
        ("cubesat", CLOSE | {"vehicle.thrust": "2.5 mN", "guidance.approach_speed": "0.08 m/s"}),
    ],
)
def test_half_a_millimetre_a_second_squared_docks(example, changes):
    assert_docks(example, changes)


@pytest.mark.parametrize(
    ("example", "changes", "ways"),
    [
        ("servicer", CLOSE | {"vehicle.thrust": "1 N"}, 1),
        ("cubesat", CLOSE | {"guidance.approach_speed": "0.5 m/s"}, 2),
        ("cubesat", CLOSE | {"guidance.approach_speed": "0.5 m/s", "vehicle.thrust": "1 mN"}, 1),
        ("cubesat", R_BAR | {"hold": [{"at_range": "300 m", "duration": "1 s"}], "plan": None}, 2),
        ("servicer", CLOSE | {"docking.final_approach": "2 m"}, 1),
        ("servicer", CLOSE | {"vehicle.thrust": "3 kN"}, 1),
    ],
    ids=["the floor", "Coriolis", "both", "a hold below", "no room to stop", "too coarse"],
)
def test_each_way_that_a_refusal_offers_docks(example, changes, ways):
    with pytest.raises(NoSolutionError) as refusal:
        example_mission(example, changes)
    advice = re.findall(r"(?:[Rr]aise|[Ll]ower) ([\w.]+) to ([\d.e-]+ (?:N|m/s|m|s))\b", str(refusal.value))
    assert len(advice) == ways
    for key, value in advice:
        assert_docks(example, {name: each for name, each in changes.items() if name != key} | {key: value})
