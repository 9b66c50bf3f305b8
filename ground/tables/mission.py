"""From a scenario, or any `Plan`, to the table a flight computer flies."""

import math
import warnings
from dataclasses import dataclass, field

import numpy as np

from flight import layout
from ground.arrays import Array
from ground.errors import InputError, SoftdockWarning
from ground.orbits import lowest_radius, period, to_local
from ground.planners import Plan, plan_scenario
from ground.scenario import Scenario
from ground.tables.budget import approach_budget
from ground.tables.events import MAX_SHIFT, Event, build_events, event_words
from ground.tables.file import pack_table
from ground.tables.gains import Band, band_words, build_bands, row_words
from ground.tables.propulsion import (
    check_docking_thrusters,
    check_propellant,
    check_step,
    propulsion_settings,
)
from ground.tables.reference import Moment, Reference
from ground.tables.safety import safety_settings
from ground.tables.segments import build_segments
from ground.tables.stages import build_stages, homing_distance
from ground.tables.terminal import (
    Terminal,
    braking_settings,
    build_terminal,
    gate_words,
    steering_settings,
    stop_words,
)
from ground.tables.words import MILLIMETRE, quantity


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

    @property
    def dv_transfer(self) -> float:
        """The cost of `plan` in m/s, as `softdock plan` prints it."""
        return 0.0 if self.plan is None else self.plan.total_dv

    @property
    def has_target(self) -> bool:
        """False if the mission ends on an orbit rather than at a vehicle."""
        return self.plan is None or not self.plan.virtual_target

    def reference_states(self, times: Array) -> Array:
        """Return the local states (n×6; m, m/s) of the error-free transfer at `times` (s), with finite burns."""
        return self.reference.local(times)


def build_mission(scenario: Scenario, *, plan: Plan | None = None) -> Mission:
    """Plan the scenario, or take `plan` in its place, and build the flight table.

    Raises NoSolutionError if the mission is beyond the thrusters, and InputError if beyond the integer ranges.
    """
    check_step(scenario)
    if plan is None and not _starts_near(scenario):
        plan = _plan_outside_holds(scenario)
    if plan is not None:
        scenario = scenario.model_copy(update={"body": plan.rendezvous.body})
        check_propellant(scenario, plan.total_dv, "the plan takes")
    vehicles = scenario if plan is None else plan.rendezvous
    start = Moment(0.0, np.array([vehicles.target, vehicles.chaser]), scenario.vehicle.mass)
    has_target = plan is None or not plan.virtual_target
    stages = [] if plan is None else build_stages(scenario, plan)
    burns = [burn for stage in stages for burn in stage.burns]
    reference = Reference(scenario.body, start, burns)
    end = burns[-1].end if burns else start
    orbit_rate = 2 * math.pi / float(period(end.pair[0], scenario.body.mu))

    events = build_events(scenario, stages, reference, has_target)
    segments, cycle_start, cycle_steps = build_segments(scenario, events, reference)
    times = np.linspace(0, end.time, 2000)
    targets, chasers = reference.inertial(times)
    ranges = np.linalg.norm((chasers - targets)[:, :3], axis=1)
    bands = build_bands(scenario, 1.2 * float(ranges.max()) if has_target else 0.0, orbit_rate)
    terminal = build_terminal(scenario, bands)
    stops, entry_stop = stop_words(scenario) if has_target else ([], 0)
    expected_time, budget = end.time, scenario.vehicle.exhaust_speed * math.log(start.mass / end.mass)
    if plan is not None and budget > 1.3 * plan.total_dv + 10:
        warnings.warn(
            f"The plan's {plan.total_dv:.1f} m/s become {budget:.1f} m/s with J2 and burns of finite length. "
            'plan.dynamics = "j2", a shorter wait or a stronger engine would close the gap.',
            SoftdockWarning,
            stacklevel=2,
        )
    if has_target:
        quantity(float(ranges[-1]), MILLIMETRE, "The range at which homing begins")
        check_docking_thrusters(scenario, end.mass, orbit_rate)
        homing_time, homing_dv = approach_budget(scenario, terminal, end.local(scenario.body), orbit_rate)
        expected_time, budget = expected_time + homing_time, budget + homing_dv
    check_propellant(scenario, budget, "the burns and the approach take about")

    sections = {
        layout.EVENT_COUNT: [event_words(scenario, event) for event in events],
        layout.SEGMENT_COUNT: segments,
        layout.BAND_COUNT: [band_words(scenario, band) for band in bands],
        None: [row_words(band, rung) for band in bands for rung in range(layout.RUNGS)],
        layout.GATE_COUNT: gate_words(terminal),
        layout.STOP_COUNT: stops,
    }
    lowest = float(np.min(lowest_radius(chasers, np.maximum(times[1], 1.0), scenario.body.mu)))
    settings = propulsion_settings(scenario, lowest)
    settings |= {place: len(records) for place, records in sections.items() if place is not None}
    settings |= steering_settings(scenario, orbit_rate) | braking_settings(scenario, terminal)
    settings |= safety_settings(scenario, terminal, end.pair[0], float(ranges.min()) if has_target else 0.0)
    settings |= {
        layout.RATE: round(scenario.guidance.rate),
        layout.CYCLE_START: quantity(cycle_start, 1, "The number of steps"),
        layout.CYCLE_STEPS: quantity(cycle_steps, 1, "The number of steps in an orbit"),
        layout.DOCKING_BAND: sum(not band.docking for band in bands),
        layout.MAX_SHIFT: round(MAX_SHIFT * scenario.guidance.rate),
        layout.ENTRY_STOP: entry_stop,
    }
    words = [settings[place] for place in range(layout.SETTINGS_WORDS)]
    words += [word for records in sections.values() for record in records for word in record]
    table = pack_table(words)
    return Mission(
        scenario, plan, table, end.time, expected_time, budget, start, reference, events, bands, terminal
    )


def _starts_near(scenario: Scenario) -> bool:
    """Whether the chaser is already within homing distance and in view, and no transfer was asked for."""
    asked = scenario.plan.duration is not None or scenario.plan.aim_position is not None
    if scenario.target is None or scenario.chaser is None or asked or scenario.plan.method != "lambert":
        return False
    position = to_local(scenario.target, scenario.chaser)[:3]
    distance = float(np.linalg.norm(position))
    if distance > 1.5 * homing_distance(scenario):
        return False
    radar, docking = scenario.radar, scenario.docking_sensor
    off_plane, off_axis = (
        math.atan2(abs(position[2]), math.hypot(*position[:2])),
        math.atan2(math.hypot(*position[::2]), -position[1]),
    )
    seen = radar.min_range < distance < radar.max_range and off_plane < radar.field_of_view
    seen |= 0 < distance < docking.max_range and off_axis < docking.field_of_view
    if not seen and distance < scenario.safety.keep_out:
        raise InputError(
            f"The chaser starts {distance:.3g} m from the target, where no sensor can see it. Start on the docking "
            'axis, as in relative_position = ["0 m", "-10 m", "0 m"], or outside safety.keep_out.'
        )
    return seen


def _plan_outside_holds(scenario: Scenario) -> Plan:
    distance = homing_distance(scenario)
    if scenario.plan.aim_position is None and any(hold.at_range + 100 >= distance for hold in scenario.hold):
        aim = scenario.plan.model_copy(update={"aim_position": (0.0, -distance, 0.0)})
        scenario = scenario.model_copy(update={"plan": aim})
    return plan_scenario(scenario)
