"""The `[plan]` table. The descriptions here are the source of its key table in docs/scenario.md."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationInfo

from ground.errors import InputError
from ground.scenario.factoring import FactoringKeys
from ground.scenario.fields import FROM_FILE, Duration, Position, Velocity
from ground.units import convert

Method = Literal["lambert", "cotangential", "factoring", "optimal"]


def _read_altitude(value: Any, info: ValidationInfo) -> Any:
    word = value.strip().casefold() if isinstance(value, str) else value
    if word is None or word in ("none", "auto"):
        return word if word == "auto" else None
    if isinstance(value, str) or info.context == FROM_FILE:
        try:
            return convert(value, "m")
        except InputError as error:
            raise InputError(f'{error} For no limit, write "none".') from None
    return value


class PlanSettings(FactoringKeys):
    """How the chaser gets to where homing begins. None, or "auto", leaves the choice to the planner."""

    method: Method = Field("lambert", description="The planner")
    duration: Duration | None = Field(
        None, gt=0, description="Time allowed, at which the chaser is at its aim; worked out from the orbits"
    )
    dynamics: Literal["j2", "two-body", "linear"] | None = Field(
        None, description="j2 for lambert and optimal, else two-body; linear is for optimal only"
    )
    coast: bool = Field(True, description="May wait before the first burn and after the last")
    min_altitude: Annotated[float | Literal["auto"] | None, BeforeValidator(_read_altitude)] = Field(
        "auto",
        description='A length or "none". By default 100 km (Moon: 10 km), but at most 80 % of either '
        "vehicle's periapsis altitude and 3 % of the body's radius",
    )
    aim_position: Position | None = Field(
        None,
        description="Local frame. By default 500 m out on the port's side, or twice safety.keep_out; "
        "the target itself for cotangential and factoring, or if that is over 5 % of the orbit's radius",
    )
    aim_velocity: Velocity | None = Field(None, description="Local frame; at rest")
    latest_launch: Duration | None = Field(
        None,
        ge=0,
        description="Cotangential: latest first burn; duration, or the end of the first revolution with one",
    )
    max_transfer_time: Duration | None = Field(
        None,
        gt=0,
        description="Cotangential: longest time between the burns; duration, or twice the longer period",
    )

    @property
    def aim_may_move(self) -> bool:
        """Whether the planner may choose another resting place: the scenario names neither place nor motion."""
        return self.aim_position is None and not any(self.aim_velocity or ())

    @property
    def needs_orbits(self) -> bool:
        """Whether the scenario must have `[target]` and `[chaser]`."""
        return not (self.method == "factoring" and self.has_own_orbits)
