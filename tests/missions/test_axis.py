"""Whole missions to a port that does not face -y."""

import math
from functools import cache

import numpy as np
import pytest

from flight import layout
from ground.errors import InputError, NoSolutionError
from ground.planners import plan_scenario
from ground.scenario.happenings import Fault, Order
from ground.tables.decoded import FloatTable
from hil.compiled.batch import fly_batch
from hil.stress.trial import Trial
from tests.support import example_mission, mission_from

AXES = [(0, 1, 0), (-1, 0, 0), (1, 0, 0), (0, 0, 1), (1, -1, 1)]
ORBIT_RATE = 1.1314e-3


@cache
def from_behind(axis):
    return mission_from((0, -450, 0), overrides={"docking.axis": list(axis)})


def on_axis(axis, distance, overrides=(), **options):
    position = distance * np.array(axis) / np.linalg.norm(axis)
    return mission_from(position, overrides={"docking.axis": list(axis), **dict(overrides)}, **options)


@pytest.mark.parametrize("axis", AXES)
def test_from_behind_it_goes_round_and_in_by_the_corridor(axis):
    for run in fly_batch(from_behind(axis), range(2)):
        assert (run.outcome, run.alarms) == ("docked", ())
        assert 0 < run.entry_angle < math.radians(10)
        assert run.contact.closing_speed == pytest.approx(0.075, abs=0.006)
        assert run.contact.lateral_offset < 0.04


@pytest.mark.parametrize("axis", AXES)
def test_it_escapes_on_an_abort_or_a_lost_link_and_with_y_dead_on_both_strings(axis):
    dead = [Fault(kind="thruster-off", thruster=way, string=each, at_range=9) for way in ("+y", "-y") for each in "AB"]
    way = dead[:2] if axis[1] > 0 or axis == (1, 0, 0) else dead[2:]
    main = Fault(kind="thruster-off", thruster="main", at_range=9)
    for parts in (
        [Order(kind="abort", at_range=0.4)],
        [Fault(kind="link-loss", at_range=3)],
        [*way, main, Order(kind="abort", at_range=8.9)],
        [*way, main, Fault(kind="link-loss", at_range=8.9)],
    ):
        (run,) = fly_batch(Trial(0, tuple(parts)).applied_to(from_behind(axis)), [0])
        assert (run.outcome, run.hazard) == ("retreated", None), parts


@pytest.mark.parametrize("axis", [(-1, 0, 0), (0, 0, 1), (1, -1, 1)])
def test_without_the_guard_an_abort_still_retreats(axis):
    mission = on_axis(axis, 20, {"safety.guard": False})
    for distance in (15, 1):
        (run,) = fly_batch(Trial(0, (Order(kind="abort", at_range=distance),)).applied_to(mission), [0])
        assert (run.outcome, run.hazard) == ("retreated", None)


def test_the_example_arrives_where_its_plan_aims_and_costs_what_was_budgeted():
    mission = example_mission("r-bar", {"errors.enabled": False})
    (run,) = fly_batch(mission, [0])
    assert plan_scenario(mission.scenario).rendezvous.aim[:3].tolist() == [-500, 0, 0]
    assert run.arrival_state[:3] == pytest.approx([-500, 0, 0], abs=10)
    assert (run.outcome, run.alarms) == ("docked", ())
    assert mission.dv_planned == pytest.approx(run.dv_used, rel=0.1)


def test_a_hold_on_the_r_bar_costs_the_gravity_gradient_in_flight_and_in_the_budget():
    """Over the cost of the same hold on the V-bar, which is that of the limit cycle."""
    costs = []
    for axis in ((-1, 0, 0), (0, -1, 0)):
        for time in (200, 3200):
            hold = f'[[hold]]\nat_range = "150 m"\nduration = "{time} s"'
            mission = on_axis(axis, 190, {"errors.enabled": False}, extra=hold)
            costs.append([mission.dv_planned, fly_batch(mission, [0])[0].dv_used])
    assert np.array([-1, 1, 1, -1]) @ costs == pytest.approx([3 * ORBIT_RATE**2 * 150 * 3000] * 2, rel=0.1)


def test_a_start_from_which_homing_would_go_blind_gets_a_transfer():
    mission = mission_from((150, 0, 650), overrides={"docking.axis": "+z"})
    assert mission.plan is not None
    assert fly_batch(mission, [0])[0].outcome == "docked"


def test_with_attitude_the_table_holds_the_gravity_gradient_at_the_docked_centre_of_mass():
    start = {"chaser.relative_position": ["-20 m", "0 m", "0 m"], "chaser.relative_velocity": ["0 m/s"] * 3}
    mission = example_mission("ten-tonne", start | {"docking.axis": "-x"})
    residual = FloatTable(mission.table).motion(np.array([100.0]))[1][0]
    assert residual == pytest.approx([-3 * ORBIT_RATE**2 * 3.5, 0, 0], abs=1e-7)


def test_only_a_turned_port_has_a_section():
    assert len(FloatTable(from_behind((0, 1, 0)).table).sections[layout.PORT]) == 1
    assert not len(FloatTable(on_axis((0, -1, 0), 20).table).sections.get(layout.PORT, ()))


def test_what_cannot_be_flown_along_the_axis_is_refused_by_name():
    with pytest.raises(InputError, match=r'\["-10 m", "0 m", "0 m"\]'):
        mission_from((0, -10, 0), overrides={"docking.axis": "-x"})
    with pytest.raises(NoSolutionError, match=r"400 m from the port, where no sensor sees"):
        mission_from((0, -450, 0), overrides={"docking.axis": "+z", "safety.keep_out": "300 m"})
    far_hold = '[[hold]]\nat_range = "4 km"\nduration = "1 s"'
    with pytest.raises(NoSolutionError, match=r"lower hold\.1\.at_range to 2000 m"):
        on_axis((-1, 0, 0), 4200, {"vehicle.thrust": "60 N"}, extra=far_hold)
