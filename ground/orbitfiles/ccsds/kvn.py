"""Messages in keyword = value notation."""

import re
from collections.abc import Iterator
from typing import Any

import ccsds_ndm

from ground.errors import InputError
from ground.orbitfiles.ccsds.keywords import HEADER, check_message, number, tidy_pairs, tidy_version
from ground.orbitfiles.epochs import standard_date

VERSION_LINE = re.compile(r"^[ \t]*CCSDS_([A-Z]{3})_VERS[ \t]*=(.*)", re.IGNORECASE | re.MULTILINE)
_STANDARD_RECORD = re.compile(r"\d{4}-[-\d]{3,5}T\d\d:\d\d:[\d.]+(?: +-?\d+\.\d+(?:[eE][-+]?\d\d?)?){6}", re.ASCII)
Line = tuple[int, str]


def kvn_messages(text: str) -> Iterator[Any]:
    """Yield each message of a text, parsed."""
    starts = list(VERSION_LINE.finditer(text))
    ends = [start.start() for start in starts[1:]] + [len(text)]
    first = text.count("\n", 0, starts[0].start()) + 1
    for start, end in zip(starts, ends, strict=True):
        message = start[1].upper()
        check_message(message)
        lines = [(first, f"CCSDS_{message}_VERS = {tidy_version(start[2])}")]
        lines += [(first, f"{keyword} = {value}") for keyword, value in HEADER.items()]
        body = text[start.end() : end].split("\n")
        lines += _tidy_lines(message, enumerate(body, first))
        yield _parsed(message, lines)
        first += len(body) - 1


def _tidy_lines(message: str, lines: Iterator[Line]) -> Iterator[Line]:
    """Yield the lines that bear on the orbit, in standard form, each with its number in the file."""
    seen: set[str] = set()
    in_covariance = False
    for place, raw in lines:
        line = raw.strip()
        marker = line[:20].upper()
        if marker in ("COVARIANCE_START", "COVARIANCE_STOP"):
            in_covariance = marker == "COVARIANCE_START"
        elif marker in ("META_START", "META_STOP"):
            seen.clear()
            in_covariance = False
            if message == "OEM":
                yield place, marker
        elif line and not in_covariance and not marker.startswith(("COMMENT", "#")):
            try:
                if message == "OEM" and "=" not in line:
                    yield place, _tidy_record(line)
                else:
                    yield from ((place, tidy) for tidy in _tidy_pair(message, line, seen))
            except InputError as error:
                raise InputError(f"line {place}: {error}") from None


def _tidy_pair(message: str, line: str, seen: set[str]) -> list[str]:
    keyword, equals, value = (part.strip() for part in line.partition("="))
    if not equals:
        raise InputError(f'found "{line[:60]}"; expected KEYWORD = value, or a line that begins COMMENT.')
    keyword, unit = keyword.upper(), ""
    if value.endswith("]") and "[" in value and not keyword.startswith("OBJECT"):
        value, _, unit = value[:-1].rpartition("[")
    pairs = tidy_pairs(message, keyword, value, unit)
    if pairs and keyword in seen and not keyword.startswith("MAN_"):
        raise InputError(f"{keyword} is given twice; keep one.")
    seen.update(pairs)
    return [f"{keyword} = {value}" for keyword, value in pairs.items()]


def _tidy_record(line: str) -> str:
    if _STANDARD_RECORD.fullmatch(line):
        return line
    date, *values = re.sub(r"^(\S+)\s(?=\d\d?:)", r"\1T", line).split()
    date, values = standard_date(date), [number(value) for value in values]
    if len(values) not in (6, 9):
        raise InputError(f"found {len(values)} numbers after the date; a record has 6, or 9 with accelerations.")
    return " ".join([date, *values[:6]])


def _parsed(message: str, lines: list[Line]) -> Any:
    try:
        return getattr(ccsds_ndm, message.title()).from_str("".join(f"{line}\n" for _, line in lines), "kvn")
    except (ccsds_ndm.NdmError, ValueError) as error:
        cause = " ".join(str(error).split())
        if at := re.match(r"KVN parsing error at line (\d+), column \d+: ?(?:Context: )?(.*)", cause):
            place, line = lines[min(int(at[1]), len(lines)) - 1]
            cause = f'line {place}: "{line[:60]}" is out of place, or something is missing beside it. {at[2]}'
        raise InputError(f"not a valid {message}: {cause.rstrip('. ')}.") from None
