"""What is drawn for a vehicle with attitude, and that all of it can be flown and written out."""

from dataclasses import replace

import numpy as np
import pytest

from ground.scenario import parse_scenario
from ground.scenario.happenings import BODY_CHANNELS, Fault
from ground.scenario.rigid import rigid_body, true_body
from hil.campaign.faults import random_fault
from hil.plant.plant import Contact, Plant
from hil.stress.close_calls import closeness
from hil.stress.draws import Draws
from hil.stress.ending import Ending
from hil.stress.files import scenario_text
from hil.stress.findings import push_away
from hil.stress.mismatch import MISMATCHES, Mismatch
from hil.stress.trial import Trial, label
from tests.hil.plant.bodies import INERTIA, TEN_TONNES, step
from tests.support import demo_mission

pytestmark = pytest.mark.xdist_group("body_draws")


@pytest.fixture(scope="module")
def mission():
    own = {"backup_docking_sensor": {}, "truth.radar.position": ["1 m", "2 m", "0 m"], "errors.enabled": True}
    return replace(demo_mission(), scenario=demo_mission().scenario.with_overrides(TEN_TONNES | own))


@pytest.fixture(scope="module")
def trials(mission):
    draws = Draws(mission, np.random.default_rng(0))
    return [Trial(seed, draws.parts()) for seed in range(2500)]


def test_every_jet_channel_and_mismatch_is_drawn(mission, trials):
    wanted = {f"{sensor} {channel}" for sensor, each in BODY_CHANNELS.items() for channel in each}
    wanted |= {"main", *map(str, range(1, 25))}
    for faults in (
        [fault for trial in trials for fault in trial.faults],
        [random_fault(mission, seed, 1) for seed in range(1000)],
    ):
        assert wanted <= {label(fault).partition(" ")[2] for fault in faults}
    assert {each.name for trial in trials for each in trial.mismatches} == set(MISMATCHES)


def test_trials_read_back_from_a_file_and_the_plant_flies_them(mission, trials):
    everything = Trial(0, tuple(Mismatch.of_severity(name, 1) for name in MISMATCHES))
    for trial in [*trials[:40], everything]:
        flown = trial.applied_to(mission)
        read = parse_scenario(scenario_text(flown.scenario))
        assert read.fault == flown.scenario.fault
        assert read.truth.model_dump(exclude_unset=True) == flown.scenario.truth.model_dump(exclude_unset=True)
        assert np.abs(step(Plant(flown, [trial.seed]), {0: 1})).max() < 2**28
    assert true_body(read).inertia == pytest.approx(1.3 * INERTIA)


def test_what_can_push_away_counts_the_jets_that_point_that_way(mission):
    faults = [Fault(kind="thruster-off", thruster=3), Fault(kind="thruster-stuck-on", thruster="+y", string="B")]
    faults += [Fault(kind="thruster-weak", thruster=15, fraction=0.5), Fault(kind="thruster-off", thruster=5)]
    assert push_away(faults, has_main=True, body=rigid_body(mission.scenario)) == {"A": 0.5, "B": 0.25, "main": 1}


def test_an_attitude_near_its_limit_is_a_close_call(mission):
    contact = Contact(0.075, 0, 0, 0, *np.radians([1, 2, 0.05, 0.18]))
    assert closeness(Ending("docked", None, contact), mission.scenario) == {"contact": pytest.approx(0.9)}
