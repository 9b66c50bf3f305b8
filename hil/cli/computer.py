"""`softdock computer`."""

import os
import sys
from contextlib import closing, redirect_stdout, suppress

from ground.cli.output import FlightOption, ScenarioArgument, SetOption, complain, read_scenario
from ground.errors import InputError
from hil.cli.fly import OnOption

COMPUTER_EXAMPLE = "Example: softdock computer mission.toml --on cpython < sensors.bin > commands.bin"


def computer(
    scenario: ScenarioArgument, on: OnOption = "micropython", flight: FlightOption = None, settings: SetOption = None
) -> None:
    """Be a flight computer for your own plant: frames in on standard input, and frames out on standard output."""
    from ground.tables import build_mission
    from hil.links.connection import open_link
    from hil.serving import serve
    from hil.toolchain.own import flight_source

    if sys.stdin is None or sys.stdout is None or sys.stdin.isatty() or sys.stdout.isatty():
        raise InputError("softdock computer reads and writes binary frames. Start it from a plant, on two pipes.")
    source, sink = sys.stdin.fileno(), sys.stdout.fileno()

    def write(data: bytes) -> None:
        while data:
            data = data[os.write(sink, data) :]

    with redirect_stdout(sys.stderr):  # a print in the flight code must not get among the frames
        table = build_mission(read_scenario(scenario, settings)).table
        with closing(open_link(on, table, flight_source(flight))) as link, suppress(BrokenPipeError):
            if damaged := serve(link, table, source, write):
                complain(
                    f"warning: {damaged} damaged or unfinished frame{' was' if damaged == 1 else 's were'} ignored."
                )
