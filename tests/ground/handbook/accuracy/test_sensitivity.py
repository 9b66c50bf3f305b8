import math
from dataclasses import asdict, replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from ground.errors import InputError
from ground.handbook import bielliptic, correction_residuals, hohmann, sensitivities, write_sensitivities
from ground.orbits import Body, elements_from_state, kepler, lambert, local_axes
from ground.planners import plan_states

EARTH = Body("earth", 398601.5e9, 6378.2e3, 1.0823e-3)


@pytest.fixture(scope="module")
def plan():
    return hohmann(6678.2e3, 42164.2071e3, body=EARTH)


def test_differential_correction(plan):
    assert plan.duration == pytest.approx(18990.2641)
    times = plan.duration * np.array([0.002, 0.01, 0.05, 0.25, 0.5, 0.75])
    anomalies = [elements_from_state(state, EARTH.mu).true_anomaly for state in plan_states(plan, times)[1]]
    recomputed = [3.30635509, 16.3505865, 66.9647955, 134.174927, 156.281068, 169.311489]
    assert np.degrees(anomalies) == pytest.approx(recomputed, abs=0.01)

    left = correction_residuals(plan, times, 30e3, directions=4000)
    position, velocity = 100 * left.position_share[:, 0], 100 * left.velocity_share[:, 0]
    assert left.miss.max(axis=(1, 2)) == pytest.approx([2520924, 103333, 4120.3, 88.2, 13.1, 2.1], rel=0.2)
    assert 100 * (position > 10).mean(axis=1) == pytest.approx([75.0, 23.8, 0, 0, 0, 0], abs=5)
    for shares, medians in (
        (position, [47.4918, 3.1177, 0.3317, 0.0644, 0.0224, 0.0038]),
        (velocity, [48.1841, 3.189, 0.3183, 0.0671, 0.039, 0.0306]),
    ):
        assert np.median(shares[1:], axis=1) == pytest.approx(medians[1:], rel=0.2)
        # The first is near the singularity, where a median of 500 random directions scatters by 11 %. The
        # converged value is a quarter higher (see the next test); this one is within three sigma in rank.
        assert (shares[0] < medians[0]).mean() == pytest.approx(0.5, abs=3 * 0.5 / math.sqrt(500))
    worst = position.max(axis=1)
    assert np.delete(worst, 3) == pytest.approx([1331.3641, 53.8414, 3.316, 0.038, 0.0063], rel=0.2)
    # At a quarter of the flight the worst case is a narrow spike, so 500 samples give only a floor on it.
    assert 2.8004 <= worst[3] < 10
    flat = 100 * correction_residuals(plan, times, 30e3, in_plane=True).position_share[:, 0]
    recomputed = [0.299168722, 0.293765684, 0.21430861, 0.0636371943, 0.0228344986, 0.00397924103]
    assert np.median(flat, axis=1) == pytest.approx(recomputed, rel=0.05)


def test_the_residual_near_the_singularity_matches_integration(plan):
    time = 0.002 * plan.duration
    start, generator = plan_states(plan, time)[1], np.random.default_rng(0)

    def arrival(deviations):
        def rates(_, flat):
            position, velocity = flat.reshape(-1, 2, 3).transpose(1, 0, 2)
            pull = -EARTH.mu * position / np.linalg.norm(position, axis=1, keepdims=True) ** 3
            return np.hstack([velocity, pull]).ravel()

        states = start + np.vstack([np.zeros(6), deviations])
        flight = solve_ivp(rates, (time, plan.duration), states.ravel(), "DOP853", [plan.duration], rtol=1e-11)
        ends = flight.y.reshape(-1, 6)
        return ends[1:] - ends[0]

    steps = np.diag([10.0] * 3 + [0.01] * 3)
    transition = ((arrival(steps) - arrival(-steps)) / (2 * steps.diagonal()[:, None])).T
    offsets = generator.standard_normal((5000, 3))
    offsets *= 30e3 / np.linalg.norm(offsets, axis=1, keepdims=True)
    burns = -offsets @ np.linalg.solve(transition[:3, 3:], transition[:3, :3]).T
    misses = [np.linalg.norm(arrival(np.hstack([offsets, dv]))[:, :3], axis=1) for dv in (burns, 0 * burns)]
    shares = correction_residuals(plan, time, 30e3, directions=4000).position_share
    assert (misses[0] / misses[1] < np.median(shares)).mean() == pytest.approx(0.5, abs=1.5 / math.sqrt(5000))


def test_the_matrices_match_lamberts_problem_solved_again(plan):
    time, deviation, delay = 4000.0, np.array([30, -20, 10, 0.01, 0.02, -0.01]), 0.05
    matrices = sensitivities(plan, time)
    state = plan_states(plan, time)[1] + deviation
    target = plan_states(plan, plan.duration + delay)[0]
    leaving, arriving = lambert(state[:3], target[:3], plan.duration + delay - time, EARTH.mu, normal=[0, 0, 1])
    burn = matrices.burn[0] @ deviation + matrices.burn_by_delay[0] * delay
    arrival = matrices.arrival[0] @ deviation + matrices.arrival_by_delay[0] * delay
    assert burn == pytest.approx(leaving - state[3:], abs=1e-6)
    assert arrival == pytest.approx(target[3:] - arriving - plan.burns[1].dv, abs=1e-6)


def test_each_leg_arrives_at_its_own_next_burn_and_orbit_axes_only_resolve():
    plan = bielliptic(8e6, 20e6, 30e6, turn=0.4, body=EARTH)
    times = [2000.0, plan.burns[1].time + 5000]
    inertial, orbit = sensitivities(plan, times), sensitivities(plan, times, axes="orbit")
    assert list(inertial.arrival_times) == [plan.burns[1].time, plan.burns[2].time]
    state, deviation = plan_states(plan, times[0])[1], np.array([[30, -20, 10], [0.01, 0.02, -0.01]])
    now, then = local_axes(state), local_axes(kepler(state, plan.burns[1].time - times[0], EARTH.mu))
    resolved = (deviation @ now.T).ravel()
    assert orbit.burn[0] @ resolved == pytest.approx(now @ inertial.burn[0] @ deviation.ravel())
    assert orbit.arrival[0] @ resolved == pytest.approx(then @ inertial.arrival[0] @ deviation.ravel())
    assert orbit.arrival_by_delay[0] == pytest.approx(then @ inertial.arrival_by_delay[0])


@pytest.mark.parametrize("dynamics", ["two-body", "j2"])
def test_the_miss_is_second_order(plan, dynamics):
    plan = replace(plan, rendezvous=replace(plan.rendezvous, dynamics=dynamics))
    miss = correction_residuals(plan, 1000.0, [1e3, 1e4], directions=8).miss[0]
    assert miss[1] / miss[0] == pytest.approx(100, rel=0.05)


def test_both_files_hold_the_matrices_exactly(plan, tmp_path):
    matrices = sensitivities(plan, [1000.0, 9000.0], axes="orbit")
    for name in ("matrices.npz", "matrices.csv"):
        write_sensitivities(tmp_path / name, matrices)
    with np.load(tmp_path / "matrices.npz") as archive:
        np.testing.assert_equal(dict(archive), {"version": 1, **asdict(matrices)})
    table = np.genfromtxt(tmp_path / "matrices.csv", delimiter=",", names=True, dtype=None)
    assert table[["version", "axes", "time"]].tolist() == [(1, "orbit", 1000.0), (1, "orbit", 9000.0)]
    np.testing.assert_equal(table["burn_x_y"], matrices.burn[:, 0, 1])
    np.testing.assert_equal(table["transition_vy_x"], matrices.transition[:, 4, 0])
    np.testing.assert_equal(table["arrival_by_delay_y"], matrices.arrival_by_delay[:, 1])
    with pytest.raises(InputError, match=r"\.csv or \.npz"):
        write_sensitivities(tmp_path / "matrices.txt", matrices)


@pytest.mark.parametrize(
    ("times", "words"), [(0.0, "At 0 s.*singular"), (2e4, "below 18990"), ([], "1 to"), (math.nan, "finite")]
)
def test_limits_are_named(plan, times, words):
    with pytest.raises(InputError, match=words):
        sensitivities(plan, times)
