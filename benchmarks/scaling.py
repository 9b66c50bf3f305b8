"""What ten times the runs, or ten times the mission length, costs in time and in memory.

    python -m benchmarks.scaling

Each job has a fresh process, and writes its files and report as `--out` does. Time is CPU time on one core, from
after a trial job that pays for the imports. Memory is the process's peak. A mission is made longer by a hold, in
which every step is flown and none is slept through. `fly` runs on MicroPython, whose time is counted too.
"""

import multiprocessing
import os
import resource
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

from ground.examples import example_text

NEAR = """
target = {{ a = "6778 km", e = 0.0005, i = "51.6 deg" }}
chaser = {{ relative_position = ["0 m", "-5 m", "0 m"], relative_velocity = ["0 m/s", "0 m/s", "0 m/s"] }}
hold = [{{ at_range = "3 m", duration = "{} s" }}]
"""
APPROACH_SECONDS = 70  # of that mission, besides its hold
SHORT, LONG = (NEAR.format(seconds - APPROACH_SECONDS) for seconds in (2000, 20_000))


class Cost(NamedTuple):
    steps: int
    seconds: float
    megabytes: float


def job(text: str, runs: int | None) -> int:
    """Fly a campaign of `runs`, or with None a single flight. Return the steps flown."""
    from ground.scenario import parse_scenario
    from hil import fly
    from hil.campaign import run_campaign

    with tempfile.TemporaryDirectory() as out:
        if runs is None:
            return fly(parse_scenario(text), out=out).steps
        return run_campaign(parse_scenario(text), runs, workers=1, out=out).steps


def cost(text: str, runs: int | None) -> Cost:
    job(NEAR.format(1), runs and 1)
    began = sum(os.times()[:4])
    steps = job(text, runs)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(steps, sum(os.times()[:4]) - began, peak / 1e6)


def main() -> None:
    demo = example_text("demo")
    print(f"{'':33}{'steps':>6}{'CPU time (s)':>21}{'peak memory (MB)':>21}")
    print(f"{'':33}{'ratio':>6}" + f"{'once':>8}{'×10':>6}{'ratio':>7}" * 2)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as fresh:
        for name, *jobs in (
            ("campaign, 100 to 1000 demo runs", (demo, 100), (demo, 1000)),
            ("campaign of 100, longer mission", (SHORT, 100), (LONG, 100)),
            ("fly --out, longer mission", (SHORT, None), (LONG, None)),
        ):
            small, large = (fresh.submit(cost, *each).result() for each in jobs)
            print(
                f"{name:33}{large.steps / small.steps:6.1f}"
                f"{small.seconds:8.1f}{large.seconds:6.1f}{large.seconds / small.seconds:7.1f}"
                f"{small.megabytes:8.0f}{large.megabytes:6.0f}{large.megabytes / small.megabytes:7.2f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
