"""The plant against Basilisk, in open loop: orbits with J2, and a rigid body under the same jet commands.

    pip install -e ".[basilisk]"
    python -m benchmarks.truth

The orbits are one revolution without drag. The plant is run both ways it flies: frame by frame, and in the long strides
it takes while the flight computer sleeps. The rigid body is that of the example `attitude`, with seed 0's errors and
so a full inertia tensor. It fires random jets for random times, burns its main engine, and then tumbles. Its exhaust is
made too fast to spend any mass, since the two differ in where that mass was.
Each table shows too that the comparison can fail: by Basilisk without J2, and by jets that are 0.1 % stronger.
Exits with status 1 if they are ever more than 1 cm, 0.01° or 0.001°/s apart.
"""

import math
import sys
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from flight import frame
from flight.fixed import ONE
from ground.arrays import Array
from ground.errors import SoftdockError
from ground.examples import example_text
from ground.orbits import Body, period
from ground.scenario import parse_scenario
from ground.tables import Mission, build_mission
from hil import BasiliskSimulator
from hil.plant.outside import OutsidePlant
from hil.plant.plant import Plant

AGREEMENT = np.array([0.01, 0.01, 0.001])  # m, degrees, and degrees a second
FIRING_STEPS, TUMBLING_STEPS = 1500, 1500
ORBITS = {
    "Earth, 400 km": ("earth", 6778, 0.0005, 51.6),
    "Earth, sun-synchronous": ("earth", 7078, 0.001, 98.2),
    "Earth, e = 0.3": ("earth", 9700, 0.3, 28.5),
    "Mars, 400 km": ("mars", 3796, 0.01, 70.0),
}
SCENARIO = """
body.name = "{}"
target = {{ a = "{} km", e = {}, i = "{} deg", raan = "40 deg", argp = "25 deg", true_anomaly = "10 deg" }}
chaser = {{ relative_position = ["20 m", "-600 m", "50 m"], relative_velocity = ["0 m/s", "0 m/s", "0 m/s"] }}
errors.enabled = false
environment.drag = false
mission.timeout = "1 d"
"""


def basilisk_positions(body: Body, states: Array, seconds: int) -> Array:
    from hil.basilisk.parts import craft, planet

    centre = planet(body)
    vehicles = [craft(centre, state, 1.0) for state in states]
    for vehicle in vehicles:
        vehicle.Reset(0)
        for second in range(seconds):
            vehicle.UpdateState((second + 1) * 10**9)
    return np.array([vehicle.scStateOutMsg.read().r_BN_N for vehicle in vehicles])


def plant_positions(mission: Mission, seconds: int, *, asleep: bool) -> Array:
    plant, last = Plant(mission, [0]), round(seconds * mission.scenario.guidance.rate)
    run = plant.runs[0]
    plant.delivered[0] = asleep
    plant.commands[0, [frame.SLEEP, frame.FIX_WANTED]] = last - 1, -1
    while run.step < last and plant.act():
        pass
    assert run.step == last
    return np.array([list(run.target)[:3], list(run.chaser)[:3]])


def tumble(plant: Plant, firing: int = FIRING_STEPS, tumbling: int = TUMBLING_STEPS) -> Array:
    """Fly the same commands on any plant. Return the port's position, the attitude and the rates at each step."""
    random, run, words, rows = np.random.default_rng(0), plant.runs[0], plant.commands[0], []
    plant.delivered[0] = 1
    for step in range(firing + tumbling):
        words[:] = 0
        words[[frame.STEP, frame.STRING, frame.FIX_WANTED]] = step, frame.EVERY_STRING, -1
        if step < firing:
            chosen = random.random(frame.MOST_JETS) < 0.02
            pulses = chosen * random.integers(frame.WHOLE_PULSE // 8, frame.WHOLE_PULSE + 1, frame.MOST_JETS)
            words[frame.JETS_AT + frame.JET_PULSES :][: len(pulses) // 2] = (
                pulses[::2] | pulses[1::2] << frame.PULSE_BITS
            )
            words[[frame.JETS_FIRING, frame.MAIN]] = chosen.sum(), ONE * (0.5 <= step / firing < 0.52)
        plant.act()
        rows.append([*run.local[0:3], *run.body.pose.attitude, *run.body.pose.spin])
    return np.array(rows)


def apart(one: Array, other: Array) -> Array:
    """Return the greatest distance (m), angle (°) and difference of rates (°/s) between two results of `tumble`."""
    first, second = (Rotation.from_quat(np.roll(rows[:, 3:7], -1, axis=1)) for rows in (one, other))
    distance, rate = (np.linalg.norm((one - other)[:, part], axis=1).max() for part in (slice(3), slice(7, 10)))
    return np.array([distance, math.degrees((first.inv() * second).magnitude().max()), math.degrees(rate)])


def rigid_mission(**truth: str) -> Mission:
    overrides = {f"truth.vehicle.{key}": value for key, value in {"specific_impulse": "1e7 s", **truth}.items()}
    return build_mission(parse_scenario(example_text("attitude"), overrides=overrides | {"slosh.share": 0}))


def compare_orbits() -> bool:
    print(f"{'apart after one orbit':26}{'frame by frame':>16}{'asleep':>12}{'J2 itself':>13}")
    worst = 0.0
    for name, orbit in ORBITS.items():
        mission = build_mission(parse_scenario(SCENARIO.format(*orbit)))
        body, run = mission.scenario.body, Plant(mission, [0]).runs[0]
        states = np.array([list(run.target), list(run.chaser)])
        seconds = math.ceil(period(states[0], body.mu))
        theirs = basilisk_positions(body, states, seconds)
        others = [plant_positions(mission, seconds, asleep=asleep) for asleep in (False, True)]
        others.append(basilisk_positions(replace(body, j2=0.0), states, seconds))
        awake, asleep, spherical = (np.linalg.norm(other - theirs, axis=1).max() for other in others)
        worst = max(worst, awake, asleep)
        print(f"{name:26}{awake * 1e3:13.4f} mm{asleep * 1e3:9.4f} mm{spherical / 1e3:10.1f} km")
    return bool(worst <= AGREEMENT[0])


def compare_bodies(peer: BasiliskSimulator) -> bool:
    mission = rigid_mission(valve_lag="0 s")
    ours, theirs = tumble(Plant(mission, [0])), tumble(OutsidePlant(mission, 0, peer))
    stronger = tumble(Plant(rigid_mission(valve_lag="0 s", thrust="300.3 N"), [0]))
    fastest = math.degrees(np.linalg.norm(ours[:, 7:], axis=1).max())
    print(f"\nA rigid body for {len(ours) / mission.scenario.guidance.rate:g} s, at up to {fastest:.1f}°/s")
    print(f"{'most apart':26}{'mm':>12}{'degrees':>12}{'°/s':>12}")
    for name, other in {"softdock": ours, "its jets 0.1 % stronger": stronger}.items():
        distance, angle, rate = apart(other, theirs)
        print(f"{name:26}{distance * 1e3:12.3f}{angle:12.6f}{rate:12.7f}")
    return bool((apart(ours, theirs) <= AGREEMENT).all())


def main() -> int:
    try:
        peer = BasiliskSimulator()
    except SoftdockError as error:
        sys.exit(str(error))
    return 0 if all([compare_orbits(), compare_bodies(peer)]) else 1


if __name__ == "__main__":
    sys.exit(main())
