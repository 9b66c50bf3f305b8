"""Every transition of the sequencer, from a scripted estimate, verdict and order.

The stops are at 200, 50 and 20 m and at the port. The final approach begins at 50 m, and a stop is reached within 5 m.
"""

import pytest

from flight.alarms import (
    ABORT_ORDERED,
    ACCELEROMETER_DROPPED,
    BURN_MISSED,
    COLLISION_COURSE,
    COMMANDS_STOPPED,
    GIVEN_UP,
    KEEP_OUT,
    SENSOR_DROPPED,
    TOO_MANY_HOLDS,
    WAS_RESET,
)
from flight.fixed import LIMIT, ONE
from flight.frame import ARM_BURN, ARM_STEP, NO_STRING, ORDER_ABORT, ORDER_HOLD, ORDER_KINDS, ORDER_RESUME
from flight.modes import ACQUIRE, BRAKING, BURN, COAST, DRIFT, FINAL, HOLD, HOMING, PARKED, RETREAT
from tests.flight.tables import asked, believe, computer, convince, raised, sensors, vector

BURNS = [{"STEP": 100, "BURN": (0, 500, 0)}, {"STEP": 200, "BURN": (700, 0, 0)}]


class Flight:
    def __init__(self, state=None, mode=None, stop=None, **table):
        built = computer(state, **table)
        self.sequencer, self.navigation, self.monitor = built.sequencer, built.navigation, built.monitor
        self.request, self.order, self.watch, self.mass = built.allocator.request, 0, built.watch, ONE
        if mode is not None:
            self.sequencer.mode = mode
        if stop is not None:
            self.sequencer.stop = stop

    def step(self, state=None, *, now=0, steps=1, order=None, stale=False, violation=False, retreat=False):
        """Return the new mode. `asked` is then what its law wanted."""
        if state is not None:
            believe(self.navigation, state)
        if order is not None:
            self.order = (self.order // ORDER_KINDS + 1) * ORDER_KINDS + order
        self.monitor.stale, self.monitor.violation, self.monitor.retreat = stale, violation, retreat
        self.sequencer.step(now, steps, sensors(ORDER=self.order, MASS=self.mass), vector(0, 0, 0))
        self.asked = asked(self.request)
        return self.sequencer.mode

    @property
    def alarms(self):
        return raised(self.sequencer.alarms)

    @property
    def goal(self):
        return list(self.sequencer.homing.goal)

    @property
    def point(self):
        return list(self.sequencer.approach.point)


def behind(distance, speed=0):
    return (0, -distance, 0, 0, speed, 0)


def stops(*dwells):
    return list(zip((200_000, 50_000, 20_000, 0), (*dwells, 0), strict=True))


def test_the_transfer_coasts_and_burns():
    flight = Flight(events=BURNS)
    assert (flight.sequencer.mode, flight.step(now=99), flight.asked) == (COAST, COAST, None)
    assert (flight.step(now=100), flight.asked, flight.alarms) == (BURN, [0, 50_000, 0], set())


@pytest.mark.parametrize(("works", "main"), [(True, True), (False, False)])
def test_a_large_burn_uses_the_main_engine_only_if_it_works(works, main):
    flight = Flight(events=[{"BURN": (0, 20_000, 0)}])
    flight.monitor.propulsion.main_works = works
    assert (flight.step(), flight.request.main > 0) == (BURN, main)


@pytest.mark.parametrize(("late", "mode", "alarms"), [(300, BURN, set()), (301, COAST, {BURN_MISSED})])
def test_burn_missed(late, mode, alarms):
    flight = Flight(events=BURNS[:1])
    assert (flight.step(now=100 + late), flight.alarms) == (mode, alarms)


def test_after_the_transfer_it_waits_for_the_filter():
    flight = Flight()
    assert [flight.step() for _ in range(3)] == [ACQUIRE] * 3
    assert flight.step(behind(900_000)) == HOMING
    assert flight.goal == [0, -200_000, 0]


@pytest.mark.parametrize("mode", [HOMING, FINAL, HOLD, RETREAT])
def test_no_law_is_heard_while_the_filter_is_not_ready(mode):
    flight = Flight(behind(30_000, 900_000), mode)
    flight.navigation.ready = False
    assert (flight.step(stale=True), flight.asked) == (mode, None)


def test_without_a_target_it_parks_after_the_last_burn_or_an_abort():
    assert Flight(stops=()).step() == PARKED
    flight = Flight(stops=(), events=BURNS)
    assert [flight.step(), flight.step(now=100), flight.step(order=ORDER_ABORT)] == [COAST, BURN, PARKED]
    assert flight.step(retreat=True) == PARKED


def test_without_a_target_a_violation_parks():
    flight = Flight(behind(0), stops=(), events=BURNS)
    assert flight.step(violation=True) == PARKED


@pytest.mark.parametrize(
    ("state", "mode", "stop", "goal"),
    [
        (behind(200_000), HOMING, 0, [0, -200_000, 0]),
        (behind(199_999), HOMING, 1, [0, -50_000, 0]),
        (behind(55_001), HOMING, 1, [0, -50_000, 0]),
        (behind(55_000), FINAL, 1, None),
        (behind(50_000), FINAL, 1, None),
        (behind(49_999), FINAL, 2, None),
        (behind(19_999), FINAL, 3, None),
        (behind(-100), FINAL, 3, None),
        ((1080, -8000, 0), FINAL, 3, None),
        ((1081, -8000, 0), HOMING, 1, [0, -50_000, 0]),
        ((300_000, -1, 0), HOMING, 1, [0, -400_000, 0]),
        ((300_000, 0, 0), HOMING, 0, [0, -400_000, 0]),
        ((10_000, 300_000, 0), HOMING, 0, [400_000, 0, 0]),
    ],
)
def test_the_approach_is_taken_up_from_where_the_chaser_is(state, mode, stop, goal):
    flight = Flight(state, ACQUIRE)
    assert (flight.step(), flight.sequencer.stop) == (mode, stop)
    assert goal is None or flight.goal == goal


def test_homing_never_aims_nearer_than_the_entry_nor_makes_a_passed_stop_again():
    flight = Flight((9000, -10_000, 0), ACQUIRE, stop=2, stops=stops(0, 10, 10))
    assert (flight.step(), flight.goal) == (HOMING, [0, -50_000, 0])
    assert (flight.step(behind(50_000)), flight.sequencer.stop) == (FINAL, 2)


def test_a_whole_approach_without_hold_points():
    flight = Flight(behind(900_000), ACQUIRE)
    flown = [(flight.step(behind(distance)), flight.sequencer.stop) for distance in (900_000, 301_000, 299_000)]
    assert flown == [(HOMING, 0), (HOMING, 0), (BRAKING, 0)]
    assert flight.asked == [0, 40_000, 0]  # two steps' thrust, since nothing has fired
    flown = [(flight.step(behind(distance)), flight.sequencer.stop) for distance in (205_001, 205_000, 100_000, 55_000)]
    assert flown == [(BRAKING, 0), (HOMING, 1), (BRAKING, 1), (FINAL, 2)]
    for distance, stop, speed in [(20_001, 2, 80_004), (20_000, 3, 80_000), (1000, 3, 70_000), (-10, 3, 70_000)]:
        assert (flight.step(behind(distance)), flight.sequencer.stop, flight.asked) == (FINAL, stop, [0, speed, 0])


def test_the_corner_of_a_detour_is_not_a_stop():
    flight = Flight((10_000, 300_000, 0), ACQUIRE, stops=stops(10, 0, 0))
    flight.step()
    assert (flight.step((400_000, 0, 0)), flight.goal) == (HOMING, [0, -400_000, 0])
    assert (flight.step(behind(400_000)), flight.goal, flight.sequencer.stop) == (HOMING, [0, -200_000, 0], 0)


@pytest.mark.parametrize(("stop", "distance", "onward"), [(0, 200_000, HOMING), (1, 50_000, FINAL), (2, 20_000, FINAL)])
def test_a_timed_hold_point(stop, distance, onward):
    flight = Flight(behind(distance + 10_000), ACQUIRE, stop, stops=stops(10, 10, 10))
    flight.step()
    assert (flight.step(behind(distance - 100)), flight.point, flight.asked) == (HOLD, [0, -distance, 0], None)
    assert [flight.step(behind(distance), steps=3) for _ in range(5)] == [HOLD, HOLD, HOLD, ACQUIRE, onward]
    assert flight.sequencer.stop == stop + 1


@pytest.mark.parametrize("dwell", [LIMIT, 1000])
def test_a_resume_order_ends_a_hold_point(dwell):
    flight = Flight(behind(20_000), FINAL, 2, stops=stops(0, 0, dwell))
    assert [flight.step(), flight.step(steps=999), flight.step(steps=0, order=ORDER_RESUME)] == [HOLD, HOLD, ACQUIRE]


def test_a_hold_point_without_a_time_never_ends_by_itself():
    flight = Flight(behind(20_000), FINAL, 2, stops=stops(0, 0, LIMIT))
    assert [flight.step(steps=LIMIT) for _ in range(3)] == [HOLD] * 3


@pytest.mark.parametrize("mode", [ACQUIRE, HOMING, BRAKING, FINAL])
def test_a_hold_order_stops_the_approach_until_a_resume(mode):
    flight = Flight(behind(30_000, 100_000), mode)
    assert (flight.step(order=ORDER_HOLD), flight.asked) == (HOLD, [0, -100_000, 0])
    assert (flight.step(behind(29_990)), flight.point) == (HOLD, [0, -30_000, 0])
    assert [flight.step(order=ORDER_RESUME), flight.step(), flight.alarms] == [ACQUIRE, FINAL, set()]


def test_a_hold_ordered_during_the_transfer_takes_effect_on_arrival():
    flight = Flight(behind(900_000), events=[{"STEP": 100}])
    assert [flight.step(now=98, order=ORDER_HOLD), flight.step(now=99)] == [COAST, COAST]
    assert [flight.step(now=now) for now in range(100, 104)] == [BURN, ACQUIRE, HOLD, HOLD]


def test_a_repeated_order_is_obeyed_once_and_a_word_without_a_kind_is_none():
    flight = Flight(behind(30_000), FINAL, 2, stops=stops(0, 0, LIMIT))
    flight.order = 400  # beyond the integers that CPython shares
    assert flight.step(order=ORDER_RESUME) == FINAL
    assert [flight.step(behind(20_000)), flight.step(), flight.step(order=0)] == [HOLD] * 3
    assert flight.step(order=ORDER_RESUME) == ACQUIRE
    assert [flight.step(order=0), flight.step()] == [FINAL] * 2


def test_an_order_whose_count_has_started_again_is_obeyed():
    flight = Flight(behind(30_000), FINAL, 2)
    flight.order = 400
    flight.step(order=ORDER_RESUME)
    flight.order = 0
    assert flight.step(order=ORDER_HOLD) == HOLD


def test_a_stale_estimate_holds_for_as_long_as_it_lasts_and_is_not_counted():
    flight = Flight(behind(30_000), FINAL, 2)
    for _ in range(5):
        assert [flight.step(stale=True), flight.step(stale=True)] == [HOLD, HOLD]
        assert [flight.step(), flight.step()] == [ACQUIRE, FINAL]


@pytest.mark.parametrize(
    ("position", "on_axis"),
    [((2160, -8000, 0), True), ((2161, -8000, 0), False), ((100, -55_000, 0), True), ((100, -55_001, 0), False)],
)
def test_a_hold_is_on_the_axis_only_inside_the_entry_and_twice_the_corridor(position, on_axis):
    flight = Flight((*position, 0, 100_000, 0), FINAL)
    assert flight.step(violation=True) == HOLD
    assert flight.point == ([0, position[1], 0] if on_axis else list(position))


def test_a_violation_stops_the_transfer():
    assert Flight(behind(150_000, 10**6), events=BURNS).step(violation=True) == HOLD


def test_too_many_holds_at_the_fourth_violation():
    flight = Flight(behind(30_000), FINAL, 2)
    for _ in range(3):
        assert flight.step(behind(30_000, 500_000), violation=True) == HOLD
        assert [flight.step(), flight.step(behind(30_000)), flight.step()] == [HOLD, ACQUIRE, FINAL]
    assert flight.alarms == set()
    assert (flight.step(violation=True), flight.alarms) == (RETREAT, {TOO_MANY_HOLDS})


@pytest.mark.parametrize("mode", [COAST, BURN, ACQUIRE, HOMING, BRAKING, FINAL, HOLD])
def test_abort_ordered_or_the_monitors_demand_is_a_retreat_from_any_mode(mode):
    for cause, alarms in (({"order": ORDER_ABORT}, {ABORT_ORDERED}), ({"retreat": True}, set())):
        flight = Flight(behind(30_000), mode, events=BURNS)
        assert (flight.step(**cause), flight.asked, flight.alarms) == (RETREAT, [0, -500_000, 0], alarms)
        assert flight.step(order=ORDER_RESUME, violation=True) == RETREAT


def test_a_retreat_ends_in_a_drift_that_nothing_ends():
    flight = Flight(behind(300_000), RETREAT)
    assert flight.step() == RETREAT
    assert flight.step((0, -300_000, 0, *flight.asked)) == DRIFT
    assert (flight.step(behind(1000), order=ORDER_ABORT, retreat=True), flight.asked) == (DRIFT, None)


def test_with_both_strings_isolated_it_drifts_at_once():
    flight = Flight(behind(30_000), FINAL)
    flight.monitor.propulsion.string = NO_STRING
    assert (flight.step(retreat=True), flight.asked) == (DRIFT, None)


@pytest.mark.parametrize(
    ("cause", "mode"),
    [({"violation": True}, HOLD), ({"stale": True}, HOLD), ({"retreat": True}, RETREAT), ({"order": 3}, RETREAT)],
)
def test_inside_the_commit_range_nothing_interrupts_the_final_approach(cause, mode):
    assert Flight(behind(121), FINAL, 3).step(**cause) == mode
    assert Flight(behind(120), FINAL, 3).step(**cause) == mode
    assert Flight(behind(119), FINAL, 3).step(**cause) == FINAL


@pytest.mark.parametrize("mode", [BRAKING, HOLD])
def test_no_other_mode_is_committed(mode):
    assert Flight(behind(0), mode).step(retreat=True) == RETREAT


@pytest.mark.parametrize(("now", "mode"), [(100, BURN), (101, COAST)])
def test_after_a_reset_a_burn_that_may_have_been_made_is_not_repeated(now, mode):
    flight = Flight(events=BURNS)
    flight.sequencer.recover(now, 0)
    assert (flight.step(now=now), flight.alarms) == (mode, {WAS_RESET})


def test_after_a_reset_the_later_burns_are_made():
    flight = Flight(events=BURNS)
    flight.sequencer.recover(101, 0)
    assert (flight.step(now=200), flight.asked) == (BURN, [70_000, 0, 0])


@pytest.mark.parametrize("count", [0, 1, 2, 5])
def test_after_a_reset_it_holds_until_a_new_resume_and_only_an_abort_still_stands(count):
    for kind, mode in ((0, HOLD), (ORDER_HOLD, HOLD), (ORDER_RESUME, HOLD), (ORDER_ABORT, RETREAT)):
        flight = Flight(behind(30_000), ACQUIRE)
        flight.order = count * ORDER_KINDS + kind
        flight.sequencer.recover(0, flight.order)
        assert [flight.step(), flight.step()] == [mode, mode]
        assert flight.step(order=ORDER_RESUME) == (ACQUIRE if mode == HOLD else RETREAT)


def under_guard(distance=30_000, mode=FINAL, guard=(), **table):
    flight = Flight(behind(distance), mode, 3, guard=dict(guard), **table)
    convince(flight.watch.guard, behind(distance))
    return flight


@pytest.mark.parametrize(
    ("alarm", "mode"),
    [(SENSOR_DROPPED, FINAL), (ACCELEROMETER_DROPPED, RETREAT), (COLLISION_COURSE, RETREAT), (GIVEN_UP, RETREAT)],
)
def test_the_guards_alarms_start_the_escape_in_the_same_step_but_for_a_dropped_sensor(alarm, mode):
    flight = under_guard()
    flight.watch.alarms = 1 << alarm
    assert (flight.step(), flight.asked[1] > 0) == (mode, mode == FINAL)


@pytest.mark.parametrize(("table", "mode"), [({}, DRIFT), ({"stops": ()}, PARKED)])
def test_once_the_driver_has_escaped_the_flight_is_over(table, mode):
    flight = under_guard(mode=COAST, **table)
    flight.watch.alarms = 1 << COMMANDS_STOPPED
    assert [(flight.step(), flight.asked) for _ in range(2)] == [(mode, None)] * 2


def test_with_a_guard_every_step_arms_an_escape_and_the_old_retreat_is_not_heard():
    flight = under_guard()
    flight.step(now=7)
    assert (flight.watch.arming.plan[ARM_STEP], flight.watch.arming.plan[ARM_BURN + 1]) == (7, -1_000_000)
    flight.monitor.propulsion.string = NO_STRING
    assert (flight.step(retreat=True), flight.asked) == (RETREAT, [0, -20_000, 0])


@pytest.mark.parametrize(("distance", "committed", "mode"), [(50, False, RETREAT), (30_000, True, FINAL)])
def test_with_a_guard_it_is_the_guard_that_commits_to_contact(distance, committed, mode):
    flight = under_guard(distance)
    flight.watch.envelope.committed = committed
    assert flight.step(order=ORDER_ABORT) == mode


@pytest.mark.parametrize(
    ("y", "committed", "mode", "fires"),
    [
        (-1, True, FINAL, True),
        (0, True, FINAL, True),
        (1, True, FINAL, False),
        (1, False, FINAL, True),
        (1, True, RETREAT, True),
    ],
)
def test_past_the_port_a_committed_approach_coasts(y, committed, mode, fires):
    flight = under_guard(50, mode)
    convince(flight.watch.guard, (0, y, 0))
    flight.watch.envelope.committed = committed
    assert (flight.step(), flight.asked is not None) == (mode, fires)


@pytest.mark.parametrize(
    ("mode", "waiting", "dwell", "counts"),
    [(HOLD, True, 0, False), (HOLD, False, 1, False), (HOLD, False, 0, True), (FINAL, True, 500, True)],
)
@pytest.mark.parametrize(("steps", "mass"), [(101, ONE), (1, ONE // 2)])
def test_time_and_fuel_give_the_mission_up_except_in_a_hold_that_was_asked_for(
    mode, waiting, dwell, counts, steps, mass
):
    flight = under_guard(mode=mode, guard={"TIME": 100})
    flight.watch.progress.mass, flight.mass = ONE, mass
    flight.sequencer.waiting, flight.sequencer.dwell = waiting, dwell
    assert (flight.step(steps=steps) == RETREAT, flight.alarms) == (counts, {GIVEN_UP} if counts else set())


@pytest.mark.parametrize(("works", "mode"), [(True, COAST), (False, RETREAT)])
def test_a_large_burn_ahead_without_the_main_engine_gives_the_mission_up(works, mode):
    flight = under_guard(9_000_000, COAST, {"MAIN_EVENTS": 1}, events=BURNS)
    flight.monitor.propulsion.main_works = works
    assert flight.step() == mode


@pytest.mark.parametrize(
    ("guard", "mode", "speed", "stops"),
    [
        ({}, COAST, 2_000_000, True),
        ({}, COAST, 0, False),
        ({}, BURN, 2_000_000, False),
        (None, COAST, 2_000_000, False),
    ],
)
def test_with_a_guard_a_coast_bound_for_the_sphere_stops_before_it(guard, mode, speed, stops):
    flight = Flight(behind(220_000, speed), mode, guard=guard, events=BURNS)
    flight.navigation.range = 220_000
    assert (flight.step(), raised(flight.monitor.alarms)) == ((HOLD, {KEEP_OUT}) if stops else (COAST, set()))


def test_homing_that_strays_turns_to_the_corridors_mouth_and_passes_no_stop_there():
    flight = Flight(behind(900_000), ACQUIRE, guard={}, stops=[(50_000, 100), (0, 0)], ENTRY_STOP=0)
    flight.navigation.range = 300_000
    assert (flight.step(), flight.goal) == (HOMING, [0, -50_000, 0])
    assert (flight.step((60_000, -300_000, 0)), flight.goal, flight.asked) == (HOMING, [0, -266_666, 0], None)
    assert (flight.step(behind(267_000)), flight.goal, flight.sequencer.stop) == (HOMING, [0, -50_000, 0], 0)


@pytest.mark.parametrize(
    ("alarm", "order", "mode"),
    [(ACCELEROMETER_DROPPED, 0, FINAL), (0, ORDER_ABORT, RETREAT), (0, ORDER_HOLD, HOLD), (COMMANDS_STOPPED, 0, DRIFT)],
)
def test_a_drift_in_yields_only_to_an_order_or_the_driver(alarm, order, mode):
    flight = under_guard(400)
    flight.watch.envelope.drifting, flight.watch.alarms = True, 1 << alarm
    assert flight.step(order=order) == mode
    assert (flight.sequencer.string == NO_STRING) == (mode in (FINAL, DRIFT))
