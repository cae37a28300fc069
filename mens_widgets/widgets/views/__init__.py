"""Views: functions from a `State` to what the page shows. They change nothing."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from ..jobs import explain
from ..state import State
from . import design, export, model, pinch, rating, results, runs, settings, streams, sweep
from .elements import Node, button, note, tag
from .messages import messages
from .toolbar import toolbar

TABS: dict[str, tuple[str, Callable[[State], list[Node]]]] = {
    "network": ("Network", results.curves_and_network),
    "exchangers": ("Exchangers", results.exchangers),
    "costs": ("Costs", results.costs),
    "pinch": ("Pinch", pinch.pinch),
    "supertargets": ("Supertargets", pinch.supertargets),
    "design": ("Design by hand", design.design),
    "rating": ("Rating", rating.rating),
    "model": ("Model", model.model),
    "runs": ("Runs", runs.runs),
    "sweep": ("Sweep", sweep.sweep),
    "settings": ("Settings", settings.settings),
    "export": ("Save", export.export),
}


def whole_page(state: State, actions: Iterable[str], blocking: bool) -> list[Node]:
    """`actions` are the labels of the notebook's own buttons."""
    shown = state.choice("tab", TABS)
    tabs = (
        button(
            label,
            *("show", "tab", name),
            role="tab",
            aria_selected=str(name == shown).lower(),
            tabindex=0 if name == shown else -1,
        )
        for name, (label, _) in TABS.items()
    )
    label, view = TABS[shown]
    panel = {"role": "tabpanel", "aria_label": label, "key": shown, "tabindex": -1}
    return [
        toolbar(state, actions, blocking),
        tag("div.streams", *streams.streams(state), key="streams", tabindex=-1),
        tag("div.messages", *_safely(messages, state), key="messages", tabindex=-1),
        tag("div.tabs", *tabs, role="tablist", key="tabs"),
        tag("div.panel", *_safely(view, state), **panel),
    ]


def _safely(view: Callable[[State], list[Node]], state: State) -> list[Node]:
    """A view that fails must not take the rest of the page with it."""
    try:
        return view(state)
    except Exception as error:
        return [note(explain(error), "warning")]
