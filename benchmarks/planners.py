"""Time the planners: `python -m benchmarks.planners`. Exits 1 if a paper's example takes longer than allowed.

Each case runs once, after the imports. The last few give only two orbits, and leave the rest to the defaults.
"""

import math
import sys
import time
from functools import partial

from benchmarks.papers import Example, paper_modules
from ground.cli.output import print_table
from ground.planners import plan_scenario
from ground.scenario import parse_scenario

LOW = 'a = "6778 km"\ni = "51.6 deg"'
TWO_ORBITS = {
    "30 km behind, low orbit": (LOW, 'relative_position = ["-3 km", "-30 km", "0.5 km"]'),
    "20 km ahead, geostationary": ('a = "42164 km"', 'relative_position = ["0 km", "20 km", "0 km"]'),
    "200 km below, 20° behind": (LOW, 'a = "6578 km"\ni = "51.6 deg"\ntrue_anomaly = "-20 deg"'),
    "170° behind, 16 orbits": (LOW, f'{LOW}\ntrue_anomaly = "-170 deg"'),
}
AFTER_LAUNCH = (f'{LOW}\ntrue_anomaly = "60 deg"', 'a = "6678 km"\ni = "51.6 deg"')
DAYS = {10: 10.0, 30: 30.0}  # allowed for that, and the seconds that planning may take


def default_cost(target: str, chaser: str, plan: str = "") -> float:
    """Return the cost of the plan for a scenario with nothing but these tables."""
    return plan_scenario(parse_scenario(f"[target]\n{target}\n[chaser]\n{chaser}\n[plan]\n{plan}")).total_dv


def main() -> int:
    """Print each case's cost, and its time beside the time allowed."""
    cases = [example for paper in paper_modules() for example in paper.examples()]
    cases += [Example(name, partial(default_cost, *tables), math.inf) for name, tables in TWO_ORBITS.items()]
    for days, seconds in DAYS.items():
        run = partial(default_cost, *AFTER_LAUNCH, f'duration = "{24 * days} h"')
        cases.append(Example(f"100 km below, 60° behind, {days} days", run, seconds))
    rows, late = [], False
    for case in cases:
        wall, cpu = time.perf_counter(), time.process_time()
        cost = case.run()
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        late |= min(wall, cpu) > case.allowed
        allowed = f"{case.allowed:g}" if case.allowed < math.inf else ""
        rows.append([case.name, f"{cost:.6g}", f"{wall:.2f}", f"{cpu:.2f}", allowed])
    print_table(["Case", "Cost", "Wall, s", "CPU, s", "Allowed, s"], rows)
    return int(late)


if __name__ == "__main__":
    sys.exit(main())
