import math
import os
import pty
import re
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from flight import frame
from ground.errors import InputError, SoftdockWarning
from hil.bench import fly
from hil.links.connection import open_link
from hil.links.frames import kind_of, packed, split_frames, words_of
from hil.links.in_process import InProcessLink
from hil.serving import serve
from hil.telemetry import MODE_NAMES
from tests.support import mission_from, scenario_text
from tests.virtual_board import VirtualBoard, approach, needs_unix_port

COMPUTER = [sys.executable, "-c", "from hil.cli import main; main()", "computer"]
ROOT = Path(__file__).parents[3]
RIGID = '[vehicle]\ninertia = ["2400 kg*m^2", "5200 kg*m^2", "5400 kg*m^2"]\n[mission]\ntimeout = "10 s"'


def sensors(step, kind=frame.SENSORS):
    return packed(kind, [step, step - 1, 0, 1, 32768, *[0] * 11, -1, 0])


def served(mission, data, folder, on="cpython", *, table=None):
    (folder / "input").write_bytes(data)
    answers = []
    with closing(open_link(on, mission.table)) as link, (folder / "input").open("rb") as source:
        damaged = serve(link, table or mission.table, source.fileno(), answers.append)
    return answers, damaged


def test_a_plant_written_from_the_manual_docks(tmp_path):
    (tmp_path / "near.toml").write_text(scenario_text((0.4, -8, -0.3)))
    plant = [sys.executable, "-I", "-S", Path(__file__).with_name("frame_plant.py"), "0.4", "-8", "-0.3"]
    ran = subprocess.run([*plant, *COMPUTER, tmp_path / "near.toml"], capture_output=True, text=True, timeout=300)
    assert (ran.returncode, ran.stderr) == (0, "")
    x, y, z, vx, vy, vz = map(float, ran.stdout.split())
    assert y >= 0 and 0.05 <= vy <= 0.10 and math.hypot(x, z) <= 0.10 and math.hypot(vx, vz) <= 0.04


def test_the_manual_numbers_every_mode():
    modes = (ROOT / "docs/formats.md").read_text("utf-8").partition("### Modes")[2].partition("##")[0]
    assert {int(number): name for number, name in re.findall(r"(\d+) \| ([a-z ]+) \|", modes)} == MODE_NAMES


@pytest.mark.parametrize("on", ["cpython", pytest.param("board", marks=needs_unix_port)])
def test_each_whole_request_gets_one_answer_and_the_rest_none(tmp_path, on):
    unanswered = b"\xa5noise" + sensors(1)[:40] + packed(frame.COMMANDS) + packed(0x7F)
    requests = [packed(frame.BEGIN), sensors(0), unanswered, sensors(1), sensors(1, frame.SENSORS_AGAIN)]
    data = b"".join([*requests, packed(frame.QUERY), packed(frame.RESTART), sensors(0), sensors(1)[:-1]])
    if on == "board":
        with VirtualBoard(tmp_path, approach()) as board:
            answers, damaged = served(approach(), data, tmp_path, board.port)
    else:
        answers, damaged = served(approach(), data, tmp_path)
    status, commands = frame.STATUS, frame.COMMANDS
    assert [kind_of(each) for each in answers] == [status, commands, commands, commands, status, status, commands]
    assert {len(each) for each in answers} == {frame.FRAME_BYTES}
    assert [words_of(each)[frame.STEP] for each in answers if kind_of(each) == commands] == [0, 1, 1, 0]
    assert damaged == 2 and words_of(answers[4])[frame.STATUS_BAD_FRAMES] > 0


def test_riders_go_only_to_a_plant_that_sends_them(tmp_path):
    mission = mission_from((0.4, -8, 0), extra=RIGID)
    sent, received = [], []

    class Tapped(InProcessLink):
        def send(self, data):
            sent.append(data)
            super().send(data)

        def receive(self, request, delay):
            received.append(super().receive(request, delay))
            return received[-1]

    fly(mission, on=Tapped(mission.table))
    answers, _ = served(mission, b"".join(sent), tmp_path)
    assert answers == received
    assert {kind_of(each) for each in split_frames(b"".join(answers))} > {frame.ARM, frame.JETS, frame.BODY}
    with pytest.warns(SoftdockWarning, match="has attitude"):
        answers, _ = served(mission, sensors(0) + sensors(1), tmp_path)
    assert [len(each) for each in answers] == [frame.FRAME_BYTES] * 2


def test_a_computer_with_another_table_is_refused(tmp_path):
    with pytest.raises(InputError, match="another mission"):
        served(approach(), b"", tmp_path, table=approach(distance=4).table)


def test_messages_stay_off_standard_output(tmp_path):
    (tmp_path / "near.toml").write_text(scenario_text((0, -3, 0)))
    command = [*COMPUTER, tmp_path / "near.toml", "--on", "cpython"]
    ran = subprocess.run(command, input=sensors(0)[:9] + sensors(0), capture_output=True, timeout=300)
    assert (ran.returncode, len(ran.stdout)) == (0, frame.FRAME_BYTES) and b"1 damaged" in ran.stderr
    keyboard, terminal = pty.openpty()
    ran = subprocess.run(command, stdin=terminal, capture_output=True, timeout=300)
    os.close(keyboard), os.close(terminal)
    assert (ran.returncode, ran.stdout) == (2, b"") and b"two pipes" in ran.stderr
