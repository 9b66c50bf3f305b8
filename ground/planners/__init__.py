"""Rendezvous planners. Each takes a `Rendezvous` and returns a `Plan`."""

from ground.planners.checks import checked_plan
from ground.planners.defaults import scenario_rendezvous
from ground.planners.lambert.approach import plan_approach
from ground.planners.lambert.planner import plan_lambert
from ground.planners.methods import plan_scenario
from ground.planners.plan import Burn, Plan, Rendezvous
from ground.planners.primer import PrimerTest, primer_test
from ground.planners.trajectory import closest_approach, local_states, lowest_altitude, plan_states

__all__ = [
    "Burn",
    "Plan",
    "PrimerTest",
    "Rendezvous",
    "checked_plan",
    "closest_approach",
    "local_states",
    "lowest_altitude",
    "plan_approach",
    "plan_lambert",
    "plan_scenario",
    "plan_states",
    "primer_test",
    "scenario_rendezvous",
]
