"""The charts of one flight."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Ellipse, Polygon, Rectangle
from numpy.typing import ArrayLike
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

from flight import frame
from flight import modes as mode_numbers
from ground.arrays import Array
from ground.scenario.settings import Docking
from ground.tables.terminal import FINAL_TIME
from ground.tables.words import STATE_UNITS
from hil.plant.figures import figure_label, figure_unit
from hil.records.header import free_drift, logged_uncertainty
from hil.records.log import ANSWERED, DRIVEN, FlightLog, has_attitude
from hil.telemetry import MODE_NAMES

_MOST_POINTS = 6000
_DRIFTS = 150  # a day's coast is dear to work out
ROWS_AT_ONCE = 65536
FLOWN, PLANNED, LIMIT, ALLOWED = "#1f5fa8", "#8a94a3", "#c0392b", "#d8efdd"


class Track:
    """A log thinned for drawing: a few thousand rows, among them every change of mode."""

    def __init__(self, log: FlightLog) -> None:
        self.header, self.result, self.whole = log.header, log.result, log
        count = len(log.records)
        kept = [np.arange(0, count, count // _MOST_POINTS + 1), np.array([count - 1])]
        for start in range(0, count, ROWS_AT_ONCE):
            rows = slice(max(start - 1, 0), start + ROWS_AT_ONCE)
            answered = np.flatnonzero(log.records["flags"][rows] & ANSWERED)
            changes = np.flatnonzero(np.diff(log.commands(rows)[answered, frame.MODE]))
            kept.append(rows.start + answered[np.r_[changes, changes + 1]])
        self.log = thinned = FlightLog(log.header, log.table, log.records[np.unique(np.concatenate(kept))], None)
        records, commands = thinned.records, thinned.commands()
        seconds = records["step"] / log.header["rate"]
        self.time_unit, self.seconds_per_unit = ("h", 3600) if seconds[-1] > 6 * 3600 else ("min", 60)
        self.wakings = np.flatnonzero(np.diff(records["step"]) > 100 + count // _MOST_POINTS) + 1
        self.time = seconds / self.seconds_per_unit
        self.state, self.dv_used = records["state"], records["dv_used"]
        self.range = np.linalg.norm(self.state[:, :3], axis=1)
        self.mode = np.where(records["flags"] & ANSWERED, commands[:, frame.MODE], -1)
        known = (self.mode >= 0) & (commands[:, frame.FILTER_ROW] >= 0)
        self.mode[records["flags"] & DRIVEN != 0] = mode_numbers.RETREAT
        estimate = commands[:, frame.ESTIMATE : frame.ESTIMATE + 6] * STATE_UNITS
        self.error = np.where(known[:, None], estimate - _estimated(thinned), np.nan)

    def time_axis(self, axes: Axes) -> None:
        """Label `axes` with the time from the start."""
        axes.set_xlabel(f"time ({self.time_unit})")


def rotations(quaternions: ArrayLike) -> Rotation:
    """Return the turns of quaternions that have w first."""
    return Rotation.from_quat(np.roll(quaternions, -1, axis=-1))


def _estimated(log: FlightLog) -> Array:
    """The truth of what the computer estimates: with attitude, the centre of mass from where it is when docked."""
    state: Array = log.records["state"]
    if not has_attitude(log):
        return state
    body, turns = log.header["rigid_body"], rotations(log.records["attitude"])
    arm = turns.apply(body["port"]) - np.dot(body["docked"], body["port"])
    offset: Array = np.c_[arm, turns.apply(np.cross(log.records["spin"], body["port"]))]
    return state - offset


def gridded(columns: int, height: float = 3.4, rows: int = 1) -> tuple[Figure, list[Axes]]:
    """Return a figure as wide as a report, and its panels row by row."""
    figure = Figure(figsize=(9.6, height), layout="constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False).flat)
    for axes in panels:
        axes.grid(alpha=0.25)
    return figure, panels


def trajectory(track: Track) -> Figure:
    """The path in and out of the orbit plane, and near the target."""
    has_target = track.header["has_target"]
    figure, panels = gridded(3 if has_target else 2)
    draw_path(panels[0], track, 0)
    draw_path(panels[1], track, 2)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=7, frameon=False)
    if has_target:
        _near_target(panels[2], track)
    return figure


def draw_path(axes: Axes, track: Track, axis: int) -> None:
    """Draw the radial (`axis` 0) or out-of-plane (2) position against the along-track one."""
    reference = np.array(track.header["reference"]).reshape(-1, 3)
    unit, size = ("km", 1e3) if track.range.max() > 2e3 else ("m", 1.0)
    begins = np.flatnonzero(np.diff(track.mode, prepend=-1))
    if reference.size:
        axes.plot(reference[:, 1] / size, reference[:, axis] / size, "--", color=PLANNED, label="reference")
    flown = np.insert(track.state / size, track.wakings, np.nan, axis=0)  # nothing is recorded during a sleep
    axes.plot(flown[:, 1], flown[:, axis], color=FLOWN, lw=1.2, label="flown")
    axes.locator_params(axis="x", nbins=4)
    for mode, marker, color in ((mode_numbers.BURN, "^", LIMIT), (mode_numbers.MIDCOURSE, "o", "#e08a1e")):
        if (at := track.state[begins[track.mode[begins] == mode]] / size).size:
            axes.plot(at[:, 1], at[:, axis], marker, color=color, ms=5, label=MODE_NAMES[mode])
    if waypoints := track.header.get("waypoints"):
        axes.plot(*(np.array(waypoints)[:, [1, axis]].T / size), "D", color="#2e8b57", ms=4, label="waypoint")
    if semi_axes := track.header.get("approach_ellipsoid"):
        width, height = 2 * semi_axes[1] / size, 2 * semi_axes[axis] / size
        axes.add_patch(Ellipse((0, 0), width, height, fill=False, color=LIMIT, ls=":", label="approach ellipsoid"))
    axes.plot(0, 0, "ks", ms=4, label="target" if track.header["has_target"] else "final place")
    axes.set(xlabel=f"along-track y ({unit})", ylabel=f"{'out of plane z' if axis else 'radial x'} ({unit})")


def _near_target(axes: Axes, track: Track) -> None:
    docking, keep_out = track.header["docking"], track.header["keep_out"]
    reach = min(3 * keep_out, 1.2 * track.range.max() + docking["target_length"])
    axes.add_patch(Circle((0, 0), keep_out, fill=False, color=LIMIT, ls=":"))
    axes.annotate("keep-out", (0, keep_out), ha="center", va="bottom", color=LIMIT, fontsize=8)
    port_frame = Docking.model_validate(docking).port_frame
    upward = 2 if abs(port_frame[1, 2]) > abs(port_frame[1, 0]) else 0  # the view that shows more of the axis
    across, along, normal = port_frame[:, [1, upward]]
    turn = np.linspace(0, 2 * np.pi, 25)[:, None]
    circle = np.cos(turn) * across + np.sin(turn) * normal
    if angle := track.header.get("corridor"):
        mouth = keep_out * (np.sin(angle) * circle - np.cos(angle) * along)
        axes.add_patch(Polygon(_outline(np.r_[mouth, [[0, 0]]]), color=ALLOWED))
    rim = docking["target_radius"] * circle
    axes.add_patch(Polygon(_outline(np.r_[rim, rim + docking["target_length"] * along]), color="k"))
    axes.plot(track.state[:, 1], track.state[:, upward], color=FLOWN, lw=1.2)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    axes.set(xlabel="along-track y (m)", ylabel=f"{'out of plane z' if upward else 'radial x'} (m)")


def _outline(points: Array) -> Array:
    outline: Array = points[ConvexHull(points).vertices]
    return outline


def braking(track: Track) -> Figure:
    """Closing speed against range, with the planned profile and its gates."""
    figure, (axes,) = gridded(1)
    draw_braking(axes, track)
    return figure


def draw_braking(axes: Axes, track: Track) -> None:
    """Draw the chart of `braking` on `axes`."""
    docking = track.header["docking"]
    low, high, entry = docking["min_closing_speed"], docking["max_closing_speed"], docking["final_approach"]
    closing = -(track.state[:, :3] * track.state[:, 3:]).sum(axis=1) / track.range
    shown = (closing > 0.01) & (track.range > 0.3)
    homing = track.range[track.mode >= mode_numbers.ACQUIRE]
    profile = np.array(track.header["braking_profile"])
    profile = profile[profile[:, 0] + entry <= homing.max(initial=0)]
    final, slowness = np.geomspace(0.3, entry, 50), track.header.get("final_time", FINAL_TIME)
    planned = np.r_[np.maximum(final / slowness, (low + high) / 2), profile[:, 1]]
    axes.axhspan(low, high, color=ALLOWED, label="contact limits")
    axes.plot(np.r_[final, profile[:, 0] + entry], planned, color=PLANNED, lw=4, alpha=0.5, label="planned")
    steps = np.flatnonzero(np.diff(profile[:, 1]))
    if track.header["braking"] in ("multi-step", "single") and steps.size:
        axes.plot(profile[steps + 1, 0] + entry, profile[steps + 1, 1], "v", color=LIMIT, label="gates")
    axes.plot(np.where(shown, track.range, np.nan), closing.clip(0.01), color=FLOWN, lw=1.1, label="flown")
    axes.set(xscale="log", yscale="log", xlabel="range (m)", ylabel="closing speed (m/s)")
    axes.invert_xaxis()
    axes.legend(loc="lower left", fontsize=8)


def clearance(track: Track) -> Figure:
    """The range, and under it the least that a day's free drift from each moment would leave."""
    figure, (axes,) = gridded(1, 3.0)
    changes = np.flatnonzero(np.diff(track.mode))[:_DRIFTS]
    rows = np.unique(np.r_[np.linspace(0, track.time.size - 1, _DRIFTS).astype(int), changes, changes + 1])
    some = FlightLog(track.header, track.log.table, track.log.records[rows], None)
    least = free_drift(some, float(track.range.max())).clip(1)
    axes.plot(track.time, track.range.clip(1), color=PLANNED, label="range")
    axes.plot(track.time[rows], least, color=FLOWN, label="nearest in a day's drift")
    axes.axhline(track.header["keep_out"], color=LIMIT, ls=":", label="keep-out")
    axes.set(yscale="log", ylabel="distance from the port (m)")
    axes.legend(loc="lower left", fontsize=8)
    track.time_axis(axes)
    return figure


def navigation(track: Track) -> Figure:
    """The size of the estimate's error on each axis, under the three sigma that the filter states."""
    figure = Figure(figsize=(9.6, 4.8), layout="constrained")
    panels = figure.subplots(2, 3, sharex=True, sharey="row")
    sigmas = logged_uncertainty(track.log)
    envelopes = np.where(np.isfinite(sigmas), 3 * sigmas, np.nan)
    for axes, error, envelope in zip(panels.flat, track.error.T, envelopes.T, strict=True):
        axes.plot(track.time, np.abs(error), color=FLOWN, lw=0.6, label="error")
        axes.plot(track.time, envelope, color=LIMIT, lw=1.2, label="stated three sigma")
        axes.grid(alpha=0.25)
    for axes, stated, label in zip(
        panels[:, 0], (envelopes[:, :3], envelopes[:, 3:]), ("position (m)", "velocity (m/s)"), strict=True
    ):
        axes.set_ylabel(label)
        if (stated > 0).any():
            axes.set_yscale("log")
            axes.set_ylim(bottom=stated[stated > 0].min() / 30)
    for top, bottom, name in zip(*panels, ("radial x", "along-track y", "out of plane z"), strict=True):
        top.set_title(name, fontsize=10)
        track.time_axis(bottom)
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=2, frameon=False)
    return figure


def fuel(track: Track) -> Figure:
    """Fuel against time, and by mode."""
    figure, (history, shares) = gridded(2, 3.0)
    history.plot(track.time, track.dv_used, color=FLOWN, label="used")
    if track.result is not None:
        history.axhline(track.result["dv_planned"], color=PLANNED, ls="--", label="planned")
    history.set_ylabel("speed change (m/s)")
    history.legend(fontsize=8)
    track.time_axis(history)
    latest = np.maximum.accumulate(np.where(track.mode >= 0, np.arange(track.mode.size), 0))
    spent = np.bincount(track.mode[latest][:-1].clip(0), np.diff(track.dv_used))
    used = np.flatnonzero(spent > 5e-3)[::-1]
    shares.bar_label(shares.barh([MODE_NAMES[mode] for mode in used], spent[used], color=FLOWN), fmt=" %.2f")
    shares.set_xlabel("speed change (m/s)")
    shares.margins(x=0.18)
    return figure


def modes(track: Track) -> Figure:
    """The mode against time."""
    figure, (axes,) = gridded(1, 2.6)
    answered = track.mode >= 0
    seen, level = np.unique(track.mode[answered], return_inverse=True)
    axes.step(track.time[answered], level, where="post", color=FLOWN)
    axes.set_yticks(range(seen.size), [MODE_NAMES[mode] for mode in seen])
    for index, alarm in enumerate(track.result["alarms"] if track.result else ()):
        time = alarm["time"] / track.seconds_per_unit
        axes.axvline(time, color=LIMIT, lw=0.8)
        place = (time, 0.05 + 0.1 * index)
        axes.annotate(f"alarm {alarm['number']} ", place, xycoords=("data", "axes fraction"), ha="right", color=LIMIT)
    track.time_axis(axes)
    return figure


def contact(track: Track) -> Figure:
    """The contact against the docking limits."""
    assert track.result is not None
    return contact_scatter(track.header["docking"], track.result["contact"])


def contact_scatter(limits: Mapping[str, Any], contacts: Mapping[str, ArrayLike]) -> Figure:
    """One contact or many, against the `[docking]` limits."""
    pairs = [("closing_speed", "lateral_offset"), ("closing_speed", "lateral_speed")]
    if contacts.get("roll_angle") is not None:
        pairs += [("pitch_yaw_angle", "pitch_yaw_rate"), ("roll_angle", "roll_rate")]
    figure, panels = gridded(2, 0.4 + 1.3 * len(pairs), len(pairs) // 2)
    size = 7 if np.size(contacts["closing_speed"]) < 20 else 1.5
    for axes, pair in zip(panels, pairs, strict=True):
        units = np.array([figure_unit(name)[1] for name in pair])
        least, most = ([limits.get(f"{end}_{name}", 0) for name in pair] / units for end in ("min", "max"))
        axes.add_patch(Rectangle(least, *(most - least), color=ALLOWED))
        axes.plot(*(np.divide(contacts[name], figure_unit(name)[1]) for name in pair), "o", color=FLOWN, ms=size)
        axes.margins(0.2)
        axes.set(xlabel=figure_label(pair[0]), ylabel=figure_label(pair[1]), ylim=(0, None))
        axes.set_xlim(left=None if least[0] else 0)
    return figure
