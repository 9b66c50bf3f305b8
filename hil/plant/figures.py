"""The figures of a contact that the docking limits judge, and how people read them."""

import math

TRANSLATION = ("closing_speed", "lateral_speed", "lateral_offset")
TURNING = ("pitch_yaw_angle", "roll_angle", "pitch_yaw_rate", "roll_rate")
"""Only a vehicle with attitude has these."""
CONTACT = (*TRANSLATION, *TURNING)


def figure_name(figure: str) -> str:
    """Return it in words."""
    return figure.replace("h_y", "h/y").replace("_", " ")


def figure_unit(figure: str) -> tuple[str, float]:
    """Return the unit it is shown in, and the size of that in SI."""
    unit = {"speed": "m/s", "offset": "m", "angle": "deg", "rate": "deg/s"}[figure.rpartition("_")[2]]
    return unit, math.radians(1) if figure in TURNING else 1.0


def figure_label(figure: str) -> str:
    """Return its name with its unit, for an axis or a row."""
    return f"{figure_name(figure)} ({figure_unit(figure)[0]})"
