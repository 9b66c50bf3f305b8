"""The unsafe runs as a CSV file, a row a run. Its cells hold numbers and softdock's own words, none with a comma."""

from hil.plant.figures import TRANSLATION, TURNING
from hil.stress.flying import Flown
from hil.stress.trial import described

HEADER = (
    b"run,seed,class,outcome,hazard,range,closing_speed,lateral_speed,lateral_offset,drift_clearance,alarms,"
    b"cause,needed,drawn,pitch_yaw_angle,roll_angle,pitch_yaw_rate,roll_rate\n"
)


def unsafe_row(flown: Flown) -> bytes:
    """Return a run's row, or nothing if it was safe. The figures are those of the flight with only the parts needed."""
    if flown.failure is None:
        return b""
    trial, run = flown.failure.trial, flown.failure.run
    contact = [getattr(run.contact, name, None) for name in TRANSLATION]
    cells = [str(flown.number), str(trial.seed), trial.category, run.outcome, run.hazard or ""]
    cells += map(_cell, (flown.failure.struck, *contact, run.drift_clearance))
    cells += [" ".join(map(str, run.alarms)), "; ".join(trial.cause)]
    cells += ["; ".join(map(described, each.parts)) for each in (trial, flown.trial)]
    cells += [_cell(getattr(run.contact, name, None)) for name in TURNING]
    return f"{','.join(cells)}\n".encode()


def _cell(value: float | None) -> str:
    return "" if value is None else f"{value:.6g}"
