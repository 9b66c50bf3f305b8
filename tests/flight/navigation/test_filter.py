"""The filter from scripted measurements. Gains are zero unless a test gives them, so the estimate stays put."""

import math

import numpy as np
import pytest

from flight.fixed import LIMIT, TURN
from flight.frame import DOCKING_VALID, RADAR_VALID, RANGE_RATE
from tests.flight.tables import DOCKING, RADAR, computer, put, sensors, vector

FAR = 100_000  # mm behind the target, in band 0 of the radar and band 5 of the docking sensor
COASTING = vector(0, 0, 0)


def radar(distance=FAR, azimuth=0, elevation=0, rate=0):
    return sensors(VALID=RADAR_VALID, RADAR=(distance, azimuth, elevation, rate))


def docking(distance=FAR):
    return sensors(VALID=DOCKING_VALID, DOCKING_SENSOR=(distance, 0, 0), ORDER=999_999)  # where a rate would stand


def weigh(navigation, measurement):
    navigation.readings.expire()
    navigation.correct(measurement)


def listening(count, measurement=None, **table):
    """A filter after `count` equal measurements. The first starts it, and each later one raises the level."""
    navigation = computer(**table).navigation
    for _ in range(count):
        weigh(navigation, measurement or radar())
    return navigation


def believes(navigation, measurement):
    navigation.blind = 1
    weigh(navigation, measurement)
    return navigation.blind == 0


def sight(azimuth, elevation):
    azimuth, elevation = azimuth * math.tau / TURN, elevation * math.tau / TURN
    in_plane = math.cos(elevation)
    return np.array([in_plane * math.sin(azimuth), in_plane * math.cos(azimuth), math.sin(elevation)])


def test_after_a_reset_it_knows_nothing_and_only_counts_the_steps():
    navigation = computer().navigation
    navigation.predict(7, 7, vector(5000, 0, 0))
    weigh(navigation, sensors(RADAR=(FAR, 0, 0, 0)))
    weigh(navigation, radar(-1))
    assert list(navigation.state) == [0] * 6
    assert (navigation.ready, navigation.blind, navigation.range) == (False, 7, LIMIT)
    assert (navigation.row(), navigation.closing_speed, navigation.speed_sigma) == (0, 0, 0)
    navigation.predict(8, LIMIT, COASTING)
    assert navigation.blind == LIMIT


@pytest.mark.parametrize("angles", [(0, 0), (TURN // 4, 0), (0, TURN // 4), (9000, -5000), (-50_000, 20_000)])
def test_the_first_measurement_gives_the_position(angles):
    navigation = listening(1, radar(10_000, *angles))
    assert list(navigation.state) == pytest.approx([*(-10_000 * sight(*angles)), 0, 0, 0], abs=2)


def test_a_sensors_words_may_stand_anywhere_in_the_frame():
    moved = sensors(VALID=RADAR_VALID, RANGE_RATE=(10_000, 9000, -5000, -20_000))
    navigation = listening(2, moved, ranging=[RADAR | {"AT": RANGE_RATE}])
    assert list(navigation.state[:3]) == pytest.approx(list(-10_000 * sight(9000, -5000)), abs=2)
    assert navigation.rate_innovation == 20_000


def test_a_range_of_zero_is_a_measurement():
    assert listening(5, radar(0)).ready


def test_a_fresh_start_keeps_the_velocity_and_allows_for_latency():
    navigation = listening(6, band={"LATENCY": lambda band: (band + 3) / 8192})
    put(navigation.state, (0, 0, 0, 10_240, 204_800, -30_720))
    weigh(navigation, docking())
    assert list(navigation.state) == [10, 200 - FAR, -30, 10_240, 204_800, -30_720]
    assert (navigation.ready, navigation.row()) == (False, 60)


def test_prediction_adds_motion_and_thrust():
    navigation = listening(1)
    navigation.predict(5, 5, vector(0, 20_000, 0))
    navigation.predict(10, 5, COASTING)
    assert list(navigation.state) == [0, 30 - FAR, 0, 0, 20_000, 0]
    assert navigation.blind == 10


@pytest.mark.parametrize(("distance", "band"), [(FAR, 0), (5_000_000, 1)])
def test_the_schedule_dwells_on_each_level_and_stays_on_the_last(distance, band):
    navigation = listening(0, row={"DWELL": lambda row: 1 + row % 3, "SPEED_SIGMA": lambda row: 1000 - row})
    for level in [each for each in range(12) for _ in range(1 + each % 3)] + [11] * 4:
        weigh(navigation, radar(distance))
        assert (navigation.row(), navigation.speed_sigma) == (12 * band + level, 1000 - 12 * band - level)


def test_a_level_without_dwell_takes_one_measurement():
    assert listening(4, row={"DWELL": 0}).level == 3


@pytest.mark.parametrize(("band_ready", "level"), [(0, 3), (3, 3), (4, 4), (9, 9)])
def test_it_is_ready_from_the_bands_level_but_never_before_it_has_settled(band_ready, level):
    band = {"READY": lambda band: band_ready if band == 5 else 11}
    assert not listening(level, docking(), band=band).ready
    assert listening(level + 1, docking(), band=band).ready


def test_only_a_settled_filter_counts_as_seeing():
    navigation = listening(1)
    assert [believes(navigation, radar()) for _ in range(4)] == [False, False, True, True]


@pytest.mark.parametrize(
    ("measurement", "band"),
    [
        (radar(1_000_000), 0),
        (radar(1_000_001), 1),
        (radar(10_000_001), 2),
        (radar(100_000_001), 2),
        (docking(5000), 3),
        (docking(5001), 4),
        (docking(300_001), 5),
    ],
)
def test_the_band_follows_the_sensor_and_the_range(measurement, band):
    assert listening(1, measurement).row() == 12 * band


def test_the_band_changes_with_the_level_as_the_range_falls():
    navigation = listening(5, docking(5100))
    put(navigation.state, (0, -4900))
    weigh(navigation, docking(4900))
    assert navigation.row() == 12 * 3 + 5


# Only the docking sensor's far band and the radar's middle one have these, and only level 5 widens them.
SPREAD = {
    "RANGE_SPREAD": lambda band: 1 / 32 if band == 5 else 0,
    "ANGLE_SPREAD": lambda band: 1 / 16 if band == 5 else 0,
    "RATE_SPREAD": lambda band: 1 / 8 if band == 1 else 0,
}
WIDEN = {"WIDEN": lambda row: 2 if row in (17, 65) else 1}


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("count", "limit"), [(5, 1000 + FAR // 32), (6, 2 * (1000 + FAR // 32))])
def test_the_limit_on_the_range_innovation(count, limit, sign):
    for error in (limit, limit + 1):
        navigation = listening(count, docking(), band=SPREAD, row=WIDEN)
        assert believes(navigation, docking(FAR + sign * error)) == (error == limit)


@pytest.mark.parametrize(("x", "z"), [(1, 0), (-1, 0), (0, 1), (0, -1)])
def test_the_limit_on_the_angle_innovation(x, z):
    limit = 2000 + FAR // 16
    for error in (limit, limit + 1):
        navigation = listening(5, docking(), band=SPREAD)
        put(navigation.state, (x * error, -FAR, z * error))
        assert believes(navigation, docking()) == (error == limit)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("velocity", [(0, 0, 0), (-80_000, 8000, 0), (0, 80_000, 0), (0, 8000, 80_000)])
def test_the_limit_on_the_rate_innovation(velocity, sign):
    limit = 30_000 + max(map(abs, velocity)) // 8
    for error in (limit, limit + 1):
        navigation = listening(5, radar(2_000_000), band=SPREAD)
        put(navigation.state, (0, -2_000_000, 0, *velocity))
        assert believes(navigation, radar(2_000_000, rate=sign * error - velocity[1])) == (error == limit)


def test_limits_of_zero_pass_only_a_perfect_measurement():
    navigation = listening(5, band={"RANGE_LIMIT": 0, "ANGLE_LIMIT": 0, "RATE_LIMIT": 0})
    assert believes(navigation, radar())
    assert not believes(navigation, radar(rate=1))


def test_range_and_closing_speed_are_those_of_the_last_believed_measurement():
    navigation = listening(5)
    put(navigation.state, (0, -99_500, 0, 7000, 20_000, 0))
    weigh(navigation, radar())
    put(navigation.state, (0, -50_000, 0, 0, 25_000, 0))
    weigh(navigation, radar())
    assert (navigation.range, navigation.closing_speed) == (99_500, 20_000)


GAINS = {
    "ANGLE_TO_POSITION": 250,
    "ANGLE_TO_VELOCITY": 3,
    "RANGE_TO_POSITION": 500,
    "RANGE_TO_VELOCITY": 5,
    "RATE_TO_POSITION": 2,
    "RATE_TO_VELOCITY": 1 / 8,
}
ONE_ROW = {name: lambda row, gain=gain: gain * (row % 12 == 5 and row > 12) for name, gain in GAINS.items()}


def test_an_update_on_the_axis_by_hand():
    navigation = listening(6, radar(2_000_000), row=ONE_ROW)
    put(navigation.state, (400, -2_000_000, -800, 10, 4000, 30))
    weigh(navigation, radar(1_999_400, rate=-20_000))  # 0.6 m nearer and 16 mm/s faster than believed
    assert list(navigation.state) == [300, -2_000_000 + 300 + 32, -600, 10 - 1200, 4000 + 3000 + 2000, 30 + 2400]


def test_a_sensor_without_a_rate_corrects_by_range_alone():
    navigation = listening(6, docking(), row=ONE_ROW)
    put(navigation.state, (0, -FAR, 0, 0, 4000, 0))
    weigh(navigation, docking(FAR - 600))
    assert list(navigation.state) == [0, 300 - FAR, 0, 0, 7000, 0]
    assert navigation.rate_innovation == 0


@pytest.mark.parametrize("seed", range(4))
def test_an_update_in_any_direction_matches_floating_point(seed):
    random = np.random.default_rng(seed)
    angles = random.integers(-TURN // 2, TURN // 2), random.integers(-TURN // 5, TURN // 5)
    band = {"LATENCY": lambda band: (band == 1) / 1024, "TOP": lambda band: 10_000 * band}
    navigation, toward = listening(6, radar(10_000, *angles), row=ONE_ROW, band=band), sight(*angles)
    position = np.rint(-10_000 * toward + random.uniform(-400, 400, 3))
    velocity = np.rint(random.uniform(-100_000, 100_000, 3))
    put(navigation.state, [*map(int, position), *map(int, velocity)])
    weigh(navigation, radar(10_000, *angles, rate=-round(velocity @ toward) - 16_000))

    seen = velocity / 1024 - position
    along, across = seen @ toward - 10_000, seen - (seen @ toward) * toward
    assert navigation.state[:3] == pytest.approx(position + across / 4 + (along / 2 + 32) * toward, abs=2)
    assert navigation.state[3:] == pytest.approx(velocity + 3 * across + (5 * along + 2000) * toward, abs=12)


@pytest.mark.parametrize("angles", [(9000, -5000), (-50_000, 20_000), (30_001, 11_111), (16_384, 0)])
def test_a_sight_vector_not_quite_of_unit_length_makes_no_false_innovation(angles):
    """At 100 km its error would be metres."""
    wide = {"RANGE_LIMIT": LIMIT, "ANGLE_LIMIT": LIMIT}
    navigation = listening(1, radar(10**8, *angles), band=wide)
    toward = np.array(navigation.readings.sight) / math.hypot(*navigation.readings.sight)
    put(navigation.state, [round(-(10**8) * part) for part in toward])
    weigh(navigation, radar(10**8, *angles))
    assert [navigation.range_innovation, *navigation.angle_innovation] == pytest.approx([0] * 4, abs=400)


@pytest.mark.parametrize(("count", "patience"), [(1, 2), (3, 2), (4, 15), (9, 15)])
def test_it_starts_again_after_enough_rejections_in_a_row(count, patience):
    navigation = listening(count)
    for _ in range(patience - 1):
        weigh(navigation, radar(2 * FAR))
    assert (navigation.level, navigation.state[1]) == (count - 1, -FAR)
    weigh(navigation, radar(2 * FAR))
    assert (navigation.level, navigation.state[1], navigation.ready) == (0, -2 * FAR, False)
    weigh(navigation, radar(3 * FAR))
    assert navigation.state[1] == -2 * FAR
    weigh(navigation, radar(3 * FAR))
    assert navigation.state[1] == -3 * FAR


def test_one_good_measurement_clears_the_rejections():
    navigation = listening(5)
    for measurement in [radar(2 * FAR)] * 14 + [radar()] + [radar(2 * FAR)] * 14:
        weigh(navigation, measurement)
    assert navigation.ready
    weigh(navigation, radar(2 * FAR))
    assert not navigation.ready


def test_of_two_sensors_the_more_trusted_is_used():
    both = sensors(VALID=RADAR_VALID | DOCKING_VALID, RADAR=(FAR, 0, 0, 0), DOCKING_SENSOR=(40_000, 0, 0))
    navigation = listening(5, both)
    assert (navigation.state[1], navigation.row()) == (-40_000, 12 * 4 + 4)


@pytest.mark.parametrize(("blind", "row"), [(14, 12 * 5 + 5), (15, 6), (16, 6)])
def test_the_lesser_sensor_takes_back_over_after_three_seconds_without_a_fresh_start(blind, row):
    navigation = listening(6, docking())
    navigation.predict(blind, blind, COASTING)
    weigh(navigation, radar())
    assert (navigation.row(), navigation.ready) == (row, True)


def test_sensors_of_equal_priority_hand_over_at_once():
    navigation = listening(6, ranging=(DOCKING | {"PRIORITY": 0}, RADAR), row={"DWELL": lambda row: 1 + (row > 12)})
    weigh(navigation, docking())
    assert (navigation.row(), navigation.ready) == (12 * 5 + 6, True)
    weigh(navigation, radar())
    assert navigation.row() == 6


@pytest.mark.parametrize("thrust", [(8000, 0, 0), (0, -8000, 0), (-3000, 3000, -2000), (1000, -3500, 3500)])
def test_thrust_lowers_the_level_once_its_error_exceeds_the_sigma(thrust):
    navigation = listening(6, row={"SPEED_SIGMA": 2000})  # each push has an error of 1000
    levels = []
    for now in range(8):
        navigation.predict(now, 1, vector(*thrust))
        levels.append(navigation.level)
    assert levels == [5, 5, 4, 4, 3, 3, 3, 3]
    assert navigation.thrust_sigma == 4000


def test_thrust_never_moves_the_level_of_an_unsettled_filter():
    navigation = listening(2)
    navigation.predict(1, 1, vector(8000, 0, 0))
    assert navigation.level == 1


def test_each_new_level_halves_the_thrusts_error():
    navigation = listening(6, row={"SPEED_SIGMA": 2000})
    navigation.predict(1, 1, vector(8000, 0, 0))
    weigh(navigation, radar())
    assert navigation.thrust_sigma == 500


def test_forgetting_makes_the_next_measurement_a_fresh_start():
    navigation = listening(6)
    navigation.predict(9, 9, COASTING)
    navigation.forget()
    assert (navigation.ready, navigation.blind, navigation.range) == (False, 0, LIMIT)
    weigh(navigation, radar(2 * FAR))
    assert (navigation.level, navigation.state[1]) == (0, -2 * FAR)


@pytest.mark.parametrize("ranging", [[RADAR], [DOCKING, RADAR], [DOCKING, DOCKING, DOCKING, RADAR]])
def test_an_assumed_state_is_flown_on_and_refined_by_the_least_trusted_sensor(ranging):
    flight = computer(events=[{"REFERENCE": (1, -FAR, 3, 4, 5000, 6)}], ranging=ranging)
    navigation = flight.navigation
    navigation.assume(flight.sequencer.transfer.event + 7)
    navigation.predict(1, 1, COASTING)
    assert (list(navigation.state), navigation.ready, navigation.level) == ([1, 1 - FAR, 3, 4, 5000, 6], True, 3)
    assert believes(navigation, radar())
    assert navigation.level == 4
