"""Closed-loop steps a second on one core, against Basilisk's open-loop steps for two spacecraft with J2.

    pip install -e ".[peers]"
    python -m benchmarks.campaign

A softdock step is a frame of the demo mission: both orbits with J2 and drag, sensors, the flight code, thrusters
and the command digest. Setting up each run is included; steps that the flight computer sleeps through are not
counted. A Basilisk step moves the same two vehicles by the same 0.2 s, with no sensors, control or logging.
Each rate is by CPU time, and the best of several turns taken in alternation.
Exits with status 1 if compiled and interpreted code give different runs.
"""

import sys
import time
from collections.abc import Callable
from importlib.metadata import version

from benchmarks.truth import Basilisk
from ground.examples import example_text
from ground.scenario import parse_scenario
from ground.tables import build_mission
from hil.compiled.batch import fly_batch
from hil.compiled.cache import compiled_flight_code

TURNS = 4
PEER_STEPS = 20_000
COMPILED_RUNS = 30


def main() -> int:
    mission = build_mission(parse_scenario(example_text("demo"), name="demo"))
    if compiled_flight_code() is None:
        return 1
    step = 1 / mission.scenario.guidance.rate
    peer = Basilisk(mission.scenario.body, mission.start.pair, step)
    first_runs = {}

    def basilisk(turn: int) -> int:
        peer.positions_at((turn + 1) * PEER_STEPS * step)
        return PEER_STEPS

    def softdock(runs: int, *, compiled: bool) -> int:
        flown = fly_batch(mission, range(runs), compiled=compiled)
        first_runs[compiled] = flown[0]
        return sum(run.steps for run in flown)

    contestants: dict[str, Callable[[int], int]] = {
        f"Basilisk {version('bsk')}, open loop": basilisk,
        "softdock, interpreted": lambda _: softdock(1, compiled=False),
        "softdock, compiled": lambda _: softdock(COMPILED_RUNS, compiled=True),
    }
    rates = dict.fromkeys(contestants, 0.0)
    for turn in range(TURNS):
        for name, contestant in contestants.items():
            began = time.process_time()  # Basilisk steps in a thread of its own
            steps = contestant(turn)
            rates[name] = max(rates[name], steps / (time.process_time() - began))

    theirs, interpreted, _ = rates.values()
    print(f"{'':30}{'steps a second':>15}{'× Basilisk':>12}{'× interpreted':>15}")
    for name, rate in rates.items():
        print(f"{name:30}{rate:15,.0f}{rate / theirs:12.2f}{rate / interpreted:15.1f}")
    same = first_runs[True] == first_runs[False]
    print(f"Compiled and interpreted runs are {'identical' if same else 'DIFFERENT'}.")
    return 0 if same else 1


if __name__ == "__main__":
    sys.exit(main())
