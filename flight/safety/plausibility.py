"""Whether the accelerometer can be right, given what the valves are doing. The computer and the driver both ask.

more than two thrusters can give   it lies
thrust with both strings shut      it lies
totals that stand still            it is frozen, if they never did before: bias and noise keep a real one moving
"""

from array import array

from flight.accelerometer import Accelerometer
from flight.allocator import Allocator
from flight.compat import const
from flight.features import WITH_ATTITUDE
from flight.fixed import X, Y, Z
from flight.frame import NO_STRING
from flight.layout import QUIET_LIMIT, TAIL_STEPS

_FROZEN = const(12)  # standing totals, over steps in a row; by chance, under once in 10^10 with the default noise
_LIVELY = const(32)  # quiet readings in which all three moved, less four for each total that stood


class Plausibility:
    def __init__(self, words: "array[int]", accelerometer: Accelerometer, allocator: Allocator) -> None:
        self.accelerometer = accelerometer
        self.allocator = allocator
        self.tail = min(words[TAIL_STEPS], 100)
        self.quiet = 2 * words[QUIET_LIMIT]
        self.main_tail = 0  # steps for which the main engine may still be felt
        self.shut = 0  # steps for which both strings have been
        self.stood = self.lively = 0
        self.stalled = False  # a lively one has stood still, though perhaps not for long enough to be sure

    def lies(self, steps: int, open_string: int, needed: bool) -> bool:
        """Judge the reading of the last `steps` steps. Standing still does no harm until it is `needed`."""
        allocator = self.allocator
        change = self.accelerometer.change
        self.main_tail = self.tail + 2 if allocator.main or not steps else max(self.main_tail - 1, 0)
        shut = steps == 1 and open_string == NO_STRING and not allocator.firing
        self.shut = min(self.shut, self.tail) + 1 if shut else 0
        if not steps:
            return False
        largest = max(abs(change[X]), abs(change[Y]), abs(change[Z]))
        if self.accelerometer.standing:
            self.stood = min(self.stood + self.accelerometer.standing, _FROZEN)
        else:
            self.lively = max(min(self.lively + (0 if largest else 1), 2 * _LIVELY) - 4 * self.stood, 0)
            self.stood = 0
        self.stalled = self.stood > 0 and self.lively >= _LIVELY
        if self.stalled and self.stood == _FROZEN and (needed or allocator.firing):
            return True
        if self.shut > self.tail and not (WITH_ATTITUDE and self.accelerometer.ringing):
            return largest > self.quiet
        most = allocator.request.push + allocator.strongest + (allocator.request.main_push if self.main_tail else 0)
        return largest // min(steps, 4) - most > most  # in a gap, the driver shuts both strings within four steps
