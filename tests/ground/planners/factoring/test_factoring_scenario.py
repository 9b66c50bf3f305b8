import json
from importlib.resources import files

import pytest

from ground.errors import InputError, SoftdockWarning
from ground.planners import local_states, plan_scenario
from ground.scenario import parse_scenario


def plan(example, overrides=None):
    text = (files("ground") / "examples" / f"{example}.toml").read_text(encoding="utf-8")
    return plan_scenario(parse_scenario(text, overrides=overrides))


def test_the_given_geometry_example_is_the_reports_and_prints_as_json():
    found = json.loads(json.dumps(plan("factoring-geometry").to_json(), allow_nan=False))
    assert found["total_dv"] == pytest.approx(90.36, abs=0.2)
    assert found["details"]["revolutions"] == {"initial": 1, "alpha": 2, "transfer": 1, "beta": 2}
    assert (found["details"]["solution_type"], found["details"]["alignment_orbit"]) == (
        "full-trisect",
        "alpha",
    )


def test_keys_choose_the_type_and_drop_the_alignment():
    assert plan("factoring-geometry", {"plan.solution_type": "bisect-full"}).total_dv > 140
    free = plan("factoring-geometry", {"plan.alignment": None})
    assert free.total_dv == pytest.approx(sum(free.details["geometry_dv"]))
    assert "alignment_time" not in free.details


def test_a_plan_lasts_until_an_alignment_on_the_final_orbit():
    late = plan("factoring-geometry", {"plan.alignment.passages_before": 11})
    assert late.duration == late.details["alignment_time"] > late.burns[-1].time


def test_a_target_and_chaser_honour_the_aim_and_dynamics():
    keys = {
        "method": "factoring",
        "duration": "4 h",
        "dynamics": "j2",
        "aim_position": ["0 m", "-900 m", "0 m"],
    }
    found = plan("demo", {f"plan.{key}": value for key, value in keys.items()})
    assert found.rendezvous.dynamics == "j2"
    assert local_states(found, 4 * 3600) == pytest.approx([0, -900, 0, 0, 0, 0], abs=0.05)


def test_j2_with_a_given_geometry_warns():
    with pytest.warns(SoftdockWarning, match="two-body"):
        found = plan("factoring-geometry", {"body.j2": None, "plan.dynamics": "j2"})
    assert found.rendezvous.dynamics == "two-body"


@pytest.mark.parametrize(
    ("example", "overrides", "message"),
    [
        ("factoring-geometry", {"plan.final": None}, r"\[plan.final\]"),
        ("factoring-geometry", {"plan.final.exit": "3 deg"}, "exit"),
        ("factoring-geometry", {"plan.rendezvous.first": None}, "rendezvous.first"),
        ("factoring-geometry", {"plan.alignment.every": None}, "alignment.every"),
        ("factoring-geometry", {"plan.revolutions.min": [1, 0, 1, 1]}, "least revolutions"),
        ("factoring-geometry", {"plan.coast": False}, "coast"),
        ("factoring-geometry", {"target.a": "9000 km"}, r"\[target\]"),
        ("factoring", {"plan.initial": None}, "orbit to start from"),
        ("factoring", {"plan.rendezvous.first": "3 h"}, "rendezvous.first"),
        ("factoring", {"plan.initial.exit": "3 deg"}, "initial.exit"),
        ("demo", {"plan.method": "factoring", "plan.alignment.tolerance": "1 h"}, "alignment"),
    ],
)
def test_missing_and_idle_keys_are_named(example, overrides, message):
    with pytest.raises(InputError, match=message):
        plan(example, overrides)


def test_a_given_geometry_takes_an_aim_of_zero():
    aim = {"plan.aim_position": ["0 m"] * 3, "plan.aim_velocity": ["0 m/s"] * 3}
    assert plan("factoring-geometry", aim).total_dv == pytest.approx(90.36, abs=0.2)


def test_a_mars_geometry_without_its_body_is_told_so():
    with pytest.raises(InputError, match=r"under the surface of earth.*\[body\]"):
        plan("factoring-geometry", {"body": None})
