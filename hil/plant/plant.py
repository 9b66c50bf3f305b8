"""A batch of runs of one mission, stepped together. One flight is a batch of one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from flight.frame import FRAME_WORDS, INPUT_WORDS, OUTPUT_WORDS
from flight.modes import ACQUIRE, RETREAT
from ground.errors import InputError
from ground.orbits import elements_from_state
from ground.planners.drift import SAFE_TIME
from ground.scenario.happenings import Fault
from ground.tables import Mission
from hil.plant._native import ffi, lib
from hil.plant.dispersions import disperse
from hil.plant.tracking import tracking_fix
from hil.plant.world import arm, build_world

OUTCOMES = {
    lib.DOCKED: "docked",
    lib.HOLDING: "holding",
    lib.RETREATED: "retreated",
    lib.COLLISION: "collision",
    lib.TIMEOUT: "timeout",
}
OWN_PLANT = "softdock"
INTACT, LOST, CORRUPT = lib.INTACT, lib.LOST, lib.CORRUPT


@dataclass(frozen=True)
class Contact:
    """How the vehicles touched: speeds in m/s along and across the docking axis, offset in m, time in s.

    With attitude they are of the chaser's port, against the target as it lies. So are the sizes of the angles (rad) and
    rates (rad/s), which are None for a point mass.
    """

    closing_speed: float
    lateral_speed: float
    lateral_offset: float
    time: float
    pitch_yaw_angle: float | None = None
    roll_angle: float | None = None
    pitch_yaw_rate: float | None = None
    roll_rate: float | None = None


class Plant:
    """Each step: `sense` fills `inputs`, which begin with `sensors`;
    the caller fills `commands` and `delivered`; `act` flies the step.

    `runs[i]` is the C struct of run i (see c/plant.h). Its `to_computer`, `from_computer` and `restart` say what
    the faults do to this step's frames. `faults` gives each run its own, in place of the scenario's.
    """

    name = OWN_PLANT

    def __init__(self, mission: Mission, seeds: Sequence[int], faults: Sequence[Sequence[Fault]] | None = None) -> None:
        if min(seeds) < 0:
            raise InputError(f"A seed must not be negative; found {min(seeds)}.")
        self.mission = mission
        self.seeds = seeds
        self.count = len(seeds)
        self.world = build_world(mission)
        self.runs: Any = ffi.new("Run[]", self.count)
        for index, seed in enumerate(seeds):
            disperse(self.runs[index], mission, seed)
            arm(self.runs[index], mission, mission.scenario.fault if faults is None else faults[index])
        lib.plant_start(self.world, self.runs, self.count)
        self.inputs = np.zeros((self.count, INPUT_WORDS), np.int32)
        self.sensors = self.inputs[:, :FRAME_WORDS]
        self.commands = np.zeros((self.count, OUTPUT_WORDS), np.int32)
        self.delivered = np.zeros(self.count, np.uint8)
        self._sensors = ffi.from_buffer("int32_t[]", self.inputs)
        self._commands = ffi.from_buffer("int32_t[]", self.commands)
        self._delivered = ffi.from_buffer("uint8_t[]", self.delivered)
        self._fixes_wanted = ffi.new("int *")

    def sense(self) -> None:
        """Measure, and begin any fault or order that is due."""
        lib.plant_sense(self.world, self.runs, self.count, self._sensors)

    def act(self) -> int:
        """Fly one step. Return how many runs are still flying."""
        flying: int = lib.plant_act(
            self.world, self.runs, self.count, self._commands, self._delivered, self._fixes_wanted
        )
        if self._fixes_wanted[0]:
            for index in range(self.count):
                self.uplink_fix(index)
        return flying

    def time(self, index: int) -> float:
        """Return a run's time in s."""
        return float(self.runs[index].step / self.mission.scenario.guidance.rate)

    def outcome(self, index: int) -> str | None:
        """Return how a run ended, or None while it flies."""
        return OUTCOMES.get(self.runs[index].outcome)

    def contact(self, index: int) -> Contact | None:
        """Return a run's contact, if it had one."""
        run = self.runs[index]
        if not run.touched:
            return None
        turning = (run.pitch_yaw_angle, run.roll_angle, run.pitch_yaw_rate, run.roll_rate) if self.world.rigid else ()
        return Contact(run.closing_speed, run.lateral_speed, run.lateral_offset, run.contact_time, *turning)

    def onsets(self, index: int) -> tuple[tuple[float, float] | None, ...]:
        """Return the time (s) and the range (m) at which each fault, and then each order, began; or None."""
        run = self.runs[index]
        return tuple(
            (each.began, each.began_at_range) if each.began >= 0 else None
            for each in run.triggers[0 : run.trigger_count]
        )

    def drift_clearance(self, index: int) -> float:
        """Return how near (m) a run would come to the target in the next 24 hours, with no more thrust."""
        return float(lib.plant_drift(self.world, self.runs + index, SAFE_TIME))

    def verdict(self, index: int) -> tuple[str | None, float | None]:
        """Return what is unsafe about a run's ending, if anything; and its drift clearance, if it was left to drift.

        One that timed out is taken to drift on, unless its computer was still steering it.
        """
        run, outcome, mission = self.runs[index], self.outcome(index), self.mission
        if outcome in ("collision", "docked"):
            return "collision" if outcome == "collision" else None, None
        fuelled = run.propellant_used < self.world.propellant
        steering = fuelled and run.executed == run.step - 1 and run.mode != ACQUIRE and run.mode < RETREAT
        adrift = outcome == "retreated" or (
            mission.has_target and not steering and not (outcome == "holding" and fuelled)
        )
        clearance = self.drift_clearance(index) if adrift else None
        if clearance is not None and mission.has_target and clearance < mission.scenario.safety.keep_out:
            return "drift", clearance
        orbit = elements_from_state(list(run.chaser), self.world.mu)
        return "periapsis" if orbit.a * (1 - orbit.e) < mission.lowest_safe_radius else None, clearance

    def uplink_fix(self, index: int) -> None:
        """Give a run the tracking fix it is asking for, if any."""
        run = self.runs[index]
        if run.fix_wanted != run.fix_event and run.fix_wanted >= 0:
            pair = np.array([list(run.target), list(run.chaser)])
            run.fix = tracking_fix(self.mission, self.seeds[index], run.fix_wanted, self.time(index), pair)
            run.fix_event = run.fix_wanted
