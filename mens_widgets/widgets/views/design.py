"""Design by hand: place exchangers, see what they break, and compare with the optimizer."""

from __future__ import annotations

from ...network import Network, check_network
from ..edits import loads_left
from ..state import State
from .elements import Node, button, cell, empty, heading, note, number, select, tag
from .messages import mistake_notes
from .subject import network_figure, no_problem

_FIRST_STEP = (
    "Add an exchanger, and choose its streams, its stage and its load. Stage 1 is where the rich "
    "streams enter. Whatever does not work is marked on the diagram."
)


def design(state: State) -> list[Node]:
    if (problem := state.reading.problem) is None:
        return no_problem()
    if problem.exchanger is None:
        return [empty("A design needs sizes and costs. Choose an exchanger type in Settings.")]
    check, solved = state.reading.design, state.result and state.result.network and not state.stale
    buttons = tag(
        "div.bar",
        button("Add exchanger", "add_unit"),
        button("Optimize loads", "loads", off=check is None, title="Keep your matches and stages"),
        button(
            "Copy solved", "copy_network", off=not solved, title="Start from the solved network"
        ),
        button("Clear", "clear_design", off=not state.draft.units),
    )
    parts = [_units(state), _flows(state)] if state.draft.units else [tag("p", _FIRST_STEP)]
    left = tag("div.stack.fitted", buttons, *parts, _left_to_remove(state), *_verdict(state))
    if not state.draft.units:
        check = check_network(problem, Network((), {lean.name: 0.0 for lean in problem.lean}))
    drawing = network_figure(state, check, "design") if check else empty("Mend the marked cells.")
    return [tag("div.split", left, drawing)]


def _units(state: State) -> Node:
    draft, problem, rows = state.draft, state.problem, []
    columns = {"stage": "Stage"}
    for row in draft.components:
        several = len(draft.components) > 1
        columns[f"load/{row}"] = f"{draft.name(row) if several else 'Load'}|{problem.flow_unit}"
    if problem.options.mixing == "free":
        columns |= {"rich_flow": "Rich branch", "lean_flow": "Lean branch"}
    faulty = (
        {fault.exchanger for fault in state.reading.design.faults} if state.reading.design else ()
    )
    for n, unit in enumerate(draft.units, start=1):
        controls = [
            select(
                f"Exchanger {n} {side}",
                {row: draft.name(row) for row in getattr(draft, side)},
                draft.text(f"{unit}/{side}"),
                *("set", f"{unit}/{side}", state.unit),
                data_cell=f"{unit}/{side}",
            )
            for side in ("rich", "lean")
        ]
        for name, title in columns.items():
            label = f"Exchanger {n} {title.partition('|')[0].lower()}"
            controls.append(cell(state, f"{unit}/{name}", label, data_grid=True))
        remove = button("×", "remove", unit, style="remove", aria_label=f"Remove exchanger {n}")
        mark = tag("th.bad", f"{n} ✗") if n - 1 in faulty else tag("th", str(n))
        rows.append(tag("tr", mark, *(tag("td", each) for each in (*controls, remove)), key=unit))
    names = [tag("th.words", "Rich"), tag("th.words", "MSA")]
    numbers = (tag("th", heading(title)) for title in columns.values())
    head = tag("thead", tag("tr", tag("th"), *names, *numbers, tag("th")))
    return tag("div.scroll", tag("table.sheet.units", head, tag("tbody", *rows)), key="units")


def _flows(state: State) -> Node:
    draft, check, fields = state.draft, state.reading.design, []
    for row in draft.lean:
        name = draft.name(row)
        automatic = number(check.network.lean_flows[name]) if check else ""
        control = cell(state, f"{row}/design_flow", f"Flow of {name}", placeholder=automatic)
        fields.append(tag("label", name, control))
    hint = "An empty flow is all that is available of a free MSA, and the least of any other."
    return tag("div.bar.flows", tag("span", "MSA flows", title=hint), *fields, key="flows")


def _left_to_remove(state: State) -> Node | None:
    draft = state.draft
    left = {draft.name(row): loads_left(state, row)[state.component] for row in draft.rich}
    text = ", ".join(f"{name}\u00a0=\u00a0{number(load)}" for name, load in left.items() if load)
    what = f"{draft.name(state.component)} still to remove, {state.problem.flow_unit}"
    return tag("p.hint", f"{what}: {text}") if text else None


def _verdict(state: State) -> list[Node]:
    check, result = state.reading.design, state.result
    if check is None:
        return mistake_notes(state, state.reading.design_mistakes)
    capital = check.problem.options.objective == "capital"
    unit = "$ of capital" if capital else "$/yr"
    best = result.objective if result and not state.stale else None
    other = f"The optimizer's costs {best:,.0f} {unit}" if best else "Press Solve to compare"
    if check.ok and check.costs:
        cost = check.costs.objective
        if best and abs(cost / best - 1) >= 5e-4:
            other += (
                f": yours is {abs(cost / best - 1):.1%} {'dearer' if cost > best else 'cheaper'}"
            )
        return [note(f"Valid, at {cost:,.0f} {unit}. {other}.", "success", data_verdict="valid")]
    # What is still to remove is listed already, and would bury the faults of the units placed.
    rich = {stream.name for stream in check.problem.rich}
    faults = [f for f in check.faults if not (f.kind == "target" and f.stream in rich)]
    text = "\n".join(f"✗ {fault}" for fault in faults)
    if not faults:
        text = "The exchangers so far work, but not every rich stream reaches its target."
    so_far = f"So far it costs {check.costs.objective:,.0f} {unit}. " if check.costs else ""
    verdict = note(text, "error" if faults else "info", data_verdict="faulty")
    return [verdict, tag("p.hint", f"{so_far}{other}.")]
