"""Pulses against the forces and torques of the geometry itself."""

import numpy as np
import pytest

from flight.attitude.jets import Jets
from flight.fixed import ONE, zeros
from flight.frame import FRAME_WORDS, JET_PULSES, PULSE_BITS, WHOLE_PULSE
from tests.flight.attitude.conftest import mission, table
from tests.flight.tables import put

APOLLO = "apollo-csm"


def fired(jets, wanted, mass=ONE):
    """Return the shares of the step that a JETS frame carries, and the Δv and Δω that those jets really give."""
    jets.rest()
    put(jets.wanted, np.rint(wanted).astype(int))
    jets.select(0, mass)
    words = zeros(FRAME_WORDS)
    jets.write(words, 0)
    pulses = [words[JET_PULSES + jet // 2] >> PULSE_BITS * (jet % 2) & (1 << PULSE_BITS) - 1 for jet in range(16)]
    shares, body = np.array(pulses) / WHOLE_PULSE, mission(APOLLO).control.body
    impulses = body.jet_directions * (0.2 * shares * body.jet_thrusts)[:, None]
    turn = np.linalg.solve(body.inertia, np.cross(body.jet_positions, impulses).sum(axis=0))
    return shares, np.r_[impulses.sum(axis=0) / 30323, turn] * 1e6 * ONE / mass


@pytest.mark.parametrize("case", [0, 1, 8, 17, 20])
def test_requests_are_given_on_average_and_no_pulse_is_too_short(case):
    jets, random = Jets(table(APOLLO)), np.random.default_rng(case)
    jets.choose(case)
    asked, given = np.zeros(6), np.zeros(6)
    for wanted in random.normal(size=(150, 6)) * [200, 200, 200, 60, 60, 60]:
        shares, real = fired(jets, wanted)
        assert all(share == 0 or 0.07 <= share <= 1 for share in shares)
        assert list(jets.given) == pytest.approx(real, abs=8)
        if case:
            assert not shares[[case - 1] if case <= 16 else slice(4 * case - 68, 4 * case - 64)].any()
        asked, given = asked + wanted, given + real
    assert given == pytest.approx(asked, abs=450)  # two least pulses


def test_a_lighter_vehicle_needs_shorter_pulses():
    wanted = [2000, 0, 0, 0, 0, 0]
    whole, half = (fired(Jets(table(APOLLO)), wanted, mass) for mass in (ONE, ONE // 2))
    assert half[0].sum() == pytest.approx(whole[0].sum() / 2, rel=0.1)
    assert half[1][0] == pytest.approx(2000, rel=0.1)


def test_beyond_the_jets_both_the_push_and_the_turn_keep_their_directions():
    jets = Jets(table(APOLLO))
    shares, real = fired(jets, [30_000, -40_000, 0, 0, 90_000, 0])
    assert shares.max() == 1 and jets.strained
    assert real[1] / real[0] == pytest.approx(-4 / 3, rel=0.1) and abs(real[2]) < 0.1 * real[0]
    assert real[4] > 700 > 4 * max(abs(real[3]), abs(real[5]))


def test_at_rest_nothing_is_given():
    jets = Jets(table(APOLLO))
    fired(jets, [2000, 0, 0, 500, 0, 0])
    jets.rest()
    assert not (jets.firing or any(jets.pulses) or any(jets.given) or any(jets.late))
