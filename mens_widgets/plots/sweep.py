"""The cost found for each case of a sweep."""

from __future__ import annotations

import math
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..schema import InputError
from .chart import Chart, padded
from .lettering import LITERAL, shorten, width
from .sheet import DASHED, FONT, NOTE_FONT, message_figure
from .theme import Theme, theme_named

if TYPE_CHECKING:
    import pandas as pd

ROW = 12.5

#: How a case without a network is marked, and what it is called.
_MISSING = {
    "infeasible": ("x", "infeasible"),
    "unknown": ("D", "no network found"),
    "failed": ("s", "failed"),
    "stopped": ("_", "stopped"),
    "pending": (".", "not yet solved"),
}


class Case(NamedTuple):
    value: Any
    status: str
    cost: float  #: NaN without a network, as are the others
    bound: float
    units: float


def plot_sweep(frame: pd.DataFrame, *, theme: str = "light", ax: Axes | None = None) -> Figure:
    """The table that `sweep` returns: a curve over numbers, or a row for each forbidden match."""
    colours = theme_named(theme)
    if not {"status", "tac", "tcc", "lower_bound", "units"} <= set(getattr(frame, "columns", ())):
        raise InputError("plot_sweep draws the table that sweep(problem, ...) returns. Give that.")
    capital = frame.attrs.get("objective") == "capital"
    numbers = frame[["tcc" if capital else "tac", "lower_bound", "units"]].astype(float)
    rows = zip(frame.iloc[:, 0], frame["status"], numbers.to_numpy().tolist(), strict=True)
    cases = [Case(value, status, *figures) for value, status, figures in rows]
    if not any(math.isfinite(case.cost) for case in cases):
        waiting = any(case.status == "pending" for case in cases)
        return message_figure(f"No case has a network{' yet' * waiting}.", colours, ax)
    swept = str(frame.attrs.get("label", frame.columns[0]))
    cost = "Capital ($)" if capital else "Total annual cost ($/yr)"
    numeric = all(isinstance(case.value, Real) for case in cases)
    chart = (_as_curve if numeric else _as_rows)(cases, swept, cost, colours, ax)
    chart.title(f"Sweep: {swept}")
    return chart.finish()


def _as_curve(cases: list[Case], swept: str, cost: str, theme: Theme, ax: Axes | None) -> Chart:
    cases = sorted(cases, key=lambda case: case.value)
    xs, costs = [float(case.value) for case in cases], [case.cost for case in cases]
    bounds = [case.bound for case in cases]
    missing = [status for status in _MISSING if any(case.status == status for case in cases)]
    note = "The number at each point is the count of units."
    chart = Chart(theme, ax, (290, 185), key_rows=max(2, len(missing)), note=note)
    (left, right), (low, high) = padded(xs), padded([*filter(math.isfinite, costs + bounds)], 0.14)
    chart.scale("x", swept, left, right, whole=all(x.is_integer() for x in xs))
    chart.scale("y", cost, low, high)
    dots = {"marker": "o", "ms": 4.5, "clip_on": False}
    chart.plot(xs, costs, "Best network found", c=theme.rich, lw=1.6, **dots)
    if any(map(math.isfinite, bounds)):
        chart.plot(xs, bounds, "Lower bound", c=theme.lean, lw=1.2, ls=DASHED, marker="^", ms=3.5)
    last, above = -math.inf, chart.moved(chart.ax.transData, y=5)
    for x, case in zip(xs, cases, strict=True):
        if math.isfinite(case.units) and (x - last) / (right - left) * chart.width > 13:
            chart.text(x, case.cost, f"{case.units:.0f}", transform=above, ha="center")
            last = x
    chart.next_key_column()
    for status in missing:
        marker, label = _MISSING[status]
        places = [x for x, case in zip(xs, cases, strict=True) if case.status == status]
        colour = theme.muted if status in ("pending", "stopped") else theme.fault
        style = {"marker": marker, "ms": 5, "mew": 1.4, "mfc": "none", "c": colour, "ls": "none"}
        along = chart.ax.get_xaxis_transform()
        chart.plot(places, [0.04] * len(places), label, transform=along, clip_on=False, **style)
    return chart


def _as_rows(cases: list[Case], swept: str, cost: str, theme: Theme, ax: Axes | None) -> Chart:
    """Each case is measured from the first, in which nothing more is forbidden."""
    names = [shorten(str(case.value), 110, FONT) for case in cases]
    base = cases[0].cost
    remarks = [_remark(case, base) for case in cases]
    name_room = max(width(name, FONT) for name in names)
    remark_room = max(width(remark, NOTE_FONT) for remark in remarks) + 14
    size = (190, ROW * max(len(cases), 7))
    chart = Chart(theme, ax, size, left=name_room + 24, right=remark_room)
    found = [(case.cost, row) for row, case in enumerate(cases) if math.isfinite(case.cost)]
    chart.scale("x", cost, *padded([value for value, _ in found]))
    chart.ax.set_ylim(len(cases) - 0.4, -0.6)
    chart.ax.set_yticks(range(len(cases)), names, **LITERAL)
    chart.label("y", swept, name_room)
    chart.ax.grid(axis="y", color=theme.shade, lw=0.8)
    chart.ax.set_axisbelow(True)
    if math.isfinite(base):
        chart.ax.axvline(base, c=theme.muted, lw=0.8, ls=DASHED)
        chart.ax.hlines([row for _, row in found], base, [x for x, _ in found], theme.rich, lw=1.4)
    dots = {"c": theme.rich, "marker": "o", "ms": 4.5, "ls": "none"}
    chart.plot([x for x, _ in found], [row for _, row in found], "", **dots)
    beside = chart.moved(chart.ax.get_yaxis_transform(), x=8)
    for row, (case, remark) in enumerate(zip(cases, remarks, strict=True)):
        colour = theme.fault if case.status in ("infeasible", "failed") else theme.muted
        chart.text(1, row, remark, transform=beside, va="center", size=NOTE_FONT, color=colour)
    return chart


def _remark(case: Case, base: float) -> str:
    if not math.isfinite(case.cost):
        return _MISSING.get(case.status, ("", case.status))[1]
    units = f"{case.units:.0f} unit{'s' * (case.units != 1)}"
    change = round(case.cost / base - 1, 4) if base > 0 else 0
    return f"{units}, {change:+.2%}" if change else units
