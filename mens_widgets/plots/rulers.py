"""The MSAs' own composition scales, beside the composite curves."""

from __future__ import annotations

from dataclasses import dataclass

from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import blended_transform_factory

from ..pinch import Composites
from ..problem import Equilibrium, Problem
from .chart import ROUND_STEPS, Chart, tick_label
from .lettering import shorten, width
from .sheet import FONT
from .subject import Compositions

MAX_RULERS = 8
RULER_FONT = FONT - 0.5
GAP, TICK = 7.0, 4.0
NAME_ROOM = 44.0
CAPTION = "x, each MSA"
#: Ticks closer than this share of the scale would have labels that meet.
LEAST_SPACING = 0.09


@dataclass(frozen=True)
class Ruler:
    name: str
    x: float  #: points right of the axes
    ends: tuple[float, float]  #: on the rich scale, as are the levels below
    ticks: list[tuple[float, str]]
    used: tuple[float, float] | None


class Rulers:
    """One for each MSA, or for those with the greatest loads where there are many."""

    def __init__(
        self, problem: Problem, curves: Composites, shown: Compositions, bottom: float, top: float
    ) -> None:
        spans = {span.name: span for span in curves.lean_spans}
        names = [lean.name for lean in problem.lean]
        kept = sorted(names, key=lambda name: -spans[name].load if name in spans else 0)
        self.shown, self.rulers, x = shown, [], GAP
        spacing = LEAST_SPACING * (top - bottom)
        for name in (name for name in names if name in kept[:MAX_RULERS]):
            scale = curves.scales[name]
            low, high = max(scale.y(0), bottom), min(scale.y(1), top)
            if high - low < spacing:
                continue
            levels = spans[name].levels if name in spans else ()
            used = (levels[0], min(levels[-1], top)) if levels and levels[0] < top else None
            ticks = _ticks(scale, low, high, spacing, shown.factor)
            label = shorten(name, NAME_ROOM, RULER_FONT, bold=True)
            self.rulers.append(Ruler(label, x, (low, high), ticks, used))
            widest = max((TICK + 1 + width(text, RULER_FONT) for _, text in ticks), default=0)
            x += max(widest, width(label, RULER_FONT, bold=True) - 2) + 5
        self.width = x

    def draw(self, chart: Chart) -> None:
        ax, theme, factor = chart.ax, chart.theme, self.shown.factor
        points, chart.right_is_taken = chart.points_from(1), True
        beside = blended_transform_factory(points, ax.transData)
        thin, thick = [], []
        for ruler in self.rulers:
            x, colour = ruler.x, theme.lean if ruler.used else theme.muted
            thin.append([(x, y * factor) for y in ruler.ends])
            if ruler.used:
                thick.append([(x, y * factor) for y in ruler.used])
            style = {"size": RULER_FONT, "color": colour}
            for y, text in ruler.ticks:
                thin.append([(x, y * factor), (x + TICK, y * factor)])
                chart.text(x + TICK + 1, y * factor, text, transform=beside, va="center", **style)
            chart.text(x - 2, -14, ruler.name, transform=points, weight="bold", **style)
        if self.rulers:
            text = CAPTION if GAP + width(CAPTION, FONT + 0.5) < self.width else "x"
            chart.text(GAP - 2, -25, text, transform=points, size=FONT + 0.5)
        for lines, weight in ((thin, 0.6), (thick, 3.5)):
            strokes = LineCollection(lines, colors=theme.lean, linewidths=weight, transform=beside)
            strokes.set(clip_on=False, in_layout=False)
            ax.add_collection(strokes, autolim=False)


def _ticks(
    scale: Equilibrium, low: float, high: float, spacing: float, factor: float
) -> list[tuple[float, str]]:
    """Round compositions of the MSA, each with its level on the rich scale."""
    locator = MaxNLocator(6, steps=[step for step in ROUND_STEPS if step % 1 == 0])
    ticks: list[tuple[float, str]] = []
    for value in locator.tick_values(scale.x(low) * factor, scale.x(high) * factor):
        y = scale.y(value / factor)
        apart = not ticks or y - ticks[-1][0] > spacing
        if low - 1e-9 * spacing <= y <= high and apart:
            ticks.append((y, tick_label(value)))
    return ticks
