"""An orbit known by one state, and by the manoeuvres that follow it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ground.arrays import Array
from ground.errors import InputError
from ground.orbitfiles.epochs import Epoch
from ground.orbitfiles.frames import known_frame, to_icrf
from ground.orbitfiles.orbit import OrbitRecord, warn
from ground.orbits.frames import local_axes

# Drag is left out in moving a state, and in low orbit it comes to kilometres in a day.
STALE_AFTER = 86400.0


class Manoeuvre(NamedTuple):
    """An impulse `dv` (m/s) along the axes that the file calls `frame`."""

    epoch: Epoch
    frame: str
    dv: Array


@dataclass(frozen=True, eq=False)
class StateVector(OrbitRecord):
    """An OPM. Its manoeuvres are flown as impulses on the way to a later time."""

    manoeuvres: tuple[Manoeuvre, ...]

    def state_at(self, epoch: Epoch) -> Array:
        self._check_age(self.epoch, epoch, STALE_AFTER)
        now, state = self.epoch, self.state.copy()
        for manoeuvre in self.manoeuvres:
            if self.epoch <= manoeuvre.epoch < epoch:
                now, state = manoeuvre.epoch, self._coast(state, now, manoeuvre.epoch - now)
                state[3:] += self._inertial_dv(manoeuvre, state)
        if later := [manoeuvre for manoeuvre in self.manoeuvres if manoeuvre.epoch >= epoch]:
            warn(f"{self.source}: manoeuvres from {later[0].epoch} on are left out: the start is {epoch}.")
        return state if epoch == now else self._coast(state, now, epoch - now)

    def _inertial_dv(self, manoeuvre: Manoeuvre, state: Array) -> Array:
        axes = local_axes(state)
        if manoeuvre.frame in ("RTN", "RSW", "QSW", "RIC"):
            return manoeuvre.dv @ axes
        if manoeuvre.frame == "TNW":
            tangent = state[3:] / np.linalg.norm(state[3:])
            return np.asarray(manoeuvre.dv @ [tangent, np.cross(axes[2], tangent), axes[2]])
        try:
            frame = known_frame(manoeuvre.frame, self.center)
        except InputError as error:
            raise InputError(f"{self.source}: MAN_REF_FRAME: {error} RTN and TNW also work.") from None
        return to_icrf(np.concatenate([np.zeros(3), manoeuvre.dv]), frame, manoeuvre.epoch.nanoseconds)[3:]
