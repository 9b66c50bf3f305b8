"""From a scenario's text to a checked `Scenario`."""

import datetime
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import ConfigDict, Field, PlainValidator, ValidationError

from ground.arrays import Array
from ground.errors import InputError
from ground.files.text import decode, read_bytes
from ground.limits import MAX_SCENARIO_BYTES
from ground.orbitfiles import Epoch
from ground.orbits.bodies import Body
from ground.scenario.document import overridden, read_toml
from ground.scenario.fields import FROM_FILE
from ground.scenario.messages import explain
from ground.scenario.planning import PlanSettings
from ground.scenario.rigid import check_attitude
from ground.scenario.settings import Settings
from ground.scenario.start import Start, resolve_start
from ground.scenario.vehicles import BodyTable, ChaserTable, TargetTable

FORMAT_VERSION = 1


def _read_epoch(value: Any) -> Epoch:
    return Epoch.parse(value.isoformat() if isinstance(value, datetime.date) else str(value))


class ScenarioFile(Settings):
    """Every key of a scenario, as written."""

    version: int = Field(FORMAT_VERSION, ge=1, le=FORMAT_VERSION, description="Of the scenario format")
    epoch: Annotated[Epoch, PlainValidator(_read_epoch)] | None = Field(
        None, description="Date and time of the start; the later of the orbit files' epochs"
    )
    body: BodyTable = BodyTable.model_construct()
    target: TargetTable | None = None
    chaser: ChaserTable | None = None
    plan: PlanSettings = PlanSettings.model_construct()


class Scenario(Settings):
    """A checked scenario in SI units. Each table of the file is an attribute of the same name.

    `target` and `chaser` are inertial states (m, m/s) at time zero, or None where factoring is given its
    geometry. `epoch` is the date of time zero, if the scenario has one. `text` is the source as written,
    `overrides` what was changed in it, and `folder` where its orbit files are looked for. `attitude` and `spin`
    are the keys of `[chaser]`.
    """

    model_config = ConfigDict(arbitrary_types_allowed=True)

    name: str
    text: str = Field(repr=False)
    overrides: dict[str, Any]
    folder: Path
    body: Body
    epoch: Epoch | None
    target: Array | None
    chaser: Array | None
    attitude: tuple[float, float, float] = (0.0, 0.0, 0.0)
    spin: tuple[float, float, float] = (0.0, 0.0, 0.0)
    plan: PlanSettings

    # Arrays have no plain equality, so a scenario is equal only to itself.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def with_overrides(self, overrides: Mapping[str, Any]) -> "Scenario":
        """Return a copy with some keys changed, as `parse_scenario` describes.

        Orbit files are read again only if the body, the epoch or a vehicle changes.
        """
        moved = any(key.split(".")[0].lower() in ("body", "epoch", "target", "chaser") for key in overrides)
        start = None if moved else Start(self.body, self.epoch, self.target, self.chaser)
        earlier = {key: value for key, value in self.overrides.items() if key not in overrides}
        return _build(self.text, self.name, self.folder, {**earlier, **overrides}, start)


def load_scenario(path: str | os.PathLike[str], *, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read a scenario file. Orbit files are looked for beside it. See `parse_scenario` for `overrides`."""
    text = decode(read_bytes(path, MAX_SCENARIO_BYTES), str(path))
    return parse_scenario(text, folder=Path(path).parent, name=str(path), overrides=overrides)


def parse_scenario(
    text: str,
    *,
    folder: str | os.PathLike[str] | None = None,
    name: str = "scenario",
    overrides: Mapping[str, Any] | None = None,
) -> Scenario:
    """Check a scenario's TOML text. Orbit files are looked for in `folder`, by default the current one.

    `overrides` maps dotted keys to values as the file would have them: `{"vehicle.mass": "2 t"}`.
    None removes a key, and a number picks from a list, counting from 1: `"fault.1.duration"`.
    Any fault raises InputError with `name`, the key, what was found and what would work.
    """
    if len(text) > MAX_SCENARIO_BYTES:
        raise InputError(f"{name} is larger than the limit of {MAX_SCENARIO_BYTES / 1e6:g} MB.")
    return _build(text, name, Path(folder or "").absolute(), dict(overrides or {}), None)


def _build(text: str, name: str, folder: Path, overrides: dict[str, Any], start: Start | None) -> Scenario:
    try:
        file = _validated(overridden(read_toml(text), overrides))
        vehicles = _vehicle_tables(file)
        may_graze, linear = file.plan.min_altitude is None, file.plan.dynamics == "linear"
        start = start or resolve_start(file.body, vehicles, file.epoch, folder, may_graze=may_graze, linear=linear)
        tables = {key: getattr(file, key) for key in (*Settings.model_fields, "plan")}
        tables |= file.chaser.model_dump(include={"attitude", "spin"}) if file.chaser else {}
        source: dict[str, Any] = {"name": name, "text": text, "overrides": overrides, "folder": folder}
        scenario = Scenario.model_construct(**source, **vars(start), **tables)
        check_attitude(scenario)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return scenario


def _validated(document: dict[str, Any]) -> ScenarioFile:
    # The version comes first: a newer format's keys would otherwise be reported as misspelt.
    version = document.get("version")
    if isinstance(version, int | float) and version > FORMAT_VERSION:
        raise InputError(
            f"version: found {version}, but this softdock reads scenario format {FORMAT_VERSION}; "
            "install a newer softdock."
        )
    try:
        return ScenarioFile.model_validate(document, context=FROM_FILE)
    except ValidationError as error:
        raise InputError(explain(error, ScenarioFile, document)) from None


def _vehicle_tables(file: ScenarioFile) -> dict[str, TargetTable]:
    tables = {"target": file.target, "chaser": file.chaser}
    missing = [f"[{role}]" for role, table in tables.items() if table is None]
    if missing and file.plan.needs_orbits:
        raise InputError(
            f"found no {' and no '.join(missing)} table; a scenario needs both vehicles. "
            "`softdock init FILE` writes one to start from."
        )
    return {role: table for role, table in tables.items() if table is not None}
