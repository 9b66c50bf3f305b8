"""The flight computer's end of the link: bytes in, one answering frame out."""

import io
import sys

from flight.alarms import TABLE_REFUSED
from flight.computer import Computer
from flight.features import WITH_ATTITUDE
from flight.fixed import LIMIT, copy_words, zeros
from flight.frame import (
    ALARMS,
    ARM,
    BACKUP_VALID,
    BEGIN,
    BODY,
    BODY_AT,
    BODY_REPORT,
    BODY_REPORT_AT,
    BODY_REPORTS,
    COMMANDS,
    CPYTHON,
    DRIVER_REPORT,
    DRIVER_REPORTS,
    FILTER_ROW,
    FIX_WANTED,
    FRAME_BYTES,
    FRAME_VERSION,
    FRAME_WORDS,
    GYRO_FITTED,
    INPUT_WORDS,
    JETS,
    JETS_AT,
    JETS_FIRING,
    MICROPYTHON,
    MORE_AT,
    MORE_SENSORS,
    NOTHING,
    OUTPUT_WORDS,
    REPORT_AT,
    SENSORS,
    SENSORS_AGAIN,
    STATUS,
    STATUS_BAD_FRAMES,
    STATUS_IMPLEMENTATION,
    STATUS_OVERRUNS,
    STATUS_TABLE_CHECK,
    STATUS_TABLE_FAULT,
    STATUS_VERSION,
    STATUS_WORD_BITS,
    STATUS_WORST_STEP,
    STEP,
    TAG,
    TRACKER_VALID,
    VALID,
    Receiver,
    pack_into,
)
from flight.table import Table, TableError

SENSOR_KINDS = (SENSORS, SENSORS_AGAIN)  # the requests that COMMANDS answers
IN_MORE_SENSORS = BACKUP_VALID | GYRO_FITTED | TRACKER_VALID  # the VALID bits of what that rider carries
_NO_STEP = -LIMIT - 1  # no frame can name it


class Endpoint:
    """Loads a table and answers frames. With a table it refuses, it still answers, but never fires."""

    def __init__(self, table_file: "io.BufferedIOBase") -> None:
        table = None
        fault = 0
        try:
            table = Table(table_file)
        except TableError as error:
            fault = error.args[0]
        self.set_up(table, fault)
        self.status[STATUS_IMPLEMENTATION] = MICROPYTHON if sys.implementation.name == "micropython" else CPYTHON
        self.status[STATUS_WORD_BITS] = 64 if sys.maxsize >> 31 else 32

    def set_up(self, table: "Table | None", fault: int) -> None:
        """Begin with a table that has been checked, or with none and the reason why. In C, this is the constructor."""
        self.table = table
        self.reply = bytearray(FRAME_BYTES)
        self.rider = bytearray(FRAME_BYTES)
        self.rider_kind = NOTHING  # the first that may still be owed before `reply`
        self.sensors = zeros(INPUT_WORDS if WITH_ATTITUDE else BODY_REPORT_AT)
        self.commands = zeros(OUTPUT_WORDS if WITH_ATTITUDE else JETS_AT)
        if WITH_ATTITUDE:
            self.rider_words = zeros(FRAME_WORDS)
        self.status = zeros(FRAME_WORDS)
        self.status[STATUS_VERSION] = FRAME_VERSION
        self.status[STATUS_TABLE_CHECK] = -1 if table is None else table.check
        self.status[STATUS_TABLE_FAULT] = fault
        if table is None:
            self.commands[ALARMS] = 1 << TABLE_REFUSED
            self.commands[FIX_WANTED] = self.commands[FILTER_ROW] = -1
        self.restart()

    def restart(self) -> None:
        """Forget everything but the table, as a reset would. This allocates."""
        self.receiver = Receiver()
        self.computer: Computer | None = None
        if self.table is not None:
            self.computer = Computer(self.table)
        self.sensors[MORE_AT + STEP] = self.sensors[REPORT_AT + STEP] = -1
        self.answered = _NO_STEP  # the step that `commands` answers
        if WITH_ATTITUDE:
            self.sensors[BODY_REPORT_AT + STEP] = self.commands[BODY_AT + STEP] = _NO_STEP
        self.status[STATUS_WORST_STEP] = self.status[STATUS_OVERRUNS] = 0

    def feed(self, chunk: bytearray, count: int) -> int:
        """Take at most `receiver.missing` bytes. Return the kind of request they complete, or NOTHING."""
        kind = self.receiver.feed(chunk, count)
        if MORE_SENSORS <= kind <= DRIVER_REPORT:
            self._keep(MORE_AT if kind == MORE_SENSORS else REPORT_AT)
        elif WITH_ATTITUDE and kind == BODY_REPORT:
            self._keep(BODY_REPORT_AT)
        elif kind == SENSORS_AGAIN and self.receiver.words[VALID] & self._lost_riders():
            return NOTHING  # they will be sent again with it
        return kind if SENSORS <= kind <= BEGIN else NOTHING

    def answer(self, kind: int) -> None:
        """Act on the request that `feed` announced, and put the answer in `reply`. Send any riders first."""
        words = self.receiver.words
        self.rider_kind = NOTHING
        if kind not in SENSOR_KINDS:
            self.status[STATUS_BAD_FRAMES] = self.receiver.bad_frames
            self.status[TAG] = words[TAG]
            pack_into(self.reply, STATUS, self.status)
            return
        if self.computer is None:
            self.commands[STEP] = words[STEP]
        elif kind == SENSORS or words[STEP] != self.answered:
            self._keep(0)
            self.sensors[VALID] &= ~self._lost_riders()
            self.computer.step(self.sensors, self.commands)
            self.answered = words[STEP]
        pack_into(self.reply, COMMANDS, self.commands)
        self.rider_kind = ARM

    def next_rider(self) -> bool:
        """Put in `rider` the next frame that goes before `reply`. Return False once there is none."""
        kind = self.rider_kind
        self.rider_kind = NOTHING
        if kind == NOTHING or self.computer is None:
            return False
        if kind == ARM and self.computer.watch.driver_fitted:
            pack_into(self.rider, ARM, self.computer.watch.arming.plan)
            self.rider_kind = JETS if WITH_ATTITUDE else NOTHING
            return True
        if not WITH_ATTITUDE or self.commands[BODY_AT + STEP] != self.commands[STEP]:  # only attitude fills that in
            return False
        if kind <= JETS and self.commands[JETS_FIRING]:
            self.rider_kind = BODY
            copy_words(self.rider_words, 0, self.commands, JETS_AT, FRAME_WORDS)
            pack_into(self.rider, JETS, self.rider_words)
        else:
            copy_words(self.rider_words, 0, self.commands, BODY_AT, FRAME_WORDS)
            pack_into(self.rider, BODY, self.rider_words)
        return True

    def _lost_riders(self) -> int:
        """Return the VALID bits of the riders that have not come for the frame in hand. Each may be lost on its own."""
        sensors = self.sensors
        step = self.receiver.words[STEP]
        lost = IN_MORE_SENSORS if sensors[MORE_AT + STEP] != step else 0
        if sensors[REPORT_AT + STEP] != step:
            lost |= DRIVER_REPORTS
        if WITH_ATTITUDE and sensors[BODY_REPORT_AT + STEP] != step:
            lost |= BODY_REPORTS
        return lost

    def _keep(self, at: int) -> None:
        copy_words(self.sensors, at, self.receiver.words, 0, FRAME_WORDS)
