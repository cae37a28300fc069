"""As-built rating: what a network's sizes and flows really do to each component.

A column is sized for its most demanding component, so it moves more of the others than the
design says. Rounding up to whole stages has the same effect.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from html import escape
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq, root

from ..problem import Equilibrium, Problem
from ..schema import InputError, of
from .check import Check, check_network
from .design import Exchanger, Network
from .profile import Ends, Profile, follow_streams
from .sizing import controlling_component, driving_forces, size_along

#: Relative. A design may pass a limit by a tenth of this and still pass the check.
WARNING_TOLERANCE = 1e-4
MAX_SWEEPS = 2000
SETTLED = 1e-10


@dataclass(frozen=True, repr=False)
class Rating:
    """`network` is the design with its real loads; a negative one goes to the rich stream."""

    network: Network
    streams: pd.DataFrame
    exchangers: pd.DataFrame
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return "\n".join([self.streams.to_string(float_format="{:.5g}".format), *self._verdict()])

    def _repr_html_(self) -> str:
        table = self.streams.to_html(float_format="{:.5g}".format, na_rep="")
        lines = "".join(f"<p>{escape(line)}</p>" for line in self._verdict())
        return f'<div class="tex2jax_ignore mathjax_ignore">{table}{lines}</div>'

    def _verdict(self) -> tuple[str, ...]:
        return self.warnings or ("As built, every stream stays within its limits.",)


def rate(subject: Any, network: Network | None = None) -> Rating:
    """Simulate a result, a check, or a problem's network from its sizes and flows alone."""
    design = _design(subject, network)
    problem, units = design.problem, design.network.exchangers
    loads = {c: _real_loads(problem, design.network, c) for c in problem.components}
    built = replace(
        design.network,
        exchangers=tuple(
            replace(unit, load={c: loads[c][n] for c in loads}) for n, unit in enumerate(units)
        ),
    )
    profile = follow_streams(problem, built)
    return Rating(
        built,
        _stream_table(design, built, profile),
        _exchanger_table(design, built),
        tuple(_warnings(design, built, profile)),
    )


def _design(subject: Any, network: Network | None) -> Check:
    problem = getattr(subject, "problem", subject)
    network = getattr(subject, "network", None) if network is None else network
    network = getattr(network, "network", network)
    if not isinstance(problem, Problem) or not isinstance(network, Network):
        raise InputError(
            "There is no network to rate. Give a Result that has one, or a problem and a network."
        )
    check = check_network(problem, network)
    for n, unit in enumerate(network.exchangers, 1):
        if not math.isfinite(unit.size):
            raise InputError(f"Exchanger {n} ({unit.label}) has no finite size. Give it one.")
    for fault in check.faults:
        if fault.kind == "balance" and fault.stream:
            raise InputError(f"{fault} Mend the flows before rating.")
    return check


def _real_loads(problem: Problem, network: Network, component: str) -> list[float]:
    """Counter-current streams tie each column to the others, so all are solved together."""
    units = network.exchangers
    supplies = np.array([of(problem.rich_stream(u.rich).supply, component) for u in units])
    designed = np.array([unit.load[component] for unit in units])
    typical = max(supplies.max(initial=0), 1e-12) * np.array([unit.rich_flow for unit in units])
    upstream = np.array([[a.rich == b.rich and b.stage < a.stage for b in units] for a in units])
    before = np.array([[a.lean == b.lean and b.stage > a.stage for b in units] for a in units])

    def sweep(scaled: np.ndarray) -> np.ndarray:
        loads = scaled * typical
        for n, unit in enumerate(units):
            y_in = supplies[n] - upstream[n] @ loads / problem.rich_stream(unit.rich).flow
            x_in = of(problem.lean_stream(unit.lean).supply, component)
            x_in += before[n] @ loads / network.lean_flows[unit.lean]
            loads[n] = _column_load(problem, unit, component, y_in, x_in)
        return loads / typical

    if not units:
        return []
    # Repeated sweeps always settle, but slowly near a pinch; Newton's method gets there sooner.
    scaled = root(lambda guess: sweep(guess) - guess, designed / typical, tol=SETTLED).x
    for _ in range(MAX_SWEEPS):
        scaled, previous = sweep(scaled), scaled
        if np.abs(scaled - previous).max() < SETTLED:
            return list(map(float, scaled * typical))
    raise InputError(f"The {component} loads do not settle. Make the largest columns smaller.")


def _column_load(problem: Problem, unit: Exchanger, c: str, y_in: float, x_in: float) -> float:
    """The load for which a column with these inlets needs exactly the size that it has."""
    equilibrium, sign = problem.equilibrium(unit.rich, unit.lean, c), 1
    if y_in < equilibrium.y(x_in):  # stripping is absorption seen with both axes reversed
        sign, y_in, x_in = -1, -y_in, -x_in
        equilibrium = Equilibrium(
            equilibrium.slopes[::-1],
            tuple(-b for b in reversed(equilibrium.intercepts)),
            tuple(-x for x in reversed(equilibrium.breaks)),
        )
    most = min(
        unit.rich_flow * (y_in - equilibrium.y(x_in)),
        unit.lean_flow * (equilibrium.x(y_in) - x_in),
    )

    def spare(share: float) -> float:
        load = share * most
        ends = Ends(y_in, y_in - load / unit.rich_flow, x_in, x_in + load / unit.lean_flow)
        need = size_along(problem.law, equilibrium, unit, c, load, ends)
        return unit.size / (unit.size + need) - 0.5  # finite even where the need is not

    if most <= 0 or unit.size == 0:
        return 0.0
    return sign * most * (1.0 if spare(1.0) >= 0 else brentq(spare, 0.0, 1.0, xtol=1e-14))


def _stream_table(design: Check, built: Network, profile: Profile) -> pd.DataFrame:
    flows = {rich.name: rich.flow for rich in design.problem.rich} | dict(built.lean_flows)
    rows = [
        {
            "stream": stream.name,
            "component": c,
            "flow": flows[stream.name],
            "supply": of(stream.supply, c),
            "target": math.nan if stream.target is None else of(stream.target, c),
            "designed": design.profile.outlets[stream.name, c],
            "as_built": profile.outlets[stream.name, c],
        }
        for stream in design.problem.streams
        for c in design.problem.components
    ]
    return pd.DataFrame(rows).set_index("stream")


def _exchanger_table(design: Check, built: Network) -> pd.DataFrame:
    units = zip(design.network.exchangers, built.exchangers, design.profile.ends, strict=True)
    rows = [
        (n, unit.rich, unit.lean, unit.stage, unit.size, control, c, unit.load[c], real.load[c])
        for n, (unit, real, ends) in enumerate(units, 1)
        for control in [controlling_component(design.problem, unit, ends)]
        for c in design.problem.components
    ]
    names = ["unit", "rich", "lean", "stage", "size", "controlled_by", "component"]
    return pd.DataFrame(rows, columns=[*names, "designed", "as_built"]).set_index("unit")


def _warnings(design: Check, built: Network, profile: Profile) -> Iterator[str]:
    problem = design.problem
    for stream in problem.streams:
        for c in problem.components:
            limit = 1.0 if stream.target is None else of(stream.target, c)
            outlet = profile.outlets[stream.name, c]
            if outlet > limit * (1 + WARNING_TOLERANCE) + 1e-9 * of(stream.supply, c):
                yield f"{stream.name} leaves at {outlet:.5g} {c}, above its limit of {limit:g}."
    for n, (unit, ends) in enumerate(zip(built.exchangers, profile.ends, strict=True), 1):
        who = f"Exchanger {n} ({unit.label})"
        for c, load in unit.load.items():
            if load < -WARNING_TOLERANCE * problem.least_load(unit.rich):
                yield f"{who} runs backwards: {unit.lean} gives {c} to {unit.rich}."
            elif ends[c].y_out < -SETTLED * abs(ends[c].y_in):
                yield f"{who} takes {c} below zero: its equilibrium does not hold so far down."
            elif load > 0 and problem.options.epsilon:
                limit_line = problem.equilibrium(unit.rich, unit.lean, c).shifted(
                    problem.options.epsilon * (1 - 10 * WARNING_TOLERANCE)
                )
                if min(margin for _, margin in driving_forces(limit_line, ends[c])) < 0:
                    yield f"{who} comes closer to {c} equilibrium than ε."
    for match in problem.match:
        mine = [u for u in built.exchangers if (u.rich, u.lean) == (match.rich, match.lean)]
        total = max(sum(unit.total_load for unit in mine), 0.0)
        low, high = match.min_load, match.max_load or math.inf
        if not low * (1 - WARNING_TOLERANCE) <= total <= high * (1 + WARNING_TOLERANCE):
            pair = f"{match.rich}-{match.lean}"
            yield f"{pair} moves {total:.5g} in all, outside its limits {low:g} to {high:g}."
