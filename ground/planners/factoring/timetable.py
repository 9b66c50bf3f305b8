"""What factoring needs to know: the times of a two-burn geometry, and the constraints on them."""

import math
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from ground.arrays import Array, finite, positive
from ground.errors import InputError
from ground.limits import check_duration, check_revolutions
from ground.scenario.factoring import SolutionType

Values = float | Array
"""One number, or one for each geometry of a batch. In a batch, NaN marks a geometry that does not exist."""

ORBITS: dict[SolutionType, tuple[str, ...]] = {
    "bisect-full": ("initial", "alpha", "transfer", "final"),
    "full-bisect": ("initial", "transfer", "beta", "final"),
    "bisect-bisect": ("initial", "alpha", "transfer", "beta", "final"),
    "trisect-full": ("initial", "alpha", "beta", "transfer", "final"),
    "full-trisect": ("initial", "transfer", "alpha", "beta", "final"),
}
"""The orbits each type of solution flies, in order. Alpha and beta lie part of the way through a burn."""

COUNTED = ("initial", "alpha", "transfer", "beta")
"""The orbits whose revolutions the report calls I, J, K and L."""

PLAIN = ("initial", "transfer", "final")

# With an alignment every share of the revolutions must be tried, and their number grows as the fourth power.
MOST_ALIGNED_REVOLUTIONS = 30


@dataclass(frozen=True)
class Leg:
    """The times of one orbit of a two-burn geometry, in seconds.

    `to_exit` and `to_alignment` run from the entry point, `exit_to_alignment` from the exit; each is less
    than a `period`. `alignment_first` is the first time at which the alignment point should be passed.
    """

    period: Values
    to_exit: Values = 0.0
    to_alignment: Values = 0.0
    exit_to_alignment: Values = 0.0
    alignment_first: Values = 0.0


@dataclass(frozen=True)
class Timetable:
    """A two-burn geometry reduced to times (s) and the sizes of its two `burns` (m/s); `mu` is in m³/s².

    `legs` are the initial, transfer and final orbits. The last may be entered at `rendezvous_first` plus any
    multiple of `rendezvous_every` (eq. 1); chances to align recur at `alignment_every` (eq. 2).
    """

    mu: float
    legs: tuple[Leg, Leg, Leg]
    burns: tuple[Values, Values]
    rendezvous_first: Values
    rendezvous_every: Values
    alignment_every: float | None = None


@dataclass(frozen=True, kw_only=True)
class Constraints:
    """What a factored plan must respect. Times are in seconds, and None lifts a limit.

    With `alignment_tolerance`, the chaser passes the alignment point `passages_before` times and is then on
    time to within that tolerance. The two indices count opportunities from zero. `duration` is the latest
    rendezvous. `min_revolutions` holds for the initial, alpha, transfer and beta orbits, and
    `max_revolutions` for their sum; it defaults to 8, or to what the other constraints call for.
    `solution_type` allows only one of "bisect-full", "full-bisect", "bisect-bisect", "trisect-full" and
    "full-trisect".
    """

    alignment_tolerance: float | None = None
    passages_before: int = 0
    last_alignment_index: int | None = None
    last_rendezvous_index: int | None = None
    duration: float | None = None
    min_revolutions: tuple[int, int, int, int] = (0, 1, 0, 1)
    max_revolutions: int | None = None
    solution_type: SolutionType | None = None

    def __post_init__(self) -> None:
        for name in ("alignment_tolerance", "duration"):
            if (seconds := getattr(self, name)) is not None:
                check_duration(float(positive(seconds, name)), name)
        for name in ("passages_before", "last_alignment_index", "last_rendezvous_index", "max_revolutions"):
            count = getattr(self, name)
            if count is not None and (not isinstance(count, Integral) or int(count) < 0):
                raise InputError(f"{name} must be a whole number, zero or more; found {count!r}.")
        least = finite(self.min_revolutions, "The least revolutions", 4)
        if (least != least.round()).any() or (least < (0, 1, 0, 1)).any():
            raise InputError(
                "The least revolutions must be whole numbers from [0, 1, 0, 1] up, since a factored orbit is "
                f"flown at least once; found {list(self.min_revolutions)}."
            )
        check_revolutions(max(self.max_revolutions or 0, self.passages_before, least.sum()), "Factoring")
        if self.solution_type is not None and self.solution_type not in ORBITS:
            raise InputError(f"solution_type must be one of {', '.join(ORBITS)}; found {self.solution_type!r}.")


def most_revolutions(timetable: Timetable, constraints: Constraints) -> int:
    """Return the bound on I + J + K + L (eq. 4): the one given, or else one that the constraints suggest."""
    most = constraints.max_revolutions
    if constraints.alignment_tolerance is None:
        if most is None and constraints.duration is not None:
            shortest = min(np.min(timetable.legs[end].period) for end in (0, 2))
            most = math.ceil(constraints.duration / shortest) + 1
            check_revolutions(most, "The duration")
        return max(8, sum(constraints.min_revolutions)) if most is None else most
    if most is None:
        most = max(
            8,
            sum(constraints.min_revolutions),
            min(constraints.passages_before + 4, MOST_ALIGNED_REVOLUTIONS),
        )
    if most > MOST_ALIGNED_REVOLUTIONS:
        raise InputError(f"With an alignment, the limit is {MOST_ALIGNED_REVOLUTIONS} revolutions; found {most}.")
    return most


def burn_of(solution_type: SolutionType, orbit: str) -> int:
    """Return which of the two burns (0 or 1) the factored `orbit` interrupts."""
    order = ORBITS[solution_type]
    return int(order.index(orbit) > order.index("transfer"))


def factored_orbits(solution_type: SolutionType) -> list[str]:
    """Return the one or two orbits of this type that lie within a burn."""
    return [orbit for orbit in ORBITS[solution_type] if orbit not in PLAIN]
