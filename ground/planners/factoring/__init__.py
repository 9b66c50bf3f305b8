"""Time-fixed rendezvous by impulse factoring (Green, Kibler and Young, NASA TR R-422, 1974).

A two-burn transfer gets the geometry right. Splitting a burn into collinear parts, with whole revolutions
between them, then gets the timing right without moving any orbit.
"""

from ground.planners.factoring.given import GeometryOrbit, plan_given_geometry
from ground.planners.factoring.search import Solution, factor
from ground.planners.factoring.site import Site, plan_site, site_geometry
from ground.planners.factoring.target import plan_factoring
from ground.planners.factoring.timetable import Constraints, Leg, Timetable
from ground.planners.factoring.velocity import velocity_factor

__all__ = [
    "Constraints",
    "GeometryOrbit",
    "Leg",
    "Site",
    "Solution",
    "Timetable",
    "factor",
    "plan_factoring",
    "plan_given_geometry",
    "plan_site",
    "site_geometry",
    "velocity_factor",
]
