"""The `softdock fly` command that repeats one run of a campaign."""

import json
import shlex
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from ground.scenario import Scenario
from ground.scenario.fields import Section, unit_of
from ground.scenario.happenings import Fault, size_unit
from hil.toolchain.own import own_folder
from hil.toolchain.source import Source, TrapError


def fly_command(scenario: Scenario, file: str, seed: int, fault: Fault | None, flight: str | None = None) -> str | None:
    """Return the command, quoted for a POSIX shell; or None if a key was removed, which `--set` cannot say."""
    overrides = dict(scenario.overrides)
    if fault is not None:
        overrides = {key: value for key, value in overrides.items() if not key.lower().startswith("fault")}
        overrides["fault"] = [as_written(each) for each in (*scenario.fault, fault)]
    if any(value is None for value in overrides.values()):
        return None
    words = fly_words(file, seed, flight)
    for key, value in overrides.items():
        words += ["--set", f"{key}={setting_text(value)}"]
    return shlex.join(words)


def fly_words(file: str, seed: int, flight: str | None) -> list[str]:
    """Return the words of the command for a file as it stands, flown by the source in the folder `flight`."""
    words = ["softdock", "fly", f"./{file}" if file.startswith("-") else file, "--seed", str(seed)]
    return words if flight is None else [*words, "--flight", flight]


@contextmanager
def naming_the_run(scenario: Scenario, seed: int, fault: Fault | None, source: Source) -> Iterator[None]:
    """Add to a TrapError the command that repeats it."""
    try:
        yield
    except TrapError as error:
        command = fly_command(scenario, scenario.name, seed, fault, own_folder(source))
        raise TrapError(f"{error} That was with seed {seed}{f': {command}' if command else '.'}") from None


def setting_text(value: Any) -> str:
    """Return a value as `--set` takes it: TOML, or bare text where that cannot be taken for TOML."""
    if isinstance(value, str) and value.isprintable():
        try:
            tomllib.loads(f"value = {value}")
        except tomllib.TOMLDecodeError:
            return value
    return toml_value(value)


def toml_value(value: Any) -> str:
    """Return a value as TOML, on one line."""
    if isinstance(value, Mapping):
        pairs = (f"{key if key.isidentifier() else toml_value(key)}={toml_value(each)}" for key, each in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool) else str(value)


def as_written(table: Section) -> dict[str, Any]:
    """Return the keys that a table was given as a file has them, with units, so that they read back exactly."""
    written = {}
    for key, field in sorted(type(table).model_fields.items(), key=lambda item: item[0] != "kind"):
        value, unit = getattr(table, key), unit_of(field)
        if key == "size" and isinstance(table, Fault) and value is not None:
            unit = size_unit(table.kind, table.sensor, table.channel)
        if key in table.model_fields_set and value is not None:
            written[key] = _with_unit(value, "kg*m^2" if key == "inertia" else unit)
    return written


def _with_unit(value: Any, unit: str | None) -> Any:
    if isinstance(value, Section):
        return as_written(value)
    if isinstance(value, tuple):
        return [_with_unit(each, unit) for each in value]
    return f"{value!r} {unit}" if unit else value
