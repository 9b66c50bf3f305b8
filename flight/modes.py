"""The sequencer's modes. docs/guidance.md draws the transitions."""

from flight.compat import const

NO_TABLE = const(0)  # the table was refused: answer, but never fire
COAST = const(1)
BURN = const(2)
MIDCOURSE = const(3)
ACQUIRE = const(4)  # the transfer is over; wait for the filter
HOMING = const(5)
BRAKING = const(6)
FINAL = const(7)
HOLD = const(8)
RETREAT = const(9)
DRIFT = const(10)  # the retreat is complete and both strings are isolated
PARKED = const(11)  # on the final orbit of a mission without a target
