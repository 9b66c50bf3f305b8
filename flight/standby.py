"""The attitude layer at the valves' end of the link. It rests while commands come, and takes over from the last."""

from array import array

from flight.body import Body
from flight.fixed import LIMIT, copy_words, zeros
from flight.frame import BODY_AT, BODY_REPORT_AT, BODY_REPORTS, FRAME_WORDS, GYRO, NO_STRING, STEP, STRING, VALID


class Standby:
    def __init__(self, body: Body) -> None:
        self.body = body
        self.kept = zeros(FRAME_WORDS)  # the computer's last BODY
        self.totals = zeros(3)  # the gyro's, at that step
        self.has_kept = False
        self.valid = 0  # this step's VALID, which the computer may alter
        self.sensed_at = -1

    def report(self, sensors: "array[int]", silent: int) -> None:
        """See the step's sensors. After a silence, hand the attitude back with them."""
        if silent:
            self._sense(sensors, 1)
            self.body.describe(sensors[STEP], sensors, BODY_REPORT_AT)
            sensors[VALID] |= BODY_REPORTS
        self.valid = sensors[VALID]

    def keep(self, sensors: "array[int]", commands: "array[int]") -> None:
        """Note the computer's estimate, if it came with these commands."""
        if commands[BODY_AT + STEP] == sensors[STEP]:
            self.has_kept = True
            copy_words(self.kept, 0, commands, BODY_AT, FRAME_WORDS)
            copy_words(self.totals, 0, sensors, GYRO, 3)

    def sense(self, sensors: "array[int]") -> None:
        """In a step without a command."""
        body = self.body
        if sensors[STEP] == self.sensed_at:
            return
        if self.has_kept:
            self.has_kept = False
            body.adopt(self.kept, 0)
            body.estimator.read_at = self.kept[STEP]
            for axis in range(3):
                body.estimator.totals[axis] = self.totals[axis] & LIMIT
        sensors[VALID] = self.valid
        self._sense(sensors, 0)
        body.accelerometer.tail = body.accelerometer.tail_steps + 1  # of whatever the computer fired last

    def fire(self, now: int, driven: "array[int]") -> None:
        """Fire the escape's request, and hold the rates, if `driven` has a string open."""
        body = self.body
        body.pointing.anywhere()
        body.fire(now, driven[STRING] != NO_STRING)
        body.write(now, driven)
        if driven[STRING] != NO_STRING:
            driven[STRING] = body.jets.strings

    def _sense(self, sensors: "array[int]", steps: int) -> None:
        self.sensed_at = sensors[STEP]
        self.body.sense(sensors[STEP], steps, sensors, True)
