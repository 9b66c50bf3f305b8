"""What a coast does to a small deviation from the reference, and what drag, which the reference omits, adds."""

import math
from itertools import pairwise

import numpy as np

from ground.arrays import Array
from ground.orbits import Body, propagate_transition
from ground.orbits.atmosphere import density_profile
from ground.scenario.settings import Settings
from ground.tables import Mission
from ground.tables.reference import Moment

_DRAG_STEP = 30.0  # s; a pass through the air at periapsis lasts a few of these
_MOST_STEPS = 4000  # at once, which bounds the memory


def drag(settings: Settings, body: Body, pairs: Array, mass: float) -> Array:
    """Return the nominal drag accelerations (..., 2, 3; inertial) of target and chaser at `pairs` (..., 2, 6)."""
    air = settings.environment
    altitudes, logarithms = density_profile(body)
    if not air.drag or not altitudes.size:
        return np.zeros_like(pairs[..., :3])
    altitude = np.linalg.norm(pairs[..., :3], axis=-1) - body.radius
    density = np.exp(np.interp(altitude, altitudes, logarithms, right=-np.inf))
    wind = pairs[..., 3:] - np.cross([0, 0, body.rotation_rate], pairs[..., :3])
    areas = [air.target_drag_area / air.target_mass, settings.vehicle.drag_area / mass]
    accelerations: Array = -0.5 * (density * areas * np.linalg.norm(wind, axis=-1))[..., None] * wind
    return accelerations


def coast(mission: Mission, start: Moment, span: float) -> tuple[Array, Array]:
    """Return, for target and chaser, the inertial transition matrices (2×6×6) and the deviations drag makes (2×6)."""
    scenario = mission.scenario
    pair, transition, drift = start.pair, np.array([np.eye(6)] * 2), np.zeros((2, 6, 1))
    count = max(math.ceil(abs(span) / _DRAG_STEP), 1)
    for first, last in pairwise([*range(0, count, _MOST_STEPS), count]):
        times = np.arange(last - first + 1) * span / count
        passes = [propagate_transition(state, times, scenario.body) for state in pair]
        pairs, matrices = (np.stack(part, axis=1) for part in zip(*passes, strict=True))
        push = (drag(scenario, scenario.body, pairs, start.mass) * [[mission.has_target], [1]])[..., None]
        # The matrices are symplectic, so taking a push back to the start needs only transposes.
        at_start = np.concatenate([-matrices[..., :3, 3:].mT @ push, matrices[..., :3, :3].mT @ push], axis=-2)
        drift = matrices[-1] @ (drift + np.trapezoid(at_start, times, axis=0))
        pair, transition = pairs[-1], matrices[-1] @ transition
    return transition, drift[..., 0]
