import json
from pathlib import Path

from mens_widgets import course
from mens_widgets.course.records import Records

STORED = Path(__file__).parent / "stored"
ROSTER = "id,name\n001,Student One\n002,Student Two\n003,=Student *Three* <b>$3$\n"


def run_notebook(path, **replacements):
    """The names that a notebook's code leaves behind. Workbenches are left out."""
    names = {}
    for cell in json.loads(Path(path).read_bytes())["cells"]:
        source = "".join(cell["source"])
        for old, new in replacements.items():
            source = source.replace(old, new)
        if cell["cell_type"] == "code" and ".workbench(" not in source:
            exec(source, names)
    return names


def best_network(student):
    records = Records("hw1.toml")
    return records.stored(student).references[records.assignment.question[-1].key].network


def right_answers(student):
    """The contents of an answers file that earns full marks."""
    key = course.AnswerKey("hw1.toml", student)
    homework = key.homework("desk")
    for question in ("external", "pinch", "cost"):
        homework.answer(question, key.reference(question))
    homework.answer("network", best_network(student))
    return json.loads(homework.path.read_bytes())


def hand_in(name, content):
    path = Path("inbox", name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())


def graded(submissions="inbox", **options):
    return course.grade("hw1.toml", submissions, "grades.csv", processes=0, **options)
