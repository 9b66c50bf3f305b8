"""`softdock campaign`."""

import json

import pytest
from typer.testing import CliRunner

from ground.errors import InputError
from hil.cli import app
from tests.support import scenario_text


@pytest.fixture
def campaign(tmp_path):
    file = tmp_path / "near.toml"
    file.write_text(scenario_text((0, -5, 0)), "utf-8")
    return lambda *words: CliRunner().invoke(app, ["campaign", str(file), "--runs=6", "--workers=1", *words])


def test_json_is_alone_on_standard_output(campaign):
    done = campaign("--json", "--seed=3")
    result = json.loads(done.stdout)
    assert (done.exit_code, result["runs"], result["seed"]) == (0, 6, 3)
    assert result["outcomes"] == {"docked": 6, "holding": 0, "retreated": 0, "collision": 0, "timeout": 0}
    assert 0.05 <= result["contact"]["closing_speed"]["p50"] <= 0.10
    assert result["dv_used"]["p50"] <= result["dv_used"]["p99"]
    assert result["steps_per_second"] > 0
    assert "6 of 6 runs" in done.stderr


def test_an_unintended_ending_exits_1_with_the_command_that_repeats_it(campaign):
    done = campaign("--set", "mission.timeout=10 s")
    assert done.exit_code == 1
    assert "0 of 6 runs ended docked" in done.stdout
    assert "near.toml --seed 0 --set 'mission.timeout=10 s'" in done.stdout


def test_a_sweep_takes_laws_by_name_and_values_as_toml_or_text(campaign):
    sweeps = "--sweep=braking", "--sweep=vehicle.mass=2 t", "--sweep=errors.thrust=0.01,0.05"
    cases = json.loads(campaign(*sweeps, "--json").stdout)["cases"]
    assert len(cases) == 8
    assert cases[3]["settings"] == {
        "guidance.braking": "single",
        "vehicle.mass": "2 t",
        "errors.thrust": 0.05,
    }
    assert "pursuit" in campaign("--sweep=steering=pursuit,collision").stdout


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--sweep=mass"], "--sweep takes"),
        (["--sweep=steering", "--sweep=guidance.steering=pursuit"], "twice"),
        (["--sweep=steering=pursuit,persuit"], "persuit"),
    ],
)
def test_a_bad_sweep_is_refused(campaign, words, cause):
    error = campaign(*words).exception
    assert isinstance(error, InputError)
    assert cause in str(error)
