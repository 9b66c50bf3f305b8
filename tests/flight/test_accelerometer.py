"""The accelerometer's totals become thrust, or teach the bias. The quiet limit is 100 µm/s a step."""

import pytest

from flight.fixed import LIMIT
from tests.flight.tables import computer, sensors


class Meter:
    """Keeps the running totals that the vehicle would."""

    def __init__(self, totals=(0, 0, 0), **table):
        self.accelerometer = computer(**table).accelerometer
        self.totals = totals
        self.first = self.feel((0, 0, 0), steps=0)

    def feel(self, added, steps=1, fired=False):
        self.totals = [(total + more) % 2**28 for total, more in zip(self.totals, added, strict=True)]
        self.accelerometer.read(sensors(ACCELEROMETER=self.totals), steps, fired)
        return list(self.accelerometer.change)

    def bias(self, steps=1):
        """What it takes off `steps` steps of thrust."""
        return [-change for change in self.feel((0, 0, 0), steps, fired=True)]


def test_thrust_is_the_difference_of_the_totals():
    meter = Meter((1000, 2000, 3000))
    assert meter.feel((7, -20_000, 300), fired=True) == [7, -20_000, 300]
    assert meter.feel((-1, 0, 5), steps=4, fired=True) == [-1, 0, 5]


def test_totals_wrap_both_ways():
    meter = Meter((LIMIT - 2, 3, 0))
    assert meter.feel((10, -10, 0), fired=True) == [10, -10, 0]
    assert meter.feel((2**27, 1 - 2**27, 0), fired=True) == [2**27, 1 - 2**27, 0]


def test_after_a_reset_the_totals_so_far_are_neither_thrust_nor_bias():
    meter = Meter((5_000_000, 60, 70))
    assert meter.first == [0, 0, 0]
    assert meter.bias() == [0, 0, 0]
    assert list(computer().accelerometer.change) == [0, 0, 0]


@pytest.mark.parametrize("steps", [1, 3])
@pytest.mark.parametrize("direction", [(1, 0, 0), (0, -1, 0), (0, 0, 1)])
def test_a_reading_nobody_asked_for_is_thrust_only_beyond_the_quiet_limit(direction, steps):
    at_limit, beyond = ([size * part for part in direction] for size in (100 * steps, 100 * steps + 1))
    assert Meter().feel(at_limit, steps) == [0, 0, 0]
    assert Meter().feel(beyond, steps) == beyond


@pytest.mark.parametrize("tail", [0, 3, 6])
def test_small_readings_are_believed_while_thrust_lingers(tail):
    meter = Meter(TAIL_STEPS=tail)
    believed = [meter.feel((5, 0, 0), fired=step == 0)[0] for step in range(tail + 3)]
    assert believed == [5] * (tail + 1) + [0, 0]


def test_the_bias_is_the_mean_of_the_quiet_readings():
    meter = Meter()
    for reading in ((10, -40, 3), (20, -50, 3), (60, -30, 3)):
        assert meter.feel(reading) == [0, 0, 0]
    assert meter.feel((1030, 960, 1003), fired=True) == [1000, 1000, 1000]
    assert meter.bias(steps=7) == [210, -280, 21]


def test_the_bias_is_rounded_to_the_nearest_count():
    meter = Meter()
    meter.feel((0, 0, 0))
    meter.feel((1, -1, 3))
    assert meter.bias() == [1, 0, 2]  # halves go up
    meter.accelerometer.bias[0] = 511  # of 1024
    assert meter.bias()[0] == 0


def test_thrust_and_readings_across_a_gap_teach_nothing():
    meter = Meter()
    meter.feel((50, 50, 50), steps=2)
    meter.feel((101, 50, 50))
    meter.feel((50, 50, 50), fired=True)
    assert meter.bias() == [0, 0, 0]


def test_the_bias_remembers_512_readings():
    meter = Meter(QUIET_LIMIT=100_000)
    for _ in range(520):
        meter.feel((0, 0, 0))
    meter.feel((512 * 190, 0, 0))
    assert meter.bias() == [190, 0, 0]
    meter = Meter(QUIET_LIMIT=100_000)
    meter.accelerometer.readings = 512
    meter.feel((512 * 190, 0, 0))
    assert meter.accelerometer.bias[0] == 190 * 1024


def test_a_slowly_growing_thrust_is_not_learned_beyond_the_quiet_limit():
    meter = Meter()
    meter.feel((100, -100, 0))
    meter.feel((200, -200, 0))
    assert meter.bias() == [100, -100, 0]


def test_the_quiet_limit_and_the_gap_are_capped_to_fit_small_integers():
    assert Meter(QUIET_LIMIT=LIMIT).feel((2**17, 0, 0)) == [0, 0, 0]
    assert Meter(QUIET_LIMIT=LIMIT).feel((2**17 + 1, 0, 0)) == [2**17 + 1, 0, 0]
    meter = Meter()
    meter.feel((1, 0, 0))
    assert meter.bias(steps=5000) == [1023, 0, 0]


@pytest.mark.parametrize(("reading", "learned"), [(1000, True), (-1000, True), (1001, False)])
def test_with_a_guard_a_first_reading_up_to_the_largest_bias_is_bias(reading, learned):
    meter = Meter(guard={"BIAS": 1000})
    assert meter.feel((0, reading, 0)) == [0, 0 if learned else reading, 0]
    assert meter.bias() == [0, reading if learned else 0, 0]


def test_once_that_bias_is_learned_the_quiet_limit_counts_from_it():
    meter = Meter(guard={"BIAS": 1000})
    for _ in range(100):
        meter.feel((0, 900, 0))
    assert [meter.feel((0, reading, 0))[1] for reading in (1001, 799, 1000)] == [101, -101, 0]


def test_no_more_than_the_largest_bias_is_ever_learned():
    meter = Meter(guard={"BIAS": 1000})
    for reading in (1000, 1100, 1100):
        meter.feel((reading, 0, -reading))
    assert meter.bias() == [1000, 0, -1000]


def test_a_first_reading_that_held_a_thrusters_tail_is_not_kept_as_the_bias():
    meter = Meter(guard={"BIAS": 1000})
    assert [meter.feel((0, reading, 0))[1] for reading in (640, 40, 40, 40, 40, 141)] == [0, 0, 0, 0, 0, 101]
