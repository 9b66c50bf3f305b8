"""Fixed-point arithmetic that never leaves MicroPython's small integers, ±2^30.

Three kinds of number appear in the flight code:

- a quantity is a whole count of its unit (mm, µm/s, steps) within ±LIMIT. Four of them can be added safely;
- a fraction lies within ±ONE, which stands for 1;
- a gain packs a fraction and a power of two into one word, from 2^-30 to 2^16 with 15 good bits.

A result too large for a quantity saturates. Nothing wraps.
"""

from array import array

from flight.compat import const

LIMIT = const((1 << 28) - 1)
ONE = const(1 << 15)
TURN = const(1 << 17)  # angles count 2^-17 turns, about 48 µrad
GAIN_LIMIT = const((1 << 20) + 31)  # the largest word that is a gain
GAIN_BIAS = const(15)  # a gain is (word >> 5) / ONE * 2 ** ((word & 31) - GAIN_BIAS)
EXCESS_BITS = const(10)

# Where each component stands in a vector or a state.
X = const(0)
Y = const(1)
Z = const(2)
VX = const(3)
VY = const(4)
VZ = const(5)


def zeros(count: int) -> "array[int]":
    """Allocate a vector. For constructors only."""
    if count == 3:  # the usual size, without the range below, which is left as garbage
        return array("i", b"\0\0\0\0\0\0\0\0\0\0\0\0")
    vector = array("i", range(count))  # from bytes, it would leave as much again as garbage
    for index in range(count):
        vector[index] = 0
    return vector


def copy_words(target: "array[int]", start: int, source: "array[int]", first: int, count: int) -> None:
    """Put `count` words, from `source[first]` on, at `target[start]`. A slice would allocate."""
    for index in range(count):
        target[start + index] = source[first + index]


def clamp(value: int, limit: int) -> int:
    """Hold `value` within ±`limit`."""
    if value > limit:
        return limit
    if value < -limit:
        return -limit
    return value


def times(value: int, fraction: int) -> int:
    """Multiply by a fraction, rounding to nearest. `value` may be the sum of three quantities."""
    return (value >> 15) * fraction + (((value & 32767) * fraction + 16384) >> 15)


def scale(value: int, gain: int) -> int:
    """Multiply by a gain, to within one count, and saturate. `value` may be the sum of three quantities."""
    exponent = (gain & 31) - GAIN_BIAS
    if exponent < 0:
        return clamp(((times(value, gain >> 5) >> (-exponent - 1)) + 1) >> 1, LIMIT)
    return clamp(times(clamp(value, 1 << (29 - exponent)) << exponent, gain >> 5), LIMIT)


def ratio(part: int, whole: int) -> int:
    """Return `part / whole` as a fraction, at most ONE. Neither may be negative."""
    if part >= whole:
        return ONE
    for _ in range(15):
        if whole < ONE:
            break
        part >>= 1
        whole >>= 1
    return (part << 15) // whole


def square_root(value: int) -> int:
    """Return the square root of any small integer that is not negative, rounded down."""
    if value <= 0:
        return 0
    root = 1 << 15
    for _ in range(15):  # start within a factor of two above the root
        if (root >> 1) * (root >> 1) <= value:
            break
        root >>= 1
    for _ in range(5):  # Newton's steps fall toward the root, and stop falling there
        better = (root + value // root) >> 1
        if better >= root:
            break
        root = better
    return root


def sine(angle: int) -> int:
    """Return the sine as a fraction, good to 8e-5, from an odd polynomial over a quarter turn."""
    quarters = ((angle + ONE) & (TURN - 1)) - ONE  # from -1 to 3 quarter turns
    if quarters > ONE:
        quarters = 2 * ONE - quarters
    size = min(abs(quarters), ONE - 1)
    square = (size * size + 16384) >> 15
    series = 5206 - ((284 * square + 16384) >> 15)
    series = 42329 - ((series * square + 16384) >> 15)
    series = 18704 - (((series >> 1) * square + 16384) >> 15)
    result = min(size + ((size * series + 16384) >> 15), ONE)
    return result if quarters >= 0 else -result


def cosine(angle: int) -> int:
    """Return the cosine as a fraction."""
    return sine(angle + ONE)


def along(vector: "array[int]", start: int, direction: "array[int]") -> int:
    """Return the component along a unit `direction` of the three quantities at `vector[start]`."""
    return clamp(
        times(vector[start], direction[X])
        + times(vector[start + Y], direction[Y])
        + times(vector[start + Z], direction[Z]),
        LIMIT,
    )


def excess_square(direction: "array[int]") -> int:
    """Return by how much a near-unit vector's squared length exceeds one, as a fraction of 2^-EXCESS_BITS."""
    excess = -(1 << 28)
    for axis in range(3):
        half = direction[axis] >> 1
        excess += half * (direction[axis] - half)
    return clamp(excess >> (13 - EXCESS_BITS), ONE)


def direction_into(direction: "array[int]", vector: "array[int]") -> int:
    """Write the unit vector of three quantities as fractions, and return their length, good to 1 in 3000."""
    x = vector[X]
    y = vector[Y]
    z = vector[Z]
    largest = max(abs(x), abs(y), abs(z))
    down = 0
    up = 0
    for _ in range(14):  # bring the largest to 14 bits, so that the squares add up within 30
        if largest >> down >= 16384:
            down += 1
        elif largest << up < 8192 and down == 0:
            up += 1
        else:
            break
    x = x << up >> down
    y = y << up >> down
    z = z << up >> down
    length = max(square_root(x * x + y * y + z * z), 1)
    direction[X] = (x << 15) // length
    direction[Y] = (y << 15) // length
    direction[Z] = (z << 15) // length
    return min(length << down >> up, LIMIT)
