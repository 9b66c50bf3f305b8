"""The keys of `[plan]` that belong to impulse factoring (NASA TR R-422)."""

import math
from typing import Annotated, Literal

from pydantic import Field

from ground.scenario.fields import Angle, Duration, Length, Section

SolutionType = Literal["bisect-full", "full-bisect", "bisect-bisect", "trisect-full", "full-trisect"]
Count = Annotated[int, Field(ge=0, le=1_000_000)]


class FinalOrbitTable(Section):
    """`[plan.final]`: elements, the true anomalies of entry and alignment, and the first time to align."""

    a: Length = Field(gt=0, description="Semi-major axis")
    e: float = Field(default=0.0, ge=0, lt=1, description="Eccentricity")
    i: Angle = Field(default=0.0, ge=0, le=math.pi, description="Inclination")
    raan: Angle = Field(default=0.0, description="Right ascension of the node")
    argp: Angle = Field(default=0.0, description="Argument of periapsis")
    entry: Angle = Field(default=0.0, description="True anomaly at which the orbit is entered")
    alignment: Angle | None = Field(default=None, description="True anomaly of the alignment point")
    alignment_first: Duration | None = Field(default=None, description="First time to pass that point")


class OrbitTable(FinalOrbitTable):
    """`[plan.initial]` and `[plan.transfer]`: the same, and the true anomaly of the burn that leaves."""

    exit: Angle | None = Field(default=None, description="True anomaly of the burn that leaves the orbit")


class SiteTable(Section):
    """`[plan.site]`: a surface site, and the shape of the final orbit that must pass over it.

    `right_ascension` is the site's at time zero. The chaser is overhead at `true_anomaly`. The final orbit
    is synchronous unless `period` is given.
    """

    latitude: Angle = Field(gt=-math.pi / 2, lt=math.pi / 2, description="Of the site")
    right_ascension: Angle = Field(description="Of the site at time zero")
    periapsis_altitude: Length = Field(ge=0, description="Of the final orbit")
    true_anomaly: Angle = Field(default=0.0, description="Where the final orbit is over the site")
    period: Duration | None = Field(default=None, gt=0, description="Of the final orbit; synchronous")


class RendezvousTable(Section):
    """`rendezvous`: the final orbit may be entered at `first` + n·`every`, for n up to `last_index`."""

    first: Duration | None = Field(default=None, description="First time to enter a given final orbit")
    every: Duration | None = Field(default=None, gt=0, description="Time between chances; the final period")
    last_index: Count | None = Field(default=None, description="Last chance, counted from 0; no limit")


class AlignmentTable(Section):
    """`alignment`: after `passages_before` passages, pass the alignment point within `tolerance` of time."""

    every: Duration | None = Field(default=None, gt=0, description="Time between chances, for a given geometry")
    tolerance: Duration = Field(gt=0, description="How early or late the passage may be")
    passages_before: Count = Field(default=0, description="Passages before the one that counts")
    last_index: Count | None = Field(default=None, description="Last chance, counted from 0; no limit")


class RevolutionsTable(Section):
    """`revolutions`: the most in all, and the least on the initial, alpha, transfer and beta orbits."""

    total_max: Count | None = Field(default=None, description="Most in all; 8, or what the other keys need")
    min: tuple[Count, Count, Count, Count] = Field(
        default=(0, 1, 0, 1), description="Least on the initial, alpha, transfer and beta orbits"
    )


class FactoringKeys(Section):
    """Mixed into the `[plan]` table.

    `optimise` chooses what a geometry that the planner finds itself is cheapest in: the two plain burns
    ("geometry") or the factored plan ("total"). `solution_type` allows only one of the five types.
    """

    initial: OrbitTable | None = Field(default=None, description="Factoring: the orbit to start on")
    transfer: OrbitTable | None = Field(default=None, description="Factoring: the given transfer orbit")
    final: FinalOrbitTable | None = Field(default=None, description="Factoring: the given final orbit")
    site: SiteTable | None = Field(default=None, description="Factoring: a surface site to pass over")
    rendezvous: RendezvousTable = Field(default_factory=RendezvousTable)
    alignment: AlignmentTable | None = Field(default=None, description="Factoring: a point to pass on time")
    revolutions: RevolutionsTable = Field(default_factory=RevolutionsTable)
    optimise: Literal["total", "geometry"] = Field(
        default="total", description="Factoring: minimise after, or before, factoring"
    )
    solution_type: SolutionType | None = Field(default=None, description="Factoring: only this type; any")

    @property
    def has_own_orbits(self) -> bool:
        """Whether `[plan]` itself describes the orbits, so that `[target]` and `[chaser]` are not needed."""
        return any(table is not None for table in (self.initial, self.transfer, self.final, self.site))
