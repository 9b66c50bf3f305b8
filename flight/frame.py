"""The frames that pass between the bench and a flight computer. docs/formats.md describes them.

Every frame has the same length: two sync bytes, a kind, 18 little-endian words and a CRC-24.
Vectors are in the target's local frame; with attitude, the sensors' are in body axes. Every word is a quantity.
"""

from array import array

from flight.checksum import CRC_START, crc24
from flight.compat import const
from flight.fixed import LIMIT, zeros

FRAME_VERSION = const(1)
FRAME_WORDS = const(18)
FRAME_BYTES = const(78)
SYNC_FIRST = const(0xA5)
SYNC_SECOND = const(0x5A)
KIND_AT = const(2)
WORDS_AT = const(3)
CHECK_AT = const(75)

# Kinds. The bench sends the first six and the computer answers each; NOTHING means no whole frame yet.
NOTHING = const(0)
SENSORS = const(0x10)  # answered by COMMANDS
QUERY = const(0x11)  # answered by STATUS
RESTART = const(0x12)  # answered by STATUS; the computer then starts afresh, as after a reset
STOP = const(0x13)  # answered by STATUS; the flight is over, and a board stands its watchdog down
SENSORS_AGAIN = const(0x14)  # SENSORS that may be sent again: an answer is repeated, and riders are awaited
BEGIN = const(0x15)  # answered by STATUS; a flight follows, so a board starts its watchdog
COMMANDS = const(0x20)
STATUS = const(0x21)

# New things travel in riders: frames that go just before a step's SENSORS or COMMANDS, with the same STEP, and are
# never answered themselves. Either end ignores a kind that it does not know.
FIRST_RIDER = const(0x30)  # kinds from here up
MORE_SENSORS = const(0x30)  # before SENSORS
DRIVER_REPORT = const(0x31)  # before SENSORS: the last ARM, handed back after a step without a command
BODY_REPORT = const(0x32)  # with DRIVER_REPORT, if the vehicle has attitude: the driver's own BODY
ARM = const(0x40)  # before COMMANDS, only if SENSORS said DRIVER_FITTED
JETS = const(0x41)  # before COMMANDS, if the vehicle has attitude and a jet is to fire
BODY = const(0x42)  # before COMMANDS, if the vehicle has attitude

# The computer sees a step's frames side by side: SENSORS, or COMMANDS, and then the riders in the order of their kinds.
MORE_AT = const(18)
REPORT_AT = const(36)
BODY_REPORT_AT = const(54)
INPUT_WORDS = const(72)
ARM_AT = const(18)
JETS_AT = const(36)
BODY_AT = const(54)
OUTPUT_WORDS = const(72)

# SENSORS
STEP = const(0)  # the mission clock, and the sequence number; COMMANDS repeats it in the same place
EXECUTED = const(1)  # step of the last command the valves obeyed, or -1
VALID = const(2)  # a bit for each sensor that has a reading, and three for the valve driver
OPEN_STRING = const(3)  # whose isolation valve is open: NO_STRING, STRING_A or STRING_B; with attitude, any set
MASS = const(4)  # propellant gauge: the vehicle's mass as a fraction of that at the start
ACCELEROMETER = const(5)  # three running totals in µm/s, modulo 2^28, so a lost frame loses nothing
RADAR = const(8)  # range, azimuth, elevation, then RANGE_RATE
RANGE_RATE = const(11)  # µm/s
DOCKING_SENSOR = const(12)  # range, azimuth, elevation
ORDER = const(15)  # the latest order plus ORDER_KINDS times the number of orders so far
FIX_PART = const(16)  # six times the event a tracking fix is for, plus the component sent; or -1
FIX_VALUE = const(17)  # that component of the deviation from the reference, mm or µm/s
BACKUP_SENSOR = const(19)  # range, azimuth, elevation: words 1 to 3 of MORE_SENSORS
GYRO = const(22)  # three running totals of inertial turning, in µrad, modulo 2^28
STAR_TRACKER = const(25)  # w, x, y, z in 2^-27: the quaternion that turns a body vector into the local frame
DOCKING_POSE = const(29)  # the rotation vector, in µrad and body axes, from docked with the target as it now lies
BACKUP_POSE = const(32)

RANGE = const(0)  # mm, counted from RADAR or DOCKING_SENSOR like the next two
AZIMUTH = const(1)  # of the target, from +y toward +x
ELEVATION = const(2)  # of the target, from the orbit plane toward +z
RANGE_RATE_CHANNEL = const(3)  # µm/s, of a sensor that has one

RADAR_VALID = const(1)
DOCKING_VALID = const(2)
BACKUP_VALID = const(4)
DRIVER_FITTED = const(8)
DRIVER_REPORTS = const(16)
GYRO_FITTED = const(32)  # MORE_SENSORS has come
TRACKER_VALID = const(64)
BODY_REPORTS = const(128)

NO_STRING = const(0)
STRING_A = const(1)
STRING_B = const(2)
EVERY_STRING = const(15)  # a vehicle with attitude may have C (4) and D (8) too

ORDER_HOLD = const(1)
ORDER_RESUME = const(2)
ORDER_ABORT = const(3)
ORDER_KINDS = const(4)

# COMMANDS. The words before MODE act on the vehicle; the rest is telemetry.
THRUST = const(1)  # three signed fractions of the step to fire for; with MAIN, where to point that engine
JETS_FIRING = const(1)  # with attitude, in its place: how many. Unless that is none, a JETS frame must have come
MAIN = const(4)  # fraction of the step to fire the main engine for
STRING = const(5)  # which isolation valve to open. They latch; thruster valves close without a command
SLEEP = const(6)  # steps for which no frame is needed
FIX_WANTED = const(7)  # the event a tracking fix is wanted for, or -1
MODE = const(8)
ALARMS = const(9)  # bit n is alarm n
ESTIMATE = const(10)  # position in mm and velocity in µm/s
FILTER_ROW = const(16)  # the table row whose gains the filter is using, or -1 until it has settled
STEP_TIME = const(17)  # µs the step before took; the only word that differs between computers

# ARM, and DRIVER_REPORT
ARM_PATIENCE = const(1)  # steps without another ARM after which the driver fires the escape
ARM_FLAGS = const(2)
ARM_BURN = const(3)  # three: the escape's Δv, µm/s
ARM_FALLBACK = const(6)  # three: what to add to it if neither string can push its way along y
ARM_ESTIMATE = const(9)  # six: the guard's, which the driver keeps for a computer that is reset
ARM_MARGIN = const(15)  # how wrong that position may be, mm
ARM_DROPPED = const(16)  # the VALID bits of the sensors that the guard has dropped
ARM_STEP = const(17)  # the step of all this, which a report keeps

USE_STRING_B = const(1)  # flags: try that string first
NEAR_ESCAPE = const(2)  # the burn is for a chaser near the target, and more of it along y does no harm
ON_CLOCK = const(4)  # the accelerometer is not to be believed
ESCAPE_BEGUN = const(8)  # ARM_BURN is what is left of it
DRIVER_FIRED = const(16)  # set by the driver, which then obeys no more commands
MID_BURN = const(32)  # a planned burn is part made
TRANSFER_OVER = const(64)  # none of the table's burns is still to be made

# JETS: two to a word, the odd-numbered jet in the low bits. Each fires from the step's start.
JET_PULSES = const(1)
MOST_JETS = const(32)
PULSE_BITS = const(14)
WHOLE_PULSE = const(8192)  # the whole step

# BODY, and BODY_REPORT
BODY_ATTITUDE = const(1)  # four: the estimate, in the form of STAR_TRACKER
BODY_RATE = const(5)  # three: against the local frame, µrad/s in body axes
BODY_BIAS = const(8)  # three: the gyro's, nrad/s
BODY_ERROR = const(11)  # three: the turn that the autopilot wants, µrad
BODY_DEADBAND = const(14)  # µrad
BODY_MARGIN = const(15)  # how far the gyro may have carried the attitude since the last fix, µrad
BODY_CASE = const(16)  # the jet-selection table in use
BODY_DROPPED = const(17)  # the alarm bits of the inertial sensors that have been dropped

# QUERY, RESTART, STOP and BEGIN
REALTIME = const(0)  # in BEGIN: 1 to answer each step when the computer's own clock reaches it
TAG = const(17)  # any number; STATUS repeats it in the same place

# STATUS
STATUS_VERSION = const(0)  # FRAME_VERSION
STATUS_IMPLEMENTATION = const(1)  # CPYTHON, MICROPYTHON or IN_C
STATUS_WORD_BITS = const(2)
STATUS_HEAP_LOCKED = const(3)  # 1 if a trial allocation failed inside the loop
STATUS_ALLOCATED = const(4)  # bytes allocated since the loop began
STATUS_HEAP_USED = const(5)  # bytes that code, table and state take
STATUS_TABLE_CHECK = const(6)  # the table's CRC-24, or -1 if it was refused
STATUS_TABLE_FAULT = const(7)  # why it was refused; see flight.table
STATUS_WORST_STEP = const(8)  # µs
STATUS_OVERRUNS = const(9)
STATUS_BAD_FRAMES = const(10)

CPYTHON = const(0)
MICROPYTHON = const(1)
IN_C = const(2)


def pack_into(frame: bytearray, kind: int, words: "array[int]") -> None:
    """Write a whole frame."""
    frame[0] = SYNC_FIRST
    frame[1] = SYNC_SECOND
    frame[KIND_AT] = kind
    at = WORDS_AT
    for index in range(FRAME_WORDS):
        word = words[index]
        frame[at] = word & 255
        frame[at + 1] = (word >> 8) & 255
        frame[at + 2] = (word >> 16) & 255
        frame[at + 3] = (word >> 24) & 255
        at += 4
    check = crc24(frame, CHECK_AT, CRC_START)
    frame[CHECK_AT] = check >> 16
    frame[CHECK_AT + 1] = (check >> 8) & 255
    frame[CHECK_AT + 2] = check & 255


def unpack_into(words: "array[int]", frame: bytearray) -> int:
    """Read a whole frame and return its kind, or NOTHING if it is damaged or a word is out of range.

    A frame that is refused leaves `words` as they were.
    """
    if frame[0] != SYNC_FIRST or frame[1] != SYNC_SECOND or crc24(frame, FRAME_BYTES, CRC_START) != 0:
        return NOTHING
    for at in range(WORDS_AT, CHECK_AT, 4):
        top = frame[at + 3]
        if 16 <= top <= 240 and (top < 240 or not (frame[at] | frame[at + 1] | frame[at + 2])):
            return NOTHING
    at = WORDS_AT
    for index in range(FRAME_WORDS):
        top = (frame[at + 3] ^ 128) - 128
        words[index] = (top << 24) | (frame[at + 2] << 16) | (frame[at + 1] << 8) | frame[at]
        at += 4
    return frame[KIND_AT]


def copy_into(target: bytearray, start: int, source: bytearray, count: int) -> None:
    """Put the first `count` bytes of `source` at `start` in `target`. A slice would allocate."""
    for index in range(count):
        target[start + index] = source[index]


class Receiver:
    """Finds frames in a stream of bytes, and finds its place again after noise."""

    def __init__(self) -> None:
        self.frame = bytearray(FRAME_BYTES)
        self.words = zeros(FRAME_WORDS)
        self.missing = FRAME_BYTES
        self.bad_frames = 0

    def feed(self, chunk: bytearray, count: int) -> int:
        """Take `count` bytes, at most `missing`. Return the kind of the frame now in `words`, or NOTHING."""
        frame = self.frame
        if count == FRAME_BYTES:  # the usual case needs no copy
            kind = unpack_into(self.words, chunk)
            if kind != NOTHING:
                return kind
        copy_into(frame, FRAME_BYTES - self.missing, chunk, count)
        self.missing -= count
        if self.missing:
            return NOTHING
        self.missing = FRAME_BYTES
        kind = unpack_into(self.words, frame)
        if kind == NOTHING:
            self.bad_frames = min(self.bad_frames + 1, LIMIT)
            self._resynchronise()
        return kind

    def _resynchronise(self) -> None:
        """Keep the bytes from the next place where a frame could begin."""
        frame = self.frame
        for start in range(1, FRAME_BYTES):
            if frame[start] == SYNC_FIRST and (start == FRAME_BYTES - 1 or frame[start + 1] == SYNC_SECOND):
                for index in range(start, FRAME_BYTES):
                    frame[index - start] = frame[index]
                self.missing = start
                return
