"""Random and damaged frames and tables never crash the flight code, allocate in its loop, or fire a thruster."""

import io
import random
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flight import frame, layout, modes
from flight.endpoint import Endpoint
from flight.fixed import GAIN_LIMIT, LIMIT, ONE
from flight.table import Table, TableError
from ground.tables.file import sealed, sections_of
from hil.links import wasm_host
from hil.links.connection import Connection, open_link, packed
from hil.links.noise import corrupted
from hil.plant.plant import Plant
from hil.toolchain.building import stage_flight_code
from tests.flight.attitude.conftest import table as table_with_attitude
from tests.support import demo_mission, example_mission, loaded


def first_sensor_frame():
    """An intact frame at which the demo fires its first burn."""
    plant = Plant(demo_mission(), [0])
    plant.sense()
    plant.sensors[0, frame.STEP] = sections_of(loaded(demo_mission()))[layout.EVENTS][0][layout.EVENT_STEP]
    return packed(frame.SENSORS, plant.sensors[0].tolist())


def fires(table):
    endpoint = Endpoint(io.BytesIO(table))
    endpoint.answer(endpoint.feed(bytearray(first_sensor_frame()), frame.FRAME_BYTES))
    return any(endpoint.commands[frame.THRUST : frame.STRING + 1])


def test_the_intact_table_fires():
    assert fires(demo_mission().table)


@settings(max_examples=150)
@given(st.data())
def test_a_damaged_table_never_fires(data):
    table = demo_mission().table
    at = data.draw(st.integers(0, len(table) - 1))
    damaged = data.draw(
        st.sampled_from([table[:at], table + b"\0", table[:at] + table[at + 1 :]])
        | st.integers(1, 255).map(lambda bits: table[:at] + bytes([table[at] ^ bits]) + table[at + 1 :])
        | st.binary(max_size=200).map(lambda noise: table[: at % 13] + noise)
    )
    assert not fires(damaged)


def test_damaged_frames_get_no_answer_and_allocate_nothing_on_32_bits():
    table, good, noise = demo_mission().table, first_sensor_frame(), np.random.default_rng(1)
    with Connection(open_link("micropython", table), table) as connection:
        for _ in range(1500):
            assert connection.exchange(corrupted(good, noise)) is None
            assert connection.exchange(noise.bytes(noise.integers(1, 80))) is None
        assert connection.exchange(good)[frame.WORDS_AT + 4 : frame.WORDS_AT + 20] != bytes(16)
        assert connection.exchange(good)[frame.WORDS_AT + 4 : frame.WORDS_AT + 20] == bytes(16)  # a repeat
        report = connection.report()
    assert report.bad_frames >= 1500
    assert (report.word_bits, report.heap_locked, report.bytes_allocated) == (32, True, 0)


@pytest.mark.parametrize("word", [LIMIT + 1, -LIMIT - 1, 2**31 - 1])
def test_a_word_out_of_range_is_refused_whatever_the_checksum_says(word):
    sections = sections_of(loaded(demo_mission()))
    for record in (records[-1] for records in sections.values() if records):
        for place in range(0, len(record), 3):
            kept, record[place] = record[place], word
            with pytest.raises(TableError):
                Table(io.BytesIO(sealed(sections)))
            record[place] = kept


RANGES = {"c": (0, LIMIT), "q": (-LIMIT, LIMIT), "f": (-ONE, ONE), "g": (31 - GAIN_LIMIT, GAIN_LIMIT)}


INDICES = {  # the words that the table's checks hold to more than a range
    layout.RECIPES: range(layout.RECIPE_JETS, layout.RECIPE_WORDS),
    layout.JET_CASES: range(layout.CASE_RECIPES, layout.CASE_WORDS),
    layout.MOUNTS: [layout.MOUNT_POSE],
}


@pytest.mark.parametrize(
    ("section", "word"), [(layout.RECIPES, 16 << 16), (layout.JET_CASES, 999), (layout.MOUNTS, 34)]
)
def test_an_index_of_the_attitude_sections_must_lead_somewhere(section, word):
    sections = sections_of(table_with_attitude("apollo-csm"))
    sections[section][-1][INDICES[section][-1]] = word
    with pytest.raises(TableError):
        Table(io.BytesIO(sealed(sections)))


@pytest.mark.parametrize("section", [layout.JET_EFFECTS, layout.JET_CASES, layout.MOUNTS, layout.FRAME_RATES])
def test_a_table_with_attitude_needs_all_its_sections(section):
    with pytest.raises(TableError):
        Table(io.BytesIO(sealed(sections_of(table_with_attitude("apollo-csm")) | {section: []})))


def wild_table(chance, table):
    """A table with some share of its words at or near their limits, but which still passes its checks."""
    sections, share = sections_of(table), chance.choice([0.02, 0.2, 0.6, 1.0])
    (settings,) = sections[layout.SETTINGS]
    entry = settings[layout.ENTRY_STOP]
    for section in sections.keys() - {layout.RANGING}:
        for record in sections[section]:
            for place, (least, most) in enumerate(map(RANGES.get, layout.KINDS[section].decode())):
                if chance.random() < share and place not in INDICES.get(section, ()):
                    record[place] = chance.choice([least, most, 1, chance.randint(least, most) >> chance.randrange(12)])
    if chance.random() < 0.3:
        sections[layout.GUARD] = sections[layout.TRUST] = []
    for event in sections[layout.EVENTS]:
        event[layout.EVENT_STEP] = chance.randrange(3000)
        event[layout.EVENT_KIND] = event[layout.EVENT_SOURCE] = chance.randrange(3)
    settings[layout.RATE], settings[layout.ENTRY_STOP] = chance.choice([1, 5, 20]), entry
    settings[layout.BRAKING_LAW] = chance.randrange(3)
    for place in (layout.CYCLE_STEPS, layout.MIN_PULSE):
        settings[place] = max(abs(settings[place]), 1)
    return sealed(sections)


def test_no_table_and_no_frame_can_overflow_32_bit_micropython(tmp_path, count=150):
    stage_flight_code(tmp_path, compiled=True)
    shutil.copy(Path(__file__).with_name("stress_driver.py"), tmp_path)
    tables = loaded(demo_mission()), loaded(example_mission("attitude"))
    for number in range(count):
        (tmp_path / f"{number}.tbl").write_bytes(wild_table(random.Random(number), tables[number % 2]))
    arguments = ["-X", "heapsize=2m", "/board/stress_driver.py", str(count), "400"]
    ran = subprocess.run(
        [sys.executable, "-P", wasm_host.__file__, tmp_path, *arguments], capture_output=True, text=True
    )
    every_mode = sum(1 << mode for mode in range(modes.COAST, modes.PARKED))
    assert ran.stdout.split() == [str(count), str(every_mode)], ran.stdout + ran.stderr
