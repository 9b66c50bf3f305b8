"""The guard's alarms, 17 to 21, and what it has after a reset. A thruster adds 20 mm/s in a step, the engine 100."""

import pytest

from flight import frame
from flight.alarms import (
    ACCELEROMETER_DROPPED,
    COLLISION_COURSE,
    COMMANDS_STOPPED,
    GIVEN_UP,
    SENSOR_DROPPED,
    THRUSTER_DEAD,
)
from flight.fixed import LIMIT
from flight.frame import DOCKING_VALID, DRIVER_FITTED, DRIVER_REPORTS, RADAR_VALID, STRING_B
from flight.modes import ACQUIRE, FINAL, HOLD, MIDCOURSE
from flight.safety.envelope import VAGUE
from tests.flight.tables import believe, guarded, put, raised, sensors, vector

AT_30_M = (0, -30_000, 0, 0, 0, 0)
ON_COURSE = (0, -500, 0, 0, 70_000, 0)
KEPT = (1000, -50_000, 3000, 5000, 100_000, -5000)


def report(flags=0, margin=2560, dropped=0, step=90, valid=DRIVER_REPORTS):
    return sensors(VALID=valid, REPORT_AT=[100, 275, flags, 11, 12, 13, 14, 15, 16, *KEPT, margin, dropped, step])


def sensed(watch, measured, steps=1, **words):
    change = watch.plausibility.accelerometer.change
    put(change, measured)
    watch.sense(0, steps, sensors(**words), change)
    return list(change)


def test_at_power_on_there_is_no_alarm_and_no_driver():
    watch = guarded().watch
    assert (watch.alarms, watch.driver_fitted) == (0, False)


@pytest.mark.parametrize(("step", "steps"), [(90, 10), (100, 1), (1, 99), (0, 100), (-5, 100)])
def test_after_a_reset_it_carries_on_from_the_drivers_report(step, steps):
    watch = guarded().watch
    watch.recover(100, report(dropped=RADAR_VALID, step=step))
    assert list(watch.guard.state) == [1000 + steps, -50_000 + 20 * steps, 3000 - steps, *KEPT[3:]]
    assert (watch.guard.margin, watch.guard.dropped, watch.guard.measured) == (2560 + 11 * steps, RADAR_VALID, step > 0)
    assert (list(watch.arming.plan[frame.ARM_FLAGS : frame.ARM_ESTIMATE]), watch.alarms) == ([0, *range(11, 17)], 0)


def test_a_negative_margin_in_a_report_counts_as_none():
    watch = guarded().watch
    watch.recover(91, report(margin=-5))
    assert watch.guard.margin == 1


def test_without_a_report_it_escapes_as_if_closing_along_the_axis():
    watch = guarded((1, 2, 3, 4, 5, 6)).watch
    watch.recover(10, report(frame.MID_BURN, dropped=RADAR_VALID, valid=DRIVER_FITTED))
    watch.arming.choose(LIMIT, 0, False, 0)
    assert (list(watch.arming.plan)[frame.ARM_BURN :][:3], watch.guard.margin) == ([0, -2_000_000, 0], LIMIT)
    assert (watch.guard.dropped, watch.alarms) == (0, 0)


@pytest.mark.parametrize(
    ("flags", "escapes"), [(frame.MID_BURN, True), (frame.ESCAPE_BEGUN, True), (frame.NEAR_ESCAPE, False)]
)
def test_a_reset_in_a_burn_or_an_escape_gives_up_and_keeps_the_armed_escape(flags, escapes):
    watch = guarded().watch
    watch.recover(100, report(flags | frame.USE_STRING_B))
    assert raised(watch.alarms) == ({GIVEN_UP} if escapes else set())
    assert watch.arming.plan[frame.ARM_FLAGS] == flags | frame.USE_STRING_B | frame.ESCAPE_BEGUN * escapes


@pytest.mark.parametrize(
    ("valid", "flags", "alarms"),
    [
        (DRIVER_REPORTS, frame.DRIVER_FIRED | frame.ON_CLOCK, {COMMANDS_STOPPED}),
        (DRIVER_FITTED | DRIVER_REPORTS, frame.ESCAPE_BEGUN | frame.MID_BURN, set()),
        (DRIVER_FITTED, frame.DRIVER_FIRED, set()),
    ],
)
def test_the_driver_says_that_it_has_fired_and_its_bits_are_no_sensors(valid, flags, alarms):
    watch, words = guarded().watch, report(flags, valid=valid | 0b111)
    for _ in range(2):
        words[frame.VALID] = valid | 0b111
        watch.sense(0, 0, words, vector(0, 0, 0))
        assert (raised(watch.alarms), words[frame.VALID]) == (alarms, 0b111)
    assert watch.driver_fitted == bool(valid & DRIVER_FITTED)


def test_an_accelerometer_that_has_lied_gives_way_to_the_commands_for_good():
    watch = guarded(AT_30_M).watch
    put(watch.allocator.given, (11, 12, 13))
    assert (sensed(watch, (5, 5, 5)), watch.alarms) == ([5, 5, 5], 0)
    assert [sensed(watch, reading) for reading in ((5, 40_001, 5), (5, 5, 5))] == [[11, 12, 13]] * 2
    assert (list(watch.guard.state[3:]), raised(watch.alarms)) == ([27, 29, 31], {ACCELEROMETER_DROPPED})


def test_one_that_the_escape_has_dropped_raises_the_alarm_too():
    watch = guarded(AT_30_M).watch
    watch.arming.plan[frame.ARM_FLAGS] = frame.ON_CLOCK
    sensed(watch, (0, 0, 0))
    assert raised(watch.alarms) == {ACCELEROMETER_DROPPED}


@pytest.mark.parametrize(
    ("distance", "listening", "dropped"), [(39_000, 0, True), (41_000, 0, False), (41_000, 1, True)]
)
def test_a_frozen_one_is_needed_near_the_target_and_to_judge_a_thruster(distance, listening, dropped):
    watch = guarded((0, -distance, 0)).watch
    watch.plausibility.lively, watch.plausibility.accelerometer.standing, watch.listening = 64, 3, listening
    for _ in range(4):
        sensed(watch, (0, 0, 0))
    assert bool(watch.alarms) == dropped


def test_a_dropped_sensor_is_screened_out_and_raises_its_alarm():
    watch, words = guarded(AT_30_M).watch, sensors(VALID=RADAR_VALID | DOCKING_VALID)
    watch.judge(FINAL, 0)
    assert watch.alarms == 0
    watch.guard.dropped = RADAR_VALID
    watch.sense(0, 0, words, vector(0, 0, 0))
    for _ in range(2):
        watch.judge(FINAL, 0)
        assert (words[frame.VALID], raised(watch.alarms)) == (DOCKING_VALID, {SENSOR_DROPPED})


def test_the_path_is_judged_on_the_sensor_just_taken_up():
    watch = guarded((0, 0, 0), LIMIT).watch
    believe(watch.navigation, (0, -5000, 0, 0, 3_000_000, 0))
    watch.navigation.sensor = watch.navigation.first_sensor
    for _ in range(2):
        watch.judge(FINAL, DOCKING_VALID)
        assert raised(watch.alarms) == {COLLISION_COURSE}


@pytest.mark.parametrize(
    ("mode", "alarms"), [(MIDCOURSE, set()), (ACQUIRE, {COLLISION_COURSE}), (FINAL, {COLLISION_COURSE})]
)
def test_closing_fast_from_afar_is_a_collision_course_once_the_transfer_is_over(mode, alarms):
    watch = guarded((0, -300_000, 0, 0, 20_000_000, 0)).watch
    watch.judge(mode, 0)
    assert raised(watch.alarms) == alarms


@pytest.mark.parametrize(
    ("mode", "margin", "blind", "adopts"),
    [
        (ACQUIRE, VAGUE, 99, 1),
        (FINAL, LIMIT, 1, 1),
        (MIDCOURSE, VAGUE, 99, 0),
        (FINAL, VAGUE - 1, 99, 0),
        (FINAL, VAGUE, 0, 0),
    ],
)
def test_if_the_transfer_ends_out_of_sight_it_takes_what_the_filter_assumes(mode, margin, blind, adopts):
    watch = guarded(AT_30_M, margin).watch
    believe(watch.navigation, KEPT)
    watch.navigation.blind = blind
    watch.judge(mode, 0)
    expected = (KEPT, VAGUE // 4) if adopts else (AT_30_M, margin)
    assert (tuple(watch.guard.state), watch.guard.margin, watch.alarms) == (*expected, 0)


@pytest.mark.parametrize(
    ("mode", "blind", "valid", "lost"),
    [
        (ACQUIRE, 26, 0, True),
        (FINAL, 99, 0, True),
        (ACQUIRE, 25, 0, False),
        (ACQUIRE, 26, 1, False),
        (MIDCOURSE, 26, 0, False),
    ],
)
def test_five_seconds_on_the_approach_with_no_idea_where_the_target_is_give_up(mode, blind, valid, lost):
    watch = guarded(AT_30_M, VAGUE).watch
    watch.navigation.blind = blind
    for _ in range(2):
        watch.judge(mode, valid)
        assert raised(watch.alarms) == ({GIVEN_UP} if lost else set())


@pytest.mark.parametrize(("alarm", "believed"), [(COMMANDS_STOPPED, 900_000), (GIVEN_UP, 0)])
def test_the_drivers_own_escape_is_no_wild_reading(alarm, believed):
    watch = guarded(AT_30_M).watch
    watch.alarms = 1 << alarm
    assert sensed(watch, (0, 900_000, 0), 50) == [0, believed, 0]


def shut(watch, mode=FINAL):
    """Judge a step. Return whether both strings are shut, and then no law is heard."""
    watch.judge(mode, 0)
    watch.heed_thrust()
    watch.allocator.request.made = True
    verdict = watch.veto(mode)
    assert watch.allocator.request.made != verdict
    return verdict


@pytest.mark.parametrize(("stalled", "steps"), [(0, 3), (6, 6)])
def test_when_the_string_is_changed_it_listens_once_and_for_as_long_as_the_accelerometer_stands(stalled, steps):
    watch = guarded(AT_30_M).watch
    assert not shut(watch)
    watch.propulsion.string = STRING_B
    for step in range(9):
        watch.propulsion.alarms, watch.plausibility.stalled = 1 << THRUSTER_DEAD, step < stalled
        assert shut(watch) == (step < steps)


@pytest.mark.parametrize(("y", "escapes"), [(-1039, True), (-1041, False)])
def test_a_change_of_string_in_the_last_metre_leaves_no_time_to_learn_whether_the_thrust_was_real(y, escapes):
    watch = guarded((0, y, 0)).watch
    watch.propulsion.string, watch.propulsion.alarms = STRING_B, 1 << THRUSTER_DEAD
    watch.heed_thrust()
    assert bool(watch.alarms & 1 << COLLISION_COURSE) == escapes


def test_on_course_in_the_last_half_metre_it_lets_go_and_believes_no_sensor_until_it_is_held():
    watch = guarded(ON_COURSE).watch
    believe(watch.navigation, (0, -900, 0))
    watch.navigation.sensor = watch.navigation.first_sensor
    assert shut(watch)
    watch.guard.sensor = watch.navigation.first_sensor
    assert sensed(watch, (9000, 9000, 0), VALID=DOCKING_VALID, DOCKING_SENSOR=900) == [0, 0, 0]
    assert (list(watch.guard.state), shut(watch)) == ([0, -486, 0, 0, 70_000, 0], True)
    assert not shut(watch, HOLD)


@pytest.mark.parametrize(
    "doubt", ["allocator.firing", "plausibility.stalled", "guard.strikes", "navigation.rejections", "navigation.blind"]
)
def test_it_does_not_let_go_on_an_estimate_in_doubt(doubt):
    watch = guarded(ON_COURSE).watch
    part, name = doubt.split(".")
    for value in (True, False):
        setattr(getattr(watch, part), name, value)
        assert shut(watch) != value


def test_nor_for_six_seconds_after_thrust_that_was_not_as_asked_nor_without_an_accelerometer():
    watch, without = guarded(ON_COURSE).watch, guarded(ON_COURSE).watch
    without.alarms = 1 << ACCELEROMETER_DROPPED
    for step in range(33):
        watch.propulsion.strikes = step == 0
        assert (shut(watch), shut(without)) == (step > 30, False)


@pytest.mark.parametrize(
    ("mode", "ready", "blind", "escapes"),
    [(ACQUIRE, 1, 0, 0), (ACQUIRE, 0, 0, 1), (HOLD, 1, 1, 1), (MIDCOURSE, 0, 0, 0)],
)
def test_unsteered_it_escapes_before_it_enters_the_sphere_beside_the_corridor(mode, ready, blind, escapes):
    watch = guarded((40_000, -205_000, 0, 0, 1_000_000, 0)).watch
    watch.navigation.ready, watch.navigation.blind = ready, blind
    watch.judge(mode, 0)
    assert raised(watch.alarms) == ({COLLISION_COURSE} if escapes else set())


@pytest.mark.parametrize(
    ("distance", "turns"), [(39_000, [(True, True)] * 2), (41_000, [(False, True), (True, False)])]
)
def test_beyond_40_m_the_envelope_and_the_escape_take_turns(distance, turns):
    watch, taken = guarded((0, -distance, 0), 1000).watch, []
    for _ in range(4):
        watch.envelope.patience = 0
        watch.judge(ACQUIRE, 0)
        taken.append((watch.arms, watch.envelope.patience > 0))
    assert taken == 2 * turns
