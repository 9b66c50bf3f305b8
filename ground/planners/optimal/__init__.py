"""Minimum-fuel rendezvous in a fixed time, with a proof of how good it is, after Heine (NASA CR-1508, 1970)."""

from ground.planners.optimal.history import CertifyingPrimer, certifying_primer
from ground.planners.optimal.planner import linear_lower_bound, plan_optimal
from ground.planners.optimal.regions import ImpulseRegions, impulse_regions, symmetric_states

__all__ = [
    "CertifyingPrimer",
    "ImpulseRegions",
    "certifying_primer",
    "impulse_regions",
    "linear_lower_bound",
    "plan_optimal",
    "symmetric_states",
]
