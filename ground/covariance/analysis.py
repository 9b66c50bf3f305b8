"""The covariance analysis of a transfer: linear between events, and sampled at them."""

import numpy as np

from flight import layout
from ground.arrays import Array
from ground.covariance.cutoff import Propulsion
from ground.covariance.navigation import Navigation
from ground.covariance.result import Dispersion, EventPrediction, Prediction, Spread
from ground.covariance.sources import SAMPLES, Draws, draw_sources
from ground.covariance.table import EventLaw, FloatTable
from ground.covariance.truth import Truth
from ground.tables import Mission, describe_table
from ground.tables.events import Event


def predict_dispersions(mission: Mission) -> Prediction:
    """Predict the corrections, fuel and arrival of `mission` under its scenario's errors, without flying it.

    Faults and orders are left out. The result is the same on every call. Warns if the deviations grow too large for
    a linear model.
    """
    return _Analysis(mission).run()


class _Analysis:
    def __init__(self, mission: Mission) -> None:
        self.mission, self.table = mission, FloatTable(mission.table)
        self.draws = Draws(mission.scenario.errors.enabled)
        self.sources = draw_sources(mission, self.draws)
        self.truth = Truth(mission, self.sources)
        self.navigation = Navigation(mission, self.table, self.sources, self.draws)
        self.propulsion = Propulsion(mission.scenario.vehicle, self.table, self.sources)
        self.shift, self.arrival_correction = np.zeros(SAMPLES), np.zeros((SAMPLES, 3))

    def run(self) -> Prediction:
        mission, navigation = self.mission, self.navigation
        events, midcourse_fuel, transfer_fuel = [], np.zeros(SAMPLES), np.zeros(SAMPLES)
        free, lateness = 0.0, np.zeros(SAMPLES)
        described = describe_table(mission.table)["events"]
        for event, law, description in zip(mission.events, self.table.laws, described, strict=True):
            start, end = event.burn.start, event.burn.end
            if event.wake:
                navigation.listen(free, start.mass)
                navigation.sleep(event.wake)
            navigation.listen(start.time, start.mass)
            self.truth.coast_to(start)
            deviation = self.truth.local()
            source, knowledge = self.knowledge(event)
            correction, delay = self.correct(event, law, None if knowledge is None else deviation + knowledge)

            burnt = self.propulsion.burn(
                law.burn + correction, self.sources.accelerometer_bias * (start.time == 0)
            )
            self.truth.burn(event.burn, burnt.moments, delay)
            duration = max(float(burnt.duration.mean()), self.table.step)
            pushed = float(np.abs(burnt.measured).sum(axis=1).mean())
            navigation.burn(duration, pushed, burnt.measured - burnt.moments[:, 0])
            free, lateness = (
                start.time + duration,
                start.time + delay + burnt.duration + self.table.step - end.time,
            )
            transfer_fuel += burnt.fuel
            midcourse_fuel += burnt.fuel * (event.kind == layout.MIDCOURSE_POINT)
            known = None if knowledge is None else Dispersion.of(knowledge)
            events.append(
                EventPrediction(
                    start.time,
                    description["kind"],
                    source,
                    Dispersion.of(deviation),
                    known,
                    Dispersion.of(correction),
                    Spread.of(burnt.fuel),
                )
            )
        return Prediction(
            tuple(events),
            Spread.of(midcourse_fuel),
            Spread.of(transfer_fuel),
            Dispersion.of(self.truth.state_after(lateness)),
            Spread.of(mission.arrival_time + lateness),
        )

    def knowledge(self, event: Event) -> tuple[str | None, Array | None]:
        """Return where the computer gets its deviation from, and the error in it."""
        if event.source == layout.UNCORRECTED:
            return None, None
        if event.source == layout.FROM_RADAR and self.navigation.tracking:
            return "radar", self.navigation.error
        tracking = self.mission.scenario.tracking
        return "tracking", self.draws.normal(6) * np.repeat(
            [tracking.position_noise, tracking.velocity_noise], 3
        )

    def correct(self, event: Event, law: EventLaw, deviation: Array | None) -> tuple[Array, Array]:
        """Return the event's correction and its delay (s), as flight/guidance/midcourse.py finds them."""
        nothing = np.zeros((SAMPLES, 3)), np.zeros(SAMPLES)
        if event.kind == layout.ARRIVAL_BURN:
            owed = self.arrival_correction, self.shift
            self.arrival_correction, self.shift = nothing
            return owed
        if deviation is None:
            return nothing
        fixed_time = deviation @ law.correction.T
        if law.shift_time:  # eq. 189
            parallel = fixed_time @ law.shift_axis
            across = np.linalg.norm(fixed_time - np.outer(parallel, law.shift_axis), axis=1)
            steps = np.rint(-(parallel + law.shift_slant * across) * law.shift_time / self.table.step)
            most = self.table.words[layout.MAX_SHIFT]
            self.shift = steps.clip(-most, most) * self.table.step
        self.arrival_correction = deviation @ law.arrival.T + np.outer(self.shift, law.shift_arrival)
        return fixed_time + np.outer(self.shift, law.shift_burn), np.zeros(SAMPLES)
