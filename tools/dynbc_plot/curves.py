"""Figures of a run that are curves: profiles, the boundary's history, the balance."""
import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure

from .request import Request
from .result import Result
from .sampling import choose_snapshots, read_across
from .style import COLOURS, GUIDE_COLOUR, SINGLE
from .tables import balance_table, history_table

MOST_POINTS = 2048
MOST_PROFILES = 256
MOST_IN_LEGEND = 6

# Without plasma's last yellows, which vanish on white.
TIME_COLOURS = ListedColormap(colormaps["plasma"](np.linspace(0, 0.88, 256)))


def draw_profiles(figure: Figure, result: Result, request: Request) -> None:
    snapshots = choose_snapshots(result, request.times, MOST_PROFILES)
    times = result.array("t")[snapshots]
    shades = ScalarMappable(Normalize(times[0], times[-1]), TIME_COLOURS)
    x = read_across(result.file["x"], MOST_POINTS)
    width = float(np.clip(6 / np.sqrt(len(times)), 0.5, 1.5))
    axes = figure.subplots()
    for snapshot, time in zip(snapshots, times):
        axes.plot(x, read_across(result.file["u"], MOST_POINTS, [snapshot]),
                  color=shades.to_rgba(time), linewidth=width, label=f"$t$ = {time:.4g}")
    # Without perfect contact, v lies off the curve.
    axes.scatter(np.tile(x[[0, -1]], len(times)), result.array("v")[snapshots].ravel(),
                 s=7 * width**2, c=shades.to_rgba(times.repeat(2)), zorder=3)
    axes.set(xlabel="$x$", ylabel="$u(t, x)$")
    axes.margins(x=0.02)
    if len(times) <= MOST_IN_LEGEND:
        axes.legend()
    else:
        figure.colorbar(shades, ax=axes, aspect=30, pad=0.02).ax.set_title("$t$")


def draw_history(figure: Figure, result: Result, request: Request) -> None:
    history = history_table(result)
    axes = figure.subplots()
    axes.plot(history["t"], history["left"], label="left end")
    axes.plot(history["t"], history["right"], label="right end", linestyle="--")
    axes.set(xlabel="$t$", ylabel="$v(t)$")
    axes.margins(x=0)
    axes.legend()


def draw_balance(figure: Figure, result: Result, request: Request) -> None:
    balance = balance_table(result)
    t = balance["t"]
    figure.set_size_inches(SINGLE[0], 4.6)
    above, below = figure.subplots(2, sharex=True, gridspec_kw={"height_ratios": (3, 1)})
    above.plot(t, balance["bulk"], label="bulk")
    above.plot(t, balance["boundary"], label="boundary", linestyle="--")
    above.plot(t, balance["bulk"] + balance["boundary"], label="both", color=COLOURS[-1])
    above.plot(t, balance["supplied"], label="supplied", linestyle="-.")
    above.set(ylabel="heat")
    above.legend(ncol=4, loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False)
    below.plot(t, balance["defect"], color=GUIDE_COLOUR, linewidth=0.8)
    below.set(xlabel="$t$", ylabel="defect", xlim=(t[0], t[-1]))
    figure.align_ylabels()
