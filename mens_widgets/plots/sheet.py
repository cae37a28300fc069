"""A drawing surface for diagrams, measured in points from the top left."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from . import lettering
from .figure import figure_of, new_figure, size_in_points
from .theme import Theme

Point = tuple[float, float]

FONT = 8.0
NOTE_FONT = 7.5
TITLE_FONT = 9.5
MARGIN = 5.0
DASHED = (0, (4, 3))
DOTTED = (0, (1, 2))


class Sheet:
    """A diagram sets the size of its own figure. In given axes it is scaled to fit, text and all,
    so labels that are apart at one size are apart at every size.
    """

    def __init__(self, width: float, height: float, theme: Theme, ax: Axes | None) -> None:
        if ax is None:
            ax = new_figure(width, height, theme).add_axes((0, 0, 1, 1))
        room = size_in_points(ax)
        self.ax, self.theme = ax, theme
        self.scale = min(room[0] / width, room[1] / height)
        ax.set(xlim=(0, width), ylim=(height, 0), aspect="equal", xticks=[], yticks=[])
        ax.set_facecolor(theme.paper)
        ax.spines[:].set_visible(False)
        self._lines: dict[tuple[Any, ...], list[Sequence[Point]]] = defaultdict(list)
        self._arrows: dict[str, list[Sequence[Point]]] = defaultdict(list)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        *,
        size: float = FONT,
        color: str | None = None,
        backed: bool = False,
        **style: Any,
    ) -> None:
        """Text centred on (x, y) unless `ha` or `va` says otherwise. Backed text hides lines."""
        style = {"ha": "center", "va": "center", "zorder": 5, **lettering.LITERAL, **style}
        if backed:
            style["bbox"] = {"boxstyle": "square,pad=0.08", "fc": self.theme.paper, "lw": 0}
        self.ax.text(x, y, text, size=size * self.scale, color=color or self.theme.ink, **style)

    def line(
        self,
        points: Sequence[Point],
        color: str,
        weight: float = 1.3,
        style: Any = "solid",
        layer: int = 2,
    ) -> None:
        self._lines[color, weight, style, layer].append(points)

    def arrowhead(self, x: float, y: float, direction: int, color: str) -> None:
        """A head with its tip at (x, y), pointing right (1) or left (-1)."""
        back = x - 6 * direction
        self._arrows[color].append([(x, y), (back, y - 2.6), (back, y + 2.6)])

    def finish(self) -> Figure:
        """Add the lines, one collection for each style, which draws much faster."""
        for (color, weight, style, layer), lines in self._lines.items():
            strokes = LineCollection(
                lines, colors=color, linewidths=weight * self.scale, linestyles=[style]
            )
            strokes.set_zorder(layer)
            self.ax.add_collection(strokes, autolim=False)
        for color, heads in self._arrows.items():
            filled = PolyCollection(heads, facecolors=color, linewidths=0, zorder=3)
            self.ax.add_collection(filled, autolim=False)
        return figure_of(self.ax)


def message_figure(message: str, theme: Theme, ax: Axes | None) -> Figure:
    """A figure that says why there is nothing to draw."""
    sheet = Sheet(300, 200, theme, ax)
    sheet.text(150, 100, lettering.wrap(message, 270, TITLE_FONT), size=TITLE_FONT)
    return sheet.finish()
