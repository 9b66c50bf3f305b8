"""The seam for another simulator, with simple ones that need nothing installed."""

import dataclasses
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import hil
from flight import frame
from flight.fixed import ONE
from ground.errors import InputError
from ground.orbits import local_axes, propagate
from hil.plant.outside import OutsidePlant
from hil.plant.plant import Plant
from tests.hil.plant.bodies import TEN_TONNES, plant_of, step, turn
from tests.support import demo_mission, mission_from

SQUARE = {"vehicle.valve_lag": "0 s", "errors.enabled": True, "environment.drag": False}


class Kicks(hil.Simulator):
    """Each step's thrust is an impulse at its start. Euler's equations take one step for each span."""

    def start(self, setup):
        self.setup, self.mass, self.rate = setup, setup.mass, setup.rate
        self.states, self.spans = np.array([setup.target, setup.chaser]), []
        self.attitude = None if setup.inertia is None else turn(setup.attitude)

    def advance(self, duration, on_times, forces):
        setup, dv, turning = self.setup, on_times @ forces / self.mass, ()
        self.spans.append(duration)
        self.mass -= on_times @ np.linalg.norm(forces, axis=1) / setup.scenario.vehicle.exhaust_speed
        self.states[1, 3:] += dv @ local_axes(self.states[0]) if self.attitude is None else self.attitude.apply(dv)
        self.states = propagate(self.states, duration, setup.scenario.body)
        if self.attitude is not None:
            gyroscopic = duration * np.cross(self.rate, setup.inertia @ self.rate)
            gained = np.linalg.solve(setup.inertia, on_times @ np.cross(setup.positions, forces) - gyroscopic)
            self.rate, arm = self.rate + gained, setup.accelerometer_position
            dv += np.cross(gained, arm) + duration * np.cross(self.rate, np.cross(self.rate, arm))
            self.attitude *= Rotation.from_rotvec(self.rate * duration)
            turning = np.roll(self.attitude.as_quat(), 1), self.rate, self.rate * duration
        return hil.Motion(*self.states, self.mass, dv, *turning)


def test_the_manual_s_simulator_docks(capsys):
    page = (Path(__file__).parents[3] / "docs/simulators.md").read_text("utf-8")
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {})
    assert capsys.readouterr().out.startswith("Impulses docked True")


@pytest.mark.parametrize("rigid", [False, True])
def test_valves_faults_and_sensors_are_those_of_the_bench_s_own_plant(rigid):
    faults = [
        {"kind": "thruster-off", "thruster": "+x", "at": "1 s"},
        {"kind": "thruster-stuck-on", "thruster": "-z", "string": "B", "at": "2 s", "duration": "3 s"},
        {"kind": "thruster-weak", "thruster": "+y", "fraction": 0.4, "at": "3 s"},
        {"kind": "thruster-weak", "thruster": "main", "fraction": 0.7, "at": "6 s"},
        {"kind": "sensor-bias", "sensor": "accelerometer", "size": "0.01 m/s^2", "at": "4 s"},
        {"kind": "sensor-dropout", "at": "5 s", "duration": "1 s"},
    ]
    settings = SQUARE | {"fault": faults, "vehicle.propellant": "2 kg"}
    own = plant_of(settings, (0, -40, 0), vehicle=TEN_TONNES if rigid else {})
    outside, random = OutsidePlant(own.mission, 0, Kicks()), np.random.default_rng(1)
    for number in range(120):
        words = np.zeros(frame.OUTPUT_WORDS, int)
        words[[frame.STEP, frame.FIX_WANTED, frame.STRING]] = number, -1, random.choice([0, 1, 1, 2, 2, 3][: 5 + rigid])
        words[frame.THRUST : frame.MAIN] = random.integers(-ONE, ONE, 3) * (random.random(3) < 0.8)
        words[frame.MAIN] = random.integers(ONE) * (random.random() < 0.3)
        pulses = random.integers(frame.WHOLE_PULSE, size=32) * (random.random(32) < 0.15)
        words[frame.JETS_AT + frame.JET_PULSES :][:16] = pulses[::2] | pulses[1::2] << frame.PULSE_BITS
        spent = own.runs[0].dv_used
        for plant in (own, outside):
            plant.commands[0], plant.delivered[0] = words, number % 7 != 6
            plant.sense()
            plant.act()
        ours, theirs = own.runs[0], outside.runs[0]
        assert (own.sensors[0, : frame.ACCELEROMETER] == outside.sensors[0, : frame.ACCELEROMETER]).all()
        assert (theirs.mass, theirs.dv_used) == pytest.approx((ours.mass, ours.dv_used), rel=1e-8)
        swing = 0.2 * np.linalg.norm(list(ours.body.rate)) + 3e-3  # how far the body turns under a pulse
        assert list(theirs.added) == pytest.approx(list(ours.added), abs=swing * (ours.dv_used - spent))
    assert ours.propellant_used >= 2
    assert list(theirs.accelerometer.total) == pytest.approx(list(ours.accelerometer.total), abs=2e-3)
    assert list(theirs.body.rate) == pytest.approx(list(ours.body.rate), abs=5e-4)
    assert list(theirs.local) == pytest.approx(list(ours.local), abs=0.1)


def test_a_sleep_goes_in_strides_and_ends_for_an_order():
    own = plant_of({"order": [{"kind": "hold", "at": "33 s"}]})
    outside = OutsidePlant(own.mission, 0, simulator := Kicks())
    woken = [step(plant, sleep=1000)[: frame.ACCELEROMETER] for plant in (own, outside)]
    assert woken[0].tolist() == woken[1].tolist() and woken[1][frame.STEP] == 165
    assert simulator.spans == pytest.approx([0.2, *[5] * 6, 2.8])


def test_a_tracking_fix_is_made_from_the_simulator_s_states():
    mission, fixes = demo_mission(), []
    for plant in (Plant(mission, [0]), OutsidePlant(mission, 0, Kicks())):
        plant.commands[0, frame.FIX_WANTED], plant.delivered[0] = 1, 1
        plant.act()
        fixes.append(list(plant.runs[0].fix))
    assert fixes[1] == pytest.approx(fixes[0], abs=1000) and max(map(abs, fixes[0])) > 100_000


def test_a_simulator_s_own_sensor_errors_replace_the_bench_s():
    class Sensing(Kicks):
        has_sensor_errors = True

        def advance(self, *span):
            motion = super().advance(*span)
            askew = np.roll((self.attitude * Rotation.from_rotvec([0, 0.01, 0])).as_quat(), 1)
            return dataclasses.replace(motion, accelerometer=[1e-3, 0, 2e-3], gyro=[0, 5e-6, 0], star_tracker=askew)

    plant = OutsidePlant(plant_of(SQUARE | {"star_tracker.outage": "0 s"}).mission, 0, Sensing())
    words = step(plant)
    assert [*words[frame.ACCELEROMETER :][:3], *words[frame.GYRO :][:3]] == [1000, 0, 2000, 0, 5, 0]
    error = turn(plant.runs[0].body.pose.attitude).inv() * turn(words[frame.STAR_TRACKER :][:4] / 2**27)
    assert error.as_rotvec() == pytest.approx([0, 0.01, 0], abs=1e-7)


def test_the_valve_driver_the_verdict_and_the_log_come_with_it(tmp_path):
    extra = '[[fault]]\nkind = "link-loss"\nat = "5 s"\n[safety]\nkeep_out = "30 m"'
    result = hil.fly(mission_from((0, -10, 0), extra=extra), plant=Kicks(), on="cpython", out=tmp_path)
    assert (result.outcome, result.safe, result.plant) == ("retreated", True, "Kicks")
    assert "the valve driver fired" in result.alarms[-1].text and result.drift_clearance > 30
    assert hil.describe_log(hil.read_log(tmp_path / "flight.log"))["plant"] == "Kicks"
    assert hil.replay(tmp_path / "flight.log", on="cpython").identical and (tmp_path / "report.html").exists()


def test_a_hard_contact_is_a_collision():
    plant = OutsidePlant(plant_of({}, (0, -5, 0), (0, 0.5, 0)).mission, 0, Kicks())
    step(plant, sleep=100)
    assert (plant.outcome(0), plant.verdict(0)[0]) == ("collision", "collision")
    assert (plant.contact(0).closing_speed, plant.contact(0).time) == pytest.approx((0.5, 3), abs=0.01)


@pytest.mark.parametrize(
    ("field", "spoil", "message"),
    [
        ("chaser", lambda state: state / 1000, "inertial, in m and m/s"),
        ("target", lambda state: state[:3], "target must be 6 finite numbers"),
        ("accelerometer", lambda dv: dv * np.nan, "accelerometer must be 3 finite"),
        ("gyro", lambda _: None, "gyro must be 3 finite numbers; found None"),
        ("mass", lambda _: "3 t", "mass must be 1 finite number;"),
        ("mass", lambda mass: mass + 1, "may only fall"),
        ("attitude", lambda attitude: 2 * attitude, "unit quaternion"),
        ("star_tracker", lambda _: [1, 0, 0, 0], "needs has_sensor_errors"),
    ],
)
def test_a_motion_that_cannot_be_is_refused(field, spoil, message):
    class Wrong(Kicks):
        def advance(self, *span):
            motion = super().advance(*span)
            return dataclasses.replace(motion, **{field: spoil(getattr(motion, field))})

    with pytest.raises(InputError, match=rf"\(Wrong\), at 0.2 s: .*{message}"):
        step(OutsidePlant(plant_of({}).mission, 0, Wrong()))


def test_an_unknown_plant_and_a_missing_extra_are_explained(monkeypatch):
    for plant in ("42", Kicks):
        with pytest.raises(InputError, match="softdock, basilisk, or"):
            hil.fly(demo_mission(), plant=plant)
    monkeypatch.setitem(sys.modules, "Basilisk", None)
    with pytest.raises(InputError, match=r'pip install ".\[basilisk\]"'):
        hil.fly(demo_mission(), plant="basilisk")
