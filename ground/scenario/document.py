"""A scenario as plain TOML values: reading them from text, and overriding them by dotted key."""

import copy
import re
import tomllib
from collections.abc import Mapping
from typing import Any

from ground.errors import InputError
from ground.files.text import plain

_STRING_OR_COMMENT = re.compile(r""""(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*""")
_FILE_LINE = re.compile(r"""^(\s*file\s*=\s*)("[^"\n]*"|'[^'\n]*')""", re.IGNORECASE)
_HINTS = (
    (r"=\s*[-+]?\d+,\d", "A decimal comma is not TOML; write a decimal point."),
    (r"=\s*[-+]?\.\d", "TOML wants a digit before the decimal point, as in 0.5."),
    (r"=\s*(True|TRUE|False|FALSE)\b", "Write true and false in lower case."),
    (r"""=[\s\[]*[-+]?[\d.]+\s*[^\W\deE]""", 'A value with a unit goes in quotes, as in "400 km".'),
    (r"=\s*[^\W\d]", "Text goes in quotes."),
)


def read_toml(text: str) -> dict[str, Any]:
    """Parse TOML as word processors and web pages leave it; a syntax error shows its line."""
    lines = [_tidied(line) for line in re.split("\r\n|\r|\n", text)]
    try:
        return tomllib.loads("\n".join(lines))
    except tomllib.TOMLDecodeError as error:
        place = re.search(r" \(at line (\d+), column \d+\)", str(error))
        if place is None:
            raise InputError(f"not valid TOML: {error}.") from None
        line = lines[int(place[1]) - 1].strip()[:200]
        hint = next((f"\n  {hint}" for pattern, hint in _HINTS if re.search(pattern, line)), "")
        cause = str(error).removesuffix(place[0])
        raise InputError(f"line {place[1]} is not valid TOML ({cause}):\n    {line}{hint}") from None
    except (RecursionError, ValueError):
        raise InputError("not valid TOML: a value is nested too deeply or has too many digits.") from None


def _tidied(line: str) -> str:
    if file := _FILE_LINE.match(line):
        # A file's name keeps its own dashes and spaces. Its backslashes are Windows separators, not escapes.
        name = re.sub(r"\\(?!u[0-9a-fA-F]{4})\\?", "/", file[2])
        return plain(file[1]) + name + plain(line[file.end() :])
    line = plain(line)
    if re.search("[“”„‘’]", _STRING_OR_COMMENT.sub("", line)):
        return re.sub("[‘’]", "'", re.sub("[“”„]", '"', line))
    return line


def overridden(document: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Return a copy with each dotted key set, or removed if its value is None.

    A number picks from a list, counting from 1: "fault.1.duration", or "fault[1].duration".
    """
    document = copy.deepcopy(document)
    for dotted, value in overrides.items():
        *path, last = dotted.replace("[", ".").replace("]", "").split(".")
        holder: Any = document
        for step in path:
            slot = _slot(holder, step, dotted)
            holder = holder.setdefault(slot, {}) if isinstance(holder, dict) else holder[slot]
        slot = _slot(holder, last, dotted)
        holder[slot] = copy.deepcopy(value)
        if value is None:
            del holder[slot]
    return document


def _slot(holder: Any, step: str, dotted: str) -> Any:
    if isinstance(holder, dict) and step and not step.isdecimal():
        return next((key for key in holder if key.lower() == step.lower()), step)
    if isinstance(holder, list) and step.isdecimal() and 1 <= int(step) <= len(holder):
        return int(step) - 1
    counting = f"; the list has {len(holder)} entries, counted from 1" if isinstance(holder, list) else ""
    raise InputError(f'cannot override {dotted}: the scenario has no place for "{step}"{counting}.')
