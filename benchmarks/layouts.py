"""Random layouts of jets, for the benchmark of vehicles with attitude and its tests."""

import warnings
from collections import Counter
from typing import Any

import numpy as np

from ground.errors import NoSolutionError, SoftdockWarning
from ground.scenario import parse_scenario
from ground.tables import Mission, build_mission


def random_vehicle(text: str, seed: int, overrides: dict[str, Any]) -> tuple[Mission, Counter[str]]:
    """Return the mission `text` with the first random vehicle that is not refused, and why any before it were.

    Mass is 100 kg to 20 t, with principal moments in ratios up to 2.7 and their axes up to 15° off. It has 12 to 32
    jets of unequal thrust, anywhere on its hull and facing anywhere, on one to four strings.
    """
    random, refused = np.random.default_rng(seed), Counter[str]()
    while True:
        try:
            with warnings.catch_warnings(action="ignore", category=SoftdockWarning):
                return build_mission(parse_scenario(text, overrides=overrides | _drawn(random))), refused
        except NoSolutionError as error:
            reasons = {"The jets cannot": "uncontrollable", "too coarse": "coarse", "": "weak"}
            refused[next(reason for words, reason in reasons.items() if words in str(error))] += 1


def _drawn(random: np.random.Generator) -> dict[str, Any]:
    from scipy.spatial.transform import Rotation

    mass = 10 ** random.uniform(2, 4.3)
    radius = (mass / 1500) ** (1 / 3)
    length = radius * random.uniform(1.5, 3.4)
    across = mass * (3 * radius**2 + length**2) / 12 * random.uniform(0.93, 1.07, 2)
    axes = Rotation.from_rotvec(random.uniform(-0.15, 0.15, 3)).as_matrix()
    inertia = axes @ np.diag([mass * radius**2 / 2, *across]) @ axes.T
    thrust, strings = mass * 10 ** random.uniform(-1.9, -1.5), "ABCD"[: random.integers(1, 5)]
    jets = [
        {
            "position": [f"{part} m" for part in (random.uniform(-0.5, 0.5) * length, *radius * _unit(random, 2))],
            "direction": _unit(random, 3).tolist(),
            "thrust": f"{thrust * random.uniform(0.7, 1.3)} N",
            "string": strings[number % len(strings)],
        }
        for number in range(random.integers(12, 33))
    ]
    vehicle = {"mass": f"{mass} kg", "main_thrust": "0 N", "drag_area": f"{2 * radius * length} m^2"}
    return {"jet": jets, "vehicle": vehicle | {"inertia": [[f"{each} kg*m^2" for each in row] for row in inertia]}}


def _unit(random: np.random.Generator, size: int) -> Any:
    vector = random.normal(size=size)
    return vector / np.linalg.norm(vector)
