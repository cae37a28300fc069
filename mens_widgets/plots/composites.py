"""Composite curves, and the grand composite curve."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from ..network import Check
from ..pinch import Composites, Curve, cascade, composites, why_no_composites
from ..problem import Problem
from ..schema import InputError, as_number
from .chart import DASH_DOT, Chart
from .lettering import number, width
from .rulers import Rulers
from .sheet import DASHED, DOTTED, FONT, message_figure
from .subject import Compositions, Subject, problem_and_check
from .theme import theme_named

#: Spare capacity is cut off at this multiple of the rich streams' load, or it would flatten them.
WIDEST = 1.6
PINCHES_NAMED = 3


def plot_composites(
    subject: Subject,
    component: str | None = None,
    *,
    unit: str = "fraction",
    up_to: float | None = None,
    theme: str = "light",
    ax: Axes | None = None,
) -> Figure:
    """The rich and lean composite curves: a problem's at its targets, a design's at its flows.

    `up_to` zooms in on the compositions below that fraction. On the right is each MSA's own
    composition scale, thick where the MSA runs.
    """
    colours, (problem, check) = theme_named(theme), problem_and_check(subject)
    shown = Compositions.chosen(problem, component, unit)
    if reason := _why_not(problem, shown):
        return message_figure(reason, colours, ax)
    at_targets, curves = _curves(problem, check, shown)
    designed = curves is not at_targets
    top = max((*curves.rich.levels, *curves.lean.levels, *at_targets.rich.levels))
    right = min(curves.total_load + curves.excess_capacity, WIDEST * curves.total_load)
    if up_to is not None:
        top = _zoom_limit(up_to, curves)
        reached = (c for c in (curves.rich, curves.lean, curves.process) if c.loads)
        right = min(max(float(np.interp(top, c.levels, c.loads)) for c in reached), right)
    top, right = 1.12 * top, 1.02 * right
    # An intercept b below zero puts the fresh MSA's level below zero too.
    bottom = min((0.0, *curves.lean.levels[:1], *curves.process.levels[:1]))

    rulers = Rulers(problem, curves, shown, bottom, top)
    notes = list(curves.notes)
    if at_targets.lean.loads and not at_targets.pinches:
        notes.append(f"At the target flows there is no pinch for {shown.component}.")
    if problem.options.epsilon:
        epsilon = shown.text(problem.options.epsilon)
        notes.append(f"The MSA curves and scales include ε = {epsilon} ({shown.unit}).")
    regions = _regions(curves)
    rows = max(len(regions), 1 + bool(curves.process.loads) + bool(curves.lean.loads))
    chart = Chart(colours, ax, (215, 185), right=rulers.width, key_rows=rows, note=" ".join(notes))
    chart.scale("x", f"{shown.component} load ({problem.flow_unit})", 0, right)
    chart.scale("y", f"y, rich streams ({shown.unit})", bottom * shown.factor, top * shown.factor)
    flows = "the design's flows" if designed else "the target flows"
    chart.title(f"Composite curves at {flows}" if curves.lean.loads else "Composite curves")

    _draw(chart, shown, curves.rich, "Rich streams", c=colours.rich, lw=2, zorder=4)
    process = {"c": colours.lean, "lw": 1.1 if designed else 1.8, "ls": DASHED}
    _draw(chart, shown, curves.process, "Process MSAs if filled", **process)
    bold = designed or not curves.process.loads
    every = {"c": colours.lean if bold else colours.muted, "lw": 1.8 if bold else 1.1}
    _draw(chart, shown, curves.lean, "All MSAs as used", ls=DASH_DOT, zorder=4.5, **every)
    chart.next_key_column()
    _draw_regions(chart, regions, right)
    pinches = [y for y in at_targets.pinches if y < top]
    loads = np.interp(pinches, curves.rich.levels, curves.rich.loads).tolist()
    _draw_pinches(chart, shown, list(zip(loads, pinches, strict=True)), opened=designed)
    rulers.draw(chart)
    return chart.finish()


def plot_grand_composite(
    subject: Subject,
    component: str | None = None,
    *,
    unit: str = "fraction",
    theme: str = "light",
    ax: Axes | None = None,
) -> Figure:
    """The load that the cascade passes down at each composition. It is zero at a pinch."""
    colours, (problem, check) = theme_named(theme), problem_and_check(subject)
    shown = Compositions.chosen(problem, component, unit)
    if reason := _why_not(problem, shown):
        return message_figure(reason, colours, ax)
    at_targets, curves = _curves(problem, check, shown)
    table = cascade(problem, shown.component)
    process = Curve(*zip(*table.grand_composite, strict=True))
    balanced = curves.balanced_grand_composite

    chart = Chart(colours, ax, (280, 185), key_rows=2, note=" ".join(curves.notes))
    loads = (*process.loads, *balanced.loads)
    top = 1.08 * max((*process.levels, *balanced.levels))
    left, right = min(*loads, 0), max(loads) or curves.total_load
    chart.scale(
        "x", f"{shown.component} load passed down ({problem.flow_unit})", left, 1.05 * right
    )
    bottom = min(0, *process.levels, *balanced.levels)
    chart.scale("y", f"y, rich streams ({shown.unit})", bottom * shown.factor, top * shown.factor)
    chart.title("Grand composite curve")
    _draw(chart, shown, process, "Process MSAs only", c=colours.ink, lw=2, zorder=4)
    flows = "target" if curves is at_targets else "design's"
    _draw(chart, shown, balanced, f"All MSAs, {flows} flows", c=colours.lean, lw=1.3, ls=DASH_DOT)
    chart.next_key_column()
    for name, end, marker in (("Excess capacity", 0, "^"), ("External load", -1, "v")):
        load, y = table.grand_composite[end]
        style = {"marker": marker, "ms": 6, "c": colours.ink, "ls": "none", "clip_on": False}
        chart.plot([load], [y * shown.factor], f"{name}: {number(load)}", **style)
    _draw_pinches(chart, shown, [(0.0, y) for y in at_targets.pinches], opened=False)
    return chart.finish()


def _why_not(problem: Problem, shown: Compositions) -> str | None:
    if not any(rich.duty(shown.component) for rich in problem.rich):
        return f"There are no curves to draw: no rich stream has to give up any {shown.component}."
    return why_no_composites(problem, shown.component)


def _curves(
    problem: Problem, check: Check | None, shown: Compositions
) -> tuple[Composites, Composites]:
    """The curves at the targets, and those to draw: the design's, once it moves any load."""
    at_targets = composites(problem, shown.component)
    designed = composites(check, shown.component) if check else at_targets
    return at_targets, designed if designed.rich.loads else at_targets


def _zoom_limit(up_to: Any, curves: Composites) -> float:
    lowest = curves.rich.levels[0]
    try:
        if lowest < (limit := as_number(up_to)) <= 1:
            return limit
    except ValueError:
        pass
    raise InputError(f"up_to = {up_to!r:.40} will not do. Give a fraction from {lowest:.3g} to 1.")


def _draw(chart: Chart, shown: Compositions, curve: Curve, label: str, **style: Any) -> None:
    if curve.loads:
        chart.plot(curve.loads, [y * shown.factor for y in curve.levels], label, **style)


def _regions(curves: Composites) -> list[tuple[str, float, float]]:
    """The name, start and end of each region of the load axis."""
    external, total = curves.external_load, curves.total_load
    regions = [
        ("External MSAs", 0.0, external),
        ("Process MSAs", external, total),
        ("Excess capacity", total, total + curves.excess_capacity),
    ]
    return [(name, start, end) for name, start, end in regions if end - start > 1e-9 * total]


def _draw_regions(chart: Chart, regions: list[tuple[str, float, float]], right: float) -> None:
    theme, band = chart.theme, chart.ax.get_xaxis_transform()
    for name, start, end in regions:
        kind = name.split()[0].lower()
        fill = theme.shade if kind == "external" else theme.paper
        style = {"fc": fill, "ec": theme.rule, "lw": 0.5, "hatch": "///" * (kind == "excess")}
        area = Rectangle((start, 0), end - start, 1, transform=band, zorder=0, gid=kind)
        area.set(**style)
        chart.ax.add_artist(area)
        chart.add_to_key(f"{name}: {number(end - start)}", area)
        end = min(end, right)
        if width(kind, FONT) + 3 < chart.width * (end - start) / right:
            place = {"transform": chart.moved(band, y=-3), "ha": "center", "va": "top"}
            chart.text((start + end) / 2, 1, kind, color=theme.muted, backing=fill, **place)


def _draw_pinches(
    chart: Chart, shown: Compositions, points: list[tuple[float, float]], *, opened: bool
) -> None:
    """A line at each pinch, with a ring where the curves meet unless a design has `opened` it."""
    ink, across, named = chart.theme.ink, chart.ax.get_yaxis_transform(), list[float]()
    top = chart.ax.get_ylim()[1]
    for load, level in points:
        y = level * shown.factor
        chart.plot([0, 1], [y, y], "", transform=across, c=ink, lw=0.8, ls=DOTTED, gid="pinch")
        if not opened:
            ring = {"marker": "o", "ms": 7, "mfc": "none", "mec": ink, "clip_on": False}
            chart.plot([load], [y], "", zorder=5, **ring)
        crowded = any(abs(y - other) / top * chart.height < FONT + 4 for other in named)
        if not crowded and len(named) < PINCHES_NAMED:
            named.append(y)
            text = f"{'target pinch' if opened else 'pinch'} {shown.text(level)}"
            chart.label_line(y, text)
