"""A flight's JSON result in sentences, for the terminal and the report alike."""

import math
from collections.abc import Mapping
from typing import Any

from ground.clock import clock
from hil.plant.figures import CONTACT, TURNING, figure_name, figure_unit


def length(metres: float) -> str:
    """Return a distance in the unit that suits it."""
    return f"{metres / 1e3:,.1f} km" if abs(metres) >= 2e3 else f"{metres:.1f} m"


def headline(result: Mapping[str, Any]) -> str:
    """Return the verdict in a sentence or two."""
    contact, when = result["contact"], clock(result["duration"])
    distance = length(math.hypot(*result["final_state"][:3]))
    if contact is not None:
        text = (
            f"{'Docked' if result['outcome'] == 'docked' else 'Collision'} at {when}: closing "
            f"{contact['closing_speed']:.3f} m/s, lateral speed {contact['lateral_speed']:.3f} m/s, "
            f"lateral offset {contact['lateral_offset']:.3f} m."
        )
        if turning := [
            f"{figure_name(name)} {_figure(name, contact[name])}" for name in TURNING if _has(contact, name)
        ]:
            text += f" Attitude: {', '.join(turning)}."
    elif result["outcome"] == "collision":
        text = f"Collision with the surface at {when}."
    elif result["final_orbit"] is not None and result["outcome"] == "holding":
        text = f"On the final orbit at {when}, {distance} from the planned place."
    elif result["outcome"] == "holding":
        text = f"Holding {distance} from the target at {when}."
    elif result["outcome"] == "retreated" and (result.get("hazard") or result["final_orbit"]):
        text = f"Retreated at {when}."
    elif result["outcome"] == "retreated":
        text = f"Retreated at {when}; the drift stays {length(result['drift_clearance'])} away for 24 hours."
    else:
        text = f"Timed out at {when}, {distance} from the target."
    if result.get("hazard") == "drift":  # a version-1 log has no verdict
        text += f" Unsafe: left to drift, it comes within {length(result['drift_clearance'])} of the target."
    elif result.get("hazard") == "periapsis":
        text += " Unsafe: its periapsis is left under plan.min_altitude."
    return text if result["outcome"] == result["expected"] else f"{text} The scenario expects: {result['expected']}."


def limit_rows(contact: Mapping[str, Any], limits: Mapping[str, Any]) -> list[tuple[str, str, str, str]]:
    """Return each figure of a contact: its name, its value, its limit, and whether it met that."""
    rows = []
    for name in CONTACT:
        if _has(contact, name):
            least, most = limits.get(f"min_{name}", 0), limits[f"max_{name}"]
            unit, size = figure_unit(name)
            limit = (f"{least / size:g} to " if least else "up to ") + f"{most / size:g} {unit}"
            met = "yes" if least <= contact[name] <= most else "NO"
            rows.append((figure_name(name), _figure(name, contact[name]), limit, met))
    return rows


def _has(contact: Mapping[str, Any], name: str) -> bool:
    return contact.get(name) is not None


def _figure(name: str, value: float) -> str:
    unit, size = figure_unit(name)
    return f"{value / size:.3f} {unit}"


def computer_line(computer: Mapping[str, Any]) -> str:
    """Return what a flight computer said of itself."""
    if computer["bytes_allocated"] is None:
        return str(computer["link"])
    overruns = f", {computer['overruns']} overruns" if computer["overruns"] else ""
    resent = f", {computer['resent_frames']} frames resent" if computer["resent_frames"] else ""
    return (
        f"{computer['link']}: {computer['word_bits']}-bit, heap {'' if computer['heap_locked'] else 'NOT '}locked, "
        f"{computer['bytes_allocated']} bytes allocated in flight, {computer['heap_used'] / 1024:.1f} KiB in use, "
        f"worst step {computer['worst_step'] * 1e3:.2f} ms{overruns}{resent}"
    )


def facts(result: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Return the rest of the result, as labelled lines."""
    lines = [("Fuel", f"{result['dv_used']:.2f} m/s used, of {result['dv_planned']:.2f} m/s planned")]
    if orbit := result["final_orbit"]:
        lines.append(("Orbit", f"a {length(orbit['a'])}, e {orbit['e']:.5f}, i {math.degrees(orbit['i']):.3f} deg"))
        if "alignment_delay" in orbit:
            error, delay = orbit["alignment_error"], orbit["alignment_delay"]
            lines.append(("Alignment", f"error {error:+.0f} s, passing {delay:+.1f} s from the planned time"))
    lines += [
        ("Computer", computer_line(result["computer"])),
        ("Steps", f"{result['steps']}, with seed {result['seed']}"),
        ("Digest", result["command_digest"]),
    ]
    return lines + [
        (f"Alarm {alarm['number']}", f"at {clock(alarm['time'])}: {alarm['text']}") for alarm in result["alarms"]
    ]
