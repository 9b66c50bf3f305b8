"""Turns the accelerometer's running totals into the speed change that thrust made, in µm/s.

Its bias outweighs every orbital perturbation, so it is believed only while something is firing.
The rest of the time its readings teach the bias.
"""

from array import array

from flight.compat import const
from flight.features import WITH_ATTITUDE
from flight.fixed import LIMIT, clamp, zeros
from flight.frame import ACCELEROMETER
from flight.layout import QUIET_LIMIT, TAIL_STEPS

_BIAS_BITS = const(10)  # the bias is kept in 1/1024 µm/s for each step
BIAS_MEMORY = const(512)  # readings
_CONFIRMING = const(4)  # readings that must agree before the bias is relied on; the first may hold a thruster's tail
_SEVERAL_SWINGS = const(128)  # readings
_MOST_QUIET = const(1 << 17)  # µm/s a step; keeps the bias arithmetic within a small integer
_LONGEST_GAP = const(1023)  # steps; likewise


class Accelerometer:
    def __init__(self, words: "array[int]", most_bias: int = 0) -> None:
        self.quiet_limit = min(words[QUIET_LIMIT], _MOST_QUIET)
        self.most_bias = min(max(most_bias, self.quiet_limit), _MOST_QUIET)
        self.tail_steps = words[TAIL_STEPS]
        self.change = zeros(3)
        self.totals = zeros(3)
        self.bias = zeros(3)
        if WITH_ATTITUDE:
            self.centripetal = zeros(3)  # what it feels in a step of the body's spin
            self.ringing = 0  # steps for which slosh may move it with nothing firing
        self.readings = 0
        self.tail = 0
        self.standing = 0  # axes whose total did not move at the last reading

    def read(self, sensors: "array[int]", steps: int, fired: bool) -> None:
        """Set `change` for the last `steps` steps. With none, only note where the totals stand."""
        steps = min(steps, _LONGEST_GAP)
        self.tail = self.tail_steps + 1 if fired else max(self.tail - 1, 0)
        change = self.change
        largest = standing = 0
        for axis in range(3):
            total = sensors[ACCELEROMETER + axis] & LIMIT
            counted = ((total - self.totals[axis] + (LIMIT >> 1)) & LIMIT) - (LIMIT >> 1)
            self.totals[axis] = total
            if not counted:
                standing += 1
            change[axis] = counted - steps * ((self.bias[axis] + 512) >> _BIAS_BITS)
            if WITH_ATTITUDE and self.centripetal[axis]:
                change[axis] -= steps * clamp(self.centripetal[axis], _MOST_QUIET)
            largest = max(largest, abs(change[axis]))
        self.standing = standing
        quiet = self.quiet_limit if self.readings >= _CONFIRMING else self.most_bias
        if steps and (self.tail or largest > quiet * steps or (WITH_ATTITUDE and self.ringing)):
            return
        if steps == 1:
            if largest > self.quiet_limit:
                self.readings = 0
            self._learn_bias(change, 1)
        for axis in range(3):
            change[axis] = 0

    def ring(self, steps: int) -> None:
        """Believe every reading for that long. A bias learned from less than a few swings is mostly slosh."""
        if not self.ringing and self.readings < _SEVERAL_SWINGS:
            self.readings = self.bias[0] = self.bias[1] = self.bias[2] = 0
        self.ringing = steps

    def refine_bias(self, smoothed: "array[int]") -> None:
        """Learn from a step's mean reading, while there is no rest."""
        if max(abs(smoothed[0]), abs(smoothed[1]), abs(smoothed[2])) < _MOST_QUIET:
            self._learn_bias(smoothed, BIAS_MEMORY)

    def _learn_bias(self, reading: "array[int]", least_memory: int) -> None:
        self.readings = min(self.readings + 1, BIAS_MEMORY)
        for axis in range(3):
            learned = self.bias[axis] + (reading[axis] << _BIAS_BITS) // max(self.readings, least_memory)
            self.bias[axis] = clamp(learned, self.most_bias << _BIAS_BITS)
