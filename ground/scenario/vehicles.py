"""The [body], [target] and [chaser] tables, and the forms an orbit may take in them."""

import dataclasses
import math
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ground.errors import InputError
from ground.orbits.bodies import BODIES, Body
from ground.scenario.fields import (
    Angle,
    Angles,
    AngularRate,
    GravitationalParameter,
    Length,
    Position,
    Section,
    Spin,
    Velocity,
)


def _catalogue_number_as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _bound(eccentricity: Any) -> Any:
    if type(eccentricity) in (int, float) and 1 <= eccentricity < math.inf:
        raise InputError(f"found {eccentricity}, an unbound orbit; the eccentricity must be below 1.")
    return eccentricity


class BodyTable(Section):
    """The central body. Its constants may be overridden one by one."""

    name: Literal["earth", "mars", "moon"] | None = Field(None, description="Earth, or the orbit files' centre")
    mu: GravitationalParameter | None = Field(None, ge=1e-6, le=1e22, description="Gravitational parameter")
    radius: Length | None = Field(None, gt=0, le=1e11, description="Equatorial radius")
    j2: float | None = Field(None, ge=0, le=0.1, description="Oblateness")
    rotation_rate: AngularRate | None = Field(None, ge=-1, le=1, description="About the z axis")

    def resolve(self, default: str) -> Body:
        """Return the named body, or `default`, with the overrides applied."""
        overrides = self.model_dump(exclude={"name"}, exclude_none=True)
        return dataclasses.replace(BODIES[self.name or default], **overrides)


class TargetTable(Section):
    """An orbit, as osculating elements, an inertial state, or a file."""

    # Each form's keys: those it needs, then those it may have.
    FORMS: ClassVar[tuple[tuple[tuple[str, ...], tuple[str, ...]], ...]] = (
        (("a",), ("e", "i", "raan", "argp", "true_anomaly", "mean_anomaly")),
        (("position", "velocity"), ()),
        (("file",), ("object",)),
    )

    a: Length | None = Field(None, gt=0, description="Semi-major axis, from the body's centre")
    e: Annotated[float, BeforeValidator(_bound)] = Field(0.0, ge=0, lt=1, description="Eccentricity")
    i: Angle = Field(0.0, ge=0, le=math.pi, description="Inclination")
    raan: Angle = Field(0.0, description="Right ascension of the ascending node")
    argp: Angle = Field(0.0, description="Argument of periapsis")
    true_anomaly: Angle = Field(0.0, description="At the start")
    mean_anomaly: Angle | None = Field(None, description="Instead of the true anomaly")
    position: Position | None = Field(None, description="Inertial, instead of elements")
    velocity: Velocity | None = Field(None, description="Inertial, with position")
    file: str | None = Field(None, description="An orbit file, relative to the scenario")
    object: Annotated[str | None, BeforeValidator(_catalogue_number_as_text)] = Field(
        None, description="Name or number of one of the file's objects"
    )

    @model_validator(mode="after")
    def _one_whole_form(self) -> Self:
        given = self.model_fields_set
        begun = [(needed, found) for needed, optional in self.FORMS if (found := given & {*needed, *optional})]
        forms = "; or ".join(" and ".join(needed) for needed, _ in self.FORMS)
        if not begun:
            raise InputError(f"found no orbit; give {forms}.")
        if len(begun) > 1:
            mixed = " and ".join(min(found) for _, found in begun)
            raise InputError(f"found {mixed}, which are different ways to give an orbit; keep one.")
        needed, found = begun[0]
        if missing := [key for key in needed if key not in found]:
            raise InputError(f"found {', '.join(sorted(found))} without {missing[0]}; add it.")
        if {"true_anomaly", "mean_anomaly"} <= given:
            raise InputError("found both true_anomaly and mean_anomaly; keep one.")
        return self


class ChaserTable(TargetTable):
    """An orbit in any form the target takes, or a state in the target's local frame."""

    FORMS = (*TargetTable.FORMS, (("relative_position",), ("relative_velocity",)))

    relative_position: Position | None = Field(None, description="In the local frame")
    relative_velocity: Velocity = Field((0.0, 0.0, 0.0), description="Rates in that rotating frame")
    attitude: Angles = Field((0.0, 0.0, 0.0), description="Roll, pitch and yaw from the docking attitude")
    spin: Spin = Field((0.0, 0.0, 0.0), description="Rates against the local frame, in body axes")
