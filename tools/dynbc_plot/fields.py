"""Colour maps of u in two dimensions, and on slices in three, all on one scale."""
from typing import NamedTuple, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Colormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from . import mesh, slab
from .request import AXES, Plane, Refusal, Request
from .result import Array, Result
from .sampling import choose_snapshots
from .sheets import Sheet
from .style import panels

MOST_PANELS = 24
BANDS = 32


class View(NamedTuple):
    sheet: Sheet
    title: str
    axes: str  # the names of the two


def dimension(result: Result) -> int:
    if result.kind != "run":
        return 0
    return int(result.file["points"].shape[1] if result.domain == "mesh"
               else result.file["u"].ndim - 1)


def time_title(result: Result, snapshot: int) -> str:
    return f"$t$ = {result.file['t'][snapshot]:.4g}"


def whole_view(result: Result, snapshot: int) -> View:
    read = mesh.whole if result.domain == "mesh" else slab.whole
    return View(read(result, snapshot), time_title(result, snapshot), "xy")


def cut_view(result: Result, snapshot: int, plane: Plane) -> View:
    cut = mesh.cut if result.domain == "mesh" else slab.cut
    sheet, position = cut(result, snapshot, plane)
    name = AXES[plane.axis]
    where = f"{position:.4g}".replace("-", "\N{MINUS SIGN}")
    return View(sheet, f"{time_title(result, snapshot)},  ${name}$ = {where}",
                AXES.replace(name, ""))


def colour_scale(sheets: Sequence[Sheet]) -> tuple[Array, Colormap]:
    """Centred on zero if u takes both signs in earnest, and not by a mere undershoot."""
    low = min(np.nanmin(sheet.u) for sheet in sheets)
    high = max(np.nanmax(sheet.u) for sheet in sheets)
    size = max(-low, high)
    name = "magma"
    if min(-low, high) > 0.1 * size:
        low, high, name = -size, size, "RdBu_r"
    elif high - low <= 1e-12 * size:  # a constant, but for rounding
        low, high = low - 0.1 * (size or 1), high + 0.13 * (size or 1)
    slack = 1e-3 * (high - low)  # contours leave out what lies on the lowest level
    return np.linspace(low - slack, high + slack, BANDS), colormaps[name]


def draw_views(figure: Figure, views: Sequence[View]) -> None:
    columns = 2 if len(views) in (2, 4) else 3
    grid = panels(figure, len(views), columns, height=3.0 if columns == 2 else 2.3)
    levels, colours = colour_scale([view.sheet for view in views])
    is_one_plane = len({view.axes for view in views}) == 1
    for axes, view in zip(grid, views):
        painted = view.sheet.paint(axes, levels, colours)
        axes.set(title=view.title, xlabel=f"${view.axes[0]}$", ylabel=f"${view.axes[1]}$")
        axes.grid(False)
        # In PDF and SVG, the bands would be large and show seams. Lines and text lie above.
        axes.set_rasterization_zorder(1.1)
        if not is_one_plane:
            axes.set(adjustable="datalim", box_aspect=1)
        elif not axes.get_subplotspec().is_first_col():
            axes.set(ylabel="", yticklabels=[])
    figure.set_layout_engine("compressed")
    bar = figure.colorbar(painted, ax=grid, ticks=MaxNLocator(6, steps=[1, 2, 5, 10]), pad=0.03)
    bar.ax.set_title("$u$")
    bar.minorticks_off()


def check_panel_count(count: int) -> None:
    if count > MOST_PANELS:
        raise Refusal(f"that makes {count} panels, and a figure holds {MOST_PANELS}; "
                      "ask for fewer times or slices")


def draw_field(figure: Figure, result: Result, request: Request) -> None:
    snapshots = choose_snapshots(result, request.times, most=3)
    check_panel_count(len(snapshots))
    draw_views(figure, [whole_view(result, snapshot) for snapshot in snapshots])


def draw_slices(figure: Figure, result: Result, request: Request) -> None:
    """One plane over time, or several at the end."""
    planes = request.planes or [Plane(axis) for axis in range(3)]
    snapshots = choose_snapshots(result, request.times, most=3 if len(planes) == 1 else 1)
    check_panel_count(len(snapshots) * len(planes))
    draw_views(figure, [cut_view(result, snapshot, plane)
                        for snapshot in snapshots for plane in planes])
