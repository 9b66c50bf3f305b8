"""Planning a scenario by the method it names."""

import math
import warnings
from dataclasses import replace
from typing import TYPE_CHECKING

from ground.errors import InputError, NoSolutionError, SoftdockWarning
from ground.orbits.plan import Plan
from ground.orbits.trajectory import closest_approach
from ground.planners.cotangential.planner import plan_cotangential
from ground.planners.defaults import aim_may_move, scenario_rendezvous
from ground.planners.lambert.approach import other_aims, plan_approach, time_needed, with_more_time
from ground.planners.lambert.planner import keep_out_radii, plan_lambert

if TYPE_CHECKING:
    from ground.scenario import Scenario

_WORTH_SAYING = 4.0  # m/s; a cheaper plan costs less than the approach that follows it


def plan_scenario(scenario: "Scenario") -> Plan:
    """Return the plan that `softdock plan` prints: the scenario's `[plan]` table, with its defaults.

    Raises NoSolutionError, naming the constraint, if nothing fits.
    """
    plan = _by_method(scenario)
    if scenario.safety.passive is None and scenario.safety.approach_ellipsoid is None:
        return plan
    from ground.planners.passive import passive_plan

    return passive_plan(scenario, plan)


def _by_method(scenario: "Scenario") -> Plan:
    method = scenario.plan.method
    if scenario.plan.dynamics == "linear" and method != "optimal":
        raise InputError(f'plan.dynamics: "linear" is for the optimal method; {method} takes "j2" or "two-body".')
    if method == "lambert":
        return _lambert(scenario)
    if method == "optimal":
        plan = _optimal(scenario)
    elif method == "cotangential":
        plan = _cotangential(scenario)
    else:
        from ground.planners.factoring.scenario import plan_from_scenario

        plan = plan_from_scenario(scenario)
    if not _keeps_out(plan, scenario):
        distance, time = closest_approach(plan)
        warnings.warn(
            f"The {method} plan passes {distance:.0f} m from the target at {time:.0f} s, inside keep_out "
            f"({scenario.safety.keep_out:g} m). The lambert method steers clear of it.",
            SoftdockWarning,
            stacklevel=3,
        )
    return plan


def _lambert(scenario: "Scenario") -> Plan:
    settings, keep_out = scenario.plan, scenario.safety.keep_out
    rendezvous = scenario_rendezvous(scenario)
    if settings.duration is not None and (settings.aim_position is not None or not rendezvous.aim.any()):
        return plan_lambert(rendezvous, settings.duration, coast=settings.coast, keep_out=keep_out)
    plan = plan_approach(
        rendezvous, keep_out=keep_out, duration=settings.duration, coast=settings.coast, move_aim=aim_may_move(scenario)
    )
    if settings.duration is None and plan.total_dv > _WORTH_SAYING:
        cost, duration = with_more_time(rendezvous)
        if 2 * cost < plan.total_dv and duration > plan.duration:
            warnings.warn(
                f"The plan takes {plan.total_dv:.3g} m/s in {plan.duration / 3600:.3g} h. More time would at least "
                f'halve that: about {cost:.2g} m/s with plan.duration = "{math.ceil(duration / 360) / 10:g} h".',
                SoftdockWarning,
                stacklevel=4,
            )
    return plan


def _optimal(scenario: "Scenario") -> Plan:
    from ground.planners.optimal import plan_optimal

    settings, rendezvous = scenario.plan, scenario_rendezvous(scenario)
    duration = settings.duration or time_needed(replace(rendezvous, dynamics="two-body"))
    plan = plan_optimal(rendezvous, duration, coast=settings.coast)
    if aim_may_move(scenario) and not _keeps_out(plan, scenario):
        for aim in other_aims(rendezvous):
            try:
                other = plan_optimal(replace(rendezvous, aim=aim), duration, coast=settings.coast)
            except NoSolutionError:
                continue
            if _keeps_out(other, scenario):
                return other
    return plan


def _cotangential(scenario: "Scenario") -> Plan:
    settings = scenario.plan
    if not settings.coast:
        raise NoSolutionError("coast = false blocks the cotangential method, which must wait for its launch point.")
    return plan_cotangential(
        scenario_rendezvous(scenario),
        duration=settings.duration,
        latest_launch=settings.latest_launch,
        max_transfer_time=settings.max_transfer_time,
    )


def _keeps_out(plan: Plan, scenario: "Scenario") -> bool:
    radius = 0.0 if plan.virtual_target else keep_out_radii(plan.rendezvous, scenario.safety.keep_out)[0]
    return not radius or closest_approach(plan)[0] >= radius
