"""The step clock. It only ever subtracts ticks that are close together, so their wrap-around is harmless."""

import time

from flight.compat import const
from flight.fixed import LIMIT, clamp

_FARTHEST = const(100000)  # steps; keeps a wait in ms within a small integer


class StepClock:
    """Steps on a fixed grid, `rate` a second. It starts at the first step it is asked about, and never drifts."""

    def __init__(self, rate: int) -> None:
        self.rate = rate
        self.started = False
        self.second = time.ticks_ms()  # when the present second began
        self.first_step = 0  # of that second

    def until(self, step: int) -> int:
        """Return the ms until `step` begins; negative once it has. Ask at least once a day."""
        now = time.ticks_ms()
        if not self.started:
            self.started = True
            self.second = now
            self.first_step = step
        elapsed = time.ticks_diff(now, self.second)
        seconds = elapsed // 1000
        self.second = time.ticks_add(self.second, seconds * 1000)
        self.first_step = min(self.first_step + seconds * self.rate, LIMIT)
        return clamp(step - self.first_step, _FARTHEST) * 1000 // self.rate - elapsed % 1000
