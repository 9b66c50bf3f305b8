"""The charts of one flight that only a vehicle with attitude has."""

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from scipy.spatial.transform import Rotation

from flight import frame
from flight.fixed import ONE
from ground.arrays import Array
from hil.plots.flight import ALLOWED, FLOWN, LIMIT, ROWS_AT_ONCE, Track, gridded, rotations
from hil.records.log import DELIVERED, FlightLog, frame_words

_AXES = ("roll x", "pitch y", "yaw z")
_COLORS = (FLOWN, "#e08a1e", "#2a8a4a")
_MICRORADIAN = np.degrees(1e-6)
_PHASE_TIME = 300  # s
_TIME_BINS = 300


def _body_words(frames: Array) -> Array:
    """Return the words of some BODY frames, NaN where there was none."""
    return np.where(frames[:, :1] != 0, frame_words(frames.astype(np.uint8, copy=False)), np.nan)


def attitude(track: Track) -> Figure:
    """The true attitude and rates, and the estimate's error beside what the computer allows for the gyro's drift."""
    figure, (angles, rates, errors) = gridded(1, 6.0, 3)
    records = track.log.records
    true = rotations(records["attitude"])
    turn = (Rotation.from_matrix(track.header["rigid_body"]["docked"]).inv() * true).as_rotvec(degrees=True)
    for axis, (name, color) in enumerate(zip(_AXES, _COLORS, strict=True)):
        angles.plot(track.time, turn[:, axis], color=color, lw=1, label=name)
        rates.plot(track.time, np.degrees(records["spin"][:, axis]), color=color, lw=0.7)
    words = _body_words(records["body"])
    estimate = words[:, frame.BODY_ATTITUDE : frame.BODY_ATTITUDE + 4]
    known = np.abs(estimate).sum(axis=1) > 0
    if known.any():
        wrong = np.degrees((true[known].inv() * rotations(estimate[known])).magnitude())
        errors.plot(track.time[known], wrong, color=FLOWN, lw=0.7, label="error")
        errors.plot(
            track.time, words[:, frame.BODY_MARGIN] * _MICRORADIAN, color=LIMIT, lw=1.2, label="allowed for the gyro"
        )
        errors.set_yscale("log")
        errors.legend(fontsize=8, ncols=2, loc="lower right", bbox_to_anchor=(1, 1), frameon=False, borderpad=0)
    angles.legend(fontsize=8, ncols=3, loc="lower right", bbox_to_anchor=(1, 1), frameon=False, borderpad=0)
    for axes, label in ((angles, "angle (deg)"), (rates, "rate (deg/s)"), (errors, "estimate's error (deg)")):
        axes.set(ylabel=label, xlim=track.time[[0, -1]])
    track.time_axis(errors)
    return figure


def autopilot(track: Track) -> Figure:
    """On each axis, the autopilot's error within its deadband; and its phase plane near the end."""
    figure, panels = gridded(3, 5.6, 2)
    words = _body_words(track.log.records["body"]) * _MICRORADIAN
    deadband = words[:, frame.BODY_DEADBAND]
    last = round(_PHASE_TIME * track.header["rate"])
    recent = track.whole.records[-last:]
    close = _body_words(recent["body"][recent["step"] > recent["step"][-1] - last]) * _MICRORADIAN
    bands = close[:, frame.BODY_DEADBAND][close[:, frame.BODY_DEADBAND] > 0]
    for axis, (history, plane) in enumerate(zip(panels[:3], panels[3:], strict=True)):
        history.fill_between(track.time, -deadband, deadband, color=ALLOWED, step="post", label="deadband")
        history.plot(track.time, -words[:, frame.BODY_ERROR + axis], color=FLOWN, lw=0.7, label="error")
        history.set_yscale("symlog", linthresh=1)
        history.set_title(_AXES[axis], fontsize=10)
        history.yaxis.set_major_formatter("{x:g}")
        track.time_axis(history)
        for band in (bands.max(), bands.min()) if bands.size else ():
            plane.axvspan(-band, band, color=ALLOWED, alpha=1 if band == bands.min() else 0.4)
        path = -close[:, frame.BODY_ERROR + axis], close[:, frame.BODY_RATE + axis]
        plane.plot(*path, color=FLOWN, lw=0.7, marker="o", markevery=[-1], ms=6, mfc=LIMIT, mec=LIMIT)
        plane.set_xlabel("error (deg)")
    panels[0].set_ylabel("error (deg)")
    panels[3].set_ylabel("rate (deg/s)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=2, frameon=False)
    return figure


def firing_times(log: FlightLog, bins: int) -> Array:
    """Return the seconds that each jet, and last the main engine, was told to fire in each of `bins` equal spans."""
    count, steps = len(log.header["rigid_body"]["jet_strings"]), log.records["step"][-1] + 1
    jets, seconds = np.arange(count), np.zeros((bins, count + 1))
    for start in range(0, len(log.records), ROWS_AT_ONCE):
        rows = slice(start, start + ROWS_AT_ONCE)
        records = log.records[rows]
        words = frame_words(records["jets"])[:, frame.JET_PULSES + jets // 2]
        pulses = words >> jets % 2 * frame.PULSE_BITS & (1 << frame.PULSE_BITS) - 1
        shares = np.c_[pulses / frame.WHOLE_PULSE, log.commands(rows)[:, frame.MAIN] / ONE].clip(0, 1)
        shares[records["flags"] & DELIVERED == 0] = 0
        np.add.at(seconds, records["step"].astype(int) * bins // steps, shares / log.header["rate"])
    return seconds


def firings(track: Track) -> Figure:
    """When each jet fired, and for how long in all."""
    steps = int(track.whole.records["step"][-1]) + 1
    seconds = firing_times(track.whole, min(_TIME_BINS, steps))
    strings = track.header["rigid_body"]["jet_strings"]
    names = [*(f"{jet} {'ABCD'[bit.bit_length() - 1]}" for jet, bit in enumerate(strings, 1)), "main"]
    figure = Figure(figsize=(9.6, 1.4 + 0.14 * len(names)), layout="constrained")
    when, total = figure.subplots(1, 2, sharey=True, width_ratios=(4, 1))
    span = steps / track.header["rate"]
    shares = np.ma.masked_equal(seconds.T * len(seconds) / span, 0)
    extent = (0, span / track.seconds_per_unit, len(names) - 0.5, -0.5)
    image = when.imshow(shares, "viridis_r", LogNorm(1e-3, 1), aspect="auto", interpolation="nearest", extent=extent)
    figure.colorbar(image, ax=when, label="share of the time", pad=0.01)
    when.set_yticks(range(len(names)), names, fontsize=7)
    when.set_ylabel("jet and string")
    track.time_axis(when)
    total.bar_label(total.barh(range(len(names)), seconds.sum(axis=0), color=FLOWN), fmt=" %.1f", fontsize=7)
    total.set(xlabel="in all (s)", xlim=(0, 1.3 * max(seconds.sum(axis=0).max(), 0.1)))
    return figure
