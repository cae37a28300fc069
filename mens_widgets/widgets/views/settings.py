"""Everything else in the problem file, and how to solve. The less common is folded away."""

from __future__ import annotations

from collections.abc import Iterable

from ..fields import fields_of
from ..state import State
from .elements import Node, button, cell, chooser, select, tag
from .streams import price_unit

_SOLVERS = {
    "search": "search (fast)",
    "prove": "search, then SCIP to prove it",
    "scip": "SCIP on the plain model",
}
_PACKED = "Mass = load / (Kw × mean driving force). "
_COST_LAWS = {
    "packed_mass": _PACKED + "Capital = units × factor × coefficient × (mean mass)^exponent.",
    "packed_linear": _PACKED + "Capital = cost per kg × mass + cost per unit.",
    "packed_height": "Height = load / (transfer coefficient × mean driving force).",
    "tray_column": "Stages come from Kremser's equation, and the capital from shell and trays.",
    "per_stage": "Stages come from Kremser's equation. Each one is charged by the year.",
}


def settings(state: State) -> list[Node]:
    law = state.draft.text("exchanger/type")
    costs = [*_fields(state, "exchanger"), *(_fields(state, law) if law else ())]
    network = _fields(state, "options", "objective mixing epsilon min_units max_units min_load")
    folds = {
        "One match's equilibrium and limits": _pair(state),
        "Curved equilibrium of an MSA": _curve(state),
        "Components": _components(state),
        "Name, flow unit and price units": _problem(state),
        "Solver": _solver(state),
    }
    economics = _fields(state, "economics")
    folded = (tag("details", tag("summary", title), *parts) for title, parts in folds.items())
    return [
        tag(
            "div.columns.settings",
            tag("div", *_section("Network", network), *_section("Economics", economics)),
            tag("div", *_section("Exchangers", costs), tag("p.hint", _COST_LAWS.get(law, ""))),
            tag("div.folds", *folded),
        )
    ]


def _section(title: str, fields: Iterable[Node]) -> list[Node]:
    return [tag("h4", title), _form(fields)]


def _form(fields: Iterable[Node]) -> Node:
    return tag("div.form", *fields)


def _fields(state: State, owner: str, names: str = "") -> list[Node]:
    """Labelled controls. One that is by component is for the component on display."""
    draft, controls = state.draft, []
    for name in names.split() or fields_of(owner):
        spec, key = fields_of(owner)[name], draft.key(owner, name, state.component)
        several = spec.by_component and len(draft.components) > 1
        label = f"{spec.label} ({draft.name(state.component)})" if several else spec.label
        controls.append(tag("label", tag("span", label), cell(state, key, label), key=key))
    return controls


def _pair(state: State) -> list[Node]:
    draft = state.draft
    pairs = {
        f"{rich}+{lean}": f"{draft.name(rich)}-{draft.name(lean)}"
        for rich in draft.rich
        for lean in draft.lean
    }
    pairs = {pair: text + " *" * (pair in draft.special_pairs) for pair, text in pairs.items()}
    fields = _fields(
        state, state.choice("pair", pairs), "m b curve min_load max_load forbidden_stages"
    )
    return [_form([chooser(state, "Match", "pair", pairs), *fields])]


def _curve(state: State) -> list[Node]:
    names = {row: state.draft.name(row) for row in state.draft.lean}
    curve = _fields(state, state.choice("curve", names), "curve")
    hint = "One point a line: x, then y, as fractions. The points take the place of m and b."
    return [_form([chooser(state, "MSA", "curve", names), *curve]), tag("p.hint", hint)]


def _components(state: State) -> list[Node]:
    rows = [
        tag(
            "div.bar",
            cell(state, f"{row}/name", f"Component {n}"),
            button("×", "remove", row, style="remove", aria_label=f"Remove component {n}"),
            key=row,
        )
        for n, row in enumerate(state.draft.components, start=1)
    ]
    hint = "The tables show one component at a time: choose it in the top row."
    add = tag("div", button("Add component", "add", "components"))
    return [tag("div.stack", *rows, add), tag("p.hint", hint)]


def _problem(state: State) -> list[Node]:
    draft, prices = state.draft, []
    kinds = {kind: price_unit(draft, kind) for kind in ("price", "annual_price")}
    for row in draft.lean:
        key, label = f"{row}/price_kind", f"Price of {draft.name(row)} is in"
        choice = select(label, kinds, draft.text(key), "set", key, state.unit, data_cell=key)
        prices.append(tag("label", label, choice))
    hint = "Choosing another unit converts no number."
    return [_form([*_fields(state, "problem"), *prices]), tag("p.hint", hint)]


def _solver(state: State) -> list[Node]:
    name = cell(state, "solver/solver", "Solver", list="mw-solvers")
    known = tag(
        "datalist", *(tag("option", v, value=k) for k, v in _SOLVERS.items()), id="mw-solvers"
    )
    fields = [
        tag("label", "Solver", name),
        *_fields(state, "solver", "effort time_limit seed start"),
        *_fields(state, "options", "formulation"),
    ]
    hint = "The solver is search, prove (search, then SCIP), scip, or any other that Pyomo knows."
    return [_form(fields), known, tag("p.hint", hint)]
