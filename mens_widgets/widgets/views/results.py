"""A solved network: beside its curves, exchanger by exchanger, and in money."""

from __future__ import annotations

from ... import plots
from ...network.sizing import controlling_component
from ...network.tables import cost_table, stream_table
from ...pinch import why_no_composites
from ...schema import of
from ..edits import infeasibility
from ..pictures import Picture
from ..state import State
from .elements import Node, button, composition, empty, figure, note, select, table, tag
from .subject import (
    OUT_OF_DATE,
    Subject,
    curves_picture,
    network_figure,
    no_network,
    no_problem,
    problem_stamp,
    shown_as,
    source_chooser,
    subject_of,
)

_FLOWS = {"targets": "at the target flows", "network": "at this network's flows"}
_ZOOMS = {"": "Whole curves", "0.3": "Leanest 30%", "0.1": "Leanest 10%", "0.03": "Leanest 3%"}


def curves_and_network(state: State) -> list[Node]:
    result, problem = state.result, state.valid
    if problem is None:
        return no_problem()
    solved = result if result and result.network and not state.stale else None
    flows = state.choice("flows", _FLOWS)
    zoom, component = state.choice("zoom", _ZOOMS), state.component_of(problem)
    richest = max(of(rich.supply, component) for rich in problem.rich)
    limit = {"up_to": float(zoom) * richest} if zoom and richest else {}
    picture = curves_picture(state, solved if solved and flows == "network" else problem, **limit)
    curves = figure(state, picture, "Rich and lean composite curves", problem_stamp(state))
    if result and result.network:
        stamp = "Solving…" if state.job and not state.progress else OUT_OF_DATE
        network = network_figure(state, result, stale=stamp if state.stale else "")
    elif state.job and state.job.kind == "solve":
        network = empty("Looking for a first network…")
    elif infeasibility(state):
        network = empty("No network can meet these targets. The message above says why.")
    else:
        network = empty("Press Solve, and the network appears here.")
    choice = select("MSA flows of the curves", _FLOWS, flows, "show", "flows", style="quiet")
    part = select("Part of the curves", _ZOOMS, zoom, "show", "zoom", style="quiet", key="zoom")
    bar = tag("div.bar", part, choice if solved else None)
    return [
        tag("div.split", curves, network),
        *([] if why_no_composites(problem, component) else [bar]),
    ]


def stamped(subject: Subject, *parts: Node | None) -> Node:
    """Tables about a design, dimmed if it is out of date."""
    return tag(f"div.stack.{'stale' * bool(subject.stale)}", *parts)


def exchangers(state: State) -> list[Node]:
    if (subject := subject_of(state)) is None:
        return no_network()
    check, problem = subject.check, subject.check.problem
    units, component = check.network.exchangers, state.component_of(problem)
    chosen = int(state.choice("exchanger", (str(n + 1) for n in range(len(units)))))
    several, rows = len(problem.components) > 1, []
    for n, (unit, around) in enumerate(zip(units, check.profile.ends, strict=True), start=1):
        pick = button(
            f"{n}\u2002{unit.rich}-{unit.lean}",
            *("show", "exchanger", str(n)),
            style="link",
            aria_pressed=str(n == chosen).lower(),
            data_grid=True,
        )
        row = [pick, unit.stage, unit.load[component], unit.rich_flow, unit.lean_flow, unit.size]
        if several:
            row.append(controlling_component(problem, unit, around))
        rows.append(row)
    flow = problem.flow_unit
    heads = ["Exchanger", "Stage", f"Load|{flow}", f"Rich|{flow}", f"MSA|{flow}"]
    heads += [f"Size|{problem.law.size_unit}", *(["Set by"] * several)]
    ends = check.profile.ends[chosen - 1][component]
    y_in, y_out, x_in, x_out = (
        composition(state, value) for value in (ends.y_in, ends.y_out, ends.x_in, ends.x_out)
    )
    unit = units[chosen - 1]
    text = f"In exchanger {chosen}, {unit.rich} goes from {y_in} to {y_out} and {unit.lean} from "
    text += f"{x_in} to {x_out} ({component}, {state.unit}). Click another to see its diagram."
    listing = table(heads, rows, chosen=[chosen - 1], style="tall")
    options = shown_as(state, problem)
    picture = Picture("exchanger", plots.plot_exchanger, subject.source, chosen, **options)
    diagram = figure(state, picture, f"y-x diagram of exchanger {chosen}", subject.stale)
    left = stamped(subject, source_chooser(state), listing, tag("p.hint", text))
    return [tag("div.split", left, diagram)]


def costs(state: State) -> list[Node]:
    if (subject := subject_of(state)) is None:
        return no_network()
    check, problem = subject.check, subject.check.problem
    money: list[Node] = [note("An exchanger has no driving force, so there is no cost.", "warning")]
    if check.costs:
        terms = cost_table(check)["$/yr"]
        rows = [
            (term, f"{cost:,.0f}", f"{cost / (check.costs.tac or 1):.0%}")
            for term, cost in terms.items()
        ]
        money = [table(["Annual cost", "$/yr", "Share"], rows, chosen=[len(rows) - 1])]
        if check.costs.capital:
            text = f"The capital is {check.costs.capital:,.0f} $"
            factor = problem.economics.annualization
            money.append(
                tag("p", f"{text}, annualized by {factor:g}/yr." if factor else f"{text}.")
            )
    bound = None if subject.source is check or not state.result else state.result.lower_bound
    if bound is not None and check.costs:
        unit = "$ of capital" if problem.options.objective == "capital" else "$/yr"
        text = f"No network can cost less than {bound:,.0f} {unit}, so a better one could save "
        text += f"{check.costs.objective - bound:,.0f} at the very most."
        money.append(tag("p.hint", text))
    frame = stream_table(check)
    frame = frame[frame["component"] == state.component_of(problem)]
    outlets = [
        (
            row.Index,
            row.flow,
            *(composition(state, v) for v in (row.supply, row.outlet, row.target)),
            row.load,
        )
        for row in frame.itertuples()
    ]
    flow = problem.flow_unit
    heads = ["Stream", f"Flow|{flow}", "Supply", "Outlet", "Target", f"Load|{flow}"]
    left, right = stamped(subject, source_chooser(state), *money), table(heads, outlets)
    return [tag("div.split", left, stamped(subject, right))]
