"""The scenario's [[order]] and [[fault]] tables: what happens during a flight, and when."""

from typing import Any, Literal, Self, get_args

from pydantic import Field, ValidationInfo, field_validator, model_validator

from ground.scenario.attitude import String
from ground.scenario.fields import FROM_FILE, Duration, Fraction, Length, Section
from ground.units import convert

FaultKind = Literal[
    "sensor-dropout",
    "sensor-outliers",
    "thruster-off",
    "thruster-stuck-on",
    "link-corruption",
    "link-loss",
    "computer-reset",
    "sensor-frozen",
    "sensor-bias",
    "sensor-drift",
    "sensor-scale",
    "thruster-weak",
]
Thruster = Literal["+x", "-x", "+y", "-y", "+z", "-z", "main"]
SensorName = Literal["docking", "radar", "backup", "accelerometer", "gyro", "star-tracker"]
Channel = Literal["range", "azimuth", "elevation", "rate", "x", "y", "z", "roll", "pitch", "yaw"]

CHANNELS: dict[str, tuple[Channel, ...]] = {
    "docking": ("range", "azimuth", "elevation"),
    "radar": ("range", "azimuth", "elevation", "rate"),
    "backup": ("range", "azimuth", "elevation"),
    "accelerometer": ("x", "y", "z"),
}
"""The channels of a point mass's sensors."""
POSE: tuple[Channel, ...] = ("roll", "pitch", "yaw")
BODY_CHANNELS = {
    **CHANNELS,
    **dict.fromkeys(("docking", "backup"), CHANNELS["docking"] + POSE),
    **dict.fromkeys(("gyro", "star-tracker"), CHANNELS["accelerometer"]),
}
"""Those of a vehicle with attitude."""
_UNITS = {  # of a bias, and of a drift; by sensor, or else by channel
    "accelerometer": ("m/s^2", "m/s^3"),
    "gyro": ("rad/s", "rad/s^2"),
    "star-tracker": ("rad", "rad/s"),
    "range": ("m", "m/s"),
    "rate": ("m/s", "m/s^2"),
}
_SIZED = ("sensor-bias", "sensor-drift", "sensor-scale")


class Timed(Section):
    """Something that happens at a time, or when the true range first falls to a value."""

    at: Duration | None = Field(None, ge=0, description="Time from the start")
    at_range: Length | None = Field(None, gt=0, description="Instead of a time")

    @model_validator(mode="after")
    def _one_trigger(self) -> Self:
        if self.at is not None and self.at_range is not None:
            raise ValueError("give at or at_range, not both")
        return self


class Order(Timed):
    """A command uplinked during the flight."""

    kind: Literal["hold", "resume", "abort"] = Field(description="What to do")


def size_unit(kind: str, sensor: str | None, channel: str | None) -> str:
    """Return the SI unit of a fault's `size`."""
    units = _UNITS.get(sensor or "docking") or _UNITS.get(channel or "range", ("rad", "rad/s"))
    return "" if kind == "sensor-scale" else units[kind == "sensor-drift"]


def _check_channel(sensor: str | None, channel: str | None) -> None:
    sensor = sensor or "docking"
    if channel is not None and channel not in BODY_CHANNELS[sensor]:
        raise ValueError(f'sensor = "{sensor}" has no {channel}; its channels are {", ".join(BODY_CHANNELS[sensor])}')


class Fault(Timed):
    """Something that breaks. With neither `at` nor `at_range` it is there from the start."""

    kind: FaultKind = Field(description="What breaks")
    duration: Duration | None = Field(None, gt=0, description="Without it, for good; a reset takes 2 s")
    thruster: Thruster | int = Field("+y", description="For thruster faults: a jet's number, or the way it pushes")
    string: String = Field("A", description="For a thruster named by the way it pushes; flight starts on A")
    fraction: Fraction = Field(
        0.05,
        ge=0,
        le=1,
        description="Share of outliers or of corrupt frames, or of its thrust that a weak thruster has",
    )
    sensor: SensorName | None = Field(
        None, description="By default the docking sensor; for dropouts and outliers, every ranging sensor"
    )
    channel: Channel | None = Field(
        None, description="Without it a sensor freezes whole, and a size goes to its range or to all three axes"
    )
    size: float | None = Field(
        None,
        description="What a bias adds, or a drift adds each second, with its unit; or the share a scale error adds",
    )

    @field_validator("thruster", mode="before")
    @classmethod
    def _named_or_numbered(cls, thruster: Any) -> Any:
        if isinstance(thruster, str) and thruster.strip().isdecimal():
            thruster = int(thruster)
        if thruster not in get_args(Thruster) and not (isinstance(thruster, int) and thruster > 0):
            names = ", ".join(f'"{name}"' for name in get_args(Thruster))
            raise ValueError(f"write one of {names}, or a jet's number, counted from 1")
        return thruster

    @field_validator("size", mode="before")
    @classmethod
    def _in_the_channel_s_unit(cls, size: Any, info: ValidationInfo) -> Any:
        if not {"kind", "sensor", "channel"} <= set(info.data):  # their own errors say what is wrong
            return None
        _check_channel(info.data["sensor"], info.data["channel"])
        unit = size_unit(info.data["kind"], info.data["sensor"], info.data["channel"])
        return convert(size, unit) if isinstance(size, str) or info.context == FROM_FILE else size

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.kind == "thruster-stuck-on" and self.thruster == "main":
            raise ValueError("only the small thrusters can stick on; name one of +x, -x, +y, -y, +z, -z")
        if not self.kind.startswith("sensor") and (self.sensor or self.channel):
            raise ValueError(f"{self.kind} takes no sensor or channel")
        if (self.size is not None) != (self.kind in _SIZED):
            raise ValueError(f"{self.kind} {'takes no' if self.size is not None else 'needs a'} size")
        if self.channel is not None and self.kind == "sensor-dropout":
            raise ValueError("a dropout silences a whole sensor, so it takes no channel")
        _check_channel(self.sensor, self.channel)
        return self
