"""A flight table read back into SI floats, so that an analysis or a description uses the very numbers that fly."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flight import layout
from flight.fixed import LIMIT, ONE
from ground.arrays import Array
from ground.tables.file import checked_table, sections_of, table_version
from ground.tables.parameters import parameters_of
from ground.tables.words import MICROMETRE_PER_SECOND, MILLIMETRE, STATE_UNITS, gain_value

Indices = NDArray[np.intp]

_gains = np.vectorize(lambda word: gain_value(int(word)), otypes=[float])
_KINDS = {layout.PLANNED_BURN: "burn", layout.MIDCOURSE_POINT: "midcourse", layout.ARRIVAL_BURN: "arrival"}
_SOURCES = {layout.UNCORRECTED: None, layout.FROM_RADAR: "radar", layout.FROM_FIX: "tracking"}


@dataclass(frozen=True, eq=False)
class EventLaw:
    """One event's burn, and the law of its correction. The names are those of flight.layout."""

    burn: Array
    correction: Array
    arrival: Array
    shift_axis: Array
    shift_time: float
    shift_slant: float
    shift_burn: Array
    shift_arrival: Array


class FloatTable:
    """Each filter row's gains to (position, velocity) are `along`, from (range, rate), and `across`, from position.

    `sections` holds the words themselves. Sensors are numbered in the order of their bands, which is as fitted.
    """

    def __init__(self, content: bytes) -> None:
        self.sections = sections = {
            section: np.array(records, dtype=np.intp).reshape(-1, len(layout.KINDS[section]))
            for section, records in sections_of(checked_table(content, "The table")).items()
        }
        self.words: Indices = sections[layout.SETTINGS][0]
        self.step = 1 / float(self.words[layout.RATE])
        self.laws = [self._law(event) for event in sections[layout.EVENTS]]

        bands, rows, sensors = sections[layout.BANDS], sections[layout.ROWS], sections[layout.RANGING]
        sensors = sensors[np.argsort(sensors[:, layout.SENSOR_FIRST_BAND])]
        self.first_band, self.priority = sensors[:, layout.SENSOR_FIRST_BAND], sensors[:, layout.SENSOR_PRIORITY]
        self.sensor_of_row: Indices = np.repeat(
            np.arange(len(sensors)), sensors[:, layout.SENSOR_BANDS] * layout.LEVELS
        )
        self.tops = bands[:, layout.BAND_TOP] * MILLIMETRE
        self.ready_level = bands[:, layout.BAND_READY]
        self.latency = _gains(bands[:, layout.BAND_LATENCY]) * MILLIMETRE / MICROMETRE_PER_SECOND

        self.dwell = rows[:, layout.ROW_DWELL]
        self.speed_sigma = rows[:, layout.ROW_SPEED_SIGMA] * MICROMETRE_PER_SECOND
        along = [
            [layout.ROW_RANGE_TO_POSITION, layout.ROW_RATE_TO_POSITION],
            [layout.ROW_RANGE_TO_VELOCITY, layout.ROW_RATE_TO_VELOCITY],
        ]
        self.along: Array = _gains(rows[:, along]) * [1e-3, 1]
        self.across: Array = _gains(rows[:, [layout.ROW_ANGLE_TO_POSITION, layout.ROW_ANGLE_TO_VELOCITY]]) * 1e-3

    def fraction(self, setting: int) -> float:
        """Return a setting that is a fraction."""
        return float(self.words[setting] / ONE)

    def speed(self, setting: int) -> float:
        """Return a setting that is a speed, in m/s."""
        return float(self.words[setting] * MICROMETRE_PER_SECOND)

    def motion(self, times: Array) -> tuple[Array, Array]:
        """Return the filter's model at `times`: the matrices (n×6×6) of ẋ = A x, and the accelerations it adds."""
        steps = np.rint(times / self.step)
        start, cycle = self.words[[layout.CYCLE_START, layout.CYCLE_STEPS]]
        steps = np.where(steps > start, start + (steps - start) % cycle, steps)
        segments = self.sections[layout.SEGMENTS]
        chosen = (np.searchsorted(segments[:, layout.SEGMENT_STEP], steps, side="right") - 1).clip(0)
        spin_up = _gains(segments[:, layout.SEGMENT_SPIN_UP]) * 1e-6 / self.step
        coriolis = _gains(segments[:, layout.SEGMENT_CORIOLIS]) * 1e-3 / self.step
        matrices = np.tile(np.eye(6, k=3), (len(segments), 1, 1))
        matrices[:, [3, 4, 5], [0, 1, 2]] = _gains(segments[:, layout.SEGMENT_GRADIENT :][:, :3]) * 1e-6 / self.step
        matrices[:, 3, 1], matrices[:, 4, 0] = spin_up, -spin_up
        matrices[:, 3, 4], matrices[:, 4, 3] = coriolis, -coriolis
        return matrices[chosen], segments[chosen, layout.SEGMENT_RESIDUAL :][:, :3] * 1e-9 / self.step

    def _law(self, event: Indices) -> EventLaw:
        def gains(at: int, count: int) -> Array:
            values: Array = _gains(event[at : at + count])
            return values

        per_state = MICROMETRE_PER_SECOND / np.array(STATE_UNITS)
        per_second = MICROMETRE_PER_SECOND / self.step
        return EventLaw(
            burn=event[layout.EVENT_BURN :][:3].astype(np.float64) * layout.BURN_UNIT * MICROMETRE_PER_SECOND,
            correction=gains(layout.EVENT_CORRECTION, 18).reshape(3, 6) * per_state,
            arrival=gains(layout.EVENT_ARRIVAL, 18).reshape(3, 6) * per_state,
            shift_axis=event[layout.EVENT_SHIFT_AXIS :][:3] / ONE,
            shift_time=gain_value(int(event[layout.EVENT_SHIFT_TIME])) / per_second,
            shift_slant=gain_value(int(event[layout.EVENT_SHIFT_SLANT])),
            shift_burn=gains(layout.EVENT_SHIFT_BURN, 3) * per_second,
            shift_arrival=gains(layout.EVENT_SHIFT_ARRIVAL, 3) * per_second,
        )


def describe_table(content: bytes) -> dict[str, Any]:
    """Return what `softdock inspect --json` prints of a table: its events, gates and stops, in SI units."""
    table = FloatTable(content)
    records = {section: words.tolist() for section, words in table.sections.items()}
    rate = int(table.words[layout.RATE])
    events = [
        {
            "time": event[layout.EVENT_STEP] / rate,
            "kind": _KINDS[event[layout.EVENT_KIND]],
            "corrected_from": _SOURCES[event[layout.EVENT_SOURCE]],
            "wake": event[layout.EVENT_WAKE] / rate or None,
            "dv_local": law.burn.tolist(),
            "reference": np.multiply(event[layout.EVENT_REFERENCE :][:6], STATE_UNITS).tolist(),
            "correction": law.correction.tolist(),
            "arrival_correction": law.arrival.tolist(),
        }
        for event, law in zip(records[layout.EVENTS], table.laws, strict=True)
    ]
    gates = [
        {
            "range": None if gate[layout.GATE_RANGE] == LIMIT else gate[layout.GATE_RANGE] * MILLIMETRE,
            "closing_speed": gate[layout.GATE_SPEED] * MICROMETRE_PER_SECOND,
        }
        for gate in records[layout.GATES]
    ]
    stops = [
        {
            "range": stop[layout.STOP_RANGE] * MILLIMETRE,
            "hold": None if stop[layout.STOP_DWELL] == LIMIT else stop[layout.STOP_DWELL] / rate,
        }
        for stop in records[layout.STOPS]
    ]
    waypoints = [
        {
            "position": np.multiply(leg[layout.WAYPOINT_POSITION :][:3], MILLIMETRE).tolist(),
            "speed": leg[layout.APPROACH_SPEED] * MICROMETRE_PER_SECOND,
            "hold": leg[layout.WAYPOINT_DWELL] / rate,
            "corner": leg[layout.WAYPOINT_BEYOND] > 0,
        }
        for leg in records[layout.WAYPOINTS]
    ]
    return {
        "format": "table",
        "version": table_version(content),
        "bytes": len(content),
        "checksum": content[-3:].hex(),
        "rate": rate,
        "events": events,
        "gates": gates,
        "stops": stops,
        "waypoints": waypoints,
        "segments": len(records[layout.SEGMENTS]),
        "filter_bands": len(records[layout.BANDS]),
        "parameters": describe_parameters(content),
    }


def describe_parameters(content: bytes) -> dict[str, dict[str, Any]]:
    """Return the `value` of each of a table's parameters as it flies, and its SI `unit`."""
    parameters = parameters_of(checked_table(content, "The table"))
    return {name: {"value": each.value, "unit": each.unit} for name, each in parameters.items()}
