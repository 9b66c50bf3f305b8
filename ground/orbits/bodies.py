"""Central bodies. The inertial z axis is the body's pole."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Body:
    """A central body: `mu` in m³/s², equatorial `radius` in m, `j2`, and `rotation_rate` in rad/s."""

    name: str
    mu: float
    radius: float
    j2: float = 0.0
    rotation_rate: float = 0.0


EARTH = Body("earth", 3.986004418e14, 6378137.0, 1.08262668e-3, 7.292115e-5)
MARS = Body("mars", 4.282837e13, 3396190.0, 1.96045e-3, 7.088218e-5)
MOON = Body("moon", 4.9028001e12, 1738100.0, 2.0323e-4, 2.6617e-6)
BODIES = {body.name: body for body in (EARTH, MARS, MOON)}
