"""As-built rating: what a network really does, also with other sizes or MSA flows."""

from __future__ import annotations

import json
from dataclasses import replace

from ...files.numbers import parse_number
from ...network import Check, Network
from ...network.rating import rate
from ...schema import Complaint, InputError
from ..state import State
from .elements import Node, button, composition, note, number, table, tag
from .results import stamped
from .subject import no_network, source_chooser, subject_of


def rating(state: State) -> list[Node]:
    if (subject := subject_of(state)) is None:
        return no_network()
    check, problem = subject.check, subject.check.problem
    trial = _Trial(state, check)
    sizes = [
        (f"{n}\u2002{unit.rich}-{unit.lean}", trial.field(f"size of exchanger {n}", unit.size))
        for n, unit in enumerate(check.network.exchangers, start=1)
    ]
    flows = [
        (name, trial.field(f"flow of {name}", flow))
        for name, flow in check.network.lean_flows.items()
        if flow
    ]
    hint = "The network is simulated as built. Type another size or flow to see what it does."
    reset = button("Back to the design", "forget", trial.prefix, off=not trial.changed)
    inputs = (
        table(["Exchanger", f"Size|{problem.law.size_unit}"], sizes, style="sheet"),
        table(["MSA", f"Flow|{problem.flow_unit}"], flows, style="sheet"),
    )
    left = stamped(subject, source_chooser(state), tag("div.columns", *inputs), tag("div", reset))
    try:
        outcome = _outcome(state, check, trial.network())
    except InputError as error:
        outcome = [note(str(error), "error")]
    return [tag("p.hint", hint), tag("div.split.short", left, stamped(subject, *outcome))]


def _outcome(state: State, check: Check, network: Network) -> list[Node]:
    rated = rate(check.problem, network)
    columns = ["target", "designed", "as_built"]
    rows = [
        (name, component, *(composition(state, value) for value in values))
        for name, component, *values in rated.streams[["component", *columns]].itertuples()
    ]
    verdict = note("Every stream meets its limits.", "success")
    if rated.warnings:
        verdict = note("\n".join(rated.warnings), "warning")
    heads = ["Outlet of", "", "Target", "Designed", "As built"]
    return [verdict, table(heads, rows, words=(0, 1))]


class _Trial:
    """What was typed over one network's sizes and flows. Another network starts clean."""

    def __init__(self, state: State, check: Check) -> None:
        self.prefix, self._designed = f"rating {hash(check.network)} ", check.network
        self.changed = {
            name.removeprefix(self.prefix): text
            for name, text in state.view.items()
            if name.startswith(self.prefix) and text.strip()
        }

    def field(self, name: str, designed: float) -> Node:
        return tag(
            "input",
            type="text",
            value=self.changed.get(name, ""),
            placeholder=number(designed),
            aria_label=f"As built: {name}",
            data_set=json.dumps(["show", self.prefix + name]),
            data_grid=True,
        )

    def _value(self, name: str, designed: float) -> float:
        try:
            value = parse_number(self.changed[name]) if name in self.changed else designed
        except InputError as error:
            raise InputError(Complaint("As built", name, str(error))) from None
        if name in self.changed and value <= 0:
            raise InputError(Complaint("As built", name, "give a number above 0."))
        return value

    def network(self) -> Network:
        """Each MSA's branches keep their shares of its flow."""
        old = self._designed.lean_flows
        flows = {name: self._value(f"flow of {name}", flow) for name, flow in old.items()}
        units = (
            replace(
                unit,
                size=self._value(f"size of exchanger {n}", unit.size),
                lean_flow=unit.lean_flow * flows[unit.lean] / (old[unit.lean] or 1),
            )
            for n, unit in enumerate(self._designed.exchangers, start=1)
        )
        return Network(tuple(units), flows)
