"""Plots each code's time against its force error, in one panel for each set of particles."""

import math
from pathlib import Path

import matplotlib.pyplot as plt
from forces import FALCON_THETA, Result, filter_by_code, select_compared_results
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter

COLUMN_COUNT = 3
# Fixed styles do not shift when a code is missing. The markers distinguish the codes without colour.
STYLES = {"Trifid": "C0o-", "falcON": "C1s-", "rakau": "C4D-", "pytreegrav": "C2^-", "REBOUND": "C3v-"}


def draw_panel(panel: Axes, name: str, results: list[Result]) -> None:
    for code, style in STYLES.items():
        if code_results := filter_by_code(results, code):
            errors, times = [row.mean_error for row in code_results], [1e3 * row.seconds for row in code_results]
            panel.loglog(errors, times, style, markersize=3.5, linewidth=1, label=code)
    if rows := select_compared_results(results):
        errors, times = [row.mean_error for row in rows], [1e3 * row.seconds for row in rows]
        label = f"falcON at {FALCON_THETA}, and the widest\nangles with neither error larger"
        panel.loglog(errors, times, "ko", markersize=10, fillstyle="none", label=label)
    panel.set(title=name, xlabel="mean force error (%)")
    for axis in [panel.xaxis, panel.yaxis]:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter("{x:,g}")
        axis.set_minor_formatter(NullFormatter())
    panel.grid(alpha=0.3)


def plot_results(results: dict[str, list[Result]], path: Path) -> None:
    # The legend occupies one more panel.
    row_count = math.ceil((len(results) + 1) / COLUMN_COUNT)
    figure = plt.figure(figsize=(3.6 * COLUMN_COUNT, 3.4 * row_count), layout="constrained")
    panels = list(figure.subplots(row_count, COLUMN_COUNT, squeeze=False).flat)
    for panel in panels[1 : len(results)]:
        panel.sharex(panels[0])
    for panel, (name, rows) in zip(panels, results.items(), strict=False):
        draw_panel(panel, name, rows)
    for panel in panels[len(results) :]:
        panel.set_axis_off()
    panels[-1].legend(*panels[0].get_legend_handles_labels(), loc="center", frameon=False)
    figure.supylabel("tree build and forces, one thread (ms)", fontsize="medium")
    figure.savefig(path, dpi=100)
