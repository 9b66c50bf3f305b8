import json

import pytest
from typer.testing import CliRunner

from ground.errors import InputError
from hil.bench import fly
from hil.cli import app
from tests.virtual_board import VirtualBoard, approach, needs_unix_port


def run(*arguments):
    return CliRunner().invoke(app, ["flash", *map(str, arguments)])


@needs_unix_port
def test_the_table_of_a_log_is_flashed_for_its_replay(tmp_path, monkeypatch):
    monkeypatch.setattr("hil.report.flight.write_report", lambda *_: None)
    fly(approach(), on="cpython", out=tmp_path)
    with VirtualBoard(tmp_path) as board:
        result = json.loads(run(tmp_path / "flight.log", "--on", board.port, "--json").stdout)
        assert CliRunner().invoke(app, ["replay", str(tmp_path / "flight.log"), "--on", board.port]).exit_code == 0
    assert (result["port"], result["table_checksum"]) == (board.port, approach().table[-3:].hex())


def test_a_bundle_is_made_from_a_table_file(tmp_path):
    (tmp_path / "mission.tbl").write_bytes(approach().table)
    result = json.loads(run(tmp_path / "mission.tbl", "--bundle", tmp_path / "out", "--json").stdout)
    assert all((tmp_path / "out" / name).is_file() for name in result["files"])
    assert (tmp_path / "out/copy/softdock/1/mission.tbl").read_bytes() == approach().table


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--arch", "armv6m"], "goes with --bundle"),
        (["--bundle", "out", "--on", "auto"], "uses no board"),
        (["--set", "guidance.rate=2 Hz"], "finished table"),
    ],
)
def test_options_that_contradict_are_refused(tmp_path, options, message):
    (tmp_path / "mission.tbl").write_bytes(approach().table)
    error = run(tmp_path / "mission.tbl", *options).exception
    assert isinstance(error, InputError) and message in str(error)
