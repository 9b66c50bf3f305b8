"""Scenarios and tables that many tests start from."""

import io
import os
import re
import subprocess
import sys
from functools import cache
from pathlib import Path

from flight.table import Table
from ground.examples import example_text
from ground.scenario import parse_scenario
from ground.tables import build_mission

LOW_ORBIT = 'a = "6778 km"\ne = 0.0005\ni = "51.6 deg"'


def scenario_text(position, velocity=(0, 0, 0), *, target=LOW_ORBIT, body="earth", extra=""):
    """Only the two vehicles, from a local position (m) and velocity (m/s), and whatever `extra` adds."""
    return (
        f'[body]\nname = "{body}"\n[target]\n{target}\n[chaser]\n'
        f"relative_position = {[f'{value} m' for value in position]}\n"
        f"relative_velocity = {[f'{value} m/s' for value in velocity]}\n{extra}"
    )


def mission_from(position, velocity=(0, 0, 0), *, overrides=None, **options):
    return build_mission(parse_scenario(scenario_text(position, velocity, **options), overrides=overrides))


def example_mission(name="demo", overrides=None):
    return build_mission(parse_scenario(example_text(name), name=name, overrides=overrides))


@cache
def demo_mission():
    return example_mission()


def loaded(mission):
    """The mission's table as the flight code holds it."""
    return Table(io.BytesIO(mission.table))


SCRIPTS = str(Path(sys.executable).parent)


def shell(script, folder, **variables):
    """Run `script` as a user with softdock's environment active would; any failing command ends it."""
    environment = os.environ | {"PATH": SCRIPTS + os.pathsep + os.environ["PATH"], **variables}
    return subprocess.run(
        ["sh", "-e", "-c", script], cwd=folder, env=environment, capture_output=True, text=True, timeout=600
    )


def run_tutorial(name, folder, **variables):
    """Run the sh blocks of a tutorial, and return what they print."""
    text = (Path(__file__).parents[1] / "docs/tutorials" / name).read_text("utf-8")
    ran = shell("".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL)), folder, **variables)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    return ran.stdout
