"""The README's picture: the demo, flown."""

import tempfile
from pathlib import Path

from matplotlib.figure import Figure

from ground import parse_scenario
from ground.examples import example_text
from hil import fly, read_log
from hil.plots.flight import Track, draw_braking, draw_path


def demo_picture() -> Figure:
    """Fly the demo, and draw its path beside its braking."""
    with tempfile.TemporaryDirectory() as out:
        fly(parse_scenario(example_text("attitude")), out=out)
        track = Track(read_log(Path(out) / "flight.log"))
    figure = Figure(figsize=(9.6, 2.9), layout="constrained")
    path, braking = figure.subplots(1, 2)
    draw_path(path, track, 0)
    path.legend(fontsize=8, loc="upper center", ncols=2)
    draw_braking(braking, track)
    for axes in (path, braking):
        axes.grid(alpha=0.25)
    return figure
