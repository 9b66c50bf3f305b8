'''Declaring a topic: a function from SI values to an `Answer` becomes a subcommand.

    @topic("circular-speed", example='--radius "6778 km"')
    def circular_speed(radius: float = quantity("m", "Orbit radius."), body: Body = central_body()) -> Answer:
        """The speed in a circular orbit."""
        return Answer().add("speed", (body.mu / radius) ** 0.5, "m/s")

Parameters declared with `quantity`, `vector` or `central_body` are typed with units and arrive in SI. Any
other parameter is an ordinary typer option. Every topic gets `--json`; `plot=True` adds `--plot FILE`.
Import NumPy and `ground.handbook` inside the function: help must not wait for them.
'''

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from ground.errors import InputError
from hil.cli.calc.answer import Answer
from hil.cli.output import JsonOption

Topic = Callable[..., Answer]
PlotOption = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Draw the chart (.png, .svg or .pdf).")
]

topics = typer.Typer(rich_markup_mode=None, add_completion=False)

_KINDS = {
    "m": "LENGTH",
    "m/s": "SPEED",
    "m/s^2": "ACCELERATION",
    "m^2": "AREA",
    "s": "TIME",
    "rad": "ANGLE",
    "kg": "MASS",
    "N": "FORCE",
    "Pa": "PRESSURE",
    "": "NUMBER",
}


@dataclass(frozen=True)
class _Option:
    """An option read as text; `read(text, flag)` makes the value the topic receives."""

    read: Callable[[str, str], Any]
    help: str
    metavar: str
    default: Any
    flag: str | None


def _read(text: str, unit: str, flag: str) -> float:
    from ground.units import parse_quantity

    return parse_quantity(text, unit, name=flag)


def quantity(unit: str, help: str, default: Any = ..., *, flag: str | None = None) -> Any:
    """An option with a dimension, delivered in the SI `unit`; "" is a pure number or a percentage.

    `default` is text such as "400 km", or None for an optional value; without one the option is required.
    """
    return _Option(lambda text, name: _read(text, unit, name), help, _KINDS.get(unit, "VALUE"), default, flag)


def vector(unit: str, help: str, default: Any = ..., *, flag: str | None = None) -> Any:
    """Three quantities in one option, between commas: "1 km, 0 m, -20 m". Delivered as a tuple in `unit`."""

    def read(text: str, name: str) -> tuple[float, ...]:
        parts = text.split(",")
        if len(parts) != 3:
            raise InputError(f"{name} needs three values between commas; found {text!r}.")
        return tuple(_read(part.strip(), unit, name) for part in parts)

    return _Option(read, help, "X,Y,Z", default, flag)


def central_body() -> Any:
    """The `--body` option, delivered as a `Body`."""

    def read(text: str, name: str) -> Any:
        from ground.orbits.bodies import BODIES

        if text.lower() not in BODIES:
            raise InputError(f"{name} must be one of {', '.join(BODIES)}; found {text!r}.")
        return BODIES[text.lower()]

    return _Option(read, "The central body: earth, mars or moon.", "NAME", "earth", None)


def topic(name: str, *, example: str, plot: bool = False) -> Callable[[Topic], Topic]:
    """Register a function as `softdock calc NAME`. `example` is the options of the example in its help."""

    def register(function: Topic) -> Topic:
        readers: dict[str, tuple[_Option, str]] = {}
        parameters = []
        for parameter in inspect.signature(function).parameters.values():
            if isinstance(option := parameter.default, _Option):
                flag = option.flag or "--" + parameter.name.replace("_", "-")
                readers[parameter.name] = option, flag
                declared = typer.Option(option.default, flag, help=option.help, metavar=option.metavar)
                parameter = parameter.replace(annotation=str | None, default=declared)
            parameters.append(parameter.replace(kind=parameter.KEYWORD_ONLY))
        shared = [("plot_file", PlotOption, None)] * plot + [("as_json", JsonOption, False)]
        parameters += [
            inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, annotation=annotation, default=default)
            for key, annotation, default in shared
        ]

        def command(*, as_json: bool, plot_file: Path | None = None, **values: Any) -> None:
            for key, (option, flag) in readers.items():
                if values[key] is not None:
                    values[key] = option.read(values[key], flag)
            _calculate(function, values).deliver(as_json=as_json, plot_file=plot_file)

        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        # \b keeps the example on one line, so that it can be pasted.
        epilog = f"\b\nExample: softdock calc {name} {example}"
        topics.command(name, help=inspect.getdoc(function), epilog=epilog)(command)
        return function

    return register


def _calculate(function: Topic, values: dict[str, Any]) -> Answer:
    try:
        return function(**values)
    except (OverflowError, ZeroDivisionError):
        raise InputError("The values given are too large or too small to calculate with.") from None
