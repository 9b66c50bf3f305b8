"""A swing that no jet made is excused; a push one way is not, even in the middle of one."""

import math
from itertools import pairwise

import pytest

from benchmarks.attitude import NEARER, example
from flight.alarms import ACCELEROMETER_DROPPED, THRUSTER_STUCK
from flight.fixed import ONE
from ground.scenario.happenings import Fault
from ground.tables import build_mission
from hil.compiled.batch import fly_batch
from tests.flight.attitude.test_diagnosis import flown, rested
from tests.flight.tables import raised


@pytest.fixture
def rig():
    """Just after a short burn."""
    rig = rested()
    assert not flown(rig, 5, change=(0, ONE, 0), main=100_000)
    rig.body.firing = False
    return rig


def ring(rig, steps, offset=0.0):
    """A swing of 6 s and 10 mm/s². Return the Δv (µm/s) that the laws see in each step."""
    seen = []
    for _ in range(steps):
        swing = 2e-3 * math.sin(rig.now * math.tau / 30)
        rig.step(felt=(swing + offset, 0, 0))
        seen.append(list(rig.body.accelerometer.change))
    return seen


def test_a_swing_is_no_fault_but_a_step_on_top_of_it_is(rig):
    ring(rig, 300)
    assert rig.body.accelerometer.ringing and not rig.body.alarms()
    ring(rig, 30, offset=4e-3)
    assert raised(rig.body.alarms()) == {ACCELEROMETER_DROPPED}


@pytest.mark.parametrize(("far", "size"), [(True, 150), (False, 2000)])
def test_only_near_the_target_do_the_laws_see_the_swing(rig, far, size):
    rig.body.slosh.far = far
    assert max(math.hypot(*change) for change in ring(rig, 600)[-30:]) == pytest.approx(size, rel=0.15)


def test_a_burn_while_it_rings_is_ramped_at_both_ends_and_whole(rig):
    slosh, left, given = rig.body.slosh, 6_000_000, [0]
    assert slosh.soften(left, 0, 100_000) == left
    slosh.far = True
    slosh.ring()
    while left > 150_000:  # the jets finish a burn
        given.append(min(slosh.soften(left, given[-1], 100_000), 100_000))
        left -= given[-1]
    assert (max(given), given[-1] < 40_000) == (100_000, True)
    assert max(abs(after - before) for before, after in pairwise(given)) < 4000


def test_the_demo_s_vehicle_docks_with_slosh_and_still_finds_a_stuck_jet():
    mission = build_mission(example("attitude", NEARER | {"slosh.share": 0.58}))
    assert {(run.outcome, run.alarms) for run in fly_batch(mission, range(4))} == {("docked", ())}
    stuck = Fault.model_validate({"kind": "thruster-stuck-on", "thruster": 3, "at_range": 20.0})
    (run,) = fly_batch(mission, [0], faults=[[stuck]])
    assert run.safe and THRUSTER_STUCK in run.alarms


def test_a_dead_jet_s_lack_is_not_learned_as_the_accelerometer_s_bias():
    """A jet that is used little stays within the others' errors, and after a burn it can pass for ringing."""
    dead = [[Fault(kind="thruster-off", thruster=6)]] * 3
    runs = fly_batch(build_mission(example("attitude", {})), [3, 9, 15], faults=dead)
    assert {run.outcome for run in runs} == {"docked"}
