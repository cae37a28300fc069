"""What a solve returns. A result can only hold a network that passes the check."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any, Literal

from ..network import Check, Costs, Network, build_network, check_network
from ..problem import Problem
from ..schema import InputError

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1

#: A gap this small, relative to the cost, counts as closed.
OPTIMAL_GAP = 1e-6

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Ending = Literal["finished", "running", "time limit", "stopped", "failed"]


class SolverError(RuntimeError):
    """A solver crashed, was killed, or returned something that fails the check."""


@dataclass(frozen=True)
class Infeasibility:
    """Why no network exists, with the smallest change known to help."""

    reason: str
    remedy: str = ""
    streams: tuple[str, ...] = ()
    repaired: Problem | None = None  #: the problem with the remedy applied

    def __str__(self) -> str:
        return f"{self.reason} {self.remedy}".strip()


@dataclass(frozen=True, repr=False)
class Result:
    """What was found (`status`) is kept apart from why the solver stopped (`ending`)."""

    problem: Problem
    network: Network | None = None
    lower_bound: float | None = None  #: proven, on the problem's objective
    infeasibility: Infeasibility | None = None  #: set only with a proof
    ending: Ending = "finished"
    solver: str = "search"
    seconds: float = 0.0
    notes: tuple[str, ...] = ()
    #: The value of a model's own objective, where a user replaced the problem's.
    #: `lower_bound` and `gap` then refer to it.
    own_objective: float | None = None
    check: Check | None = field(init=False, default=None, compare=False)

    def __post_init__(self) -> None:
        if self.network is None:
            return
        check = check_network(self.problem, self.network)
        if not check.ok:
            raise SolverError(f"The {self.solver} result fails the check. {check!r}")
        object.__setattr__(self, "check", check)
        cost, bound = self.objective, self.lower_bound
        if cost is not None and bound is not None and bound > cost:
            if bound - cost > 1e-4 * abs(cost):
                raise SolverError(f"The bound {bound:,.0f} is above a network of {cost:,.0f}.")
            object.__setattr__(self, "lower_bound", cost)

    @property
    def status(self) -> Status:
        if self.network is None:
            return "infeasible" if self.infeasibility else "unknown"
        return "optimal" if self.gap is not None and self.gap <= OPTIMAL_GAP else "feasible"

    @property
    def costs(self) -> Costs | None:
        return self.check.costs if self.check else None

    @property
    def tac(self) -> float | None:
        """Total annual cost, in $/yr."""
        return self.costs.tac if self.costs else None

    @property
    def tcc(self) -> float | None:
        """Total capital cost, in $."""
        return self.costs.capital if self.costs else None

    @property
    def objective(self) -> float | None:
        """The value that was minimized."""
        if self.own_objective is not None:
            return self.own_objective
        return self.costs.objective if self.costs else None

    @property
    def gap(self) -> float | None:
        """(cost - bound) / cost: the most that a better network could save."""
        if self.objective is None or self.lower_bound is None:
            return None
        return (self.objective - self.lower_bound) / max(abs(self.objective), 1e-12)

    @property
    def lean_flows(self) -> dict[str, float]:
        return dict(self.network.lean_flows) if self.network else {}

    @property
    def exchangers(self) -> pd.DataFrame:
        """Loads, branch flows, compositions and sizes."""
        return self._table("exchanger_table")

    @property
    def streams(self) -> pd.DataFrame:
        """Each stream's flow, outlet and load."""
        return self._table("stream_table")

    @property
    def cost_breakdown(self) -> pd.DataFrame:
        """The terms of the total annual cost."""
        return self._table("cost_table")

    def _table(self, name: str) -> pd.DataFrame:
        from ..network import tables  # pandas is slow to import, and solver processes need none

        return getattr(tables, name)(self.check) if self.check else tables.pd.DataFrame()

    def summary(self) -> str:
        """The outcome in one line."""
        if self.infeasibility:
            return f"Infeasible. {self.infeasibility}"
        if self.network is None:
            return f"No network found ({self.ending}), and no proof that none exists."
        parts = [f"TAC {self.tac:,.0f} $/yr"]
        if self.tcc:
            first = self.problem.options.objective == "capital"
            parts.insert(0 if first else 1, f"capital {self.tcc:,.0f} $")
        if self.own_objective is not None:
            parts.insert(0, f"your objective {self.own_objective:,.6g}")
        count = len(self.network.exchangers)
        parts.append(f"{count} unit{'s' * (count != 1)}")
        if self.gap is not None and self.status != "optimal":
            style = ",.0f" if self.own_objective is None else ",.6g"
            parts.append(f"lower bound {self.lower_bound:{style}} (gap {self.gap:.1%})")
        return f"{self.status.capitalize()}: {', '.join(parts)}, {self.seconds:.1f} s"

    def __repr__(self) -> str:
        return "\n".join([self.summary(), *self.notes])

    def _repr_html_(self) -> str:
        lines = "".join(f"<p>{escape(line)}</p>" for line in (self.summary(), *self.notes))
        table = self.exchangers.to_html(float_format="{:.5g}".format) if self.network else ""
        # Both classes stop MathJax from reading "$ ... $" as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{lines}{table}</div>'

    def to_dict(self) -> dict[str, Any]:
        """What `mens solve --json` prints."""
        why = self.infeasibility
        own = self.own_objective is not None
        return {
            "format": FORMAT,
            "status": self.status,
            "tac": self.tac,
            "tcc": self.tcc,
            "lower_bound": None if own else self.lower_bound,
            "gap": self.gap,
            "seconds": self.seconds,
            "solver": self.solver,
            "ending": self.ending,
            "notes": list(self.notes),
            **({"own_objective": self.own_objective, "own_bound": self.lower_bound} if own else {}),
            **({"reason": why.reason, "remedy": why.remedy} if why else {}),
            **(self.network or Network((), {})).to_dict(),
        }

    @classmethod
    def from_dict(cls, problem: Problem, data: Mapping[str, Any]) -> Result:
        """The result that `to_dict` described. Its network is checked and costed afresh."""
        if data.get("format", FORMAT) != FORMAT:
            raise InputError(f"Result format {data['format']!r} is unknown. Upgrade mens_widgets.")
        units, reason = data.get("exchangers"), data.get("reason")
        try:
            return cls(
                problem,
                build_network(problem, units, data.get("lean_flows")) if units else None,
                data.get("own_bound", data.get("lower_bound")),
                Infeasibility(reason, data.get("remedy", "")) if reason else None,
                data.get("ending", "finished"),
                str(data.get("solver", "search")),
                float(data.get("seconds", 0)),
                tuple(map(str, data.get("notes", ()))),
                data.get("own_objective"),
            )
        except (SolverError, TypeError, ValueError) as error:
            raise InputError(f"The stored result does not fit its problem. {error}") from None
