"""Basilisk's modules, set up from a `Setup`. Python must hold on to each for as long as it flies."""

import math
from typing import Any

import numpy as np
from Basilisk.architecture import messaging
from Basilisk.simulation import (
    dragDynamicEffector,
    fuelTank,
    gravityEffector,
    linearSpringMassDamper,
    spacecraft,
    sphericalHarmonicsGravityModel,
    tabularAtmosphere,
    thrusterDynamicEffector,
    zeroWindModel,
)
from scipy.spatial.transform import Rotation

from ground.arrays import Array
from ground.orbits import Body
from ground.orbits.atmosphere import density_profile
from hil.plant.slosh import Mode

_AIR_LAYER = 2e3  # m between the rows of the density table, which Basilisk interpolates linearly


def planet(body: Body) -> Any:
    """Return an oblate central body. It does not turn, which J2 cannot tell."""
    field = sphericalHarmonicsGravityModel.SphericalHarmonicsGravityModel()
    field.muBody, field.radEquator, field.maxDeg = body.mu, body.radius, 2
    field.cBar = [[1.0], [0.0, 0.0], [-body.j2 / math.sqrt(5), 0.0, 0.0]]  # fully normalised
    field.sBar = [[0.0], [0.0, 0.0], [0.0, 0.0, 0.0]]
    centre = gravityEffector.GravBodyData()
    centre.planetName, centre.isCentralBody = "planet", True
    centre.mu, centre.radEquator, centre.gravityModel = body.mu, body.radius, field
    return centre


def craft(centre: Any, state: Array, mass: float) -> Any:
    """Return a spacecraft in orbit about the planet `centre`."""
    vehicle = spacecraft.Spacecraft()
    vehicle.hub.mHub, vehicle.hub.r_CN_NInit, vehicle.hub.v_CN_NInit = mass, state[:3].tolist(), state[3:].tolist()
    vehicle.gravField.gravBodies = spacecraft.GravBodyVector([centre])
    return vehicle


def give_body(vehicle: Any, inertia: Array, attitude: Array, rate: Array) -> None:
    """Give a spacecraft its inertia, and the attitude and rate of a `Setup`."""
    vehicle.hub.IHubPntBc_B = ((inertia + inertia.T) / 2).tolist()
    vehicle.hub.sigma_BNInit = Rotation.from_quat(np.roll(attitude, -1)).as_mrp().tolist()
    vehicle.hub.omega_BN_BInit = rate.tolist()


def add_thrusters(vehicle: Any, positions: Array, forces: Array, specific_impulse: float) -> tuple[Any, list[Any]]:
    """Return the spacecraft's new set of thrusters, and each of them."""
    effector, thrusters = thrusterDynamicEffector.ThrusterDynamicEffector(), []
    for position, force in zip(positions, forces, strict=True):
        thruster = thrusterDynamicEffector.THRSimConfig()
        thruster.thrLoc_B, thruster.steadyIsp = position.tolist(), specific_impulse
        set_force(thruster, force)
        effector.addThruster(thruster)
        thrusters.append(thruster)
    vehicle.addDynamicEffector(effector)
    return effector, thrusters


def set_force(thruster: Any, force: Array) -> None:
    """Give a thruster its size and direction."""
    thruster.MaxThrust = size = math.hypot(*force)
    thruster.thrDir_B = (force / size).tolist() if size else [1.0, 0.0, 0.0]


def add_tank(vehicle: Any, thrusters: Any, slosh: Mode) -> list[Any]:
    """Move the propellant from the hub to a tank, and return that and its slosh. The whole keeps its mass properties.

    A particle slides along one axis and is rigid along the others, so it takes three to slosh every way.
    """
    hub, inertia = vehicle.hub, np.array(vehicle.hub.IHubPntBc_B)
    whole, liquid, aft = hub.mHub, slosh.liquid, slosh.aft
    reduced = liquid * whole / (whole - liquid)
    hub.mHub, hub.r_BcB_B = whole - liquid, [aft * liquid / (whole - liquid), 0.0, 0.0]
    hub.IHubPntBc_B = (inertia - reduced * aft**2 * np.diag([0, 1, 1])).tolist()

    tank, contents = fuelTank.FuelTank(), fuelTank.FuelTankModelConstantVolume()
    contents.propMassInit = contents.maxFuelMass = liquid - 3 * slosh.mass
    contents.radiusTankInit, contents.r_TcT_TInit = 0.0, [0.0, 0.0, 0.0]  # liquid does not turn with a sphere
    tank.setTankModel(contents)
    tank.setR_TB_B([-aft, 0.0, 0.0])
    tank.addThrusterSet(thrusters)
    vehicle.addStateEffector(tank)
    particles = []
    for name, axis in zip("xyz", np.eye(3), strict=True) if slosh.mass else ():
        particle = linearSpringMassDamper.LinearSpringMassDamper()
        particle.nameOfRhoState, particle.nameOfRhoDotState = f"slosh {name}", f"slosh speed {name}"
        particle.nameOfMassState, particle.massInit = f"slosh mass {name}", slosh.mass
        particle.k, particle.c = slosh.mass * slosh.frequency**2, 2 * slosh.mass * slosh.damping * slosh.frequency
        particle.r_PB_B, particle.pHat_B = [-aft, 0.0, 0.0], axis.tolist()
        vehicle.addStateEffector(particle)
        tank.pushFuelSloshParticle(particle)
        particles.append(particle)
    return [tank, contents, *particles]


class Air:
    """Drag on some spacecraft, from the scenario's atmosphere turning with the body. `modules` are to be stepped."""

    def __init__(self, body: Body, vehicles: list[Any], drag_areas: list[float]) -> None:
        self.modules: list[Any] = []
        altitudes, logarithms = density_profile(body)
        if not altitudes.size:
            return
        rows = np.arange(0, altitudes[-1] + 1, _AIR_LAYER)
        air, wind = tabularAtmosphere.TabularAtmosphere(), zeroWindModel.ZeroWindModel()
        air.planetRadius = body.radius
        air.altList = tabularAtmosphere.DoubleVector(rows.tolist())
        air.rhoList = tabularAtmosphere.DoubleVector(np.exp(np.interp(rows, altitudes, logarithms)).tolist())
        air.tempList = tabularAtmosphere.DoubleVector([0.0] * len(rows))
        self._centre = messaging.SpicePlanetStateMsg().write(messaging.SpicePlanetStateMsgPayload())
        wind.planetPosInMsg.subscribeTo(self._centre)
        wind.setUseSpiceOmegaFlag(False)
        wind.setPlanetOmega_N([0.0, 0.0, body.rotation_rate])
        self.modules += [air, wind]
        for number, (vehicle, area) in enumerate(zip(vehicles, drag_areas, strict=True)):
            air.addSpacecraftToModel(vehicle.scStateOutMsg)
            wind.addSpacecraftToModel(vehicle.scStateOutMsg)
            drag = dragDynamicEffector.DragDynamicEffector()
            drag.coreParams.projectedArea, drag.coreParams.dragCoeff = area, 1.0
            drag.atmoDensInMsg.subscribeTo(air.envOutMsgs[number])
            drag.windVelInMsg.subscribeTo(wind.envOutMsgs[number])
            vehicle.addDynamicEffector(drag)
            self.modules.append(drag)
