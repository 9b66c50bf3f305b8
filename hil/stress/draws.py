"""Fresh trials, over the whole range of every size, time and duration. docs/stress.md tabulates the ranges."""

from typing import Any, get_args

import numpy as np

from ground.scenario.happenings import Fault, Order, Thruster, Timed, size_unit
from ground.scenario.rigid import rigid_body
from ground.tables import Mission
from hil.campaign.faults import FAULT_KINDS, SIZED, between, broken_part, one_of, start_range
from hil.stress.mismatch import Mismatch, possible_mismatches
from hil.stress.trial import Part

NEAREST = 0.02  # m
_HUNG = 1e6  # s: a reset that outlasts the flight, since one without a duration takes 2 s

# Magnitudes by unit, from well under any sensor's noise to beyond anything true.
_SIZES = {
    "sensor-bias": {
        "m": (1e-3, 1e4),
        "rad": (1e-5, 3.14),
        "m/s": (1e-3, 100.0),
        "m/s^2": (1e-6, 10.0),
        "rad/s": (1e-7, 3.0),
    },
    "sensor-drift": {
        "m/s": (1e-5, 100.0),
        "rad/s": (1e-7, 1.0),
        "m/s^2": (1e-6, 1.0),
        "m/s^3": (1e-9, 0.1),
        "rad/s^2": (1e-9, 0.1),
    },
    "sensor-scale": {"": (1e-4, 10.0)},
}
_RECIPES = {
    ("fault",): 0.34,
    ("fault", "fault"): 0.28,
    ("abort",): 0.07,
    ("abort", "fault"): 0.09,
    ("hold",): 0.02,
    ("hold", "abort"): 0.01,
    ("hold", "fault"): 0.04,
    ("mismatch",): 0.05,
    ("mismatch", "abort"): 0.02,
    ("mismatch", "fault"): 0.08,
}
_KINDS = (*FAULT_KINDS, *SIZED, "sensor-frozen")  # twice as often: those with the most ways to strike


def size_span(kind: str, sensor: str | None, channel: str | None) -> tuple[float, float]:
    """Return the least and greatest magnitude of a fault's size."""
    return _SIZES[kind][size_unit(kind, sensor, channel)]


class Draws:
    """Draws the parts of one trial of `mission` from `random`."""

    def __init__(self, mission: Mission, random: np.random.Generator) -> None:
        self.mission, self.random = mission, random
        self.step = 1 / mission.scenario.guidance.rate
        self.length = max(mission.expected_time, 60.0)

    def parts(self) -> tuple[Part, ...]:
        """Return all the parts of a fresh trial."""
        parts: list[Part] = []
        for what in list(_RECIPES)[self.random.choice(len(_RECIPES), p=list(_RECIPES.values()))]:
            other = next((part for part in parts if isinstance(part, Timed)), None)
            if what == "mismatch":
                parts += self.mismatches()
            elif what == "fault":
                parts.append(self.fault(other))
            else:
                parts.append(Order.model_validate({"kind": what, **self.moment(other)}))
            if what == "hold" and self.random.random() < 0.7:
                parts.append(self._resume(parts[-1]))
        return tuple(parts)

    def fault(self, other: Timed | None) -> Fault:
        """Return any fault. It may strike at nearly the same moment as `other`, or strike its twin."""
        random = self.random
        fields = broken_part(random, one_of(random, _KINDS), self.mission.scenario)
        if isinstance(other, Fault) and random.random() < 0.25:
            fields = self._twin(other)
        kind = fields["kind"]
        if fields.get("thruster") in get_args(Thruster)[:-1]:
            fields.setdefault("string", one_of(random, "AAB"))
        if kind in SIZED:
            span = size_span(kind, fields["sensor"], fields.get("channel"))
            dead = kind == "sensor-scale" and random.random() < 0.1  # it reads zero, or with the wrong sign
            fields["size"] = one_of(random, (-1.0, -2.0)) if dead else one_of(random, (-1, 1)) * between(random, *span)
        if kind in ("sensor-outliers", "link-corruption", "thruster-weak"):
            small = between(random, 1e-3, 1)
            whole = 0.0 if kind == "thruster-weak" else 1.0
            fields["fraction"] = one_of(random, (small, round(1 - small, 6), round(random.random(), 3), whole))
        return Fault(**fields, **self.moment(other), duration=self.duration(kind))

    def duration(self, kind: str) -> float | None:
        """Return a duration from one step to the whole flight, or that of a fault that is for good."""
        if self.random.random() < 0.5:
            return between(self.random, self.step, self.length)
        return one_of(self.random, (None, _HUNG)) if kind == "computer-reset" else None

    def moment(self, other: Timed | None) -> dict[str, float]:
        """Return `at` or `at_range`: anywhere; or half the time, just before or after `other`."""
        random, mission = self.random, self.mission
        if other is not None and random.random() < 0.5:
            way = one_of(random, (-1, 0, 1, 1))
            if other.at_range is not None:
                return {"at_range": self.a_range(other.at_range * (1 + between(random, 1e-3, 1)) ** -way)}
            return {"at": self.a_time((other.at or 0) + way * between(random, self.step, 1000))}
        chance, farthest = random.random(), start_range(mission)
        if chance < 0.5 and farthest > NEAREST:
            return {"at_range": self.a_range(between(random, NEAREST, farthest))}
        chance = random.random()
        if chance < 0.15:
            return {"at": 0.0}
        if chance < 0.4 and mission.events:  # in a burn, or just before it
            burn = one_of(random, mission.events).burn
            return {"at": self.a_time(random.uniform(burn.start.time - 2 * self.step, burn.end.time + self.step))}
        first = mission.arrival_time if chance < 0.7 else 0  # the approach; or any time, awake or asleep
        return {"at": self.a_time(random.uniform(first, self.length + 60))}

    def mismatches(self) -> list[Mismatch]:
        """Return one mismatch, some of them, or all."""
        random, names = self.random, possible_mismatches(self.mission.scenario)
        count = one_of(random, (1, 1, int(random.integers(1, len(names) + 1)), len(names)))
        common = random.uniform(0.1, 1.2) if random.random() < 0.5 else None  # over 1 is the worst itself
        chosen = sorted(random.permutation(len(names))[:count])
        return [Mismatch.of_severity(names[place], common or random.uniform(0.1, 1.2)) for place in chosen]

    def a_time(self, time: float) -> float:
        """Return a time that a scenario can hold."""
        return round(max(time, 0.0), 2)

    def a_range(self, distance: float) -> float:
        """Return a range that a scenario can hold."""
        return round(max(distance, NEAREST), 4)

    def _resume(self, hold: Any) -> Order:
        """A hold at a range begins at a time that is not known here, so its resume comes around the planned end."""
        begins = self.length if hold.at is None else hold.at
        return Order(kind="resume", at=self.a_time(begins + between(self.random, self.step, 1000)))

    def _twin(self, other: Fault) -> dict[str, Any]:
        """Return a part that would have stood in for `other`'s: the other string's thruster, or another sensor."""
        random, scenario = self.random, self.mission.scenario
        family = other.kind.partition("-")[0]
        fields = broken_part(random, one_of(random, [kind for kind in FAULT_KINDS if family in kind]), scenario)
        if family == "thruster" and other.thruster != "main":
            if (body := rigid_body(scenario)) is not None:  # of the jets that push most nearly along its line
                struck = body.struck_jet(other)
                along = np.abs(body.jet_directions @ body.jet_directions[struck])
                along[struck] = 0
                return fields | {"thruster": 1 + one_of(random, np.flatnonzero(along >= 0.9 * along.max()).tolist())}
            thruster = one_of(random, "+-") + str(other.thruster)[1]
            return fields | {"thruster": thruster, "string": "B" if other.string == "A" else "A"}
        return fields
