"""Plans that span days."""

import re

import pytest

from ground import SoftdockWarning, parse_scenario
from ground.orbits.trajectory import local_states
from ground.planners import plan_scenario
from ground.planners.defaults import scenario_rendezvous
from ground.planners.optimal.refine import first_guesses
from ground.planners.optimal.transfer import Transfer

SERVICER = """
target = {a = "42164 km", e = 0.0002, i = "0.05 deg"}
chaser = {relative_position = ["-20 km", "-80 km", "0 m"], relative_velocity = ["0 m/s", "2.19 m/s", "0 m/s"]}
"""


def after_launch(a, raan, lead, hours):
    return parse_scenario(f"""
        target = {{a = "6795 km", i = "51.6 deg", true_anomaly = "{lead} deg"}}
        chaser = {{a = "{a} km", i = "51.6 deg", raan = "{raan} deg"}}
        plan = {{duration = "{hours} h"}}
    """)


def test_optimal_tries_the_laps_that_let_j2_close_a_gap_in_node():
    """A plan of 81.49 m/s is known by numerical integration; the two likeliest lap counts lead to 136.9."""
    transfer = Transfer(scenario_rendezvous(after_launch(6678, 2, 60, 120)), 120 * 3600)
    assert min(guess.cost for guess in first_guesses(transfer)) == pytest.approx(81.49, rel=0.1)


def test_a_long_plan_arrives_at_its_aim_and_does_not_drift_there_for_a_day():
    plan = plan_scenario(after_launch(6600, 0.6, 120, 48))
    assert local_states(plan, plan.burns[-1].time)[:3] == pytest.approx(plan.rendezvous.aim[:3], abs=100)


def test_an_automatic_duration_says_what_more_time_would_save():
    scenario = parse_scenario(SERVICER)
    with pytest.warns(SoftdockWarning, match="More time would at least halve") as caught:
        hurried = plan_scenario(scenario)
    cost, duration = re.search(r'about (\S+) m/s with plan.duration = "(.+)"', str(caught[0].message)).groups()
    patient = plan_scenario(scenario.with_overrides({"plan.duration": duration}))
    assert patient.total_dv == pytest.approx(float(cost), rel=0.2)
    assert patient.total_dv < hurried.total_dv / 2
