import random

import pytest

from benchmarks.pico import largest
from flight import frame, layout
from hil.boards.image import Image
from hil.links.connection import Connection, open_link
from hil.links.frames import packed
from hil.links.process import LARGEST_IN_64_KIB
from hil.toolchain.building import BYTECODE, SOURCE, CodeForm, build, forms_for, joined
from tests.support import demo_mission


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
    assert "class Console" in text and "class Port" in text and "class Uart" not in text


@pytest.mark.parametrize(("words", "heap"), [(LARGEST_IN_64_KIB // 4 - 40, 64), (layout.TABLE_MAX_WORDS, 68)])
def test_a_large_table_fits_its_heap_and_survives_restarts(words, heap):
    table, chance = largest(demo_mission().table, words), random.Random(0)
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
    assert len(table) > 4 * (words - layout.EVENT_WORDS) and f"{heap}k" in report.link
    assert report.heap_used < 64 * 1024 and report.bytes_allocated == 0


def test_machine_code_gives_way_to_the_table():
    programs, form = Image(b"", None, None).programs(), CodeForm(True, "armv6m")
    small, large = (len(build(programs, form, table_size=size)["flight.mpy"]) for size in (4000, 13000))
    assert large + 5000 < small and max(small + 4000, large + 13000) <= 43 * 1024
