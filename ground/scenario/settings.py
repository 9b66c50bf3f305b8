"""The scenario's tables about the vehicle, its sensors and its guidance.

Every default describes the demo's vehicle. Errors are one sigma. None means "worked out from the orbits".
The descriptions here are the source of the key tables in docs/scenario.md.
"""

import math
from typing import Literal, Self, TypeVar

import numpy as np
from pydantic import Field, field_validator, model_validator

from flight.frame import MOST_JETS
from ground.arrays import Array
from ground.errors import InputError
from ground.scenario.attitude import Gyro, Inertia, Jet, Slosh, StarTracker
from ground.scenario.fields import (
    Acceleration,
    Angle,
    AngularRate,
    Area,
    Direction,
    Duration,
    Force,
    Fraction,
    Frequency,
    Length,
    Mass,
    Position,
    Section,
    Speed,
)
from ground.scenario.happenings import Fault, Order
from ground.scenario.parameters import Parameters
from ground.scenario.route import MOST_GATES, Gate, Hold, Waypoint, check_gates, check_waypoints

Steering = Literal["biased-collision", "collision", "proportional", "biased-proportional", "pursuit"]
Braking = Literal["multi-step", "single", "square-root", "switching-line"]
Outcome = Literal["docked", "holding", "retreated"]
_SMALL_TARGET = 15.0  # m of radius; the way round passes one that small, whatever the keep-out sphere


class Vehicle(Section):
    """The chaser: a point mass with two strings of six on-off thrusters and a main engine. `inertia` adds a body."""

    mass: Mass = Field(3000.0, gt=0, description="Mass at the start, propellant included")
    propellant: Mass | None = Field(None, gt=0, description="Usable propellant; a fifth of the mass")
    thrust: Force = Field(300.0, gt=0, description="Thrust along each direction of each axis")
    main_thrust: Force = Field(1500.0, ge=0, description="Main engine, for large burns; zero for none")
    specific_impulse: Duration = Field(290.0, gt=0, description="Of every thruster")
    minimum_pulse: Duration = Field(0.02, gt=0, description="Shortest time a valve can open")
    valve_lag: Duration = Field(0.02, ge=0, le=0.25, description="Time constant of thrust rise and decay")
    drag_area: Area = Field(24.0, ge=0, description="Drag coefficient times frontal area")
    inertia: Inertia | None = Field(None, description="Three moments, or the tensor's three rows. Turns attitude on")
    port: Position | None = Field(None, description="In body axes; it faces +x. Just ahead of the hull")
    radius: Length | None = Field(None, gt=0, le=50, description="Of the hull; that of a uniform cylinder")
    length: Length | None = Field(None, gt=0, le=200, description="Of the hull; likewise")

    @model_validator(mode="after")
    def _leaves_a_vehicle(self) -> Self:
        if self.usable_propellant > 0.9 * self.mass:
            raise ValueError("propellant may be at most 90 % of mass")
        return self

    @property
    def usable_propellant(self) -> float:
        """The propellant in kg, given or by default."""
        return self.mass / 5 if self.propellant is None else self.propellant

    @property
    def exhaust_speed(self) -> float:
        """The effective exhaust speed in m/s."""
        return 9.80665 * self.specific_impulse


class Radar(Section):
    """Range, range rate and two angles. The noise is that of the Apollo lunar module's filter model."""

    range_noise: Length = Field(8.1, ge=0, description="Least range noise")
    range_noise_fraction: Fraction = Field(0.00333, ge=0, description="Range noise, if larger")
    rate_noise: Speed = Field(0.132, ge=0, description="Least range-rate noise")
    rate_noise_fraction: Fraction = Field(0.00433, ge=0, description="Range-rate noise, if larger")
    angle_noise: Angle = Field(1e-3, ge=0, le=0.1, description="On each angle")
    range_bias: Length = Field(2.0, ge=0, description="Constant through a flight")
    rate_bias: Speed = Field(0.005, ge=0, description="Constant through a flight")
    angle_bias: Angle = Field(3e-3, ge=0, le=0.1, description="On each angle, constant through a flight")
    range_step: Length = Field(1.0, ge=0, description="Quantisation of range")
    rate_step: Speed = Field(0.01, ge=0, description="Quantisation of range rate")
    angle_step: Angle = Field(2e-4, ge=0, description="Quantisation of each angle")
    latency: Duration = Field(0.1, ge=0, le=1, description="Age of a measurement on arrival")
    min_range: Length = Field(25.0, ge=0, description="Blind inside this")
    max_range: Length = Field(200e3, gt=0, description="Blind beyond this")
    field_of_view: Angle = Field(
        math.radians(80), gt=0, description="Gimbal limit either side of the orbit plane; it turns all round"
    )
    position: Position | None = Field(None, description="With attitude, in body axes; on the hull's front rim")


class DockingSensor(Section):
    """The short-range sensor: range and two angles, looking along the docking axis."""

    range_noise: Length = Field(0.01, ge=0, description="Range noise at contact")
    range_noise_fraction: Fraction = Field(0.001, ge=0, description="Added range noise")
    angle_noise: Angle = Field(1e-3, ge=0, le=0.1, description="On each angle")
    range_bias: Length = Field(0.005, ge=0, description="Constant through a flight")
    angle_bias: Angle = Field(1e-3, ge=0, le=0.1, description="On each angle, constant through a flight")
    range_step: Length = Field(0.001, ge=0, description="Quantisation of range")
    angle_step: Angle = Field(1e-4, ge=0, description="Quantisation of each angle")
    latency: Duration = Field(0.1, ge=0, le=1, description="Age of a measurement on arrival")
    max_range: Length = Field(300.0, gt=0, description="Takes over from the radar inside this")
    field_of_view: Angle = Field(math.radians(45), gt=0, description="Half-angle about the docking axis")
    position: Position | None = Field(None, description="With attitude, in body axes; at the port")
    attitude_noise: Angle = Field(math.radians(0.1), ge=0, le=0.1, description="Of the target's pose, about each axis")
    attitude_bias: Angle = Field(math.radians(0.1), ge=0, le=0.1, description="Likewise, constant through a flight")


class BackupDockingSensor(DockingSensor):
    """A second docking sensor, fitted by giving this table, even empty. It is used when the first is silent or lies."""


class Accelerometer(Section):
    """Three axes that count the velocity added by thrust and drag."""

    bias: Acceleration = Field(2e-4, ge=0, description="Constant through a flight")
    noise: Speed = Field(2e-5, ge=0, description="Random walk in one second")
    scale: Fraction = Field(5e-4, ge=0, description="Scale error")
    alignment: Angle = Field(1e-3, ge=0, le=0.1, description="Includes the attitude system's pointing error")
    position: Position | None = Field(None, description="With attitude, in body axes; a tenth of the hull's length out")


class Tracking(Section):
    """Fixes from the ground, uplinked before a correction when the radar cannot see the target."""

    position_noise: Length = Field(30.0, ge=0, description="On each axis")
    velocity_noise: Speed = Field(0.01, ge=0, description="On each axis")


class Errors(Section):
    """How the real flight differs from the planned one. Each flight draws them from its seed."""

    enabled: bool = Field(True, description="False removes every noise, bias and dispersion from the truth")
    position: Length | None = Field(None, ge=0, description="At the start; 0.2 % of range, at most 200 m")
    velocity: Speed | None = Field(None, ge=0, description="At the start; the position error in 1000 s")
    thrust: Fraction = Field(0.03, ge=0, le=0.15, description="Scale error of each thruster")
    pointing: Angle = Field(math.radians(0.5), ge=0, le=0.1, description="Of each thruster, about each axis")
    mass: Fraction = Field(0.01, ge=0, le=0.1, description="Mass at the start")
    drag: Fraction = Field(0.2, ge=0, description="Of each vehicle's drag")
    gauge: Fraction = Field(0.01, ge=0, le=0.1, description="Scale error of the propellant gauge")
    target_position: Length = Field(50.0, ge=0, description="Of the target at the start; the chaser moves with it")
    target_velocity: Speed = Field(0.05, ge=0, description="Likewise")
    centre_of_mass: Length | None = Field(None, ge=0, le=1, description="On each axis; 0.3 % of the hull's length")
    inertia: Fraction = Field(0.02, ge=0, le=0.15, description="Of each moment")
    attitude: Angle = Field(math.radians(0.5), ge=0, le=1, description="At the start, about each axis")
    spin: AngularRate = Field(math.radians(0.01), ge=0, le=0.1, description="Likewise")

    def centre_sigma(self, hull_length: float) -> float:
        """Return one sigma (m) of the centre of mass on each axis."""
        return 0.003 * hull_length if self.centre_of_mass is None else self.centre_of_mass

    def initial_sigmas(self, distance: float) -> tuple[float, float]:
        """Return one sigma of the position (m) and velocity (m/s) on each axis, for a start `distance` m away."""
        position = min(0.002 * distance, 200.0) if self.position is None else self.position
        return position, position / 1000 if self.velocity is None else self.velocity


class Environment(Section):
    """The air, and the target's share of it."""

    drag: bool = Field(True, description="Whether the body's atmosphere acts")
    target_mass: Mass = Field(420e3, gt=0, description="Sets the target's drag")
    target_drag_area: Area = Field(2500.0, ge=0, description="Drag coefficient times frontal area")


class Guidance(Section):
    """The flight computer's laws."""

    rate: Frequency = Field(5.0, description="Steps a second: a whole number from 1 to 20")
    steering: Steering = Field("biased-collision", description="Law across the line of sight")
    braking: Braking = Field("multi-step", description="Law along the line of sight")
    time_constant: Duration = Field(10.0, ge=2, le=100, description="Of the steering channels")
    navigation_ratio: float = Field(5.0, gt=3, le=50, description="Proportional gain over approach speed")
    lead_time: Duration | None = Field(
        None, ge=5, le=2000, description="K of the switching line, and speed over K² of the square-root law; from 80 s"
    )
    approach_speed: Speed = Field(1.5, ge=0.01, le=30, description="Highest closing speed while homing")
    midcourse: bool = Field(True, description="Whether to make differential corrections")
    midcourse_times: list[Duration] | None = Field(
        None, max_length=24, description="When to make them, from the start; by default as the time to go shrinks"
    )
    arrival_shift: bool = Field(True, description="Whether corrections may move the arrival time")

    @field_validator("rate")
    @classmethod
    def _whole_rate(cls, rate: float) -> float:
        if not 1 <= round(rate) <= 20 or abs(rate - round(rate)) > 1e-9:
            raise ValueError("the rate must be a whole number of hertz from 1 to 20")
        return float(round(rate))


class Docking(Section):
    """Contact limits, by default the International Docking System Standard's; and the target."""

    axis: Direction = Field(
        (0.0, -1.0, 0.0), description='The way the port faces, in the local frame: "-y", another axis, or three numbers'
    )
    min_closing_speed: Speed = Field(0.05, gt=0, description="Slower contact does not latch")
    max_closing_speed: Speed = Field(0.10, gt=0, le=1, description="At contact")
    max_lateral_speed: Speed = Field(0.04, gt=0, description="At contact")
    max_lateral_offset: Length = Field(0.10, gt=0, description="At contact")
    max_pitch_yaw_angle: Angle = Field(math.radians(4), gt=0, le=0.5, description="With attitude: their vector sum")
    max_roll_angle: Angle = Field(math.radians(4), gt=0, le=math.pi, description="With attitude")
    max_pitch_yaw_rate: AngularRate = Field(math.radians(0.2), gt=0, description="With attitude: their vector sum")
    max_roll_rate: AngularRate = Field(math.radians(0.2), gt=0, description="With attitude")
    final_approach: Length = Field(50.0, ge=2, le=200, description="Range where the final approach begins")
    target_radius: Length = Field(3.0, gt=0, le=200, description="The target is a cylinder behind its port")
    target_length: Length = Field(10.0, gt=0, le=400, description="Of that cylinder")
    target_deadband: Angle = Field(
        math.radians(0.3), ge=0, le=0.1, description="With attitude: how far the target swings about each axis"
    )
    target_rate: AngularRate = Field(math.radians(0.01), ge=0, le=0.02, description="And how fast")

    @property
    def port_frame(self) -> Array:
        """The port frame's axes in the local frame, as rows: -y is the way the port faces, and z is nearest z."""
        y = -np.array(self.axis)
        across = math.hypot(y[0], y[1])
        x = np.array([y[1], -y[0], 0]) / across if across > 1e-9 else np.cross(y, [1.0, 0, 0])
        axes: Array = np.array([x, y, np.cross(x, y)]) + 0.0
        return axes

    @model_validator(mode="after")
    def _leaves_a_window(self) -> Self:
        if self.min_closing_speed >= self.max_closing_speed:
            raise ValueError("min_closing_speed must be below max_closing_speed")
        return self


class Safety(Section):
    """The limits that the monitor and the guard watch."""

    guard: bool = Field(True, description="False flies without the guard, its escapes and the valve driver")
    keep_out: Length = Field(200.0, ge=30, le=2000, description="Radius entered only along the corridor")
    corridor: Angle = Field(math.radians(10), gt=0.02, le=0.7, description="Half-angle of the final approach")
    blind_hold: Duration = Field(30.0, gt=0, description="Time without a measurement before holding")
    blind_retreat: Duration = Field(90.0, gt=0, description="Time without a measurement before retreating")
    reserve: Speed = Field(5.0, ge=0, description="Retreat when only this much speed change is left")
    approach_ellipsoid: Position | None = Field(
        None, description="Semi-axes of a zone that the plan enters only on its last transfer"
    )
    passive: Duration | None = Field(
        None,
        gt=0,
        le=864e3,
        description="Plan so that a drift this long stays clear, if a burn is missed or cut",
    )

    @model_validator(mode="after")
    def _encloses_the_sphere(self) -> Self:
        if self.approach_ellipsoid is not None and min(self.approach_ellipsoid) < self.keep_out:
            raise ValueError(f"each semi-axis of approach_ellipsoid must be at least keep_out ({self.keep_out:g} m)")
        return self


class MissionEnd(Section):
    """When the bench ends a flight, and which ending was intended."""

    expect: Outcome | None = Field(None, description="The ending that exits 0; follows from the orders")
    hold_time: Duration = Field(600.0, gt=0, description="A hold this long, with no order to come, is the end")
    timeout: Duration | None = Field(None, gt=0, description="Latest end; well after the planned contact")


class _TrueVehicle(Vehicle):
    """Some keys of a vehicle, which make sense only together with the rest."""

    @model_validator(mode="after")
    def _leaves_a_vehicle(self) -> Self:
        return self


class _TrueTracker(StarTracker):
    """Likewise of a star tracker, which may in truth never see."""

    @model_validator(mode="after")
    def _sees_sometimes(self) -> Self:
        return self


class Truth(Section):
    """What is really so. Each table takes any key of its namesake; the bench uses it, and the flight table does not."""

    vehicle: _TrueVehicle | None = Field(None, description="As `[vehicle]`")
    radar: Radar | None = Field(None, description="As `[radar]`")
    docking_sensor: DockingSensor | None = Field(None, description="As `[docking_sensor]`")
    backup_docking_sensor: BackupDockingSensor | None = Field(None, description="As `[backup_docking_sensor]`")
    accelerometer: Accelerometer | None = Field(None, description="As `[accelerometer]`")
    gyro: Gyro | None = Field(None, description="As `[gyro]`")
    star_tracker: _TrueTracker | None = Field(None, description="As `[star_tracker]`")


class Settings(Section):
    """Every table of a scenario but the body, the orbits and the plan."""

    vehicle: Vehicle = Vehicle()
    radar: Radar = Radar()
    docking_sensor: DockingSensor = DockingSensor()
    backup_docking_sensor: BackupDockingSensor | None = None
    accelerometer: Accelerometer = Accelerometer()
    gyro: Gyro = Gyro()
    star_tracker: StarTracker = StarTracker()
    slosh: Slosh | None = None
    tracking: Tracking = Tracking()
    errors: Errors = Errors()
    environment: Environment = Environment()
    guidance: Guidance = Guidance()
    docking: Docking = Docking()
    safety: Safety = Safety()
    mission: MissionEnd = MissionEnd()
    jet: list[Jet] = Field(default_factory=list, max_length=MOST_JETS)
    hold: list[Hold] = Field(default_factory=list, max_length=8)
    waypoint: list[Waypoint] = Field(default_factory=list, max_length=8)
    gate: list[Gate] = Field(default_factory=list, max_length=MOST_GATES)
    order: list[Order] = Field(default_factory=list, max_length=16)
    fault: list[Fault] = Field(default_factory=list, max_length=16)
    truth: Truth = Truth()
    parameters: Parameters = Field(
        default_factory=dict, description="A table of values for [your own law](#parameters)"
    )

    @model_validator(mode="after")
    def _names_only_what_is_fitted(self) -> Self:
        named = self.truth.backup_docking_sensor is not None or any(each.sensor == "backup" for each in self.fault)
        if named and self.backup_docking_sensor is None:
            raise InputError(
                "a fault or [truth] names the backup sensor, but none is fitted; add [backup_docking_sensor]."
            )
        vehicle = true_settings(self).vehicle
        if vehicle.usable_propellant > 0.9 * vehicle.mass:
            raise InputError("with [truth.vehicle], propellant is over 90 % of mass; lower it.")
        return self

    @model_validator(mode="after")
    def _leads_to_the_port(self) -> Self:
        docking, keep_out = self.docking, self.safety.keep_out
        check_waypoints(self.waypoint, keep_out, self.radar.max_range)
        check_gates(self.gate, docking.final_approach)
        reach = math.hypot(docking.target_radius, docking.target_length)
        if docking.target_radius > _SMALL_TARGET and reach > 0.75 * keep_out:
            raise InputError(
                f"the target reaches {reach:.3g} m from its port, which is too near the edge of the keep-out sphere. "
                f"Raise safety.keep_out to {math.ceil(reach / 0.75)} m."
            )
        return self


AnySettings = TypeVar("AnySettings", bound=Settings)


def true_settings(settings: AnySettings) -> AnySettings:
    """Return them with the keys under [truth] in place, for the bench. A heavier vehicle has the same tanks."""
    changed = {}
    for name, table in settings.truth:
        if table is not None:
            tanks = {"propellant": settings.vehicle.usable_propellant} if name == "vehicle" else {}
            changed[name] = getattr(settings, name).model_copy(update=tanks | table.model_dump(exclude_unset=True))
    return settings.model_copy(update=changed) if changed else settings
