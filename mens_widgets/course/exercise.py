"""An exercise that checks a student's answer at once, in the notebook."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from html import escape
from typing import Any, Literal

from ..problem import Problem
from ..schema import InputError
from .compare import difference, is_unanswered
from .designs import check_design, cost_text

State = Literal["correct", "wrong", "unanswered", "note"]

_LOOKS: dict[State, tuple[str, str]] = {
    "correct": ("✓ Correct.", "#2e8b57"),
    "wrong": ("✗ Not yet.", "#d2691e"),
    "unanswered": ("○ Not answered yet.", "#888888"),
    "note": ("", "#4682b4"),
}


@dataclass(frozen=True, repr=False)
class Verdict:
    """True only for a right answer, so `assert verdict, verdict` fails with the advice."""

    state: State
    text: str = ""
    hints: tuple[str, ...] = ()  #: folded away, for the student to open one by one

    def __bool__(self) -> bool:
        return self.state == "correct"

    def __repr__(self) -> str:
        return f"{_LOOKS[self.state][0]} {self.text}".strip()

    def _repr_html_(self) -> str:
        heading, colour = _LOOKS[self.state]
        hints = "".join(
            f'<details><summary style="cursor:pointer">Hint {n}</summary>{escape(hint)}</details>'
            for n, hint in enumerate(self.hints, 1)
        )
        return (
            '<div class="tex2jax_ignore mathjax_ignore" style="white-space:pre-line;'
            f'border-left:4px solid {colour};padding:0.3em 0.8em">'
            f"<b>{heading}</b> {escape(self.text)}{hints}</div>"
        )


class Exercise:
    """A right answer, with hints and the usual wrong answers.

    `expected` is a number, text, True or False, a list, set or dict of those, or a function of
    the answer that returns True, False or what is wrong. `tolerance` is relative. `mistakes` maps
    wrong answers to advice. `explanation` is shown only after a right answer.
    """

    def __init__(
        self,
        expected: Any,
        *,
        tolerance: float = 0.01,
        absolute: float = 0.0,
        unit: str = "",
        hints: str | Iterable[str] = (),
        mistakes: Mapping[Any, str] | None = None,
        explanation: str = "",
    ) -> None:
        if is_unanswered(expected):
            raise InputError("The exercise has no right answer. Give it as the first argument.")
        self._expected, self._margins, self._unit = expected, (tolerance, absolute), unit
        self._hints = (hints,) if isinstance(hints, str) else tuple(hints)
        self._mistakes, self._explanation = dict(mistakes or {}), explanation

    @classmethod
    def design(cls, problem: Problem, at_most: float | None = None, **options: Any) -> Exercise:
        """An exercise that asks for a valid network, costing `at_most` if that is given."""

        def judge(design: Any) -> bool | str:
            check = check_design(problem, design)
            if not check.ok or check.costs is None:
                return repr(check)
            if at_most is None or check.costs.objective <= at_most:
                return True
            cost, goal = cost_text(problem, check.costs.objective), cost_text(problem, at_most)
            return f"The network is valid, at {cost}. Bring it down to {goal}."

        return cls(judge, **options)

    def check(self, answer: Any = None) -> Verdict:
        """Whether the answer is right. `None` and `...` are not answers yet, and are no error."""
        if is_unanswered(answer):
            unit = f", in {self._unit}," if self._unit else ""
            return Verdict(
                "unanswered", f"Fill in your answer{unit} and run the cell.", self._hints
            )
        if callable(self._expected):
            fault = _judged(self._expected, answer)
        else:
            fault = difference(answer, self._expected, *self._margins, self._unit)
        if not fault:
            return Verdict("correct", self._explanation)
        for mistake, advice in self._mistakes.items():
            if not difference(answer, mistake, *self._margins, self._unit):
                return Verdict("wrong", advice, self._hints)
        return Verdict("wrong", fault, self._hints)

    def require(self, answer: Any) -> None:
        """The same check as an assertion, for a test or an autograder."""
        if not (verdict := self.check(answer)):
            raise AssertionError(repr(verdict))

    def __repr__(self) -> str:
        return "<Exercise: call .check(your answer)>"


def _judged(judge: Callable[[Any], Any], answer: Any) -> str:
    try:
        outcome = judge(answer)
    except (InputError, AssertionError) as error:
        return str(error) or "That is not right."
    except (TypeError, ValueError, AttributeError, LookupError) as error:
        return f"That is not the kind of answer asked for ({type(error).__name__}: {error})."
    if isinstance(outcome, str):
        return outcome
    return "" if outcome else "That is not right."
