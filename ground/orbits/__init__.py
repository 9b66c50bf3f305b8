"""Bodies, elements, frames, propagation and Lambert's problem."""

from ground.orbits.bodies import EARTH, MARS, MOON, Body
from ground.orbits.elements import (
    Elements,
    elements_from_state,
    mean_from_true,
    period,
    state_from_elements,
    true_from_mean,
)
from ground.orbits.frames import from_local, local_axes, local_map, to_local
from ground.orbits.lambert import LambertArc, lambert, lambert_all, lambert_batch, lambert_sets
from ground.orbits.propagation import (
    kepler,
    kepler_transition,
    lowest_radius,
    propagate,
    propagate_transition,
)
from ground.orbits.relative import circular_transition, relative_transition

__all__ = [
    "EARTH",
    "MARS",
    "MOON",
    "Body",
    "Elements",
    "LambertArc",
    "circular_transition",
    "elements_from_state",
    "from_local",
    "kepler",
    "kepler_transition",
    "lambert",
    "lambert_all",
    "lambert_batch",
    "lambert_sets",
    "local_axes",
    "local_map",
    "lowest_radius",
    "mean_from_true",
    "period",
    "propagate",
    "propagate_transition",
    "relative_transition",
    "state_from_elements",
    "to_local",
    "true_from_mean",
]
