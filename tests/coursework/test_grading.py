import csv
import json

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from pensionlib.replication.printed import papers

pytestmark = pytest.mark.slow
HEAD = "def final_deficit(growth, target, assumed_return, lambda1, lambda2):\n    "


def graded(cli, chapter, out, *words):
    assert cli("grade", chapter, *words, "--out", out).exit_code == 0
    with out.open(encoding="utf-8", newline="") as file:
        lines = csv.DictReader(file)
        assert lines.fieldnames[:3] == ["submission", "score", "note"]
        return {line["submission"]: line for line in lines}


def test_each_fault_costs_only_its_own_student(cli, honest, root, tmp_path):
    faults = {
        "loop.py": (HEAD + "while True: pass", "time"),
        "syntax.py": ("def final_deficit(:", "Syntax error at line 1"),
        "exit.py": ("import sys\nsys.exit(0)", "sys.exit"),
        "hard.py": ("import os\nos._exit(0)", "died"),
        "input.py": (HEAD + "return input()", "input()"),
        "flood.py": (HEAD + "while True: print('x' * 999)", "output"),
        "memory.py": (HEAD + "return bytearray(10**10)", "memory"),
        "damaged.ipynb": ('{"cells": [', "not a Jupyter notebook"),
        "empty.py": ("", "no function named final_deficit"),
        "=SUM(A1).py": (HEAD + "raise ValueError('=1+1,\\n\"')", "ValueError"),
    }
    files = {name: text for name, (text, _) in faults.items()} | {
        "a/mine.py": honest + "open('litter', 'w')\nprint(undefined)",
        "b/mine.py": honest.replace("+ lambda2 * S", ""),
        "calls.py": "from pensionlib.saving import TargetedPlan as P\n"
        + HEAD
        + "return P(target, len(growth), assumed_return, lambda1, lambda2).final_deficit(growth)",
        "checks.py": honest + "from pensionlib.saving import TargetedPlan\nTargetedPlan(1, 2, 0.0).level_contribution",
        "copy.ipynb": (root / "chapters/owadally2013/exercises.ipynb").read_text("utf-8").replace("built", "sums"),
    }
    cells = [
        "%matplotlib inline\n!echo hello",
        "ONE = {}",
        "ONE['x'] = 1",
        "oops(",
        "%%time" + honest.replace("(1 +", "(ONE['x'] +"),
    ]
    files["own.ipynb"] = nbformat.writes(new_notebook(cells=[new_code_cell(cell) for cell in cells]))
    for name, text in files.items():
        (path := tmp_path / "class" / name).parent.mkdir(exist_ok=True, parents=True)
        path.write_text(text, encoding="utf-8")
    marks = graded(cli, "owadally2013", tmp_path / "marks.csv", tmp_path / "class", "--seed", 5, "--seconds", 4)
    for name, (_, said) in faults.items():
        line = marks["'" * (name[0] == "=") + name]
        assert (line["score"], said in line["note"]) == ("0", True), line
    assert [marks[name]["score"] for name in ("a/mine.py", "b/mine.py", "own.ipynb")] == ["1", "0.5", "1"]
    flags = {name: line["flag"][:12] for name, line in marks.items() if line["flag"]}
    assert flags == {"calls.py": "calls the li", "copy.ipynb": "is the publi"}
    assert len({line["feedback"] for line in marks.values()}) == len(files) and not list(tmp_path.rglob("litter"))
    first = (tmp_path / marks["b/mine.py"]["feedback"]).read_text("utf-8")
    again = graded(cli, "owadally2013", tmp_path / "again.csv", tmp_path / "class/b/mine.py", "--seed", 5)
    assert "expected:" in first and first == "b/" + (tmp_path / again["mine.py"]["feedback"]).read_text("utf-8")
    assert cli("grade", "owadally2013", tmp_path / "nobody.py", "--out", tmp_path / "no.csv").exit_code == 2


@pytest.mark.parametrize("chapter", papers())
def test_the_stubs_run_and_are_not_attempted(chapter, cli, root, tmp_path):
    assert cli("init", tmp_path / "copy", "--no-solutions").exit_code == 0
    stubs, solved = (book / "chapters" / chapter / "exercises.ipynb" for book in (tmp_path / "copy", root))
    cells = [cell for cell in json.loads(stubs.read_bytes())["cells"] if cell["cell_type"] == "code"]
    exec("\n".join("".join(cell["source"]) for cell in cells), namespace := {})
    assert namespace["result"].note == "not attempted"
    if chapter == "blake2011":  # its functions are given others to call, which must not count as the library's
        bare, full = graded(cli, chapter, tmp_path / "marks.csv", stubs, solved).values()
        assert [bare["note"], bare["flag"], full["score"], full["flag"]] == [
            "not attempted",
            "",
            "1",
            "is the published solution",
        ]
