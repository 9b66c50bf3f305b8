"""The example `attitude` against Basilisk, with slosh that the flight code knows nothing of.

    pip install -e ".[basilisk]"
    python -m benchmarks.basilisk [--seeds N] [--slosh-share SHARE] [--workers N]

Exits with status 1 unless 19 seeds in 20 dock, none is unsafe, and the flight without errors docks on both plants
with fuel that agrees within 5 %. A flight takes about half a minute.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from ground.errors import SoftdockError
from ground.examples import example_text
from ground.scenario import parse_scenario
from hil import BasiliskSimulator, FlightResult, fly
from hil.basilisk.slosh import MODE_SHARE, slosh_of
from hil.report.summary import headline

LEAST_DOCKED = 19 / 20
FUEL_AGREEMENT = 0.05


def flown(share: float | None, seed: int | None) -> FlightResult:
    """Without a `share` of slosh, fly on the bench's own plant; without a `seed`, with no errors."""
    scenario = parse_scenario(example_text("attitude"), overrides={"errors.enabled": seed is not None})
    plant = "softdock" if share is None else BasiliskSimulator(slosh_share=share)
    result = fly(scenario, on="cpython", seed=seed or 0, plant=plant)
    alarms = "".join(f" Alarm {alarm.number} at {alarm.time:g} s." for alarm in result.alarms)
    which = "no errors" if seed is None else f"seed {seed}"
    print(f"{result.plant}, {which}: {result.dv_used:.2f} m/s. {headline(result.to_json())}{alarms}", flush=True)
    return result


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--slosh-share", type=float, default=MODE_SHARE)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    try:
        BasiliskSimulator(slosh_share=options.slosh_share)
    except SoftdockError as error:
        sys.exit(str(error))
    slosh = slosh_of(parse_scenario(example_text("attitude")).vehicle, options.slosh_share, None, None)
    print(f"{slosh.mass:.0f} kg sloshes at {slosh.frequency:.2f} rad/s, damping ratio {slosh.damping:.4f}.", flush=True)
    with ProcessPoolExecutor(options.workers) as pool:
        own = pool.submit(flown, None, None)
        theirs, *runs = pool.map(partial(flown, options.slosh_share), [None, *range(options.seeds)])
    ours, docked = own.result(), sum(run.as_intended for run in runs)
    print(f"{docked} of {len(runs)} docked, and {sum(not run.safe for run in runs)} were unsafe.")
    if not (ours.as_intended and theirs.as_intended):
        print("A flight without errors did not dock, so there is no fuel to compare.")
        return 1
    excess = theirs.dv_used / ours.dv_used - 1
    print(f"Without errors, Basilisk's fuel is {excess:+.1%} from softdock's.")
    passed = docked >= LEAST_DOCKED * len(runs) and all(run.safe for run in runs) and abs(excess) <= FUEL_AGREEMENT
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
