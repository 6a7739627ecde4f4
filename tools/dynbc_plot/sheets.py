"""A sheet is u on a flat piece of the domain. Each kind of sheet can paint itself."""
from dataclasses import dataclass
from typing import Any, Union

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import BoundaryNorm, Colormap
from matplotlib.tri import Triangulation

from .result import Array

LONGEST_TRUE_SHAPE = 3  # a longer rectangle is squeezed, to stay readable


@dataclass(frozen=True)
class Rectangle:
    across: Array
    up: Array
    u: Array  # [across, up]

    def paint(self, axes: Axes, levels: Array, colours: Colormap) -> Any:
        ratio = np.ptp(self.up) / np.ptp(self.across)
        axes.set_box_aspect(ratio if max(ratio, 1 / ratio) <= LONGEST_TRUE_SHAPE else 1)
        return axes.contourf(self.across, self.up, self.u.T, levels, cmap=colours)


@dataclass(frozen=True)
class Triangles:
    points: Array
    corners: Array
    u: Array

    def outline(self) -> Array:
        """The edges that belong to one triangle only."""
        edges = np.sort(self.corners[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2), axis=1)
        keys = edges[:, 0].astype(np.int64) * len(self.points) + edges[:, 1]
        _, first, count = np.unique(keys, return_index=True, return_counts=True)
        return np.asarray(self.points[edges[first[count == 1]]])

    def paint(self, axes: Axes, levels: Array, colours: Colormap) -> Any:
        mesh = Triangulation(self.points[:, 0], self.points[:, 1], self.corners)
        axes.use_sticky_edges = False
        axes.set(aspect="equal", xmargin=0.03, ymargin=0.03)
        axes.add_collection(
            LineCollection(self.outline(), colors="0.15", linewidths=0.8, capstyle="round"))
        return axes.tricontourf(mesh, self.u, levels, cmap=colours)


@dataclass(frozen=True)
class Dots:
    """Some of the nodes of a mesh whose cells are smaller than a pixel."""
    points: Array
    u: Array

    def paint(self, axes: Axes, levels: Array, colours: Colormap) -> Any:
        axes.set(aspect="equal", xmargin=0.03, ymargin=0.03)
        return axes.scatter(*self.points.T, c=self.u, s=6, linewidths=0, cmap=colours,
                            norm=BoundaryNorm(levels, colours.N))


Sheet = Union[Rectangle, Triangles, Dots]
