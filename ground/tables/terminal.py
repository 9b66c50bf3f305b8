"""The terminal phase: braking gates from the error statistics, the steering constants, and the stops."""

import math
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from flight import layout
from flight.fixed import LIMIT, ONE
from flight.guidance.homing import CAPTURE
from ground.arrays import Array
from ground.errors import InputError, NoSolutionError
from ground.handbook.braking import braking_gates, braking_schedule
from ground.scenario import Scenario
from ground.scenario.sensors import by_trust, fitted_sensors
from ground.scenario.settings import Settings
from ground.tables.gains import Band
from ground.tables.words import MICROMETRE_PER_SECOND, MILLIMETRE, fraction, gain, quantity, saturated

FINAL_TIME = 250.0
"""Range over closing speed (s) on the final approach. In low orbit the Coriolis drift of so slow an approach
carries a silent chaser past the target."""

DETOUR_RADII = 2.5
"""The way round the target, in radii of the keep-out sphere."""

BRAKE_TIME = 5.0
"""1/S1 of eq. 250, in s."""

_SMOOTHING_TIME = 100.0  # s of coast before each braking burn; also the room a lost link has
_THRUST_MARGIN = 0.8
_FINAL_THRUST = 0.25  # the share that slowing takes as the final approach begins
_BRAKING_LAWS = {
    "multi-step": layout.BRAKE_AT_GATES,
    "single": layout.BRAKE_AT_GATES,
    "square-root": layout.BRAKE_SQUARE_ROOT,
    "switching-line": layout.BRAKE_SWITCHING_LINE,
}
Law = TypeVar("Law")


@dataclass(frozen=True, eq=False)
class Terminal:
    """How homing slows down. Ranges (m) count from the point being homed on; speeds are m/s.

    Inside each of `gate_ranges` the closing speed is the next of `gate_speeds`, whose first is the approach speed.
    `root_gain` is K of eq. 250 and `lead_time` K of eq. 251.
    """

    law: str
    gate_ranges: Array
    gate_speeds: Array
    root_gain: float
    lead_time: float
    contact_speed: float

    def speed_at(self, distance: Array) -> Array:
        """Return the planned closing speed at each `distance`."""
        approach, entry = self.gate_speeds[0], self.gate_speeds[-1]
        if self.law == "square-root":
            speeds = self.root_gain * np.sqrt(distance)
        elif self.law == "switching-line":
            speeds = entry + distance / self.lead_time
        else:
            speeds = self.gate_speeds[(distance[:, None] <= self.gate_ranges).sum(axis=1)]
        planned: Array = np.clip(speeds, entry, approach)
        return planned


def final_time(settings: Settings) -> float:
    """Return range over closing speed (s) on the final approach: the usual, unless slowing so takes too much thrust."""
    vehicle = settings.vehicle
    return max(FINAL_TIME, math.sqrt(settings.docking.final_approach * vehicle.mass / (_FINAL_THRUST * vehicle.thrust)))


def stopping_distance(scenario: Scenario) -> float:
    """Return the way (m) that a stop from the speed of contact takes, on half the thrust and after a delay."""
    vehicle, speed = scenario.vehicle, (scenario.docking.min_closing_speed + scenario.docking.max_closing_speed) / 2
    return speed * (speed * vehicle.mass / vehicle.thrust + 0.5 + 2 / scenario.guidance.rate)


def cruise_speed(scenario: Scenario) -> float:
    """Return the highest speed (m/s) of homing on the port."""
    return scenario.gate[0].speed if scenario.gate else scenario.guidance.approach_speed


def build_terminal(scenario: Scenario, bands: list[Band], end: float = 0.0) -> Terminal:
    """Lay out the braking, for the scenario's law. It ends at the final approach, or `end` m from the target."""
    vehicle, errors, docking = scenario.vehicle, scenario.errors, scenario.docking
    contact = (docking.min_closing_speed + docking.max_closing_speed) / 2
    approach = max(scenario.guidance.approach_speed, 0 if end else contact)
    entry = min(max(docking.final_approach / final_time(scenario), contact), approach)
    acceleration = _THRUST_MARGIN * vehicle.thrust / vehicle.mass
    if scenario.gate:
        return _own_gates(scenario, contact, acceleration)
    speeds, delay, last = np.array([approach, entry]), 0.0, CAPTURE * MILLIMETRE + 2 * approach
    if scenario.guidance.braking == "multi-step" and approach > entry:
        near = max(2 * docking.final_approach, end)
        sensors = by_trust(fitted_sensors(scenario))
        sensor = next((each for each in sensors if each.max_range > near), sensors[-1])
        band = min((each for each in bands if each.sensor == sensor), key=lambda each: abs(each.top - near))
        cut_off = vehicle.thrust / vehicle.mass * vehicle.minimum_pulse
        speed_sigma = math.hypot(band.speed_sigma[-1], cut_off)
        speeds = braking_schedule(
            approach,
            max(entry / 2, 6 * speed_sigma),
            scale_sigma=max(math.hypot(errors.thrust, errors.mass, errors.pointing), 1e-3),
            speed_sigma=speed_sigma,
            final_speed=entry,
        ).speeds
        delay, last = _SMOOTHING_TIME, CAPTURE * MILLIMETRE + entry * _SMOOTHING_TIME / 2
    ranges = np.zeros(1)
    if approach > entry:
        gates = braking_gates(speeds, acceleration, delay=delay, final_range=last, exhaust_speed=vehicle.exhaust_speed)
        ranges = gates.ignition_ranges
    lead_time = scenario.guidance.lead_time or max(0.8 * _SMOOTHING_TIME, approach / acceleration)
    root_gain = math.sqrt(approach / lead_time)
    return Terminal(scenario.guidance.braking, ranges, speeds, root_gain, lead_time, contact)


def _own_gates(scenario: Scenario, contact: float, acceleration: float) -> Terminal:
    """Light each burn so that it is over at the user's gate. One more slows to the speed of the final approach."""
    gates, entry = scenario.gate, scenario.docking.final_approach
    speeds = [gate.speed for gate in gates]
    ends = [gate.range - entry for gate in gates[1:]]
    if (last := max(entry / final_time(scenario), contact)) < speeds[-1]:
        speeds, ends = [*speeds, last], [*ends, CAPTURE * MILLIMETRE + 2 * speeds[-1]]
    ranges = np.array(ends) - np.diff(np.square(speeds)) / (2 * acceleration)
    for number, (gate, ignition) in enumerate(zip(gates, ranges + entry, strict=False), 1):
        if ignition > gate.range:
            raise NoSolutionError(
                f"The mission is beyond the thrusters: from gate {number} at {gate.speed:.3g} m/s, the next speed "
                f"can be reached only from {ignition:.0f} m. Lower that gate's speed, or raise vehicle.thrust."
            )
    return Terminal("multi-step", ranges, np.array(speeds), 0.0, 0.8 * _SMOOTHING_TIME, contact)


def gate_words(terminal: Terminal) -> list[list[int]]:
    """Return the gates' records."""
    records = []
    for distance, speed in zip([math.inf, *terminal.gate_ranges], terminal.gate_speeds, strict=True):
        words = [0] * layout.GATE_WORDS
        words[layout.GATE_RANGE] = saturated(distance, MILLIMETRE)
        words[layout.GATE_SPEED] = quantity(speed, MICROMETRE_PER_SECOND, "guidance.approach_speed")
        words[layout.GATE_BAND] = words[layout.GATE_SPEED] // 6
        records.append(words)
    return records


def stop_words(scenario: Scenario) -> tuple[list[list[int]], int]:
    """Return the stops' records, farthest first, and which of them begins the final approach."""
    entry = round(scenario.docking.final_approach / MILLIMETRE)
    dwells = {0: 0, entry: 0}
    for hold in scenario.hold:
        steps = LIMIT if hold.duration is None else math.ceil(hold.duration * scenario.guidance.rate)
        dwells[round(hold.at_range / MILLIMETRE)] = min(steps, LIMIT)
    ranges = sorted(dwells, reverse=True)
    return [[distance, dwells[distance]] for distance in ranges], ranges.index(entry)


def braking_settings(scenario: Scenario, terminal: Terminal) -> dict[int, int]:
    """Return the settings of the braking laws and the final approach."""
    vehicle, step = scenario.vehicle, 1 / scenario.guidance.rate
    per_second = MILLIMETRE / MICROMETRE_PER_SECOND
    name = "guidance.approach_speed"
    lightest = vehicle.mass - vehicle.usable_propellant
    return {
        layout.BRAKING_LAW: _known(_BRAKING_LAWS, terminal.law, "guidance.braking"),
        layout.APPROACH_SPEED: quantity(terminal.gate_speeds[0], MICROMETRE_PER_SECOND, name),
        layout.ENTRY_SPEED: quantity(terminal.gate_speeds[-1], MICROMETRE_PER_SECOND, name),
        layout.CONTACT_SPEED: quantity(terminal.contact_speed, MICROMETRE_PER_SECOND, name),
        layout.SWITCH_BAND: saturated(max(0.7 * vehicle.thrust / lightest * step, 0.05), MICROMETRE_PER_SECOND),
        layout.SWITCH_SLOPE: gain(per_second / terminal.lead_time, name),
        layout.BRAKE_RESPONSE: fraction(step / BRAKE_TIME),
        layout.BRAKE_ROOT_GAIN: gain(terminal.root_gain * math.sqrt(MILLIMETRE) / MICROMETRE_PER_SECOND, name),
        layout.BRAKE_ROOT_LEAD: gain(terminal.root_gain**2 / 2 * step / MICROMETRE_PER_SECOND / ONE, name),
        layout.FINAL_SLOPE: gain(per_second / final_time(scenario), name),
        layout.DETOUR_RADIUS: quantity(DETOUR_RADII * scenario.safety.keep_out, MILLIMETRE, "safety.keep_out"),
    }


def steering_settings(scenario: Scenario, orbit_rate: float) -> dict[int, int]:
    """Return k1 and k2 of eq. 146, and the two parts of its bias k3 (eqs. 183 and 212)."""
    guidance = scenario.guidance
    law, ratio, tau = guidance.steering, guidance.navigation_ratio, guidance.time_constant
    proportional = ratio * cruise_speed(scenario) * tau
    laws = {
        "collision": (math.inf, 0.0, 0.0, 0.0),
        "biased-collision": (math.inf, 0.0, 1.0, 1.0),
        "proportional": (proportional, 0.0, 0.0, 0.0),
        "biased-proportional": (proportional, 0.0, (ratio - 2) / ratio, (ratio - 2) / (ratio - 3)),
        "pursuit": (0.0, -1.0, 0.0, 0.0),
    }
    k1, k2, turn_bias, gravity_bias = _known(laws, law, "guidance.steering")
    gradient = 3 * orbit_rate**2 * MILLIMETRE / MICROMETRE_PER_SECOND
    return {
        layout.STEER_K1: saturated(k1, MILLIMETRE),
        layout.STEER_K2: fraction(k2),
        layout.STEER_TURN_BIAS: fraction(turn_bias),
        layout.STEER_GRAVITY_BIAS: gain(gravity_bias * gradient * tau, "guidance.time_constant"),
        layout.STEER_RESPONSE: fraction(1 / (guidance.rate * tau)),
    }


def _known(laws: dict[str, Law], name: str, key: str) -> Law:
    """A scenario changed in Python skips the file's checks, and a law it makes up must not fly as another."""
    if name not in laws:
        raise InputError(f"{key} is {name!r}, which the flight code does not have; choose from {', '.join(laws)}.")
    return laws[name]
