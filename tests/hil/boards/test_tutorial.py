import re

from tests.support import run_tutorial
from tests.virtual_board import VirtualBoard, needs_unix_port


@needs_unix_port
def test_the_tutorial_runs_as_written(tmp_path):
    with VirtualBoard(tmp_path) as board:
        printed = run_tutorial("board.md", tmp_path, PORT=board.port)
    verdicts = re.findall(r"^(Flashed|Docked|Identical|Timed out)", printed, re.MULTILINE)
    assert verdicts == ["Flashed", "Docked", "Identical", "Timed out", "Docked"]
    assert printed.count("heap locked, 0 bytes allocated") == 3 and "__init__.py" in printed
