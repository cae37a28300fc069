"""Run each notebook as shipped, then answer its exercises as a student would."""

import json
import re

import nbformat
import pytest
from nbclient import NotebookClient

from mens_widgets.files.bundled import bundled_folder

FOLDER = bundled_folder("notebooks")
NOTEBOOKS = sorted(path.stem for path in FOLDER.glob("*.ipynb"))

FEWEST_COLUMNS = """
model.sizing.deactivate()
model.objective.expr = count
pyo.SolverFactory("highs").solve(model)
round(pyo.value(count))"""

LIMITED_L2 = """
on_l2 = sum(mine.exchanged[i, j, "NH3", k] for i, j, k in mine.matches if j == "L2")
mine.regenerator = pyo.Constraint(expr=on_l2 <= 0.003)
mens.solve_model(mine, options={"limits/nodes": 20})"""

THREE_COLUMNS = '[("R1", "L1", 1, 0.015), ("R2", "L2", 1, 0.005), ("R1", "L2", 2, 0.001)]'

#: For each exercise, a wrong answer and the right one. Numbers are worked out by hand.
ANSWERS = {
    "01_tour": [
        ("3.5 * 0.011", "3.5 * (0.011 - 0.0025)"),
        ('"R2"', '"R1"'),
        ("2.48", "0.04228 / 0.017"),
        ("result", 'mens.solve(problem.forbid("R4", "L1"), effort=0.03, start=result)'),
    ],
    "02_one_exchanger": [
        ("0.8", "0.008 / 0.009"),
        ("0.01", "0.002"),
        ("2", "4"),
        ("1.067", "100 * (6.3424 / 5.9439 - 1)"),
    ],
    "03_pinch_analysis": [
        ("0.00775", "0.00765"),
        ("0.0197", "1.35e-4 / 0.00765"),
        ("0.05", "6.54"),
        ("1.35e-4", "0.2 * (0.25 * 0.00315 - 0.0001)"),
    ],
    "04_design_by_hand": [
        ("0.66", "1"),
        ("0.005", "0.0035"),
        ("by_hand", '[("R1", "L2", 1, 0.016), ("R2", "L2", 1, 0.005)]'),
        ("by_hand", f"mens.optimize_loads(cheap, mens.build_network(cheap, {THREE_COLUMNS}))"),
    ],
    "05_superstructure": [
        ("75", "5 * 3 * 4"),
        ('"rich_balance"', '"lean_balance"'),
        ("2", FEWEST_COLUMNS),
        ("from_package", LIMITED_L2),
    ],
    "06_trade_offs": [
        ("126.6", "26.6"),
        ("133_929", "132_000"),
        ('"yes"', '"no"'),
        ("result", "mens.solve(problem.with_options(max_units=6), effort=0.05)"),
    ],
    "07_tray_columns": [
        ("4.6", "11"),
        ("0.000383", "0.01326 / 26.1"),
        ("0.054", "233_500 / 8150 / 1574.7"),
        ("result.tac", "mens.solve(problem.with_exchanger(gas_velocity=0.5), effort=0.03).tac"),
    ],
    "08_several_components": [
        ("0.0006", "0.00087"),
        ("[6.98, 1.69]", "[1.69, 6.98]"),
        ('"yes"', '"no"'),
        ("0", "100 * (1 - 142_875 / 176_971)"),  # the costs from a search at 25 times the effort
    ],
}


def read(name):
    return nbformat.read(FOLDER / f"{name}.ipynb", as_version=4)


def shown(cell):
    return "".join(output.get("data", {}).get("text/plain", "") for output in cell.outputs)


def answered(client, cell, answer):
    """What the cell says with the answer's last line in place of `...`, after its other lines."""
    *working, value = answer.split("\n")
    filled = "\n".join([*working, rf"\1 = {value}"])
    attempt = nbformat.v4.new_code_cell(re.sub(r"(?m)^(\w+) = \.\.\.$", filled, cell.source))
    client.nb.cells.append(attempt)
    return shown(client.execute_cell(attempt, len(client.nb.cells) - 1))


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_runs_and_checks_its_exercises(name, tmp_path):
    notebook = read(name)
    client = NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}})
    with client.setup_kernel():
        cells = [client.execute_cell(cell, n) for n, cell in enumerate(notebook.cells)]
        client.set_widgets_metadata()
        assert '"error"' not in json.dumps(notebook.metadata), "a widget holds a traceback"
        code = [cell for cell in cells if cell.cell_type == "code"]
        outputs = [output for cell in code for output in cell.outputs]
        assert [output.text for output in outputs if output.get("name") == "stderr"] == []
        kinds = {kind for output in outputs for kind in output.get("data", ())}
        assert "application/vnd.jupyter.widget-view+json" in kinds
        assert name not in ANSWERS or {"image/png", "text/markdown"} <= kinds

        exercises = [cell for cell in code if ".check(" in cell.source]
        for cell, (wrong, right) in zip(exercises, ANSWERS.get(name, ()), strict=True):
            assert "Not answered yet" in shown(cell)
            assert answered(client, cell, wrong).startswith("✗"), cell.source
            assert answered(client, cell, right).startswith("✓"), cell.source


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_ships_clean_and_its_links_lead_somewhere(name):
    notebook = read(name)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert set(re.findall(r"\]\((\w+)\.ipynb\)", prose)) <= set(NOTEBOOKS)
    if name in ANSWERS:
        parts = ("**Time:**", "**Afterwards you can**", "**Answer first.**", "## Exercises")
        assert [part for part in parts if part not in prose] == []


def test_the_course_is_complete():
    assert [*ANSWERS, "live", "my_problem"] == NOTEBOOKS
