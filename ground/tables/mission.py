"""From a scenario, or any `Plan`, to the table a flight computer flies."""

import math
import warnings
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from flight import layout
from flight.fixed import ONE
from ground.arrays import Array
from ground.errors import SoftdockWarning
from ground.orbits import Body, lowest_radius, period
from ground.planners import Plan
from ground.planners.defaults import altitude_floor
from ground.planners.drift import Clearance
from ground.scenario import Scenario
from ground.tables.attitude import attitude_sections
from ground.tables.budget import approach_budget, budget_with_attitude
from ground.tables.control import Control, design_control
from ground.tables.escapes import escape_words
from ground.tables.events import MAX_SHIFT, Event, build_events, event_words
from ground.tables.feasibility import check_docking_thrusters, check_propellant, check_step
from ground.tables.file import Sections, pack_table, word_count
from ground.tables.gains import Band, band_words, build_bands, row_words, sensor_words
from ground.tables.guard import guard_words, trust_words
from ground.tables.parameters import parameter_words
from ground.tables.port import check_axis_in_view, is_turned, port_words
from ground.tables.propulsion import propulsion_settings
from ground.tables.reference import Moment, Reference
from ground.tables.route import Leg, build_route, waypoint_words
from ground.tables.safety import safety_settings
from ground.tables.segments import build_segments
from ground.tables.stages import build_stages
from ground.tables.start import transfer_plan
from ground.tables.terminal import (
    Terminal,
    braking_settings,
    build_terminal,
    gate_words,
    steering_settings,
    stop_words,
)
from ground.tables.words import MICROMETRE_PER_SECOND, MILLIMETRE, quantity


@dataclass(frozen=True, eq=False)
class Mission:
    """Everything the ground works out for one flight.

    `table` is the content of the table file. `plan` is the impulsive plan, or None if the chaser starts near enough
    to home at once. `arrival_time` (s) is when the transfer ends, and `expected_time` roughly when the mission does.
    `dv_planned` (m/s) is the budget of a flight without errors: finite burns, homing and the final approach.
    Attributes not named here are the builder's working, and may change between releases.
    """

    scenario: Scenario
    plan: Plan | None
    table: bytes = field(repr=False)
    arrival_time: float
    expected_time: float
    dv_planned: float
    start: Moment = field(repr=False)
    reference: Reference = field(repr=False)
    events: list[Event] = field(repr=False)
    bands: list[Band] = field(repr=False)
    terminal: Terminal = field(repr=False)
    control: Control | None = field(default=None, repr=False)
    route: list[Leg] = field(default_factory=list, repr=False)

    @property
    def dv_transfer(self) -> float:
        """The cost of `plan` in m/s, as `softdock plan` prints it."""
        return 0.0 if self.plan is None else self.plan.total_dv

    @property
    def has_target(self) -> bool:
        """False if the mission ends on an orbit rather than at a vehicle."""
        return self.plan is None or not self.plan.virtual_target

    @cached_property
    def lowest_safe_radius(self) -> float:
        """The least distance (m) from the body's centre at which the chaser's periapsis may be left."""
        floor = (
            altitude_floor(self.scenario, *self.start.pair) if self.plan is None else self.plan.rendezvous.min_altitude
        )
        return -math.inf if floor is None else self.scenario.body.radius + floor

    @cached_property
    def clearance(self) -> Clearance:
        """What a safe drift is, for this mission."""
        return Clearance.of(self.scenario, self.has_target, self.lowest_safe_radius)

    def reference_states(self, times: Array) -> Array:
        """Return the local states (n×6; m, m/s) of the error-free transfer at `times` (s), with finite burns."""
        return self.reference.local(times)


def build_mission(scenario: Scenario, *, plan: Plan | None = None) -> Mission:
    """Plan the scenario, or take `plan` in its place, and build the flight table.

    Raises NoSolutionError if the mission is beyond the thrusters, and InputError if beyond the integer ranges.
    """
    scenario, control = design_control(scenario)
    check_step(scenario)
    plan = plan or transfer_plan(scenario)
    if plan is not None:
        scenario = scenario.model_copy(update={"body": plan.rendezvous.body})
        check_propellant(scenario, plan.total_dv, "the plan takes")
    vehicles = scenario if plan is None else plan.rendezvous
    has_target = plan is None or not plan.virtual_target

    # The transfer, with burns of finite length.
    start = Moment(0.0, np.array([vehicles.target, vehicles.chaser]), scenario.vehicle.mass)
    stages = [] if plan is None else build_stages(scenario, plan, control)
    reference = Reference(scenario.body, start, [burn for stage in stages for burn in stage.burns])
    events = build_events(scenario, stages, reference, has_target)
    end = events[-1].burn.end if events else start
    expected_time, budget = end.time, scenario.vehicle.exhaust_speed * math.log(start.mass / end.mass)
    if plan is not None and budget > 1.3 * plan.total_dv + 10:
        warnings.warn(
            f"The plan's {plan.total_dv:.1f} m/s become {budget:.1f} m/s with J2 and burns of finite length. "
            'plan.dynamics = "j2", a shorter wait or a stronger engine would close the gap.',
            SoftdockWarning,
            stacklevel=2,
        )

    # Navigation, and the approach.
    span = _Span.of(reference, end, scenario.body, has_target)
    farthest = max([span.farthest, *(math.hypot(*waypoint.position) for waypoint in scenario.waypoint)])
    bands = build_bands(scenario, 1.2 * farthest, span.orbit_rate)
    terminal, route = build_terminal(scenario, bands), []
    if has_target:
        arrival = end.local(scenario.body)
        quantity(float(np.linalg.norm(arrival[:3])), MILLIMETRE, "The range at which homing begins")
        route = build_route(scenario, bands, arrival[:3])
        check_axis_in_view(scenario, float(np.linalg.norm(arrival[:3])))
        check_docking_thrusters(scenario, end.mass, span.orbit_rate, control.coarseness if control else 1)
        homing_time, homing_dv = approach_budget(scenario, terminal, route, arrival, span.orbit_rate)
        expected_time, budget = expected_time + homing_time, budget + homing_dv
    if control is not None:
        budget = budget_with_attitude(scenario, control, events, budget)
    check_propellant(scenario, budget, "the burns and the approach take about")

    mission = Mission(
        scenario, plan, b"", end.time, expected_time, budget, start, reference, events, bands, terminal, control, route
    )
    return replace(mission, table=pack_table(_sections(mission, span)))


@dataclass(frozen=True, eq=False)
class _Span:
    """The transfer's extremes (m): its ranges to the target, and the least radius. Then the target at its end."""

    nearest: float
    farthest: float
    lowest: float
    target: Array
    orbit_rate: float

    @classmethod
    def of(cls, reference: Reference, end: Moment, body: Body, has_target: bool) -> Self:
        times = np.linspace(0, end.time, 2000)
        targets, chasers = reference.inertial(times)
        ranges = np.linalg.norm((chasers - targets)[:, :3], axis=1) * has_target
        lowest = np.min(lowest_radius(chasers, max(times[1], 1.0), body.mu))
        orbit_rate = math.tau / float(period(end.pair[0], body.mu))
        return cls(float(ranges.min()), float(ranges.max()), float(lowest), end.pair[0], orbit_rate)


def _sections(mission: Mission, span: _Span) -> Sections:
    """Return the table's records."""
    scenario, bands, terminal = mission.scenario, mission.bands, mission.terminal
    turned, origin = mission.has_target and is_turned(scenario), np.zeros(3)
    if turned and mission.control is not None:  # on the V-bar, gravity is the same there as at the port
        origin = -mission.control.body.docked @ mission.control.body.port
    segments, cycle_start, cycle_steps = build_segments(scenario, mission.events, mission.reference, origin)
    stops, entry_stop = stop_words(scenario) if mission.has_target else ([], 0)
    settings = {
        layout.RATE: round(scenario.guidance.rate),
        layout.CYCLE_START: quantity(cycle_start, 1, "The number of steps"),
        layout.CYCLE_STEPS: quantity(cycle_steps, 1, "The number of steps in an orbit"),
        layout.MAX_SHIFT: round(MAX_SHIFT * scenario.guidance.rate),
        layout.ENTRY_STOP: entry_stop,
        **propulsion_settings(scenario, span.lowest),
        **steering_settings(scenario, span.orbit_rate),
        **braking_settings(scenario, terminal),
        **safety_settings(scenario, terminal, mission.route, span.target, span.nearest),
    }
    if mission.control is not None:  # the least that the laws ask for must be one that any direction can give
        settings[layout.MIN_PULSE] = min(math.ceil(settings[layout.MIN_PULSE] * mission.control.coarseness - 0.01), ONE)
        settings[layout.TAIL_STEPS] += 1  # the gyro shows a pulse a step later than the accelerometer
    sections = {
        layout.SETTINGS: [[settings[place] for place in range(len(layout.SETTINGS_KINDS))]],
        layout.EVENTS: [event_words(scenario, event) for event in mission.events],
        layout.SEGMENTS: segments,
        layout.RANGING: sensor_words(scenario, bands),
        layout.BANDS: [band_words(scenario, band) for band in bands],
        layout.ROWS: [row_words(band, level) for band in bands for level in range(layout.LEVELS)],
        layout.GATES: gate_words(terminal),
        layout.STOPS: stops,
        layout.WAYPOINTS: [waypoint_words(leg, span.orbit_rate) for leg in mission.route],
        layout.PARAMETERS: parameter_words(scenario),
    }
    if turned:
        sections[layout.PORT] = [port_words(scenario)]
    if scenario.safety.guard:
        sections |= {layout.GUARD: [guard_words(mission, span.target)], layout.TRUST: trust_words(mission)}
        room = (layout.TABLE_MAX_WORDS - word_count(sections)) // layout.ESCAPE_WORDS
        sections[layout.ESCAPES] = escape_words(scenario, mission.clearance, mission.start, mission.events, room)
    if mission.control is not None:
        sections |= attitude_sections(mission, mission.control, settings[layout.QUIET_LIMIT] * MICROMETRE_PER_SECOND)
    return sections
