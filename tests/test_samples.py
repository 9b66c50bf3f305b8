"""What users stored with a release must open in every later one. Add samples; never change or remove one."""

from dataclasses import replace
from pathlib import Path

import pytest

from flight import frame
from flight.endpoint import Endpoint
from ground import build_mission, load_scenario
from ground.tables import describe_table, read_table
from hil import describe_log, read_log, replay, write_report, write_trajectory
from hil.boards import write_bundle
from hil.campaign import read_campaign
from hil.compiled.batch import fly_batch

SAMPLES = Path(__file__).with_name("samples")


def test_scenario_1_opens_and_docks():
    scenario = load_scenario(SAMPLES / "scenario-1.toml")
    assert (scenario.vehicle.mass, scenario.docking.max_lateral_offset, scenario.order[0].at) == (4000, 0.08, 3900)
    assert fly_batch(build_mission(scenario), [0])[0].outcome == "docked"


def test_table_1_opens():
    table = describe_table(read_table(SAMPLES / "mission-1.tbl"))
    assert (table["version"], table["rate"], table["events"][-1]["kind"]) == (1, 2, "arrival")
    assert table["events"][-1]["reference"][:3] == pytest.approx([0, -600, 0], abs=0.1)
    assert table["stops"] == [{"range": 50, "hold": 0}, {"range": 30, "hold": None}, {"range": 0, "hold": 0}]


def test_log_1_opens_whole(tmp_path):
    log = read_log(SAMPLES / "flight-1.log")
    summary = describe_log(log)
    assert (summary["complete"], summary["steps"], log.result["outcome"]) == (True, log.result["steps"], "docked")
    assert summary["command_digest"] == log.result["command_digest"]
    assert log.records["state"][0, 1] == pytest.approx(-1, abs=0.01)
    write_report(tmp_path / "report.html", log)
    write_trajectory(tmp_path / "trajectory.csv", log)
    assert len((tmp_path / "trajectory.csv").read_text("utf-8").splitlines()) == summary["steps"] + 1


def test_log_1_replays():
    result = replay(SAMPLES / "flight-1.log", on="cpython")
    assert (result.identical, result.older_flight_code) == (True, True)


def test_table_1_flies_and_goes_into_a_board_s_bundle(tmp_path):
    old = read_table(SAMPLES / "mission-1.tbl")
    mission = replace(build_mission(load_scenario(SAMPLES / "scenario-1.toml")), table=old)
    assert fly_batch(mission, [0])[0].outcome == "docked"
    write_bundle(old, tmp_path)
    with (tmp_path / "copy/softdock/1/mission.tbl").open("rb") as file:
        assert Endpoint(file).computer is not None


def test_table_2_opens_with_the_same_mission():
    old, new = (describe_table(read_table(SAMPLES / f"mission-{version}.tbl")) for version in (1, 2))
    assert (new["version"], new["stops"], len(new["events"])) == (2, old["stops"], len(old["events"]))
    assert new["events"][0]["dv_local"] == pytest.approx(old["events"][0]["dv_local"], abs=1e-3)


def test_log_2_opens_whole_and_replays():
    log = read_log(SAMPLES / "flight-2.log")
    assert (describe_log(log)["version"], len(log.records), log.result["safe"]) == (2, log.result["steps"], True)
    assert set(log.records["rider"][:, frame.KIND_AT]) == {frame.ARM}
    assert log.records["sent"][0, frame.KIND_AT] == frame.MORE_SENSORS
    assert replay(log, on="cpython").identical


def test_log_2_with_attitude_opens_whole_with_its_table(tmp_path):
    log = read_log(SAMPLES / "flight-2-attitude.log")
    assert (len(log.records), log.result["outcome"]) == (log.result["steps"], "docked")
    assert describe_log(log)["command_digest"] == log.result["command_digest"]
    assert describe_table(log.table)["version"] == 2
    write_report(tmp_path / "report.html", log)
    assert "roll rate" in (tmp_path / "report.html").read_text("utf-8").lower()


def test_store_2_opens():
    header, runs = read_campaign(SAMPLES / "campaign-2.store")
    assert [header["hazards"][hazard] for hazard in runs["hazard"]] == ["collision"] * 4
