"""Manoeuvre and launch-timing calculations from the Orbital Flight Handbook (1963), chapters VI and VII.

Units are SI and radians. Formulas broadcast over arrays; whatever yields burns returns a `Plan`. Input that a
formula cannot take raises `InputError`, and input beyond its accuracy gives a `SoftdockWarning`.
"""

__all__: list[str] = []
