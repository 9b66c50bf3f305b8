"""How a trial ends, even if the code under test does not get that far."""

import math
from dataclasses import dataclass, fields

from ground.tables import Mission
from hil.compiled.batch import fly_batch
from hil.plant.plant import Contact
from hil.stress.trial import Trial
from hil.toolchain.source import FLIGHT_SOURCE, Source, TrapError


@dataclass(frozen=True)
class Ending:
    """The fields of a `RunSummary` that the search uses; and the `error`, if the flight raised one."""

    outcome: str
    hazard: str | None
    contact: Contact | None = None
    drift_clearance: float | None = None
    closest_approach: float = math.inf
    entry_angle: float = 0.0
    duration: float = 0.0
    alarms: tuple[int, ...] = ()
    onsets: tuple[tuple[float, float] | None, ...] = ()
    error: str | None = None


def ending_of(trial: Trial, mission: Mission, *, compiled: bool, source: Source = FLIGHT_SOURCE) -> Ending:
    """Fly a trial on the checked build. A fault that breaks the code is a finding, and must not end the search."""
    varied = trial.applied_to(mission)
    try:
        run = fly_batch(varied, [trial.seed], compiled=compiled, checked=True, source=source)[0]
    except (MemoryError, OSError):
        raise
    except TrapError as error:
        return Ending("error", "error", error=str(error))
    except Exception as error:
        return Ending("error", "error", error=f"{type(error).__name__}: {error}")
    return Ending(**{field.name: getattr(run, field.name) for field in fields(Ending) if field.name != "error"})
