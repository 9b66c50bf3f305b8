"""What ten times the runs, or ten times the mission length, costs in time and in memory.

    python -m benchmarks.scaling

Each line is two whole commands, files and report included. Time is the CPU time of all their processes, and memory
the peak of the largest. Start-up would flatter the ratio of times, so "net" takes off what the same command costs
with next to nothing to fly. A mission is made longer by a hold, in which every step is flown; none is slept through.
"""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from ground.examples import example_text

NEAR = """
target = {{ a = "6778 km", e = 0.0005, i = "51.6 deg" }}
chaser = {{ relative_position = ["0 m", "-5 m", "0 m"], relative_velocity = ["0 m/s", "0 m/s", "0 m/s"] }}
hold = [{{ at_range = "3 m", duration = "{seconds} s" }}]
"""
APPROACH_SECONDS = 75  # of that mission, besides its hold
SHORT_SECONDS = 2000


@dataclass(frozen=True)
class Cost:
    steps: int
    seconds: float
    megabytes: float


def cost(command: str, scenario: str, *options: str) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "scenario.toml")
        file.write_text(scenario, "utf-8")
        words = [sys.executable, "-c", "from hil.cli import main; main()", command, str(file), *options]
        said = Path(folder, "stderr.txt")
        with (
            said.open("w") as stderr,
            subprocess.Popen(
                [*words, "--out", folder, "--json"], stdout=subprocess.PIPE, stderr=stderr
            ) as process,
        ):
            assert process.stdout is not None
            printed = process.stdout.read()
            usage = os.wait4(process.pid, 0)[2]
        result = json.loads(printed or "{}")
        if "steps" not in result:
            sys.exit(said.read_text("utf-8"))
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(result["steps"], usage.ru_utime + usage.ru_stime, peak / 1e6)


def show(name: str, least: Cost, small: Cost, large: Cost) -> None:
    net = (large.seconds - least.seconds) / (small.seconds - least.seconds)
    print(
        f"{name:34}{large.steps / small.steps:6.1f}{small.seconds:8.1f}{large.seconds:7.1f}"
        f"{large.seconds / small.seconds:7.1f}{net:6.1f}"
        f"{small.megabytes:8.0f}{large.megabytes:6.0f}{large.megabytes / small.megabytes:7.2f}",
        flush=True,
    )


def main() -> None:
    demo = example_text("demo")
    holds = (1, SHORT_SECONDS - APPROACH_SECONDS, 10 * SHORT_SECONDS - APPROACH_SECONDS)
    missions = [NEAR.format(seconds=seconds) for seconds in holds]
    cost("campaign", missions[0], "--runs", "1")  # the one-off compile
    print(f"{'':34}{'steps':>6}{'CPU time (s)':>15}{'':13}{'memory (MB)':>14}")
    print(f"{'':34}{'ratio':>6}{'once':>8}{'×10':>7}{'ratio':>7}{'net':>6}{'once':>8}{'×10':>6}{'ratio':>7}")
    show(
        "campaign, 100 to 1000 demo runs",
        *(cost("campaign", demo, "--runs", runs) for runs in ("2", "100", "1000")),
    )
    show("campaign of 150, longer mission", *(cost("campaign", text, "--runs", "150") for text in missions))
    show("fly --out, longer mission", *(cost("fly", text) for text in missions))


if __name__ == "__main__":
    main()
