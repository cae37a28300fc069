"""The parts from which views are made. A node is text, or `[tag, attributes, *children]`.

The browser makes text nodes of all text, so no name that a user typed is ever read as HTML.
"""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ...units import COMPOSITION_UNITS
from ..cells import shown
from ..fields import field_at
from ..pictures import Picture
from ..state import State, Tone

Node = str | list[Any]


def tag(name: str, /, *children: Any, **attributes: Any) -> Node:
    """`tag("p.hint", ...)` has the class `mw-hint`. Children that are None are left out."""
    name, *classes = name.split(".")
    named = {key.replace("_", "-"): value for key, value in attributes.items()}
    named["class"] = " ".join(f"mw-{each}" for each in classes if each) or None
    kept = {k: "" if v is True else v for k, v in named.items() if v is not None and v is not False}
    return [name, kept, *(child for child in children if child is not None)]


def button(label: str, *action: Any, style: str = "", off: bool = False, **more: Any) -> Node:
    """A button that is `off` keeps the focus, which a disabled one would lose."""
    does = json.dumps(action) if action else None
    return tag(
        f"button.{style}", label, data_do=does, aria_disabled="true" if off else None, **more
    )


def select(
    label: str, choices: Mapping[str, str], value: str, *action: Any, style: str = "", **more: Any
) -> Node:
    """The choice is appended to `action`."""
    options = (tag("option", text, value=each) for each, text in choices.items())
    attributes = {"data_set": json.dumps(action), "aria_label": label, "title": label, **more}
    return tag(f"select.{style}", *options, value=value, **attributes)


def chooser(state: State, label: str, name: str, choices: Mapping[str, str]) -> Node:
    """A labelled choice that changes only what is shown."""
    return tag("label", label, select(label, choices, state.choice(name, choices), "show", name))


def cell(state: State, key: str, label: str, *, style: str = "", **more: Any) -> Node:
    """The control for one cell of the draft. `label` is for screen readers."""
    spec, value = field_at(key), state.draft.cells.get(key)
    mistakes = (*state.reading.mistakes, *state.reading.design_mistakes)
    message = next((each.message for each in mistakes if key in each.keys), None)
    attributes = {"data_cell": key, "aria_label": label, "key": key}
    if message:
        attributes |= {"aria_invalid": "true", "title": message}
        style += ".missing" if value is None else ""
    attributes |= more
    if spec.choices:
        choices, chosen = dict(spec.choices), state.draft.text(key)
        return select(label, choices, chosen, "set", key, state.unit, style=style, **attributes)
    attributes["data_set"] = json.dumps(["set", key, state.unit])
    if spec.kind == "switch":
        return tag("input", type="checkbox", checked=bool(value), **attributes)
    digits = 5 if key[0] == "u" or key.endswith("design_flow") else 10
    defaults = {"placeholder": spec.blank, "spellcheck": "false", "autocomplete": "off"}
    attributes = defaults | attributes | {"value": shown(key, value, state.unit, digits)}
    if spec.kind == "curve":
        return tag(f"textarea.{style}", rows=5, **attributes)
    letters = len(attributes["value"] or attributes["placeholder"])  # a table makes room for them
    return tag(f"input.{style}", **{"type": "text", "style": f"--letters: {letters}", **attributes})


def note(text: str, tone: Tone = "info", *buttons: Node | None, **attributes: Any) -> Node:
    role = "alert" if tone == "error" else "status"
    return tag(f"div.note.{tone}", tag("span", text), *buttons, role=role, **attributes)


def empty(text: str) -> Node:
    """In the place of a figure or table that there is not."""
    return tag("div.empty", text)


def number(value: Any, digits: int = 4) -> str:
    """A number for a table: no exponent where it reads well without one."""
    if isinstance(value, str | int) or value is None:
        return "–" if value is None else str(value)
    if not math.isfinite(value):
        return "∞" if value > 0 else "–"
    if abs(value) >= 10**digits / 10:
        return f"{value:,.0f}"
    return f"{round(value, 15) + 0.0:.{digits}g}"


def composition(state: State, fraction: float) -> str:
    return number(fraction * COMPOSITION_UNITS[state.unit])


def heading(text: str) -> Node:
    """What follows a bar in the text is a unit."""
    title, _, unit = text.partition("|")
    return tag("span", title, tag("small", f" {unit}") if unit else None)


def table(
    heads: Sequence[str],
    rows: Iterable[Sequence[Any]],
    *,
    words: Sequence[int] = (0,),
    chosen: Sequence[int] = (),
    style: str = "",
) -> Node:
    """A value is a node or a number. `words` are left-aligned columns, `chosen` marked rows."""

    def line(kind: str, values: Sequence[Any], marked: bool = False) -> Node:
        contents = (value if isinstance(value, list) else number(value) for value in values)
        cells = (tag(f"{kind}.{'words' * (n in words)}", c) for n, c in enumerate(contents))
        return tag(f"tr.{'chosen' * marked}", *cells)

    head = tag("thead", line("th", [heading(text) for text in heads])) if heads else None
    body = (line("td", values, n in chosen) for n, values in enumerate(rows))
    return tag("div.scroll", tag(f"table.{style}", head, tag("tbody", *body)))


def theme_of(state: State) -> str:
    return "dark" if state.view.get("dark") else "light"


def figure(state: State, picture: Picture, description: str, stale: str = "") -> Node:
    """A picture with its download buttons. `stale` is stamped across it."""
    shape = picture.drawn(theme_of(state)).width
    large = state.view.get("enlarged") == picture.name
    tools = [
        button(kind.upper(), "figure", picture.name, kind, style="link", title=f"Save as {kind}")
        for kind in ("png", "svg", "pdf")
    ]
    zoom = ("Shrink", "enlarge", "") if large else ("Enlarge", "enlarge", picture.name)
    return tag(
        f"figure.{'stale' * bool(stale)}.{'enlarged' * large}",
        tag("img", alt=description, data_picture=picture),
        tag("div.stamp", stale) if stale else None,
        tag("div.tools", *tools, button(*zoom, style="link")),
        key=picture.name,
        data_figure=picture.name,
        style=f"--width: {shape}",
    )
