"""The main commands as a script sees them: JSON on standard output, messages on standard error, an exit status."""

import json
import sys

import pytest
import typer.main

from hil.cli import app
from tests.support import scenario_text, shell


@pytest.fixture
def softdock(tmp_path):
    (tmp_path / "near.toml").write_text(scenario_text((0, -2, 0)), "utf-8")

    def run(line, status=0):
        ran = shell(f"softdock {line}", tmp_path)
        assert ran.returncode == status, ran.stderr
        assert "Traceback" not in ran.stderr
        return json.loads(ran.stdout) if "--json" in line else ran.stdout + ran.stderr

    return run


def test_fly_inspect_and_replay_agree(softdock, tmp_path):
    flown = softdock("fly near.toml --seed 4 --out out --oem out/flown.oem --json")
    assert flown["outcome"] == "docked"
    assert flown.keys() >= {"dv_used", "dv_planned", "steps", "command_digest"}
    assert flown["contact"].keys() >= {"closing_speed", "lateral_speed", "lateral_offset"}
    computer = {"implementation": "micropython", "word_bits": 32, "heap_locked": True, "bytes_allocated": 0}
    assert flown["computer"].items() >= computer.items()
    assert {path.name for path in (tmp_path / "out").iterdir()} == {
        "report.html",
        "flight.log",
        "trajectory.csv",
        "flown.oem",
    }
    assert softdock("inspect out/flight.log --json")["result"] == flown
    assert softdock("replay out/flight.log --on cpython --json")["command_digest"] == flown["command_digest"]


def test_tables_writes_what_inspect_reads(softdock):
    written = softdock("tables near.toml -o near.tbl --set guidance.rate='10 Hz' --json")
    assert written == softdock("inspect near.tbl --json")
    assert written["rate"] == 10


def test_an_ending_that_was_not_intended_exits_1(softdock):
    fault = """--set 'fault=[{kind="computer-reset", at="5 s"}]' --set 'mission.hold_time=10 s'"""
    assert "Holding" in softdock(f"fly near.toml --on cpython {fault}", 1)
    assert softdock(f"fly near.toml --on cpython {fault} --set mission.expect=holding --json")["contact"] is None


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("fly near.toml --set guidance.stearing=pursuit", 2, "steering"),
        ("fly near.toml --set vehicle.mass=3000", 2, "unit"),
        ("fly near.toml --set 'target.a=400 km'", 2, "surface"),
        ("fly near.toml --set 'vehicle.thrust=1 N'", 1, "beyond the thrusters"),
        ("fly near.toml --on /bin/true", 1, "is it MicroPython"),
        ("fly near.toml --on cpython --out near.toml", 2, "Cannot write"),
        ("tables near.toml -o ./near.toml", 2, "overwrite the scenario"),
        ("fly near.toml --out out --oem near.toml", 2, "overwrite the scenario"),
        ("replay near.toml", 2, "not a softdock flight log"),
    ],
)
def test_bad_input_gets_one_message(softdock, line, status, message):
    said = softdock(line, status)
    assert message in said
    assert said.count("error: ") == 1


def test_a_script_gets_its_errors_as_json(softdock):
    assert "nowhere.toml" in softdock("fly nowhere.toml --json", 2)["error"]
    assert "--seed" in softdock("fly near.toml --seed many --json", 2)["error"]


def test_every_command_s_help_has_an_example():
    def commands(command):
        return [command, *(each for child in getattr(command, "commands", {}).values() for each in commands(child))]

    assert [each.name for each in commands(typer.main.get_command(app)) if "softdock " not in (each.epilog or "")] == []


def test_help_imports_nothing_heavy(tmp_path):
    heavy = "{'numpy', 'scipy', 'pydantic', 'pint', 'matplotlib', 'serial'}"
    assert (
        shell(f'"{sys.executable}" -c "import sys, hil.cli; print({heavy} & set(sys.modules))"', tmp_path).stdout
        == "set()\n"
    )
