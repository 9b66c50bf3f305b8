"""The approach corridor: a cone about the docking axis, cut off at the port. Lengths are mm."""

from array import array

from flight.fixed import X, Y, Z, times
from flight.layout import CORRIDOR_SLOPE, CORRIDOR_THROAT


def off_axis(state_port: "array[int]") -> int:
    """Return the distance from the docking axis, as an octagon measures it: at most 8 % too much."""
    wider = max(abs(state_port[X]), abs(state_port[Z]))
    narrower = min(abs(state_port[X]), abs(state_port[Z]))
    return wider + narrower // 2 - narrower // 12


def corridor_width(words: "array[int]", state_port: "array[int]") -> int:
    """Return the corridor's radius abreast of the chaser; negative beyond the port."""
    return words[CORRIDOR_THROAT] + times(-state_port[Y], words[CORRIDOR_SLOPE])
