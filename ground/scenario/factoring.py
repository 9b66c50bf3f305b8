"""The keys of `[plan]` that belong to impulse factoring (NASA TR R-422)."""

import math
from typing import Annotated, Literal

from pydantic import Field

from ground.scenario.fields import Angle, Duration, Length, Section

SolutionType = Literal["bisect-full", "full-bisect", "bisect-bisect", "trisect-full", "full-trisect"]
Count = Annotated[int, Field(ge=0, le=1_000_000)]


class FinalOrbitTable(Section):
    """`[plan.final]`: elements, the true anomalies of entry and alignment, and the first time to align."""

    a: Length = Field(gt=0)
    e: float = Field(default=0.0, ge=0, lt=1)
    i: Angle = Field(default=0.0, ge=0, le=math.pi)
    raan: Angle = 0.0
    argp: Angle = 0.0
    entry: Angle = 0.0
    alignment: Angle | None = None
    alignment_first: Duration | None = None


class OrbitTable(FinalOrbitTable):
    """`[plan.initial]` and `[plan.transfer]`: the same, and the true anomaly of the burn that leaves."""

    exit: Angle | None = None


class SiteTable(Section):
    """`[plan.site]`: a surface site, and the shape of the final orbit that must pass over it.

    `right_ascension` is the site's at time zero. The chaser is overhead at `true_anomaly`. The final orbit
    is synchronous unless `period` is given.
    """

    latitude: Angle = Field(gt=-math.pi / 2, lt=math.pi / 2)
    right_ascension: Angle
    periapsis_altitude: Length = Field(ge=0)
    true_anomaly: Angle = 0.0
    period: Duration | None = Field(default=None, gt=0)


class RendezvousTable(Section):
    """`rendezvous`: the final orbit may be entered at `first` + n·`every`, for n up to `last_index`."""

    first: Duration | None = None
    every: Duration | None = Field(default=None, gt=0)
    last_index: Count | None = None


class AlignmentTable(Section):
    """`alignment`: after `passages_before` passages, pass the alignment point within `tolerance` of time."""

    every: Duration | None = Field(default=None, gt=0)
    tolerance: Duration = Field(gt=0)
    passages_before: Count = 0
    last_index: Count | None = None


class RevolutionsTable(Section):
    """`revolutions`: the most in all, and the least on the initial, alpha, transfer and beta orbits."""

    total_max: Count | None = None
    min: tuple[Count, Count, Count, Count] = (0, 1, 0, 1)


class FactoringKeys(Section):
    """Mixed into the `[plan]` table.

    `optimise` chooses what a geometry that the planner finds itself is cheapest in: the two plain burns
    ("geometry") or the factored plan ("total"). `solution_type` allows only one of the five types.
    """

    initial: OrbitTable | None = None
    transfer: OrbitTable | None = None
    final: FinalOrbitTable | None = None
    site: SiteTable | None = None
    rendezvous: RendezvousTable = Field(default_factory=RendezvousTable)
    alignment: AlignmentTable | None = None
    revolutions: RevolutionsTable = Field(default_factory=RevolutionsTable)
    optimise: Literal["total", "geometry"] = "total"
    solution_type: SolutionType | None = None

    @property
    def has_own_orbits(self) -> bool:
        """Whether `[plan]` itself describes the orbits, so that `[target]` and `[chaser]` are not needed."""
        return any(table is not None for table in (self.initial, self.transfer, self.final, self.site))
