"""The `softdock` command. Each subcommand is a thin layer over a library function, imported late."""

import sys
import warnings
from typing import Annotated

import typer

from ground.cli.calc import calc
from ground.cli.covariance import COVARIANCE_EXAMPLE, covariance
from ground.cli.init import INIT_EXAMPLE, init
from ground.cli.output import complain, print_json
from ground.cli.plan import PLAN_EXAMPLE, plan
from ground.cli.tables import TABLES_EXAMPLE, tables
from ground.errors import InputError, SoftdockError
from hil.cli.campaign import CAMPAIGN_EXAMPLE, campaign
from hil.cli.computer import COMPUTER_EXAMPLE, computer
from hil.cli.export import EXPORT_EXAMPLE, export
from hil.cli.flash import FLASH_EXAMPLE, flash
from hil.cli.fly import DEMO_EXAMPLE, FLY_EXAMPLE, REPLAY_EXAMPLE, demo, fly, replay
from hil.cli.inspect import INSPECT_EXAMPLE, inspect
from hil.cli.stress import STRESS_EXAMPLE, stress

app = typer.Typer(
    help="Plan a rendezvous, build its flight table, and fly it to docking on MicroPython.",
    epilog="Example: softdock demo",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
app.command(epilog=DEMO_EXAMPLE)(demo)
app.command(epilog=INIT_EXAMPLE)(init)
app.command(epilog=PLAN_EXAMPLE)(plan)
app.command(epilog=TABLES_EXAMPLE)(tables)
app.command(epilog=FLY_EXAMPLE)(fly)
app.command(epilog=FLASH_EXAMPLE)(flash)
app.command(epilog=EXPORT_EXAMPLE)(export)
app.command(epilog=COMPUTER_EXAMPLE)(computer)
app.command(epilog=COVARIANCE_EXAMPLE)(covariance)
app.command(epilog=REPLAY_EXAMPLE)(replay)
app.command(epilog=CAMPAIGN_EXAMPLE)(campaign)
app.command(epilog=STRESS_EXAMPLE)(stress)
app.command(epilog=INSPECT_EXAMPLE)(inspect)
app.add_typer(calc, name="calc")


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"softdock {version('softdock')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")] = False,
) -> None:
    """Holds the options that come before a subcommand."""


def main() -> None:
    """Run the command, turning deliberate errors into one message and an exit status."""
    warnings.showwarning = lambda message, *_, **__: complain(f"warning: {message}")
    try:
        app()
    except SoftdockError as error:
        complain(f"error: {error}")
        _answer_script(str(error))
        sys.exit(error.exit_status)
    except SystemExit as ending:
        if ending.code == InputError.exit_status:  # typer has already told a person what is wrong
            _answer_script(getattr(ending.__context__, "format_message", lambda: "Bad usage.")())
        raise


def _answer_script(message: str) -> None:
    if "--json" in sys.argv:
        print_json({"error": message})
