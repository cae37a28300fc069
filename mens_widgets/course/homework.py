"""The student's side of an assignment: their problem, and the answers that they record."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..files.atomic import write_atomically
from ..files.text import read_bytes
from ..pinch import targets
from ..problem import Problem
from ..schema import InputError
from .assignment import Location, find_question, fingerprint
from .compare import is_unanswered, read_number
from .designs import check_design, cost_text
from .exercise import Verdict
from .marking import is_design, number_text
from .questions import Question
from .references import target_value
from .submission import MEDIA_TYPE, Submission, file_stem, read_submission

if TYPE_CHECKING:
    from ..widgets import Workbench

FORMAT = 1


@dataclass(frozen=True, repr=False)
class Receipt(Verdict):
    """What has been recorded. It is true if nothing is amiss, which does not mean right."""

    submission: Submission | None = None
    complete: bool = False

    def __bool__(self) -> bool:
        return self.complete

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        return {MEDIA_TYPE: self.submission.to_dict()} if self.submission else {}


class Homework:
    """A handed-out notebook makes this. It holds no right answers, and so cannot mark.

    Every answer goes at once to the file `path`, which is the one to hand in.
    """

    def __init__(
        self,
        *,
        format: int,
        assignment: str,
        student: str,
        problem: Mapping[str, Any],
        questions: Sequence[Mapping[str, Any]],
        folder: Location = ".",
    ) -> None:
        if format != FORMAT:
            raise InputError(f"This homework has format {format!r}. Upgrade mens_widgets.")
        self.problem = Problem.from_dict(problem)
        self.path = Path(folder).absolute() / f"{file_stem(assignment, student)}.answers.json"
        self._questions = tuple(Question(text="", **each) for each in questions)
        self._blank = Submission(assignment, student, fingerprint(self.problem), "", {})

    def problem_for(self, question: str) -> Problem:
        """Your problem with the changes that a question makes to it."""
        return find_question(self._questions, question).applied_to(self.problem)

    def answer(self, question: str, answer: Any) -> Receipt:
        """Record a number or a design. `...` and None leave an earlier answer as it is."""
        asked, saved = find_question(self._questions, question), self._saved()
        if not is_unanswered(answer):
            answers = {**saved.answers, question: self._as_data(asked, answer)}
            now = datetime.now(UTC).isoformat(timespec="microseconds")
            saved = replace(self._blank, saved=now, answers=answers)
            write_atomically(self.path, saved.text())
        fine, text = self._describe(asked, saved.answers.get(question))
        return Receipt("note", text, submission=saved if saved.answers else None, complete=fine)

    def check(self) -> Receipt:
        """Whether the file to hand in has a usable answer to every question."""
        saved = self._saved()
        found = {q.id: self._describe(q, saved.answers.get(q.id)) for q in self._questions}
        lines = [f"{'●' if fine else '○'} {name}: {text}" for name, (fine, text) in found.items()]
        if left := [name for name, (fine, _) in found.items() if not fine]:
            lines.append(f"Not complete. Still to do: {', '.join(left)}.")
        else:
            lines.append("Complete. This does not say whether the answers are right.")
        if saved.answers and saved.data != self._blank.data:
            lines.append("These answers were recorded for other data. Work them out again.")
        if saved.answers:
            lines.append(f"Hand in {self.path.name}, which is beside this notebook.")
        kept = saved if saved.answers else None
        return Receipt("note", "\n".join(lines), submission=kept, complete=not left)

    def workbench(self, question: str, **options: Any) -> Workbench:
        """A workbench on a question's problem, with a button that records the answer."""
        from ..widgets import Workbench

        asked = find_question(self._questions, question)
        return Workbench(
            self.problem_for(question),
            **{
                "tab": "design" if asked.tool == "design" else "network",
                "name": f"{self.path.name} {question}",
                "actions": {f"Record as my answer to {question}": partial(self._record, asked)},
                **options,
            },
        )

    def __repr__(self) -> str:
        return f"<Homework {self._blank.assignment} of {self._blank.student}>"

    def _record(self, question: Question, bench: Workbench) -> str:
        answer: Any
        if not question.needs_solve:
            answer = target_value(question, targets(bench.problem, question.component))
        elif question.tool == "design":
            if (answer := bench.design) is None:
                raise InputError("There is no design to record. Place an exchanger first.")
        elif (answer := bench.result) is None or bench.stale:
            raise InputError("There is no network for the problem as it stands. Press Solve first.")
        if not (receipt := self.answer(question.id, answer)):
            raise InputError(receipt.text)  # so that the workbench does not show it as a success
        return receipt.text

    def _saved(self) -> Submission:
        """Read afresh each time, since another kernel may have recorded an answer."""
        if not self.path.exists():
            return self._blank
        try:
            return read_submission(read_bytes(self.path))
        except InputError as error:
            raise InputError(
                f"{self.path.name} cannot be read. {error} Rename it, and answer again."
            ) from None

    def _as_data(self, question: Question, answer: Any) -> Any:
        if not is_design(question, answer):
            return read_number(answer, question.unit(self.problem))
        return check_design(question.applied_to(self.problem), answer).network.to_dict()

    def _describe(self, question: Question, answer: Any) -> tuple[bool, str]:
        if answer is None:
            return False, "No answer yet."
        if not is_design(question, answer):
            unit = question.unit(self.problem)
            return True, f"Recorded {number_text(read_number(answer, unit), unit)}."
        problem = question.applied_to(self.problem)
        check = check_design(problem, answer)
        if not check.ok or check.costs is None:
            return False, f"Recorded, but it would get no marks. {check!r}"
        units, cost = len(check.network.exchangers), cost_text(problem, check.costs.objective)
        return True, f"Recorded a valid network of {units} units, at {cost}."
