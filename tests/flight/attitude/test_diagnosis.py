"""Each failure, shown to the layer as the gyro and the accelerometer would show it."""

import numpy as np
import pytest

from flight.alarms import ACCELEROMETER_DROPPED, MAIN_DEAD, SECOND_THRUSTER, THRUSTER_DEAD, THRUSTER_STUCK
from flight.fixed import ONE
from tests.flight.attitude.conftest import Rig
from tests.flight.tables import raised, vector


def flown(rig, steps, *, change=None, main=0, dead=(), stuck=(), strength=1.0, engine=1.0):
    """Fly the jets that the layer fires, as impulses at the start of each step, on the real geometry."""
    body, control = rig.body, rig.mission.control
    for _ in range(steps):
        if change is not None:
            rig.allocator.request.ask_main(vector(*change), main)
        body.pointing.anywhere()
        body.fire(rig.now, True)
        shares = np.array(body.jets.pulses[: body.jets.count]) / ONE
        shares[list(dead)] = 0
        shares[list(stuck)] = 1
        effect = 0.2 * strength * control.jets.effects @ (shares * (control.body.jet_strings & body.jets.strings > 0))
        rig.rate = rig.rate + effect[3:]
        swing = np.cross(effect[3:], control.body.mounts["accelerometer"])
        rig.step(felt=effect[:3] + swing + [engine * body.engine * 1e-6, 0, 0])
    return raised(body.alarms())


def rested(example="attitude"):
    rig = Rig(example)
    rig.step(10)
    return rig


@pytest.mark.parametrize("strength", [0.7, 1, 1.15])
def test_honest_jets_raise_nothing(strength):
    assert not flown(rested(), 40, change=(9000, 20_000, -15_000), strength=strength)


@pytest.mark.parametrize("jet", range(16))
def test_any_of_apollo_s_jets_stuck_on_has_its_own_quad_shut(jet):
    rig = rested("apollo-csm")
    assert flown(rig, 12, stuck=[jet]) == {THRUSTER_STUCK}
    assert rig.body.jets.strings == 15 - (1 << jet // 4)


@pytest.mark.parametrize(("jet", "change"), [(0, (0, 3000, 0)), (3, (0, -3000, 0)), (9, (-3000, 0, 3000))])
def test_a_dead_jet_is_replaced_by_its_twin(jet, change):
    rig = rested()
    assert flown(rig, 15, change=change, dead=[jet]) == {THRUSTER_DEAD}
    assert rig.body.jets.case == 1 + jet and rig.body.jets.pulses[12 + jet] > 0


def test_a_stuck_jet_that_its_opposite_is_fighting_has_its_string_shut_at_once():
    rig = rested()
    assert len(flown(rig, 12, change=(0, -20_000, 0), stuck=[0])) == 1
    assert (rig.body.jets.strings, rig.body.diagnosis.faults) == (2, 1)


def test_a_couple_that_is_dead_is_not_taken_for_the_gyro():
    rig = rested()
    rig.body.pointing.anywhere = lambda: None
    rig.body.autopilot.error[2], rig.body.autopilot.fastest = 500_000, 20_000
    assert flown(rig, 25, dead=[1, 2]) == {THRUSTER_DEAD}
    assert rig.body.jets.strings == 2 and rig.rate[2] > 0.01


def test_faults_that_keep_coming_end_the_mission():
    assert SECOND_THRUSTER in flown(rested(), 60, change=(0, 20_000, 0), dead=[0, 12], stuck=[5, 17])


def test_a_change_of_speed_with_no_turn_is_the_accelerometer_s():
    rig = rested()
    rig.step(5, felt=(0, 0.004, 0))
    assert raised(rig.body.alarms()) == {ACCELEROMETER_DROPPED}
    rig.step(felt=(0, 0.004, 0))
    assert not any(rig.body.accelerometer.change)


@pytest.mark.parametrize(("engine", "alarms"), [(1.0, set()), (0.0, {MAIN_DEAD})])
def test_the_main_engine(engine, alarms):
    rig = rested()
    assert flown(rig, 5, change=(0, ONE, 0), main=5_000_000, engine=engine) == alarms
    assert rig.allocator.main == ONE


def test_an_engine_that_points_elsewhere_leaves_the_burn_to_the_jets():
    rig = rested()
    assert not flown(rig, 5, change=(ONE, 0, 0), main=5_000_000)
    assert rig.allocator.main == 0 and list(rig.allocator.given) == pytest.approx([20_000, 0, 0], abs=300)
