"""The bench's quick handling of frames, against the flight code's own."""

from array import array

from hypothesis import given
from hypothesis import strategies as st

from flight import frame
from flight.fixed import LIMIT
from hil.links.frames import FrameFinder, packed, words_of

words = st.lists(st.integers(-LIMIT - 2, LIMIT + 2) | st.just(0x5AA5), min_size=18, max_size=18)
frames = st.builds(packed, st.sampled_from([0, frame.SENSORS, frame.STATUS]), words)
pieces = frames | st.binary(max_size=90) | st.builds(lambda whole, end: whole[:end], frames, st.integers(0, 77))


@given(st.integers(0, 255), words)
def test_packing_is_the_flight_codes(kind, values):
    theirs = bytearray(frame.FRAME_BYTES)
    frame.pack_into(theirs, kind, array("i", values))
    assert packed(kind, values) == theirs


@given(st.lists(pieces, max_size=8))
def test_the_finder_finds_what_the_receiver_does_and_when(stream):
    finder, receiver = FrameFinder(), frame.Receiver()
    for piece in stream:
        theirs = [tuple(receiver.words) for byte in piece if receiver.feed(bytearray([byte]), 1)]
        assert [words_of(found) for found in finder.feed(piece)] == theirs
