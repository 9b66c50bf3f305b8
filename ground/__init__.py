"""Plans the burns and precomputes the flight table. The main path is here; the subpackages hold the rest."""

from typing import TYPE_CHECKING

from ground.errors import InputError, NoSolutionError, SoftdockError, SoftdockWarning
from ground.lazy import lazy_names

if TYPE_CHECKING:
    from ground.planners import plan_scenario
    from ground.scenario import load_scenario, parse_scenario
    from ground.tables import build_mission

__all__ = [
    "InputError",
    "NoSolutionError",
    "SoftdockError",
    "SoftdockWarning",
    "build_mission",
    "load_scenario",
    "parse_scenario",
    "plan_scenario",
]

__getattr__ = lazy_names(
    __name__,
    {
        "planners": ("plan_scenario",),
        "scenario": ("load_scenario", "parse_scenario"),
        "tables": ("build_mission",),
    },
)
