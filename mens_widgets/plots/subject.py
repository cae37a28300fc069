"""Read the arguments that the plot functions share."""

from __future__ import annotations

from dataclasses import dataclass

from ..network import Check
from ..problem import Problem
from ..schema import InputError, suggestion
from ..solving.result import Result
from ..units import COMPOSITION_UNITS, FLOW_UNITS
from .lettering import number

Subject = Problem | Result | Check


def problem_and_check(subject: Subject) -> tuple[Problem, Check | None]:
    """The problem, and the design if there is one."""
    if isinstance(subject, Problem):
        return subject, None
    if isinstance(subject, Result):
        return subject.problem, subject.check
    if isinstance(subject, Check):
        return subject.problem, subject
    raise InputError(
        f"Cannot draw a {type(subject).__name__}. Give a problem, the result of a solve, "
        "or check_network(problem, network)."
    )


def design_of(subject: Subject) -> Check | None:
    """The design, for a figure that needs one. A result may hold none."""
    if isinstance(subject, Problem):
        raise InputError("A problem has no network yet. Give the result of solve(problem).")
    return problem_and_check(subject)[1]


@dataclass(frozen=True)
class Compositions:
    """Which component's compositions are shown, and in what unit."""

    component: str
    factor: float
    unit: str

    @classmethod
    def chosen(cls, problem: Problem, component: str | None, unit: str) -> Compositions:
        if component is not None and component not in problem.components:
            hint = suggestion(component, problem.components)
            raise InputError(f"There is no component {component!r}. {hint}")
        if unit not in COMPOSITION_UNITS:
            hint = suggestion(unit, COMPOSITION_UNITS)
            raise InputError(f"There is no composition unit {unit!r}. {hint}")
        basis = "mass" if FLOW_UNITS[problem.flow_unit].basis == "kg" else "mole"
        name = f"ppm by {basis}" if unit == "ppm" else f"{basis} {unit}"
        return cls(component or problem.components[0], COMPOSITION_UNITS[unit], name)

    def text(self, fraction: float) -> str:
        # A difference of loads can leave 1e-19 where the composition is 0.
        return number(round(fraction, 15) * self.factor)
