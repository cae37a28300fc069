"""The stream tables, and the matrix of allowed, forbidden and required matches."""

from __future__ import annotations

from ...units import FLOW_UNITS
from ..draft import Draft
from ..fields import COLUMNS, FIELDS
from ..reading import has_curve
from ..state import State
from .elements import Node, button, cell, heading, tag

ROWS_IN_VIEW = 7

_MARKS = {"": "○", "forbidden": "✕", "required": "✓"}


def streams(state: State) -> list[Node]:
    return [_sheet(state, "rich"), _sheet(state, "lean"), _matrix(state)]


def price_unit(draft: Draft, kind: str) -> str:
    flow_unit = draft.text("problem/flow_unit")
    return f"$/{FLOW_UNITS[flow_unit].basis}" if kind == "price" else f"$/yr per {flow_unit}"


def _headings(state: State, side: str) -> list[str]:
    draft = state.draft
    several = len(draft.components) > 1
    unit = draft.name(state.component) if several else ""
    unit += "" if state.unit == "fraction" else f" {state.unit}"
    kinds = {draft.text(f"{row}/price_kind") for row in draft.lean}
    units = {
        "flow": draft.text("problem/flow_unit"),
        "supply": unit,
        "target": unit,
        "price": price_unit(draft, kinds.pop()) if len(kinds) == 1 else "see Settings",
    }
    labels = {name: FIELDS[side[0]][name].label for name in COLUMNS[side]}
    labels["name"] = "Rich" if side == "rich" else "MSA"
    return [f"{label}|{units.get(name, '')}" for name, label in labels.items()]


def _sheet(state: State, side: str) -> Node:
    heads = (
        tag(f"th.{name}", heading(text))
        for name, text in zip(COLUMNS[side], _headings(state, side), strict=True)
    )
    what = "a rich stream" if side == "rich" else "an MSA"
    add = button("+", "add", side, style="link", title=f"Add {what}", aria_label=f"Add {what}")
    rows = (_row(state, side, row) for row in getattr(state.draft, side))
    head = tag("thead", tag("tr", *heads, tag("th.end", add)))
    sheet = tag("div.scroll", tag(f"table.sheet.{_tall(state.draft)}", head, tag("tbody", *rows)))
    hint = "Type, or paste cells or a whole table. Click a match to forbid or require it."
    if (count := len(getattr(state.draft, side))) > ROWS_IN_VIEW:
        return tag(f"div.{side}", sheet, tag("div.legend", f"{count} streams in all."))
    return tag(f"div.{side}", sheet, tag("div.legend", hint) if side == "lean" else None)


def _tall(draft: Draft) -> str:
    """The style of the headings: long units go on a second line."""
    annual = any(draft.text(f"{row}/price_kind") != "price" for row in draft.lean)
    return "tall" if annual or len(draft.components) > 1 else ""


def _row(state: State, side: str, row: str) -> Node:
    draft, cells = state.draft, []
    name = draft.name(row)
    for column in COLUMNS[side]:
        key = draft.key(row, column, state.component)
        label = f"{name} {FIELDS[side[0]][column].label.lower()}"
        style = "words" if column == "name" else ""
        control = cell(state, key, label, style=style, data_grid=True, data_paste=True)
        if column in ("m", "b") and has_curve(draft, row):
            curve = draft.key(row, "curve", state.component)
            link = button("curve", "reveal", curve, style="link", data_grid=True)
            control = (
                link
                if column == "m"
                else tag("input", type="hidden", disabled=True, data_grid=True)
            )
        if side == "lean" and column == "flow" and key in draft.cells:
            kind = cell(state, f"{row}/flow_kind", f"{name}: at most (≤) or fixed (=)")
            control = tag("div.pair", kind, control)
        elif side == "lean" and column == "flow":
            control = tag("div.pair", control)
        cells.append(tag("td", control))
    remove = button("×", "remove", row, style="remove", title="Remove", aria_label=f"Remove {name}")
    return tag("tr", *cells, tag("td", remove), key=row)


def _matrix(state: State) -> Node:
    draft = state.draft
    names = [tag("th", draft.name(row), title=draft.name(row)) for row in draft.lean]
    rows = (
        tag(
            "tr",
            tag("th", draft.name(rich), title=draft.name(rich)),
            *(tag("td", _match(state, rich, lean), key=lean) for lean in draft.lean),
            key=rich,
        )
        for rich in draft.rich
    )
    head = tag("thead", tag("tr", tag("th", "Match"), *names))
    legend = "○ allowed\u2002✕ forbidden\u2002✓ required"
    matrix = tag(f"table.matrix.{_tall(draft)}", head, tag("tbody", *rows))
    hint = "A hatched match is impossible. A star means that it has settings of its own."
    return tag("div.matches", tag("div.scroll", matrix), tag("div.legend", legend, title=hint))


def _match(state: State, rich: str, lean: str) -> Node:
    draft, pair, problem = state.draft, f"{rich}+{lean}", state.reading.problem
    rule, names = draft.text(f"{pair}/rule"), (draft.name(rich), draft.name(lean))
    impossible = problem and not any(problem.can_transfer(*names, c) for c in problem.components)
    special = pair in draft.special_pairs
    text = f"{'-'.join(names)}: {rule or 'allowed'}"
    text += f", but impossible: {names[1]} is not lean enough" if impossible else ""
    text += ", with settings of its own" if special else ""
    return button(
        _MARKS[rule] + "*" * special,
        *("match", pair),
        style=f"{rule}.{'impossible' if impossible else ''}",
        aria_label=text,
        title=f"{text}. Click to change.",
        data_grid=True,
        data_cell=f"{pair}/rule",
    )
