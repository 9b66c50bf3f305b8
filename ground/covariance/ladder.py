"""Which filter row is in use at each step along the reference: the bookkeeping of flight/navigation/filter.py."""

import numpy as np

from flight import layout
from flight.navigation.filter import _HAND_BACK_SECONDS, _YOUNG
from ground.arrays import Array
from ground.covariance.sensors import Flags
from ground.covariance.table import FloatTable, Indices

BLIND = -1
"""In place of a row: nothing is measured."""


class Ladder:
    """The filter's band and rung, for a flight in which no measurement is rejected."""

    def __init__(self, table: FloatTable) -> None:
        self._table = table
        self._dwells, self._doubts = table.dwell.tolist(), table.speed_doubt.tolist()
        self._band = self._rung = self._dwell = 0
        self._thrust_doubt = self._speed_doubt = 0.0
        self.started = self.ready = False
        self.blind = 0  # steps

    def forget(self) -> None:
        """Sleep."""
        self.started = self.ready = False

    def follow(self, ranges: Array, radar: Flags, docking: Flags, pushed: Array) -> tuple[Indices, Flags]:
        """Return each step's row, or BLIND, and whether the filter starts afresh in it."""
        table = self._table
        rows, starts = np.full(len(ranges), BLIND), np.zeros(len(ranges), bool)
        doubts = pushed * table.fraction(layout.THRUST_DOUBT)
        steps = zip(ranges.tolist(), radar.tolist(), docking.tolist(), doubts.tolist(), strict=True)
        for index, (distance, far, near, doubt) in enumerate(steps):
            self.blind += 1
            if doubt and self.started:
                self._knock(doubt)
            was_near = self.started and self._band >= table.docking_band
            if not near and (not far or (was_near and self.blind * table.step < _HAND_BACK_SECONDS)):
                continue
            if not self.started or near != was_near:
                self._find_band(near, distance)
                if near or not self.started:
                    self.started, self.ready, starts[index] = True, False, True
                    self._stand_on(0)
            rows[index] = self._band * layout.RUNGS + self._rung
            if not starts[index]:
                self._climb(near, distance)
        return rows, starts

    def _knock(self, doubt: float) -> None:
        self._thrust_doubt += doubt
        if self._thrust_doubt > self._speed_doubt and self._rung > _YOUNG:
            self._thrust_doubt -= self._speed_doubt
            self._stand_on(self._rung - 1)

    def _climb(self, near: bool, distance: float) -> None:
        self._dwell -= 1
        if self._dwell <= 0:
            self._thrust_doubt /= 2
            self._find_band(near, distance)
            self._stand_on(min(self._rung + 1, layout.RUNGS - 1))
        if self._rung >= _YOUNG:
            self.blind = 0
            self.ready = self.ready or bool(self._rung >= self._table.ready_rung[self._band])

    def _stand_on(self, rung: int) -> None:
        self._rung = rung
        row = self._band * layout.RUNGS + rung
        self._dwell, self._speed_doubt = self._dwells[row], self._doubts[row]

    def _find_band(self, near: bool, distance: float) -> None:
        table = self._table
        first, end = (table.docking_band, len(table.tops)) if near else (0, table.docking_band)
        self._band = first + int(np.searchsorted(table.tops[first : end - 1], distance))
