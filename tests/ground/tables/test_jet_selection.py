"""The linear programs, against the geometry and against a search of every vertex."""

from itertools import combinations

import numpy as np
import pytest

import ground
from ground.examples import example_text
from ground.scenario.rigid import rigid_body
from ground.tables.control import design_control
from ground.tables.jet_selection import select_jets

UNITS = np.repeat(np.eye(6), 2, axis=0) * np.tile([1, -1], 6)[:, None]


def scenario(example="attitude", **overrides):
    return ground.parse_scenario(example_text(example), overrides=overrides)


def string_a(keep=range(12)):
    body = rigid_body(scenario())
    return [
        {"position": [f"{part} m" for part in body.jet_positions[jet]], "direction": body.jet_directions[jet].tolist()}
        | {"thrust": "150 N"}
        for jet in keep
    ]


@pytest.fixture(scope="module")
def apollo():
    return select_jets(rigid_body(scenario("apollo-csm")), 30323)


def test_every_recipe_of_apollo_is_pure_and_spares_what_has_failed(apollo):
    body = apollo.body
    forces = body.jet_directions * 445
    for number, case in enumerate(apollo.cases):
        wrench = np.c_[case.recipes @ forces / 30323, case.recipes @ np.cross(body.jet_positions, forces)]
        wrench[:, 3:] /= [49249, 108514, 110772]
        assert wrench == pytest.approx(UNITS * case.authority[:, None], abs=1e-8)
        failed = [] if not number else [number - 1] if number <= 16 else range(4 * number - 68, 4 * number - 64)
        assert not case.recipes[:, list(failed)].any()
        assert (np.count_nonzero(case.recipes, axis=1) <= 6).all()
    assert all(apollo.can_dock)


def test_no_six_jets_are_cheaper(apollo):
    bases = np.array([apollo.effects[:, six] for six in map(list, combinations(range(16), 6))])
    bases = bases[np.abs(np.linalg.det(bases / np.abs(apollo.effects).max(axis=1)[:, None])) > 1e-9]
    times = np.linalg.solve(bases, UNITS.T)
    costs = np.where((times > -1e-9).all(axis=1), times.sum(axis=1), np.inf).min(axis=0) * 445 / 30323
    assert apollo.costs == pytest.approx(costs, rel=2e-3)


def test_the_default_layout_gives_the_vehicle_s_thrust_on_string_a_alone():
    jets = design_control(scenario())[1].jets
    assert jets.thrust == pytest.approx(300)
    assert [jets.strings(jets.cases[case]) for case in (0, 1, 25, 26)] == [1, 3, 2, 1]


@pytest.mark.parametrize(
    ("missing", "named"), [((6, 7), "push along -y, nor roll about"), ((1, 3), "push along [+]x, .*yaw about")]
)
def test_a_layout_that_lacks_an_axis_is_refused_by_its_name(missing, named):
    with pytest.raises(ground.NoSolutionError, match=named):
        design_control(scenario(jet=string_a(set(range(12)) - set(missing))))


def test_a_single_string_is_warned_of_and_takes_its_thrust_from_the_jets():
    with pytest.warns(ground.SoftdockWarning, match="string A shut, the other jets cannot"):
        fitted, control = design_control(scenario(jet=string_a(), **{"vehicle.thrust": "1 N"}))
    assert fitted.vehicle.thrust == pytest.approx(300) and not control.jets.can_dock[13]


def test_jets_too_coarse_for_the_rate_limit_are_refused_with_advice_that_works():
    small = {"jet": string_a(), "vehicle.inertia": ["300 kg*m^2"] * 3, "vehicle.main_thrust": "0 N"}
    with pytest.warns(ground.SoftdockWarning), pytest.raises(ground.NoSolutionError, match="too coarse") as refusal:
        design_control(scenario(**small))
    pulse = str(refusal.value).partition("minimum_pulse to ")[2].partition(",")[0]
    with pytest.warns(ground.SoftdockWarning):
        assert design_control(scenario(**small, **{"vehicle.minimum_pulse": pulse}))[1] is not None


def test_an_engine_that_the_jets_cannot_hold_is_refused():
    with pytest.raises(ground.NoSolutionError, match="cannot hold the main engine"):
        design_control(scenario(**{"vehicle.main_thrust": "20 kN"}))
