"""Self-checks for exercises, and individual homework with its grading."""

from .exercise import Exercise

__all__ = ["Exercise"]
