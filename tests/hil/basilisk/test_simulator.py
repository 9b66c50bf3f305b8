import math
import subprocess
import sys

import numpy as np
import pytest

from benchmarks.truth import apart, rigid_mission, tumble
from flight import frame
from ground.tables import build_mission
from hil import BasiliskSimulator, fly
from hil.plant.outside import OutsidePlant
from hil.plant.plant import Plant
from tests.hil.plant.bodies import plant_of, step, totals, turn, vector
from tests.support import mission_from, scenario_text

pytest.importorskip("Basilisk")

RIGID = '[vehicle]\ninertia = ["2400 kg*m^2", "5200 kg*m^2", "5400 kg*m^2"]\n'
OFFLINE = """
import sys
def watch(event, _):
    assert not event.startswith(("socket.", "urllib.")), event
sys.addaudithook(watch)
from hil.cli import main
try:
    main()
finally:
    assert not {"pooch", "requests", "Basilisk.utilities.simIncludeGravBody"} & set(sys.modules)
"""


def on_basilisk(own):
    return OutsidePlant(own.mission, 0, BasiliskSimulator())


def test_the_same_jets_move_both_bodies_alike():
    mission = rigid_mission()  # with its valves' lag, which each models in its own way
    own = Plant(mission, [0])
    outside = on_basilisk(own)
    ours, theirs = tumble(own, 100, 50), tumble(outside, 100, 50)
    assert np.linalg.norm(ours[-1, 7:]) > 0.005
    assert (apart(ours[-20:], theirs[-20:]) < [1e-3, 1e-3, 1e-4]).all()


def test_drag_and_the_tank_agree_and_the_imu_feels_no_false_push_in_a_turn():
    own = plant_of({"slosh.share": 0, "environment.drag": True, "chaser.spin": ["1 deg/s", "2 deg/s", "0 deg/s"]})
    outside, read = on_basilisk(own), []
    for plant in (own, outside):
        for _ in range(10):
            step(plant, main=1)
        for _ in range(5):
            before = step(plant)
        after = step(plant, sleep=300)
        read.append([totals(after, at) - totals(before, at) for at in (frame.ACCELEROMETER, frame.GYRO)])
    # Basilisk resolves each step's Δv in the axes of its end, 4 mrad on. The false push would be 0.3 m/s.
    assert np.array(read[1]) == pytest.approx(np.array(read[0]), abs=4e-3 * np.linalg.norm(read[0][0]))
    assert outside.runs[0].propellant_used == pytest.approx(1500 * 2 / (9.80665 * 290), rel=1e-6)
    assert vector(outside.runs[0].target) == pytest.approx(vector(own.runs[0].target), abs=1e-4)  # drag makes 3 mm


def test_slosh_moves_both_bodies_alike():
    scenario = rigid_mission().scenario
    own, rigid = Plant(build_mission(scenario.with_overrides({"slosh.share": 0.58})), [0]), Plant(rigid_mission(), [0])
    ours, theirs, stiff = (tumble(plant, 100, 50)[-20:] for plant in (own, on_basilisk(own), rigid))
    assert (apart(ours, theirs) < 0.1 * apart(ours, stiff)).all()


def test_its_sensors_have_errors_of_the_scenario_s_sizes():
    plant = on_basilisk(plant_of({"errors.enabled": True, "errors.spin": "0 deg/s", "star_tracker.outage": "0 s"}))
    words, errors = [], []
    for _ in range(300):
        words.append(step(plant))
        tracked = turn(words[-1][frame.STAR_TRACKER :][:4] / 2**27)
        errors.append((turn(plant.runs[0].body.pose.attitude).inv() * tracked).as_rotvec())
    scenario = plant.mission.scenario
    for at, meter in ((frame.ACCELEROMETER, scenario.accelerometer), (frame.GYRO, scenario.gyro)):
        scatter = np.diff(totals(np.array(words), at), 2, axis=0).std(axis=0) / math.sqrt(2 * 0.2)
        assert scatter == pytest.approx([meter.noise] * 3, rel=0.2)
    assert np.std(errors, axis=0) == pytest.approx([scenario.star_tracker.noise] * 3, rel=0.2)


@pytest.mark.parametrize("extra", ["", RIGID], ids=["point mass", "attitude"])
def test_a_short_approach_docks(extra):
    result = fly(mission_from((0.05, -4, 0), extra=extra), plant="basilisk", on="cpython")
    assert (result.outcome, result.alarms) == ("docked", ())


def test_a_weak_thruster_reaches_basilisk():
    own = plant_of({"fault": [{"kind": "thruster-weak", "thruster": 1, "fraction": 0.25, "at": "0.2 s"}]})
    plant = on_basilisk(own)
    step(plant)
    step(plant, {0: 0.5})
    assert plant.runs[0].dv_used == pytest.approx(0.25 * 150 * 0.1 / 10_000, rel=1e-4)


def test_the_command_opens_no_socket(tmp_path):
    (tmp_path / "near.toml").write_text(scenario_text((0, -9, 0), extra=RIGID + '[mission]\ntimeout = "1 s"'))
    command = [sys.executable, "-c", OFFLINE, "fly", tmp_path / "near.toml", "--plant", "basilisk", "--on", "cpython"]
    ran = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert "Timed out" in ran.stdout and "Basilisk 2.12" in ran.stdout and "Traceback" not in ran.stderr
