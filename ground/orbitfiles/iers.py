"""The Earth's measured rotation and the leap seconds, from the tables that astropy-iers-data installs."""

import warnings
from functools import cache
from pathlib import Path
from typing import NamedTuple

import astropy_iers_data
import erfa
import numpy as np
from numpy.typing import ArrayLike

from ground.arrays import Array
from ground.errors import SoftdockWarning


class EarthOrientation(NamedTuple):
    """The pole's place on the crust (rad), and UT1 − TAI (s)."""

    pole_x: Array
    pole_y: Array
    ut1_minus_tai: Array


@cache
def load_leap_seconds() -> None:
    """Give ERFA any leap second announced since it was built."""
    rows = np.loadtxt(astropy_iers_data.IERS_LEAP_SECOND_FILE, usecols=(3, 2, 4))
    erfa.leap_seconds.update(np.array([tuple(row) for row in rows], dtype=erfa.dt_eraLEAPSECOND))


def earth_orientation(mjd: ArrayLike) -> EarthOrientation:
    """Interpolate the daily table at modified Julian dates. Outside it, warn and take UT1 as UTC."""
    days, *columns = _table()
    dates = np.asarray(mjd, dtype=float)
    pole_x, pole_y, ut1_minus_tai = (np.interp(dates, days, column) for column in columns)
    known = (days[0] <= dates) & (dates <= days[-1])
    if not known.all():
        first, last = ("{}-{:02}-{:02}".format(*erfa.jd2cal(erfa.DJM0, days[end])) for end in (0, -1))
        warnings.warn(
            f"The Earth's rotation is tabulated from {first} to {last} only, so an Earth-fixed position in "
            "low orbit may be 500 m off. For later dates, upgrade the package astropy-iers-data.",
            SoftdockWarning,
            stacklevel=2,
        )
    return EarthOrientation(pole_x * known, pole_y * known, np.where(known, ut1_minus_tai, -_tai_minus_utc(dates)))


@cache
def _table() -> tuple[Array, Array, Array, Array]:
    """Read the Bulletin A columns of finals2000A.all. Unlike UT1 − UTC, UT1 − TAI has no jumps."""
    lines = Path(astropy_iers_data.IERS_A_FILE).read_text("ascii").splitlines()
    rows = [(line[7:15], line[18:27], line[37:46], line[58:68]) for line in lines if line[58:68].strip()]
    days, pole_x, pole_y, ut1_minus_utc = np.array(rows, dtype=float).T
    return days, pole_x * erfa.DAS2R, pole_y * erfa.DAS2R, ut1_minus_utc - _tai_minus_utc(days)


def _tai_minus_utc(mjd: Array) -> Array:
    load_leap_seconds()
    seconds: Array = erfa.ufunc.dat(*erfa.jd2cal(erfa.DJM0, mjd))[0]
    return seconds
