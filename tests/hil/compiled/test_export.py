"""The exported C builds cleanly, and answers frames as flight/endpoint.py does."""

import json
import os
import random
import subprocess

import pytest
from typer.testing import CliRunner

from flight import frame
from flight.computer import Computer
from flight.driver import Driver
from flight.fixed import LIMIT, ONE, zeros
from flight.modes import RETREAT
from ground.errors import InputError
from hil import export_c, fly
from hil.cli import app
from hil.compiled.batch import fly_batch
from hil.links.frames import kind_of, packed, split_frames, words_of
from hil.links.in_process import InProcessLink
from tests.support import loaded, mission_from

pytestmark = pytest.mark.xdist_group("export")

FLAGS = "-std=c99 -pedantic -Wall -Wextra -Wshadow -Wconversion -Werror -fsanitize=undefined -fno-sanitize-recover=all"
TROUBLE = {
    "fault": [
        {"kind": "link-corruption", "fraction": 0.1},
        {"kind": "computer-reset", "at": "10 s"},
        {"kind": "link-loss", "at": "40 s", "duration": "200 s"},
    ],
    "order": [{"kind": "resume", "at": "20 s"}],
    "mission.timeout": "150 s",
}
VEHICLES = {"point": {}, "attitude": {"vehicle.inertia": ["17000 kg*m^2", "42000 kg*m^2", "42000 kg*m^2"]}}

# A task that has the words and no frames. It answers each row of sensors, but its commands stop arriving at step 20.
TASK = """#include <stdio.h>
#include "softdock.h"
int main(void)
{
    int32_t sensors[SOFTDOCK_INPUT_WORDS], commands[SOFTDOCK_OUTPUT_WORDS];
    softdock_start(&softdock_mission);
    softdock_driver_start(&softdock_mission);
    while (fread(sensors, sizeof sensors, 1, stdin)) {
        softdock_driver_report(sensors);
        softdock_step(sensors, commands);
        const int32_t *obeyed = softdock_driver_step(sensors, sensors[SOFTDOCK_STEP] < 20 ? commands : NULL);
        for (int at = 0; obeyed && at < SOFTDOCK_OUTPUT_WORDS; at++) printf("%d ", (int)obeyed[at]);
        puts("");
    }
    return 0;
}
"""


def make(folder, *arguments):
    made = subprocess.run(["make", "-s", f"CFLAGS={FLAGS}", *arguments], cwd=folder, capture_output=True, text=True)
    assert (made.returncode, made.stderr) == (0, "")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("export") / "it's mine"


@pytest.fixture(scope="module", params=VEHICLES)
def mission(request, folder):
    """A mission whose `computer` is in `folder`. The second export replaces the first one's table."""
    built = mission_from((0.2, -20, 0.1), overrides=TROUBLE | VEHICLES[request.param])
    export_c(built, folder)
    make(folder)
    return built


def test_the_computer_flies_through_trouble_as_the_python_does(mission, folder):
    flown, (run,) = fly(mission, on=folder / "computer", seed=2), fly_batch(mission, [2], compiled=False)
    assert (flown.command_digest, flown.outcome) == (run.command_digest, run.outcome)
    assert flown.computer.bad_frames > 5 and len(run.alarms) >= 2


def test_any_bytes_get_the_answers_of_the_python(mission, folder):
    chance, stream, step = random.Random(3), b"", 0
    kinds = [frame.SENSORS] * 12 + [frame.MORE_SENSORS, frame.DRIVER_REPORT, frame.BODY_REPORT] * 4
    kinds += [frame.SENSORS_AGAIN, frame.QUERY, frame.RESTART, frame.STOP, frame.BEGIN, frame.COMMANDS, 0x39]
    for _ in range(1500):
        kind = chance.choice(kinds)
        words = [step, *(chance.randrange(1 - 2**28, 2**28) >> chance.randrange(29) for _ in range(17))]
        step += chance.choice([1, 1, 1, 0, -1, 40]) * (kind == frame.SENSORS)
        data = packed(kind, words)
        cut = chance.randrange(frame.FRAME_BYTES)
        stream += chance.choice([data] * 12 + [data[:cut], data[:cut] + chance.randbytes(1) + data[cut + 1 :]])
    ran = subprocess.run(folder / "computer", input=stream, capture_output=True)
    assert (ran.returncode, ran.stderr) == (0, b"")
    link = InProcessLink(mission.table)
    link.send(stream)
    expected = split_frames(b"".join(link._replies))

    def compared(answer):
        own = (frame.STATUS_IMPLEMENTATION, frame.STATUS_WORD_BITS) if kind_of(answer) == frame.STATUS else ()
        return [word for at, word in enumerate(words_of(answer)) if at not in own] if own else answer

    assert list(map(compared, split_frames(ran.stdout))) == list(map(compared, expected))
    assert {frame.STATUS, frame.COMMANDS, frame.ARM} <= set(map(kind_of, expected))


def test_a_task_can_step_the_computer_and_the_driver_by_their_words(mission, folder):
    (folder / "task.c").write_text(TASK)
    subprocess.run(["cc", *FLAGS.split(), "task.c", "flight.o", "table.o", "-o", "task"], cwd=folder, check=True)
    table, commands, rows, expected = loaded(mission), zeros(frame.OUTPUT_WORDS), b"", []
    commands[frame.BODY_AT + frame.STEP] = -LIMIT - 1  # until a vehicle with attitude writes it
    computer, driver = Computer(table), Driver(table)
    for step in range(400):
        sensors = zeros(frame.INPUT_WORDS)
        sensors[frame.STEP], sensors[frame.EXECUTED], sensors[frame.MASS] = step, step - 1, ONE
        sensors[frame.VALID], sensors[frame.DOCKING_SENSOR] = frame.DOCKING_VALID, 20000 - 7 * step
        sensors[frame.RADAR] = 2**31 - 1
        rows += bytes(sensors)
        sensors[frame.RADAR] = LIMIT
        driver.report(sensors)
        computer.step(sensors[:], commands)
        whose = driver.step(sensors, commands, step < 20)
        expected.append([[], list(commands), list(driver.driven)][whose])
    printed = subprocess.run(folder / "task", input=rows, capture_output=True, check=True).stdout.decode()
    assert [list(map(int, line.split())) for line in printed.splitlines()] == expected
    assert (expected[20] == []) == (expected[19][frame.MODE] < RETREAT)  # an escape is taken over at once
    assert expected[-1][frame.MODE] >= RETREAT


def test_a_users_files_are_never_replaced(tmp_path):
    first, second = (mission_from((0, -distance, 0)).table for distance in (3, 4))
    (tmp_path / "Makefile").write_text("mine")
    with pytest.raises(InputError, match="has Makefile, which an export did not write"):
        export_c(first, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["Makefile"]
    with pytest.raises(InputError, match="is not a folder"):
        export_c(first, tmp_path / "Makefile")
    (tmp_path / "Makefile").rename(tmp_path / "notes")
    export_c(first, tmp_path)
    export_c(second, tmp_path)
    (tmp_path / "main.c").write_text("edited")
    with pytest.raises(InputError, match=r"has main\.c, which"):
        export_c(first, tmp_path)
    assert (tmp_path / "main.c").read_text() == "edited" and (tmp_path / "notes").read_text() == "mine"
    assert f"{int.from_bytes(second[-3:], 'big'):#x}" in (tmp_path / "table.c").read_text()


def test_the_command_takes_a_table_and_make_takes_the_compiler(tmp_path):
    (tmp_path / "mission.tbl").write_bytes(mission_from((0, -3, 0)).table)
    ran = CliRunner().invoke(app, ["export", str(tmp_path / "mission.tbl"), "--c", str(tmp_path / "c"), "--json"])
    assert all((tmp_path / "c" / name).is_file() for name in json.loads(ran.stdout)["files"])
    planned = subprocess.check_output(
        ["make", "-n"], cwd=tmp_path / "c", env=os.environ | {"CC": "mine", "CFLAGS": "-Oz"}
    )
    assert [line.split()[:2] for line in planned.splitlines() if b" -o " in line] == [[b"mine", b"-Oz"]] * 4
