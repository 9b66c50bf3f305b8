"""The table's record of a port that does not face -y, and the check that its axis can be flown."""

import numpy as np

from ground.errors import NoSolutionError
from ground.scenario import Scenario
from ground.scenario.sensors import fitted_sensors
from ground.tables.terminal import DETOUR_RADII
from ground.tables.words import fraction

MOUTH_RADII = 4 / 3
"""Where homing joins the docking axis from the side, in radii of the keep-out sphere."""


def is_turned(scenario: Scenario) -> bool:
    """Return whether the port frame differs from the local one."""
    return not np.array_equal(scenario.docking.port_frame, np.eye(3))


def axis_unseen(scenario: Scenario) -> bool:
    """Return whether a point mass's radar cannot turn to the axis, as it cannot to the orbit's normal."""
    edge = np.arcsin(min(abs(scenario.docking.axis[2]), 1)) + scenario.safety.corridor / 2
    beyond = bool(min(edge, np.pi / 2) > scenario.radar.field_of_view)
    return beyond and is_turned(scenario) and scenario.vehicle.inertia is None


def port_words(scenario: Scenario) -> list[int]:
    """Return the port's record."""
    return [*map(fraction, scenario.docking.port_frame.ravel()), int(axis_unseen(scenario))]


def check_axis_in_view(scenario: Scenario, distance: float) -> None:
    """Refuse an axis on which a chaser that begins to home `distance` m out would have to stop blind."""
    if not axis_unseen(scenario):
        return
    keep_out = scenario.safety.keep_out
    stops = [MOUTH_RADII * keep_out * (distance > keep_out), *(hold.at_range for hold in scenario.hold)]
    farthest = max(stop for stop in stops if stop <= max(distance, DETOUR_RADII * keep_out))
    reach = max(sensor.max_range for sensor in fitted_sensors(scenario) if not sensor.gimballed)
    if farthest > reach:
        raise NoSolutionError(
            f"The chaser must stop on docking.axis {farthest:.0f} m from the port, where no sensor sees: the axis is "
            f"beyond radar.field_of_view, and docking_sensor.max_range is {reach:g} m. Raise either, or lower "
            "safety.keep_out or the hold's at_range."
        )
