"""The search for unsafe flights, over the six missions in benchmarks/missions or the vehicles with attitude.

    python -m benchmarks.stress [--attitude] [--mission NAME] [--runs N] [--out DIR] [--workers N] [--seed N]

The runs are shared out so that the two long missions do not take most of the time. Each mission gets a folder with its
report, its findings and result.json. Exits with status 1 if any flight is unsafe, or a mission does not dock as given.
"""

import argparse
import json
import sys
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

from benchmarks.attitude import NEARER, TUMBLING, example
from ground.cli.output import complain, print_table
from ground.errors import SoftdockError
from ground.files.atomic import write_file
from ground.scenario import load_scenario
from ground.tables import build_mission
from hil.compiled.batch import fly_batch
from hil.stress import Finding, StressResult, run_stress, summary
from hil.stress.trial import CLASSES

MISSIONS = Path(__file__).parent / "missions"
SHARES = {"demo": 15, "phasing": 5, "geostationary": 20, "molniya": 20, "moon": 20, "heavy": 20}
# With attitude: a share, an example, and what is changed in it. A short transfer leaves more runs for the approach.
SHORT = NEARER | {"chaser.relative_position": ["-0.1 km", "-0.9 km", "0.05 km"], "plan.duration": "12 min"}
CLOSE = {"chaser": {"relative_position": ["2 m", "-60 m", "1 m"]}, "plan": None}
RIGID: dict[str, tuple[int, str, dict[str, Any]]] = {
    "cold-gas": (20, "cold-gas", SHORT),
    "ten-tonne-r-bar": (15, "ten-tonne", SHORT | {"docking.axis": "-x"}),
    "apollo-csm": (20, "apollo-csm", SHORT),
    "ten-tonne-tumbling": (15, "ten-tonne", SHORT | TUMBLING),
    "attitude-from-60-m": (25, "attitude", CLOSE),
    "attitude": (5, "attitude", {}),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=100_000, help="in all")
    parser.add_argument("--attitude", action="store_true", help="the vehicles with attitude")
    parser.add_argument("--mission", choices=[*SHARES, *RIGID], action="append", help="only this one; may be repeated")
    parser.add_argument("--out", type=Path, default=Path("softdock-out/stress"))
    parser.add_argument("--workers", type=int)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--no-guard", action="store_true", help="fly with safety.guard = false")
    options = parser.parse_args()

    shares = {
        name: SHARES[name] if name in SHARES else RIGID[name][0]
        for name in options.mission or (RIGID if options.attitude else SHARES)
    }
    if options.runs < len(shares):
        parser.error("--runs must give each mission at least one")
    results: dict[str, StressResult] = {}
    done, all_dock = 0, True
    for place, name in enumerate(shares):
        left = list(shares.values())[place:]
        runs = max((options.runs - done) * left[0] // sum(left), 1)
        began, out, seed = time.monotonic(), options.out / name, options.seed + done
        guard = {"safety.guard": not options.no_guard}
        if name in RIGID:
            scenario = example(RIGID[name][1], RIGID[name][2] | guard)
        else:
            scenario = load_scenario(MISSIONS / f"{name}.toml", overrides=guard)
        if (outcome := fly_batch(build_mission(scenario), [seed])[0].outcome) != "docked":
            all_dock = False
            complain(f"{name}: without a fault, seed {seed} ends as {outcome}.")
        results[name] = result = run_stress(scenario, runs, seed=seed, out=out, workers=options.workers)
        write_file(out / "result.json", json.dumps(result.to_json(), indent=1))
        complain(f"{name}: {summary.headline(result)} {time.monotonic() - began:.0f} s.")
        done += runs
    print_counts(results)
    print_causes(results)
    return int(not all_dock or any(result.unsafe for result in results.values()))


def print_counts(results: dict[str, StressResult]) -> None:
    """An unsafe run counts under the class that it shrinks to: a pair that needs only one of its faults is a single."""

    def row(name: str, some: list[StressResult]) -> list[str]:
        cells = [[sum(each.classes[kind][key] for each in some) for key in ("caused", "runs")] for kind in CLASSES]
        cells.append([sum(each.unsafe for each in some), sum(each.runs for each in some)])
        return [name, *(f"{unsafe}/{runs}" for unsafe, runs in cells), str(sum(each.outside_corridor for each in some))]

    rows = [*(row(name, [result]) for name, result in results.items()), row("all", list(results.values()))]
    print_table(
        ["Mission", *CLASSES, "all", "off corridor"], rows, "Unsafe runs that shrink to a class / runs drawn in it"
    )


def print_causes(results: dict[str, StressResult]) -> None:
    """Print each cause once, pairs last, with the mission in which it strikes farthest out."""
    causes: dict[tuple[tuple[str, ...], str], dict[str, Finding]] = defaultdict(dict)
    for name, result in results.items():
        for finding in result.findings:
            causes[finding.cause, finding.hazard][name] = finding
    farthest = [(max(found.values(), key=lambda each: each.range or 0), found) for found in causes.values()]
    for finding, found in sorted(farthest, key=lambda each: (each[0].category == "pair", -(each[0].range or 0))):
        print(*summary.finding_lines(finding), sep="\n")
        if len(found) > 1:
            print("    runs by mission:", ", ".join(f"{name} {each.runs}" for name, each in found.items()))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except SoftdockError as error:
        complain(f"error: {error}")
        sys.exit(error.exit_status)
