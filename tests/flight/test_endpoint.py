"""Bytes in, one answering frame out."""

import io

import pytest

from flight import frame
from flight.alarms import COMMANDS_STOPPED, TABLE_REFUSED, WAS_RESET
from flight.endpoint import Endpoint
from flight.fixed import ONE, zeros
from flight.modes import NO_TABLE
from flight.table import NOT_A_TABLE, OUT_OF_RANGE, UNKNOWN_LAW, WRONG_CHECKSUM
from tests.flight.tables import DOCKING, content, raised, sensors

TABLE = content(events=[{"BURN": (0, 5000, 0)}])
FIRING, SHUT = [0, ONE, 0, 0], [0, 0, 0, 0]


def loaded(table=TABLE):
    return Endpoint(io.BytesIO(table))


def packed(kind, **words):
    request = bytearray(frame.FRAME_BYTES)
    frame.pack_into(request, kind, sensors(**words))
    return request


def exchange(endpoint, kind, **words):
    """Return the answer's kind and words."""
    assert endpoint.feed(packed(kind, **words), frame.FRAME_BYTES) == kind
    endpoint.answer(kind)
    answer = zeros(frame.FRAME_WORDS)
    return frame.unpack_into(answer, endpoint.reply), list(answer)


def thrust(endpoint, kind, step):
    answer, words = exchange(endpoint, kind, STEP=step)
    assert (answer, words[frame.STEP]) == (frame.COMMANDS, step)
    return words[frame.THRUST : frame.MAIN + 1]


@pytest.mark.parametrize("kind", [frame.QUERY, frame.RESTART, frame.STOP, frame.BEGIN])
def test_the_status_names_the_table_and_repeats_the_tag(kind):
    answer, words = exchange(loaded(), kind, TAG=1234)
    assert (answer, words[frame.TAG], words[frame.STATUS_IMPLEMENTATION]) == (frame.STATUS, 1234, frame.CPYTHON)
    assert (words[frame.STATUS_TABLE_CHECK], words[frame.STATUS_TABLE_FAULT]) == (int.from_bytes(TABLE[-3:]), 0)


def test_a_lost_answer_is_repeated_but_a_duplicate_frame_fires_nothing():
    endpoint = loaded()
    assert thrust(endpoint, frame.SENSORS_AGAIN, 0) == FIRING  # the first was lost on its way here
    assert thrust(endpoint, frame.SENSORS_AGAIN, 0) == FIRING
    assert thrust(endpoint, frame.SENSORS, 0) == SHUT


def test_a_frame_may_come_in_pieces():
    endpoint, request = loaded(), packed(frame.SENSORS)
    assert [endpoint.feed(request[at:], 26) for at in (0, 26, 52)] == [frame.NOTHING, frame.NOTHING, frame.SENSORS]


@pytest.mark.parametrize("kind", [frame.SENSORS - 1, frame.BEGIN + 1, frame.COMMANDS, frame.FIRST_RIDER])
def test_other_kinds_get_no_answer(kind):
    assert loaded().feed(packed(kind), frame.FRAME_BYTES) == frame.NOTHING


def test_a_damaged_frame_is_counted_and_not_answered():
    endpoint, request = loaded(), packed(frame.SENSORS)
    request[10] ^= 1
    assert endpoint.feed(request, frame.FRAME_BYTES) == frame.NOTHING
    assert exchange(endpoint, frame.QUERY)[1][frame.STATUS_BAD_FRAMES] == 1


@pytest.mark.parametrize(
    ("table", "fault"),
    [
        (b"", NOT_A_TABLE),
        (TABLE[:-1] + bytes([TABLE[-1] ^ 1]), WRONG_CHECKSUM),
        (content(RATE=21), OUT_OF_RANGE),
        (content(BRAKING_LAW=3), UNKNOWN_LAW),
    ],
    ids=["empty", "damaged", "rate", "law"],
)
def test_table_refused_answers_but_never_fires_even_after_a_reset(table, fault):
    endpoint = loaded(table)
    endpoint.restart()
    status = exchange(endpoint, frame.QUERY)[1]
    assert (status[frame.STATUS_TABLE_CHECK], status[frame.STATUS_TABLE_FAULT]) == (-1, fault)
    words = exchange(endpoint, frame.SENSORS, STEP=9)[1]
    assert words[: frame.ALARMS] == [9, *SHUT, frame.NO_STRING, 0, -1, NO_TABLE]
    assert raised(words[frame.ALARMS]) == {TABLE_REFUSED}


def test_a_table_at_the_edge_of_the_ranges_is_not_refused():
    assert exchange(loaded(content(RATE=20, BRAKING_LAW=2)), frame.SENSORS)[1][frame.ALARMS] == 0


def test_a_reset_forgets_half_a_frame_and_the_last_answer():
    endpoint = loaded()
    assert thrust(endpoint, frame.SENSORS, 5) == FIRING
    endpoint.feed(packed(frame.SENSORS), 40)
    endpoint.restart()
    words = exchange(endpoint, frame.SENSORS_AGAIN, STEP=5, EXECUTED=4)[1]
    assert (words[frame.THRUST : frame.MAIN + 1], raised(words[frame.ALARMS])) == (SHUT, {WAS_RESET})


GUARDED = content(guard={}, ranging=(DOCKING | {"VALID": frame.BACKUP_VALID, "AT": frame.BACKUP_SENSOR},))


def ride(endpoint, kind, step, at, word):
    words, rider = zeros(frame.FRAME_WORDS), bytearray(frame.FRAME_BYTES)
    words[frame.STEP], words[at] = step, word
    frame.pack_into(rider, kind, words)
    assert endpoint.feed(rider, frame.FRAME_BYTES) == frame.NOTHING


@pytest.mark.parametrize(
    ("kind", "step", "y"),
    [(frame.MORE_SENSORS, 7, -30_000), (frame.MORE_SENSORS, 6, 0), (frame.DRIVER_REPORT + 1, 7, 0)],
)
def test_a_backup_sensor_is_read_only_from_its_rider_of_the_same_step(kind, step, y):
    endpoint = loaded(GUARDED)
    ride(endpoint, kind, step, frame.BACKUP_SENSOR - frame.MORE_AT, 30_000)
    assert exchange(endpoint, frame.SENSORS, STEP=7, VALID=frame.BACKUP_VALID)[1][frame.ESTIMATE + 1] == y


@pytest.mark.parametrize(
    ("step", "reset", "alarms"), [(0, False, {COMMANDS_STOPPED}), (1, False, set()), (0, True, set())]
)
def test_so_is_the_drivers_report_and_a_reset_forgets_it(step, reset, alarms):
    endpoint = loaded(GUARDED)
    ride(endpoint, frame.DRIVER_REPORT, step, frame.ARM_FLAGS, frame.DRIVER_FIRED)
    if reset:
        endpoint.restart()
    assert raised(exchange(endpoint, frame.SENSORS, VALID=frame.DRIVER_REPORTS)[1][frame.ALARMS]) == alarms


def test_an_arm_frame_rides_with_the_commands_only_if_a_driver_is_fitted():
    endpoint, words = loaded(GUARDED), zeros(frame.FRAME_WORDS)
    exchange(endpoint, frame.SENSORS, STEP=6)
    assert not endpoint.next_rider()
    exchange(endpoint, frame.SENSORS, STEP=7, VALID=frame.DRIVER_FITTED)
    assert (endpoint.next_rider(), frame.unpack_into(words, endpoint.rider)) == (True, frame.ARM)
    assert (words[frame.STEP], words[frame.ARM_PATIENCE], words[frame.ARM_BURN + 1]) == (7, 275, -2_000_000)
    exchange(endpoint, frame.QUERY)
    assert not endpoint.next_rider()


@pytest.mark.parametrize(
    ("body_step", "firing", "kinds"),
    [(7, 2, [frame.ARM, frame.JETS, frame.BODY]), (7, 0, [frame.ARM, frame.BODY]), (6, 2, [frame.ARM])],
)
def test_jets_and_body_ride_too_if_the_computer_wrote_them_for_this_step(body_step, firing, kinds):
    endpoint, words, sent = loaded(GUARDED), zeros(frame.FRAME_WORDS), []
    exchange(endpoint, frame.SENSORS, STEP=7, VALID=frame.DRIVER_FITTED)
    endpoint.commands[frame.JETS_FIRING], endpoint.commands[frame.BODY_AT + frame.STEP] = firing, body_step
    while endpoint.next_rider():
        sent.append(frame.unpack_into(words, endpoint.rider))
        at = {frame.ARM: frame.ARM_AT, frame.JETS: frame.JETS_AT, frame.BODY: frame.BODY_AT}[sent[-1]]
        assert words == endpoint.commands[at : at + frame.FRAME_WORDS]
    assert sent == kinds
