"""For a mission with no target: how near the flown orbit, and its alignment, came to the planned ones."""

from dataclasses import asdict

import numpy as np

from ground.orbits import elements_from_state, propagate
from ground.planners import plan_states
from ground.tables import Mission


class FinalOrbit:
    def __init__(self, mission: Mission) -> None:
        assert mission.plan is not None
        self._plan = mission.plan
        self._alignment_time: float | None = mission.plan.details.get("alignment_time")
        self._before_alignment = (0.0, list(mission.start.pair[1]))

    def watch(self, time: float, chaser: list[float]) -> None:
        """Note the chaser's inertial state; the alignment may fall within a sleep."""
        if self._alignment_time is not None and time <= self._alignment_time:
            self._before_alignment = (time, chaser)

    def reached(self, chaser: list[float]) -> dict[str, float]:
        """Return the final elements, and the alignment's delay (s), miss (m) and flown error (s)."""
        body = self._plan.rendezvous.body
        found = {name: float(value) for name, value in asdict(elements_from_state(chaser, body.mu)).items()}
        if self._alignment_time is not None:
            time, state = self._before_alignment
            planned = plan_states(self._plan, self._alignment_time)[1]
            miss = (propagate(state, self._alignment_time - time, body) - planned)[:3]
            found["alignment_delay"] = float(-miss @ planned[3:] / (planned[3:] @ planned[3:]))
            found["alignment_error"] = self._plan.details["alignment_error"] - found["alignment_delay"]
            found["alignment_miss"] = float(np.linalg.norm(miss))
        return found
