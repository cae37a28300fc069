"""Between the search's designs and the networks that users see."""

from __future__ import annotations

import numpy as np

from ...network import Network, build_network
from .batch import Batch
from .data import Data
from .start import inherited_point
from .structure import Design, Unit


def to_network(data: Data, design: Design) -> Network:
    """The network, sized afresh, with its exchangers in the order of the problem's streams."""
    problem = data.problem
    with np.errstate(all="ignore"):
        point = inherited_point(Batch(data, [design]), rescale=False)
    flows = {lean.name: lean.flow or 0.0 for lean in data.lean}
    rows = []
    for n, (stage, i, j, _, _) in enumerate(design.units):
        rich, lean = data.rich[i], data.lean[j]
        flows[lean.name] = float(point.lean_flow[0, 0, j, 0])
        load = dict(zip(data.components, point.load[0, :, n, 0].tolist(), strict=True))
        row = {"rich": rich.name, "lean": lean.name, "stage": stage, "load": load}
        if data.free_mixing:
            row["rich_flow"] = rich.flow * point.rich_share[0, 0, n, 0]
            row["lean_flow"] = flows[lean.name] * point.lean_share[0, 0, n, 0]
        rows.append(((stage, problem.rich.index(rich), problem.lean.index(lean)), row))
    return build_network(problem, [row for _, row in sorted(rows)], flows)


def from_network(data: Data, network: Network) -> Design:
    """What is left of a network in this problem, which may have been edited since."""
    units: list[Unit] = []
    carried = np.zeros(len(data.lean))
    for unit in network.exchangers:
        i, j = data.rich_index.get(unit.rich), data.lean_index.get(unit.lean)
        if i is None or j is None or not data.allowed[i, j]:
            continue
        loads = np.array([unit.load.get(c, 0.0) for c in data.components])
        carried[j] += loads.sum()
        # Branch flow per load: `inherited_point` shares out each stream in these proportions.
        flows = (unit.rich_flow, unit.lean_flow)
        skews = [flow / loads.sum() if flow > 0 and loads.sum() > 0 else 1.0 for flow in flows]
        units.append((unit.stage, i, j, 0, (*(loads / data.load_scale[i]).tolist(), *skews)))
    flow = np.array([network.lean_flows.get(lean.name, 0.0) for lean in data.lean])
    return Design(tuple(units), np.divide(flow, carried, np.zeros(len(flow)), where=carried > 0))
