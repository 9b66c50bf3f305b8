"""Each way in which an accelerometer is caught. A thruster adds 20 mm/s in a step, the engine 100; quiet is 0.1."""

import pytest

from flight.fixed import LIMIT, ONE
from flight.frame import NO_STRING, STRING_A
from tests.flight.tables import guarded, sensors


class Meter:
    def __init__(self, lively=0):
        self.built, self.totals = guarded(), (0, 0, 0)
        self.plausibility, self.allocator = self.built.watch.plausibility, self.built.allocator
        for _ in range(lively):
            assert not self.lies((7, -8, 9))

    def lies(self, added, steps=1, string=STRING_A, needed=True):
        self.totals = [(total + more) & LIMIT for total, more in zip(self.totals, added, strict=True)]
        self.built.accelerometer.read(sensors(ACCELEROMETER=self.totals), steps, self.allocator.firing)
        return self.plausibility.lies(steps, string, needed)

    def caught_after(self, added, **named):
        return next((count for count in range(1, 30) if self.lies(added, **named)), None)


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize(
    ("steps", "size", "wild"),
    [(1, 40_000, 0), (1, -40_001, 1), (3, 120_002, 0), (9, 160_003, 0), (9, 160_004, 1), (0, 900_000, 0)],
)
def test_it_cannot_read_more_than_two_thrusters(axis, steps, size, wild):
    assert Meter().lies([size * (each == axis) for each in range(3)], steps) == wild


@pytest.mark.parametrize(("since", "size", "wild"), [(0, 240_000, 0), (0, 240_001, 1), (3, 240_000, 0), (4, 40_001, 1)])
def test_it_may_read_the_main_engine_until_that_has_died_away(since, size, wild):
    meter = Meter()
    meter.allocator.main = ONE
    for _ in range(since):
        meter.lies((0, 0, 0))
        meter.allocator.main = 0
    assert meter.lies((0, size, 0)) == wild


def test_whoever_has_just_begun_to_read_it_allows_for_a_main_engine_fired_before():
    meter = Meter()
    meter.lies((0, 0, 0), 0)
    assert meter.caught_after((0, 90_000, 0)) == 4


@pytest.mark.parametrize(
    ("size", "named", "count"),
    [(200, {}, None), (201, {}, 3), (9000, {"steps": 2}, None), (9000, {"string": STRING_A}, None)],
)
def test_it_must_fall_quiet_once_both_strings_have_been_shut(size, named, count):
    assert Meter(4).caught_after((7 + size, -8, 9), **{"string": NO_STRING} | named) == count


def test_valves_that_never_report_their_string_do_not_condemn_it():
    meter = Meter()
    meter.allocator.firing = True
    assert meter.caught_after((9000, 0, 0), string=NO_STRING) is None


@pytest.mark.parametrize(
    ("lively", "added", "count"),
    [(32, (0, 0, 0), 4), (32, (7, 0, 9), 12), (32, (7, 1, 9), None), (31, (0, 0, 0), None)],
)
def test_totals_that_always_moved_and_then_stand_twelve_times_are_frozen(lively, added, count):
    assert Meter(lively).caught_after(added) == count


def test_that_does_no_harm_until_it_is_needed():
    meter = Meter(32)
    assert (meter.caught_after((0, 0, 0), needed=False), meter.plausibility.stalled) == (None, True)
    meter.allocator.firing = True
    assert meter.caught_after((0, 0, 0), needed=False) == 1


@pytest.mark.parametrize("pattern", [[(9, 9, 9)] * 3 + [(0, 9, 9)], [(9000, 9000, 9000)]], ids=["coarse", "ideal"])
def test_one_that_stands_often_or_moves_only_under_thrust_is_never_taken_for_frozen(pattern):
    meter = Meter()
    assert not any(meter.lies(added) for added in 100 * pattern + 30 * [(0, 0, 0)])
