"""Between a network and the values of the model's variables."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from ..network import Network, build_network, check_network
from ..schema import InputError
from .build import require_model
from .driving_forces import ENDS, Transfer, approach, force_at
from .scaling import magnitude
from .variables import Model

#: A load below this share of a typical one is a solver's rounding error.
NOISE = 1e-8


def load_network(model: Model, network: Any) -> None:
    """Set every variable to describe a network, or a result's. Fixed variables must agree."""
    require_model(model)
    network = getattr(network, "network", network)
    if not isinstance(network, Network):
        raise InputError("There is no network to load. Give a Result that has one, or a Network.")
    for variable, value in _values(model, network):
        if not variable.fixed:
            variable.set_value(value, skip_validation=True)
        elif abs(variable.value - value) > 1e-6 * max(magnitude(model, variable), abs(value)):
            text = f"{variable.name} is fixed at {variable.value:g}, but the network has {value:g}."
            raise InputError(f"{text} Unfix it first.")


def _values(m: Model, network: Network) -> Iterator[tuple[Any, float]]:
    """Each variable with its value. Later ones are computed from those already set."""
    profile = check_network(m.problem, network).profile
    units = {(unit.rich, unit.lean, unit.stage): unit for unit in network.exchangers}
    for unit in network.exchangers:
        if (unit.rich, unit.lean, unit.stage) not in m.matches or not math.isfinite(unit.size):
            raise InputError(f"{unit.label} is forbidden or impossible. Move or remove it.")
    ends = dict(zip(network.exchangers, profile.ends, strict=True))

    yield m.unit_count, len(units)
    for j in m.lean:
        yield m.lean_flow[j], network.lean_flows[j]
    for (name, c, k), variable in (*m.y.items(), *m.x.items()):
        yield variable, profile.borders[name, c][k - 1]
    for match in m.matches:
        found = units.get(match)
        yield m.z[match], int(bool(found))
        yield m.size[match], found.size if found else 0
        if hasattr(m, "bz"):
            yield from ((m.bz[match], int(bool(found))), (m.pz[match], 0), (m.sz[match], 0))
        if hasattr(m, "rich_share"):
            lean_flow = network.lean_flows[match[1]] or math.inf
            yield m.rich_share[match], found.rich_flow / m.rich_flow[match[0]] if found else 0
            yield m.lean_share[match], found.lean_flow / lean_flow if found else 0

    for t in m.transfers:
        i, j, c, k = t
        found = units.get((i, j, k))
        load = found.load[c] if found else 0.0
        yield m.exchanged[t], load
        if hasattr(m, "idle"):
            yield m.idle[t], int(bool(found) and load == 0)
        if m.rich_change.ctype is pyo.Var:
            drop = m.y[i, c, k].value - m.y[i, c, k + 1].value
            rise = m.x[j, c, k].value - m.x[j, c, k + 1].value
            if m.problem.options.mixing == "free":
                y_in, y_out, x_in, x_out = ends[found][c] if found else (0, 0, 0, 0)
                drop, rise = y_in - y_out, x_out - x_in
            yield from ((m.rich_change[t], drop), (m.lean_change[t], rise))
        pair = m.ranges.pair[i, j, c]
        if pair.is_curved:
            yield from _curve_positions(m, t)
        for n in range(len(pair.intervals) + 1):
            force = pyo.value(approach(m, t, n)) if load else pair.force_range[1]
            yield force_at(m, t, n), max(force, 0.0)

    for index, definition in m.mean_definition.items():
        yield m.mean[index], pyo.value(definition.expr.args[1])
    for index, variable in m.piece_size.items():
        moves = m.exchanged[index[:4]].value and pyo.value(m.needed_size[index], exception=False)
        yield variable, moves or 0.0
    yield m.total_measure, sum(map(pyo.value, m.measure.values()))


def _curve_positions(m: Model, t: Transfer) -> Iterator[tuple[Any, float]]:
    i, j, c, k = t
    pair = m.ranges.pair[i, j, c]
    xs = dict(zip(ENDS, (pyo.value(m.x_out[t]), m.x[j, c, k + 1].value), strict=True))
    start, crossed = pair.x_range[0], []
    for n, interval in enumerate(pair.intervals):
        below = {end: min(max(x - start, 0.0), interval.width) for end, x in xs.items()}
        for end in ENDS:
            yield m.filled[end, *t, n], below[end] / interval.width
            if n:
                yield m.passed[end, *t, n], int(xs[end] > start)
        crossed.append(below["rich"] - below["lean"])
        start += interval.width
    for n, width in enumerate(crossed):
        yield m.load_share[*t, n], width / sum(crossed) if sum(crossed) else float(n == 0)


def read_network(model: Model, *, resize: bool = False, shrink: float = 0.0) -> Network:
    """The network that the variables describe. `check_network` says whether it is valid.

    A solver's rounding errors are taken out. `resize` gives each unit the size that it needs in
    place of the model's, and `shrink` takes that share off each load.
    """
    require_model(model)
    m, problem = model, model.problem
    if any(variable.value is None for variable in (*m.z.values(), *m.exchanged.values())):
        raise InputError("The model's variables have no values. Solve it, or load a network.")
    matches = sorted((match for match in m.matches if m.z[match].value > 0.5), key=lambda t: t[2])
    loads = _clean_loads(m, matches)
    flows = {}
    for j in m.lean:
        low, high = problem.lean_stream(j).flow_range
        used = any(match[1] == j for match in matches)
        flows[j] = min(max(m.lean_flow[j].value, low), high) if used or not resize else low

    rows = []
    for i, j, k in matches:
        load = {c: value * (1 - shrink) for c, value in loads[i, j, k].items()}
        row: dict[str, Any] = {"rich": i, "lean": j, "stage": k, "load": load}
        if problem.options.mixing == "free":
            row["rich_flow"] = m.rich_flow[i] * _share(m, matches, (i, j, k), "rich")
            row["lean_flow"] = flows[j] * _share(m, matches, (i, j, k), "lean")
        if not resize:
            size = max(m.size[i, j, k].value, 0.0)
            row["size"] = round(size) if problem.law.whole else size
        rows.append(row)
    return build_network(problem, rows, flows)


def _share(m: Model, matches: list, match: tuple[str, str, int], side: str) -> float:
    shares, at = (m.rich_share, 0) if side == "rich" else (m.lean_share, 1)
    split = [each for each in matches if (each[at], each[2]) == (match[at], match[2])]
    values = {each: max(shares[each].value, NOISE) for each in split}
    return values[match] / sum(values.values())


def _clean_loads(m: Model, matches: list) -> dict[tuple[str, str, int], dict[str, float]]:
    """Drop the loads that are noise, and lift those just short of a least load or a target."""
    problem, loads = m.problem, {}
    for i, j, k in matches:
        load = {c: m.exchanged[i, j, c, k].value for c in m.components}
        for c in m.components:
            if load[c] < NOISE * m.ranges.load_scale(i, c) or pyo.value(m.moves[i, j, c, k]) < 0.5:
                load[c] = 0.0
        lift = _lift(problem.least_load(i), sum(load.values()), 1e-2)
        loads[i, j, k] = {c: value * lift for c, value in load.items()}
    for rich in problem.rich:
        mine = [load for match, load in loads.items() if match[0] == rich.name]
        for c in m.components:
            lift = _lift(rich.duty(c), sum(load[c] for load in mine), 1e-5)
            for load in mine:
                load[c] *= lift
    return loads


def _lift(wanted: float, found: float, most: float) -> float:
    return wanted / found if found < wanted <= found * (1 + most) else 1.0
