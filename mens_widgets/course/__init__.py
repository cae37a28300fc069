"""Self-checks for exercises, and individual homework with its grading."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .answer_key import AnswerKey
    from .assigning import assign
    from .exercise import Exercise
    from .grading import grade
    from .homework import Homework

__all__ = ["AnswerKey", "Exercise", "Homework", "assign", "grade"]

# Each name loads on first use, so that a self-check does not wait for the solver's imports.
_HOMES = {
    "AnswerKey": "answer_key",
    "Exercise": "exercise",
    "Homework": "homework",
    "assign": "assigning",
    "grade": "grading",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
