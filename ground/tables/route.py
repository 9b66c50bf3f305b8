"""The legs to a scenario's waypoints, with a way round wherever a straight one would cut the keep-out sphere."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from flight import layout
from flight.guidance.homing import CAPTURE
from ground.arrays import Array
from ground.errors import InputError
from ground.scenario import Scenario
from ground.tables.gains import Band
from ground.tables.terminal import BRAKE_TIME, Terminal, braking_settings, build_terminal, gate_words, steering_settings
from ground.tables.words import MICROMETRE_PER_SECOND, MILLIMETRE, quantity, saturated
from ground.vectors import unit

_CLEARANCE = 1.25  # radii of the keep-out sphere that a leg keeps, if its ends do
_TURN_A_CORNER = math.radians(20)  # a chord then dips by 1.5 % of its radius
_MOST_LEGS = 24


@dataclass(frozen=True, eq=False)
class Leg:
    """A straight way from `start` to `goal` (local, m), flown by the laws of `scenario`, which has its speed.

    It ends in a `hold` (s); or at a corner, with `beyond` m still to go to the waypoint.
    """

    start: Array
    goal: Array
    scenario: Scenario
    terminal: Terminal
    hold: float
    beyond: float

    def places(self, count: int) -> tuple[Array, Array]:
        """Return so many local states along it, denser toward its end, and the time (s) at which each is passed."""
        way = self.goal - self.start
        length, shares = math.hypot(*way), 1 - np.linspace(1, 0, count) ** 3
        speeds = self.terminal.speed_at(length * (1 - shares) + self.beyond)
        times = np.r_[0, np.cumsum(2 * length * np.diff(shares) / (speeds[1:] + speeds[:-1]))]
        return np.c_[self.start + np.outer(shares, way), np.outer(speeds, way / max(length, 1e-9))], times


def build_route(scenario: Scenario, bands: list[Band], start: Array) -> list[Leg]:
    """Return the legs from the local position `start` to the last waypoint."""
    legs = []
    for waypoint in scenario.waypoint:
        speed = waypoint.speed or scenario.guidance.approach_speed
        guidance = scenario.guidance.model_copy(update={"approach_speed": speed})
        own = scenario.model_copy(update={"guidance": guidance, "gate": []})
        terminal = build_terminal(own, bands, math.hypot(*waypoint.position))
        places = _way_round(start, np.array(waypoint.position), scenario.safety.keep_out)
        left = np.cumsum(np.linalg.norm(np.diff(places, axis=0), axis=1)[::-1])[::-1]
        for (begin, goal), beyond in zip(pairwise(places), [*left[1:], 0.0], strict=True):
            legs.append(Leg(begin, goal, own, terminal, 0.0 if beyond else waypoint.hold, float(beyond)))
        start = places[-1]
    if len(legs) > _MOST_LEGS:
        raise InputError(
            f"With the corners that lead round the keep-out sphere, the waypoints make {len(legs)} legs, and a table "
            f"holds {_MOST_LEGS}. Use fewer waypoints, or ones farther out."
        )
    return legs


def _way_round(start: Array, goal: Array, keep_out: float) -> Array:
    """Return the two ends, and between them the corners of an arc if the straight way comes too near."""
    first, last, way = math.hypot(*start), math.hypot(*goal), goal - start
    radius = min(_CLEARANCE * keep_out, first, last)
    share = float(np.clip(-start @ way / (way @ way + 1e-9), 0, 1))
    if math.hypot(*(start + share * way)) >= 0.99 * radius:
        return np.array([start, goal])
    outward = start / first
    across = goal - (goal @ outward) * outward
    if math.hypot(*across) < 0.01 * last:  # opposite sides: pass below, or else ahead
        across = np.cross(outward, np.cross([-1, 0, 0] if abs(outward[0]) < 0.9 else [0, 1, 0], outward))
    angle = math.acos(np.clip(goal @ outward / last, -1, 1))
    # From a far end the way runs straight to where it meets a circle of twice the radius.
    near_first, near_last = min(first, 2 * radius), min(last, 2 * radius)
    begin, end = math.acos(near_first / first), angle - math.acos(near_last / last)
    if begin > end:
        begin = end = (begin + end) / 2
    turns = np.linspace(begin, end, math.ceil((end - begin) / _TURN_A_CORNER) + 1)[:, None]
    radii = np.geomspace(near_first, near_last, len(turns))[:, None] if end > begin else 2 * radius
    corners = radii * (np.cos(turns) * outward + np.sin(turns) * unit(across))
    return np.array([start, *corners[int(begin == 0) : len(corners) - int(end == angle)], goal])


def planned_speeds(scenario: Scenario, terminal: Terminal, route: list[Leg]) -> tuple[Array, Array]:
    """Return ranges (m) from the port, and the speed (m/s) that is planned at each, over all of homing."""
    distances = np.geomspace(1, 1e4, 200)
    ranges, speeds = [distances + scenario.docking.final_approach], [terminal.speed_at(distances)]
    for leg in route:
        states = leg.places(400)[0]
        ranges.append(np.linalg.norm(states[:, :3], axis=1))
        speeds.append(np.linalg.norm(states[:, 3:], axis=1))
    return np.concatenate(ranges), np.concatenate(speeds)


def waypoint_words(leg: Leg, orbit_rate: float) -> list[int]:
    """Return the leg's record."""
    scenario, terminal = leg.scenario, leg.terminal
    settings = steering_settings(scenario, orbit_rate) | braking_settings(scenario, terminal)
    reach = CAPTURE * MILLIMETRE
    if leg.beyond:
        reach += scenario.guidance.time_constant * float(terminal.speed_at(np.array([leg.beyond]))[0])
    elif terminal.law == "switching-line":  # each axis comes to rest anywhere in its dead band
        settings[layout.ENTRY_SPEED] = 0
        reach += 2 * settings[layout.SWITCH_BAND] * MICROMETRE_PER_SECOND * terminal.lead_time
    elif terminal.law == "square-root":  # inside (K / 2 S1)² the law's own deceleration outweighs its pull
        reach += 3 * (terminal.root_gain * BRAKE_TIME / 2) ** 2
    gates = gate_words(terminal)
    if len(gates) > layout.MOST_LEG_GATES:
        raise InputError(
            f"Braking from {terminal.gate_speeds[0]:g} m/s to a waypoint takes {len(gates) - 1} gates with these "
            f'errors, and a leg holds {layout.MOST_LEG_GATES - 1}. Lower its speed, or use braking = "square-root".'
        )
    in_both_frames = [*leg.goal, *(scenario.docking.port_frame @ leg.goal)]
    words = [settings.get(place, 0) for place in range(layout.WAYPOINT_POSITION)]
    words += [quantity(part, MILLIMETRE, "A waypoint's position") for part in in_both_frames]
    words += [saturated(reach, MILLIMETRE), saturated(leg.beyond, MILLIMETRE)]
    words += [quantity(math.ceil(leg.hold * scenario.guidance.rate), 1, "A waypoint's hold"), len(gates)]
    words += [word for gate in gates for word in gate]
    return words + [0] * (layout.WAYPOINT_WORDS - len(words))
