"""The lower bound, checked without the planner's own matrices, and the proof that rests under it."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from ground.orbits import EARTH, Elements, from_local, period, state_from_elements, to_local
from ground.orbits.relative import relative_transition
from ground.planners import Rendezvous
from ground.planners.optimal import certifying_primer, linear_lower_bound, plan_optimal
from ground.planners.optimal.peaks import _cubic_peaks, find_peaks
from ground.planners.optimal.transfer import Transfer


def random_case(seed, dynamics="linear"):
    """Return a rendezvous and its duration; some boundary values are zero, some durations whole half turns."""
    random = np.random.default_rng(seed)
    e = [0, 0.001, 0.2, 0.8][seed % 4]
    orbit = Elements(7e6 / (1 - e), e, *random.uniform(0, 3, size=4))
    target = state_from_elements(orbit, EARTH.mu)
    lap = period(target, EARTH.mu)
    start, aim = random.normal(size=(2, 6)) * (random.random((2, 6)) < 0.8) * np.repeat([3e3, 2e4 / lap], 3)
    revolutions = [10 ** random.uniform(-2, 0), random.uniform(1, 4), random.integers(1, 6) / 2][seed % 3]
    return Rendezvous(EARTH, target, from_local(target, start), aim, dynamics), revolutions * lap


def integrate_primer(target, primer, duration):
    def rates(_, state):
        radius = np.linalg.norm(state[:3])
        up, primer = state[:3] / radius, state[6:9]
        pulls = EARTH.mu / radius**3 * np.array([-state[:3], 3 * up * (up @ primer) - primer])
        return np.concatenate([state[3:6], pulls[0], state[9:], pulls[1]])

    start = np.append(target, primer)
    return solve_ivp(rates, (0, duration), start, "DOP853", rtol=1e-13, atol=1e-14, dense_output=True).sol


@pytest.mark.parametrize("seed", range(12))
def test_the_certificate_holds_under_numerical_integration(seed):
    rendezvous, duration = random_case(seed)
    plan = plan_optimal(rendezvous, duration)
    path = integrate_primer(rendezvous.target, plan.details["primer"]["start"], duration)
    times = np.union1d(np.linspace(0, duration, 20_000), [burn.time for burn in plan.burns])
    assert np.linalg.norm(path(times)[6:9], axis=0).max() <= 1 + 1e-8

    def invariant(time, chaser):
        offset, primer = chaser - path(time)[:6], path(time)[6:]
        return primer[:3] @ offset[3:] - primer[3:] @ offset[:3]

    floor = invariant(duration, from_local(path(duration)[:6], rendezvous.aim)) - invariant(0, rendezvous.chaser)
    assert plan.lower_bound == pytest.approx(floor, rel=1e-7)
    assert plan.lower_bound <= plan.total_dv <= floor * (1 + 1e-6)


@pytest.mark.parametrize("seed", range(100, 124))
def test_random_plans_arrive_and_no_other_plan_beats_the_bound(seed):
    rendezvous, duration = random_case(seed)
    plan = plan_optimal(rendezvous, duration)
    assert 1 <= len(plan.burns) <= 6
    assert plan.details["certified"]

    random = np.random.default_rng(seed)
    own = np.array([burn.time for burn in plan.burns])
    for spread in (1e-4, 1e-2, 1):
        times = np.append(own + spread * duration * random.normal(size=len(own)), random.uniform(0, duration, 2))
        times = np.concatenate([own, times.clip(0, duration)])
        whole, *parts = relative_transition(rendezvous.target, [duration, *times], EARTH.mu)
        steering = np.hstack(np.linalg.inv(parts)[..., 3:])
        start = to_local(rendezvous.target, rendezvous.chaser)
        dv = np.zeros((len(times), 3))
        dv[: len(own)] = [burn.dv_local for burn in plan.burns]
        arrival = whole @ (start + steering @ dv.ravel())
        np.testing.assert_allclose(arrival[:3], rendezvous.aim[:3], atol=0.05)
        np.testing.assert_allclose(arrival[3:], rendezvous.aim[3:], atol=5e-5)

        # Rivals: the plan plus burns that cancel out, then reweighted least squares to cheapen them.
        idle = np.linalg.svd(steering)[2][6:]
        rival = dv.ravel() + spread * plan.total_dv * random.normal(size=len(idle)) @ idle
        for _ in range(30):
            sizes = np.linalg.norm(rival.reshape(-1, 3), axis=-1)
            assert sizes.sum() >= plan.lower_bound
            weights = np.repeat(sizes + 1e-9 * plan.total_dv, 3) ** -0.5
            rival -= np.linalg.lstsq((idle * weights).T, rival * weights)[0] @ idle
        assert sizes.sum() < plan.total_dv * 1.1  # the rivals were serious


@pytest.mark.parametrize("dynamics", ["linear", "j2"])
@pytest.mark.parametrize("seed", range(4))
def test_the_ceiling_covers_the_primer_between_samples(seed, dynamics):
    problem = Transfer(*random_case(seed, dynamics)).linearised()
    weights = np.random.default_rng(seed).normal(size=6)
    dense = np.linspace(problem.grid.times[:-1], problem.grid.times[1:], 200, axis=-1)
    squares = (problem.primer(weights, dense.ravel()).values[:, :3] ** 2).sum(axis=-1).reshape(dense.shape)
    heights, _, errors = _cubic_peaks(problem.grid._replace(values=problem.grid.values @ weights))
    assert (squares.max(axis=-1) <= heights + errors + 1e-12).all()
    assert 1 - 1e-12 <= find_peaks(problem, weights / np.sqrt(squares.max())).ceiling <= 1 + 1e-6


def test_burns_lie_along_the_primer():
    plan = plan_optimal(*random_case(1, "j2"))
    primer = certifying_primer(plan, times=[burn.time for burn in plan.burns])
    np.testing.assert_allclose(primer.vectors, [burn.dv_local / burn.size for burn in plan.burns], atol=1e-3)
    stored = plan.details["primer"]
    np.testing.assert_allclose(certifying_primer(plan, times=stored["times"]).magnitudes, stored["magnitudes"])


def test_the_bound_alone_is_the_linear_plans():
    linear = plan_optimal(*random_case(4))
    assert linear_lower_bound(*random_case(4, "j2")) == pytest.approx(linear.lower_bound, rel=1e-9)
