import json

import pytest
from typer.testing import CliRunner

from ground.orbitfiles import Epoch, write_oem
from ground.orbits import EARTH
from hil.cli import app


@pytest.fixture
def inspect(tmp_path):
    path, text = tmp_path / "two.oem", ""
    for name, radius in (("ONE", 7e6), ("TWO", 8e6)):
        write_oem(path, [0], [[radius, 0, 0, 0, 7500, 0]], EARTH, epoch=Epoch.parse("2024-130"), name=name)
        text += path.read_text()
    path.write_text(text)
    return lambda *options: CliRunner().invoke(app, ["inspect", str(path), *options]).stdout


def test_json_describes_the_object_named(inspect):
    result = json.loads(inspect("--object", "two", "--json"))
    assert (result["epoch"], result["frame"]) == ("2024-05-09T00:00:00.000000", "GCRF")
    assert (result["position"], result["velocity"]) == ([8e6, 0, 0], [0, 7500, 0])
    assert result["elements"]["a"] == pytest.approx(1 / (2 / 8e6 - 7500**2 / EARTH.mu))


def test_without_a_name_the_first_is_shown_and_all_are_listed(inspect):
    assert [each["name"] for each in json.loads(inspect("--json"))["objects"]] == ["ONE", "TWO"]
    assert "7000.000000" in inspect()
    assert "first of 2 objects" in inspect()
