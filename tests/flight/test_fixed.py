"""The fixed-point arithmetic against exact arithmetic, over its whole range."""

import math
from array import array
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flight import fixed
from flight.fixed import GAIN_BIAS, GAIN_LIMIT, LIMIT, ONE, TURN
from ground.errors import InputError
from ground.tables.words import gain, gain_value

SMALL = 1 << 30


class Small(int):
    """An integer that fails if any result computed from it leaves MicroPython's 31 bits."""


def _checked(name):
    def operation(self, *other):
        result = getattr(int, name)(self, *other)
        assert -SMALL <= result < SMALL, f"{name} gave {result}"
        return Small(result)

    return operation


for _name in ("add", "sub", "mul", "floordiv", "mod", "lshift", "rshift", "and"):
    setattr(Small, f"__{_name}__", _checked(f"__{_name}__"))
    setattr(Small, f"__r{_name}__", _checked(f"__r{_name}__"))
Small.__neg__, Small.__abs__ = _checked("__neg__"), _checked("__abs__")


def within(limit):
    """Whole numbers of every magnitude up to `limit`, the ends included."""
    spread = st.builds(lambda value, shift: value >> shift, st.integers(-limit, limit), st.integers(0, 29))
    return st.one_of(st.sampled_from([-limit, limit]), spread).map(Small)


quantities, fractions = within(LIMIT), within(ONE)
vectors = st.lists(quantities, min_size=3, max_size=3)
many = settings(max_examples=400)


def test_the_overflow_check_can_fail():
    with pytest.raises(AssertionError):
        Small(LIMIT) * 8 // 8


@many
@given(within(3 * LIMIT), fractions)
def test_times_rounds_to_nearest(value, fraction):
    assert abs(int(fixed.times(value, fraction)) - Fraction(int(value) * int(fraction), ONE)) <= 0.5


@many
@given(within(3 * LIMIT), st.integers(31 - GAIN_LIMIT, GAIN_LIMIT).map(Small))
def test_scale_is_within_one_count_or_saturates(value, word):
    mantissa, exponent = int(word) >> 5, (int(word) & 31) - GAIN_BIAS
    if exponent >= 0 and abs(mantissa) < ONE // 2:  # the table builder never writes these; they must only be safe
        assert abs(fixed.scale(value, word)) <= LIMIT
        return
    exact = Fraction(int(value) * mantissa, ONE) * Fraction(2) ** exponent
    assert abs(int(fixed.scale(value, word)) - max(-LIMIT, min(exact, LIMIT))) <= 1


@many
@given(st.floats(-30, 16), st.booleans())
def test_a_gain_keeps_fifteen_bits(power, negative):
    value = (-1) ** negative * 2**power
    assert gain_value(gain(value, "It")) == pytest.approx(value, rel=2**-15, abs=2**-31)


def test_a_gain_out_of_range_is_refused():
    with pytest.raises(InputError, match="integer range"):
        gain(1e5, "It")


@many
@given(quantities.map(abs), quantities.map(abs))
def test_ratio(part, whole):
    exact = ONE if part >= whole else int(part) * ONE / int(whole)
    assert abs(int(fixed.ratio(part, whole)) - exact) <= 3


@many
@given(within(SMALL - 1).map(abs))
def test_square_root_is_exact(value):
    assert fixed.square_root(value) == math.isqrt(value)


def test_square_root_on_both_sides_of_every_square():
    assert all(fixed.square_root(root * root - side) == root - side for root in range(1, ONE) for side in (0, 1))


def test_sine_at_every_angle():
    assert max(abs(fixed.sine(angle) / ONE - math.sin(math.tau * angle / TURN)) for angle in range(TURN)) < 8e-5


@many
@given(quantities)
def test_cosine_of_any_quantity(angle):
    assert int(fixed.cosine(angle)) / ONE == pytest.approx(math.cos(math.tau * int(angle) / TURN), abs=8e-5)


@many
@given(vectors)
def test_direction_and_length(vector):
    direction, length = [0, 0, 0], math.hypot(*vector)
    assert int(fixed.direction_into(direction, vector)) == pytest.approx(min(length, LIMIT), rel=1 / 3000, abs=1)
    assert max(map(abs, direction)) <= ONE
    unit = [int(part) / (length or 1) for part in vector]
    assert [int(part) / ONE for part in direction] == pytest.approx(unit, abs=1 / 3000)


@many
@given(vectors, st.lists(fractions, min_size=3, max_size=3))
def test_along(vector, direction):
    exact = sum(int(a) * int(b) for a, b in zip(vector, direction, strict=True)) / ONE
    assert abs(int(fixed.along(vector, 0, direction)) - max(-LIMIT, min(exact, LIMIT))) <= 1.5


@given(quantities)
def test_excess_square(angle):
    direction = array("i", [fixed.sine(angle), fixed.cosine(angle), 0])
    exact = sum(part * part for part in direction) / ONE**2 - 1
    assert fixed.excess_square(direction) / ONE / 2**fixed.EXCESS_BITS == pytest.approx(exact, abs=1e-7)
