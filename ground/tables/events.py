"""The table's events: each burn and midcourse point with its correction matrices, and when to be awake for it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from flight import layout
from flight.guidance.transfer import FIX_LEAD
from ground.arrays import Array
from ground.handbook.accuracy.correction import ArrivalShift, Correction, arrival_shift, differential_correction
from ground.planners.defaults import SETTLE_TIME
from ground.scenario import Scenario
from ground.tables.midcourse import LEAST_LEVER, lever_scale
from ground.tables.reference import FlownBurn, Reference, coast_acceleration
from ground.tables.stages import Stage
from ground.tables.words import MICROMETRE_PER_SECOND, STATE_UNITS, fraction, gain, quantity, saturated

MAX_SHIFT = 30.0
"""How far (s) corrections may move the arrival. The error of eq. 189 grows with its square."""

_FASTEST_TRACKED = 200.0  # m/s; the filter saturates at 268
_LONG_MISSION = 3 * 3600.0  # s; shorter ones stay awake while the radar has the target
_SHORTEST_SLEEP = 120.0
_STEEPEST_SHIFT = 0.8  # |k|/|q|


@dataclass(frozen=True, eq=False)
class Event:
    """A flown `burn`, its `kind` and `source` (see flight.layout), and the time (s) to `wake` for it, or 0."""

    burn: FlownBurn
    kind: int
    source: int
    wake: float
    correction: Correction | None
    shift: ArrivalShift | None


def build_events(scenario: Scenario, stages: list[Stage], reference: Reference, has_target: bool) -> list[Event]:
    """Return the events of all stages, in order."""
    events, previous_end = [], 0.0
    long_mission = bool(stages) and stages[-1].burns[-1].end.time > _LONG_MISSION
    for stage in stages:
        arrival = stage.burns[-1]
        last_planned = max(index for index, planned in enumerate(stage.planned[:-1]) if planned)
        for index, burn in enumerate(stage.burns):
            time = burn.start.time
            seen = has_target and _radar_sees(scenario, reference, max(time - SETTLE_TIME, 0), time)
            lead = 1.2 * SETTLE_TIME + MAX_SHIFT if seen else 1.5 * FIX_LEAD / scenario.guidance.rate + MAX_SHIFT
            sleeps = time - lead - previous_end > _SHORTEST_SLEEP and (long_mission or not seen)
            wake, previous_end = time - lead if sleeps else 0.0, burn.end.time
            kind = layout.PLANNED_BURN if stage.planned[index] else layout.MIDCOURSE_POINT
            if burn is arrival:
                events.append(Event(burn, layout.ARRIVAL_BURN, layout.UNCORRECTED, wake, None, None))
            elif time < SETTLE_TIME or not scenario.guidance.midcourse:
                events.append(Event(burn, kind, layout.UNCORRECTED, wake, None, None))
            else:
                correction = _correction(scenario, stage.burns[index:])
                may_shift = has_target and stage is stages[-1] and index > last_planned
                shift = _shift(scenario, correction, arrival) if may_shift else None
                events.append(
                    Event(burn, kind, layout.FROM_RADAR if seen else layout.FROM_FIX, wake, correction, shift)
                )
    return events


def _radar_sees(scenario: Scenario, reference: Reference, start: float, end: float) -> bool:
    states = reference.local(np.linspace(start, end, 5))
    ranges = np.linalg.norm(states[:, :3], axis=1)
    widest = math.sin(min(0.95 * scenario.radar.field_of_view, math.pi / 2))
    return bool(
        (ranges < 0.9 * scenario.radar.max_range).all()
        and (np.abs(states[:, 2]) <= widest * ranges).all()
        and np.abs(states[:, 3:]).max() < _FASTEST_TRACKED
    )


def _correction(scenario: Scenario, burns: list[FlownBurn]) -> Correction:
    """Return the matrices for the first of `burns`, which end with the arrival.

    That burn takes time, so cancelling a velocity error with it also moves the arrival point.
    """
    burn, *later, arrival = burns
    per_velocity = np.linalg.inv(arrival.influence[3:])
    fold = np.block([[np.eye(3), -arrival.influence[:3] @ per_velocity], [np.zeros((3, 3)), per_velocity]])
    to_go = arrival.start.time - burn.start.time
    lever = LEAST_LEVER * lever_scale(scenario.body.mu, burn.start.pair[1], arrival.end.pair[1], to_go)
    return differential_correction(
        fold @ burn.transition,
        influence=fold @ burn.influence,
        least_lever=lever,
        later=[fold @ each.influence for each in later[:1]],
    )


def _shift(scenario: Scenario, correction: Correction, arrival: FlownBurn) -> ArrivalShift | None:
    """Return the terms of eq. 189, which holds only while the arrival burn is much larger than its correction.

    Near the target |k| is close to |q| or above it: braking early costs nothing, and the equation's optimum runs off
    to infinity. Holding |k| below |q| keeps most of the saving, and leaves a flight without errors on time.
    """
    size = float(np.linalg.norm(arrival.dv))
    if not scenario.guidance.arrival_shift or size < 1.0:
        return None
    velocity = arrival.start.local(scenario.body)[3:]
    acceleration = coast_acceleration(scenario.body, *arrival.start.pair)
    shift = arrival_shift(correction, -velocity, acceleration=acceleration)
    most = _STEEPEST_SHIFT * float(np.linalg.norm(shift.burn))
    return replace(shift, cost=float(np.clip(arrival.dv @ shift.arrival / size, -most, most)))


def event_words(scenario: Scenario, event: Event) -> list[int]:
    """Return the event's record."""
    rate, burn = scenario.guidance.rate, event.burn
    name = f"The burn at {burn.start.time:.0f} s"
    words = [0] * layout.EVENT_WORDS

    def put(at: int, values: list[int]) -> None:
        words[at : at + len(values)] = values

    def gains(values: Array) -> list[int]:
        return [gain(float(value), f"A correction gain of {name.lower()}") for value in values.ravel()]

    words[layout.EVENT_STEP] = quantity(burn.start.time, 1 / rate, f"The time of {name.lower()}")
    words[layout.EVENT_WAKE] = round(event.wake * rate)
    words[layout.EVENT_KIND] = event.kind
    words[layout.EVENT_SOURCE] = event.source
    put(layout.EVENT_BURN, [quantity(dv, layout.BURN_UNIT * MICROMETRE_PER_SECOND, name) for dv in burn.dv])
    state = (burn.end if event.kind == layout.ARRIVAL_BURN else burn.start).local(scenario.body)
    put(layout.EVENT_REFERENCE, [saturated(*each) for each in zip(state, STATE_UNITS, strict=True)])
    if event.correction is not None:
        units = np.array(STATE_UNITS) / MICROMETRE_PER_SECOND
        put(layout.EVENT_CORRECTION, gains(event.correction.burn * units))
        put(layout.EVENT_ARRIVAL, gains(event.correction.arrival * units))
    if event.correction is not None and event.shift is not None:
        per_step = 1 / (MICROMETRE_PER_SECOND * rate)
        size = float(np.linalg.norm(event.shift.burn))
        put(layout.EVENT_SHIFT_BURN, gains(event.shift.burn * per_step))
        put(layout.EVENT_SHIFT_ARRIVAL, gains(event.shift.arrival * per_step))
        if np.linalg.matrix_rank(event.correction.steer) == 3:  # otherwise keep an earlier point's shift
            put(layout.EVENT_SHIFT_AXIS, [fraction(part / size) for part in event.shift.burn])
            put(layout.EVENT_SHIFT_TIME, gains(np.array([1 / (size * per_step), event.shift.slant])))
    return words
