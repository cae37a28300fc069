"""A checked network as DataFrames."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ..schema import of
from .check import Check
from .sizing import controlling_component


def exchanger_table(check: Check) -> pd.DataFrame:
    """One row for each exchanger, numbered as in the network diagram."""
    problem, rows = check.problem, []
    several = len(problem.components) > 1
    for unit, ends in zip(check.network.exchangers, check.profile.ends, strict=True):
        row: dict[str, Any] = {"rich": unit.rich, "lean": unit.lean, "stage": unit.stage}
        row |= {"rich_flow": unit.rich_flow, "lean_flow": unit.lean_flow}
        for c in problem.components:
            values = {"load": unit.load[c], **ends[c]._asdict()}
            row |= {f"{key} {c}" if several else key: value for key, value in values.items()}
        row["size"] = unit.size
        if several:
            row["controlled_by"] = controlling_component(problem, unit, ends)
        rows.append(row)
    return pd.DataFrame(rows, index=pd.RangeIndex(1, len(rows) + 1, name="unit"))


def stream_table(check: Check) -> pd.DataFrame:
    """One row for each stream and component: its flow, outlet and load."""
    problem, network, rows = check.problem, check.network, []
    flows = {rich.name: rich.flow for rich in problem.rich} | dict(network.lean_flows)
    for stream in problem.streams:
        mine = [unit for unit in network.exchangers if stream.name in (unit.rich, unit.lean)]
        rows += [
            {
                "stream": stream.name,
                "type": "lean" if stream.name in network.lean_flows else "rich",
                "component": c,
                "flow": flows[stream.name],
                "supply": of(stream.supply, c),
                "outlet": check.profile.outlets[stream.name, c],
                "target": float("nan") if stream.target is None else of(stream.target, c),
                "load": float(sum(unit.load[c] for unit in mine)),
            }
            for c in problem.components
        ]
    return pd.DataFrame(rows).set_index("stream")


def cost_table(check: Check) -> pd.DataFrame:
    """The terms of the total annual cost, in $/yr."""
    costs, problem = check.costs, check.problem
    terms = {}
    if costs is not None:
        terms = {"Annualized capital": costs.annualized_capital}
        terms["Annual exchanger charges"] = costs.annual_charges
        for name, flow in check.network.lean_flows.items():
            terms[f"MSA {name}"] = problem.annual_price(name) * flow
        terms = {name: cost for name, cost in terms.items() if cost} | {"Total (TAC)": costs.tac}
    return pd.DataFrame({"$/yr": terms}).rename_axis("term")
