"""The keywords of OPM, OMM and OEM (CCSDS 502.0-B), and the tidying of one keyword's value."""

import math
import re

from sgp4.alpha5 import from_alpha5

from ground.errors import InputError
from ground.files.text import plain, suggestion
from ground.orbitfiles.epochs import standard_date
from ground.units import convert

MESSAGES = ("OPM", "OMM", "OEM")
# Nothing is computed from the header, so every message is given this one, however blank its own.
HEADER = {"CREATION_DATE": "2000-01-01T00:00:00", "ORIGINATOR": "UNKNOWN"}

_STATE = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_UNITS = {
    **dict.fromkeys(("X", "Y", "Z", "SEMI_MAJOR_AXIS"), "km"),
    **dict.fromkeys(("X_DOT", "Y_DOT", "Z_DOT", "MAN_DV_1", "MAN_DV_2", "MAN_DV_3"), "km/s"),
    **dict.fromkeys(("INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY"), "deg"),
    "ECCENTRICITY": "",
    "MEAN_MOTION": "rev/day",
    "MAN_DURATION": "s",
}
# SGP4 ignores these and files leave them out, but the parser insists on them.
_MOTION_RATES = {"MEAN_MOTION_DOT": "0", "MEAN_MOTION_DDOT": "0"}
_ZERO_IF_BLANK = ("BSTAR", "BTERM", "MAN_DELTA_MASS", "MASS")
_DATES = ("EPOCH", "START_TIME", "STOP_TIME", "MAN_EPOCH_IGNITION")
_OPTIONAL_DATES = ("REF_FRAME_EPOCH", "USEABLE_START_TIME", "USEABLE_STOP_TIME")
_NAMES = ("OBJECT_NAME", "OBJECT_ID")
_CHOICES = ("CENTER_NAME", "REF_FRAME", "TIME_SYSTEM", "MEAN_ELEMENT_THEORY", "MAN_REF_FRAME")
_WHOLE = ("NORAD_CAT_ID", "EPHEMERIS_TYPE")
_UNUSED = (
    *HEADER,
    *_MOTION_RATES,
    *(
        "COMMENT",
        "CLASSIFICATION",
        "MESSAGE_ID",
        "INTERPOLATION",
        "INTERPOLATION_DEGREE",
        "GM",
        "TRUE_ANOMALY",
    ),
    *("SOLAR_RAD_AREA", "SOLAR_RAD_COEFF", "DRAG_AREA", "DRAG_COEFF", "X_DDOT", "Y_DDOT", "Z_DDOT"),
    *("CLASSIFICATION_TYPE", "ELEMENT_SET_NO", "REV_AT_EPOCH", "AGOM", "COV_REF_FRAME"),
    *(f"C{row}_{column}" for index, row in enumerate(_STATE) for column in _STATE[: index + 1]),
)
_KEYWORDS = {*_UNITS, *_ZERO_IF_BLANK, *_DATES, *_OPTIONAL_DATES, *_NAMES, *_CHOICES, *_WHOLE, *_UNUSED}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?")


def tidy_pairs(message: str, keyword: str, value: str, unit: str) -> dict[str, str]:
    """Return what to write in place of a keyword and its value: the standard's form, in the standard's unit.

    That is nothing, if the keyword has no bearing on the orbit.
    """
    if keyword in _UNUSED or keyword.startswith("USER_DEFINED"):
        return {}
    if keyword not in _KEYWORDS:
        close = suggestion(keyword, sorted(_KEYWORDS))
        guess = f" Did you mean {close}?" if close else ""
        raise InputError(f'"{keyword[:60]}" is not a keyword of an {message}.{guess}')
    if message == "OPM" and keyword in _UNITS and not keyword.startswith((*_STATE, "MAN_")):
        return {}  # The Keplerian elements only repeat the state vector.
    try:
        tidy = _tidy(keyword, " ".join(plain(value).split()), unit.strip())
    except InputError as error:
        raise InputError(f"{keyword}: {error}") from None
    if tidy is None:
        return {}
    return {keyword: tidy} | (_MOTION_RATES if keyword in ("BSTAR", "BTERM") else {})


def _tidy(keyword: str, value: str, unit: str) -> str | None:
    if keyword in _NAMES:
        return value or "UNKNOWN"
    if keyword in _ZERO_IF_BLANK:
        return number(value or "0")
    if keyword in _WHOLE:
        return _whole(value) if value else None
    if not value:
        if keyword in _OPTIONAL_DATES:
            return None
        raise InputError("found nothing; this value is required.")
    if keyword in _CHOICES:
        return value.upper()
    if keyword not in _UNITS:
        return standard_date(value)
    if unit.lower() in ("", "n/a", _UNITS[keyword]):
        return number(value)
    return repr(convert(f"{number(value)} {unit}", _UNITS[keyword]))


def number(text: str) -> str:
    """Return a finite number in plain form. Fortran's D exponent is understood."""
    if re.fullmatch(r"[+-]?[\d.]*,[\d.,]+([eE][+-]?\d+)?", text):
        raise InputError(f'found "{text}", with a decimal comma or a separator; write only a decimal point.')
    value = float(text.lower().replace("d", "e")) if _NUMBER.fullmatch(text) else math.nan
    if not math.isfinite(value):
        raise InputError(f'found "{text[:60]}"; write a finite number.')
    return repr(value)


def _whole(text: str) -> str:
    if not re.fullmatch(r"[A-HJ-NP-Z]\d{4}|\d{1,9}", text.upper()):
        raise InputError(f'found "{text[:60]}"; write a whole number.')
    return str(from_alpha5(text.upper()))


def check_message(message: str) -> None:
    """Refuse a CCSDS message of a kind that holds no orbit softdock can read."""
    if message not in MESSAGES:
        raise InputError(f"this is a CCSDS {message}; softdock reads {', '.join(MESSAGES)} and TLE.")


def tidy_version(text: str) -> str:
    """Return a message's version as the standard writes it."""
    return f"{text.strip() or 3}.0" if text.strip() in ("", "1", "2", "3") else text.strip()
