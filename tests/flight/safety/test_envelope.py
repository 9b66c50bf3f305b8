"""Whether a bad contact is coming, and how long a silence is safe. Lengths are mm, and speeds here mm/s.

The target is 2 m in radius and 10 m long. Stopping from v takes v²/100. A good contact is at 50 to 100 mm/s.
"""

import pytest

from flight.safety.envelope import VAGUE
from tests.flight.tables import convince, guarded

LONGEST, SHORTEST = 55 * 5, 5


def judged(position, velocity=(0, 0, 0), in_transfer=False, margin=1000, **table):
    envelope = guarded((*position, *(1000 * part for part in velocity)), margin, **table).watch.envelope
    envelope.judge(in_transfer)
    return envelope


def verdict(*arguments, **named):
    envelope = judged(*arguments, **named)
    assert not (envelope.danger and envelope.committed)
    return "danger" if envelope.danger else "committed" if envelope.committed else "clear"


def test_after_a_reset_there_is_no_verdict():
    envelope = guarded().watch.envelope
    assert (envelope.danger, envelope.committed, envelope.patience) == (False, False, 0)


@pytest.mark.parametrize("speed", [70, 3000])
def test_a_vague_estimate_is_no_guide_and_no_verdict_outlasts_its_step(speed):
    envelope = judged((0, -100, 0), (0, speed, 0), margin=VAGUE - 1)
    assert envelope.danger or envelope.committed
    convince(envelope.guard, envelope.guard.state, VAGUE)
    envelope.judge(False)
    assert (envelope.danger, envelope.committed, envelope.patience) == (False, False, LONGEST)


@pytest.mark.parametrize(("speed", "way"), [(300, 400), (1100, 10_000)])
def test_on_the_axis_and_too_late_to_stop_it_need_only_slow_to_the_contact_limit(speed, way):
    assert [verdict((0, -gap, 0), (0, speed, 0)) for gap in (way, way - 1)] == ["clear", "danger"]


@pytest.mark.parametrize(("x", "z", "speed"), [(92, 0, 70), (0, -92, 300), (0, 0, 49), (0, 0, 1), (0, 0, 101)])
def test_off_the_port_or_at_a_speed_that_cannot_latch_it_must_stop_short_with_a_second_to_spare(x, z, speed):
    way = speed**2 // 100 + 150 + speed
    assert [verdict((x, -gap, z), (0, speed, 0)) for gap in (way, way - 1)] == ["clear", "danger"]


@pytest.mark.parametrize(
    ("position", "speed", "expected"),
    [
        ((0, -500, 0), 70, "clear"),
        ((0, -120, 0), 70, "clear"),
        ((0, -119, 0), 70, "committed"),
        ((91, -119, 0), 50, "committed"),
        ((92, -119, 0), 50, "danger"),
        ((0, -119, 0), 49, "danger"),
        ((0, -1, 0), 100, "committed"),
        ((0, -1, 0), 101, "clear"),
        ((0, -1, 0), 115, "danger"),
        ((0, -1, 0), 0, "clear"),
        ((0, -1, 0), -500, "clear"),
        ((0, 300, 0), 70, "committed"),
        ((0, 301, 0), 70, "danger"),
        ((0, 301, 0), -70, "danger"),
    ],
)
def test_the_last_centimetres(position, speed, expected):
    assert verdict(position, (0, speed, 0)) == expected


@pytest.mark.parametrize(
    ("position", "velocity", "step"),
    [
        ((2000 + 11_150, 0, 0), (-1000, 0, 0), (-1, 0, 0)),
        ((0, 0, -2000 - 11_150), (0, 0, 1000), (0, 0, 1)),
        ((100, 10_000 + 11_150, 0), (0, -1000, 0), (0, -1, 0)),
    ],
)
def test_the_targets_side_and_far_end_count_too(position, velocity, step):
    nearer = [place + 30 * part for place, part in zip(position, step, strict=True)]
    assert (verdict(position, velocity), verdict(nearer, velocity)) == ("clear", "danger")


@pytest.mark.parametrize(("gap", "expected"), [(1999, "clear"), (2000, "danger")])
def test_in_the_last_two_metres_only_speed_along_the_axis_closes(gap, expected):
    assert verdict((1500, -gap, 0), (-2000, 0, 0)) == expected


@pytest.mark.parametrize(
    ("distance", "in_transfer", "expected"),
    [(200_016, True, "clear"), (200_000, True, "danger"), (100_000, True, "danger"), (300_000, 0, "danger")],
)
def test_a_transfer_may_close_fast_outside_the_sphere(distance, in_transfer, expected):
    assert verdict((0, -distance, 0), (0, 200_000, 0), in_transfer) == expected


def steps(room, speed, others=0):
    """The steps until only the way to react for 2 s, stop and stand off is left, at a speed padded for turning."""
    closing = max(speed, 0)
    return 5 * (room - closing**2 // 100 - 150 - 2 * closing) // (closing + (abs(speed) + others) // 8 + 5)


@pytest.mark.parametrize(
    ("position", "velocity", "expected"),
    [
        ((0, -10_000, 0), (0, 400, 0), steps(10_000, 400)),
        ((0, -1900, 0), (-160, 200, 80), steps(1900, 200, 240)),
        ((0, -250, 0), (0, 0, 0), steps(250, 0)),
        ((0, -1000, 0), (0, -400, 0), steps(1000, -400)),
        ((0, -521, 0), (0, 70, 0), steps(521, 70)),
        ((0, -520, 0), (0, 70, 0), steps(520, 70)),
        ((0, -339, 0), (0, 70, 0), 1),
        ((0, -519, 0), (0, 101, 0), SHORTEST),
        ((100, -519, 0), (0, 70, 0), steps(519, 70)),
        ((0, -240_000, 0), (0, 3000, 0), steps(240_000, 3000)),  # in the corridor the sphere is no bar
        ((240_000, 0, 0), (-1000, 0, 0), steps(40_000, 1000)),
        ((450_000, 0, 0), (-4000, 0, 0), steps(250_000, 4000)),
        ((40_000, 0, 0), (-1000, 0, 0), steps(38_000, 1000)),
        ((200_016, 0, 0), (-3000, 0, 0), 1),
        ((200_000, 0, 0), (-3000, 0, 0), steps(198_000, 3000)),
        ((0, -30_001, 0), (0, 0, 0), LONGEST),
        ((0, -29_990, 0), (0, 0, 0), 25 * 5),  # the port may be nearer than it seems
        ((0, -200_000_000, 0), (0, 200_000, 0), LONGEST),
        ((0, -1000, 0), (0, 200_000, 0), SHORTEST),
        ((100, -340, 0), (0, 70, 0), SHORTEST),
        ((100, -339, 0), (0, 70, 0), 1),  # off the port, and no room left
    ],
)
def test_the_deadline_is_the_time_until_an_escape_would_be_too_late(position, velocity, expected):
    assert judged(position, velocity).patience == expected


@pytest.mark.parametrize(("x", "inside"), [(21_875, True), (21_876, False)])
def test_outside_the_corridor_the_deadline_keeps_it_out_of_the_sphere(x, inside):
    """It is 25 m in radius there, and an eighth of that is kept in hand."""
    envelope = judged((x, -208_000, 0), (0, 1000, 0))
    assert (envelope.patience == LONGEST, envelope.trespassing) == (inside, not inside)


def test_even_at_one_step_a_second_a_few_damaged_frames_are_no_reason_to_leave():
    assert judged((0, -519, 0), (0, 101, 0), RATE=1).patience == 4


def test_the_far_end_is_no_port_and_a_thin_target_has_an_inside_too():
    assert verdict((0, 10_100, 0), (0, -70, 0)) == "danger"
    assert [verdict((0, y, 0), (0, 70, 0), guard={"RADIUS": 250}) for y in (300, 301)] == ["committed", "danger"]
    assert [verdict((x, 5000, 0)) for x in (2000, 1999)] == ["clear", "danger"]


@pytest.mark.parametrize(("y", "speed"), [(-213_000, 1000), (-197_600, 0), (-190_000, 1000)])
def test_with_room_to_stop_or_at_rest_or_already_inside_it_is_not_about_to_trespass(y, speed):
    assert not judged((31_500, y, 0), (0, speed, 0)).trespassing


@pytest.mark.parametrize(
    ("position", "velocity", "on_course"),
    [
        ((0, -519, 0), (0, 70, 0), True),
        ((0, -520, 0), (0, 70, 0), False),
        ((0, -400, 0), (0, 85, 0), True),
        ((0, -400, 0), (0, 86, 0), False),
        ((0, -400, 0), (0, 54, 0), False),
        ((60, -400, 0), (0, 70, 0), True),
        ((61, -400, 0), (0, 70, 0), False),
        ((0, -400, 24), (2, 70, -3), True),  # 5 mm/s for 7.4 s
        ((0, -400, 25), (2, 70, -3), False),
    ],
)
def test_it_is_on_course_if_a_coast_would_dock_with_room_to_spare(position, velocity, on_course):
    assert judged(position, velocity).on_course == on_course


def test_the_orbit_bends_that_coast():
    assert not judged((60, -400, 0), (0, 70, 0), segments=[{"TURN": 1.1}]).on_course


@pytest.mark.parametrize(
    ("y", "speed", "drifting", "coasts"),
    [
        (-340, 70, False, False),
        (-339, 70, False, True),
        (-519, 70, True, True),
        (-339, 101, True, False),
        (301, 70, True, False),
    ],
)
def test_a_silence_is_left_to_dock_if_the_chaser_was_let_go_or_has_no_room_to_escape(y, speed, drifting, coasts):
    envelope = guarded((0, y, 0, 0, 1000 * speed, 0)).watch.envelope
    envelope.drifting = drifting
    envelope.judge(False)
    assert (envelope.coast, envelope.drifting) == (5 * (520 + 300) // 70 * coasts, drifting and coasts)
