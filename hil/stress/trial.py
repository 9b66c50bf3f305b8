"""One run of the search: a seed, and what is added to the scenario."""

from dataclasses import dataclass, replace

from ground.scenario.happenings import Fault, Order, size_unit
from ground.tables import Mission
from hil.stress.mismatch import Mismatch, truth_with

Part = Fault | Order | Mismatch

CLASSES = ("single", "abort", "pair", "mismatch", "hold")


@dataclass(frozen=True)
class Trial:
    """The `parts` come on top of the scenario's own faults, orders and [truth]."""

    seed: int
    parts: tuple[Part, ...]

    @property
    def faults(self) -> list[Fault]:
        """The parts that are faults."""
        return [part for part in self.parts if isinstance(part, Fault)]

    @property
    def orders(self) -> list[Order]:
        """The parts that are orders."""
        return [part for part in self.parts if isinstance(part, Order)]

    @property
    def mismatches(self) -> list[Mismatch]:
        """The parts that are mismatches."""
        return [part for part in self.parts if isinstance(part, Mismatch)]

    @property
    def failures(self) -> int:
        """How many things are wrong: each fault is one, and all the mismatches together are one."""
        return len(self.faults) + bool(self.mismatches)

    @property
    def category(self) -> str:
        """Its place among `CLASSES`, or "none" if it adds nothing."""
        if self.failures > 1:
            return "pair"
        if any(order.kind == "abort" for order in self.orders):
            return "abort"
        return "single" if self.faults else "mismatch" if self.mismatches else "hold" if self.orders else "none"

    @property
    def cause(self) -> tuple[str, ...]:
        """What its parts are, whatever their numbers."""
        return tuple(sorted(map(label, self.parts)))

    def with_part(self, place: int, part: Part | None) -> "Trial":
        """Return it with one part exchanged, or dropped."""
        return Trial(self.seed, (*self.parts[:place], *([] if part is None else [part]), *self.parts[place + 1 :]))

    def applied_to(self, mission: Mission) -> Mission:
        """Return the mission to fly. Its table is the same, since the flight computer is told none of this."""
        own = mission.scenario
        added = {"fault": own.fault + self.faults, "order": own.order + self.orders}
        return replace(mission, scenario=own.model_copy(update=added | {"truth": truth_with(own, self.mismatches)}))


def label(part: Part) -> str:
    """Return what a part is and what it strikes, such as "sensor-frozen docking range"."""
    if isinstance(part, Mismatch):
        return f"true {part.name}"
    if isinstance(part, Order):
        return part.kind
    if part.kind.startswith("thruster"):
        return f"{part.kind} {part.thruster}" + (f" {part.string}" if str(part.thruster)[0] in "+-" else "")
    return " ".join(filter(None, (part.kind, part.sensor, part.channel)))


def size_of(part: Part) -> tuple[float, str] | None:
    """Return a part's size, fraction or factor, with its unit; or None if it has none."""
    if isinstance(part, Mismatch):
        return part.factor, "times"
    if isinstance(part, Fault) and part.size is not None:
        return part.size, size_unit(part.kind, part.sensor, part.channel)
    return (part.fraction, "") if isinstance(part, Fault) and "fraction" in part.model_fields_set else None


def described(part: Part) -> str:
    """Return a part with all its numbers, in a few words."""
    words, size = [label(part)], size_of(part)
    if size is not None:
        words.append(f"{size[0]:g} {size[1]}".strip())
    if not isinstance(part, Mismatch):
        words.append(f"at {part.at or 0:.10g} s" if part.at_range is None else f"at {part.at_range:.10g} m")
    if isinstance(part, Fault) and part.duration is not None:
        words.append(f"for {part.duration:.10g} s")
    return " ".join(words)
