"""Whole steps, from the words of one frame to those of its answer."""

import pytest

from flight import frame
from flight.alarms import (
    ACCELEROMETER_DROPPED,
    COMMANDS_STOPPED,
    FUEL_LOW,
    GIVEN_UP,
    LINK_GAP,
    SENSOR_DROPPED,
    THRUSTER_DEAD,
    THRUSTER_STUCK,
    WAS_RESET,
)
from flight.fixed import ONE, zeros
from flight.layout import FROM_FIX
from flight.modes import ACQUIRE, BURN, COAST, DRIFT, FINAL, HOLD, RETREAT
from tests.flight.tables import computer, raised, sensors

BURNS = [{"STEP": 100, "BURN": (0, 5000, 0)}]
AT_30_M = {"VALID": frame.DOCKING_VALID, "DOCKING_SENSOR": (30_000, 0, 0)}


class Flight:
    """Valves that obey every command, unless a step says otherwise."""

    def __init__(self, **table):
        self.computer, self.commands, self.executed = computer(**table), zeros(frame.OUTPUT_WORDS), -1

    def step(self, now, **words):
        self.computer.step(sensors(**{"STEP": now, "EXECUTED": self.executed} | words), self.commands)
        self.executed = now
        return self

    def settle(self, first=0, **words):
        for now in range(first, first + 5):
            self.step(now, **AT_30_M, **words)
        return self

    def word(self, name):
        return self.commands[getattr(frame, name)]

    @property
    def thrust(self):
        return list(self.commands[frame.THRUST : frame.MAIN + 1])

    @property
    def alarms(self):
        return raised(self.word("ALARMS"))


def test_every_word_of_the_first_answer():
    commands = Flight(events=BURNS).step(7).commands
    assert list(commands[: frame.ARM_AT]) == [7, 0, 0, 0, 0, frame.STRING_A, 0, -1, COAST, *[0] * 7, -1, 0]
    assert not any(commands[frame.ARM_AT :])


def test_it_fires_nothing_until_the_filter_is_ready_and_then_closes_in():
    flight = Flight()
    for now in range(4):
        flight.step(now, **AT_30_M)
        assert (flight.word("MODE"), flight.word("FILTER_ROW"), flight.thrust) == (ACQUIRE, -1, [0] * 4)
    assert (flight.step(4, **AT_30_M).word("MODE"), flight.word("FILTER_ROW")) == (FINAL, 12 * 4 + 4)
    assert flight.step(5, **AT_30_M).thrust == [0, ONE, 0, 0]
    flight.step(6, ACCELEROMETER=(0, 20_000, 0))
    assert list(flight.commands[frame.ESTIMATE : frame.ESTIMATE + 6]) == [0, -29_998, 0, 0, 20_000, 0]


@pytest.mark.parametrize("stale", [100, 99])
@pytest.mark.parametrize(("size", "thrust"), [(5000, [0, ONE, 0, 0]), (50_000, [0, ONE, 0, ONE])])
def test_a_repeated_or_stale_frame_fires_nothing_and_the_burn_goes_on(size, thrust, stale):
    flight = Flight(events=[{"STEP": 100, "BURN": (0, size, 0)}])
    assert flight.step(100).thrust == thrust
    assert (flight.step(stale).thrust, flight.word("STEP"), flight.word("MODE")) == ([0] * 4, stale, BURN)
    assert flight.step(101).thrust == thrust


def test_the_gauge_sets_the_pulse_length_and_the_fuel_alarm():
    flight = Flight(events=[{"BURN": (0, 100, 0)}], RESERVE_MASS=1 / 4)
    assert flight.step(0, MASS=ONE // 2).thrust == [0, ONE // 4, 0, 0]
    assert (flight.step(1, MASS=ONE // 4).alarms, flight.word("MODE")) == ({FUEL_LOW}, RETREAT)


def test_homing_is_not_paid_twice():
    flight = Flight()
    for now in range(6):
        flight.step(now, VALID=frame.RADAR_VALID, RADAR=(900_000, 0, 0, 0))
    assert (flight.thrust, list(flight.computer.sequencer.homing.owed)) == ([0, ONE, 0, 0], [0, 0, 0])


@pytest.mark.parametrize(("obeyed", "alarms"), [(True, {THRUSTER_DEAD}), (False, set())])
def test_no_thrust_is_a_dead_thruster_only_if_the_commands_arrived(obeyed, alarms):
    flight = Flight(events=BURNS)
    for now in range(100, 103):
        flight.step(now, **{} if obeyed else {"EXECUTED": -1})
    assert (flight.alarms, flight.word("STRING")) == (alarms, frame.STRING_B if obeyed else frame.STRING_A)


def test_thrust_while_coasting_is_a_stuck_thruster():
    flight = Flight(events=BURNS)
    assert [flight.step(now, ACCELEROMETER=20_000 * now).alarms for now in range(3)] == [set(), set(), {THRUSTER_STUCK}]


def test_link_gap_after_more_than_three_seconds():
    flight = Flight(events=BURNS)
    assert [flight.step(now).alarms for now in (20, 35, 51, 52)] == [set(), set(), {LINK_GAP}, set()]


@pytest.mark.parametrize(("gap", "alarms"), [(15, set()), (16, {LINK_GAP})])
def test_a_sleep_isolates_the_thrusters_and_is_no_link_gap(gap, alarms):
    flight = Flight(events=[{"STEP": 1000, "WAKE": 901, "SOURCE": FROM_FIX}]).step(0)
    assert (flight.word("SLEEP"), flight.word("STRING")) == (900, frame.NO_STRING)
    assert flight.step(900 + gap).alarms == alarms
    assert (flight.word("SLEEP"), flight.word("STRING")) == (0, frame.STRING_A)
    assert [flight.step(now).word("FIX_WANTED") for now in (939, 940, 1000)] == [-1, 0, -1]


@pytest.mark.parametrize(("gap", "kept"), [(150, True), (151, False)])
def test_the_estimate_is_dropped_after_thirty_seconds_without_a_frame(gap, kept):
    assert (Flight().settle().step(4 + gap).word("FILTER_ROW") >= 0) == kept


def test_a_drift_isolates_both_strings():
    flight = Flight().settle()
    flight.computer.sequencer.mode = DRIFT
    assert flight.step(5).word("STRING") == frame.NO_STRING


@pytest.mark.parametrize(("executed", "mode", "alarms"), [(-1, BURN, set()), (0, ACQUIRE, {WAS_RESET})])
def test_was_reset_if_the_valves_have_ever_obeyed_and_then_the_burn_is_not_repeated(executed, mode, alarms):
    flight = Flight(events=BURNS).step(110, EXECUTED=executed)
    assert (flight.word("MODE"), flight.alarms, any(flight.thrust)) == (mode, alarms, mode == BURN)


@pytest.mark.parametrize(("was_open", "string"), [(0, frame.STRING_A), (1, frame.STRING_A), (2, frame.STRING_B)])
def test_after_a_reset_it_keeps_string_b_and_holds(was_open, string):
    flight = Flight()
    flight.executed = 499
    flight.settle(500, OPEN_STRING=was_open, ORDER=frame.ORDER_RESUME, ACCELEROMETER=5_000_000)
    assert (flight.word("STRING"), flight.word("MODE"), flight.thrust) == (string, HOLD, [0] * 4)


def test_the_guard_sees_a_reading_before_the_filter_and_escapes_without_a_docking_sensor():
    flight = Flight(guard={}).settle()
    for now in range(5, 19):
        flight.step(now, VALID=frame.DOCKING_VALID, DOCKING_SENSOR=90_000, EXECUTED=-1)
    assert (flight.alarms, flight.word("MODE"), flight.computer.navigation.rejections) == (set(), FINAL, 0)
    flight.step(19, VALID=frame.DOCKING_VALID, DOCKING_SENSOR=90_000, EXECUTED=-1)
    assert (flight.alarms, flight.word("MODE"), flight.thrust) == ({SENSOR_DROPPED, GIVEN_UP}, RETREAT, [0, -ONE, 0, 0])


def test_an_escape_chooses_its_own_string_and_the_monitor_keeps_out_of_it():
    flight, strings = Flight(guard={}).settle(), []
    for now in range(5, 13):
        strings.append(flight.step(now, ORDER=frame.ORDER_ABORT).word("STRING"))
    assert (strings, THRUSTER_DEAD in flight.alarms) == ([frame.STRING_A] * 6 + [frame.STRING_B] * 2, False)


def test_a_wild_accelerometer_is_kept_from_the_filter_and_the_escape_goes_by_the_clock():
    flight = Flight(guard={}).settle().step(5, ACCELEROMETER=900_000, VALID=frame.DRIVER_FITTED)
    assert (flight.alarms, flight.word("MODE"), flight.commands[frame.ESTIMATE + 3]) == (
        {ACCELEROMETER_DROPPED},
        RETREAT,
        0,
    )
    assert flight.commands[frame.ARM_AT + frame.ARM_FLAGS] == frame.ON_CLOCK | frame.ESCAPE_BEGUN | frame.TRANSFER_OVER


def test_far_away_an_abort_asks_the_ground_with_both_strings_shut():
    flight = Flight(guard={}, events=BURNS)
    for now in range(3):
        flight.step(now, ORDER=frame.ORDER_ABORT)
    assert (flight.word("FIX_WANTED"), flight.word("STRING"), flight.thrust) == (1, frame.NO_STRING, [0] * 4)


@pytest.mark.parametrize(("gap", "speed"), [(450, 50_000), (451, 0)])
def test_the_guard_counts_thrust_through_a_gap_that_the_filter_does_not_survive(gap, speed):
    flight = Flight(guard={}).settle().step(5).step(5 + gap, ACCELEROMETER=50_000)
    assert (flight.computer.watch.guard.state[3], flight.word("FILTER_ROW")) == (speed, -1)


@pytest.mark.parametrize(
    ("flags", "string", "mode", "alarms"),
    [
        (0, frame.STRING_A, COAST, set()),
        (frame.USE_STRING_B, frame.STRING_B, COAST, set()),
        (frame.MID_BURN, frame.NO_STRING, RETREAT, {GIVEN_UP}),
        (frame.DRIVER_FIRED, frame.NO_STRING, DRIFT, {COMMANDS_STOPPED}),
    ],
)
def test_after_a_reset_it_goes_by_the_drivers_report(flags, string, mode, alarms):
    report = [50, 275, flags, *[0] * 6, 0, -9_000_000, 0, 0, 0, 0, 1000, 0, 40]
    flight = Flight(guard={}, events=BURNS)
    flight.step(50, EXECUTED=40, OPEN_STRING=frame.NO_STRING, VALID=frame.DRIVER_REPORTS, REPORT_AT=report)
    assert (flight.word("STRING"), flight.word("MODE"), flight.alarms) == (string, mode, alarms | {WAS_RESET})


def test_after_a_reset_without_a_driver_five_blind_seconds_make_it_escape_as_if_from_the_axis():
    flight = Flight(guard={})
    flight.executed = 4999
    assert {flight.step(now).word("MODE") for now in range(5000, 5026)} == {ACQUIRE}
    assert (flight.step(5026).alarms, flight.thrust) == ({WAS_RESET, GIVEN_UP}, [0, -ONE, 0, 0])


@pytest.mark.parametrize(
    ("stops", "alarms"), [(True, {THRUSTER_STUCK}), (False, {THRUSTER_STUCK, ACCELEROMETER_DROPPED})]
)
def test_with_a_guard_unasked_thrust_must_stop_with_both_strings_shut_before_b_is_opened(stops, alarms):
    flight, total, strings = Flight(guard={}, events=BURNS), 0, [frame.STRING_A]
    for now in range(6):
        total += 0 if stops and strings[-1] == frame.NO_STRING else 20_000
        strings.append(flight.step(now, ACCELEROMETER=total, OPEN_STRING=strings[-1]).word("STRING"))
    assert strings[:6] == [frame.STRING_A] * 3 + [frame.NO_STRING] * 3
    assert (flight.alarms, flight.word("MODE"), strings[6] == frame.STRING_B) == (
        alarms,
        COAST if stops else RETREAT,
        stops,
    )


@pytest.mark.parametrize(("flags", "mode"), [(0, COAST), (frame.TRANSFER_OVER, ACQUIRE)])
def test_a_transfer_that_was_left_is_not_taken_up_again_after_a_reset(flags, mode):
    flight = Flight(guard={}, events=BURNS).step(9, EXECUTED=5, VALID=frame.DRIVER_REPORTS, REPORT_AT=(9, 50, flags))
    assert flight.word("MODE") == mode
