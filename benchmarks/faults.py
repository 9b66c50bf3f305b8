"""The figures of docs/safety.md: the fault matrix, the price in false alarms, and where there is no safe answer.

python -m benchmarks.faults [matrix] [mismatch] [boundary]
"""

import sys
from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np

from ground.cli.output import print_table
from ground.examples import example_text
from ground.scenario import parse_scenario
from ground.scenario.happenings import Fault, Order
from ground.scenario.settings import Settings
from ground.tables import Mission, build_mission
from hil.campaign import run_campaign
from hil.compiled.batch import fly_batch
from hil.stress.trial import Trial

# In the transfer the fault begins two seconds before the first midcourse correction.
PHASES = {"transfer": None, "braking": 140.0, "50 m": 50.0, "5 m": 5.0}
FAULTS: dict[str, dict[str, float]] = {
    "sensor-dropout": {"duration": 20.0},
    "sensor-outliers": {"fraction": 0.05},
    "thruster-off": {},
    "thruster-stuck-on": {},
    "link-corruption": {"fraction": 0.05},
    "link-loss": {"duration": 20.0},
    "computer-reset": {},
}
_THRUSTERS = ("+y", "-x", "+x", "-y", "+z", "-z")


def cell(mission: Mission, kind: str, phase: str, seeds: int) -> Counter[str]:
    """Return the outcomes of one fault in one phase. Successive seeds break successive thrusters."""
    when = {"at_range": PHASES[phase]} if PHASES[phase] else {"at": mission.events[1].burn.start.time - 2}
    return _outcomes(mission, seeds, kind=kind, **when, **FAULTS[kind])


def _outcomes(mission: Mission, seeds: int, **fault: Any) -> Counter[str]:
    faults = [[Fault.model_validate({"thruster": _THRUSTERS[seed % 6], **fault})] for seed in range(seeds)]
    return Counter(run.outcome for run in fly_batch(mission, range(seeds), faults=faults))


def noisier(factor: float) -> dict[str, Any]:
    """Return the overrides that make every sensor's true noise and bias so many times the design's."""
    units = {"range": "m", "angle": "rad", "rate": "m/s", "bias": "m/s^2", "noise": "m/s", "alignment": "rad"}
    overrides = {}
    for table in ("radar", "docking_sensor", "accelerometer"):
        for key, value in getattr(Settings(), table):
            if key.endswith(("noise", "bias", "fraction", "scale", "alignment")) and not key.startswith("attitude"):
                unit = "" if key.endswith(("fraction", "scale")) else units[key.partition("_")[0]]
                overrides[f"truth.{table}.{key}"] = f"{factor * value} {unit}" if unit else factor * value
    return overrides


def matrix(mission: Mission) -> None:
    """Print how the demo ends under each fault in each phase."""
    rows = [
        [kind, *(", ".join(f"{n} {name}" for name, n in cell(mission, kind, phase, 10).items()) for phase in PHASES)]
        for kind in FAULTS
    ]
    print_table(("Fault", *PHASES), rows, "Outcomes of 10 seeds")


def mismatch(mission: Mission) -> None:
    """Print how the demo ends when the truth is not what the table was built for."""
    cases = {
        "None, without the guard": {"safety.guard": False},
        "None": {},
        "Noise and bias × 3": noisier(3),
        "Thrust 20 % low": {"truth.vehicle.thrust": "240 N", "truth.vehicle.main_thrust": "1200 N"},
        "Mass 20 % high": {"truth.vehicle.mass": "3600 kg"},
        "Noise and bias × 10": noisier(10),
    }
    rows = []
    for name, overrides in cases.items():
        found = run_campaign(mission.scenario.with_overrides(overrides), 1000)
        counts = found.outcomes["docked"], np.count_nonzero(found.records["alarms"]), found.unsafe
        rows.append([name, *map(str, counts), f"{found.records['dv_used'].mean():.3f}"])
    print_table(("Mismatch", "Docked", "With an alarm", "Unsafe", "Mean fuel, m/s"), rows, "1000 seeds")


def boundary(mission: Mission) -> None:
    """Print the unsafe flights of 12, as faults strike ever nearer the port, and as drifts grow ever slower."""

    def unsafe(start: Mission, *parts: dict[str, Any]) -> str:
        trials = (Trial(seed, tuple(_part(seed, part) for part in parts)) for seed in range(12))
        return str(sum(not fly_batch(trial.applied_to(start), [trial.seed])[0].safe for trial in trials))

    def starting(distance: float) -> Mission:
        place = {"chaser": {"relative_position": ["0 m", f"{-distance} m", "0 m"]}, "plan": None}
        return build_mission(mission.scenario.with_overrides(place))

    close, far = starting(6), starting(600)
    ranges = (1.0, 0.5, 0.3, 0.2, 0.15, 0.1, 0.07, 0.04, 0.02)
    stuck_on_b = {"kind": "thruster-stuck-on", "thruster": "+y", "string": "B"}
    strikes: dict[str, list[dict[str, Any]]] = {
        "abort": [{"kind": "abort"}],
        "link-loss": [{"kind": "link-loss"}],
        "computer-reset": [{"kind": "computer-reset"}],
        "sensor-frozen": [{"kind": "sensor-frozen"}],
        "thruster-stuck-on": [{"kind": "thruster-stuck-on"}],
        "accelerometer bias, 0.05 m/s²": [{"kind": "sensor-bias", "sensor": "accelerometer", "size": 0.05}],
        "+y stuck on both strings": [stuck_on_b, stuck_on_b | {"string": "A"}],
    }
    rows = [
        [name, *(unsafe(close, *(part | {"at_range": at} for part in parts)) for at in ranges)]
        for name, parts in strikes.items()
    ]
    print_table(("Strikes at", *(f"{at:g} m" for at in ranges)), rows, "Unsafe flights of 12")

    for channel, unit, sizes in (
        ("range", "mm/s", (30, 10, 3, 1, 0.3, 0.1)),
        ("azimuth", "mrad/s", (30, 10, 3, 1, 0.3, 0.1)),
    ):
        drift = {"kind": "sensor-drift", "channel": channel}
        rows = [
            [f"{at:g} m", *(unsafe(far, drift | {"size": size / 1e3, "at_range": at}) for size in sizes)]
            for at in (500.0, 100.0, 10.0, 1.0)
        ]
        print_table(("From", *(f"±{size:g} {unit}" for size in sizes)), rows, f"The docking sensor's {channel} drifts")

    edges, counts = (-1, -0.4, -0.3, 1, 3, 9), []
    for low, high in pairwise(edges):
        biases = [[Fault(kind="sensor-bias", channel="range", size=size)] for size in np.linspace(low, high, 100)]
        counts.append(str(sum(not run.safe for run in fly_batch(close, range(100), faults=biases))))
    print_table([f"{low} to {high} m" for low, high in pairwise(edges)], [counts], "Of 100 with a range bias, from 6 m")


def _part(seed: int, fields: dict[str, Any]) -> Fault | Order:
    """Successive seeds break successive thrusters, and change a size's sign."""
    if fields["kind"] == "abort":
        return Order(**fields)
    signed = {"size": fields["size"] * (-1) ** seed} if "size" in fields else {}
    return Fault.model_validate({"thruster": _THRUSTERS[seed % 6], **fields, **signed})


if __name__ == "__main__":
    for table in (matrix, mismatch, boundary):
        if table.__name__ in sys.argv[1:] or not sys.argv[1:]:
            table(build_mission(parse_scenario(example_text("demo"))))
