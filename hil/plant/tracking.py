"""The ground station: tracks the chaser and tells it how far off the reference it will be at its next burn."""

import numpy as np

from ground.arrays import Array
from ground.orbits import propagate
from ground.tables import Mission
from ground.tables.fixes import equivalent_deviation
from ground.tables.words import STATE_UNITS, saturated
from hil.plant.dispersions import stream


def tracking_fix(mission: Mission, seed: int, event: int, time: float, pair: Array) -> list[int]:
    """Return the six words of the fix for `event`, from the true states of target and chaser at `time`."""
    scenario, planned = mission.scenario, mission.events[event].burn.start
    then = propagate(pair, planned.time - time, scenario.body)
    deviation = equivalent_deviation(mission, event, then)
    sigmas = np.repeat([scenario.tracking.position_noise, scenario.tracking.velocity_noise], 3)
    deviation += scenario.errors.enabled * sigmas * stream(seed, f"fix {event}").standard_normal(6)
    return [saturated(value, unit) for value, unit in zip(deviation, STATE_UNITS, strict=True)]
