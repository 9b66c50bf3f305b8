"""Each finding as a scenario file that stands by itself."""

import itertools
import os
import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ground.errors import InputError
from ground.files.atomic import write_file
from ground.scenario import Scenario
from ground.scenario.document import overridden, read_toml
from ground.tables import Mission
from hil.campaign.command import as_written, fly_words, toml_value
from hil.stress.findings import Finding, Group
from hil.stress.summary import cause_text


def write_findings(
    out: Path, mission: Mission, groups: Sequence[Group], flight: str | None = None
) -> tuple[Finding, ...]:
    """Write a file for each group, into a folder of `out` that no other search has used."""
    if not groups:
        return ()
    folder, findings = _new_folder(out), []
    for number, group in enumerate(groups, 1):
        trial = group.example.trial
        words = re.sub("[^a-z0-9]+", "-", re.sub(r"\+(?=[xyz])", "plus-", " ".join(trial.cause)).lower())[:70].strip(
            "-"
        )
        path = folder / f"{number:03}-{words or 'as-given'}.toml"
        finding = group.finding(str(path), flight)
        command = shlex.join(fly_words(path.name, trial.seed, flight and os.path.abspath(flight)))
        heading = (
            f"# Unsafe ({finding.hazard}): {cause_text(finding)}.\n# {''.join(filter(str.isprintable, command))}\n"
        )
        write_file(path, heading + scenario_text(trial.applied_to(mission).scenario))
        findings.append(finding)
    return tuple(findings)


def scenario_text(scenario: Scenario) -> str:
    """Return a file for the scenario: with its overrides, its present faults, orders and [truth], and full paths."""
    document = overridden(read_toml(scenario.text), scenario.overrides)
    document = {key.strip().lower(): value for key, value in document.items()}
    for vehicle in (document.get(role, {}) for role in ("target", "chaser")):
        vehicle |= {
            key: (scenario.folder / vehicle[key]).as_posix() for key in vehicle if key.strip().lower() == "file"
        }
    document |= {"order": list(map(as_written, scenario.order)), "fault": list(map(as_written, scenario.fault))}
    document.pop("truth", None)
    document |= {f"truth.{name}": table for name, table in as_written(scenario.truth).items()}
    lines = list(_lines({key: value for key, value in document.items() if not isinstance(value, dict | list)}))
    for key, value in document.items():  # a file's name needs a line of its own, or its dashes would be tidied
        name = key.replace(" ", "_")
        if isinstance(value, dict):
            lines += [f"\n[{name}]\n", *_lines(value)]
        for table in value if isinstance(value, list) else ():
            lines += [f"\n[[{name}]]\n", *_lines(table)]
    return "".join(lines)


def _lines(table: Mapping[str, Any]) -> Iterator[str]:
    for key, value in table.items():
        yield f"{key if key.isidentifier() else toml_value(key)} = {toml_value(value)}\n"


def _new_folder(out: Path) -> Path:
    used = (re.fullmatch(r"findings-([0-9]+)", path.name) for path in out.iterdir())
    numbers = itertools.count(1 + max((int(match[1]) for match in used if match), default=0))
    while True:
        folder = out / f"findings-{next(numbers)}"
        try:
            folder.mkdir()
        except FileExistsError:  # another search has just taken it
            continue
        except OSError as error:
            raise InputError(f"Cannot write {folder}: {error.strerror}.") from None
        return folder
