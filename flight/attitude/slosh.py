"""Tells propellant that sloshes from a fault, with no model of the tank.

Liquid gives back what it takes, so what the sensors show beyond the jets' model swings both ways. A failed jet or
sensor pushes one way. A surplus is therefore excused up to twice the last one of the other sign, and the vehicle is
then taken to be ringing. While it rings the accelerometer is always believed.

To chase every swing would waste fuel, so far from the target the surplus reaches the laws and the autopilot through a
low-pass filter, and the jets' model at once. Near the target they fly the hull itself, and so damp the liquid.
"""

from array import array

from flight.accelerometer import BIAS_MEMORY, Accelerometer
from flight.attitude.response import TURN_AT
from flight.compat import const
from flight.fixed import LIMIT, clamp, ratio, square_root, times, zeros

_RINGING_SECONDS = const(120)  # after the last sign of it
_FADING_BITS = const(3)  # one of the twelve peaks loses an eighth in each step: a memory of about 90 steps
_SMOOTHING_BITS = const(6)  # leaves a fifteenth of a swing of 27 steps
_SETTLING_STEPS = const(6 << _SMOOTHING_BITS)  # for a push's error to leave the smoothed readings
_FIRING_BITS = const(4)  # with six, the jets' errors stay hidden from the autopilot long enough to make it chatter
_RAMP_BITS = const(5)  # 32 steps; one of a whole period or more leaves at most a fifth of the swing
_DRAINING_BITS = const(3)  # given back at once, the swing would be more than any jet can do
_DRAINED_STEPS = const(8 << _DRAINING_BITS)


class Slosh:
    def __init__(self, accelerometer: Accelerometer, rate: int) -> None:
        self.accelerometer = accelerometer
        self.rate = rate
        self.peaks = zeros(12)  # of each of the six surpluses: above zero, then below
        self.fading = 0  # whose turn it is
        self.far = False  # whether the swing may be ignored
        self.swing = zeros(6)  # the Δv and Δω beyond the jets' model that the filter has yet to pass on
        self.mean = zeros(3)  # the same filter's output for the Δv, near the target too
        self.held = zeros(3)
        self.settling = 0

    def note(self, index: int, surplus: int) -> None:
        """Remember a surplus that was no fault. Ringing lasts until the accelerometer could be taken to be at rest."""
        side = 2 * index + (surplus < 0)
        self.peaks[side] = max(self.peaks[side], abs(surplus))
        if self.accelerometer.ringing and index < TURN_AT and self.peaks[side ^ 1] > self.accelerometer.quiet_limit:
            self.ring()

    def excuse(self, index: int, surplus: int) -> int:
        """Return how much of a surplus may be the liquid's. A push that stops at the wrong moment doubles its swing."""
        accelerometer = self.accelerometer
        unlearned = accelerometer.ringing and index < TURN_AT and accelerometer.readings < BIAS_MEMORY
        return 2 * self.peaks[2 * index + (surplus >= 0)] + (8 * accelerometer.quiet_limit if unlearned else 0)

    def ring(self) -> None:
        """Take the vehicle to be ringing, from now."""
        self.accelerometer.ring(_RINGING_SECONDS * self.rate)

    def soften(self, wanted: int, last: int, whole: int) -> int:
        """Return this step's part of the main engine's `wanted` Δv, after `last`. A ramp at each end stirs less."""
        if not (self.far and self.accelerometer.ringing):
            return wanted
        stopping = times(whole, square_root(ratio(wanted >> (_RAMP_BITS - 1), whole) << 13) << 1)
        return max(min(wanted, last + (whole >> _RAMP_BITS), stopping), 1)

    def step(self, latest: "array[int]", change_body: "array[int]", pushed: bool, engine: int, jets: int) -> None:
        """Take a step's Δv and Δω beyond the jets' model, and leave in `change_body` the Δv that the laws are to see.

        With no rest to learn the accelerometer's bias in, it is learned from the mean, unless the jets have `pushed`.
        """
        accelerometer = self.accelerometer
        self.fading = (self.fading + 1) % 12
        self.peaks[self.fading] -= self.peaks[self.fading] >> _FADING_BITS
        if not accelerometer.ringing:
            self.settling = _SETTLING_STEPS
            return
        accelerometer.ringing -= 1
        ignoring = self.far and not engine and accelerometer.ringing > _DRAINED_STEPS
        bits = _SMOOTHING_BITS if ignoring else _DRAINING_BITS
        for index in range(6):
            if index == TURN_AT and jets:
                bits = min(bits, _FIRING_BITS)
            before = self.swing[index]
            swing = clamp(before + latest[index], LIMIT) if ignoring else before
            swing = self.swing[index] = swing - (swing >> bits)
            if index < TURN_AT:
                change_body[index] = clamp(change_body[index] + before - swing, LIMIT)
                held = clamp(self.held[index] + latest[index], LIMIT)
                self.mean[index] = held >> _SMOOTHING_BITS
                self.held[index] = held - self.mean[index]
        self.settling = _SETTLING_STEPS if pushed else max(self.settling - 1, 0)
        if not self.settling:
            accelerometer.refine_bias(self.mean)
