import os
import re
import subprocess
from pathlib import Path

from tests.virtual_board import SCRIPTS, VirtualBoard, needs_unix_port

TUTORIAL = Path(__file__).parents[3] / "docs/tutorials/board.md"


@needs_unix_port
def test_the_tutorial_runs_as_written(tmp_path):
    script = "".join(re.findall(r"```sh\n(.*?)```", TUTORIAL.read_text("utf-8"), re.DOTALL))
    with VirtualBoard(tmp_path) as board:
        environment = os.environ | {"PORT": board.port, "PATH": SCRIPTS + os.pathsep + os.environ["PATH"]}
        ran = subprocess.run(
            ["sh", "-e", "-c", script],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            text=True,
            timeout=600,
        )
    assert ran.returncode == 0, ran.stdout + ran.stderr
    verdicts = re.findall(r"^(Flashed|Docked|Identical|Timed out)", ran.stdout, re.MULTILINE)
    assert verdicts == ["Flashed", "Docked", "Identical", "Timed out", "Docked"]
    assert ran.stdout.count("heap locked, 0 bytes allocated") == 3 and "__init__.py" in ran.stdout
