import re
from pathlib import Path

from tests.support import run_tutorial
from tests.virtual_board import VirtualBoard, needs_unix_port


@needs_unix_port
def test_the_tutorial_runs_as_written_and_prints_what_it_shows(tmp_path):
    with VirtualBoard(tmp_path) as board:
        printed = run_tutorial("law.md", tmp_path, PORT=board.port)
    assert re.findall(r"^(Flashed|Docked at)", printed, re.MULTILINE) == ["Flashed", "Docked at"]
    page = (Path(__file__).parents[2] / "docs/tutorials/law.md").read_text("utf-8")
    shown = "".join(re.findall(r"```text\n(.*?)```", page, re.DOTALL)).splitlines()
    rest = " ".join(printed.split())
    for line in filter(None, shown):  # in order; Python words an error differently by version
        _, found, rest = rest.partition(" ".join(line.partition("Error:")[0].split()))
        assert found, line
