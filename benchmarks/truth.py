"""The plant's propagator against Basilisk: how far apart they are after one orbit with J2.

    pip install -e ".[peers]"
    python -m benchmarks.truth

Both vehicles coast without drag. The plant is run both ways it flies: frame by frame, and in the long strides it
takes while the flight computer sleeps. The last column shows that the comparison can fail: it is how far Basilisk
itself moves when J2 is left out. Exits with status 1 if the two are ever more than 1 cm apart.
"""

import math
import sys
from dataclasses import replace
from typing import Any

import numpy as np

from flight import frame
from ground.arrays import Array
from ground.orbits import Body, period
from ground.scenario import parse_scenario
from ground.tables import Mission, build_mission
from hil.plant.plant import Plant

AGREEMENT = 0.01  # m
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


class Basilisk:
    """Spacecraft that coast about an oblate body in Basilisk, on its default integrator, with nothing logged."""

    def __init__(self, body: Body, states: Array, step: float) -> None:
        try:
            from Basilisk.simulation import gravityEffector, spacecraft, sphericalHarmonicsGravityModel
            from Basilisk.utilities import SimulationBaseClass
        except ImportError:
            sys.exit('This benchmark needs Basilisk: pip install -e ".[peers]"')
        # The body is built here because importing Basilisk's ready-made ones starts a download.
        field = sphericalHarmonicsGravityModel.SphericalHarmonicsGravityModel()
        field.muBody, field.radEquator, field.maxDeg = body.mu, body.radius, 2
        field.cBar = [[1.0], [0.0, 0.0], [-body.j2 / math.sqrt(5), 0.0, 0.0]]  # fully normalised
        field.sBar = [[0.0], [0.0, 0.0], [0.0, 0.0, 0.0]]
        self._planet = planet = gravityEffector.GravBodyData()
        planet.planetName, planet.isCentralBody = "planet", True
        planet.mu, planet.radEquator, planet.gravityModel = body.mu, body.radius, field

        self._simulation = simulation = SimulationBaseClass.SimBaseClass()
        simulation.CreateNewProcess("process").addTask(simulation.CreateNewTask("task", round(step * 1e9)))
        self._vehicles: list[Any] = []
        for state in states:
            vehicle = spacecraft.Spacecraft()
            vehicle.hub.r_CN_NInit, vehicle.hub.v_CN_NInit = state[:3].tolist(), state[3:].tolist()
            vehicle.gravField.gravBodies = spacecraft.GravBodyVector([planet])
            simulation.AddModelToTask("task", vehicle)
            self._vehicles.append(vehicle)
        simulation.InitializeSimulation()

    def positions_at(self, time: float) -> Array:
        """Run on to `time` (s), and return each vehicle's inertial position."""
        self._simulation.ConfigureStopTime(round(time * 1e9))
        self._simulation.ExecuteSimulation()
        return np.array([vehicle.scStateOutMsg.read().r_BN_N for vehicle in self._vehicles])


def plant_positions(mission: Mission, seconds: int, *, asleep: bool) -> Array:
    plant, last = Plant(mission, [0]), round(seconds * mission.scenario.guidance.rate)
    run = plant.runs[0]
    plant.delivered[0] = asleep
    plant.commands[0, [frame.SLEEP, frame.FIX_WANTED]] = last - 1, -1
    while run.step < last and plant.act():
        pass
    assert run.step == last
    return np.array([list(run.target)[:3], list(run.chaser)[:3]])


def main() -> int:
    print(f"{'apart after one orbit':26}{'frame by frame':>16}{'asleep':>12}{'J2 itself':>13}")
    worst = 0.0
    for name, orbit in ORBITS.items():
        mission = build_mission(parse_scenario(SCENARIO.format(*orbit)))
        body, run = mission.scenario.body, Plant(mission, [0]).runs[0]
        states = np.array([list(run.target), list(run.chaser)])
        seconds = math.ceil(period(states[0], body.mu))
        theirs = Basilisk(body, states, 1.0).positions_at(seconds)
        others = [plant_positions(mission, seconds, asleep=asleep) for asleep in (False, True)]
        others.append(Basilisk(replace(body, j2=0.0), states, 1.0).positions_at(seconds))
        awake, asleep, spherical = (np.linalg.norm(other - theirs, axis=1).max() for other in others)
        worst = max(worst, awake, asleep)
        print(f"{name:26}{awake * 1e3:13.4f} mm{asleep * 1e3:9.4f} mm{spherical / 1e3:10.1f} km")
    return 0 if worst <= AGREEMENT else 1


if __name__ == "__main__":
    sys.exit(main())
