"""Axes with numeric scales, in the package's style."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import Affine2D, ScaledTranslation, Transform, offset_copy

from .figure import POINTS_PER_INCH, figure_of, new_figure, size_in_points
from .lettering import FAMILY, LITERAL, height, number, shorten, width, wrap
from .sheet import FONT, MARGIN, NOTE_FONT, TITLE_FONT
from .theme import Theme

LEFT, RIGHT, TOP = 50.0, 16.0, 21.0
AXIS_ROOM = 31.0  #: below the axes, for tick labels and the axis label
LEAST_WIDTH = 320.0
KEY_ROW, SAMPLE = 12.0, 20.0
ROUND_STEPS = (1, 2, 2.5, 5, 10)
DASH_DOT = (0, (5, 1.5, 1, 1.5))


def tick_label(value: float) -> str:
    return number(round(value, 15), 6)


class Chart:
    """Margins and key are placed in points, since a layout engine would draw everything twice."""

    def __init__(
        self,
        theme: Theme,
        ax: Axes | None,
        size: tuple[float, float],
        *,
        left: float = LEFT,
        right: float = RIGHT,
        key_rows: int = 0,
        note: str = "",
    ) -> None:
        """`size` is that of the axes alone. The key and the note go under them."""
        right, self.own = max(right, RIGHT), ax is None
        wide, high = (
            size_in_points(ax) if ax else (max(size[0], LEAST_WIDTH - left - right), size[1])
        )
        self.full_width = left + wide + right
        note = wrap(note, self.full_width - 2 * MARGIN, NOTE_FONT)
        bottom = AXIS_ROOM + key_rows * KEY_ROW + 3 + (height(note, NOTE_FONT) + 2 if note else 0)
        if ax is None:
            across, up = self.full_width, bottom + high + TOP
            box = (left / across, bottom / up, wide / across, high / up)
            ax = new_figure(across, up, theme).add_axes(box)
        self.ax, self.theme, self.left, self.right = ax, theme, left, right
        self.width, self.height = wide, high
        #: Whether something stands under the right margin, which tick labels must leave free.
        self.right_is_taken = False
        self.points = self.points_from(0)
        self._key: list[list[tuple[str, Line2D | Rectangle]]] = [[]]
        ax.set_facecolor(theme.paper)
        ax.spines[["top", "right"]].set_visible(False)
        ax.spines[["left", "bottom"]].set_color(theme.muted)
        ax.tick_params(colors=theme.muted, labelsize=FONT, labelfontfamily=FAMILY, length=3, pad=2)
        if note:
            style = {"transform": self.points, "size": NOTE_FONT, "color": theme.muted}
            self.text(MARGIN - left, -AXIS_ROOM - key_rows * KEY_ROW - 2, note, va="top", **style)

    def scale(self, axis: str, label: str, low: float, high: float, whole: bool = False) -> None:
        """Label the "x" or "y" axis, and give it round ticks that have room."""
        upright = axis == "y"
        target, length = (self.ax.yaxis, self.height) if upright else (self.ax.xaxis, self.width)
        self.ax.set(**{f"{axis}lim": (low, high)})
        bins, ticks = round_ticks(low, high, length, upright=upright, whole=whole)
        target.set_major_locator(MaxNLocator(bins, steps=ROUND_STEPS, integer=whole))

        def text(tick: float, _position: int) -> str:
            """Nothing where the label would stick out into a margin that is taken."""
            to_end = length * abs(high - tick) / (high - low)
            crowded = self.right_is_taken and width(tick_label(tick), FONT) / 2 > to_end + 3
            return "" if crowded and not upright else tick_label(tick)

        target.set_major_formatter(FuncFormatter(text))
        self.label(axis, label, max((width(tick_label(tick), FONT) for tick in ticks), default=0))

    def label(self, axis: str, label: str, tick_width: float = 0) -> None:
        style = {"size": FONT + 0.5, "color": self.theme.ink, **LITERAL}
        if axis == "x":
            self.ax.set_xlabel(shorten(label, self.width, FONT + 0.5), **style)
            self.ax.xaxis.set_label_coords(0.5, 0, self.moved(self.ax.transAxes, y=-17))
        else:
            self.ax.set_ylabel(shorten(label, self.height + 2 * TOP, FONT + 0.5), **style)
            beside = self.moved(self.ax.transAxes, x=-tick_width - 7)
            self.ax.yaxis.set_label_coords(0, 0.5, beside)
            if self.own and tick_width + 21 > self.left:
                self._widen_left(tick_width + 21 - self.left)

    def _widen_left(self, extra: float) -> None:
        figure, box = figure_of(self.ax), self.ax.get_position()
        self.left, self.full_width = self.left + extra, self.full_width + extra
        figure.set_figwidth(self.full_width / POINTS_PER_INCH)
        across = self.full_width
        self.ax.set_position((self.left / across, box.y0, self.width / across, box.height))

    def title(self, text: str) -> None:
        text = shorten(text, self.width + self.right - 2, TITLE_FONT)
        style = {"size": TITLE_FONT, "color": self.theme.ink, **LITERAL}
        self.ax.set_title(text, loc="left", y=1, pad=7, **style)

    def points_from(self, corner: int) -> Transform:
        """Coordinates in points from the axes' lower left (0) or lower right (1) corner."""
        inches = Affine2D().scale(1 / POINTS_PER_INCH) + figure_of(self.ax).dpi_scale_trans
        return inches + ScaledTranslation(corner, 0, cast(Affine2D, self.ax.transAxes))

    def moved(self, transform: Transform, x: float = 0, y: float = 0) -> Transform:
        """The same coordinates, shifted by so many points."""
        return offset_copy(transform, figure_of(self.ax), x=x, y=y, units="points")

    def text(self, x: float, y: float, text: str, **style: Any) -> None:
        """Text with a `backing` colour hides what lies under it."""
        if backing := style.pop("backing", None):
            style["bbox"] = {"boxstyle": "square,pad=0.1", "fc": backing, "lw": 0}
        self.ax.text(x, y, text, **{"size": FONT, "color": self.theme.ink, **LITERAL, **style})

    def plot(self, xs: Sequence[float], ys: Sequence[float], label: str, **style: Any) -> None:
        """A curve, which the key explains if it has a label."""
        line = Line2D(xs, ys, label=label, **style)
        self.ax.add_line(line)
        if label:
            self.add_to_key(label, line)

    def label_line(self, y: float, text: str) -> None:
        """Name a horizontal line, at the place along it that is clearest of the curves."""
        (left, right), (low, high) = self.ax.get_xlim(), self.ax.get_ylim()
        dots = [np.empty((0, 2))]
        for line in self.ax.lines:
            if line.get_transform() is self.ax.transData and len(xy := np.array(line.get_xydata())):
                xy = (xy - (left, low)) / (right - left, high - low) * (self.width, self.height)
                dots += [xy, np.linspace(xy[:-1], xy[1:], 60).reshape(-1, 2)]
        curves, level = np.vstack(dots), (y - low) / (high - low) * self.height
        half = width(text, FONT) / 2 + 4

        def clearance(centre: tuple[float, float]) -> float:
            gaps = (np.abs(curves - centre) - (half, FONT / 2)).max(axis=1)
            return min(float(gaps.min(initial=5)), 5)

        rises = [rise for rise in (6.5, -7) if 6 < level + rise < self.height - 18] or [-7]
        along = np.linspace(self.width - half, half, 9).tolist()
        x, y_text = max(((x, level + rise) for rise in rises for x in along), key=clearance)
        across = self.moved(self.ax.get_yaxis_transform(), y=y_text - level)
        place = {"transform": across, "ha": "center", "va": "center", "zorder": 1.5}
        self.text(x / self.width, y, text, backing=self.theme.paper, **place)

    def add_to_key(self, label: str, sample: Line2D | Rectangle) -> None:
        self._key[-1].append((label, sample))

    def next_key_column(self) -> None:
        self._key.append([])

    def finish(self) -> Figure:
        """Draw the key: under the axes, where it can hide no curve."""
        x = MARGIN + 3 - self.left
        for column in filter(None, self._key):
            for row, (label, original) in enumerate(column):
                y = -AXIS_ROOM - KEY_ROW * (row + 0.5)
                sample: Line2D | Rectangle = Rectangle((x, y - 4), SAMPLE, 8)
                if isinstance(original, Line2D):
                    sample = Line2D([x, x + SAMPLE / 2, x + SAMPLE], [y] * 3, markevery=[1])
                sample.update_from(original)
                sample.set(transform=self.points, clip_on=False, label="")
                self.ax.add_artist(sample)
                self.text(x + SAMPLE + 4, y, label, transform=self.points, va="center")
            x += SAMPLE + 14 + max(width(label, FONT) for label, _ in column)
        return figure_of(self.ax)


def round_ticks(
    low: float, high: float, length: float, *, upright: bool = False, whole: bool = False
) -> tuple[int, list[float]]:
    """The most bins whose round ticks have room for their labels on a scale, and those ticks."""
    for bins in range(min(max(int(length / 28), 1), 7), 0, -1):
        values = MaxNLocator(bins, steps=ROUND_STEPS, integer=whole).tick_values(low, high)
        slack = 1e-9 * (high - low)
        ticks = [float(value) for value in values if low - slack <= value <= high + slack]
        room = length * (values[1] - values[0]) / (high - low)
        if upright or all(width(tick_label(tick), FONT) + 10 < room for tick in ticks):
            break
    return bins, ticks


def padded(values: Sequence[float], share: float = 0.06) -> tuple[float, float]:
    """Limits a little beyond the values, but not below zero unless a value is."""
    low, high = min(values), max(values)
    pad = share * (high - low if high - low > 1e-6 * abs(high) else abs(high) or 1)
    return (max(low - pad, 0) if low >= 0 else low - pad), high + pad
