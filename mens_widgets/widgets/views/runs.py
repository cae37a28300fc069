"""Every solve so far. Compare two, or go back to one."""

from __future__ import annotations

import json

from ...files.saved_work import Run
from ...solving.result import Result
from ..changes import match_changes, problem_changes
from ..state import State
from .elements import Node, button, chooser, empty, table, tag
from .subject import network_figure


def runs(state: State) -> list[Node]:
    if not state.runs:
        return [empty("Each solve is kept here, to compare with another or to go back to.")]
    if state.view.get("compare") and len(state.runs) > 1:
        return _comparison(state)
    earlier = (None, *state.runs)
    rows = [_row(run, before) for run, before in zip(state.runs, earlier, strict=False)][::-1]
    shown = [n for n, run in enumerate(reversed(state.runs)) if run.result is state.result]
    heads = ["Run", "Label", "TAC|$/yr", "Capital|$", "Units", "Gap", "Since the run before", ""]
    compare = button("Compare two", "show", "compare", True, off=len(state.runs) < 2)
    listing = table(heads, rows, words=(1, 6), chosen=shown, style="runs")
    return [tag("div.stack", tag("div.bar", compare), listing)]


def money(value: float | None) -> str:
    return "–" if value is None else f"{value:,.0f}"


def _row(run: Run, before: Run | None) -> list[Node | int]:
    result = run.result
    label = tag(
        "input",
        type="text",
        value=run.label,
        placeholder="add a label",
        aria_label=f"Label of run {run.number}",
        data_set=json.dumps(["label_run", run.number]),
        key=run.number,
    )
    changed = result.problem.name
    if before and before.result.problem.name == changed:
        changed = "; ".join(problem_changes(before.result.problem, result.problem))
    back = f"Go back to run {run.number}"
    return [
        run.number,
        label,
        money(result.tac) if result.network else result.status,
        money(result.tcc or None),
        len(result.network.exchangers) if result.network else "–",
        "–" if result.gap is None else f"{result.gap:.1%}",
        tag("span.clipped", changed or "the same problem", title=changed),
        button("Go back", "go_back", run.number, style="link", aria_label=back),
    ]


def _comparison(state: State) -> list[Node]:
    by_number = {str(run.number): run for run in reversed(state.runs)}
    second = {key: run.title for key, run in by_number.items()}
    first = dict([*second.items()][1:]) | second  # so that the last but one is the default
    old, new = by_number[state.choice("left", first)], by_number[state.choice("right", second)]
    bar = tag(
        "div.bar",
        button("All runs", "show", "compare", False),
        chooser(state, "Compare", "left", first),
        chooser(state, "with", "right", second),
    )
    changes = "; ".join(problem_changes(old.result.problem, new.result.problem)) or "nothing"
    text = tag(
        "p.comparison",
        tag("b", "Changed: "),
        f"{changes}. ",
        tag("b", "Effect: "),
        _effect(old.result, new.result),
    )
    figures = (
        network_figure(state, run.result, f"run-{run.number}{'-again' * (n and old is new)}")
        for n, run in enumerate((old, new))
    )
    return [bar, text, tag("div.split.short", *figures)]


def _effect(old: Result, new: Result) -> str:
    if not (old.costs and new.costs and old.network and new.network):
        return f"{old.status} → {new.status}."
    before, after = old.costs, new.costs
    parts = [f"TAC {after.tac - before.tac:+,.0f} $/yr ({after.tac / (before.tac or 1) - 1:+.1%})"]
    parts.append(f"MSAs {after.operating - before.operating:+,.0f} $/yr")
    if before.capital or after.capital:
        parts.append(f"capital {after.capital - before.capital:+,.0f} $")
    return "; ".join([*parts, *match_changes(old.network, new.network)]) + "."
