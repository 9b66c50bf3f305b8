import pytest
from hypothesis import given
from hypothesis import strategies as st

from ground.errors import InputError
from ground.orbitfiles import Epoch


@pytest.mark.parametrize(
    ("text", "tolerance"),
    [
        ("2004-05-14T16:43:32 TAI", 1e-9),
        ("2004-05-14T16:43:13 GPS", 1e-9),
        ("2004-05-14T16:44:04.184 TT", 1e-9),
        ("2004-05-14T16:44:04.1856 TDB", 5e-4),
        ("2004-05-14T16:42:59.5367 UT1", 2e-3),
    ],
)
def test_vallado_example_3_7(text, tolerance):
    assert abs(Epoch.parse(text) - Epoch.parse("2004-05-14T16:43:00")) < tolerance


@pytest.mark.parametrize(
    "text",
    [
        "2006-01-15T21:25:42.684373 TDB",
        "2006-01-15T21:25:43.322690 TCG",
        "2006-01-15T21:25:56.893952 TCB",
    ],
)
def test_sofa_time_scale_example(text):
    assert abs(Epoch.parse(text) - Epoch.parse("2006-01-15T21:24:37.5")) < 3e-6


@pytest.mark.parametrize(
    "text",
    ["2024-130T08:48:19.9", "2024-05-09 08:48:19.900z", "2024-05-09T10:48:19.9+02:00", "2024/5/9 8:48:19.9"],
)
def test_ways_to_write_a_date(text):
    assert str(Epoch.parse(text)) == "2024-05-09T08:48:19.900000"


def test_a_leap_second_is_counted_and_written():
    before = Epoch.parse("2016-12-31T23:59:59")
    assert Epoch.parse("2017-01-01") - before == pytest.approx(2, abs=1e-9)
    assert str(before + 1.5) == "2016-12-31T23:59:60.500000"
    assert Epoch.parse("2016-366T23:59:60.5") - before == pytest.approx(1.5, abs=1e-9)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2023-366T00:00:00", "no day 366"),
        ("2024-02-30", "no date"),
        ("2024-05-09T23:59:60", "no such second"),
        ("09/05/2024", "year first"),
        ("2024-05-09T08:48:19,9", "decimal comma"),
        ("2024-05-09T08:48:19 MET", '"MET" is not supported'),
        ("9999-01-01", "years 1950 to 2199"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        Epoch.parse(text)


@given(st.floats(-8e8, 3e9))
def test_writing_and_reading_are_inverse(seconds):
    epoch = Epoch.parse("2000-01-01") + seconds
    assert abs(Epoch.parse(str(epoch)) - epoch) < 1e-6
