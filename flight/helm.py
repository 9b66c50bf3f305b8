"""Joins the attitude layer to the rest of the computer: who is told what, and in which order.

While the translation laws sleep, the attitude is still held. The computer then naps from one firing to the next,
for no longer than the gyro's totals can be trusted, and wakes the laws if anything happens.
"""

from array import array

from flight.alarms import ACCELEROMETER_DROPPED, MAIN_DEAD
from flight.attitude.estimator import UNKNOWN
from flight.body import Body
from flight.compat import const
from flight.features import WITH_TURNED_PORT
from flight.fixed import VX, X, Y, Z
from flight.frame import (
    ARM_FLAGS,
    BODY_REPORT_AT,
    BODY_REPORTS,
    DRIVER_FITTED,
    DRIVER_REPORTS,
    EXECUTED,
    GYRO_FITTED,
    NO_STRING,
    ON_CLOCK,
    ORDER,
    SLEEP,
    STRING,
    VALID,
)
from flight.layout import EVENT_WAKE, LOOK_RANGE, RATE
from flight.modes import ACQUIRE, BRAKING, COAST, FINAL, RETREAT
from flight.navigation.sight import NO_SENSOR
from flight.safety.envelope import VAGUE
from flight.sequencer import Sequencer

_PORT_TO_PORT = const(3000)  # mm: farther out, following the port round its deadband would only waste fuel
_LONG_WAIT_SECONDS = const(7200)  # holding an attitude for longer costs more than letting go and turning back
_GAP_SECONDS = const(3)


class Helm:
    def __init__(self, body: Body, sequencer: Sequencer) -> None:
        self.body = body
        self.sequencer = sequencer
        sequencer.navigation.readings.mounts = body.mounts
        sequencer.approach.port_swing = sequencer.watch.envelope.swing
        sequencer.abort.escape.judges = False
        sequencer.monitor.propulsion.judges = False
        self.wake_at = 0  # the step until which the translation laws sleep
        self.nap = 0
        self.alarms = 0

    def sense(self, now: int, steps: int, sensors: "array[int]", executed: bool) -> bool:
        """Find the attitude, `steps` after the last frame. Return whether the translation laws are to run."""
        body = self.body
        sequencer = self.sequencer
        gap = _GAP_SECONDS * body.words[RATE]
        if sensors[VALID] & BODY_REPORTS and (not steps or steps - self.nap > gap):  # the driver has kept count
            body.adopt(sensors, BODY_REPORT_AT)
        elif not steps and (sensors[EXECUTED] >= 0 or now > gap):
            body.estimator.margin = UNKNOWN
        body.sense(now, steps, sensors, executed)
        if body.estimator.jumped:
            body.mounts.follow_jump(sequencer.navigation.state)
            if sequencer.watch.guard.measured:
                body.mounts.follow_jump(sequencer.watch.guard.state)
        sensors[VALID] &= GYRO_FITTED - 1
        if body.estimator.margin >= UNKNOWN:  # an angle means nothing yet
            sensors[VALID] &= -DRIVER_FITTED
        news = sensors[ORDER] != sequencer.order or sensors[VALID] & DRIVER_REPORTS != 0
        if body.alarms() != self.alarms:
            self._raise(body.alarms())
            news = True
        sequencer.watch.guard.dropped |= body.pose.dropped
        sequencer.watch.steady = sequencer.watch.steady and body.diagnosis.calm()
        return news or now >= self.wake_at

    def guided(self, now: int) -> None:
        """After the translation laws have run."""
        self.wake_at = now + self.sequencer.transfer.sleep + 1

    def steer(self, now: int) -> None:
        """Point as the mode needs, and fire."""
        body = self.body
        sequencer = self.sequencer
        asleep = now + 1 < self.wake_at
        body.slosh.far = sequencer.mode < BRAKING
        if sequencer.mode >= RETREAT or body.estimator.margin >= UNKNOWN or self._long_wait(now):
            body.pointing.anywhere()
        elif sequencer.mode < ACQUIRE:
            body.pointing.for_transfer(sequencer.transfer.number, body.allocator.request, asleep)
        else:
            self._approach()
        resting = body.estimator.on_trial(sequencer.watch.envelope.patience)
        body.fire(now, (sequencer.string != NO_STRING or sequencer.transfer.sleep > 0) and not resting)
        sequencer.abort.escape.most_steps += 1 if body.waiting else 0
        self.nap = body.nap(self.wake_at - now - 1) if asleep else 0

    def write(self, now: int, commands: "array[int]") -> None:
        """Put the jets' words in place of a point mass's."""
        sequencer = self.sequencer
        self.body.write(now, commands)
        shut = self.nap > 0 or (sequencer.string == NO_STRING and not sequencer.transfer.sleep)
        commands[STRING] = NO_STRING if shut else self.body.jets.strings
        commands[SLEEP] = self.nap

    def _long_wait(self, now: int) -> bool:
        transfer = self.sequencer.transfer
        words = self.body.words
        waiting = self.sequencer.mode == COAST and transfer.number < transfer.count
        return waiting and words[transfer.event + EVENT_WAKE] - now > _LONG_WAIT_SECONDS * words[RATE]

    def _approach(self) -> None:
        body = self.body
        sequencer = self.sequencer
        navigation = sequencer.navigation
        guard = sequencer.watch.guard
        state = navigation.state if navigation.ready else guard.state
        known = navigation.ready or guard.margin < VAGUE
        body.pointing.for_approach(sequencer.mode, state, known)
        if navigation.sensor == NO_SENSOR and body.misaligned():  # still turning to see it
            navigation.blind = 0
        distance = abs(state[X]) + abs(state[Y]) + abs(state[Z])
        sequencer.monitor.misaligned = known and distance < body.words[body.at + LOOK_RANGE] and body.misaligned()
        swing = sequencer.watch.envelope.swing
        sequencer.watch.steady = False
        if sequencer.mode == FINAL and distance < _PORT_TO_PORT:
            body.swing_port_into(swing)
            if WITH_TURNED_PORT and guard.port.turned:
                guard.port.to_port_into(swing, swing, X)
                guard.port.to_port_into(swing, swing, VX)
            sequencer.watch.steady = body.steady()
        elif swing[X] or swing[Z] or swing[VX]:
            for index in range(6):
                swing[index] = 0

    def _raise(self, alarms: int) -> None:
        sequencer = self.sequencer
        self.alarms = alarms
        sequencer.watch.alarms |= alarms
        sequencer.monitor.propulsion.alarms |= alarms
        sequencer.monitor.propulsion.main_works = not alarms & (1 << MAIN_DEAD)
        if alarms & (1 << ACCELEROMETER_DROPPED):
            sequencer.watch.arming.plan[ARM_FLAGS] |= ON_CLOCK
