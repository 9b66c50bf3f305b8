"""The key tables of docs/scenario.md, from the scenario's models."""

import math
from collections.abc import Iterator
from typing import Any, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from ground.scenario.fields import alternatives
from ground.scenario.loading import ScenarioFile
from ground.scenario.vehicles import TargetTable

MARK = "<!-- From here on, written by python -m docs.generate -->\n"
_FIRST = ("body", "target", "chaser", "plan")
_ELSEWHERE = (
    "rendezvous",
    "alignment",
    "revolutions",
    "initial",
    "transfer",
    "final",
    "site",
    "optimise",
    "solution_type",
)


def with_key_tables(page: str) -> str:
    """Return `page` with everything after the mark rewritten."""
    fields = ScenarioFile.model_fields
    tables = {name: model for name, field in fields.items() if (model := _model(field))}
    parts = [_table("Top level", "", {name: fields[name] for name in fields if name not in tables})]
    for name in sorted(tables, key=lambda name: _FIRST.index(name) if name in _FIRST else len(_FIRST)):
        model = tables[name]
        skipped = {"plan": _ELSEWHERE, "chaser": tuple(TargetTable.model_fields)}.get(name, ())
        heading = f"`[[{name}]]`" if get_origin(fields[name].annotation) is list else f"`[{name}]`"
        keys = {key: field for key, field in model.model_fields.items() if key not in skipped}
        parts.append(_table(heading, " ".join((model.__doc__ or "").replace("None, or", "No value, or").split()), keys))
    return page[: page.index(MARK)] + MARK + "".join(parts)


def _model(field: FieldInfo) -> type[BaseModel] | None:
    kinds = (kind for kind in alternatives(field.annotation) if isinstance(kind, type))
    return next((kind for kind in kinds if issubclass(kind, BaseModel)), None)


def _table(heading: str, text: str, keys: dict[str, FieldInfo]) -> str:
    rows = "".join(f"| `{key}` | {_default(field)} | {_meaning(field)} |\n" for key, field in keys.items())
    return f"\n### {heading}\n\n" + (text and f"{text}\n\n") + f"| Key | Default | Meaning |\n|---|---|---|\n{rows}"


def _units(annotation: Any) -> Iterator[str]:
    """Yield the units that the validators within an annotation read."""
    yield from getattr(getattr(annotation, "func", None), "args", ())
    for part in get_args(annotation):
        yield from _units(part)


def _default(field: FieldInfo) -> str:
    value = field.default
    if field.is_required():
        return "required"
    if value is None or field.default_factory or isinstance(value, tuple):
        return ""
    if isinstance(value, bool | str):
        return f"`{str(value).lower()}`" if isinstance(value, bool) else f'`"{value}"`'
    unit = next((unit for part in (*field.metadata, field.annotation) for unit in _units(part)), "")
    if unit == "rad":
        value, unit = (value * 1e3, "mrad") if 0 < value < 5e-3 else (math.degrees(value), "deg")
    if unit == "rad/s":
        value, unit = (math.degrees(value), "deg/s") if value > 1e-4 else (3600 * math.degrees(value), "deg/h")
    if unit == "rad/s^0.5":
        value, unit = 60 * math.degrees(value), "deg/h^0.5"
    return f'`"{value:g} {unit}"`' if unit else f"`{value:g}`"


def _meaning(field: FieldInfo) -> str:
    choices = [f'`"{choice}"`' for choice in alternatives(field.annotation) if isinstance(choice, str)]
    return (field.description or "") + (f". One of {', '.join(choices)}" if len(choices) > 1 else "")
