import io
import random
from pathlib import Path

import pytest

from benchmarks.pico import largest
from flight import frame, layout
from ground.errors import InputError
from ground.tables.file import current_table, sealed, sections_of
from hil.boards.image import Image
from hil.links.connection import Connection, check_table, open_link
from hil.links.frames import packed
from hil.toolchain.building import BYTECODE, SOURCE, CodeForm, build, forms_for, joined
from hil.toolchain.cache import cache_folder, cached
from tests.support import demo_mission, loaded

VERSION_1 = Path(__file__).parents[2] / "samples/mission-1.tbl"


@pytest.mark.parametrize(
    ("mpy", "forms"),
    [
        (4870, [CodeForm(True, "armv6m", 3), BYTECODE, SOURCE]),  # as a Pico with 1.25 reports
        (6 | 1 << 8 | 10 << 10, [CodeForm(True, "xtensawin", 1), BYTECODE, SOURCE]),
        (774, [BYTECODE, SOURCE]),  # the WebAssembly build
        (0, [SOURCE]),  # before 1.19
        (7 | 4 << 10, [SOURCE]),
    ],
)
def test_a_computer_gets_the_forms_it_can_load(mpy, forms):
    assert forms_for(mpy) == forms


def test_joining_keeps_only_what_is_used():
    text = joined({"program": "from flight.board.ports import Console"}, fast=False)["flight"]
    assert "class Console" in text and "class Stream" in text and "class Uart" not in text


def test_the_largest_table_fits_in_64_kib_and_survives_restarts():
    table, chance = largest(demo_mission().table), random.Random(0)
    with (
        Connection(open_link("micropython", table), table) as small,
        Connection(open_link("cpython", table), table) as host,
    ):
        for step in range(200):
            sensors = packed(frame.SENSORS, [step, *(chance.randrange(4000) for _ in range(17))])
            assert small.exchange(sensors)[:-7] == host.exchange(sensors)[:-7]
            if step % 5 == 4:
                small.restart()
                host.restart()
        report = small.report()
    assert len(table) > 4 * (layout.TABLE_MAX_WORDS - layout.EVENT_WORDS) and "64k" in report.link
    assert report.heap_used < 64 * 1024 and report.bytes_allocated == 0


def test_machine_code_gives_way_to_the_table():
    programs, form = Image(b"", None, None).programs(), CodeForm(True, "armv6m")
    tables = demo_mission().table, largest(demo_mission().table, 13000 // 4)
    small, large = (len(build(programs, form, table=table)["flight.mpy"]) for table in tables)
    assert large + 5000 < small and max(small + len(tables[0]), large + len(tables[1])) <= 43 * 1024


def test_a_build_leaves_out_what_its_table_does_not_need_and_then_refuses_a_table_that_does():
    guarded, unguarded = demo_mission().table, current_table(VERSION_1.read_bytes())
    program = {"program": "from flight.endpoint import Endpoint"}
    lean, other = (joined(program, fast=False, table=table)["flight"] for table in (guarded, unguarded))
    assert "class Retreat" in other and "class Retreat" not in lean
    assert "rider_words" in joined(program, fast=False)["flight"] and "rider_words" not in lean
    names = {}
    exec(lean, names)
    check_table("lean", names["Endpoint"](io.BytesIO(guarded)).status, guarded)
    sections = sections_of(loaded(demo_mission()))
    for table in (unguarded, *(sealed(sections | {each: [[0]]}) for each in (layout.RIGID_BODY, layout.PORT))):
        with pytest.raises(InputError, match=r"left out of this build.*Run `softdock flash`"):
            check_table("lean", names["Endpoint"](io.BytesIO(table)).status, table)


def test_a_damaged_file_in_the_cache_is_made_again(tmp_path, monkeypatch):
    monkeypatch.setenv("SOFTDOCK_CACHE", str(tmp_path))
    assert [cached("name", lambda made=made: made) for made in (b"first", b"second")] == [b"first"] * 2
    path = cache_folder() / "name"
    path.write_bytes(path.read_bytes()[:-1])
    assert cached("name", lambda: b"third") == b"third"
