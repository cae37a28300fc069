"""Solve the problem again and again, with one value changed."""

from __future__ import annotations

import json

import pandas as pd

from ... import plots
from ..jobs import sweep_choices
from ..pictures import Picture
from ..state import State
from .elements import Node, button, chooser, empty, figure, table, tag
from .runs import money


def sweep(state: State) -> list[Node]:
    choices = sweep_choices(state.draft)
    over = state.choice("over", choices)
    values = tag(
        "input.long",
        type="text",
        value=str(state.view.get(f"values of {over}", "")),
        placeholder="automatic, or 1 2 3 …",
        data_set=json.dumps(["show", f"values of {over}"]),
        key=over,
    )
    bar = tag(
        "div.bar",
        chooser(state, "Vary", "over", choices),
        None if over == "forbidden" else tag("label", "Values", values),
        button("Run sweep", "sweep", key="run"),
    )
    if state.sweep is None:
        hint = empty("See how the least cost changes with one value. Each case is a solve.")
        return [tag("div.split", tag("div.stack", bar), hint)]
    cases = state.sweep.cases
    stamp = "" if state.fits(state.sweep.problem) else "Of an earlier problem"
    rows = [
        [
            case.iloc[0] if isinstance(case.iloc[0], str) else float(case.iloc[0]),
            tag("span", case["status"], title=case["error"] if _has(case["error"]) else None),
            *(money(case[name] or None) if _has(case[name]) else "–" for name in ("tac", "tcc")),
            int(case["units"]) if _has(case["units"]) else "–",
            button("Open", "open_case", n, style="link") if _has(case["result"]) else "",
        ]
        for n, (_, case) in enumerate(cases.iterrows())
    ]
    heads = [cases.attrs["label"], "Status", "TAC|$/yr", "Capital|$", "Units", ""]
    errors = [tag("p.bad", text) for text in cases["error"].dropna().unique()[:2] if text]
    left = tag("div.stack.listing", bar, table(heads, rows, words=(0, 1)), *errors)
    drawing = figure(state, Picture("sweep", plots.plot_sweep, cases), "Cost of each case", stamp)
    return [tag("div.split", left, drawing)]


def _has(value: object) -> bool:
    return not pd.isna(value) and value != ""
