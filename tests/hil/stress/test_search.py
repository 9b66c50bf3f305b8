import csv
import json
from html import escape
from pathlib import Path

import pytest
from typer.testing import CliRunner

from ground.errors import InputError
from ground.scenario import load_scenario, parse_scenario
from ground.tables import build_mission
from hil.campaign import batches
from hil.cli import app
from hil.compiled.batch import fly_batch
from hil.stress import ending, report, run_stress
from hil.stress.files import scenario_text as written
from hil.stress.summary import finding_lines
from hil.toolchain.source import TrapError
from tests.hil.toolchain.packages import planted
from tests.support import scenario_text

pytestmark = pytest.mark.xdist_group("stress_search")

UNGUARDED = '[safety]\nguard = false\nkeep_out = "30 m"\n[mission]\nhold_time = "40 s"\n'
MISSIONS = Path(__file__).parents[3] / "benchmarks" / "missions"


@pytest.fixture
def near():
    return parse_scenario(scenario_text((0.2, -6, 0), extra=UNGUARDED))


@pytest.fixture
def no_report(monkeypatch):
    monkeypatch.setattr(report, "write_stress_report", lambda *_: None)


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    """The command's exit status, its JSON and its folder, for an eccentric orbit without the guard."""
    folder = tmp_path_factory.mktemp("stress")
    file, target = folder / "<near>.toml", 'a = "26538 km"\ne = 0.74\ni = "63.4 deg"\ntrue_anomaly = "220 deg"'
    file.write_text(scenario_text((0.5, -12, 0), target=target, extra='[mission]\nhold_time = "40 s"\n'), "utf-8")
    changes = ["--set=safety.guard=false", "--set=guidance.rate=2 Hz", "--set=safety.keep_out=30 m"]
    ran = CliRunner().invoke(
        app, ["stress", str(file), "--runs=400", "--workers=1", f"--out={folder}", "--json", *changes]
    )
    return ran.exit_code, json.loads(ran.stdout), folder


def test_without_the_guard_it_finds_the_known_faults(searched):
    status, result, _ = searched
    causes = {finding["cause"][0] for finding in result["findings"] if len(finding["cause"]) == 1}
    assert status == 1
    assert "link-loss" in causes
    assert causes & {"sensor-frozen docking range", "sensor-frozen docking"}
    assert any(cause.startswith("sensor-outliers") for cause in causes)


def test_without_the_guard_it_finds_that_an_abort_while_phasing_is_unsafe(tmp_path, no_report):
    scenario = load_scenario(MISSIONS / "phasing.toml", overrides={"safety.guard": False, "guidance.rate": "2 Hz"})
    assert ("abort",) in {finding.cause for finding in run_stress(scenario, 30, out=tmp_path, workers=1).findings}


def test_every_unsafe_run_is_counted_once(searched):
    _, result, folder = searched
    with (folder / "unsafe.csv").open() as file:
        rows = list(csv.DictReader(file))
    total = {key: sum(counts[key] for counts in result["classes"].values()) for key in ("runs", "unsafe", "caused")}
    assert total == {"runs": 400, "unsafe": result["unsafe"], "caused": result["unsafe"]}
    assert len(rows) == result["unsafe"] == sum(finding["runs"] for finding in result["findings"])
    assert all(None not in row for row in rows) and 100 < result["near_close_calls"] < 167
    assert result["hazards"]["collision"] == result["outcomes"]["collision"]
    page = (folder / "report.html").read_text("utf-8")
    assert "<near>" not in page and all(escape(finding["scenario"]) in page for finding in result["findings"])


def test_the_files_repeat_the_flights(searched):
    findings = searched[1]["findings"]
    for finding in findings[:: len(findings) // 5]:
        (run,) = fly_batch(build_mission(load_scenario(finding["scenario"])), [finding["seed"]])
        assert run.hazard == finding["hazard"]
    last = findings[-1]
    ran = CliRunner().invoke(app, ["fly", last["scenario"], f"--seed={last['seed']}", "--on=cpython", "--json"])
    assert (ran.exit_code, json.loads(ran.stdout)["hazard"]) == (1, last["hazard"])


def test_workers_change_nothing_and_a_second_search_leaves_the_first_alone(near, tmp_path, monkeypatch, no_report):
    def search(workers):
        result = json.dumps(run_stress(near, 30, seed=7, out=tmp_path, workers=workers).to_json())
        return result.replace("findings-2", "findings-1"), (tmp_path / "unsafe.csv").read_bytes()

    alone = search(1)
    edited = next((tmp_path / "findings-1").iterdir())
    edited.write_text("mine")
    monkeypatch.setattr(batches, "_BATCH_STEPS", {True: 1000, False: 1000})
    assert search(2) == alone
    assert edited.read_text() == "mine" != (tmp_path / "findings-2" / edited.name).read_text()


def test_a_fault_that_breaks_the_code_is_a_finding(near, tmp_path, monkeypatch, no_report):
    def fragile(mission, seeds, **options):
        if any(order.kind == "abort" for order in mission.scenario.order):
            raise IndexError("no such band")
        return fly_batch(mission, seeds, **options)

    monkeypatch.setattr(ending, "fly_batch", fragile)
    (broken,) = [each for each in run_stress(near, 30, out=tmp_path, workers=1).findings if each.hazard == "error"]
    assert (broken.cause, broken.error) == (("abort",), "IndexError: no such band")


def test_an_overflow_is_a_finding_or_an_error_with_its_line_and_seed(near, tmp_path, no_report):
    source, line = planted(tmp_path, "computer.py", "self.now = now", "now += (sensors[ORDER] & 3) << 29 >> 29 & 0")
    findings = run_stress(near, 30, out=tmp_path, workers=1, flight=source).findings
    trapped = [each for each in findings if each.hazard == "error"]
    assert trapped and all(each.error.startswith(f"flight/computer.py, line {line}: ") for each in trapped)
    assert finding_lines(trapped[0])[-1].endswith(f"--flight {source}")
    with pytest.raises(TrapError, match=rf"line {line}: \d+ is beyond .* with seed {trapped[0].seed}"):
        run_stress(load_scenario(trapped[0].scenario), 5, seed=trapped[0].seed, out=tmp_path, workers=1, flight=source)


def test_a_scenario_that_is_unsafe_as_given_is_said_to_be(near, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("fast.toml").write_text(scenario_text((0, -3, 0), (0, 2, 0), extra=UNGUARDED))
    ran = CliRunner().invoke(app, ["stress", "fast.toml", "--runs=3", "--workers=1"])
    assert ran.exit_code == 1 and "the scenario as given: collision, 3 runs" in ran.stdout
    assert Path("softdock-out/stress/findings-1/001-as-given.toml").is_file()


def test_a_finding_keeps_its_orbit_file_from_another_folder(tmp_path):
    folder = tmp_path / "orbits – it's “mine”"
    folder.mkdir()
    (folder / "iss.tle").write_text(
        "1 25544U 98067A   08264.51782528 -.00002182  00000-0 -11606-4 0  2927\n"
        "2 25544  51.6416 247.4627 0006703 130.5360 325.0288 15.72125391563537\n"
    )
    text = "epoch = 2008-09-20T13:00:00\n" + scenario_text((0, -50, 0), target='File = "iss.tle"')
    scenario = parse_scenario(text + '[[Hold]]\nat_range = "9 m"\n', folder=folder, overrides={"vehicle.mass": "2 t"})
    read = parse_scenario(written(scenario), folder=tmp_path / "elsewhere")
    assert (read.target.tolist(), read.hold, read.vehicle.mass) == (scenario.target.tolist(), scenario.hold, 2000)


def test_a_search_that_is_stopped_leaves_the_last_one_whole(near, tmp_path):
    def interrupt(done, _):
        if done:
            raise KeyboardInterrupt

    (tmp_path / "unsafe.csv").write_text("earlier")
    with pytest.raises(KeyboardInterrupt):
        run_stress(near, 5, out=tmp_path, workers=1, progress=interrupt)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize(
    ("options", "changes", "cause"),
    [
        ({"runs": 0}, {}, "The search needs at least one run"),
        ({"seed": -1}, {}, "first seed"),
        ({"workers": 0}, {}, "number of workers"),
        ({"out": "taken"}, {}, "is a file"),
        ({}, {"fault": [{"kind": "link-loss"}] * 15}, "15 faults"),
        ({}, {"order": [{"kind": "hold"}] * 14}, "14 orders"),
    ],
)
def test_bad_requests_are_refused(near, tmp_path, monkeypatch, options, changes, cause):
    monkeypatch.chdir(tmp_path)
    Path("taken").write_text("mine")
    with pytest.raises(InputError, match=cause):
        run_stress(near.with_overrides(changes), **{"runs": 5, "workers": 1} | options)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize("name", ["geostationary", "heavy", "molniya", "moon"])
def test_the_short_missions_of_the_benchmark_dock(name):
    assert fly_batch(build_mission(load_scenario(MISSIONS / f"{name}.toml")), [0])[0].outcome == "docked"
