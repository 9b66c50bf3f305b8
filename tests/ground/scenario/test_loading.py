import math
import pickle

import numpy as np
import pytest

from ground.errors import InputError
from ground.examples import example_text, list_examples
from ground.orbits import EARTH, MARS, elements_from_state, to_local
from ground.scenario import load_scenario, parse_scenario

TEXT = """# Überführung
[target]
a = "6778 km"
i = "51.6 °"

[chaser]
relative_position = ["-3 km", "-30 km", "0.5 km"]
relative_velocity = ["0 m/s", "5 m/s", "0 m/s"]

[guidance]
steering = "pursuit"

[[fault]]
kind = "link-loss"
duration = "20 s"
"""


def test_a_circular_target_and_a_relative_chaser():
    scenario = parse_scenario(TEXT)
    speed, tilt = math.sqrt(EARTH.mu / 6778e3), math.radians(51.6)
    assert scenario.target == pytest.approx([6778e3, 0, 0, 0, speed * math.cos(tilt), speed * math.sin(tilt)])
    assert to_local(scenario.target, scenario.chaser) == pytest.approx([-3e3, -3e4, 500, 0, 5, 0], abs=1e-8)
    assert (scenario.body, scenario.epoch, scenario.fault[0].duration) == (EARTH, None, 20)


def test_other_forms_and_another_body():
    scenario = parse_scenario(
        'body = {name = "Mars", radius = "3400 km"}\n'
        'target = {a = "9000 km", e = 0.5, mean_anomaly = "180 deg", argp = "10 deg", i = "5 deg"}\n'
        'chaser = {position = ["4000 km", "0 m", "0 m"], velocity = ["0 m/s", "3.3 km/s", "10 ft/s"]}'
    )
    assert (scenario.body.mu, scenario.body.radius) == (MARS.mu, 3400e3)
    assert np.linalg.norm(scenario.target[:3]) == pytest.approx(13500e3)
    assert elements_from_state(scenario.target, MARS.mu).argp == pytest.approx(math.radians(10))
    assert scenario.chaser == pytest.approx([4e6, 0, 0, 0, 3300, 3.048])


@pytest.mark.parametrize("name", list_examples())
def test_every_example_loads(name):
    assert parse_scenario(example_text(name), name=name).name == name


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        TEXT.replace("\n", " \r\n\r\n").encode("cp1252"),
        TEXT.replace(" ", "\u00a0").replace('"-', '"\u2212').encode(),
        TEXT.replace('"pursuit"', "“pursuit”").encode(),
        TEXT.upper().encode(),
    ],
)
def test_saved_forms_give_the_same_scenario(tmp_path, content):
    (tmp_path / "s.toml").write_bytes(content)
    scenario, clean = load_scenario(tmp_path / "s.toml"), parse_scenario(TEXT)
    assert scenario.chaser == pytest.approx(clean.chaser, rel=1e-15)
    assert (scenario.guidance, scenario.fault) == (clean.guidance, clean.fault)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("steering", "steerng", 'guidance.steerng: unknown key. Did you mean "steering"?'),
        ("[guidance]", "[guidence]", 'guidence: unknown key. Did you mean "guidance"?'),
        ("i =", "inclination =", 'target.inclination: unknown key. Did you mean "i"?'),
        ("steering", "method", '"method" belongs in [plan]'),
        ("kind", "knid", 'fault[1].knid: unknown key. Did you mean "kind"?'),
        ('"pursuit"', '"persuit"', 'Did you mean "pursuit"?'),
        ('"6778 km"', "6778", 'target.a: found 6778, which has no unit; write it like "6778 km"'),
        ('"6778 km"', "6778 km", "line 3 is not valid TOML"),
        ('"5 m/s"', '"5 m"', 'chaser.relative_velocity[2]: found "5 m", which is a length, not a speed'),
        ('"51.6 °"', '"200 deg"', 'target.i: found "200 deg"; it must be at most 180 deg.'),
        ('"6778 km"', '"400 km"', 'for that altitude write a = "6778.137 km"'),
        (
            'i = "51.6 °"',
            'e = 0.1\ntrue_anomaly = "180 deg"',
            "target: the orbit has its periapsis 277.937 km under the surface",
        ),
        ('i = "51.6 °"', "e = 1.5", "target.e: found 1.5, an unbound orbit"),
        ('"5 m/s"', '"5 km/s"', "chaser: the orbit is unbound"),
        ('i = "51.6 °"', "e = nan", "target.e: found nan; write a finite number."),
        ('i = "51.6 °"', "e = 0,1", "decimal comma"),
        ('i = "51.6 °"', "e = true", "e must be a number"),
        ('"6778 km"', '"inf km"', "must be finite"),
        ('"6778 km"', '"1e200 km"', "beyond any orbit"),
        ('"20 s"', '"400 day"', "the limit is 366 days"),
        (', "0.5 km"', "", "chaser.relative_position: found 2 values"),
        ('a = "6778 km"', "", "target: found i without a"),
        ('i = "51.6 °"', 'file = "x"', "target: found a and file, which are different ways"),
        ("[[fault]]", "[fault]", "head each one [[fault]]"),
        ('[target]\na = "6778 km"\ni = "51.6 °"', "", "found no [target] table"),
        (
            "# Überführung",
            "version = 2\nnovelty = 1",
            "version: found 2, but this softdock reads scenario format 1",
        ),
        ("# Überführung", 'epoch = "9 May"', 'epoch: found "9 May"; write a date year first'),
    ],
)
def test_an_error_gives_file_key_and_remedy_once(old, new, message):
    with pytest.raises(InputError) as caught:
        parse_scenario(TEXT.replace(old, new), name="my.toml")
    assert str(caught.value).startswith("my.toml: ")
    assert message in str(caught.value)
    assert "\n" not in str(caught.value) or "TOML" in str(caught.value)


def test_no_altitude_limit_lets_an_orbit_graze():
    overrides = {"target.e": 0.1, "plan.min_altitude": "none"}
    assert parse_scenario(TEXT, overrides=overrides).target[0] == pytest.approx(0.9 * 6778e3)


def test_overrides_accumulate_and_survive_pickling():
    first = parse_scenario(TEXT, overrides={"vehicle.mass": "2 t", "guidance.steering": None})
    second = pickle.loads(pickle.dumps(first)).with_overrides({"fault[1].duration": "1 min", "target.a": "7 Mm"})
    assert (second.vehicle.mass, second.guidance.steering) == (2000, "biased-collision")
    assert (second.fault[0].duration, second.target[0]) == (60, 7e6)
    assert (first.fault[0].duration, first.target[0]) == (20, 6778e3)


@pytest.mark.parametrize(
    ("key", "cause"),
    [("vehicle.mas", "Did you mean"), ("fault.2.at", "has 1 entries"), ("target.a.b", "no place")],
)
def test_overrides_are_checked_like_the_file(key, cause):
    with pytest.raises(InputError, match=cause):
        parse_scenario(TEXT).with_overrides({key: "1 s"})
