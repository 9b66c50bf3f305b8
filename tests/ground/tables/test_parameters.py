import math

import pytest

from flight import layout
from flight import parameters as kinds
from flight.fixed import ONE, scale, sine, times
from flight.parameters import parameter
from ground.errors import InputError
from ground.tables import describe_table
from ground.tables.file import checked_table, sealed, sections_of
from tests.support import loaded, mission_from


def with_parameters(**given):
    return mission_from((0, -2, 0), overrides={"parameters": given})


def test_each_kind_reaches_the_law_in_the_flight_code_s_units():
    quantities = {"a": "3 ft", "b": "-5 cm/s", "c": "2 mm/s^2", "d": "2 min", "e": "30 deg", "f": "0.1 deg/s"}
    mission = with_parameters(**quantities, g="0.02 1/s", h="25 %", a_name_of_24_letters_000=-12)
    table = loaded(mission)
    assert parameter(table, "a", kinds.LENGTH) == 914
    assert parameter(table, "b", kinds.SPEED) == -50000
    assert parameter(table, "c", kinds.ACCELERATION) == 400  # at 5 Hz
    assert parameter(table, "d", kinds.DURATION) == 600
    assert sine(parameter(table, "e", kinds.ANGLE)) == pytest.approx(ONE / 2, abs=3)
    assert parameter(table, "f", kinds.ANGULAR_RATE) == 1745
    assert scale(10000, parameter(table, "g", kinds.SLOPE)) == 200000  # 10 m to 0.2 m/s
    assert times(400, parameter(table, "h", kinds.FRACTION)) == scale(400, parameter(table, "h", kinds.GAIN)) == 100
    assert parameter(table, "a_name_of_24_letters_000", kinds.COUNT) == -12
    shown = describe_table(mission.table)["parameters"]
    assert [each["unit"] for each in shown.values()] == ["m", "", "m/s", "m/s^2", "s", "rad", "rad/s", "1/s", ""]
    wanted = [0.914, -12, -0.05, 0.002, 120, math.pi / 6, 0.001745, 0.02, 0.25]
    assert [each["value"] for each in shown.values()] == pytest.approx(wanted, rel=1e-4)
    assert list(shown)[1] == "a_name_of_24_letters_000"


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"a": "3 kg"}, "write a plain number, or with its unit"),
        ({"a": True}, "write a plain number"),
        ({"a": math.nan}, "write a plain number"),
        ({"a": "0.1 mm"}, "would round to zero"),
        ({"a": "300 km"}, "parameters.a is 300000 .* beyond"),
        ({"a": 1e9}, "beyond"),
        ({"Top Speed": 1}, "lower-case letters"),
        ({f"p{number}": 1 for number in range(17)}, "the most allowed is 16"),
    ],
)
def test_what_cannot_be_passed_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        with_parameters(**given)


def test_they_change_nothing_else_in_the_table_and_the_flight_code_counts_them():
    sections = sections_of(loaded(with_parameters(a=1)))
    assert sealed(sections | {layout.PARAMETERS: []}) == with_parameters().table
    with pytest.raises(InputError, match="refused"):
        checked_table(sealed(sections | {layout.PARAMETERS: sections[layout.PARAMETERS] * 17}), "It")
