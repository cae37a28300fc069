"""Turn a draft into a problem and a hand design, or say which cells are in the way."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ..network import Check, build_network, check_network
from ..network.assemble import Placement
from ..problem import LeanStream, Match, Problem, RichStream
from ..schema import Complaint, InputError
from .cells import from_cell
from .draft import AS_TABLE, Draft
from .fields import fields_of

#: What an empty cell stands for, where another component's cell is filled in.
_UNSTATED = {("l", "target"): 1.0, ("l", "b"): 0.0, ("pair", "b"): 0.0}
_CELL_OF = {"max_flow": "flow", "annual_price": "price"}


@dataclass(frozen=True)
class Mistake:
    """A message, and the cells that it is about."""

    message: str
    keys: tuple[str, ...] = ()


@dataclass(frozen=True)
class Reading:
    """`problem` is None while there are `mistakes`; `design` is also None without any unit."""

    problem: Problem | None
    mistakes: tuple[Mistake, ...]
    design: Check | None = None
    design_mistakes: tuple[Mistake, ...] = ()


def read(draft: Draft) -> Reading:
    reader = CellReader(draft)
    problem = reader.problem()
    if problem is None or not draft.units:
        return Reading(problem, tuple(reader.mistakes))
    design = reader.design(problem)
    return Reading(problem, (), design, tuple(reader.mistakes))


def as_error(mistakes: Iterable[Mistake]) -> InputError:
    return InputError(*(mistake.message for mistake in mistakes))


class CellReader:
    """Gathers cells into records, and notes each mistake on the way."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.mistakes: list[Mistake] = []
        self._owners: dict[str, list[str]] = {}  #: by the place that a complaint would name

    def problem(self) -> Problem | None:
        draft = self.draft
        data = self.values("problem", "Problem")
        data["components"] = [draft.name(row) for row in draft.components]
        data["rich"] = [self.values(row, self._place(RichStream, row)) for row in draft.rich]
        data["lean"] = [self._lean(row) for row in draft.lean]
        data["economics"] = self.values("economics", "[economics]")
        data["options"] = self.values("options", "[options]")
        if law := draft.text("exchanger/type"):
            data["exchanger"] = {"type": law, **self.values(law, "[exchanger]")}
        self._add_pairs(data)
        try:
            problem = Problem(**data)
        except InputError as error:
            self._locate(error)
            return None
        return None if self.mistakes else problem

    def design(self, problem: Problem) -> Check | None:
        draft, units = self.draft, []
        flows: dict[str, float] = {}
        for number, row in enumerate(draft.units, start=1):
            rich, lean = map(draft.name, draft.ends(row))
            unit = self.values(row, place := f"Exchanger {number}")
            unit.update(rich=rich, lean=lean)
            if problem.options.mixing == "equal":  # the branch flows then follow from the loads
                unit |= {"rich_flow": None, "lean_flow": None}
            if isinstance(unit.get("load"), float | int):
                unit["load"] = dict.fromkeys(problem.components, unit["load"])
            try:
                Placement(**unit)
            except InputError as error:
                self._locate(error, place)
            units.append(unit)
        for row in draft.lean:
            flow = self._value(row, "design_flow", self._place(LeanStream, row))
            flows |= {} if flow is None else {draft.name(row): flow}
        if self.mistakes:
            return None
        try:
            return check_network(problem, build_network(problem, units, flows))
        except InputError as error:
            for complaint in error.complaints:
                rows = [r for r in self._owners.get(complaint.place, ()) if r in draft.lean]
                keys = tuple(f"{row}/design_flow" for row in rows)
                self.mistakes.append(Mistake(str(complaint), keys))
            return None

    def values(self, owner: str, place: str) -> dict[str, Any]:
        """One owner's cells that are not empty."""
        self._owners.setdefault(place, []).append(owner)
        names = [name for name in fields_of(owner) if name != "design_flow"]
        found = {name: self._value(owner, name, place) for name in names}
        return {name: value for name, value in found.items() if value is not None}

    def _value(self, owner: str, name: str, place: str) -> Any:
        draft, spec = self.draft, fields_of(owner)[name]
        if name in ("m", "b") and has_curve(draft, owner):
            return None
        if not spec.by_component:
            return self._cell(f"{owner}/{name}", place, name)
        several = len(draft.components) > 1
        table = {
            draft.name(c): self._cell(
                f"{owner}/{name}/{c}", place, f"{name} of {draft.name(c)}" if several else name
            )
            for c in draft.components
        }
        entries = list(table.values())
        if all(entry is None for entry in entries):
            return None
        if f"{owner}/{name}/{AS_TABLE}" not in draft.cells and all(
            e == entries[0] for e in entries
        ):
            return entries[0]
        unstated = _UNSTATED.get(("pair" if "+" in owner else owner.rstrip("0123456789"), name))
        filled = {c: unstated if entry is None else entry for c, entry in table.items()}
        return {c: entry for c, entry in filled.items() if entry is not None}

    def _cell(self, key: str, place: str, label: str) -> Any:
        try:
            return from_cell(key, self.draft.cells.get(key))
        except ValueError as error:
            self.mistakes.append(Mistake(str(Complaint(place, label, str(error))), (key,)))
            return None

    def _place(self, record: type[RichStream | LeanStream], row: str) -> str:
        return record.place({"name": self.draft.name(row)})

    def _lean(self, row: str) -> dict[str, Any]:
        values = self.values(row, place := self._place(LeanStream, row))
        slopes = tuple(f"{row}/m/{component}" for component in self.draft.components)
        if not has_curve(self.draft, row) and not any(key in self.draft.cells for key in slopes):
            # The record would say so only once its other fields are right.
            text = "a value is missing. Give the slope of the equilibrium line, y* = m x + b."
            self.mistakes.append(Mistake(str(Complaint(place, "m", text)), slopes))
        for name in ("flow", "price"):
            kind, value = values.pop(f"{name}_kind", None), values.pop(name, None)
            values[kind or self.draft.text(f"{row}/{name}_kind")] = value
        return values

    def _add_pairs(self, data: dict[str, Any]) -> None:
        """In the order of their cells, which is the order of the problem that they came from."""
        matches = {}
        for key in self.draft.cells:
            owner, name, *_ = key.split("/")
            if "+" not in owner or (owner in matches and name != "rule"):
                continue
            rich, lean = map(self.draft.name, owner.split("+"))
            if name == "rule":
                data["options"].setdefault(self.draft.text(key), []).append([rich, lean])
            elif not key.endswith(AS_TABLE):
                pair = {"rich": rich, "lean": lean}
                matches[owner] = pair | self.values(owner, Match.place(pair))
                matches[owner].pop("rule", None)
        data["match"] = list(matches.values())

    def _locate(self, error: InputError, place: str | None = None) -> None:
        """Attach each complaint to its cells. A cell that did not parse has its message already."""
        known = {key for mistake in self.mistakes for key in mistake.keys}
        for complaint in error.complaints:
            placed = Complaint(place or complaint.place, complaint.field, complaint.text)
            keys = self._keys(placed)
            if known.isdisjoint(keys):
                self.mistakes.append(Mistake(str(placed), keys))

    def _keys(self, complaint: Complaint) -> tuple[str, ...]:
        draft, name = self.draft, _CELL_OF.get(complaint.field, complaint.field)
        if name == "components":
            return tuple(f"{row}/name" for row in draft.components)
        named = [c for c in draft.components if f"for {draft.name(c)}" in complaint.text]
        keys = (
            draft.key(owner, name, component)
            for owner in self._owners.get(complaint.place, ())
            if name in fields_of(owner)
            for component in named or draft.components
        )
        return tuple(dict.fromkeys(keys))


def has_curve(draft: Draft, owner: str) -> bool:
    """A curve takes the place of m and b, which are kept in case it is removed again."""
    return any(f"{owner}/curve/{component}" in draft.cells for component in draft.components)


def same_problem(one: Problem | None, other: Problem | None) -> bool:
    """Whether a result for one is a result for the other."""
    if one is None or other is None:
        return False
    return one is other or _substance(one) == _substance(other)


def _substance(problem: Problem) -> Mapping[str, Any]:
    options = problem.options
    rules = {"forbidden": set(options.forbidden), "required": set(options.required)}
    unordered = {"match": set(problem.match), "options": dict(options) | rules}
    return dict(problem) | unordered | {"name": "", "source": ""}
