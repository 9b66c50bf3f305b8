"""A flight table read back into SI floats, so that the analysis uses the very numbers that fly."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from flight import layout
from flight.fixed import ONE
from ground.arrays import Array
from ground.tables.file import checked_table
from ground.tables.words import MICROMETRE_PER_SECOND, MILLIMETRE, STATE_UNITS, gain_value

Indices = NDArray[np.intp]

_gains = np.vectorize(lambda word: gain_value(int(word)), otypes=[float])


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
    """Each filter row's gains to (position, velocity) are `along`, from (range, rate), and `across`, from position."""

    def __init__(self, content: bytes) -> None:
        table = checked_table(content, "The table")
        self.words = words = np.array(table.words, dtype=np.intp)
        self.step = 1 / float(words[layout.RATE])

        def records(start: int, count: int, size: int) -> Indices:
            return words[start : start + count * size].reshape(count, size)

        events = records(table.events, words[layout.EVENT_COUNT], layout.EVENT_WORDS)
        self.laws = [self._law(event) for event in events]
        self._segments = records(table.segments, words[layout.SEGMENT_COUNT], layout.SEGMENT_WORDS)

        bands = records(table.bands, words[layout.BAND_COUNT], layout.BAND_WORDS)
        self.docking_band = int(words[layout.DOCKING_BAND])
        self.tops = bands[:, layout.BAND_TOP] * MILLIMETRE
        self.ready_rung = bands[:, layout.BAND_READY]
        self.latency = _gains(bands[:, layout.BAND_LATENCY]) * MILLIMETRE / MICROMETRE_PER_SECOND

        rows = records(table.rows, len(bands) * layout.RUNGS, layout.ROW_WORDS)
        self.dwell = rows[:, layout.ROW_DWELL]
        self.speed_doubt = rows[:, layout.ROW_SPEED_DOUBT] * MICROMETRE_PER_SECOND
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
        segments = self._segments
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
