"""The valves of a run that an outside simulator moves. The rules are those of c/thrusters.c."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from flight import frame
from flight.fixed import ONE
from ground.arrays import Array
from ground.vectors import cross, unit
from hil.plant._native import lib

_PUSHES = np.tile(np.kron(np.eye(3), [[1], [-1]]), (2, 1))  # a point mass's: +x, -x, +y, -y, +z, -z, on each string
_PULSE_MASK = (1 << frame.PULSE_BITS) - 1


class Valves:
    """Turns a step's commands, and the faults in effect, into each thruster's on-time and force."""

    def __init__(self, world: Any, run: Any) -> None:
        self._world, self._run = world, run
        if world.rigid:
            jets = run.body.jets[0 : world.jet_count + 1]
            self._strings = np.array([jet.strings for jet in jets])
            self._forces = np.array([list(jet.force) for jet in jets])
            self._shortest = world.minimum_pulse - world.step / frame.WHOLE_PULSE
        else:
            self._strings = np.array([*[frame.STRING_A] * 6, *[frame.STRING_B] * 6, frame.EVERY_STRING])
            self._aim([0, 1, 0])
            self._shortest = world.minimum_pulse * (1 - 1e-9)

    def on_times(self, words: Sequence[int] | None) -> Array:
        """Obey `words`, or none, and return how long (s) each valve is open in this step."""
        world, run = self._world, self._run
        shares = np.zeros(len(self._strings))
        if words is not None:
            run.open_string = words[frame.STRING] & frame.EVERY_STRING
            shares[:] = *(self._pulses(words) if world.rigid else self._thrusts(words)), words[frame.MAIN] / ONE
        if run.trigger_count:
            shares[self._struck(lib.THRUSTER_STUCK_ON)] = 1
            shares[self._struck(lib.THRUSTER_OFF)] = 0
        fed = self._strings & run.open_string * (run.propellant_used < world.propellant) != 0
        times = np.minimum(shares, 1) * world.step
        return np.where(fed & (times > self._shortest), times, 0.0)

    def forces(self) -> Array:
        """Return what each thruster gives (N) while it is open."""
        forces = self._forces.copy()
        for thruster in self._struck(lib.THRUSTER_WEAK) if self._run.trigger_count else ():
            forces[thruster] *= lib.in_effect(self._world, self._run, lib.THRUSTER_WEAK, thruster).fraction
        return forces

    def _struck(self, happening: int) -> list[int]:
        bits = lib.struck(self._world, self._run, happening)
        return [thruster for thruster in range(len(self._strings)) if bits >> thruster & 1]

    def _pulses(self, words: Sequence[int]) -> list[float]:
        count = self._world.jet_count
        if not words[frame.JETS_FIRING]:
            return [0.0] * count
        pairs = words[frame.JETS_AT + frame.JET_PULSES :]
        return [
            (pairs[jet // 2] >> jet % 2 * frame.PULSE_BITS & _PULSE_MASK) / frame.WHOLE_PULSE for jet in range(count)
        ]

    def _thrusts(self, words: Sequence[int]) -> Array:
        thrust = words[frame.THRUST : frame.THRUST + 3]
        if words[frame.MAIN] and any(thrust):
            self._aim(thrust)
        return np.zeros(len(_PUSHES)) if words[frame.MAIN] else np.maximum(_PUSHES @ thrust, 0) / ONE

    def _aim(self, main: Sequence[int]) -> None:
        run, nominal = self._run, np.vstack([_PUSHES, main])
        turns = np.array([list(turn) for turn in run.misalignment])
        self._forces = np.array(list(run.thrust[0 : lib.THRUSTERS]))[:, None] * unit(nominal + cross(turns, nominal))
