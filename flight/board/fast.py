"""Machine-code twins of the functions a step spends most time in, for boards that can run viper.

When the flight code is built for such a board, each function here takes the place of the plain one of the same
name. The plain one is the definition: a twin must give the same bits for every input that one accepts.

Viper has no `abs`, `min` or unary minus on machine words, and a call costs more than any of these bodies, so
they repeat what the plain functions share. A word loaded through `ptr32` is not sign-extended on a 64-bit
machine; `(word & _SPAN ^ _SIGN) - _SIGN` does that for any quantity.
"""

import micropython

from flight.checksum import _REMAINDERS, CRC_START
from flight.compat import const
from flight.fixed import EXCESS_BITS, GAIN_BIAS, LIMIT, ONE, TURN
from flight.frame import (
    CHECK_AT,
    FRAME_BYTES,
    FRAME_WORDS,
    KIND_AT,
    NOTHING,
    SYNC_FIRST,
    SYNC_SECOND,
    WORDS_AT,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flight.board.viper import ptr8, ptr32

_SIGN = const(1 << 28)
_SPAN = const((1 << 29) - 1)

# hil/toolchain/viper.py rewrites these for viper too, which makes them several times as fast and as large. So they are
# taken in this order, the most work in a heavy step for their size first, for as long as the table leaves room.
NATIVE = """
    Motion.move Diagnosis._fit Jets.write Jets._fire to_local_into Midcourse._multiply_into Jets.recently Jets.rest
    Jets.select Jets._mix Jets.choose Diagnosis._blame_jet Motion.advance cross_into Attitude.turn_to_into
    Response.step quaternion_product_into swing_into to_body_into matrix_into Motion._find_acceleration Diagnosis.check
    Mounts.relocate Estimator._take_gyro Guard._check Attitude.turn Accelerometer.read Filter._limit Filter._innovate
    Filter._update Allocator._fire_thrusters Estimator._update Attitude._normalise Estimator.propagate
"""


@micropython.viper
def copy_words(target: ptr32, start: int, source: ptr32, first: int, count: int) -> None:
    while count > 0:
        count -= 1
        target[start + count] = source[first + count]


@micropython.viper
def clamp(value: int, limit: int) -> int:
    if value > limit:
        return limit
    if value + limit < 0:
        return 0 - limit
    return value


@micropython.viper
def times(value: int, fraction: int) -> int:
    return (value >> 15) * fraction + (((value & 32767) * fraction + 16384) >> 15)


@micropython.viper
def scale(value: int, gain: int) -> int:
    exponent = (gain & 31) - GAIN_BIAS
    gain >>= 5
    if exponent >= 0:
        most = 1 << (29 - exponent)
        if value > most:
            value = most
        elif value + most < 0:
            value = 0 - most
        value <<= exponent
    value = (value >> 15) * gain + (((value & 32767) * gain + 16384) >> 15)
    if exponent < 0:
        value = ((value >> (-1 - exponent)) + 1) >> 1
    if value > LIMIT:
        return LIMIT
    if value + LIMIT < 0:
        return 0 - LIMIT
    return value


@micropython.viper
def ratio(part: int, whole: int) -> int:
    if part >= whole:
        return ONE
    while whole >= ONE:
        part >>= 1
        whole >>= 1
    return (part << 15) // whole


@micropython.viper
def square_root(value: int) -> int:
    root = 0
    bit = 1 << 14
    while bit:
        trial = root + bit
        if trial * trial <= value:
            root = trial
        bit >>= 1
    return root


@micropython.viper
def sine(angle: int) -> int:
    angle = ((angle + ONE) & (TURN - 1)) - ONE
    if angle > ONE:
        angle = 2 * ONE - angle
    size = angle
    if size < 0:
        size = 0 - size
    if size >= ONE:
        size = ONE - 1
    square = (size * size + 16384) >> 15
    series = 42329 - (((5206 - ((284 * square + 16384) >> 15)) * square + 16384) >> 15)
    size += (size * (18704 - (((series >> 1) * square + 16384) >> 15)) + 16384) >> 15
    if size > ONE:
        size = ONE
    if angle < 0:
        return 0 - size
    return size


@micropython.viper
def along(vector: ptr32, start: int, direction: ptr32) -> int:
    total = 0
    for axis in range(3):
        value = (vector[start + axis] & _SPAN ^ _SIGN) - _SIGN
        fraction = (direction[axis] & _SPAN ^ _SIGN) - _SIGN
        total += (value >> 15) * fraction + (((value & 32767) * fraction + 16384) >> 15)
    return int(clamp(total, LIMIT))


@micropython.viper
def excess_square(direction: ptr32) -> int:
    excess = -(1 << 28)
    for axis in range(3):
        fraction = (direction[axis] & _SPAN ^ _SIGN) - _SIGN
        excess += (fraction >> 1) * (fraction - (fraction >> 1))
    return int(clamp(excess >> (13 - EXCESS_BITS), ONE))


@micropython.viper
def direction_into(direction: ptr32, vector: ptr32) -> int:
    bits = 0  # has the same highest bit as the largest component
    for axis in range(3):
        value = (vector[axis] & _SPAN ^ _SIGN) - _SIGN
        if value < 0:
            value = 0 - value
        bits |= value
    down = 0
    up = 0
    while bits >> down >= 16384:
        down += 1
    while bits << up < 8192 and up < 14:
        up += 1
    length = 0
    for axis in range(3):
        value = ((vector[axis] & _SPAN ^ _SIGN) - _SIGN) << up >> down
        direction[axis] = value
        length += value * value
    length = int(square_root(length))
    if length < 1:
        length = 1
    for axis in range(3):
        direction[axis] = (((direction[axis] & _SPAN ^ _SIGN) - _SIGN) << 15) // length
    return int(clamp(length << down >> up, LIMIT))


@micropython.viper
def crc24(buffer: object, count: int, check: int) -> int:
    data = ptr8(buffer)
    remainders = ptr32(_REMAINDERS)
    index = 0
    while index < count:
        check = ((check & 0xFFFF) << 8) ^ remainders[(check >> 16) ^ data[index]]
        index += 1
    return check


@micropython.viper
def pack_into(frame: object, kind: int, words: ptr8) -> None:
    data = ptr8(frame)
    data[0] = SYNC_FIRST
    data[1] = SYNC_SECOND
    data[KIND_AT] = kind
    for index in range(4 * FRAME_WORDS):  # every machine that runs viper is little-endian
        data[WORDS_AT + index] = words[index]
    check = int(crc24(frame, CHECK_AT, CRC_START))
    data[CHECK_AT] = check >> 16
    data[CHECK_AT + 1] = check >> 8
    data[CHECK_AT + 2] = check


@micropython.viper
def unpack_into(words: ptr8, frame: object) -> int:
    data = ptr8(frame)
    if data[0] != SYNC_FIRST or data[1] != SYNC_SECOND or int(crc24(frame, FRAME_BYTES, CRC_START)):
        return NOTHING
    for at in range(WORDS_AT, CHECK_AT, 4):
        top = data[at + 3]
        if top >= 16 and top <= 240 and (top < 240 or data[at] | data[at + 1] | data[at + 2] == 0):
            return NOTHING
    for index in range(4 * FRAME_WORDS):
        words[index] = data[WORDS_AT + index]
    return data[KIND_AT]


@micropython.viper
def copy_into(target: ptr8, start: int, source: ptr8, count: int) -> None:
    index = 0
    while index < count:
        target[start + index] = source[index]
        index += 1
