"""How a flight ended."""

import hashlib
from dataclasses import asdict, dataclass
from typing import Any

from flight import frame
from ground.tables import Mission
from hil.links.connection import ComputerReport
from hil.links.frames import riders_of
from hil.plant.plant import OWN_PLANT, Contact


@dataclass(frozen=True)
class Alarm:
    """An alarm's `number`, the `time` (s) it was first raised, and its meaning."""

    number: int
    time: float
    text: str


@dataclass(frozen=True)
class FlightResult:
    """One closed-loop flight, in SI units.

    `outcome` is "docked", "holding", "retreated", "collision" or "timeout", and `expected` the one the scenario
    intends. `dv_used` counts every thruster; `dv_planned` is the budget of the whole flight without errors, and
    `dv_transfer` the impulsive plan alone. `steps` counts frames, so a sleep is one. `final_state` is its port's, in
    the local frame. `drift_clearance` is how near it would come to the target in the 24 hours after a retreat.
    `final_orbit` is set when there is no target to dock with. A flight is `safe` unless it has a `hazard`: a
    "collision", a "drift" into the keep-out sphere within those 24 hours, or a "periapsis" under the plan's floor.
    `plant` names the simulator.
    """

    outcome: str
    expected: str
    contact: Contact | None
    dv_used: float
    dv_planned: float
    dv_transfer: float
    steps: int
    duration: float
    seed: int
    command_digest: str
    computer: ComputerReport
    alarms: tuple[Alarm, ...]
    final_state: tuple[float, ...]
    drift_clearance: float | None
    final_orbit: dict[str, float] | None
    safe: bool = True
    hazard: str | None = None
    plant: str = OWN_PLANT

    @property
    def as_intended(self) -> bool:
        """Whether the flight ended safely, and as the scenario meant it to."""
        return self.safe and self.outcome == self.expected

    def to_json(self) -> dict[str, Any]:
        """Return what `softdock fly --json` prints."""
        return asdict(self)


def expected_outcome(mission: Mission) -> str:
    """Return the ending the scenario states, or else the one its orders and hold points lead to."""
    scenario = mission.scenario
    kinds = [order.kind for order in scenario.order]
    waits = kinds.count("hold") + sum(hold.duration is None for hold in scenario.hold)
    if scenario.mission.expect is not None:
        return scenario.mission.expect
    if not mission.has_target:
        return "holding"
    if "abort" in kinds:
        return "retreated"
    return "holding" if waits > kinds.count("resume") else "docked"


def acting_part(reply: bytes) -> bytes:
    """Return the words of an answer that act on the vehicle: its step, thrust, string, sleep, request and pulses."""
    commands = reply[-frame.FRAME_BYTES :]
    jets = riders_of(reply).get(frame.JETS)
    pulses = jets[frame.WORDS_AT + 4 * frame.JET_PULSES :][: 2 * frame.MOST_JETS] if jets else b""
    return commands[frame.WORDS_AT : frame.WORDS_AT + 4 * frame.MODE] + pulses


class CommandDigest:
    """The SHA-256 of every thruster command of a flight."""

    def __init__(self) -> None:
        self._hash = hashlib.sha256()

    def add(self, reply: bytes) -> None:
        """Take in one COMMANDS frame, after any riders."""
        self._hash.update(acting_part(reply))

    def __str__(self) -> str:
        return self._hash.hexdigest()
