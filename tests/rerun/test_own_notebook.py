"""A notebook written from scratch means the same everywhere: "Run All" in its own folder."""

import json
from contextlib import nullcontext

import nbformat
import pandas as pd
import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell

from pensionlib import InputError
from pensionlib.rerun.catalogue import find
from pensionlib.rerun.kernel import Kernel
from pensionlib.rerun.runner import Runner
from pensionlib.rerun.script import NotebookError, Script

CELLS = (
    "%matplotlib inline\nimport helper\n%time period = 2 * period",
    "%%time\nrate = float(open('rate.txt').read())\ndisplay(rate)",
    "summary = {'plan': {'period': period, 'value': helper.grow(rate, period), 'calls': len(helper.calls)}}",
    "def finish():\n    RESULT['plan']['value'] += 1\nRESULT = summary",
    "finish()\nprint(RESULT['plan']['value'])",
)
HELPER = "calls = []\ndef grow(rate, years):\n    calls.append(years)\n    return (1 + rate) ** years\n"


@pytest.fixture
def mine(own_notebook):
    path = own_notebook("period = 5", *CELLS)
    path.with_name("helper.py").write_text(HELPER)
    path.with_name("rate.txt").write_text("0.5")
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes())
    return path


@pytest.fixture(scope="module")
def runner():
    with Runner([]) as started:
        yield started


@pytest.mark.slow
def test_a_kernel_a_run_and_a_sweep_agree(cli, mine, tmp_path):
    plain = nbformat.reads(mine.read_text("utf-8-sig"), 4)
    NotebookClient(plain, resources={"metadata": {"path": mine.parent}}).execute()
    assert float(plain.cells[-1].outputs[0].text) == 1.5**10 + 1
    assert cli("run", mine, "--out", tmp_path / "run").exit_code == 0
    assert (tmp_path / "run/tables/summary.csv").read_text() == f"row,period,value,calls\nplan,10.0,{1.5**10 + 1},1.0\n"
    assert str(mine.with_name("helper.py")) in json.loads((tmp_path / "run/run.json").read_bytes())["data"]
    assert cli("sweep", mine, "-g", "period", "1:5:1", "--out", tmp_path / "sweep").exit_code == 0
    swept = pd.read_csv(tmp_path / "sweep/sweep.csv")
    assert (list(swept.value), set(swept.calls)) == ([1.5 ** (2 * n) + 1 for n in range(1, 6)], {1})


@pytest.mark.slow
@pytest.mark.parametrize(("name", "text", "value"), [("rate.txt", "1.0", 5), ("helper.py", HELPER[:-1] + " * 4", 10)])
def test_a_point_is_not_reused_once_a_neighbour_changes(cli, mine, name, text, value):
    words = ("sweep", mine, "-g", "period", "1", "--out", mine.parent / "out")
    cli(*words)
    assert "1 are done already" in cli(*words).stdout
    mine.with_name(name).write_text(text)
    refused = cli(*words)
    assert (refused.exit_code, f"before {name} changed" in refused.stderr) == (2, True)
    assert cli(*words, "--force").exit_code == 0
    assert list(pd.read_csv(mine.parent / "out/sweep.csv").value) == [value]


@pytest.mark.slow
def test_a_death_costs_one_point_and_scratch_files_are_not_shared(cli, own_notebook, tmp_path):
    path = own_notebook(
        "x = 1",
        "import os, time\nif x == 3:\n    os._exit(1)",
        "with open('scratch.txt', 'w') as file:\n    file.write(str(x))\ntime.sleep(0.1)",
        "summary = {'read': int(open('scratch.txt').read())}",
    )
    result = cli("sweep", path, "-g", "x", "1:8:1", "--out", tmp_path)
    assert (result.exit_code, result.stderr.count("FAILED")) == (1, 1)
    assert "FAILED x = 3" in result.stderr and "cell 3 (import os, time): the kernel died" in result.stderr
    assert list(pd.read_csv(tmp_path / "sweep.csv").read) == [1, 2, 4, 5, 6, 7, 8]


FAULTS = [
    ("import pensionlib\nclass Mine(pensionlib.InputError): pass\nraise Mine('too low')", InputError, "^too low$"),
    ("class InputError(Exception): pass\nraise InputError('a bug')", NotebookError, r"cell 4 \(class .*: a bug"),
    ("%nosuchmagic", NotebookError, "cell 4 .*UsageError"),
    ("%%capture\n1 / 0", NotebookError, "cell 4 .*ZeroDivisionError"),
    ("import os\nos._exit(1)", NotebookError, r"cell 4 \(import os\): the kernel died"),
]


@pytest.mark.parametrize(("code", "kind", "message"), FAULTS)
@pytest.mark.parametrize("where", ["shell", pytest.param("kernel", marks=pytest.mark.slow)])
def test_a_fault_is_told_from_bad_input_and_names_its_cell(own_notebook, runner, where, code, kind, message):
    expected = new_code_cell("1 / 0", metadata={"tags": ["raises-exception"]})
    script = Script.of(find(str(own_notebook("x = 1", expected, code))), {"x": 2})
    with pytest.raises(kind, match=message), nullcontext(runner) if where == "shell" else Kernel() as executor:
        executor.execute(script, None if where == "shell" else list)


@pytest.mark.slow
def test_run_json_gives_back_every_kind_of_value(cli, own_notebook, tmp_path):
    cell = "a = (1, 2)\nb = [1, 2]\nc = {1: ('x', [2.0])}\nd = {3}\ne = None\nf: float = 5\ng = None\nh = []"
    path = own_notebook(cell, "print(repr((a, b, c, d, e, f, g, h)))")
    cli("run", path, "-p", "e", "{2: (3,)}", "-p", "g", "'5'", "-p", "h", "['1', 2]", "--out", tmp_path / "first")
    cli("run", "-f", tmp_path / "first/run.json", "--out", tmp_path / "again")
    for folder in ("first", "again"):
        printed = nbformat.read(tmp_path / folder / "notebook.ipynb", 4).cells[-1].outputs[0].text
        assert printed == "((1, 2), [1, 2], {1: ('x', [2.0])}, {3}, {2: (3,)}, 5, '5', ['1', 2])\n"


@pytest.mark.parametrize(
    ("line", "given", "value"),
    [
        ("x = ['a']", "UK, 010", ["UK", "010"]),
        ("x = ['a']", '["a,b", "c"]', ["a,b", "c"]),
        ("x = ['a']", "[]", []),
        ("x = [1, 2]", "3,4.5", [3, 4.5]),
        ("x = [1, 2]", [1.0, 2.0], [1, 2]),
        ("x = (0.5, 'a')", "5%,7", (0.05, "7")),
        ("x = {1: (2, 3)}", {"1": [2, 3]}, {1: (2, 3)}),
        ("x = {1: (2, 3)}", {"4": [5, 6]}, {4: (5, 6)}),
        ("x = {'a': 0.5}", "{a: 10%, b: 1}", {"a": 0.1, "b": 1.0}),
        ("x = None", "false", False),
        ("x: str | None = None", "010", "010"),
        ("x: Optional[float] = 1", "none", None),
        ("x: list[str] = []", "1,2", ["1", "2"]),
        ("%matplotlib inline\nx: Literal['UK', 'US'] = 'UK'", "us", "US"),
        ("x: typing.Literal[-1, 12] = 12", "-1", -1),
    ],
)
def test_a_value_takes_the_shape_of_its_default(own_notebook, line, given, value):
    assert repr(find(str(own_notebook(line))).declaration.convert({"x": given})["x"]) == repr(value)


@pytest.mark.parametrize(
    ("line", "given", "message"),
    [
        ("x: Literal['UK', 'US'] = 'UK'", "France", "x must be one of UK, US"),
        ("x = 1", "0.5", "write its default as 1.0"),
        ("x = [1.0]", "1,b", "Each item of x must be a number"),
        ("x = {'a': 1}", "3", "x must be a dict"),
        ("x = 1.0", "80,000", "Write 80000"),
    ],
)
def test_a_value_of_another_shape_is_refused(own_notebook, line, given, message):
    with pytest.raises(InputError, match=message):
        find(str(own_notebook(line))).declaration.convert({"x": given})


def test_a_value_follows_the_last_cell_that_sets_it(own_notebook, runner):
    second = new_code_cell("y = 1", metadata={"tags": ["parameters"]})
    script = Script.of(find(str(own_notebook("x = 1", "z = 10 * x", second, "print(z + y)"))), {"x": 2, "y": 3})
    assert runner.execute(script)[0]["cells"][-1]["outputs"][0]["text"] == "23\n"


def test_another_language_and_a_mistyped_path_are_refused(own_notebook):
    path = own_notebook("x <- 1", kernelspec={"name": "ir", "display_name": "R", "language": "R"})
    with pytest.raises(InputError, match="is written in R"):
        find(str(path))
    with pytest.raises(InputError, match=r"There is no file at .*owm.ipynb. Did you mean .*own.ipynb"):
        find(str(path.with_name("owm.ipynb")))
