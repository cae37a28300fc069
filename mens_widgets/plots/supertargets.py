"""Cost targets ahead of any design, with a design marked against them."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..network import Check
from ..network.sizing import driving_forces
from ..pinch import InfeasibleError, NoCompositesError, supertargets
from .chart import DASH_DOT, Chart, padded
from .lettering import number, shorten
from .sheet import DASHED, FONT, message_figure
from .subject import Compositions, Subject, problem_and_check
from .theme import theme_named

#: Capital grows without limit near a pinch. The scale ends at this multiple of the least TAC.
HIGHEST = 1.8
BEATEN = "A design can beat these targets: they estimate a network built by the pinch rules."


def plot_supertargets(
    subject: Subject,
    against: str = "epsilon",
    values: Iterable[float] | None = None,
    *,
    component: str | None = None,
    unit: str = "fraction",
    theme: str = "light",
    ax: Axes | None = None,
) -> Figure:
    """The targets for capital, operating and total cost, against ε or an external MSA's flow.

    A design is marked at that MSA's flow, or at its closest approach to equilibrium.
    """
    colours, (problem, check) = theme_named(theme), problem_and_check(subject)
    shown = Compositions.chosen(problem, component, unit)
    try:
        table = supertargets(problem, against, values, component)
    except (NoCompositesError, InfeasibleError) as error:
        return message_figure(str(error), colours, ax)
    table = table[table["tac"].map(math.isfinite)].sort_values(table.columns[0])
    if table.empty:
        return message_figure("No network can meet the targets at these values.", colours, ax)
    factor, name = (
        (shown.factor, "ε") if against == "epsilon" else (1.0, shorten(against, 70, FONT))
    )
    xs = (table.iloc[:, 0] * factor).tolist()
    tac, operating = table["tac"].tolist(), table["operating"].tolist()
    least = tac.index(min(tac))
    design = []
    if check and check.ok and check.costs:
        flows = check.network.lean_flows
        place = closest_approach(check) if against == "epsilon" else flows[against]
        design = [(place * factor, check.costs.tac)]

    beaten = any(cost < np.interp(x, xs, tac) for x, cost in design)
    chart = Chart(colours, ax, (290, 185), key_rows=3, note=BEATEN * beaten)
    label = f"Flow of {name} ({problem.flow_unit})"
    if against == "epsilon":
        label = f"ε, closest approach on the MSAs' scales ({shown.unit})"
    chart.scale("x", label, *padded(xs + [x for x, _ in design], 0.03))
    top = max([min(max(tac), HIGHEST * tac[least]), *(cost for _, cost in design)])
    chart.scale("y", "Cost ($/yr)", 0, 1.08 * top or 1)
    chart.title(f"Supertargets against {name}")
    chart.plot(xs, tac, "Total (TAC)", c=colours.ink, lw=2)
    exchangers = [total - msas for total, msas in zip(tac, operating, strict=True)]
    chart.plot(xs, exchangers, "Capital, annualized", c=colours.rich, lw=1.4, ls=DASHED)
    chart.plot(xs, operating, "MSAs", c=colours.lean, lw=1.4, ls=DASH_DOT)
    chart.next_key_column()
    marks = [("Least target", (xs[least], tac[least]), "o", colours.paper)]
    marks += [("Design", point, "D", colours.rich) for point in design]
    for kind, (x, cost), marker, fill in marks:
        style = {"marker": marker, "ms": 6, "mfc": fill, "mec": colours.ink, "ls": "none"}
        chart.plot([x], [cost], f"{kind}: {cost:,.0f} at {number(x)}", clip_on=False, **style)
    return chart.finish()


def closest_approach(check: Check) -> float:
    """The greatest ε that a design keeps to: its least x* - x, anywhere in any column."""
    approaches = []
    for unit, ends in zip(check.network.exchangers, check.profile.ends, strict=True):
        for component in (c for c, load in unit.load.items() if load > 0):
            line = check.problem.equilibrium(unit.rich, unit.lean, component)
            forces = driving_forces(line, ends[component])
            approaches += [line.x(line.y(x) + force) - x for x, force in forces]
    return min(approaches, default=0.0)
