"""Unsafe runs, grouped by cause."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from ground.scenario import Scenario
from ground.scenario.happenings import Fault
from ground.scenario.rigid import RigidBody, rigid_body
from hil.stress.flying import Failure
from hil.stress.trial import described, label, size_of

Span = tuple[float, float]


@dataclass(frozen=True)
class Finding:
    """One cause of unsafe flights, in SI units. `softdock fly` repeats it from the file `scenario` with `seed`.

    `cause` names the faults, orders and mismatches that the `hazard` needs, and `example` gives their numbers in the
    file. `category` is "single", "abort", "pair", "mismatch" or "hold"; or "none" if the scenario is unsafe by itself.
    `range` is where the file's last fault strikes. Over the `runs` that share the cause, `ranges` is the least and
    greatest such range, `closing_speeds` those of any contact, and `sizes` those of each part's magnitude, with its
    unit. `push_away` is the share of its thrust away from the port that the file's faults leave to string "A", to "B"
    and to the "main" engine, and `can_push_away` whether any string has some. If the flight raised an `error`, its
    `hazard` is "error". `flight` is the folder of flight source that flew it, if that was a user's.
    """

    scenario: str
    seed: int
    cause: tuple[str, ...]
    hazard: str
    category: str
    example: str
    runs: int
    range: float | None
    ranges: Span | None
    closing_speeds: Span | None
    sizes: dict[str, tuple[float, float, str]]
    push_away: dict[str, float]
    can_push_away: bool
    error: str | None
    flight: str | None = None

    def to_json(self) -> dict[str, Any]:
        """Return one of the `findings` that `softdock stress --json` prints."""
        return {"class" if key == "category" else key: value for key, value in asdict(self).items()}


class Group:
    """What is kept of the runs with one cause and hazard.

    Its `example` is the hardest to excuse: one that leaves a thruster to push away with, and is struck farthest out.
    """

    def __init__(self, first: Failure, scenario: Scenario) -> None:
        self.example, self.runs, self._scenario = first, 0, scenario
        self._body = rigid_body(scenario)
        self._spans: dict[str, Span] = {}
        self._units: dict[str, str] = {}

    def add(self, failure: Failure) -> None:
        """Count one more run."""
        self.runs += 1
        if self._rank(failure) > self._rank(self.example):
            self.example = failure
        self._include(failure)

    def take_example(self, failure: Failure) -> None:
        """Let a plainer flight with the same cause stand for the group."""
        self.example = failure
        self._include(failure)

    def _include(self, failure: Failure) -> None:
        self._widen("range", failure.struck)
        self._widen("speed", None if failure.run.contact is None else failure.run.contact.closing_speed)
        for part in failure.trial.parts:
            if (size := size_of(part)) is not None:
                self._widen(label(part), abs(size[0]))
                self._units[label(part)] = size[1]

    def finding(self, file: str, flight: str | None = None) -> Finding:
        """Return the finding whose `example` is in `file`."""
        trial = self.example.trial
        return Finding(
            scenario=file,
            seed=trial.seed,
            cause=trial.cause,
            hazard=self.example.run.hazard or "",
            category=trial.category,
            example="; ".join(map(described, trial.parts)),
            runs=self.runs,
            range=self.example.struck,
            ranges=self._spans.get("range"),
            closing_speeds=self._spans.get("speed"),
            sizes={name: (*self._spans[name], unit) for name, unit in self._units.items()},
            push_away=self._push_away(self.example),
            can_push_away=self._rank(self.example)[0],
            error=self.example.run.error,
            flight=flight,
        )

    def _push_away(self, failure: Failure) -> dict[str, float]:
        scenario = self._scenario
        faults = [*scenario.fault, *failure.trial.faults]
        return push_away(faults, has_main=scenario.vehicle.main_thrust > 0, body=self._body)

    def _rank(self, failure: Failure) -> tuple[bool, float]:
        left = self._push_away(failure)
        return any(left[string] for string in left if string != "main"), failure.struck or 0

    def _widen(self, name: str, value: float | None) -> None:
        if value is not None:
            least, greatest = self._spans.get(name, (value, value))
            self._spans[name] = min(least, value), max(greatest, value)


def push_away(faults: Sequence[Fault], *, has_main: bool, body: RigidBody | None = None) -> dict[str, float]:
    """Return the share of its thrust away from the port that each string and the main engine has, with every fault."""

    def name(fault: Fault) -> object:
        if fault.thruster == "main":
            return "main"
        return (fault.thruster, fault.string) if body is None else body.struck_jet(fault)

    def striking(thruster: object) -> list[Fault]:
        return [each for each in faults if each.kind.startswith("thruster") and name(each) == thruster]

    def left(thruster: object) -> float:
        shares = {"thruster-off": 0.0, "thruster-stuck-on": 1.0}
        return min((shares.get(each.kind, each.fraction) for each in striking(thruster)), default=1.0)

    def share(forces: dict[Any, float]) -> float:
        stuck = {one for one in forces if any(each.kind == "thruster-stuck-on" for each in striking(one))}
        whole = sum(max(force, 0) for force in forces.values())
        net = sum(force * left(one) for one, force in forces.items() if force > 0 or one in stuck)
        return max(net, 0.0) / whole if whole else 0.0

    strings: dict[str, dict[Any, float]] = {"A": {}, "B": {}}  # each thruster's force away from the port
    if body is None:
        strings = {string: {("-y", string): 1.0, ("+y", string): -1.0} for string in strings}
    else:
        for jet, bit in enumerate(body.jet_strings.tolist()):
            away = -float(body.jet_thrusts[jet] * body.jet_directions[jet, 0])
            strings.setdefault("ABCD"[bit.bit_length() - 1], {})[jet] = away
    return {string: share(forces) for string, forces in strings.items()} | {"main": left("main") * has_main}
