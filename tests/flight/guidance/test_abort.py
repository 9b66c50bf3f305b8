"""Arming in every step, and the retreat: the escape on board, and the ground's check of where it leads.

A story has a letter for each step: A or B for a string that is open, ? for a question to the ground, and - for neither.
"""

from itertools import groupby

import pytest

from flight import frame
from flight.alarms import COMMANDS_STOPPED, SECOND_THRUSTER
from flight.fixed import LIMIT
from flight.layout import MIDCOURSE_POINT
from flight.modes import ACQUIRE, BURN, COAST, DRIFT, FINAL, HOLD, RETREAT
from flight.safety.envelope import VAGUE
from tests.flight.tables import convince, guarded, sensors

ESCAPES = [(0, 0, 0, 100_000), (0, 500, 0, 200_000), (1, -LIMIT, 0, 300_000), (1, -40, 0, 400_000), (2, 0, 0, 500_000)]
CLEAR = (0, 0, 0)


class Flight:
    """Healthy thrusters, in a transfer of two events. The guard's estimate stays where it is put."""

    def __init__(self, distance=9_000_000, margin=1000, patience=275, kind=0, **table):
        self.built = guarded((0, -distance, 0), margin, events=[{"KIND": kind}, {}], escapes=ESCAPES, **table)
        self.abort, self.watch, self.plan = self.built.sequencer.abort, self.built.watch, self.built.watch.arming.plan
        self.watch.envelope.patience = patience
        self.gained, self.questions = [0, 0, 0], []

    def step(self, mode, now=7, **words):
        allocator = self.built.allocator
        over = self.abort.step(mode, now, sensors(**words), allocator.given)
        allocator.allocate()
        self.gained = [before + part for before, part in zip(self.gained, allocator.given, strict=True)]
        return over

    def armed(self, mode, now=7):
        assert not self.step(mode, now)
        return self.plan[frame.ARM_BURN + 1], self.plan[frame.ARM_FLAGS], self.plan[frame.ARM_PATIENCE]

    def retreat(self, *answers):
        """Fly it to the end, the ground answering a component in each step. Return the story."""
        log, words, part = "", {}, 0
        while not self.step(RETREAT, **words):
            wanted, string, words = self.abort.fix_wanted, self.abort.escape.string, {}
            log += "?" if wanted >= 0 else "-AB"[string]
            part = part + 1 if wanted >= 0 else 0
            if 0 <= wanted - 2 < len(answers) and part <= 3:
                words = {"FIX_PART": 6 * wanted + part - 1, "FIX_VALUE": answers[wanted - 2][part - 1]}
            assert len(log) < 2500
        assert (self.plan[frame.ARM_PATIENCE], self.abort.escape.string) == (LIMIT, frame.NO_STRING)
        return " ".join(f"{letter}{len(list(run))}" for letter, run in groupby(log))


def test_after_a_reset_nothing_is_begun_or_asked():
    abort = Flight().abort
    assert (abort.begun, abort.firing, abort.arrived, abort.fix_wanted) == (False, False, False, -1)


@pytest.mark.parametrize(("now", "sleep", "burn"), [(499, 0, 100_000), (500, 0, 200_000), (400, 100, 200_000)])
def test_a_coast_arms_the_escape_for_the_step_at_which_it_wakes(now, sleep, burn):
    flight = Flight()
    flight.abort.transfer.sleep = sleep
    assert flight.armed(COAST, now) == (burn, 0, 275 + sleep)


@pytest.mark.parametrize(("sleep", "burn"), [(0, -1_000_000), (1, 100_000)])
def test_near_the_target_it_arms_by_the_estimate_unless_it_is_going_to_sleep(sleep, burn):
    flight = Flight(900_000)
    flight.abort.transfer.sleep = sleep
    assert flight.armed(COAST)[0] == burn


@pytest.mark.parametrize(
    ("kind", "left", "burn", "flags"),
    [(0, 41, 300_000, frame.MID_BURN), (0, -40, 400_000, frame.MID_BURN), (MIDCOURSE_POINT, 40, 400_000, 0)],
)
def test_a_burn_arms_by_what_is_left_of_it(kind, left, burn, flags):
    flight = Flight(kind=kind)
    flight.abort.transfer.burning, flight.abort.transfer.burn.to_go[2] = True, left
    assert flight.armed(BURN) == (burn, flags, 275)
    flight.abort.transfer.burning, flight.abort.transfer.number = False, 1
    assert flight.armed(COAST) == (500_000, 0, 275)


@pytest.mark.parametrize("mode", [ACQUIRE, HOLD])
def test_once_the_transfer_is_left_its_escapes_no_longer_serve(mode):
    flight = Flight()
    assert flight.armed(mode) == (-1_000_000, frame.NEAR_ESCAPE | frame.TRANSFER_OVER, 275)
    assert flight.armed(RETREAT)[:2] == (-1_000_000, frame.NEAR_ESCAPE | frame.TRANSFER_OVER | frame.ESCAPE_BEGUN)


def test_the_escape_knows_of_a_changed_string_and_a_dropped_accelerometer():
    flight = Flight()
    flight.built.monitor.propulsion.string = frame.STRING_B
    assert flight.armed(COAST)[1] == frame.USE_STRING_B
    flight.plan[frame.ARM_FLAGS] |= frame.ON_CLOCK
    assert flight.armed(COAST)[1] == frame.USE_STRING_B | frame.ON_CLOCK


def test_the_deadline_is_at_once_while_firing_five_seconds_while_asking_and_never_in_a_drift():
    assert [Flight(distance).armed(RETREAT)[2] for distance in (30_000, 9_000_000)] == [0, 25]
    assert Flight().armed(DRIFT)[2] == LIMIT


def test_a_begun_escape_is_not_chosen_again_and_the_driver_is_told_what_is_left():
    flight = Flight(30_000)
    flight.armed(RETREAT)
    convince(flight.watch.guard, (0, 30_000, 0))
    assert [flight.armed(RETREAT)[0] for _ in range(2)] == [-980_000, -960_000]


@pytest.mark.parametrize(
    ("named", "before", "at_once"),
    [
        ({"distance": 533_000}, COAST, True),
        ({"distance": 534_000}, FINAL, False),
        ({"patience": 49}, COAST, True),
        ({"patience": 50}, COAST, False),
        ({"distance": 1000, "margin": VAGUE}, COAST, False),
        ({"margin": VAGUE}, ACQUIRE, True),
        ({"distance": 1000, "stops": ()}, COAST, False),
    ],
)
def test_it_burns_before_asking_if_it_is_close_hurried_or_lost_on_the_approach(named, before, at_once):
    flight = Flight(**named)
    flight.step(before)
    flight.step(RETREAT)
    assert flight.built.allocator.firing == at_once


def test_far_away_a_clear_path_burns_nothing():
    flight = Flight()
    assert (flight.retreat(CLEAR), flight.gained) == ("-2 ?3", [0, 0, 0])


def test_with_no_answer_the_escape_on_board_is_flown_and_that_is_the_end():
    flight = Flight()
    assert (flight.retreat(), flight.gained) == ("-2 ?21 -3 A5", [0, 100_000, 0])


@pytest.mark.parametrize("advice", [(60_000, 0, 0), (0, -60_000, 0), (0, 0, 60_000)])
def test_the_grounds_burn_takes_its_place_and_is_checked_in_turn(advice):
    flight = Flight(900_000)
    assert (flight.retreat(advice, CLEAR), flight.gained) == ("-2 ?4 -3 A3 -3 ?3", list(advice))
    assert flight.plan[frame.ARM_FLAGS] == frame.ESCAPE_BEGUN


def test_the_ground_may_send_three_burns_each_of_a_bounded_size():
    flight = Flight(400_000, guard={"MOST": 100_000})
    assert flight.retreat(*[(LIMIT, 0, 0)] * 5) == "A5" + " -3 ?4 -3 A5" * 3
    assert (flight.gained, any(flight.plan[frame.ARM_FALLBACK : frame.ARM_ESTIMATE])) == ([300_000, -100_000, 0], False)


def test_an_answer_to_another_question_is_not_taken():
    flight = Flight()
    for part in (11, 15, 16, 17, 11, 15, 16, 17, 12, 13):
        assert not flight.step(RETREAT, FIX_PART=part)
    assert flight.step(RETREAT, FIX_PART=14)


def test_inside_the_sphere_it_asks_once_it_is_out_or_should_have_been():
    flight = Flight(30_000, guard={"KEEP_OUT": 31_000, "SPEED": 990_000})  # half of that is 100 mm a step
    assert flight.retreat() == "A50 -312 ?20"
    assert Flight(31_000, guard={"KEEP_OUT": 31_000}).retreat(CLEAR) == "A50 -3 ?3"


def test_after_both_strings_have_failed_it_first_listens_to_the_accelerometer():
    flight = Flight(400_000)
    flight.built.monitor.alarms = 1 << SECOND_THRUSTER
    assert flight.retreat(CLEAR) == "-3 A50 -3 ?3"


def test_if_the_driver_has_fired_nothing_more_is_done():
    flight = Flight(30_000)
    flight.watch.alarms = 1 << COMMANDS_STOPPED
    assert (flight.retreat(), flight.gained) == ("", [0, 0, 0])


@pytest.mark.parametrize(
    ("mode", "now", "sleep", "afresh"),
    [(COAST, 500, 0, 0), (COAST, 501, 0, 1), (COAST, 500, 1, 1), (RETREAT, 500, 0, 1)],
)
def test_out_of_its_turn_it_arms_afresh_only_after_a_gap_before_a_sleep_or_to_retreat(mode, now, sleep, afresh):
    flight = Flight()
    flight.armed(COAST, 499)
    flight.watch.arms, flight.abort.transfer.sleep = False, sleep
    assert flight.armed(mode, now)[0] == (200_000 if afresh else 100_000)


@pytest.mark.parametrize(("mode", "patience"), [(ACQUIRE, 60), (HOLD, 2)])
def test_a_silent_chaser_is_left_to_coast_in_unless_it_has_begun_to_brake(mode, patience):
    flight = Flight(200, patience=2)
    flight.watch.envelope.coast = 60
    assert flight.armed(mode)[2] == patience
