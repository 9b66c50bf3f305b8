"""Which escape is armed. One from near the target leaves at 1 m/s or more; the target is 10 m long."""

import numpy as np
import pytest

from flight import frame
from flight.fixed import LIMIT
from flight.safety.envelope import VAGUE
from ground.orbits import circular_transition
from tests.flight.tables import guarded

ESCAPES = [(0, 0, 1, -1), (0, 500, 2, -2), (1, -LIMIT, 3, -3), (1, -40, 4, -4), (2, 900, 5, -5), (3, -LIMIT, 6, -6)]
TRANSFER = {"events": [{}, {}], "escapes": ESCAPES}
FAR, MOST = (0, -9_000_000, 0), 21_000_000


def armed(state, leg=LIMIT, place=0, asleep=False, margin=1000, flags=0, **table):
    """Return the flags, the burn and its fallback."""
    arming = guarded(state, margin, **table).watch.arming
    for word in range(frame.ARM_FLAGS, frame.ARM_ESTIMATE):
        arming.plan[word] = 64  # left from the step before
    arming.choose(leg, place, asleep, flags)
    plan = list(arming.plan)
    return plan[frame.ARM_FLAGS], plan[frame.ARM_BURN :][:3], plan[frame.ARM_FALLBACK :][:3]


def test_after_a_reset_nothing_is_armed():
    assert not any(guarded().watch.arming.plan)


@pytest.mark.parametrize(
    ("leg", "place", "number"),
    [(0, 0, 1), (0, 499, 1), (0, 500, 2), (0, LIMIT, 2), (1, -41, 3), (1, -40, 4), (2, 899, 4), (2, 900, 5), (3, 0, 6)],
)
def test_in_the_transfer_each_escape_holds_from_its_own_place_to_the_next(leg, place, number):
    assert armed(FAR, leg, place, flags=frame.MID_BURN, **TRANSFER) == (frame.MID_BURN, [number, -number, 0], [0] * 3)


def test_every_escape_of_a_full_table_is_found():
    arming = guarded(FAR, events=[{}], escapes=[(0, 2 * n, n, 0) for n in range(1030)]).watch.arming
    for place in (*range(0, 2060, 37), 2059):
        arming.choose(0, place, False, 0)
        assert arming.plan[frame.ARM_BURN] == place // 2


@pytest.mark.parametrize(
    ("distance", "named", "near"),
    [
        (1_499_904, {"guard": {"NEAR": 1_499_904}}, True),
        (1_499_904, {"guard": {"NEAR": 1_499_903}}, False),
        (1000, {"asleep": True}, False),
        (1000, {"margin": VAGUE - 1}, True),
        (1000, {"margin": VAGUE}, False),
        (1000, {"margin": LIMIT}, False),
        (9_000_000, {"leg": 5, "events": [{}] * 3}, False),
        (9_000_000, {"leg": 6, "events": [{}] * 3}, True),
        (9_000_000, {"leg": LIMIT}, True),
        (9_000_000, {"escapes": ()}, True),
    ],
)
def test_near_the_target_or_after_the_transfer_it_follows_from_the_estimate(distance, named, near):
    flags, burn, _ = armed((0, -distance, 0), **TRANSFER | {"leg": 3, "flags": frame.ON_CLOCK} | named)
    assert (flags, burn[1]) == ((frame.ON_CLOCK | frame.NEAR_ESCAPE, -1_000_000) if near else (frame.ON_CLOCK, -6))


def test_without_a_target_there_is_nothing_to_leave():
    assert armed(FAR, guard={"SPEED": 0}) == (0, [0] * 3, [0] * 3)


@pytest.mark.parametrize(
    ("state", "burn"),
    [
        ((0, -30_000, 0), [0, -1_000_000, 0]),
        ((0, 30_000, 0), [0, 1_000_000, 0]),
        ((0, 4999, 0), [0, -1_000_000, 0]),
        ((0, 5000, 0), [0, 1_000_000, 0]),
        ((69_999, -30_000, 0), [-500_000, -1_000_000, 0]),
        ((70_000, -30_000, 0), [500_000, 1_000_000, 0]),
        ((-8500, -30_000, 0), [0, -1_000_000, 0]),  # off the V-bar it leaves along x as well
        ((-8501, -30_000, 0), [-500_000, -1_000_000, 0]),
        ((0, -30_000, 0, 0, 400_000, 0), [0, -1_500_000, 0]),  # a quarter more of what it must take out
        ((0, 30_000, 0, 0, -400_000, 0), [0, 1_500_000, 0]),
        ((0, -30_000, 0, -400_000, 0, 0), [400_000, -1_100_000, 0]),
        ((0, -30_000, 0, 0, -400_000, 0), [0, -600_000, 0]),
        ((0, -30_000, 0, 0, -3_000_000, 0), [0, 0, 0]),  # already leaving
        ((0, -30_000, 1, 0, 0, -7000), [0, -1_000_000, 7000]),
        ((0, -30_000, -1, 0, 0, 1), [0, -1_000_000, -1]),
        ((0, -30_000, 1, 0, 0, 7000), [0, -1_000_000, 0]),
        ((0, -30_000, -1, 0, 0, -7000), [0, -1_000_000, 0]),
        ((0, -30_000, -1, LIMIT, LIMIT, LIMIT), [-MOST] * 3),
    ],
)
def test_the_burn_leads_down_from_behind_or_below_and_up_from_ahead_or_above(state, burn):
    assert armed(state)[1] == burn


@pytest.mark.parametrize(
    ("state", "burn"),
    [
        ((0, -80_000, 0), -1_000_000 - 20_000 + 10_000),
        ((60_000, -80_000, 0), -1_000_000 - 2 * (60_000 + 12_500) + 10_000 - 180_000 - 170_000 // 4),
        ((-60_000, -80_000, 0), -1_000_000 - 25_000 + 10_000 + 180_000),
        ((-60_000, 80_000, 0), 1_000_000 + 2 * (60_000 + 12_500) - 10_000 + 180_000 + 170_000 // 4),
    ],
)
def test_in_orbit_it_counts_from_the_targets_energy_and_leaves_faster_from_afar_or_the_wrong_side(state, burn):
    assert armed(state, segments=[{"TURN": 2, "ENERGY": (-3, -1 / 8)}])[1][1] == burn


@pytest.mark.parametrize(
    ("state", "fallback"),
    [
        ((0, -30_000, 0), [2_000_000, 1_500_000, 0]),
        ((70_000, 30_000, 0), [-2_500_000, -1_500_000, 0]),
        ((0, -30_000, 0, 0, 400_000, 0), [2_200_000, 1_650_000, 0]),
    ],
)
def test_the_fallback_hops_at_twice_the_speed_and_leaves_the_other_way_at_half(state, fallback):
    assert armed(state)[2] == fallback


def test_by_clohessy_wiltshire_an_escape_from_the_corridor_leaves_the_sphere_for_a_day():
    rate, chance = 0.00113, np.random.default_rng(0)
    times = np.arange(1200, 86_400, 120.0)
    transitions = np.array([circular_transition(rate, time)[:3] for time in times])
    for _ in range(30):
        distance = chance.uniform(1, 1500)
        state = chance.uniform(-1, 1, 6) * [distance / 8, 0, distance / 8, 0.2, 1.5, 0.2] - [0, distance, 0, 0, 0, 0]
        words = np.rint(state * np.repeat([1e3, 1e6], 3)).astype(int).tolist()
        burn = armed(words, segments=[{"TURN": 1000 * rate, "ENERGY": (-2000 * rate, 0)}])[1]
        state[3:] += np.divide(burn, 1e6)
        assert np.linalg.norm(transitions @ state, axis=1).min() > 200


@pytest.mark.parametrize(("patience", "word"), [(275, 275), (LIMIT + 1, LIMIT)])
def test_the_frame_carries_the_deadline_and_all_that_a_reset_would_lose(patience, word):
    watch = guarded((1, 2, 3, 4, 5, 6), 700).watch
    watch.guard.dropped = frame.RADAR_VALID
    watch.arming.stamp(99, patience)
    assert list(watch.arming.plan) == [99, word, *[0] * 7, 1, 2, 3, 4, 5, 6, 700, frame.RADAR_VALID, 99]


def test_whatever_the_table_allows_the_words_fit_a_frame():
    _, burn, fallback = armed((-LIMIT, -LIMIT, -1, LIMIT, LIMIT, LIMIT), guard={"MOST": LIMIT, "SPEED": LIMIT})
    assert burn == [-LIMIT] * 3
    assert max(map(abs, fallback)) <= LIMIT


@pytest.mark.parametrize(("margin", "burn"), [(VAGUE - 1, 1_000_000), (VAGUE, -2_500_000), (LIMIT, -2_500_000)])
def test_on_a_vague_estimate_it_leaves_as_if_closing_along_the_axis(margin, burn):
    flags, armed_burn, _ = armed((0, 30_000, 0), margin=margin, flags=frame.ON_CLOCK, APPROACH_SPEED=1_500_000)
    assert (flags, armed_burn) == (frame.ON_CLOCK | frame.NEAR_ESCAPE, [0, burn, 0])


@pytest.mark.parametrize(("x", "y", "way"), [(3000, 1000, 0), (-4000, 8000, 0), (-3000, 1000, -1), (3000, -1, -1)])
def test_beside_the_hull_it_never_kicks_toward_it(x, y, way):
    assert np.sign(armed((x, y, 0))[1][0]) == way
