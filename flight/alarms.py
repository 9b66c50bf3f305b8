"""Alarm numbers. Alarm n is bit n of the ALARMS word; hil/telemetry.py has a sentence for each."""

from flight.compat import const

OUTSIDE_CORRIDOR = const(1)
TOO_FAST = const(2)
KEEP_OUT = const(3)
SENSOR_STALE = const(4)
SENSOR_LOST = const(5)
FUEL_LOW = const(6)
THRUSTER_DEAD = const(7)
THRUSTER_STUCK = const(8)
SECOND_THRUSTER = const(9)
MAIN_DEAD = const(10)
WAS_RESET = const(11)
TOO_MANY_HOLDS = const(12)
ABORT_ORDERED = const(13)
BURN_MISSED = const(14)
LINK_GAP = const(15)
TABLE_REFUSED = const(16)
