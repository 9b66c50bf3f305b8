"""The escape burn, on a vehicle whose thrusters and accelerometer fail as scripted. Speeds here are mm/s.

A thruster adds 20 in a step and the main engine 100. The burn is judged every six steps.
"""

from itertools import groupby

import pytest

from flight import frame
from flight.frame import NEAR_ESCAPE, ON_CLOCK, USE_STRING_B
from tests.flight.tables import guarded, sensors, vector

BACK, HOP = (0, -1000, 0), (2000, 1500, 0)


class Burn:
    """`weak` maps such as "A-y" or "main" to the share of thrust given; `reads(step, change)` is the accelerometer."""

    def __init__(self, burn=BACK, fallback=(0, 0, 0), flags=0, listen=0, weak=(), reads=None, frozen=False, **table):
        built = guarded(**table)
        self.escape, self.allocator = built.sequencer.abort.escape, built.allocator
        self.weak, self.reads, self.frozen = dict(weak), reads or (lambda step, change: change), frozen
        self.plan = self.escape.plan
        self.plan[frame.ARM_FLAGS] = flags
        self.plan[frame.ARM_FALLBACK : frame.ARM_ESTIMATE] = vector(*(1000 * part for part in fallback))
        self.fly(burn, listen)

    def fly(self, burn, listen=0):
        self.plan[frame.ARM_BURN : frame.ARM_FALLBACK] = vector(*(round(1000 * part) for part in burn))
        self.escape.begin(listen)
        self.gained, self.log, change = [0, 0, 0], "", [0, 0, 0]
        for step in range(2000):
            totals = [7, 8, 9] if self.frozen else [step, 5000 + step, 10_000 + step]  # a live one has a bias
            measured = vector(*(round(part) for part in self.reads(step, change)))
            over = self.escape.step(sensors(ACCELEROMETER=totals), measured, self.allocator.given)
            self.allocator.allocate()
            if over:
                assert (self.escape.string, self.allocator.firing) == (frame.NO_STRING, False)
                assert not any(self.plan[frame.ARM_BURN : frame.ARM_FALLBACK])
                return
            way = "M" if self.allocator.main else "-AB"[self.escape.string]
            change = [
                part * self.weak.get("main" if way == "M" else f"{way}{'+' if part > 0 else '-'}{axis}", 1)
                for axis, part in zip("xyz", self.allocator.given, strict=True)
            ]
            self.gained = [before + part / 1000 for before, part in zip(self.gained, change, strict=True)]
            self.log += way
        raise AssertionError("The burn never ends.")

    @property
    def story(self):
        """What was open, and for how many steps."""
        return " ".join(f"{way}{len(list(run))}" for way, run in groupby(self.log))

    @property
    def on_clock(self):
        return bool(self.plan[frame.ARM_FLAGS] & ON_CLOCK)


def about(*velocity):
    return pytest.approx(velocity, abs=2.6)  # the minimum impulse bit


def dead(*thrusters):
    return {string + thruster: 0 for string in "AB" for thruster in thrusters}


def test_after_a_reset_both_strings_are_shut():
    assert guarded().sequencer.abort.escape.string == frame.NO_STRING


@pytest.mark.parametrize(
    ("burn", "flags", "story"),
    [
        (BACK, 0, "A50"),
        (BACK, USE_STRING_B | NEAR_ESCAPE, "B50"),
        ((-610, 200, 90), 0, "A31"),
        ((90, -200, 610), 0, "A31"),
        ((0, 2.501, 0), 0, "A1"),
        ((2.5, -2.5, 2.5), 0, ""),
    ],
)
def test_a_healthy_vehicle_gains_the_burn_on_its_own_string(burn, flags, story):
    flown = Burn(burn, HOP, flags)
    assert (flown.story, flown.gained, flown.on_clock) == (story, about(*burn), False)


def test_y_never_waits_for_x():
    seen = []
    Burn((1000, -100, 0), reads=lambda step, change: seen.append(change) or change)
    assert seen[1:7] == [[20_000, -20_000, 0]] * 5 + [[20_000, 0, 0]]


def test_thrust_from_before_the_burn_does_not_count():
    assert Burn(reads=lambda step, change: change if step else (0, -50_000, 0)).story == "A50"


@pytest.mark.parametrize(("axis", "burn"), [("+x", (1000, 0, 0)), ("-y", BACK), ("+z", (0, 300, 1000))])
def test_a_dead_thruster_changes_the_string(axis, burn):
    flown = Burn(burn, weak={"A" + axis: 0})
    assert (flown.story, flown.gained) == ("A6 B50", about(*burn))


@pytest.mark.parametrize(("table", "steps"), [({"RATE": 1}, 4), ({"RATE": 10, "TAIL_STEPS": 7}, 13)])
def test_it_is_judged_every_second_or_three_steps_and_allows_for_the_valves_lag(table, steps):
    assert Burn(weak={"A-y": 0}, **table).story == f"A{steps} B50"


@pytest.mark.parametrize(("share", "changes"), [(0.334, False), (0.333, True)])
def test_under_a_third_of_the_thrust_is_too_little(share, changes):
    assert ("B" in Burn((0, -400, 0), weak={"A-y": share}).log) == changes


@pytest.mark.parametrize(("size", "story"), [(40, "A3"), (41, "A6 B2")])
def test_the_last_two_steps_worth_is_not_chased(size, story):
    assert Burn((0, -size, 0), weak={"A-y": 0}).story == story


def test_a_short_burn_is_expected_to_gain_only_its_own_size():
    assert Burn((0, -60, 0), weak={"A-y": 0.2}).story == "A8"


@pytest.mark.parametrize(("shares", "main"), [((0.125, 0), False), ((0, 0.125), False), ((0.124, 0.124), True)])
def test_under_an_eighth_on_both_strings_calls_for_the_main_engine(shares, main):
    assert ("M" in Burn((0, -200, 0), weak=zip(("A-y", "B-y"), shares, strict=True)).log) == main


def test_the_main_engine_makes_the_whole_burn_and_does_not_trim():
    flown = Burn((0, -1050, 0), HOP, weak=dead("-y"))
    assert (flown.story, flown.gained, flown.on_clock) == ("A6 B6 M11", about(0, -1050, 0), False)
    assert Burn((0, -1050, 0), weak=dead("-y") | {"main": 0.5}).gained == about(0, -1025, 0)


@pytest.mark.parametrize(("table", "story"), [({"MAIN_PUSH": 0}, "A6 B6 A123"), ({}, "A6 B6 M6 B123")])
def test_with_no_way_along_y_it_hops_and_then_leaves_the_other_way(table, story):
    flown = Burn(BACK, HOP, weak=dead("-y") | {"main": 0}, **table)
    assert (flown.story, flown.gained, flown.on_clock) == (story, about(2000, 500, 0), False)
    assert not any(flown.plan[frame.ARM_FALLBACK : frame.ARM_ESTIMATE])


@pytest.mark.parametrize("table", [{"MAIN_PUSH": 0}, {}])
@pytest.mark.parametrize(
    ("burn", "fallback", "lost", "gained"),
    [
        ((1000, -600, 0), HOP, "+x", (0, -600, 0)),
        ((0, -600, 1000), HOP, "+z", (0, -600, 0)),
        ((600, -1000, 0), (0, 0, 0), "-y", (600, 0, 0)),
    ],
)
def test_it_does_without_an_axis_that_nothing_can_push_along(burn, fallback, lost, gained, table):
    flown = Burn(burn, fallback, weak=dead(lost) | {"main": 0}, **table)
    assert (flown.gained, flown.on_clock) == (about(*gained), False)


def test_the_main_engine_is_tried_once_and_the_hop_once():
    assert Burn((1000, 0, 900), weak=dead("+x", "+z") | {"main": 0}).story == "A6 B6 M6 B6 A6"
    assert Burn(BACK, HOP, weak=dead("-y", "+y"), MAIN_PUSH=0).gained == about(2000, 0, 0)


def test_without_a_main_engine_it_may_still_hop_after_giving_up_an_axis():
    assert Burn((0, -1000, 1100), HOP, weak=dead("-y", "+z"), MAIN_PUSH=0).gained == about(2000, 500, 0)


@pytest.mark.parametrize(("flags", "gained"), [(0, -240), (NEAR_ESCAPE, -480)])
def test_on_the_clock_it_uses_the_strings_in_turn_and_near_the_target_either_is_enough(flags, gained):
    flown = Burn((100, -240, -60), flags=flags | ON_CLOCK, reads=lambda step, change: (9999, 9999, 9999))
    assert (flown.story, flown.gained) == (" ".join(["A6 B6"] * (gained // -240)), about(100, gained, -60))


@pytest.mark.parametrize(
    ("factor", "frozen", "on_clock"), [(0, True, True), (-1, False, True), (-0.251, False, True), (-0.25, False, False)]
)
def test_an_accelerometer_that_is_frozen_or_reads_backwards_gives_way_to_the_clock(factor, frozen, on_clock):
    flown = Burn(reads=lambda step, change: [factor * part for part in change], frozen=frozen, MAIN_PUSH=0)
    assert (flown.on_clock, flown.gained) == (on_clock, about(0, -1000 if on_clock else -240, 0))


def test_two_axes_dead_on_both_strings_are_rather_the_accelerometer():
    flown = Burn(BACK, HOP, reads=lambda step, change: (0, 0, 0), MAIN_PUSH=0)
    assert (flown.on_clock, flown.gained) == (True, about(0, -1000, 0))


def test_both_strings_stay_shut_while_it_listens():
    assert Burn((0, -240, 0), listen=4).story == "-3 A12"


def test_whoever_takes_over_a_hop_goes_on_to_leave_the_other_way():
    assert Burn((200, -1000, 0), (0, 1500, 0), weak=dead("-y")).gained == about(200, 500, 0)


@pytest.mark.parametrize(("burn", "fallback"), [(BACK, (0, 0, 0)), ((0, 0, 1000), (-200, 0, 0))])
def test_a_burn_that_crawls_ends_after_four_times_its_length_and_twelve_judgements(burn, fallback):
    flown = Burn(burn, fallback, weak={string + axis: 0.13 for string in "AB" for axis in ("-y", "+z")})
    assert len(flown.log) == 4 * 50 + 2 * abs(fallback[0]) // 20 + 12 * 6


def test_a_second_burn_starts_afresh():
    flown = Burn(weak=dead("-y"))
    flown.fly((0, 200, 0))
    assert (flown.story, flown.gained) == ("A10", about(0, 200, 0))


@pytest.mark.parametrize(("size", "changes"), [(30, False), (40, False), (41, True)])
def test_nor_is_a_string_judged_by_so_little(size, changes):
    assert Burn((0, -size, 0), weak={"A-y": 0}, RATE=1, TAIL_STEPS=0).plan[frame.ARM_FLAGS] == USE_STRING_B * changes


def test_a_hop_of_any_size_is_followed_by_the_other_way():
    assert Burn(BACK, (-1990, 1500, 0), weak=dead("-y"), MAIN_PUSH=0).gained == about(-1990, 500, 0)


def test_whoever_takes_over_an_escape_on_the_clock_does_not_double_it_again():
    flown = Burn((0, -120, 0), flags=NEAR_ESCAPE | ON_CLOCK)
    flown.fly((0, -120, 0))
    assert flown.gained == about(0, -120, 0)
