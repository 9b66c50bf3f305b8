"""Basilisk's own closed loop with attitude and jets, for benchmarks/campaign.py. No Python runs inside it.

    simpleNav ─┬─→ hillFrameRelativeControl ────────┬─→ forceTorqueThrForceMapping ─→ thrFiringRemainder ─→ jets
               └─→ attTrackingError ─→ mrpFeedback ─┘

It flies the mission's vehicle and jets, under J2, drag and the gravity gradient, from 200 m behind the target to 20 m.
Whatever can favour Basilisk does: only the chaser and its jets take the short step, the target is a point, and there is
no tank, filter, fault detection or logging.
"""

from typing import Any

import numpy as np
from Basilisk.architecture import messaging
from Basilisk.fswAlgorithms import (
    attTrackingError,
    forceTorqueThrForceMapping,
    hillFrameRelativeControl,
    inertial3D,
    mrpFeedback,
    thrFiringRemainder,
)
from Basilisk.simulation import GravityGradientEffector, simpleNav
from Basilisk.utilities import SimulationBaseClass

from ground.orbits.frames import from_local, to_local
from ground.scenario import Scenario
from ground.scenario.rigid import RigidBody, rigid_body
from hil.basilisk import parts

START, GOAL = -200.0, -20.0  # m along the track
_TRANSLATION, _ROTATION = 0.01, 0.1  # rad/s: the natural frequencies of its two critically damped loops


class ClosedLoop:
    """The flight software runs at the scenario's rate, and the chaser's integrator every `step` (s)."""

    def __init__(self, scenario: Scenario, step: float) -> None:
        body, vehicle = rigid_body(scenario), scenario.vehicle
        assert body is not None
        self._scenario, self._steps, self._period = scenario, 0, round(1e9 / scenario.guidance.rate)
        centre, state = parts.planet(scenario.body), np.array(scenario.target)
        self._target = target = parts.craft(centre, state, scenario.environment.target_mass)
        target.pointMassTranslationalOnly = True
        self._chaser = chaser = parts.craft(centre, from_local(state, [0, START, 0, 0, 0, 0]), vehicle.mass)
        parts.give_body(chaser, body.inertia, np.array([1, 0.1, 0, -0.1]), np.zeros(3))
        tide = GravityGradientEffector.GravityGradientEffector()
        tide.addPlanetName(centre.planetName)
        chaser.addDynamicEffector(tide)
        forces = body.jet_thrusts[:, None] * body.jet_directions
        jets, thrusters = parts.add_thrusters(chaser, body.jet_positions, forces, vehicle.specific_impulse)
        air = parts.Air(scenario.body, [target, chaser], [scenario.environment.target_drag_area, vehicle.drag_area])
        software = self._software(body)
        jets.cmdsInMsg.subscribeTo(software[-1].onTimeOutMsg)

        self._simulation = simulation = SimulationBaseClass.SimBaseClass()
        process = simulation.CreateNewProcess("flight")
        tasks = {
            "chaser": (round(step * 1e9), [chaser]),
            "control": (self._period, [target, *air.modules, *software, jets]),
        }
        for name, (period, modules) in tasks.items():
            process.addTask(simulation.CreateNewTask(name, period))
            for module in modules:
                simulation.AddModelToTask(name, module)
        simulation.InitializeSimulation()
        self._kept = centre, tide, thrusters, air, tasks

    def fly(self, steps: int) -> int:
        """Fly that many more control steps, and return how many."""
        self._steps += steps
        self._simulation.ConfigureStopTime(self._steps * self._period)
        self._simulation.ExecuteSimulation()
        return steps

    def errors(self) -> tuple[float, float]:
        """Return how far it is from its goal, in m and in degrees."""
        target, chaser = (each.scStateOutMsg.read() for each in (self._target, self._chaser))
        local = to_local(target.r_BN_N + target.v_BN_N, chaser.r_BN_N + chaser.v_BN_N)
        angle = np.degrees(4 * np.arctan(np.linalg.norm(chaser.sigma_BN)))
        return float(np.linalg.norm(local[:3] - [0, GOAL, 0])), float(angle)

    def _software(self, body: RigidBody) -> list[Any]:
        scenario = self._scenario
        mass, layout = messaging.VehicleConfigMsgPayload(), messaging.THRArrayConfigMsgPayload()
        mass.massSC, mass.ISCPntB_B = scenario.vehicle.mass, body.inertia.ravel().tolist()
        layout.numThrusters = len(body.jet_thrusts)
        for number, thrust in enumerate(body.jet_thrusts):
            jet = messaging.THRConfigMsgPayload()
            jet.rThrust_B, jet.tHatThrust_B = body.jet_positions[number].tolist(), body.jet_directions[number].tolist()
            jet.maxThrust = thrust
            messaging.ThrustConfigArray_setitem(layout.thrusters, number, jet)
        self._mass, self._layout = messaging.VehicleConfigMsg().write(mass), messaging.THRArrayConfigMsg().write(layout)

        tracked, own = simpleNav.SimpleNav(), simpleNav.SimpleNav()
        tracked.scStateInMsg.subscribeTo(self._target.scStateOutMsg)
        own.scStateInMsg.subscribeTo(self._chaser.scStateOutMsg)
        translation = hillFrameRelativeControl.HillFrameRelativeControl()
        translation.setMu(scenario.body.mu)
        translation.setK((_TRANSLATION**2 * np.eye(3)).ravel().tolist())
        translation.setP((2 * _TRANSLATION * np.eye(3)).ravel().tolist())
        translation.setReferencePosition([0.0, GOAL, 0.0])
        translation.chiefTransInMsg.subscribeTo(tracked.transOutMsg)
        translation.deputyTransInMsg.subscribeTo(own.transOutMsg)
        translation.deputyVehicleConfigInMsg.subscribeTo(self._mass)

        goal, error, rotation = inertial3D.inertial3D(), attTrackingError.attTrackingError(), mrpFeedback.mrpFeedback()
        error.attRefInMsg.subscribeTo(goal.attRefOutMsg)
        error.attNavInMsg.subscribeTo(own.attOutMsg)
        inertia = float(np.trace(body.inertia)) / 3
        rotation.K, rotation.P, rotation.Ki = 4 * inertia * _ROTATION**2, 2 * inertia * _ROTATION, -1.0
        rotation.guidInMsg.subscribeTo(error.attGuidOutMsg)
        rotation.vehConfigInMsg.subscribeTo(self._mass)

        selection = forceTorqueThrForceMapping.forceTorqueThrForceMapping()
        selection.cmdTorqueInMsg.subscribeTo(rotation.cmdTorqueOutMsg)
        # No module turns a force into body axes. So the body holds the inertial axes, and reads the force by address.
        selection.cmdForceInMsg.subscribeTo(int(translation.forceOutMsg.this))
        selection.thrConfigInMsg.subscribeTo(self._layout)
        selection.vehConfigInMsg.subscribeTo(self._mass)
        firing = thrFiringRemainder.thrFiringRemainder()
        firing.thrMinFireTime = scenario.vehicle.minimum_pulse
        firing.thrForceInMsg.subscribeTo(selection.thrForceCmdOutMsg)
        firing.thrConfInMsg.subscribeTo(self._layout)
        return [tracked, own, translation, goal, error, rotation, selection, firing]
