"""The two vehicles in Basilisk, stepped from one opening or closing of a valve to the next.

Basilisk's scheduler has a fixed period, to which every pulse would be rounded; so its modules are called directly.
"""

import math

import numpy as np
from Basilisk.architecture import messaging
from Basilisk.simulation import GravityGradientEffector
from scipy.spatial.transform import Rotation

from ground.arrays import Array
from ground.orbits.frames import frame_rate, local_axes
from ground.scenario.attitude import Slosh
from hil.basilisk import parts
from hil.basilisk.sensors import Sensors, quaternion_of
from hil.plant.simulator import Motion, Setup
from hil.plant.slosh import slosh_mode

_SECOND = 10**9  # Basilisk counts nanoseconds
_LONGEST_TURN = 0.3  # rad of the slosh's phase, or of the body's turning, in one Runge-Kutta step
_FINEST_STEP = _SECOND // 1000  # this bounds the work that a stuck jet's spin makes
_STEADY = 1e12  # kg m²; the inertia of a point mass, which nothing then turns
_OPEN = 1e3  # s; an on-time that outlasts any step


class Vehicles:
    """A pulse is square, and comes `valve_lag` late. That keeps the impulse of a first-order lag, and its mean time."""

    def __init__(self, setup: Setup) -> None:
        scenario, self._forces = setup.scenario, setup.forces.copy()
        self._body, self._rigid = scenario.body, setup.inertia is not None
        slosh = (scenario.slosh or Slosh()) if self._rigid else Slosh(share=0)
        inertia = _STEADY * np.eye(3) if setup.inertia is None else setup.inertia
        self._slosh = slosh_mode(slosh, scenario.vehicle, setup.mass, inertia)
        self._step, self._lag = round(_SECOND / scenario.guidance.rate), round(scenario.vehicle.valve_lag * _SECOND)
        self._now, self._spin = 0, 0.0
        self._pulses: list[tuple[int, int, int]] = []  # each one's start, end and thruster
        self._firing: set[int] = set()

        self._planet = parts.planet(scenario.body)
        self._target = parts.craft(self._planet, setup.target, scenario.environment.target_mass)
        self._target.pointMassTranslationalOnly = True
        self._chaser = chaser = parts.craft(self._planet, setup.chaser, setup.mass)
        self._surroundings = []  # stepped once a step
        if setup.inertia is None or setup.attitude is None or setup.rate is None or setup.positions is None:
            positions = np.zeros_like(setup.forces)
            parts.give_body(chaser, inertia, *self._local_frame(setup.target))
        else:
            positions = setup.positions
            parts.give_body(chaser, setup.inertia, setup.attitude, setup.rate)
            self._tide = GravityGradientEffector.GravityGradientEffector()
            self._tide.addPlanetName(self._planet.planetName)
            chaser.addDynamicEffector(self._tide)
        vehicle = scenario.vehicle
        self._valves, self._thrusters = parts.add_thrusters(chaser, positions, setup.forces, vehicle.specific_impulse)
        self._commands = messaging.THRArrayOnTimeCmdMsg()
        self._valves.cmdsInMsg.subscribeTo(self._commands)
        self._tank = parts.add_tank(chaser, self._valves, self._slosh)
        if scenario.environment.drag:
            areas = [setup.target_drag_area, setup.chaser_drag_area]
            self._air = parts.Air(scenario.body, [self._target, chaser], areas)
            self._surroundings += self._air.modules

        for module in (self._valves, self._target, chaser, *self._surroundings):
            module.SelfInit()
            module.Reset(0)
        self._read_target = self._target.scStateOutMsg.addSubscriber()
        self._read_chaser = chaser.scStateOutMsg.addSubscriber()
        self._read_mass = chaser.scMassOutMsg.addSubscriber()
        self._sensors = Sensors(setup)
        self._sensors.measure(chaser.scStateOutMsg.read(), 0)

    def advance(self, duration: float, on_times: Array, forces: Array) -> Motion:
        """Do what `Simulator.advance` asks."""
        for number in np.flatnonzero((forces != self._forces).any(axis=1)):
            parts.set_force(self._thrusters[number], forces[number])
        self._forces, start = forces.copy(), self._now + self._lag
        self._pulses += [(start, start + round(time * _SECOND), n) for n, time in enumerate(on_times.tolist()) if time]
        felt, turned = np.zeros(3), np.zeros(3)
        for _ in range(round(duration * _SECOND / self._step)):
            self._fly_step()
            state = self._chaser.scStateOutMsg.read()
            self._spin = math.hypot(*state.omega_BN_B)
            accelerometer, gyro, tracked = self._sensors.measure(state, self._now)
            felt, turned = felt + accelerometer, turned + gyro
        turning = (quaternion_of(state.sigma_BN), state.omega_BN_B, turned, tracked) if self._rigid else ()
        return Motion(self._target_state(), state.r_BN_N + state.v_BN_N, self._read_mass().massSC, felt, *turning)

    def _fly_step(self) -> None:
        end = self._now + self._step
        for module in self._surroundings:
            module.UpdateState(self._now)
        if not self._rigid:
            self._follow_local_frame()
        fastest = max(self._slosh.frequency * bool(self._slosh.mass), self._spin, 1e-3)
        longest = max(round(_LONGEST_TURN / fastest * _SECOND), _FINEST_STEP)
        while (now := self._now) < end:
            self._pulses = [pulse for pulse in self._pulses if pulse[1] > now]
            self._fire({number for start, _, number in self._pulses if start <= now})
            self._now = min(end, now + longest, *(start if start > now else stop for start, stop, _ in self._pulses))
            self._chaser.UpdateState(self._now)
        self._target.UpdateState(end)

    def _fire(self, firing: set[int]) -> None:
        if firing or self._firing:
            command = messaging.THRArrayOnTimeCmdMsgPayload()
            command.OnTimeRequest = [_OPEN * (number in firing) for number in range(len(self._thrusters))]
            self._commands.write(command, self._now)
            self._valves.UpdateState(self._now)
            # The tank reads the flow before the thrusters next work out their force, so have them do that at once.
            self._valves.computeForceTorque(self._now / _SECOND, 0.0)
        self._firing = firing

    def _target_state(self) -> list[float]:
        state = self._read_target()
        return [*state.r_BN_N, *state.v_BN_N]

    def _local_frame(self, target: Array) -> tuple[Array, Array]:
        return np.roll(Rotation.from_matrix(local_axes(target).T).as_quat(), 1), frame_rate(target, self._body)

    def _follow_local_frame(self) -> None:
        """A point mass is a body that is held in the local frame."""
        attitude, rate = self._local_frame(np.array(self._target_state()))
        states, hub = self._chaser.dynManager, self._chaser.hub
        mrp = attitude[1:] / (attitude[0] + math.copysign(1, attitude[0]))
        states.getStateObject(hub.nameOfHubSigma).setState(mrp[:, None].tolist())
        states.getStateObject(hub.nameOfHubOmega).setState(rate[:, None].tolist())
