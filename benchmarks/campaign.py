"""Closed-loop steps a second on one core, with attitude and jets: a campaign against Basilisk's own loop.

    pip install -e ".[basilisk]"
    python -m benchmarks.campaign

A step is 0.2 s of control of the example `attitude`. For softdock it is both orbits with J2 and drag, the rigid body,
sensors, the flight code, the jets and the command digest. Setting up each run is included; steps that the flight
computer sleeps through are not counted. benchmarks/basilisk_loop.py describes Basilisk's, whose set-up is left out.
Basilisk looks at a valve only at its integrator's stages, so it needs a step of the least pulse, 0.02 s, to give a
pulse its impulse. At 0.2 s it is faster, but a least pulse comes out as a third of a step.
Each rate is by CPU time, and the best of several turns taken in alternation. Exits with status 1 if compiled and
interpreted code give different runs, if either loop fails to arrive, or if a campaign is under 30 times Basilisk.
"""

import sys
import time
from collections.abc import Callable
from functools import partial

from ground.errors import SoftdockError
from ground.examples import example_text
from ground.scenario import parse_scenario
from ground.tables import build_mission
from hil import BasiliskSimulator
from hil.compiled.batch import fly_batch
from hil.compiled.cache import compiled_flight_code

TURNS = 4
PEER_STEPS = 1500
COMPILED_RUNS = 10
TARGET = 30
ARRIVED = 1.0  # m from its goal, and degrees


def main() -> int:
    try:
        peer = BasiliskSimulator().name
    except SoftdockError as error:
        sys.exit(str(error))
    from benchmarks.basilisk_loop import ClosedLoop

    scenario = parse_scenario(example_text("attitude"), name="attitude")
    mission = build_mission(scenario)
    if compiled_flight_code() is None:
        return 1
    steps = scenario.vehicle.minimum_pulse, 1 / scenario.guidance.rate
    loops = {f"{peer}, {step:g} s step": ClosedLoop(scenario, step) for step in steps}
    flown = {}

    def softdock(runs: int, *, compiled: bool) -> int:
        flown[compiled] = fly_batch(mission, range(runs), compiled=compiled)
        return sum(run.steps for run in flown[compiled])

    def rate(contestant: Callable[[], int]) -> float:
        began = time.process_time()  # Basilisk steps in a thread of its own
        return contestant() / (time.process_time() - began)

    contestants = {name: partial(loop.fly, PEER_STEPS) for name, loop in loops.items()}
    contestants["softdock, compiled"] = partial(softdock, COMPILED_RUNS, compiled=True)
    turns = [{name: rate(contestant) for name, contestant in contestants.items()} for _ in range(TURNS)]
    rates = {name: max(turn[name] for turn in turns) for name in contestants}
    fine, coarse, ours = rates.values()
    rates["softdock, interpreted"] = rate(partial(softdock, 1, compiled=False))

    print(f"{'':32}{'steps a second':>15}" + "".join(f"{f'× {step:g} s':>12}" for step in steps))
    for name, each in rates.items():
        print(f"{name:32}{each:15,.0f}{each / fine:12.2f}{each / coarse:12.2f}")
    errors = {name: loop.errors() for name, loop in loops.items()}
    for name, (distance, angle) in errors.items():
        print(f"{name}: ends {distance:.2f} m and {angle:.2f}° from its goal.")
    same, docked = flown[True][0] == flown[False][0], sum(run.outcome == "docked" for run in flown[True])
    print(
        f"{docked} of {COMPILED_RUNS} docked; compiled and interpreted runs are {'identical' if same else 'DIFFERENT'}."
    )
    arrived = docked == COMPILED_RUNS and max(map(max, errors.values())) < ARRIVED
    return 0 if same and arrived and ours >= TARGET * fine else 1


if __name__ == "__main__":
    sys.exit(main())
