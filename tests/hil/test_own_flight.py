"""`--flight DIR`: a user's source in every command, and what is said when it is wrong."""

import json
import os
import pickle
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import flight.guidance.approach
from flight import frame
from ground.errors import InputError
from ground.scenario import load_scenario
from ground.tables import build_mission
from hil import LinkError, export_c, fly, read_log, replay
from hil.boards import write_bundle
from hil.campaign import report, run_campaign, sweep_campaigns
from hil.campaign.batches import Batch, code_hash
from hil.cli import app
from hil.compiled.batch import fly_batch
from hil.links.connection import Connection
from hil.links.in_process import InProcessLink
from hil.toolchain.own import check_source, flight_code_hash, flight_source
from hil.toolchain.source import TrapError
from tests.hil import laws
from tests.hil.laws import place_of, settings
from tests.support import mission_from, scenario_text

ATTITUDE = {"vehicle.inertia": ["2400 kg*m^2", "5200 kg*m^2", "5400 kg*m^2"], "vehicle.port": ["2.3 m", "0 m", "0 m"]}
BRISK = settings(laws.AT_SPEED, speed="8 cm/s")


@pytest.fixture(scope="module")
def mine(tmp_path_factory):
    return laws.bad_laws(tmp_path_factory.mktemp("laws"))


@pytest.fixture
def near(tmp_path, monkeypatch):
    monkeypatch.setattr(report, "write_campaign_report", lambda *_: None)
    monkeypatch.setattr("hil.report.flight.write_report", lambda *_: None)
    (tmp_path / "near.toml").write_text(scenario_text((0, -2, 0)), "utf-8")
    return lambda overrides: load_scenario(tmp_path / "near.toml", overrides=overrides)


def command(*words):
    return CliRunner().invoke(app, list(map(str, words)))


def test_init_copies_the_source_and_never_replaces_it(tmp_path):
    (tmp_path / "empty").mkdir()
    for folder in (tmp_path / "new/mine", tmp_path / "empty"):
        assert json.loads(command("init", "--flight", folder, "--json").stdout) == {"flight": str(folder)}
        assert flight_code_hash(flight_source(folder)) == flight_code_hash()
    (folder / "computer.py").write_text("mine")
    refused = command("init", tmp_path / "a.toml", "--flight", folder, "--force")
    assert "never replaced" in str(refused.exception) and (folder / "computer.py").read_text() == "mine"
    assert sorted(os.listdir(tmp_path)) == ["empty", "new"]


def test_a_campaign_s_command_repeats_its_run_and_the_log_knows_the_code(mine, near, tmp_path):
    worst = run_campaign(near(BRISK), 2, workers=1, flight=mine).worst[0]
    words = shlex.split(worst["command"])[1:]
    flown = json.loads(command(*words, "--on", "cpython", "--out", tmp_path, "--json").stdout)
    assert flown["command_digest"] == worst["command_digest"]
    assert flown["contact"]["closing_speed"] == pytest.approx(0.08, abs=0.005)
    log = tmp_path / "flight.log"
    assert read_log(log).header["flight_code"] == flight_code_hash(flight_source(mine)) != flight_code_hash()
    again = replay(log, flight=mine)
    assert (again.identical, again.older_flight_code, again.computer.bytes_allocated) == (True, False, 0)
    stock = command("replay", log, "--on", "cpython")
    assert stock.exit_code == 1 and f"other flight code, flown with --flight {mine}" in stock.stdout
    assert "0.08 m/s" in command("inspect", log).stdout
    assert not hasattr(flight.guidance.approach, "Bad") and "flight.guidance.bad" not in sys.modules


def test_computer_serves_the_user_s_law_to_an_outside_plant(mine, tmp_path):
    (tmp_path / "near.toml").write_text(scenario_text((0, -3, 0)), "utf-8")
    plant = [sys.executable, Path(__file__).parent / "cli/frame_plant.py", "0", "-3", "0"]
    computer = [sys.executable, "-c", "from hil.cli import main; main()", "computer", tmp_path / "near.toml"]
    given = [
        f"--set=parameters.{key}={value}" for key, value in settings(laws.AT_SPEED, "6 cm/s")["parameters"].items()
    ]
    ran = subprocess.run([*plant, *computer, "--flight", mine, *given], capture_output=True, text=True, timeout=300)
    assert (ran.returncode, ran.stderr) == (0, "")
    assert float(ran.stdout.split()[4]) == pytest.approx(0.06, abs=0.005)  # ours closes at 0.075 m/s


def test_a_sweep_varies_a_parameter_and_a_store_keeps_to_its_code(mine, near, tmp_path):
    over = {"parameters.speed": ["6 cm/s", "0.27 ft/s"]}
    cases = sweep_campaigns(near(BRISK), 2, over=over, workers=1, flight=mine)
    assert [case.result.records["closing_speed"].mean() for case in cases] == pytest.approx([0.06, 0.082], abs=0.005)
    run_campaign(near(BRISK), 1, workers=1, out=tmp_path, flight=mine)
    assert run_campaign(near(BRISK), 1, workers=1, out=tmp_path, flight=mine).steps_per_second is None
    with pytest.raises(InputError, match="different flight code"):
        run_campaign(near(BRISK), 2, workers=1, out=tmp_path)


def test_a_batch_carries_its_source_to_a_process_that_has_no_such_folder(mine, near, tmp_path):
    source = flight_source(shutil.copytree(mine, tmp_path / mine.name))
    shutil.rmtree(tmp_path / mine.name)
    batch = Batch(build_mission(near(BRISK)), [4], 0.0, True, code_hash(), source)
    worker = [sys.executable, "-c", "from hil.campaign.workers import serve; serve()"]
    answer = pickle.loads(subprocess.run(worker, input=pickle.dumps(batch), capture_output=True).stdout)
    assert answer.tobytes() == batch.fly().tobytes() and answer["closing_speed"] == pytest.approx(0.08, abs=0.005)


@pytest.mark.parametrize("on", ["micropython", "cpython", "campaign"])
@pytest.mark.parametrize(
    ("law", "file", "mark", "reason"),
    [
        (laws.OVERFLOW, "guidance/bad.py", "# overflows", "1100000000 is beyond"),
        (laws.DIVIDE, "guidance/bad.py", "# divides", "by zero"),
        (laws.BAD_DRIVER, "driver.py", "# the driver", "2147483640 is beyond"),
    ],
    ids=["overflow", "division", "driver"],
)
def test_a_failing_step_is_reported_by_file_and_line(mine, near, on, law, file, mark, reason):
    with pytest.raises((LinkError, TrapError), match=reason) as raised:
        if on == "campaign":
            run_campaign(near(settings(law)), 1, workers=1, flight=mine)
        else:
            fly(near(settings(law)), on=on, flight=mine)
    assert str(raised.value).startswith(place_of(mine, file, mark))
    assert on != "campaign" or f"--seed 0 --flight {shlex.quote(str(mine))}" in str(raised.value)


def test_what_is_outside_the_subset_is_refused_by_every_function(near, tmp_path):
    source = laws.copy_of_flight(tmp_path / "mine")
    added = "from flight.compat", "import math", "self._want_point()", "self.point[X] = math.sqrt(4)"
    laws.put_before(source / "guidance/approach.py", *added)
    with pytest.raises(InputError, match=place_of(source, "guidance/approach.py", "sqrt") + ".*module math"):
        fly(near({}), on="cpython", flight=source)
    (source / "guidance/unused.py").write_text("\ndef broken(:\n")
    for use in (
        lambda: fly(near({}), flight=source),
        lambda: run_campaign(near({}), 1, workers=1, flight=source),
        lambda: export_c(near({}), tmp_path / "c", flight=source),
        lambda: write_bundle(near({}), tmp_path / "bundle", flight=source),
    ):
        with pytest.raises(InputError, match=r"mine/guidance/unused\.py, line 2: this is not Python"):
            use()


def test_a_breakpoint_stops_in_the_user_s_file(near, tmp_path, monkeypatch):
    source, stops = laws.copy_of_flight(tmp_path / "mine"), []
    laws.put_before(source / "guidance/approach.py", "self._want_point()", "breakpoint()\nprint(\n0.5)")
    monkeypatch.setattr(sys, "breakpointhook", lambda: stops.append((sys._getframe(1), sys._getframe(1).f_lineno)))
    digest = fly(near({}), on="cpython", flight=source).command_digest
    assert digest == fly(near({}), on="cpython").command_digest
    assert stops[0][0].f_code.co_filename == str(source / "guidance/approach.py")
    assert place_of(source, "guidance/approach.py", "breakpoint").endswith(f" {stops[0][1]}: ")


def test_a_folder_must_be_a_flight_source_of_this_layout(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        flight_source(tmp_path / "none")
    with pytest.raises(InputError, match=r"not a flight source: it has no computer\.py"):
        flight_source(tmp_path)
    source = laws.copy_of_flight(tmp_path / "old")
    for file, old, new, message in (
        ("layout.py", 'b"ccc"', 'b"cccc"', "table layout .* GATE_KINDS differs"),
        ("frame.py", "\nFRAME_VERSION = const(", "\nFRAME_VERSION = const(1 + ", r"frame layout .* is \d, not \d"),
    ):
        (source / file).write_text((source / file).read_text("utf-8").replace(old, new), "utf-8")
        with pytest.raises(InputError, match=message):
            flight_source(source)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"parameters.speed": "2 m"}, r"bad\.py, line \d+: this reads parameters.speed as a speed.* gives 2 m\."),
        ({"parameters.law": 0.5}, "as a whole number, and the scenario gives 0.5"),
        ({"parameters.speed": None, "parameters.sped": "1 m/s"}, "has none; it has sped"),
        ({"parameters.more": 1}, "parameters.more, which the code .* does not read. It reads aside, law, speed"),
    ],
)
def test_the_scenario_must_give_what_the_law_reads(mine, change, message):
    with pytest.raises(InputError, match=message):
        check_source(flight_source(mine), mission_from((0, -2, 0), overrides=BRISK | change).table)


@pytest.mark.parametrize("vehicle", [{}, ATTITUDE], ids=["point", "attitude"])
@pytest.mark.parametrize(
    ("distance", "law"),
    [
        (5, settings(laws.RAM_FINAL)),
        (250, settings(laws.RAM_HOMING)),
        (250, settings(laws.RAM_ON_MAIN)),
        (4, settings(laws.IDLE_FINAL)),
        (4, settings(laws.AT_SPEED, speed="2 cm/s")),
        (8, settings(laws.ASIDE, aside="20 cm")),
    ],
    ids=["final rams", "homing rams", "main engine rams", "never fires", "creeps", "off the axis"],
)
def test_the_guard_keeps_a_bad_law_off_the_target(mine, vehicle, distance, law):
    mission = mission_from((0, -distance, 0), overrides=vehicle | law)
    runs = fly_batch(mission, range(3), source=flight_source(mine))
    assert [(run.outcome, run.safe) for run in runs] == [("retreated", True)] * 3


def test_without_the_guard_such_a_law_hits(mine):
    unguarded = settings(laws.AT_SPEED, speed="2 cm/s") | {"safety.guard": False}
    (run,) = fly_batch(mission_from((0, -2, 0), overrides=unguarded), [0], source=flight_source(mine))
    assert run.outcome == "collision"


def test_firmware_in_c_is_named_so():
    table = mission_from((0, -2, 0)).table
    link = InProcessLink(table)
    link._endpoint.status[frame.STATUS_IMPLEMENTATION] = frame.IN_C
    with Connection(link, table) as connection:
        assert connection.report().implementation == "c"
