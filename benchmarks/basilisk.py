"""The example `attitude` against Basilisk, with slosh that the flight code knows nothing of.

    pip install -e ".[basilisk]"
    python -m benchmarks.basilisk [--seeds N] [--slosh-share SHARE] [--workers N]

Exits with status 1 unless 19 seeds in 20 dock, none is unsafe, and the fuel without errors is within 5 % of that on
softdock's own plant, both with the same slosh and with none. A flight takes about a minute.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from ground.errors import SoftdockError
from ground.examples import example_text
from ground.scenario import parse_scenario
from ground.scenario.attitude import Slosh
from hil import BasiliskSimulator, FlightResult, fly
from hil.report.summary import headline

LEAST_DOCKED = 19 / 20
FUEL_AGREEMENT = 0.05


def flown(plant: str, share: float, seed: int | None) -> FlightResult:
    """Without a `seed`, fly with no errors."""
    overrides = {"errors.enabled": seed is not None, "slosh.share": share}
    scenario = parse_scenario(example_text("attitude"), overrides=overrides)
    result = fly(scenario, on="cpython", seed=seed or 0, plant=plant)
    alarms = "".join(f" Alarm {alarm.number} at {alarm.time:g} s." for alarm in result.alarms)
    which = "no errors" if seed is None else f"seed {seed}"
    print(
        f"{plant}, slosh {share:g}, {which}: {result.dv_used:.2f} m/s. {headline(result.to_json())}{alarms}", flush=True
    )
    return result


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--slosh-share", type=float, default=Slosh().share)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    try:
        BasiliskSimulator()
    except SoftdockError as error:
        sys.exit(str(error))
    with ProcessPoolExecutor(options.workers) as pool:
        own = pool.map(partial(flown, "softdock", seed=None), [options.slosh_share, 0])
        theirs, *runs = pool.map(partial(flown, "basilisk", options.slosh_share), [None, *range(options.seeds)])
    ours, docked = list(own), sum(run.as_intended for run in runs)
    print(f"{docked} of {len(runs)} docked, and {sum(not run.safe for run in runs)} were unsafe.")
    if not all(flight.as_intended for flight in (*ours, theirs)):
        print("A flight without errors did not dock, so there is no fuel to compare.")
        return 1
    alike, rigid = (theirs.dv_used / flight.dv_used - 1 for flight in ours)
    print(f"Without errors, Basilisk's fuel is {alike:+.1%} from softdock's, and {rigid:+.1%} from that with no slosh.")
    agree = max(abs(alike), abs(rigid)) <= FUEL_AGREEMENT
    passed = docked >= LEAST_DOCKED * len(runs) and all(run.safe for run in runs) and agree
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
