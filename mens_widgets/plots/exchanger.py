"""One exchanger's y-x diagram."""

from __future__ import annotations

import math
from numbers import Integral
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..network import Check, Ends, needed_sizes
from ..network.sizing import driving_forces
from ..problem import Equilibrium
from ..schema import InputError
from ..solving.result import Result
from . import lettering
from .chart import Chart, padded
from .sheet import DASHED, DOTTED, FONT, message_figure
from .subject import Compositions, design_of
from .theme import theme_named

MAX_STEPS = 200


def plot_exchanger(
    design: Result | Check,
    number: int,
    component: str | None = None,
    *,
    unit: str = "fraction",
    theme: str = "light",
    ax: Axes | None = None,
) -> Figure:
    """The operating line, equilibrium line and stepped-off stages of one exchanger.

    `number` is that in the network diagram, from 1. The component shown by default is the one
    that sets the exchanger's size.
    """
    colours, check = theme_named(theme), design_of(design)
    if check is None:
        assert isinstance(design, Result)
        return message_figure(design.summary(), colours, ax)
    problem, count = check.problem, len(check.network.exchangers)
    if not isinstance(number, Integral) or not 1 <= number <= count:
        hint = f"Give a number from 1 to {count}." if count else "Place one first."
        raise InputError(f"There is no exchanger {number!r}. {hint}")
    column, all_ends = check.network.exchangers[number - 1], check.profile.ends[number - 1]
    needs = needed_sizes(problem, column, all_ends)
    shown = Compositions.chosen(problem, component or max(needs, key=needs.__getitem__), unit)
    ends, factor = all_ends[shown.component], shown.factor
    equilibrium = problem.equilibrium(column.rich, column.lean, shown.component)
    forces, corners = driving_forces(equilibrium, ends), step_off(equilibrium, ends)

    chart = Chart(colours, ax, (300, 195), key_rows=3)

    def draw(points: list[tuple[float, float]], label: str, **style: Any) -> None:
        xs, ys = ([point[k] * factor for point in points] for k in (0, 1))
        chart.plot(xs, ys, label, **style)

    x_low, x_high = padded([ends.x_in, ends.x_out, *(x for x, _ in corners)])
    x_low = min(x_low, ends.x_in - 0.03 * (x_high - ends.x_in))  # keeps the lean end off the axis
    operating = [(ends.x_in, ends.y_out), (ends.x_out, ends.y_in)]
    draw(operating, "Operating line", c=colours.rich, lw=2, marker="o", ms=4.5, zorder=4)
    curve = [(x, equilibrium.y(x)) for x in equilibrium.knots(x_low, x_high)]
    draw(curve, "Equilibrium", c=colours.lean, lw=1.6, ls=DASHED)
    if problem.options.epsilon:
        limit = equilibrium.shifted(problem.options.epsilon)
        points = [(x, limit.y(x)) for x in limit.knots(x_low, x_high)]
        draw(points, "Closest approach allowed, ε", c=colours.lean, lw=1, ls=DOTTED)
    chart.next_key_column()
    if corners:
        draw(corners, _step_count(corners, ends), c=colours.ink, lw=0.9)
    for place, (x, force) in (("lean end", forces[0]), ("rich end", forces[-1])):
        gap = [(x, equilibrium.y(x)), (x, equilibrium.y(x) + force)]
        bar = {"c": colours.rule if force > 0 else colours.fault, "lw": 4, "solid_capstyle": "butt"}
        draw(gap, f"y − y* at the {place}: {shown.text(force)}", zorder=1, **bar)

    heights = [y for _, y in (*operating, *corners)] + [equilibrium.y(x) for x, _ in forces]
    y_low, y_high = padded(heights)
    lean, rich = (lettering.shorten(name, 60, FONT) for name in (column.lean, column.rich))
    chart.scale(
        "x", f"x: {shown.component} in {lean} ({shown.unit})", x_low * factor, x_high * factor
    )
    chart.scale(
        "y", f"y: {shown.component} in {rich} ({shown.unit})", y_low * factor, y_high * factor
    )
    chart.title(f"Exchanger {number}, {rich}-{lean}: {_sizing(check, number, needs, shown)}")
    return chart.finish()


def step_off(equilibrium: Equilibrium, ends: Ends) -> list[tuple[float, float]]:
    """The corners of the staircase, from the lean end: none without a driving force throughout.

    The last step usually goes past the lean outlet: only a part of that stage is needed.
    """
    if ends.x_out <= ends.x_in or min(force for _, force in driving_forces(equilibrium, ends)) <= 0:
        return []
    corners = [(ends.x_in, ends.y_out)]
    finish = ends.x_out - 1e-5 * (ends.x_out - ends.x_in)
    while corners[-1][0] < finish and len(corners) < 2 * MAX_STEPS:
        y = corners[-1][1]
        x = equilibrium.x(y)
        corners += [(x, y), (x, ends.y_at(x) if x < ends.x_out else y)]
    return corners


def _step_count(corners: list[tuple[float, float]], ends: Ends) -> str:
    steps = len(corners) // 2
    if steps >= MAX_STEPS:
        return f"The first {steps} equilibrium stages"
    if corners[-1][0] - ends.x_out < 1e-3 * (ends.x_out - ends.x_in):
        return f"Equilibrium stages: {steps}"
    return (
        f"Equilibrium stages: {steps - 1} and a part"
        if steps > 1
        else "Part of one equilibrium stage"
    )


def _sizing(check: Check, number: int, needs: dict[str, float], shown: Compositions) -> str:
    size, unit = check.network.exchangers[number - 1].size, check.problem.law.size_unit
    need = needs[shown.component]
    if not math.isfinite(size) or not math.isfinite(need):
        return "no column can do this"
    text = f"{lettering.number(size)} {unit}"
    if lettering.number(need) != lettering.number(size):
        text += f", {shown.component} needs {lettering.number(need)}"
    return text
