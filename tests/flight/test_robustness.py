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
from flight.checksum import CRC_START, crc24
from flight.endpoint import Endpoint
from flight.fixed import GAIN_LIMIT, LIMIT, ONE
from flight.table import Table, TableError
from hil.links import wasm_host
from hil.links.connection import Connection, open_link, packed
from hil.links.noise import corrupted
from hil.plant.plant import Plant
from hil.toolchain.building import stage_flight_code
from tests.support import demo_mission, loaded


def first_sensor_frame():
    """An intact frame at which the demo fires its first burn."""
    plant = Plant(demo_mission(), [0])
    plant.sense()
    plant.sensors[0, frame.STEP] = loaded(demo_mission()).words[layout.SETTINGS_WORDS + layout.EVENT_STEP]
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


def sealed(words):
    content = demo_mission().table[: layout.TABLE_HEADER_BYTES] + np.array(words, "<i4").tobytes()
    return content + crc24(bytearray(content), len(content), CRC_START).to_bytes(3, "big")


@pytest.mark.parametrize("word", [LIMIT + 1, -LIMIT - 1, 2**31 - 1])
def test_a_word_out_of_range_is_refused_whatever_the_checksum_says(word):
    words = list(loaded(demo_mission()).words)
    for place in range(0, len(words), 37):
        with pytest.raises(TableError):
            Table(io.BytesIO(sealed([*words[:place], word, *words[place + 1 :]])))


def word_ranges(table):
    """The least and most that each word may be, from the boundaries in flight.layout."""

    def record(signed, fractions, gains, size):
        spans = [(0, LIMIT), (-LIMIT, LIMIT), (-ONE, ONE), (31 - GAIN_LIMIT, GAIN_LIMIT)]
        return [spans[(place >= signed) + (place >= fractions) + (place >= gains)] for place in range(size)]

    settings, bands, words = layout.SETTINGS_FRACTIONS, layout.BAND_FRACTIONS, table.words
    segment = layout.SEGMENT_SIGNED, layout.SEGMENT_GAINS, layout.SEGMENT_GAINS, layout.SEGMENT_WORDS
    event = layout.EVENT_SIGNED, layout.EVENT_FRACTIONS, layout.EVENT_GAINS, layout.EVENT_WORDS
    ranges = record(settings, settings, layout.SETTINGS_GAINS, layout.SETTINGS_WORDS)
    ranges += record(*event) * words[layout.EVENT_COUNT] + record(*segment) * words[layout.SEGMENT_COUNT]
    ranges += record(bands, bands, layout.BAND_GAINS, layout.BAND_WORDS) * words[layout.BAND_COUNT]
    ranges += record(*[layout.ROW_GAINS] * 3, layout.ROW_WORDS) * words[layout.BAND_COUNT] * layout.RUNGS
    return ranges + [(0, LIMIT)] * (len(words) - len(ranges))


def wild_table(chance):
    """The demo's table with some share of its words at or near their limits, but which still passes its checks."""
    table = loaded(demo_mission())
    words, share = list(table.words), chance.choice([0.02, 0.2, 0.6, 1.0])
    times = [table.events + layout.EVENT_WORDS * event for event in range(words[layout.EVENT_COUNT])]
    for place, (least, most) in enumerate(word_ranges(table)):
        if place in times:
            words[place] = chance.randrange(3000)
            words[place + layout.EVENT_KIND] = words[place + layout.EVENT_SOURCE] = chance.randrange(3)
        elif place > layout.RATE and place not in (layout.DOCKING_BAND, layout.ENTRY_STOP) and chance.random() < share:
            words[place] = chance.choice([least, most, 1, chance.randint(least, most) >> chance.randrange(12)])
    words[layout.RATE] = chance.choice([1, 5, 20])
    words[layout.BRAKING_LAW] = chance.randrange(3)
    for place in (layout.CYCLE_STEPS, layout.MIN_PULSE):
        words[place] = max(abs(words[place]), 1)
    return sealed(words)


def test_no_table_and_no_frame_can_overflow_32_bit_micropython(tmp_path, count=150):
    stage_flight_code(tmp_path, compiled=True)
    shutil.copy(Path(__file__).with_name("stress_driver.py"), tmp_path)
    for number in range(count):
        (tmp_path / f"{number}.tbl").write_bytes(wild_table(random.Random(number)))
    arguments = ["-X", "heapsize=2m", "/board/stress_driver.py", str(count), "400"]
    ran = subprocess.run(
        [sys.executable, "-P", wasm_host.__file__, tmp_path, *arguments], capture_output=True, text=True
    )
    every_mode = sum(1 << mode for mode in range(modes.COAST, modes.PARKED))
    assert ran.stdout.split() == [str(count), str(every_mode)], ran.stdout + ran.stderr
