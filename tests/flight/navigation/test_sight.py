"""The direction of the target from a sensor's angles, against floating-point trigonometry."""

import math

import pytest

from flight.fixed import ONE, TURN
from flight.layout import SENSOR_WORDS
from tests.flight.tables import computer, sensors


@pytest.mark.parametrize(("azimuth", "elevation"), [(0, 0), (9000, 4000), (50_000, -20_000), (-40_000, 32_768)])
def test_azimuth_turns_from_y_toward_x_and_elevation_toward_z(azimuth, elevation):
    built = computer()
    built.readings.look(sensors(DOCKING_SENSOR=(777, azimuth, elevation)), built.navigation.first_sensor)
    around, up = azimuth / TURN * math.tau, elevation / TURN * math.tau
    expected = math.cos(up) * math.sin(around), math.cos(up) * math.cos(around), math.sin(up)
    assert [part / ONE for part in built.readings.sight] == pytest.approx(expected, abs=2e-4)


def test_a_reading_is_worked_out_once_a_step():
    built = computer()
    readings, docking = built.readings, built.navigation.first_sensor
    first, second = (sensors(DOCKING_SENSOR=distance, RADAR=(900, 0, 0, -5), ORDER=9) for distance in (777, 555))
    readings.look(first, docking)
    assert readings.range_by(first, docking + SENSOR_WORDS) == 900
    readings.look(second, docking)
    assert (readings.range, readings.has_rate, readings.range_rate) == (777, False, 0)
    readings.expire()
    readings.look(second, docking)
    assert readings.range == 555
    readings.look(second, docking + SENSOR_WORDS)
    assert (readings.range, readings.has_rate, readings.range_rate) == (900, True, -5)
