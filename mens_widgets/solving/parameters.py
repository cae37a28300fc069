"""Any value of a problem by name: "stages", "L3.price", "R1.target.H2S", "exchanger.kw"."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..problem import Options, Problem
from ..schema import InputError, of, plain, suggestion

_TABLES = ("options", "economics", "exchanger")
#: Setting one of a pair of fields removes the other.
_RIVALS = {"flow": "max_flow", "max_flow": "flow", "price": "annual_price", "annual_price": "price"}


class Parameter(NamedTuple):
    owner: str  #: a stream's name, or one of the problem's tables
    field: str
    component: str | None = None


def locate(problem: Problem, name: str) -> Parameter:
    """What a name refers to, or an `InputError` that suggests the nearest one."""
    known = {field: Parameter("options", field) for field in Options.model_fields}
    for owner, record in _records(problem).items():
        for field in type(record).model_fields:
            if field not in ("name", "type"):
                known[f"{owner}.{field}"] = Parameter(owner, field)
    if name in known:
        return known[name]
    head, _, component = str(name).rpartition(".")
    if head in known and component in problem.components:
        return known[head]._replace(component=component)
    hint = suggestion(name, known)
    if not hint.endswith("?"):
        hint = (
            f"Name an option, such as 'stages', or a field, such as '{problem.rich[0].name}.flow'."
        )
    raise InputError(f"{name!r:.80} is not a value of this problem. {hint}")


def value_of(problem: Problem, name: str) -> Any:
    owner, field, component = locate(problem, name)
    value = getattr(_records(problem)[owner], field)
    return value if component is None else of(value, component)


def changed(problem: Problem, changes: Mapping[str, Any]) -> Problem:
    """A copy with all the changes made at once, so that only the outcome has to be valid."""
    if not changes:
        return problem
    records = _records(problem)
    tables = {owner: record.to_dict() for owner, record in records.items()}
    for name, value in changes.items():
        owner, field, component = locate(problem, name)
        if component is not None:
            old = tables[owner].get(field, getattr(records[owner], field))
            value = {c: of(old, c) for c in problem.components} | {component: value}
        tables[owner].pop(_RIVALS.get(field, ""), None)
        tables[owner][field] = plain(value)
    streams = {stream.name for stream in problem.streams}
    return problem.replace(
        rich=[tables[stream.name] for stream in problem.rich],
        lean=[tables[stream.name] for stream in problem.lean],
        **{owner: table for owner, table in tables.items() if owner not in streams},
    )


def unit_of(problem: Problem, name: str) -> str:
    """The unit of a flow, a load or a price; otherwise empty."""
    field, flow = locate(problem, name).field, problem.flow_unit
    if field in ("flow", "max_flow", "min_load"):
        return flow
    basis = "kmol" if "mol" in flow else "kg"
    return {"price": f"$/{basis}", "annual_price": f"$/yr per {flow}"}.get(field, "")


def _records(problem: Problem) -> dict[str, Any]:
    tables = {name: getattr(problem, name) for name in _TABLES if getattr(problem, name)}
    return tables | {stream.name: stream for stream in problem.streams}
