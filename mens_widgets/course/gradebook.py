"""What grading writes: a gradebook, and each student's feedback."""

from __future__ import annotations

import csv
import io
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from ..files.sheets.csv_text import guard_formula
from .assignment import Assignment
from .marking import Mark
from .roster import Student, System, letters

_END_OF_LINE = "End-of-Line Indicator"


@dataclass(frozen=True)
class Grade:
    student: Student
    status: str
    marks: Mapping[str, Mark]  #: empty if there was nothing to mark
    notes: tuple[str, ...] = ()

    @property
    def score(self) -> float | None:
        """None where the fault is not the student's, so that no 0 reaches the gradebook."""
        if self.status == "failed":
            return None
        return round(float(sum(mark.points for mark in self.marks.values())), 6)


def details(assignment: Assignment, grades: Iterable[Grade]) -> list[list[object]]:
    """A row of headings, and one for each student."""
    names = [question.id for question in assignment.question]
    heads = [f"question {name}" for name in names]
    rows: list[list[object]] = [["id", "name", "score", "out_of", "status", *heads, "notes"]]
    for grade in grades:
        points = [grade.marks[name].points if grade.marks else None for name in names]
        start = [grade.student.id, grade.student.name, grade.score, assignment.points]
        rows.append([*start, grade.status, *points, " ".join(grade.notes)])
    return rows


def for_import(
    assignment: Assignment, grades: Sequence[Grade], system: System
) -> list[list[object]]:
    """The system's own columns and one of scores: it would take any other for an assignment."""
    heads = max([list(grade.student.columns) for grade in grades], key=lambda each: len(each))
    title = {
        "Blackboard": f"{assignment.heading} [Total Pts: {assignment.points:g} Score]",
        "Brightspace": f"{assignment.heading} Points Grade",
    }.get(system, assignment.heading)
    rows: list[list[object]] = [[*heads, title]]
    if system == "Canvas":
        rows.append(["Points Possible", *[""] * (len(heads) - 1), assignment.points])
    for grade in grades:
        cells = {letters(head): cell for head, cell in grade.student.columns.items()}
        rows.append([*(cells.get(letters(head), "") for head in heads), grade.score])
    if system == "Brightspace":
        return [[*rows[0], _END_OF_LINE], *([*row, "#"] for row in rows[1:])]
    return rows


def as_csv(rows: Iterable[Iterable[object]]) -> str:
    """No text can become a formula. A mark in front tells Excel of accented names."""

    def cell(value: object) -> str:
        if isinstance(value, str):
            return value if value == "#" else guard_formula(value)
        return "" if value is None else f"{value:g}"

    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return out.getvalue() if out.getvalue().isascii() else f"\ufeff{out.getvalue()}"


def feedback_text(assignment: Assignment, grade: Grade) -> str:
    score = "Not graded yet" if grade.score is None else f"{grade.score:g} of {assignment.points:g}"
    parts = [f"{assignment.heading}\n{grade.student}\nScore: {score}", *grade.notes]
    if grade.status == "missing":
        parts.append("No submission was found.")
    for number, question in enumerate(assignment.question, 1):
        if mark := grade.marks.get(question.id):
            head = f"Question {number} ({question.id}): {mark.points:g} of {mark.out_of:g}"
            lines = [" ".join(question.text.split()), *mark.feedback.splitlines()]
            wrapped = [textwrap.indent(textwrap.fill(line, 96), "  ") for line in lines]
            parts.append("\n".join([head, *wrapped]))
    return "\n\n".join(parts) + "\n"
