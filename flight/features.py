"""The optional parts of the flight code.

The source has them all. A MicroPython build for one table sets to 0 those that the table does not need, and drops the
code behind them. So test a feature first, as in `if WITH_ATTITUDE and ...`, and use an attribute that is set under a
feature only under that feature.
"""

from flight.compat import const

WITH_ATTITUDE = const(1)  # for a table with a RIGID_BODY section
WITH_POINT_MASS = const(1)  # for a table without one
WITH_TURNED_PORT = const(1)  # for a table with a PORT section
WITH_PARAMETERS = const(1)  # for a table with a PARAMETERS section
WITH_WAYPOINTS = const(1)  # for a table with a WAYPOINTS section
WITH_RETREAT = const(1)  # for a table without a GUARD section
