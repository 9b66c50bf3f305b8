"""The globally best coasts: a survey of all departure and arrival times, then a descent from each local minimum.

This does numerically what Shen and Tsiotras's sliding rule does on a contour plot, for any two orbits. The
cost has kinks, cliffs where a revolution is lost, and walls where a constraint binds, so no derivative is used.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ground.arrays import Array
from ground.orbits import elements_from_state, mean_from_true, period
from ground.planners.lambert.circular import hohmann_times, lead_angle, phasing_time
from ground.planners.lambert.transfers import Transfers

_SAMPLES_PER_REVOLUTION = 36
_FEWEST_SAMPLES = 25
_MOST_PAIRS = 120_000
_MOST_CAUTIOUS_PAIRS = 25_000  # a choice among transfers that are good to fly need not be the very cheapest
_MOST_CLEARANCE_WORK = 6_000  # pairs of times × revolutions watched
_SPREAD = 3.0  # local minima dearer than this many times the survey's best are not explored
_TWIN_REVOLUTIONS = 16
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


@dataclass(frozen=True)
class _Effort:
    """How hard a descent tries. `precision` is a share of the survey's step, and `gain` of the score.

    After `keep` rounds the `keep` best points go on, with any that are within the share `slack` of them.
    """

    precision: float
    gain: float
    directions: int
    rounds: int
    keep: int
    slack: float = 0.0


_EXACT = _Effort(precision=1e-6, gain=1e-9, directions=16, rounds=150, keep=8, slack=1e-3)
_ROUGH = _Effort(precision=1e-2, gain=2e-4, directions=12, rounds=25, keep=4)
_OBLATE = _Effort(precision=1e-2, gain=2e-4, directions=6, rounds=30, keep=2)


def best_times(transfers: Transfers) -> list[tuple[float, float]]:
    """Return pairs of departure and arrival time (s) at local minima of the score, best first.

    Of equally good pairs the earliest comes first. The list is empty if no transfer was found.
    """
    if transfers.latest_departure == 0 and transfers.earliest_arrival == transfers.duration:
        return [(0.0, transfers.duration)]
    step = min(transfers.period / _SAMPLES_PER_REVOLUTION, transfers.duration / _FEWEST_SAMPLES)
    if transfers.twin is transfers:
        effort = _ROUGH if transfers.cautious else _EXACT
        points, scores = _descend(transfers, *_seeds(transfers), step, effort)
    else:
        points = np.vstack([_distinct_minima(twin, step) for twin in _twins(transfers)])
        longest = transfers.duration
        if transfers.cautious and longest > _TWIN_REVOLUTIONS * transfers.period and len(points):
            points = _worth_shooting(transfers, points)
            longest = max(np.diff(points).max(), transfers.period)
        rounds = int(np.clip(1000 * transfers.period / longest, 2, _OBLATE.rounds))
        waits = np.full(len(points), transfers.latest_departure)
        points, scores = _descend(transfers, points, waits, step, replace(_OBLATE, rounds=rounds))
    points, scores = points[np.isfinite(scores)], scores[np.isfinite(scores)]
    tie = scores.min(initial=np.inf) * (1 + 1e-8) + 1e-12 * float(np.linalg.norm(transfers.final_state[3:]))
    order = np.lexsort((points[:, 1], np.maximum(scores, tie)))
    return [(float(departure), float(arrival)) for departure, arrival in points[order]]


def _worth_shooting(transfers: Transfers, points: Array) -> Array:
    """Return the points without the long arcs that J2 has spoilt. To descend from those would take most of the time."""
    scores = transfers.best(points[:, 0], points[:, 1]).score
    long = np.diff(points)[:, 0] > _TWIN_REVOLUTIONS * transfers.period
    promising = scores <= min(1.25 * scores.min(), np.sort(scores)[: _OBLATE.keep][-1])
    kept: Array = points[promising | ~long]
    return kept


def _twins(transfers: Transfers) -> list[Transfers]:
    """Return two-body problems whose minima are worth correcting for J2.

    J2 turns the apsides too, so the twin of a long plan misleads. Plans that arrive sooner are tried as well.
    """
    hohmann = _closed_forms(transfers.twin)[0][:, 1]
    horizons = [_TWIN_REVOLUTIONS * transfers.period, *(hohmann + transfers.period)]
    if not transfers.may_coast or transfers.duration < 1.5 * horizons[0]:
        return [transfers.twin]
    sooner = [replace(transfers, duration=float(end)) for end in horizons if end < transfers.duration]
    return [each.twin for each in (transfers, *sooner)]


def _seeds(transfers: Transfers) -> tuple[Array, Array]:
    """Return the survey's local minima, and for each the longest initial coast that its descent may use."""
    most = _MOST_CAUTIOUS_PAIRS if transfers.cautious else _MOST_PAIRS
    revolutions = transfers.watched / transfers.period + 1
    affordable = max(int(_MOST_CLEARANCE_WORK / revolutions), 100) if transfers.clearance else most
    inner, edge, thinned = _survey(transfers, affordable)
    if thinned and affordable < most:
        fine_inner, fine_edge, _ = _survey(replace(transfers, clearance=0.0), most)
        inner, edge = np.vstack([inner, fine_inner]), np.vstack([edge, fine_edge])
    hohmann, phasing = _closed_forms(transfers)
    inner, edge = np.vstack([inner, hohmann]), np.vstack([edge, phasing])
    # Where waiting changes nothing, as on a shared circle, the descents that may not wait win the tie.
    waits = np.r_[np.full(len(inner), transfers.latest_departure), np.zeros(len(edge))]
    return np.vstack([inner, edge]), waits


def _closed_forms(transfers: Transfers) -> tuple[Array, Array]:
    """Return the times of the first Hohmann transfer, and of the last phasing orbit, if they fit.

    For circles these are the optimum or lie beside it, however coarse the survey of a long duration is.
    """
    rendezvous, duration = transfers.rendezvous, transfers.duration
    periods = [float(period(state, rendezvous.body.mu)) for state in (rendezvous.chaser, rendezvous.target)]
    lead = lead_angle(rendezvous.chaser, rendezvous.target)
    wait, flight = hohmann_times(periods[0], periods[1], lead)
    phasing = phasing_time(periods[1], lead, duration)
    return (
        np.array([[wait, wait + flight]])[: int(wait + flight <= duration)],
        np.array([[0.0, phasing]])[: int(phasing > 0)],
    )


def _survey(transfers: Transfers, most_pairs: int) -> tuple[Array, Array, bool]:
    """Return the local minima of a grid, those of its edge without initial coast, and whether it was thinned."""
    rendezvous, duration = transfers.rendezvous, transfers.duration
    leave = _sample(transfers, rendezvous.chaser, 0.0, transfers.latest_departure)
    arrive = _sample(transfers, rendezvous.target, transfers.earliest_arrival, duration)
    excess = leave.size * arrive.size / (2 * most_pairs)
    if excess > 1:
        # Valleys are narrow in the time of flight, so departures are thinned first.
        leave = _thinned(leave, max(leave.size / excess, min(leave.size, 8)))
        arrive = _thinned(arrive, max(2 * most_pairs / leave.size, 2))
    row, column = np.nonzero(arrive > leave[:, None] + 1e-6 * duration)
    scores = np.full((leave.size + 2, arrive.size + 2), np.inf)
    grid = scores[1:-1, 1:-1]
    grid[row, column] = transfers.best(leave[row], arrive[column], spread=_SPREAD).score
    around = np.lib.stride_tricks.sliding_window_view(scores, (3, 3)).min(axis=(-2, -1))
    along = np.minimum(scores[1, :-2], scores[1, 2:])
    worthwhile = np.isfinite(grid) & (grid <= _SPREAD * grid.min())

    def cheapest(is_minimum: np.typing.NDArray[np.bool_], count: int) -> Array:
        row, column = np.nonzero(is_minimum)
        chosen = np.argsort(grid[row, column], kind="stable")[:count]
        return np.column_stack([leave[row[chosen]], arrive[column[chosen]]])

    edge = cheapest((worthwhile & (grid <= along))[:1], 4)
    return cheapest(worthwhile & (grid <= around), 24 if leave.size > 1 else 0), edge, excess > 1


def _sample(transfers: Transfers, state: Array, start: float, stop: float) -> Array:
    """Return times from `start` to `stop`, closer together where the orbit of `state` passes periapsis."""
    if stop <= start:
        return np.array([stop])
    mu = transfers.rendezvous.body.mu
    orbit, rate = elements_from_state(state, mu), 2 * math.pi / float(period(state, mu))
    count = max(_SAMPLES_PER_REVOLUTION * (1 + orbit.e) * (stop - start) / transfers.period, _FEWEST_SAMPLES)
    first, last = mean_from_true(orbit.true_anomaly, orbit.e) + rate * np.array([start, stop])
    if orbit.e < 0.1 or last - first < 1:
        return np.linspace(start, stop, int(count) + 1)
    # Even steps in eccentric anomaly, mapped to time by Kepler's equation.
    anomalies = np.arange(first - 1, last + 1, (last - first) / int(count))
    times = start + (anomalies - orbit.e * np.sin(anomalies) - first) / rate
    return np.concatenate([[start], times[(times > start) & (times < stop)], [stop]])


def _thinned(times: Array, count: float) -> Array:
    kept: Array = times[np.unique(np.linspace(0, times.size - 1, int(count)).round().astype(int))]
    return kept


def _distinct_minima(twin: Transfers, step: float) -> Array:
    """Return the few best local minima, without any that was found twice."""
    points, scores = _descend(twin, *_seeds(twin), step, _ROUGH)
    chosen: list[int] = []
    for index in np.argsort(scores, kind="stable"):
        is_new = all(np.abs(points[index] - points[other]).max() > step for other in chosen)
        if is_new and scores[index] <= 2 * scores.min() < np.inf:
            chosen.append(index)
    return points[chosen[:6]]


def _descend(transfers: Transfers, points: Array, waits: Array, step: float, effort: _Effort) -> tuple[Array, Array]:
    """Return the local minima below `points`, and their scores. All descend together, in one batch.

    Each point polls two rings of neighbours. The rings stretch along a direction that gains, which lets them
    run down a narrow valley, and shrink when none does. After a few rounds only the best points go on.
    """
    if not len(points):
        return points, np.empty(0)
    low = np.array([0.0, transfers.earliest_arrival])
    high = np.column_stack([np.minimum(waits, transfers.latest_departure), np.full_like(waits, transfers.duration)])

    def score(trials: Array, budget: Array) -> Array:
        values = np.full(trials.shape[:-1], np.inf)
        if (sound := trials[..., 1] - trials[..., 0] > 1e-6 * transfers.duration).any():
            ceiling = np.broadcast_to(budget, sound.shape)[sound]
            values[sound] = transfers.best(trials[sound, 0], trials[sound, 1], budget=ceiling, spread=_SPREAD).score
        return values

    points = np.clip(points, low, high)
    scores = score(points, np.array(np.inf))
    shapes = step * np.eye(2) * (high > low)[:, None]
    live = np.arange(len(points))
    radii = np.resize([1.0, 0.4], effort.directions)
    for round_ in range(effort.rounds):
        angles = round_ * _GOLDEN_ANGLE + np.linspace(0, math.tau, effort.directions, endpoint=False)
        ring = np.column_stack([np.cos(angles), np.sin(angles)])
        trials = np.clip(points[live, None] + (radii[:, None] * ring) @ shapes[live], low, high[live, None])
        values = score(trials, np.minimum(scores[live, None] * (1 - 1e-12), _SPREAD * scores.min()))
        way, best = values.argmin(axis=1), values.min(axis=1)
        moves, gains = best < scores[live] * (1 - 1e-12), best < scores[live] * (1 - effort.gain)
        points[live[moves]], scores[live[moves]] = trials[moves, way[moves]], best[moves]

        along = ring[way, :, None] * ring[way, None, :]
        stretch = 0.7 * np.eye(2) + (1.8 * radii[way, None, None] - 0.7) * along
        shapes[live] = np.where(gains[:, None, None], stretch, 0.35 * np.eye(2)) @ shapes[live]
        live = live[np.abs(shapes[live]).max(axis=(1, 2)) > effort.precision * step]
        if round_ >= effort.keep:
            live = live[scores[live] <= np.sort(scores)[: effort.keep][-1] * (1 + effort.slack)]
            live = live[np.isfinite(scores[live])]
        if not live.size:
            break
    return points, scores
