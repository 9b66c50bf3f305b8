"""`softdock tables`, and how `softdock inspect` shows a table."""

import math
from pathlib import Path
from typing import Annotated, Any

import typer

from ground.cli.output import (
    JsonOption,
    ScenarioArgument,
    SetOption,
    check_outputs,
    print_json,
    print_table,
    read_scenario,
)
from ground.clock import clock

TABLES_EXAMPLE = "Example: softdock tables mission.toml -o mission.tbl"


def tables(
    scenario: ScenarioArgument,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="Where to write it.")],
    settings: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Build the flight table: burns, correction matrices, filter gains and braking gates."""
    from ground.tables import build_mission, write_table

    check_outputs(scenario, {"-o": output})
    write_table(output, build_mission(read_scenario(scenario, settings)).table)
    show_table(output, as_json)


def show_table(file: Path, as_json: bool) -> None:
    """Print a table file."""
    from ground.tables import describe_table, read_table

    table = describe_table(read_table(file))
    if as_json:
        print_json(table)
        return
    print(f"{file}: table format {table['version']}, {table['bytes']} bytes, checksum {table['checksum']}")
    print(f"{table['rate']} Hz, {table['segments']} orbit segments, {table['filter_bands']} bands of filter gains\n")

    def event_row(event: dict[str, Any]) -> list[str]:
        size = f"{math.hypot(*event['dv_local']):.3f}"
        wake = "" if event["wake"] is None else clock(event["wake"])
        return [clock(event["time"]), event["kind"], size, event["corrected_from"] or "", wake]

    def stop_row(stop: dict[str, Any]) -> list[str]:
        hold = "until resumed" if stop["hold"] is None else f"{stop['hold']:g} s" if stop["hold"] else ""
        return [f"{stop['range']:g} m", hold]

    if table["events"]:
        print_table(("Time", "Event", "m/s", "Corrected from", "Asleep until"), map(event_row, table["events"]))
    if table["stops"]:
        gates = [
            [
                "any range" if gate["range"] is None else f"{gate['range']:.1f} m",
                f"{gate['closing_speed']:.3f} m/s",
            ]
            for gate in table["gates"]
        ]
        print_table(("Gate, from the next stop", "Closing speed"), gates)
        print_table(("Stop, from the port", "Hold"), map(stop_row, table["stops"]))
    show_parameters(table["parameters"])


def show_parameters(parameters: dict[str, dict[str, Any]]) -> None:
    """Print a table's parameters, if it has any."""
    if parameters:
        rows = [[name, f"{each['value']:.5g} {each['unit']}".strip()] for name, each in parameters.items()]
        print_table(("Parameter", "Value"), rows)
