from array import array

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from flight import frame
from flight.checksum import CRC_START, crc24
from flight.fixed import LIMIT

words = st.lists(st.integers(-LIMIT, LIMIT), min_size=frame.FRAME_WORDS, max_size=frame.FRAME_WORDS)


def packed(values):
    data = bytearray(frame.FRAME_BYTES)
    frame.pack_into(data, frame.SENSORS, array("i", values))
    return data


def received(data):
    receiver, found = frame.Receiver(), []
    while data:
        chunk, data = data[: receiver.missing], data[receiver.missing :]
        if receiver.feed(chunk, len(chunk)):
            found.append(list(receiver.words))
    return found


def test_crc24_gives_the_published_check_value():
    assert crc24(bytearray(b"123456789"), 9, CRC_START) == 0x21CF02  # CRC-24/OPENPGP


@given(words)
def test_words_are_little_endian_and_come_back(values):
    data = packed(values)
    assert np.frombuffer(data, "<i4", frame.FRAME_WORDS, frame.WORDS_AT).tolist() == values
    assert received(data) == [values]


def test_every_flipped_bit_is_caught_and_the_next_frame_is_found():
    good = packed(range(frame.FRAME_WORDS))
    for bit in range(8 * frame.FRAME_BYTES):
        damaged = packed([7] * frame.FRAME_WORDS)
        damaged[bit // 8] ^= 1 << bit % 8
        assert received(damaged + good) == [list(range(frame.FRAME_WORDS))]


@given(
    st.lists(st.sampled_from([b"\xa5", b"\xa5\x5a", b"\x03", b"\xa5\x5a\x10"]) | st.binary(max_size=90)),
    words,
)
def test_a_frame_is_found_after_any_noise(noise, values):
    assert received(bytearray(b"".join(noise)) + packed(values))[-1] == values


def test_a_word_out_of_range_spoils_its_frame():
    for word in (LIMIT + 1, -LIMIT - 1, 2**31 - 1, -(2**31)):
        assert received(packed([0, word] + [0] * (frame.FRAME_WORDS - 2))) == []
