"""A copy of the book's sources that a student can edit and build."""

import ast
import json
from itertools import groupby
from pathlib import Path
from typing import Any

from pensionlib.common.sources import book_root
from pensionlib.errors import require
from pensionlib.rerun import seals
from pensionlib.rerun.folders import publish, require_writable

_SOURCES = ("_config.yml", "_toc.yml", "index.md", "chapters", "docs", "data")
_README = """# A working copy of the pensionlib book

Open the notebooks in `chapters/` with JupyterLab. Each chapter ends with exercises and a replication assignment.

In this folder, `pensionlib list`, `run`, `sweep`, `check` and `build` use these files. `docs/coursework.md` says more.
"""
_BLANK: dict[str, Any] = {
    "cell_type": "code",
    "execution_count": None,
    "metadata": {},
    "outputs": [],
    "source": ["# Your answer"],
}


def source_files(root: Path) -> dict[str, bytes]:
    """The content of every file that the book is built from, without hidden files and caches."""
    paths = [path.relative_to(root) for name in _SOURCES for path in (root / name, *(root / name).rglob("*"))]
    return {
        path.as_posix(): (root / path).read_bytes()
        for path in paths
        if (root / path).is_file() and not any(part.startswith((".", "__")) for part in path.parts)
    }


def write_copy(folder: Path, solutions: bool) -> None:
    require_writable(folder)
    require(not (folder.exists() and any(folder.iterdir())), f"{folder} is not empty. Choose a new folder.")
    files = source_files(book_root()) | {"README.md": _README.encode()}
    if not solutions:
        files |= {name: _unsolved(content) for name, content in files.items() if name.endswith(".ipynb")}
    publish(folder, files)


def _unsolved(content: bytes) -> bytes:
    """The notebook with an empty cell in place of each solution, or stubs in place of an assignment's functions."""
    notebook = json.loads(content)
    cells: list[dict[str, Any]] = []
    for is_solution, run in groupby(notebook["cells"], lambda cell: "solution" in cell["metadata"].get("tags", [])):
        group = list(run)
        stubs = [_stubs("".join(cell["source"])) for cell in group if "assignment" in cell["metadata"].get("tags", [])]
        blank = _BLANK | {"id": f"answer-{len(cells)}"} | ({"source": stubs[0].splitlines(True)} if stubs else {})
        cells += [blank] if is_solution else group
    unsolved = notebook | {"cells": cells}
    if seals.is_sealed(notebook):
        return seals.sealed(unsolved)
    return json.dumps(unsolved, indent=1, ensure_ascii=False).encode() + b"\n"


def _stubs(source: str) -> str:
    """Each function's signature and docstring, with no answer."""
    lines = source.splitlines()
    functions = (x for x in ast.parse(source).body if isinstance(x, ast.FunctionDef) and ast.get_docstring(x))
    heads = ("\n".join(lines[function.lineno - 1 : function.body[0].end_lineno]) for function in functions)
    return "# Your answer\n" + "\n\n\n".join(f"{head}\n    return None  # not attempted" for head in heads)
