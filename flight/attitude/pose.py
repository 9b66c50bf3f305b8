"""The docking sensor's relative attitude, as the `tilt` between the target's port and where the estimate puts it.

The tilt holds the target's limit cycle and any error of the chaser's own attitude, and the autopilot follows it. One
larger than those can be means that something lies, and then that docking sensor is not used again;
unless the gyro is under suspicion, and there is no star tracker to vouch for it.
"""

from array import array

from flight.attitude.estimator import UNKNOWN, Estimator
from flight.compat import const
from flight.fixed import LIMIT, X, Y, Z, clamp, zeros
from flight.frame import GYRO_FITTED, VALID
from flight.layout import DOCKED_ATTITUDE, MOUNT_POSE, MOUNT_VALID, MOUNT_WORDS, MOUNTS, RIGID_BODY, TILT_LIMIT
from flight.table import Table

_NEARLY_DOCKED = const(350000)  # µrad; within 20°, turns add like vectors
_SMOOTHING_BITS = const(4)
_POSE_SLOWNESS = const(2)  # it is a hundred times as noisy as the star tracker


class Pose:
    def __init__(self, table: Table, estimator: Estimator) -> None:
        self.words = table.words
        self.at = table.starts[RIGID_BODY]
        self.first = table.starts[MOUNTS]
        self.count = table.counts[MOUNTS]
        self.estimator = estimator
        self.tilt = zeros(3)
        self.to_docked = zeros(3)
        self.fresh = False  # whether `to_docked` is of this step
        self.innovation = zeros(3)
        self.dropped = 0  # VALID bits

    def find_turn(self) -> None:
        """Bring `to_docked` up to date: the turn to the docking attitude of a target without tilt."""
        if not self.fresh:
            self.estimator.attitude.turn_to_into(self.to_docked, self.words, self.at + DOCKED_ATTITUDE)
            self.fresh = True

    def read(self, sensors: "array[int]", has_fix: bool) -> None:
        """Follow the first sensor that gives a pose. With neither gyro nor star tracker, it is the fix."""
        words = self.words
        estimator = self.estimator
        self.fresh = False
        mount = self._choose(sensors[VALID] & ~self.dropped)
        if mount < 0 or not sensors[VALID] & GYRO_FITTED:  # the pose travels in that rider
            return
        self.find_turn()
        to_docked = self.to_docked
        if max(abs(to_docked[X]), abs(to_docked[Y]), abs(to_docked[Z])) > _NEARLY_DOCKED:
            return
        limit = words[self.at + TILT_LIMIT]
        for axis in range(3):
            pose = sensors[words[mount + MOUNT_POSE] + axis]
            self.innovation[axis] = clamp(pose + to_docked[axis] - self.tilt[axis], LIMIT)
        if not estimator.has_gyro():
            if not has_fix:
                estimator.follow(self.innovation, _POSE_SLOWNESS)
                self.fresh = False
            return
        if estimator.margin >= UNKNOWN:  # an estimate that is lost may lie near the docking attitude by chance
            return
        estimator.margin = min(estimator.margin, limit)
        for axis in range(3):
            self.tilt[axis] += clamp(self.innovation[axis], limit) >> _SMOOTHING_BITS
        if max(abs(self.tilt[X]), abs(self.tilt[Y]), abs(self.tilt[Z])) > limit:
            if estimator.suspicion and not has_fix:
                estimator.drop_gyro()
            else:
                self.dropped |= words[mount + MOUNT_VALID]
                estimator.suspicion = 0 if has_fix else LIMIT  # if the tracker disagrees too, it is two against one
            for axis in range(3):
                self.tilt[axis] = 0

    def _choose(self, valid: int) -> int:
        for mount in range(self.first, self.first + self.count * MOUNT_WORDS, MOUNT_WORDS):
            if valid & self.words[mount + MOUNT_VALID] and self.words[mount + MOUNT_POSE]:
                return mount
        return -1
