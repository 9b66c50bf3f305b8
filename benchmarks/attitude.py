"""The figures of docs/attitude.md.

python -m benchmarks.attitude [examples] [demo] [fuel] [layouts] [jets] [mismatch] [slosh] [--runs N] [--seed N]
"""

import argparse
import math
import re
from collections import Counter
from typing import Any

import numpy as np

from benchmarks.faults import noisier
from benchmarks.layouts import random_vehicle
from ground.cli.output import print_table
from ground.examples import example_text
from ground.scenario import Scenario, parse_scenario
from ground.scenario.happenings import Fault
from ground.tables import build_mission
from hil.campaign import run_campaign
from hil.compiled.batch import fly_batch

VEHICLES = ("apollo-csm", "ten-tonne", "cold-gas")
TUMBLING: dict[str, Any] = {
    "chaser.attitude": ["43.3 deg", "-25 deg", "26 deg"],
    "chaser.spin": ["0.6 deg/s", "-0.64 deg/s", "0.48 deg/s"],
}
"""60° off the docking attitude, and turning away at 1°/s."""

NEARER: dict[str, Any] = {
    "chaser.relative_position": ["-0.3 km", "-2 km", "0.1 km"],
    "chaser.relative_velocity": ["0 m/s"] * 3,
    "plan.duration": "20 min",
}

_STARTS = {"-y": {}, "+y": {"docking.axis": "+y"}, "-x": {"docking.axis": "-x"}, "-y, tumbling": TUMBLING}
_LIMITS = ("lateral_speed", "lateral_offset", "pitch_yaw_angle", "roll_angle", "pitch_yaw_rate", "roll_rate")
_HEADINGS = (
    "Docked",
    "Alarms",
    "Closing, m/s",
    "Lateral, m/s",
    "m",
    "Pitch/yaw, °",
    "Roll, °",
    "°/s",
    "°/s",
    "Fuel, m/s",
)


def example(name: str, overrides: dict[str, Any]) -> Scenario:
    """Return an example with some keys changed."""
    return parse_scenario(example_text(name), name=name, overrides=overrides)


def point_mass(name: str) -> Scenario:
    """Return the same mission with no attitude: the same mass, engine, sensors, and thrust along each axis."""
    thrust = build_mission(example(name, {})).scenario.vehicle.thrust
    text = re.sub(r"(?ms)^jet = \[.*?^\]|^(inertia|port|radius|attitude) =[^\n]*", "", example_text(name))
    return parse_scenario(text, overrides={"vehicle.thrust": f"{thrust} N"})


def _row(scenario: Scenario, runs: int, seed: int) -> list[str]:
    """How many dock, how many have an alarm, the worst of each limit at contact, and the mean fuel."""
    found = run_campaign(scenario, runs, seed=seed)
    records = found.records
    worst = [np.nanmax(np.abs(records[name])) * (1 if "lateral" in name else math.degrees(1)) for name in _LIMITS]
    return [
        str(found.outcomes["docked"]),
        str(np.count_nonzero(records["alarms"])),
        f"{np.nanmin(records['closing_speed']):.3f} to {np.nanmax(records['closing_speed']):.3f}",
        *(f"{each:.3f}" for each in worst),
        f"{records['dv_used'].mean():.2f}",
    ]


def examples(runs: int, seed: int) -> None:
    """Each vehicle at three ports, and from a tumble."""
    rows = [
        [name, start, *_row(example(name, overrides), runs, seed)]
        for name in VEHICLES
        for start, overrides in _STARTS.items()
    ]
    print_table(("Vehicle", "Port", *_HEADINGS), rows, f"The worst of {runs} seeds")


def demo(runs: int, seed: int) -> None:
    """The demo, ten times as often."""
    print_table(_HEADINGS, [_row(example("attitude", {}), 10 * runs, seed)], f"The worst of {10 * runs} seeds")


def fuel(runs: int, seed: int) -> None:
    """Against the same mission as a point mass."""
    rows = []
    for name in ("attitude", *VEHICLES):
        flights = (run_campaign(each, runs // 10, seed=seed) for each in (example(name, {}), point_mass(name)))
        rigid, point = (each.records["dv_used"].mean() for each in flights)
        rows.append([name, f"{rigid:.2f}", f"{point:.2f}", f"{rigid / point:.2f}"])
    print_table(("Vehicle", "With attitude", "Point mass", "Ratio"), rows, f"Mean fuel of {runs // 10} seeds, m/s")


def layouts(runs: int, seed: int) -> None:
    """Twenty random vehicles."""
    rows = []
    for number in range(seed, seed + 20):
        mission, refused = random_vehicle(example_text("ten-tonne"), number, NEARER)
        scenario, outcomes = mission.scenario, Counter(run.outcome for run in fly_batch(mission, range(runs // 100)))
        assert mission.control is not None
        sizes = f"{scenario.vehicle.mass:.0f}", str(len(scenario.jet)), f"{mission.control.waste:.1f}"
        rows.append([str(number), *sizes, _counted(outcomes), _counted(refused)])
    print_table(("Seed", "kg", "Jets", "Waste", "Outcomes", "Refused first"), rows, "Random layouts")


def jets(runs: int, seed: int) -> None:
    """Each jet dead, and each stuck on: from the start, at 100 m and at 5 m."""
    rows = []
    for name in ("attitude", *VEHICLES):
        mission = build_mission(example(name, {}))
        assert mission.control is not None
        rows.append([name])
        for kind in ("thruster-off", "thruster-stuck-on"):
            faults = [
                [Fault.model_validate({"kind": kind, "thruster": jet + 1, **when})]
                for jet in range(len(mission.control.body.jet_thrusts))
                for when in ({}, {"at_range": 100.0}, {"at_range": 5.0})
            ]
            flown = fly_batch(mission, range(seed, seed + len(faults)), faults=faults)
            rows[-1].append(_counted(Counter(run.hazard or run.outcome for run in flown)))
    print_table(("Vehicle", "Dead", "Stuck on"), rows, "Every jet, at three moments")


def mismatch(runs: int, seed: int) -> None:
    """The demo, when the truth is not what the table was built for."""

    def worse(factor: float) -> dict[str, Any]:
        design = example("attitude", {})
        units = {"gyro.noise": "rad/s^0.5", "gyro.bias": "rad/s", "gyro.scale": "", "gyro.alignment": "rad"}
        units |= dict.fromkeys(("star_tracker.noise", "star_tracker.bias"), "rad")
        units |= dict.fromkeys(("docking_sensor.attitude_noise", "docking_sensor.attitude_bias"), "rad")
        values = {key: factor * getattr(getattr(design, key.split(".")[0]), key.split(".")[1]) for key in units}
        return noisier(factor) | {f"truth.{key}": f"{values[key]} {unit}".strip() for key, unit in units.items()}

    cases = {
        "Noise and bias × 3": worse(3),
        "Thrust 20 % low": {"truth.vehicle.thrust": "240 N", "truth.vehicle.main_thrust": "1200 N"},
        "Mass and inertia 20 % high": {"truth.vehicle.mass": "3600 kg"},
        "Noise and bias × 10": worse(10),
    }
    rows = []
    for name, overrides in cases.items():
        found = run_campaign(example("attitude", overrides), runs // 4, seed=seed)
        alarms = Counter({f"of no. {each['number']}": each["runs"] for each in found.alarms})
        rows.append([name, str(found.outcomes["docked"]), str(found.unsafe), _counted(alarms)])
    print_table(("Mismatch", "Docked", "Unsafe", "Alarms"), rows, f"{runs // 4} seeds")


def slosh(runs: int, seed: int) -> None:
    """Each vehicle with the default slosh, and the demo with slower and faster."""
    cases: list[tuple[str, str | None]] = [(name, None) for name in ("attitude", *VEHICLES)]
    rows = []
    for name, frequency in cases + [("attitude", f"{each} rad/s") for each in (0.3, 0.6, 3)]:
        keys = {"slosh": {"frequency": frequency} if frequency else {}}
        rigid, found = (run_campaign(example(name, each), runs // 5, seed=seed) for each in ({}, keys))
        counts = found.outcomes["docked"], np.count_nonzero(found.records["alarms"]), found.unsafe
        ratio = np.median(found.records["dv_used"]) / np.median(rigid.records["dv_used"])
        rows.append([name, frequency or "default", *map(str, counts), f"{ratio:.2f}"])
    print_table(("Vehicle", "Frequency", "Docked", "Alarms", "Unsafe", "Fuel ratio"), rows, f"{runs // 5} seeds")


def _counted(counts: Counter[str]) -> str:
    return ", ".join(f"{count} {name}" for name, count in counts.items())


if __name__ == "__main__":
    tables = {table.__name__: table for table in (examples, demo, fuel, layouts, jets, mismatch, slosh)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tables", nargs="*", help=", ".join(tables))
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    for chosen in options.tables or tables:
        tables[chosen](options.runs, options.seed)
