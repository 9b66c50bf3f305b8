"""A search in words, for the terminal and the report alike."""

import shlex
from typing import TYPE_CHECKING

from hil.campaign.command import fly_words

if TYPE_CHECKING:
    from hil.stress.findings import Finding
    from hil.stress.result import StressResult

CLASS_KEY = "Caused counts the unsafe runs of any class that are still unsafe when shrunk to this one."


def headline(result: "StressResult") -> str:
    """Return the verdict."""
    if not result.unsafe:
        return f"No unsafe flight in {_counted(result.runs, 'run')}."
    causes = _counted(len(result.findings), "cause")
    return f"Unsafe: {result.unsafe:,} of {_counted(result.runs, 'run')}, from {causes}."


def class_rows(result: "StressResult") -> tuple[list[str], list[list[str]]]:
    """Return the headings and rows of the counts by class."""
    rows = [[name, *(f"{count:,}" for count in counts.values())] for name, counts in result.classes.items()]
    return ["Class", "Runs", "Unsafe", "Caused"], rows


def facts(result: "StressResult") -> list[tuple[str, str]]:
    """Return the other counts, with labels."""
    counts = {"Outcomes": result.outcomes, "Hazards": result.hazards}
    return [
        *((name, ", ".join(f"{n:,} {key}" for key, n in each.items())) for name, each in counts.items() if each),
        ("Corridor", f"{_counted(result.outside_corridor, 'run')} entered the keep-out sphere outside it"),
        ("Search", f"seed {result.seed}; {_counted(result.near_close_calls, 'run')} varied an earlier close call"),
    ]


def cause_text(finding: "Finding") -> str:
    """Return what must go wrong."""
    return " and ".join(finding.cause) or "the scenario as given"


def finding_lines(finding: "Finding") -> list[str]:
    """Return a finding's heading, what was seen, its example, and the command that repeats that."""
    seen = [] if finding.ranges is None else [f"struck at {_span(*map(_length, finding.ranges))}"]
    for name, (least, greatest, unit) in finding.sizes.items():
        seen.append(
            f"{name if len(finding.cause) > 1 else 'size'} {_span(f'{least:g}', f'{greatest:g}')} {unit}".strip()
        )
    if finding.closing_speeds is not None:
        seen.append(f"contact at {_span(*(f'{speed:.3f}' for speed in finding.closing_speeds))} m/s")
    elif finding.hazard == "collision":
        seen.append("hits the central body")
    main = "only the main engine can push away" if finding.push_away["main"] else "nothing can push away"
    share = max(left for string, left in finding.push_away.items() if string != "main")
    weakly = f", with {100 * share:.3g} % of its thrust" if share < 1 else ""
    seen.append(f"a thruster can push away{weakly}" if finding.can_push_away else main)
    seen += [] if finding.error is None else [finding.error]
    struck = "" if finding.range is None else f" (struck at {_length(finding.range)})"
    return [
        f"{cause_text(finding)}: {finding.hazard}, {_counted(finding.runs, 'run')} ({finding.category})",
        f"    {'; '.join(seen)}",
        *([f"    example: {finding.example}{struck}"] if finding.example else []),
        f"    {shlex.join(fly_words(finding.scenario, finding.seed, finding.flight))}",
    ]


def _length(metres: float) -> str:
    return f"{metres / 1e3:,.1f} km" if metres >= 999.5 else f"{metres:.3g} m"


def _span(least: str, greatest: str) -> str:
    return least if least == greatest else f"{least} to {greatest}"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
