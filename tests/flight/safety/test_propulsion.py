"""Commanded against measured Δv. Sums remember eight steps, and the tolerance is 200 µm/s without coupling."""

import pytest

from flight.alarms import MAIN_DEAD, SECOND_THRUSTER, THRUSTER_DEAD, THRUSTER_STUCK
from flight.fixed import LIMIT, ONE
from flight.frame import NO_STRING, STRING_A, STRING_B
from tests.flight.tables import computer, put, raised, vector

NONE = (0, 0, 0)
HEALTHY = (set(), STRING_A, True)
DEAD = ({THRUSTER_DEAD}, STRING_B, True)
STUCK = ({THRUSTER_STUCK}, STRING_B, True)
DIRECTIONS = [(1, 0, 0), (0, -1, 0), (0, 0, 1), (-1, 0, 0)]


class Thrusters:
    """Has long given the same Δv in each step as commanded, so that the sum asked for is eight times that."""

    def __init__(self, given=NONE, main=0, string=STRING_A, **table):
        flight = computer(**table)
        self.allocator, self.propulsion = flight.allocator, flight.monitor.propulsion
        self.allocator.main, self.propulsion.string = main, string
        put(self.allocator.given, given)
        for _ in range(100 * any(given)):
            self.step(given)

    def step(self, measured, executed=True, string=None):
        propulsion = self.propulsion
        propulsion.compare_thrust(vector(*measured), executed, propulsion.string if string is None else string)
        return raised(propulsion.alarms), propulsion.string, propulsion.main_works

    def err(self, surplus, steps=2):
        """Bring the summed surplus to this, and make up what it forgets in each further step."""
        for shift in [0] + [3] * (steps - 1):
            found = self.step(
                [each + (more >> shift) for each, more in zip(self.allocator.given, surplus, strict=True)]
            )
        return found


def sized(size, direction):
    return [size * part for part in direction]


def test_after_a_reset_string_a_and_the_main_engine_are_trusted():
    assert Thrusters().step(NONE) == HEALTHY


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_thruster_stuck(direction):
    assert Thrusters().err(sized(200, direction), steps=20) == HEALTHY
    assert Thrusters().err(sized(201, direction)) == STUCK


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_thruster_dead_when_it_gives_under_half(direction):
    assert Thrusters(sized(8000, direction)).err(sized(-32_200, direction), steps=20) == HEALTHY
    assert Thrusters(sized(8000, direction)).err(sized(-32_201, direction)) == DEAD


def test_an_error_beyond_all_that_was_asked_is_a_stuck_thruster():
    found = [Thrusters((1001, 0, 0)).err((-short, 0, 0)) for short in (4204, 4205, 8208, 8209)]
    assert found == [HEALTHY, DEAD, DEAD, STUCK]


@pytest.mark.parametrize(
    ("given", "quiet_axis"), [((6000, -2000, 0), (0, 0, 1)), ((0, 6000, 2000), (1, 0, 0)), ((4000, 0, 4000), (0, 1, 0))]
)
def test_thrust_widens_the_tolerance_on_the_other_axes(given, quiet_axis):
    limit = 200 + 64_000 // 16
    assert Thrusters(given, CROSS_COUPLING=1 / 16).err(sized(limit, quiet_axis)) == HEALTHY
    assert Thrusters(given, CROSS_COUPLING=1 / 16).err(sized(limit + 1, quiet_axis)) == STUCK


def test_a_mismatch_must_last_two_steps_in_a_row():
    thrusters = Thrusters()
    for measured in (201, 0, 25, -176, 201):  # the sum is 201, 176, 179, -19 and 185
        assert thrusters.step((measured, 0, 0)) == HEALTHY
    assert thrusters.step((50, 0, 0)) == HEALTHY
    assert thrusters.step((50, 0, 0)) == STUCK


def test_a_mismatch_on_every_axis_is_still_one_strike():
    assert Thrusters().err((1000, 1000, 1000), steps=1) == HEALTHY


@pytest.mark.parametrize(
    ("short", "found"),
    [
        ((40_000, 10_000, 6000), DEAD),
        ((40_000, 10_000, 6001), ({MAIN_DEAD}, STRING_A, False)),
        ((40_000, 10_001, 6000), ({MAIN_DEAD}, STRING_A, False)),
        ((33_000, 0, 0), DEAD),
        ((64_201, 10_000, 6000), STUCK),
    ],
)
def test_main_dead_when_over_half_of_its_whole_thrust_is_missing(short, found):
    assert Thrusters((8000, 4000, 2000), main=ONE).err(sized(-1, short)) == found


def test_without_the_main_engine_the_same_lack_is_a_thrusters():
    assert Thrusters((8000, 4000, 2000)).err((-64_000, -32_000, -16_000)) == DEAD


def test_second_thruster():
    assert Thrusters(string=STRING_B).err((200, 0, 0)) == (set(), STRING_B, True)
    assert Thrusters(string=STRING_B).err((201, 0, 0)) == ({THRUSTER_STUCK, SECOND_THRUSTER}, NO_STRING, True)
    dead = Thrusters((8000, 0, 0), string=STRING_B).err((-32_201, 0, 0))
    assert dead == ({THRUSTER_DEAD, SECOND_THRUSTER}, STRING_B, True)


def test_with_both_strings_isolated_none_is_opened_again():
    assert Thrusters(string=NO_STRING).err((201, 0, 0))[1] == NO_STRING


def steps_to_second_failure(thrusters):
    return next(step for step in range(1, 30) if SECOND_THRUSTER in thrusters.step((5000, 0, 0))[0])


@pytest.mark.parametrize("tail", [2, 3, 7])
def test_the_tail_of_a_failed_thruster_is_not_blamed_on_string_b(tail):
    thrusters = Thrusters(TAIL_STEPS=tail)
    assert thrusters.err((5000, 0, 0)) == STUCK
    assert steps_to_second_failure(thrusters) == (tail + 1) + 2


@pytest.mark.parametrize("tail", [2, 3])
@pytest.mark.parametrize(("wanted", "still_open"), [(STRING_B, STRING_A), (STRING_B, NO_STRING), (NO_STRING, STRING_B)])
def test_nothing_is_judged_until_the_isolation_valves_have_moved(wanted, still_open, tail):
    thrusters = Thrusters(string=wanted, TAIL_STEPS=tail)
    for _ in range(10):
        assert thrusters.step((5000, 0, 0), string=still_open)[0] == set()
    assert list(thrusters.propulsion.surplus) == [0, 0, 0]
    assert steps_to_second_failure(thrusters) == tail + 2


def test_a_command_that_was_not_obeyed_expects_nothing():
    thrusters = Thrusters()
    put(thrusters.allocator.given, (20_000, 0, 0))
    assert [thrusters.step(NONE, executed=False) for _ in range(3)] == [HEALTHY] * 3
    assert list(thrusters.propulsion.asked) == [0, 0, 0]
    assert [thrusters.step(NONE) for _ in range(2)] == [HEALTHY, DEAD]


def test_the_valves_lag_is_expected():
    """Of each pulse 3/4 comes at once, and in each later step half of what is left."""
    thrusters = Thrusters(VALVE_RESPONSE=3 / 4, VALVE_DECAY=1 / 2)
    for given, measured in [(6400, 4800), (6400, 5600), (0, 1200), (-1600, -600), (0, 100), (0, 50)]:
        put(thrusters.allocator.given, (0, given, 0))
        thrusters.step((0, measured, 0))
        assert list(thrusters.propulsion.surplus) == [0, 0, 0]


def test_the_sums_saturate():
    thrusters = Thrusters((LIMIT, LIMIT, LIMIT))
    thrusters.step((-LIMIT, 0, 0))
    assert (thrusters.propulsion.asked[0], thrusters.propulsion.surplus[0]) == (LIMIT, -LIMIT)
