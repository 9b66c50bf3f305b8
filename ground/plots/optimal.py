"""The optimal method's diagrams: the primer that certifies a plan, and Heine's charts of impulse regions."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure, FigureBase
from matplotlib.patches import Patch

from ground.errors import InputError
from ground.planners import Plan
from ground.planners.optimal import ImpulseRegions, certifying_primer
from ground.plots.axes import time_unit

# Each number of impulses has a hue; the paler shade is the same with coasts at both ends.
_REGIONS = {
    "1": "#444444",
    "1 + coast": "#999999",
    "2": "#4c8ec4",
    "2 + coast": "#b5d3ea",
    "3": "#3f9c5a",
    "3 + coast": "#a9dcb4",
    "4": "#f0a030",
    "4 + coast": "#fadcab",
    "5": "#7b2fa3",
    "5 + coast": "#cfa9e3",
    "6": "#d7191c",
    "6 + coast": "#f5a3a4",
    "time-free cost": "#ececec",
}


def draw_diagram(figure: FigureBase, plan: Plan) -> None:
    """Draw the primer's magnitude with the burns on it, and beside that its components."""
    magnitude, components = figure.subplots(1, 2, width_ratios=(3, 2))
    draw_primer(magnitude, plan)
    scale, unit = time_unit(plan.duration)
    primer = certifying_primer(plan)
    components.plot(primer.times / scale, primer.vectors, label=["radial", "along-track", "normal"])
    components.set(title="Direction to burn in, target's axes", xlabel=f"Time, {unit}", ylim=(-1.05, 1.05))
    components.grid(alpha=0.3)
    components.legend(fontsize="small")


def draw_primer(panel: Axes, plan: Plan) -> None:
    """Draw the magnitude of the certifying primer through time, with each burn's size in m/s."""
    scale, unit = time_unit(plan.duration)
    primer = certifying_primer(plan)
    panel.axhline(1, color="0.5", linestyle="--", linewidth=1)
    panel.plot(primer.times / scale, primer.magnitudes, color="C2")
    depth = max(1 - primer.magnitudes.min(), 1e-3)
    for number, burn in enumerate(burn for burn in plan.burns if burn.size):
        point = burn.time / scale, np.interp(burn.time, primer.times, primer.magnitudes)
        panel.plot(*point, "k^", markersize=5)
        offset = (0, 6 + 10 * (number % 2))
        panel.annotate(f"{burn.size:.3g}", point, offset, textcoords="offset points", ha="center", size="small")
    reach = "" if plan.rendezvous.dynamics == "linear" else "local "
    panel.set(
        title=f"Cost {plan.total_dv:.7g} m/s, {reach}lower bound {plan.lower_bound:.7g} m/s",
        xlabel=f"Time, {unit}",
        ylabel="Primer magnitude",
        ylim=(1 - 1.05 * depth, 1 + 0.25 * depth),
    )
    panel.margins(x=0.08)
    panel.ticklabel_format(axis="y", useOffset=False)
    panel.grid(alpha=0.3)


def regions_figure(charts: Sequence[ImpulseRegions]) -> Figure:
    """Return a figure of impulse-region charts, three to a row, under one legend."""
    if not charts:
        raise InputError("There are no charts to draw.")
    columns = min(len(charts), 3)
    rows = -(-len(charts) // columns)
    figure = Figure(figsize=(max(3.6 * columns, 6), 2.9 * rows + 0.6), layout="constrained")
    names, shown = list(_REGIONS), set[int]()
    for place, chart in enumerate(charts, 1):
        kinds = np.where(chart.time_free, len(names) - 1, 2 * (chart.impulses - 1) + chart.coasts)
        shown.update(np.unique(kinds))
        panel = figure.add_subplot(rows, columns, place)
        panel.pcolormesh(
            chart.revolutions,
            np.degrees(chart.omegas),
            kinds,
            cmap=ListedColormap(list(_REGIONS.values())),
            vmin=-0.5,
            vmax=len(names) - 0.5,
            rasterized=True,
        )
        panel.locator_params(axis="x", nbins=5)
        symmetry = "" if chart.symmetry == "nodes" else ", across the nodes"
        panel.set(title=f"α = {np.degrees(chart.alpha):g}°{symmetry}", xlabel="Revolutions", ylabel="ω, deg")
    handles = [Patch(color=_REGIONS[names[kind]], label=names[kind]) for kind in sorted(shown)]
    figure.legend(
        handles=handles,
        loc="outside upper center",
        ncols=max(3 * columns + 1, 5),
        frameon=False,
        fontsize="small",
    )
    return figure
