"""The plant with an outside simulator in place of its own physics. Its sensing, faults and verdicts are unchanged."""

import math
from typing import Any

import numpy as np

from flight import frame
from flight.driver import FROM_COMPUTER
from ground.arrays import Array
from ground.errors import InputError
from ground.scenario.rigid import true_body
from ground.scenario.settings import true_settings
from ground.tables import Mission
from hil.plant._native import ffi, lib
from hil.plant.plant import Plant
from hil.plant.simulator import Motion, Setup, Simulator
from hil.plant.valves import Valves

_LONGEST_STRIDE = 5.0  # s
_INSTANT = 1e-30  # s; a move this short only works out the local state
_SIZES = {"target": 6, "chaser": 6, "mass": 1, "accelerometer": 3}
_BODY_SIZES = _SIZES | {"attitude": 4, "rate": 3, "gyro": 3, "star_tracker": 4}


class OutsidePlant(Plant):
    """One run, which `simulator` moves."""

    def __init__(self, mission: Mission, seed: int, simulator: Simulator) -> None:
        super().__init__(mission, [seed])
        self.name = simulator.name or type(simulator).__name__
        self._simulator, self._run = simulator, self.runs + 0
        self._valves = Valves(self.world, self._run)
        self._run.body.slosh = ffi.new("Slosh *")[0]  # if there is any, it is the simulator's
        simulator.start(self._setup())
        if simulator.has_sensor_errors:
            world, run = self.world, self._run
            world.accelerometer_noise = world.gyro_noise = world.tracker_noise = 0
            run.accelerometer = run.body.gyro = ffi.new("Meter *")[0]

    def act(self) -> int:
        world, run = self.world, self._run
        words = self.commands[0].tolist()
        obeyed = self.delivered[0] and words[frame.STEP] == run.step
        if obeyed:
            run.executed = run.step if self.delivered[0] == FROM_COMPUTER else run.executed
            run.mode = words[frame.MODE] if words[frame.MODE] >= 0 else run.mode
            run.alarms |= words[frame.ALARMS]
            run.fix_wanted = words[frame.FIX_WANTED]
        on_times = self._valves.on_times(words if obeyed else None)
        self._advance(1, on_times)
        lib.remember(world, run, False)
        if obeyed and words[frame.SLEEP] > 0 and not on_times.any():
            self._coast(min(self.time(0) + words[frame.SLEEP] * world.step, lib.next_change(world, run), run.timeout))
        lib.check_ending(world, run)
        if run.outcome == lib.FLYING:
            self.uplink_fix(0)
        return int(run.outcome == lib.FLYING)

    def _setup(self) -> Setup:
        run, scenario = self._run, true_settings(self.mission.scenario)
        rigid = {}
        if (body := true_body(self.mission.scenario)) is not None:
            centre = body.port - list(run.body.port)
            rigid = {
                "attitude": np.array(list(run.body.inertial)),
                "rate": np.array(list(run.body.rate)),
                "inertia": np.array([list(row) for row in run.body.inertia]),
                "positions": np.vstack([body.jet_positions, body.engine]) - centre,
                "accelerometer_position": body.mounts["accelerometer"] - centre,
            }
        target, chaser = np.array(list(run.target)), np.array(list(run.chaser))
        areas = run.target_drag * scenario.environment.target_mass, run.chaser_drag_area
        return Setup(scenario, self.seeds[0], target, chaser, run.mass, self._valves.forces(), *areas, **rigid)

    def _coast(self, until: float) -> None:
        """Strides shorten near the target, so that no contact is missed."""
        world, run = self.world, self._run
        reach = run.body.reach + world.target_length + world.target_radius
        shut = self._valves.on_times(None) * 0
        while run.outcome == lib.FLYING and (left := until - self.time(0)) > world.step / 2:
            state = list(run.body.pose.centre if world.rigid else run.local)
            gap, speed = max(math.hypot(*state[:3]) - reach, 0), math.hypot(*state[3:])
            stride = min(_LONGEST_STRIDE, left, 0.1 * gap / speed if speed and world.target_radius else math.inf)
            self._advance(max(int(stride / world.step + 1e-6), 1), shut)
        lib.remember(world, run, True)

    def _advance(self, steps: int, on_times: Array) -> None:
        world, run, body = self.world, self._run, self._run.body
        began, span, forces = self.time(0), steps * world.step, self._valves.forces()
        before, pose_before = list(run.local), ffi.new("Pose *", body.pose)
        added = (on_times @ forces / run.mass).tolist()
        motion = self._checked(self._simulator.advance(span, on_times.copy(), forces), span)

        (mass,) = motion["mass"]
        run.dv_used += world.exhaust_speed * math.log(run.mass / mass)
        run.propellant_used += run.mass - mass
        run.target, run.chaser, run.mass = motion["target"], motion["chaser"], mass
        if world.rigid:
            body.inertial, body.rate = motion["attitude"], motion["rate"]
            lib.move_body(world, run, _INSTANT, ffi.NULL, [0.0] * 3, [0.0] * 3)
            lib.rotate(pose_before.attitude, added, run.added)
            lib.feel(world, run, lib.THE_GYRO, span, motion["gyro"])
            if self._simulator.has_sensor_errors:  # the bench's tracker, with this error and no other
                lib.angles_from(motion["attitude"], motion["star_tracker"], run.sensor_bias[lib.THE_TRACKER])
        else:
            lib.find_local_state(world, run)
            run.added = added
        lib.feel(world, run, lib.THE_ACCELEROMETER, span, motion["accelerometer"])
        run.step += steps
        lib.check_contact(world, run, before, pose_before, began, span)

    def _checked(self, motion: Motion, span: float) -> dict[str, list[float]]:
        """Return the fields that this vehicle needs. A mistake in one would otherwise pass for a failed flight."""
        run = self._run

        def refuse(what: str) -> InputError:
            return InputError(f"The simulator ({self.name}), at {self.time(0) + span:g} s: {what}.")

        if not isinstance(motion, Motion):
            raise refuse(f"advance must return a hil.Motion, not {type(motion).__name__}")
        if motion.star_tracker is not None and not self._simulator.has_sensor_errors:
            raise refuse("a star_tracker reading has errors of its own, so it needs has_sensor_errors = True")
        fields = {}
        for name, size in (_BODY_SIZES if self.world.rigid else _SIZES).items():
            given = motion.attitude if name == "star_tracker" and motion.star_tracker is None else getattr(motion, name)
            fields[name] = values = _numbers(given)
            if len(values) != size or not math.isfinite(sum(values)):
                raise refuse(f"{name} must be {size} finite number{'s' * (size > 1)}; found {given!r}")
            if size == 4:
                if abs((length := math.hypot(*values)) - 1) > 1e-3:
                    raise refuse(f"{name} must be a unit quaternion; its length is {length:g}")
                fields[name] = [value / length for value in values]
        if not 0 < fields["mass"][0] <= run.mass * (1 + 1e-9):
            raise refuse(f"the mass went from {run.mass:g} to {fields['mass'][0]:g} kg; it may only fall, and not to 0")
        for name in ("target", "chaser"):
            old, new = list(getattr(run, name)), fields[name]
            expected = [old[axis] + span * (old[3 + axis] + new[3 + axis]) / 2 for axis in range(3)]
            if (jump := math.dist(expected, new[:3])) > 0.01 * span * math.hypot(*old[3:]):
                raise refuse(
                    f"the {name} is {jump:.3g} m from where its velocity leads in {span:g} s. States must be "
                    "inertial, in m and m/s, and begin from those of the Setup"
                )
        return fields


def _numbers(given: Any) -> list[float]:
    try:
        return [float(value) for value in np.asarray(given, float).ravel().tolist()]
    except (TypeError, ValueError):
        return []
