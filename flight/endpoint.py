"""The flight computer's end of the link: bytes in, one answering frame out."""

import io
import sys

from flight.alarms import TABLE_REFUSED
from flight.computer import Computer
from flight.fixed import zeros
from flight.frame import (
    ALARMS,
    COMMANDS,
    CPYTHON,
    FILTER_ROW,
    FIX_WANTED,
    FRAME_BYTES,
    FRAME_VERSION,
    FRAME_WORDS,
    MICROPYTHON,
    NOTHING,
    QUERY,
    SENSORS,
    STATUS,
    STATUS_BAD_FRAMES,
    STATUS_IMPLEMENTATION,
    STATUS_TABLE_CHECK,
    STATUS_TABLE_FAULT,
    STATUS_VERSION,
    STATUS_WORD_BITS,
    STATUS_WORST_STEP,
    STEP,
    STOP,
    Receiver,
    pack_into,
)
from flight.table import Table, TableError


class Endpoint:
    """Loads a table and answers frames. With a table it refuses, it still answers, but never fires."""

    def __init__(self, table_file: "io.BufferedIOBase") -> None:
        self.reply = bytearray(FRAME_BYTES)
        self.commands = zeros(FRAME_WORDS)
        self.status = zeros(FRAME_WORDS)
        self.status[STATUS_VERSION] = FRAME_VERSION
        self.status[STATUS_IMPLEMENTATION] = (
            MICROPYTHON if sys.implementation.name == "micropython" else CPYTHON
        )
        self.status[STATUS_WORD_BITS] = 64 if sys.maxsize >> 31 else 32
        self.table: Table | None = None
        try:
            self.table = Table(table_file)
        except TableError as error:
            self.status[STATUS_TABLE_CHECK] = -1
            self.status[STATUS_TABLE_FAULT] = error.args[0]
            self.commands[ALARMS] = 1 << TABLE_REFUSED
            self.commands[FIX_WANTED] = self.commands[FILTER_ROW] = -1
        else:
            self.status[STATUS_TABLE_CHECK] = self.table.check
        self.restart()

    def restart(self) -> None:
        """Forget everything but the table, as a reset would. This allocates."""
        self.receiver = Receiver()
        self.computer = None if self.table is None else Computer(self.table)
        self.status[STATUS_WORST_STEP] = 0

    def feed(self, chunk: bytearray, count: int) -> int:
        """Take at most `receiver.missing` bytes. Return the kind of request they complete, or NOTHING."""
        kind = self.receiver.feed(chunk, count)
        return kind if kind == SENSORS or QUERY <= kind <= STOP else NOTHING

    def answer(self, kind: int) -> None:
        """Act on the request that `feed` announced, and put the answer in `reply`."""
        if kind != SENSORS:
            self.status[STATUS_BAD_FRAMES] = self.receiver.bad_frames
            pack_into(self.reply, STATUS, self.status)
            return
        if self.computer is None:
            self.commands[STEP] = self.receiver.words[STEP]
        else:
            self.computer.step(self.receiver.words, self.commands)
        pack_into(self.reply, COMMANDS, self.commands)
