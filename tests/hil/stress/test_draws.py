"""The search covers what it claims to. Nothing is flown here."""

from collections import Counter, defaultdict
from typing import get_args

import numpy as np
import pytest

from ground.scenario import parse_scenario
from ground.scenario.happenings import CHANNELS, Fault, FaultKind
from ground.scenario.settings import true_settings
from hil.campaign.command import as_written
from hil.campaign.faults import random_fault
from hil.plant.plant import Contact
from hil.stress.close_calls import CloseCalls, closeness
from hil.stress.draws import Draws, size_span
from hil.stress.ending import Ending
from hil.stress.files import scenario_text
from hil.stress.flying import Failure, Flown
from hil.stress.mismatch import Mismatch, possible_mismatches, truth_with
from hil.stress.perturbing import neighbour
from hil.stress.trial import Trial, label
from tests.support import example_mission

pytestmark = pytest.mark.xdist_group("stress_draws")


@pytest.fixture(scope="module")
def mission():
    own = {"fault": [{"kind": "link-loss", "duration": "1 s"}], "truth.radar.angle_noise": "20 mrad"}
    return example_mission(overrides={"backup_docking_sensor": {}, **own})


@pytest.fixture(scope="module")
def trials(mission):
    draws = Draws(mission, np.random.default_rng(0))
    return [Trial(seed, draws.parts()) for seed in range(5000)]


@pytest.fixture(scope="module")
def faults(trials):
    return [fault for trial in trials for fault in trial.faults]


def test_everything_that_can_break_is_drawn(faults):
    channels = [f"{sensor} {channel}" for sensor, each in CHANNELS.items() for channel in each]
    jets = [f"{sign}{axis} {string}" for sign in "+-" for axis in "xyz" for string in "AB"]
    wanted = {f"sensor-{kind} {each}" for kind in ("frozen", "bias", "drift", "scale", "outliers") for each in channels}
    wanted |= {f"sensor-{kind} {sensor}" for kind in ("frozen", "dropout", "outliers") for sensor in CHANNELS}
    wanted |= {f"thruster-{kind} {jet}" for kind in ("off", "stuck-on", "weak") for jet in jets}
    wanted |= {"thruster-off main", "thruster-weak main", "sensor-dropout", "sensor-outliers"}
    assert wanted <= set(map(label, faults))
    assert {fault.kind for fault in faults} == set(get_args(FaultKind))


def test_sizes_reach_both_ends_with_both_signs(faults):
    places = defaultdict(list)
    for fault in faults:
        if fault.size is not None:
            least, greatest = np.log(size_span(fault.kind, fault.sensor, fault.channel))
            places[fault.kind, fault.size > 0].append((np.log(abs(fault.size)) - least) / (greatest - least))
    assert len(places) == 6
    assert all(min(each) < 0.03 and max(each) > 0.97 for each in places.values())
    assert max(fault.fraction for fault in faults if fault.kind == "sensor-outliers") == 1
    assert min(fault.fraction for fault in faults if fault.kind == "thruster-weak") == 0


def test_moments_and_durations_cover_the_flight(mission, faults):
    ranges = [fault.at_range for fault in faults if fault.at_range is not None]
    times = np.array([fault.at for fault in faults if fault.at is not None])
    durations = [fault.duration for fault in faults if fault.duration is not None]
    assert min(ranges) < 0.021 and max(ranges) > 29e3
    assert 0 in times and np.histogram(times, 40, (0, mission.expected_time))[0].all()
    assert all(
        ((each.burn.start.time <= times) & (times <= each.burn.end.time)).any()
        for each in mission.events
        if each.burn.end.time > each.burn.start.time
    )
    assert min(durations) < 0.21 and 0.4 < len(durations) / len(faults) < 0.6


def test_the_classes_have_their_documented_shares_and_pairs_are_near_and_far(trials):
    shares = {name: count / len(trials) for name, count in Counter(trial.category for trial in trials).items()}
    documented = {"single": 0.38, "pair": 0.36, "abort": 0.19, "mismatch": 0.05, "hold": 0.02}
    assert shares == pytest.approx(documented, abs=0.02)
    times = [[fault.at for fault in trial.faults] for trial in trials if len(trial.faults) == 2]
    gaps = np.array([abs(pair[0] - pair[1]) for pair in times if None not in pair])
    assert (gaps < 1).mean() > 0.1 and (gaps > 1000).mean() > 0.1


def test_the_worst_mismatch_goes_on_top_of_the_scenarios_own_and_stays_legal(mission):
    scenario = mission.scenario
    truth = truth_with(scenario, [Mismatch.of_severity(name, 1.2) for name in possible_mismatches(scenario)])
    true = true_settings(scenario.model_copy(update={"truth": truth}))
    assert (true.vehicle.mass, true.vehicle.thrust, true.vehicle.main_thrust) == (3900, 210, 1050)
    assert (true.backup_docking_sensor.range_noise, true.accelerometer.bias) == (0.1, 2e-3)
    assert (true.radar.range_noise, true.radar.angle_noise) == (81, 0.1)  # the most that a file may hold


def test_every_trial_and_its_neighbours_read_back_exactly_from_a_file(mission, trials):
    draws = Draws(mission, np.random.default_rng(1))
    for trial in trials[:60]:
        for _ in range(trial.seed % 4):
            trial = neighbour(trial, 0, draws)
        flown = trial.applied_to(mission).scenario
        read = parse_scenario(scenario_text(flown))
        assert trial.failures <= 2 and read.fault[0].kind == "link-loss"
        assert (read.fault, read.order, read.backup_docking_sensor) == (
            flown.fault,
            flown.order,
            flown.backup_docking_sensor,
        )
        assert read.truth.model_dump(exclude_unset=True) == flown.truth.model_dump(exclude_unset=True)


def test_a_campaign_draws_every_kind_mildly_and_writes_sizes_with_units(mission):
    drawn = [random_fault(mission, seed, 1) for seed in range(300)]
    assert {fault.kind for fault in drawn} == set(get_args(FaultKind))
    assert max(abs(fault.size or 0) for fault in drawn) <= 1
    drift = Fault(kind="sensor-drift", channel="azimuth", size="2 mrad/s")
    assert as_written(drift) == {"kind": "sensor-drift", "channel": "azimuth", "size": "0.002 rad/s"}


def test_closeness_is_the_share_of_a_limit_used(mission):
    def docked(*contact):
        return closeness(Ending("docked", None, Contact(*contact, 0.0)), mission.scenario)["contact"]

    assert [docked(0.075, 0, 0), docked(0.095, 0, 0), docked(0.05, 0, 0)] == pytest.approx([0, 0.8, 1])
    assert [docked(0.075, 0.03, 0), docked(0.075, 0, 0.09)] == pytest.approx([0.75, 0.9])
    retreat = Ending("retreated", None, drift_clearance=250.0, closest_approach=2.0)
    assert closeness(retreat, mission.scenario) == {"miss": 0.5, "drift": 0.8}


def test_close_calls_are_preferred_but_one_weakness_does_not_take_the_search(mission, trials):
    calls, random = CloseCalls(mission.scenario), np.random.default_rng(2)
    weakness, crash = Trial(0, (Fault(kind="link-loss"),)), Ending("collision", "collision")
    offsets = dict(enumerate(random.uniform(0, 0.1, 400)))
    for number, offset in offsets.items():
        calls.add(Flown(number, trials[number], Ending("docked", None, Contact(0.075, 0, offset, 0)), None))
        calls.add(Flown(number, weakness, crash, Failure(weakness, crash, 10.0)))
    picks = [calls.pick(random) for _ in range(600)]
    assert 0 < picks.count(weakness) < 60
    assert len(set(picks)) > 60
    assert np.mean([offsets[trial.seed] for trial in picks if trial != weakness]) > 0.07
