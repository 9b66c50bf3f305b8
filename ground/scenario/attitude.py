"""The keys and tables that only a vehicle with attitude has: its inertia, its jets, its sensors and its slosh."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, ValidationInfo, model_validator

from ground.errors import InputError
from ground.scenario.fields import (
    Angle,
    AngularRate,
    Direction,
    Duration,
    Force,
    Fraction,
    Position,
    Section,
    quantity,
    read_quantity,
)

String = Literal["A", "B", "C", "D"]
_ROUNDING = 1e-3  # of published moments


def _is_three(value: Any) -> bool:
    return isinstance(value, list | tuple | np.ndarray) and len(value) == 3


def _tensor(written: Any, info: ValidationInfo) -> Any:
    """Read three principal moments, or three rows, and refuse what no body could have."""
    if not _is_three(written) or len({_is_three(row) for row in written}) > 1:
        raise InputError('write three moments, each like "17000 kg*m^2", or three rows of three.')
    rows = written if _is_three(written[0]) else [written]
    try:
        values = np.array([[float(read_quantity("kg*m^2", each, info)) for each in row] for row in rows])
    except TypeError:
        raise InputError('write each moment like "17000 kg*m^2".') from None
    tensor = values if len(values) == 3 else np.diag(values[0])
    if not np.all(np.abs(tensor) <= 1e15):
        raise InputError("no vehicle's inertia is over 1e15 kg*m^2.")
    if np.abs(tensor - tensor.T).max() > _ROUNDING * np.abs(tensor).max():
        raise InputError("an inertia tensor is symmetric: each row must equal the column of the same number.")
    tensor = (tensor + tensor.T) / 2
    least, middle, greatest = np.linalg.eigvalsh(tensor)
    moments = f"found principal moments of {least:.6g}, {middle:.6g} and {greatest:.6g} kg*m^2"
    if least < 1e-9:
        raise InputError(f"{moments}; each must be above zero.")
    if greatest > (least + middle) * (1 + _ROUNDING):
        raise InputError(f"{moments}; no body has one greater than the other two together.")
    return tuple(map(tuple, tensor.tolist()))


_Row = tuple[float, float, float]
Inertia = Annotated[tuple[_Row, _Row, _Row], BeforeValidator(_tensor)]


class Jet(Section):
    """One on-off jet of a vehicle with attitude, in body axes. They are numbered from 1."""

    position: Position = Field(description="From the centre of mass")
    direction: Direction = Field(description='Of the force on the vehicle: three numbers, or a name such as "+x"')
    thrust: Force = Field(gt=0, le=1e7, description="Its own")
    string: String = Field("A", description="Whose isolation valve feeds it")


class Gyro(Section):
    """With attitude: three axes that count the body's turning against the stars."""

    noise: Annotated[float, quantity("rad/s^0.5")] = Field(
        math.radians(0.1) / 60, ge=0, le=0.01, description='Angle random walk, also written as "0.1 deg/√h"'
    )
    bias: AngularRate = Field(math.radians(0.3) / 3600, ge=0, le=0.01, description="Constant through a flight")
    scale: Fraction = Field(2e-4, ge=0, le=0.1, description="Scale error")
    alignment: Angle = Field(2e-4, ge=0, le=0.1, description="About each axis")


class StarTracker(Section):
    """With attitude: gives the body's attitude in the local frame, except in its outages."""

    noise: Angle = Field(math.radians(20 / 3600), ge=0, le=0.1, description="About each axis")
    bias: Angle = Field(2e-4, ge=0, le=0.1, description="Alignment and ephemeris, constant through a flight")
    outage: Duration = Field(60.0, ge=0, description="Time without a reading, as when the Sun is in view")
    outage_interval: Duration = Field(1800.0, gt=0, description="One outage in each; the seed says when")
    max_rate: AngularRate = Field(math.radians(3), gt=0, description="Blind while the body turns faster")

    @model_validator(mode="after")
    def _sees_sometimes(self) -> Self:
        if self.outage >= self.outage_interval:
            raise ValueError("outage must be shorter than outage_interval")
        return self


class Slosh(Section):
    """With attitude: propellant that moves, as a mass on a spring. Only the bench knows of it."""

    # The share of the first mode of potential flow in a hemisphere; tests/hil/plant/test_slosh.py derives it.
    share: Fraction = Field(0.58, ge=0, le=1, description="Of the propellant; 0 for none")
    frequency: AngularRate | None = Field(
        None, ge=1e-3, le=20, description="By default, a half-full sphere's under the strongest thrust"
    )
    damping: Fraction | None = Field(None, ge=0, le=1, description="Ratio; by default, that of bare walls")
