"""Quaternions and rotations in fixed point.

A quaternion is four quantities w, x, y, z that count 2^-27. At orbital rate a Q15 one would move only four counts a
step. Its Q15 copy serves as the other factor of each product, where an error of 3e-5 is one of scale, and does not
add up. Small angles in Q15 radians, and lengths in mm, serve as fractions too.
"""

from array import array

from flight.compat import const
from flight.fixed import LIMIT, ONE, X, Y, Z, clamp, times, zeros

QUATERNION_ONE = const(1 << 27)
TO_RADIANS = const(1074)  # the fraction that takes µrad to Q15 radians
_TO_MICRORADIANS = const(31250)  # with 2^-6: twice a quaternion's component to µrad
_LONGEST = const(9 << 24)  # a component is held to this, so that no input can make the next step overflow
_LARGEST_TURN = const(65536)  # µrad in one piece; the first-order step is then short by 0.1 % at most
_MOST_PIECES = const(32)


class Attitude:
    """A `quaternion` that turns body vectors into the local frame, and the same as a Q15 `matrix`, row by row."""

    def __init__(self) -> None:
        self.quaternion = zeros(4)
        self.coarse = zeros(4)  # in Q15
        self.matrix = zeros(9)
        self.factor = zeros(4)
        self.product = zeros(4)

    def take(self, words: "array[int]", at: int) -> None:
        """Take the quaternion that stands at `words[at]`."""
        for index in range(4):
            self.quaternion[index] = clamp(words[at + index], _LONGEST)
        self._normalise()
        self.find_matrix()

    def turn(self, angles: "array[int]") -> None:
        """Turn about the body's axes. The matrix stays as it was until `find_matrix`."""
        factor = self.factor
        pieces = min(max(abs(angles[X]), abs(angles[Y]), abs(angles[Z])) // _LARGEST_TURN + 1, _MOST_PIECES)
        factor[0] = 0
        for axis in range(3):
            angle = clamp(angles[axis], _LARGEST_TURN * pieces)
            factor[1 + axis] = (67 * angle + times(angle, 3567)) // pieces  # half of it, in 2^-27: times 67.1089
        for _ in range(pieces):
            quaternion_product_into(self.product, self.coarse, factor)
            for index in range(4):
                self.quaternion[index] = clamp(self.quaternion[index] + self.product[index], _LONGEST)
            self._normalise()

    def turn_to_into(self, angles: "array[int]", words: "array[int]", at: int) -> bool:
        """Write the turn about body axes that leads to the quaternion at `words[at]`, with 2 sin(θ/2) for its size.

        Return whether that quaternion has the other sign, which makes the result coarse: good to 100 µrad.
        """
        factor = self.factor
        product = self.product
        for index in range(4):  # q* (p - q) has the vector part of q* p, but keeps its small digits
            factor[index] = clamp(words[at + index], QUATERNION_ONE) - self.quaternion[index]
        self.coarse[0] = -self.coarse[0]  # so the product is minus the one wanted
        quaternion_product_into(product, self.coarse, factor)
        self.coarse[0] = -self.coarse[0]
        opposite = product[0] > QUATERNION_ONE
        for axis in range(3):
            angle = (times(product[1 + axis], _TO_MICRORADIANS) + 32) >> 6
            angles[axis] = angle if opposite else -angle
        return opposite

    def negate(self) -> None:
        """Take the other quaternion of the same attitude."""
        for index in range(4):
            self.quaternion[index] = -self.quaternion[index]
            self.coarse[index] = -self.coarse[index]

    def find_matrix(self) -> None:
        """Bring the matrix up to date."""
        matrix_into(self.matrix, self.coarse)

    def _normalise(self) -> None:
        """One Newton step toward unit length."""
        quaternion = self.quaternion
        excess = -ONE
        for index in range(4):
            part = clamp((quaternion[index] + 2048) >> 12, ONE)
            self.coarse[index] = part
            excess += times(part, part)
        if abs(excess) > 2:
            for index in range(4):
                quaternion[index] -= times(quaternion[index], clamp(excess >> 1, ONE >> 1))
                self.coarse[index] = clamp((quaternion[index] + 2048) >> 12, ONE)


def quaternion_product_into(product: "array[int]", left: "array[int]", right: "array[int]") -> None:
    """Write Hamilton's product of four fractions and four quantities."""
    w = right[0]
    x = right[1]
    y = right[2]
    z = right[3]
    product[0] = clamp(times(w, left[0]) - times(x, left[1]) - times(y, left[2]) - times(z, left[3]), LIMIT)
    product[1] = clamp(times(x, left[0]) + times(w, left[1]) + times(z, left[2]) - times(y, left[3]), LIMIT)
    product[2] = clamp(times(y, left[0]) - times(z, left[1]) + times(w, left[2]) + times(x, left[3]), LIMIT)
    product[3] = clamp(times(z, left[0]) + times(y, left[1]) - times(x, left[2]) + times(w, left[3]), LIMIT)


def matrix_into(matrix: "array[int]", quaternion: "array[int]") -> None:
    """Write the rotation matrix of a Q15 quaternion."""
    for row in range(3):
        following = (row + 1) % 3
        last = (row + 2) % 3
        second = quaternion[1 + following]
        third = quaternion[1 + last]
        matrix[4 * row] = clamp(ONE - times(2 * second, second) - times(2 * third, third), ONE)
        symmetric = times(2 * second, third)
        skew = times(2 * quaternion[0], quaternion[1 + row])
        matrix[3 * following + last] = clamp(symmetric - skew, ONE)
        matrix[3 * last + following] = clamp(symmetric + skew, ONE)


def to_local_into(vector_local: "array[int]", matrix: "array[int]", vector_body: "array[int]") -> None:
    """Turn three quantities from body axes into the local frame. The two vectors may be the same."""
    x = vector_body[X]
    y = vector_body[Y]
    z = vector_body[Z]
    for axis in range(3):
        row = 3 * axis
        vector_local[axis] = clamp(times(x, matrix[row]) + times(y, matrix[row + 1]) + times(z, matrix[row + 2]), LIMIT)


def to_body_into(vector_body: "array[int]", matrix: "array[int]", vector_local: "array[int]") -> None:
    """The reverse of `to_local_into`."""
    x = vector_local[X]
    y = vector_local[Y]
    z = vector_local[Z]
    for axis in range(3):
        vector_body[axis] = clamp(
            times(x, matrix[axis]) + times(y, matrix[3 + axis]) + times(z, matrix[6 + axis]), LIMIT
        )


def cross_into(product: "array[int]", vector: "array[int]", fractions: "array[int]", at: int) -> None:
    """Write the cross product of three quantities with the fractions at `fractions[at]`. It may replace either."""
    x = clamp(times(vector[Y], fractions[at + Z]) - times(vector[Z], fractions[at + Y]), LIMIT)
    y = clamp(times(vector[Z], fractions[at + X]) - times(vector[X], fractions[at + Z]), LIMIT)
    product[Z] = clamp(times(vector[X], fractions[at + Y]) - times(vector[Y], fractions[at + X]), LIMIT)
    product[X] = x
    product[Y] = y


def swing_into(velocity: "array[int]", rate: "array[int]", words: "array[int]", at: int) -> None:
    """Write ω × r in µm/s: the velocity of the point `words[at]`, in mm, of a body that turns at `rate`."""
    for axis in range(3):
        velocity[axis] = clamp(rate[axis], 1 << 22) * 131 >> 2  # a mm, as a fraction, stands for 1/32.77 m
    cross_into(velocity, velocity, words, at)
