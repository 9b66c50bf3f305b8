"""The guard's estimate, and each way in which it catches a sensor.

One sigma is 100 mm for the docking sensor and 2.5 m for the radar. Their biases may be 0.3 m and 24 m, plus 4 % of the
range. Unless a test says otherwise the chaser is at rest, 30 m behind the port.
"""

import math
from itertools import count

import numpy as np
import pytest

from flight import layout
from flight.fixed import LIMIT, ONE, TURN
from flight.frame import BACKUP_SENSOR, BACKUP_VALID, DOCKING_VALID, RADAR_VALID, VALID
from flight.navigation.sight import NO_SENSOR
from tests.flight.tables import DOCKING, RADAR, believe, computer, convince, guarded, sensors, vector

AT_30_M = (0, -30_000, 0)
BOTH = DOCKING_VALID | RADAR_VALID
THREE = DOCKING, DOCKING | {"VALID": BACKUP_VALID, "AT": BACKUP_SENSOR}, RADAR
BURNS = [{"STEP": 1000}]


class Rig:
    """The guard after it has taken up the sensor with that VALID `bit`, if any."""

    def __init__(self, bit=DOCKING_VALID, state=AT_30_M, **table):
        built = guarded(**table)
        self.guard, self.navigation, self.state = built.watch.guard, built.navigation, state
        places = [self.navigation.first_sensor + layout.SENSOR_WORDS * n for n in range(self.navigation.sensor_count)]
        self.records = {self.guard.words[at + layout.SENSOR_VALID]: at for at in places}
        if bit:
            self.offer(bit, state)

    def offer(self, bit, state=AT_30_M, ready=True, blind=0, valid=None):
        """Show it a filter on that sensor. Return the VALID bit of the one that the guard then follows."""
        believe(self.navigation, state)
        self.navigation.sensor, self.navigation.ready, self.navigation.blind = self.records[bit], ready, blind
        self.guard.follow(self.navigation, bit if valid is None else valid)
        return self.following

    @property
    def following(self):
        return {at: bit for bit, at in self.records.items()}.get(self.guard.sensor)

    def read(self, docking=None, radar=None):
        """Screen one frame against the first estimate, undoing earlier pulls. Return the VALID bits that pass."""
        convince(self.guard, self.state, self.guard.margin)
        words = sensors(DOCKING_SENSOR=docking or 0, RADAR=radar or 0)
        words[VALID] = (DOCKING_VALID if docking else 0) | (RADAR_VALID if radar else 0)
        self.guard.readings.expire()
        self.guard.screen(words)
        return words[VALID]

    def until_dropped(self, frames):
        """Return how many frames it takes, or None."""
        for number, readings in enumerate(frames, 1):
            passed = self.read(*readings)
            if self.guard.dropped:
                assert not passed & self.guard.dropped
                return number
        return None

    def coast(self, steps=1, thrust=(0, 0, 0), now=0):
        self.guard.advance(now, steps, vector(*thrust))
        return list(self.guard.state)


def test_after_a_reset_it_has_the_planned_start_and_no_sensor():
    start = (3000, -4000, 0, 1, 2, 3)
    guard = Rig(None, guard={"START": start, "START_MARGIN": 700}).guard
    assert (guard.on, tuple(guard.state), guard.range, guard.margin) == (True, start, 5000, 700)
    assert (guard.sensor, guard.dropped, guard.measured, guard.slack) == (NO_SENSOR, 0, False, 0)


def test_a_table_without_the_section_has_no_guard():
    guard = computer().watch.guard
    assert (guard.on, list(guard.state), guard.margin) == (False, [0] * 6, LIMIT)


def test_thrust_and_speed_carry_the_estimate():
    rig = Rig(state=(0, -30_000, 0, 0, 500_000, 0))
    assert rig.coast(10) == [0, -29_000, 0, 0, 500_000, 0]
    assert rig.coast(1, (20_000, 0, -10_000)) == [2, -28_900, -1, 20_000, 500_000, -10_000]
    assert rig.guard.range == 28_900


@pytest.mark.parametrize(("steps", "y", "lost"), [(450, -21_000, False), (451, -30_000, True)])
def test_it_is_carried_for_ninety_seconds_without_a_frame(steps, y, lost):
    rig = Rig(state=(0, -30_000, 0, 0, 100_000, 0))
    assert (rig.coast(steps)[1], rig.guard.margin == LIMIT) == (y, lost)


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize(("speed", "lost"), [(LIMIT // 100 * 5, False), (-LIMIT // 100 * 5 - 5, True)])
def test_it_is_lost_in_a_stride_too_long_for_the_arithmetic(axis, speed, lost):
    rig = Rig(state=(*AT_30_M, *(speed * (axis == each) for each in range(3))))
    rig.coast(100)
    assert (rig.guard.margin == LIMIT) == lost


def test_unmeasured_the_margin_doubles_in_about_180_steps_and_saturates():
    rig = Rig(None)
    convince(rig.guard, AT_30_M, 256_000)
    rig.coast(10)
    assert rig.guard.margin == 256_000 + 10 * 1001
    for _ in range(168):
        rig.coast()
    assert rig.guard.margin == pytest.approx(512_000, rel=0.005)
    rig.guard.margin = LIMIT - 1
    rig.coast(450)
    assert rig.guard.margin == LIMIT


@pytest.mark.parametrize(("y", "now", "gain"), [(-300_032, 7, 1), (-299_968, 30, 2), (-299_968, 260, 3), (-5, 390, 2)])
def test_within_300_m_it_moves_by_the_targets_own_orbit_even_in_the_transfer(y, now, gain):
    segments = [{"STEP": step, "RESIDUAL": 1000 * number} for number, step in enumerate((0, 100, 150), 1)]
    rig = Rig(state=(0, y, 0), segments=segments, CYCLE_START=100, CYCLE_STEPS=90)
    assert rig.coast(now=now)[3] == gain


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize(("off", "passes"), [(1600, True), (1601, False), (-1600, True), (-1601, False)])
def test_a_reading_over_16_sigma_off_is_withheld_and_pulls_nothing(axis, off, passes):
    state = [place + off * (axis == each) for each, place in enumerate(AT_30_M)]
    rig = Rig(state=state)
    assert rig.read([30_000], [30_000]) == (BOTH if passes else RADAR_VALID)
    assert (list(rig.guard.state[:3]) != state, rig.guard.dropped) == (passes, 0)


@pytest.mark.parametrize(("off", "passes"), [(1_280_000, True), (1_280_032, False), (-1_280_032, False)])
def test_a_range_rate_counts_as_its_drift_in_31_s(off, passes):
    rig = Rig(RADAR_VALID, (0, -900_000, 0, 0, 3_000_000, 0))
    assert bool(rig.read(radar=[900_000, 0, 0, off - 3_000_000])) == passes
    assert tuple(rig.guard.state) == rig.state


@pytest.mark.parametrize(("off", "passes"), [(16 * 600, True), (16 * 600 + 1, False)])
def test_sigma_grows_with_range(off, passes):
    assert bool(Rig(state=(0, -32_000, 0), trust={"SPREAD": 1 / 64}).read([32_000 + off])) == passes


def test_an_honest_reading_from_any_side_is_where_the_chaser_was_a_latency_ago():
    position, velocity = (3000, 4000, -12_000), (-1_000_000, 2_000_000, 3_000_000)
    now = [place + speed // 2000 for place, speed in zip(position, velocity, strict=True)]
    rig = Rig(state=(*now, *velocity), trust={"LATENCY": 0.0005})
    angles = math.atan2(-3, -4), math.asin(12 / 13)
    assert rig.read([13_000, *(round(angle / math.tau * TURN) for angle in angles)])
    assert list(rig.guard.innovation[:3]) == pytest.approx([0, 0, 0], abs=2)


@pytest.mark.parametrize(("off", "passes"), [(1600 + 225, True), (1600 + 226, False)])
def test_thrust_widens_the_limit_by_its_own_error_over_two_minutes(off, passes):
    rig = Rig()
    rig.coast(thrust=(-2400, 4800, -7200))  # an eighth of it, for 125 s
    assert bool(rig.read([30_000 + off])) == passes


def test_that_slack_fades_over_the_memory_and_is_bounded():
    rig = Rig()
    rig.coast(thrust=(0, 12_800, 0))
    for _ in range(30):
        rig.coast()
    assert rig.guard.slack == pytest.approx(200 * (29 / 30) ** 30, abs=1)
    for _ in range(3):
        rig.coast(thrust=(LIMIT, LIMIT, LIMIT))
    assert rig.guard.fine_slack == LIMIT


@pytest.mark.parametrize(
    ("script", "frames"), [("x" * 20, 15), ("." * 9 + "x" * 20, 24), ("x" * 14 + ".xxx", 17), ("x." * 20, None)]
)
def test_fifteen_more_bad_than_good_drop_the_sensor(script, frames):
    assert (
        Rig(trust={"REPEATS": LIMIT}).until_dropped([[90_000 if mark == "x" else 30_000]] for mark in script) == frames
    )


def test_a_dropped_sensor_stays_dropped_and_the_next_is_taken_up():
    rig = Rig()
    rig.until_dropped([[[90_000]]] * 15)
    assert (rig.guard.dropped, rig.following) == (DOCKING_VALID, None)
    assert (rig.read([30_000], [30_000]), rig.offer(DOCKING_VALID)) == (RADAR_VALID, None)
    assert rig.offer(RADAR_VALID) == RADAR_VALID
    assert [rig.read(radar=[900_000]) for _ in range(14)] == [0] * 14
    assert rig.guard.dropped == DOCKING_VALID
    rig.read(radar=[900_000])
    assert rig.guard.dropped == BOTH


@pytest.mark.parametrize(
    ("off", "slack", "drops"), [(300, 0, 0), (301, 0, 1), (-302, 0, 1), (350, 50, 0), (351, 50, 1)]
)
def test_a_mean_over_three_sigma_off_drops_the_sensor(off, slack, drops):
    rig = Rig(trust={"REPEATS": LIMIT})
    rig.guard.slack = slack
    assert bool(rig.until_dropped([[[30_000 - off]]] * 130)) == drops


@pytest.mark.parametrize("off", [400, 600, -1600])
def test_the_mean_is_of_16_readings_each_clipped_at_six_sigma(off):
    expected = next(n for n in count(1) if min(abs(off), 600) * (1 - (15 / 16) ** n) > 301)
    assert Rig(trust={"REPEATS": LIMIT}).until_dropped([[[30_000 + off]]] * 30) == expected


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize(
    ("earlier", "off", "slack", "pull"), [(0, 500, 0, 500), (0, -1500, 0, -600), (0, 1500, 200, 800), (9, 500, 0, 500)]
)
def test_a_reading_pulls_as_in_a_least_squares_line(axis, earlier, off, slack, pull):
    rig = Rig()
    rig.until_dropped([[[30_000]]] * earlier)
    rig.state = [place - off * (axis == each) for each, place in enumerate(AT_30_M)] + [32_767] * 3
    rig.guard.slack, points = slack, 31 + earlier
    rig.read([30_000])
    assert rig.guard.state[axis] - rig.state[axis] == pytest.approx(4 / points * pull, rel=0.012, abs=1)
    assert rig.guard.state[3 + axis] - 32_767 == pytest.approx(6 / points**2 * 5 * 1000 * pull, rel=0.012)


def test_the_memory_starts_longer_for_a_noisier_sensor_and_stops_at_80_s():
    assert [Rig(bit, RATE=10).guard.memory for bit in (DOCKING_VALID, RADAR_VALID)] == [60, 220]
    rig = Rig(RATE=2, trust={"NOISE": 28_900})
    assert rig.guard.memory == 140
    rig.until_dropped([[[30_000]]] * 25)
    assert rig.guard.memory == 160


def noisy(frozen, number):
    """A reading whose channels swing by about two sigma, but for the frozen one."""
    swing = 1 if number % 2 else -1
    return [
        middle + size * swing * (channel != frozen)
        for channel, (middle, size) in enumerate([(30_000, 100), (1, 70), (1, 70)])
    ]


@pytest.mark.parametrize(("frozen", "frames"), [(0, 13), (1, 13), (2, 13), (None, None)])
def test_a_channel_that_repeats_12_times_among_noisy_ones_is_frozen(frozen, frames):
    assert Rig().until_dropped([noisy(frozen, number)] for number in range(40)) == frames


def test_one_change_starts_the_count_of_repeats_again():
    assert Rig().until_dropped([noisy(None if number == 11 else 1, number)] for number in range(40)) == 25


@pytest.mark.parametrize(("swing", "drops"), [(37, False), (38, True)])
def test_repeats_mean_nothing_while_the_rest_swings_by_under_three_eighths_of_a_sigma(swing, drops):
    rig = Rig(state=(70, -30_050, -110))
    assert bool(rig.until_dropped([[30_000 + number % 2 * swing]] for number in range(90))) == drops


@pytest.mark.parametrize("quiet", [1, 2])
@pytest.mark.parametrize(("share", "turn", "drops"), [(0.15, 0, True), (0.5, 0, False), (1, 0.1, False)])
def test_an_angle_with_under_a_fifth_of_the_others_noise_has_lost_its_gain(quiet, share, turn, drops):
    sigmas = [100, 30 * (share if quiet == 1 else 1), 30 * (share if quiet == 2 else 1)]
    readings = np.random.default_rng(0).normal([30_000, 0, 0], sigmas, (2000, 3))
    readings[:, quiet] += turn * (np.arange(2000) - 1000) / 2
    assert bool(Rig().until_dropped([each] for each in readings.round().astype(int).tolist())) == drops


def test_an_azimuth_that_wraps_at_half_a_turn_is_no_rougher_for_it():
    readings = np.random.default_rng(0).normal([30_000, TURN, 0], [100, 30, 20], (2000, 3)).round().astype(int)
    readings[:, 1] = readings[:, 1] % TURN - TURN // 2
    assert Rig(state=(0, 30_000, 0)).until_dropped([each] for each in readings.tolist()) is None


def test_one_large_swing_is_not_noise():
    assert Rig().until_dropped([[30_000 + 1500 * (number == 20)]] for number in range(30)) is None


def against_radar(apart):
    """Return after how many frames which sensor is dropped, if the radar's range is longer by each of `apart`."""
    rig = Rig(state=(0, -100_000, 0), ranging=THREE)
    return rig.until_dropped(([100_000], [100_000 + each]) for each in apart), rig.guard.dropped


@pytest.mark.parametrize(("bias", "verdict"), [(24_000, (None, 0)), (24_001, (128, 2)), (-24_001, (128, 2))])
def test_a_range_further_from_the_radars_than_its_bias_allows_is_dropped(bias, verdict):
    assert against_radar([bias] * 135) == verdict


@pytest.mark.parametrize(
    ("bias", "jump", "creep", "liar"),
    [
        (-10_000, 0, 30, DOCKING_VALID),
        (5000, 0, -30, DOCKING_VALID),
        (0, 0, 45, RADAR_VALID),  # faster than the docking sensor could creep unseen
        (5000, -20_000, 0, RADAR_VALID),
        (0, 13_000, 0, RADAR_VALID),  # by the time the slow mean has moved 9 m, it has all but caught up
        (0, 900_000, 0, RADAR_VALID),
    ],
)
def test_nine_metres_of_creep_drop_the_docking_sensor_and_a_jump_the_radar(bias, jump, creep, liar):
    apart = [bias] * 128 + [bias + jump + creep * number for number in range(600)]
    mean = 0
    for expected, each in enumerate(apart, 1):
        mean += (min(each, 48_000) - mean) / min(expected, 256)
        if abs(mean - bias) > 9000:
            break
    assert against_radar(apart) == (pytest.approx(expected, rel=0.015), liar)


def test_the_radar_is_no_witness_against_itself_nor_when_silent_or_dropped():
    itself, silent, dropped = Rig(RADAR_VALID, trust={"NOISE": 50_000}), Rig(), Rig()
    dropped.guard.dropped = RADAR_VALID
    for step in range(130):
        assert itself.read(radar=[90_000 + step % 2]) == RADAR_VALID
        assert silent.read([30_000]) == dropped.read([30_000], [90_000]) == DOCKING_VALID


def test_a_sensor_is_taken_up_once_the_filter_has_settled_on_a_reading_of_it():
    rig, state = Rig(None), (1, -50_000, 3, 4, 5, 6)
    rig.guard.follow(rig.navigation, BOTH)
    assert rig.offer(DOCKING_VALID, valid=RADAR_VALID) is rig.offer(RADAR_VALID, valid=DOCKING_VALID) is None
    assert rig.offer(DOCKING_VALID, ready=False) is rig.offer(DOCKING_VALID, blind=1) is None
    assert rig.offer(DOCKING_VALID, state) == DOCKING_VALID
    assert (tuple(rig.guard.state), rig.guard.margin, rig.guard.measured) == (state, 300 + 2000, True)


def test_it_changes_only_to_a_better_sensor_and_keeps_its_own_velocity():
    rig = Rig(RADAR_VALID, (0, -30_000, 0, 4, 5, 6))
    assert (rig.offer(RADAR_VALID, (0, -31_000, 0)), rig.guard.range) == (RADAR_VALID, 30_000)
    assert rig.offer(DOCKING_VALID, (1, -32_000, 3, 70, 80, 90)) == DOCKING_VALID
    assert (rig.offer(RADAR_VALID), list(rig.guard.state)) == (DOCKING_VALID, [1, -32_000, 3, 4, 5, 6])


@pytest.mark.parametrize(("margin", "speed"), [(30_000 + ONE - 1, 0), (30_000 + ONE, 77), (LIMIT, 77)])
def test_an_estimate_that_has_gone_vague_takes_the_velocity_too(margin, speed):
    rig = Rig(RADAR_VALID)
    rig.guard.margin = margin
    rig.offer(DOCKING_VALID, (*AT_30_M, 0, 0, 77))
    assert rig.guard.state[5] == speed


def test_a_new_sensor_inherits_no_suspicion():
    rig = Rig(RADAR_VALID)
    rig.until_dropped([(None, [45_000])] * 10 + [(None, [900_000])] * 14)
    rig.offer(DOCKING_VALID)
    assert rig.until_dropped([[[90_000]]] * 14 + [[[30_000]]]) is None


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize(("off", "dropped"), [(26_700, 0), (26_701, DOCKING_VALID), (-26_701, DOCKING_VALID)])
def test_a_sensor_that_disagrees_with_the_last_by_more_than_both_biases_is_dropped(axis, off, dropped):
    rig = Rig(RADAR_VALID)  # 24 + 1.2 m for it, and 0.3 + 1.2 m for the next
    following = rig.offer(DOCKING_VALID, [place + off * (axis == each) for each, place in enumerate(AT_30_M)])
    assert (rig.guard.dropped, following) == (dropped, RADAR_VALID if dropped else DOCKING_VALID)


@pytest.mark.parametrize(
    ("events", "margin", "y", "dropped"),
    [(BURNS, 500, -32_000, 0), (BURNS, 500, -32_001, 2), ((), 500, -90_000, 0), (BURNS, LIMIT, LIMIT, 0)],
)
def test_the_first_sensor_must_agree_with_the_planned_start_if_there_is_a_plan(events, margin, y, dropped):
    rig = Rig(None, events=events, guard={"START": AT_30_M, "START_MARGIN": margin})
    rig.offer(DOCKING_VALID, (0, y, 0, 0, 9, 0))
    assert (rig.guard.dropped, rig.guard.state[4]) == (dropped, 0 if dropped else 9)


@pytest.mark.parametrize(("speed", "dropped"), [(331_000, 0), (-331_001, DOCKING_VALID)])
def test_and_so_must_its_velocity(speed, dropped):
    rig = Rig(None, events=BURNS, guard={"START": AT_30_M, "START_MARGIN": 500})  # 0.3 m/s, and 2 m in 64 s
    rig.offer(DOCKING_VALID, (*AT_30_M, 0, speed, 0))
    assert rig.guard.dropped == dropped


def test_after_four_seconds_of_silence_a_sensor_must_be_taken_up_afresh():
    rig = Rig()
    rig.coast(20)
    assert (rig.following, rig.guard.margin > 1500) == (DOCKING_VALID, True)
    rig.read([30_000])
    assert rig.guard.margin == 1500
    for steps in (5, 15):
        rig.coast(steps)
    assert (rig.read(radar=[30_000]), rig.following) == (RADAR_VALID, DOCKING_VALID)
    rig.coast(1)
    assert (rig.following, rig.offer(DOCKING_VALID), rig.guard.dropped) == (None, DOCKING_VALID, 0)
    rig.coast(20)
    assert rig.following == DOCKING_VALID


@pytest.mark.parametrize("state", [{"ready": False}, {"blind": 1}])
def test_a_sensor_on_which_the_filter_does_not_settle_in_time_is_dropped(state):
    rig = Rig(RADAR_VALID, ranging=THREE)
    for bit, before in ((DOCKING_VALID, 0), (BACKUP_VALID, DOCKING_VALID)):
        for _ in range(40):
            rig.offer(bit, **state)
        assert rig.guard.dropped == before
        assert (rig.offer(bit, **state), rig.guard.dropped) == (RADAR_VALID, before | bit)


@pytest.mark.parametrize(("distance", "dropped"), [(29_998, DOCKING_VALID), (30_000, 0), (90_000, 0)])
def test_a_filter_that_starts_again_inside_30_m_drops_its_sensor(distance, dropped):
    rig = Rig(state=(0, -distance, 0))
    rig.offer(RADAR_VALID, ready=False)
    rig.offer(DOCKING_VALID, blind=1)
    assert rig.guard.dropped == 0
    rig.offer(DOCKING_VALID, ready=False)
    assert rig.guard.dropped == dropped


def test_the_largest_words_saturate_where_the_arithmetic_would_leave_small_integers():
    """Sigma stops at 1 km, an innovation at half of LIMIT, and a pull at about 260 m a step."""
    most = LIMIT >> 8
    rig = Rig(state=(0, 0, 0), trust={"NOISE": LIMIT, "MARGIN": LIMIT})
    assert rig.guard.margin == LIMIT - 1
    assert not rig.read([LIMIT])
    assert rig.guard.innovation[1] == -(LIMIT >> 1)
    rig.guard.memory = 1
    assert [bool(rig.read([16 * most + more])) for more in (1, 0)] == [False, True]
    assert rig.guard.state[1] == -round((LIMIT >> 6) * 62 / 1000)
    rig.read([0], [LIMIT])
    assert rig.guard.slow == 2 * (LIMIT >> 4)
