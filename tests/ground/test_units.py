import math
import subprocess
import sys

import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ground import units
from ground.errors import InputError
from ground.units import parse_quantity


def test_the_everyday_table_agrees_with_pint():
    registry = pint.UnitRegistry()
    for si, spellings in units._EVERYDAY.items():
        for spelling, factor in spellings.items():
            assert registry.Quantity(1, spelling).m_as(si) == pytest.approx(factor, rel=1e-14)


def test_everyday_units_do_not_load_pint():
    code = "import sys, ground.units as u; u.parse_quantity('20 ft/s', 'm/s'); sys.exit('pint' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("400km", "m", 4e5),
        ("\u22123\u00a0km ", "m", -3e3),
        ("6 778.5 km", "m", 6778.5e3),
        ("400 KM", "m", 4e5),
        ("2 Mm", "m", 2e6),
        ("1 n.mi.", "m", 1852),
        ("1 NM", "m", 1852),
        ("1 mile", "ft", 5280),
        ("10 fps", "m/s", 3.048),
        ("36 km / h", "m/s", 10),
        ("3 m s⁻¹", "m/s", 3),
        ("51.6°", "rad", math.radians(51.6)),
        ("60 arcmin", "deg", 1),
        ("1.5 Hours", "s", 5400),
        ("398600 km³/s²", "m**3/s**2", 3.986e14),
        ("2 g/cm^3", "kg/m^3", 2000),
        ("5 %", "", 0.05),
    ],
)
def test_spellings(text, unit, value):
    assert parse_quantity(text, unit) == pytest.approx(value, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("400", "m", 'no unit; write it like "400 km"'),
        ("400 s", "m", "a time, not a length"),
        ("5 %", "rad", "not an angle"),
        ("1 rpm", "Hz", "not a frequency"),
        ("400 kms2x", "m", "not a known unit"),
        ("51,6 deg", "rad", "decimal comma"),
        ("6,778 km", "m", "thousands"),
        ("100 nm", "m", "nautical miles or nanometres"),
        ("100 nm/h", "m/s", "nautical miles or nanometres"),
        ("3 tons", "kg", "metric, short or long"),
        ("nan km", "m", "finite"),
        ("-inf km", "m", "finite"),
        ("1e308 km", "m", "finite"),
        ("km", "m", "a number and its unit"),
        ("1 m^9^9^9^9", "m", "not a known unit"),
    ],
)
def test_refusals_name_the_cause(text, unit, cause):
    with pytest.raises(InputError, match=f"^--height: .*{cause}"):
        parse_quantity(text, unit, name="--height")


@given(st.text("0123456789.e-+ kmsdeg/*^()%,°", max_size=14))
def test_any_text_gives_a_finite_number_or_an_input_error(text):
    try:
        value = parse_quantity(text, "m/s")
    except InputError as error:
        assert "found" in str(error)
    else:
        assert math.isfinite(value)
