"""The options and the pieces of answers that several topics of chapter VI share."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hil.cli.calc.answer import Answer
from hil.cli.calc.topic import quantity

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ground.planners import Plan

RADIUS = quantity("m", "The circular orbit's radius.")
FIRST_RADIUS = quantity("m", "The first circle's radius.", flag="--from")
FINAL_RADIUS = quantity("m", "The final circle's radius.", flag="--to")
MIN_ALTITUDE = quantity("m", "The lowest the vehicle may fly.", "0 km")
MASS = quantity("kg", "The vehicle's mass.")
ACCELERATION = quantity("m/s^2", 'Thrust over initial mass; "0.1 g0" is a thrust-to-weight ratio.')
SPECIFIC_IMPULSE = quantity("s", "The engine's specific impulse.", "300 s")
RevolutionsOption = Annotated[int, typer.Option(metavar="N", help="Revolutions of the phasing orbit.")]


def drawn(name: str, *arguments: Any, **options: Any) -> "Callable[[], Figure]":
    """Return a call of the chart "module.function" in `hil.plots.handbook`, importing nothing yet."""
    module, function = name.split(".")
    return lambda: getattr(import_module(f"hil.plots.handbook.{module}"), function)(*arguments, **options)


def planned(plan: "Plan", **detail_units: str) -> Answer:
    """Return the answer for `plan`, with the details named, and its orbits as the chart."""
    from ground.planners import lowest_altitude

    answer = Answer().plan(plan).add("lowest_altitude", lowest_altitude(plan), "km")
    for key, unit in detail_units.items():
        answer.add(key, plan.details[key], unit)
    return answer.chart(lambda: import_module("hil.plots.plans").plan_figure(plan))
