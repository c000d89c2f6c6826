"""Imports run one way: through the packages, and through the stages of the readers."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "pensionlib"
PACKAGES = [
    "errors",
    "moved",
    "common",
    "markets",
    "actuarial",
    "funding",
    "saving",
    "readers",
    "replication",
    "papers",
    "answers",
    "display",
    "rerun",
    "book",
    "coursework",
    "cli",
    "__main__",
]
STAGES = ["advice", "cells", "tables", "returns", "life_tables", "wilkie_file"]
#: The released function ``markets.wilkie`` takes a file, so it has to call a reader.
AGAINST_THE_FLOW = {("markets/wilkie_model.py", "readers")}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


@pytest.mark.parametrize(("within", "order"), [("", PACKAGES), ("readers", STAGES)])
def test_no_module_imports_from_a_later_layer(within, order):
    prefix = f"pensionlib.{within}".rstrip(".") + "."
    found = set()
    for path in (PACKAGE / within).rglob("*.py"):
        own = path.relative_to(PACKAGE / within).parts[0].removesuffix(".py")
        others = {name.removeprefix(prefix).split(".")[0] for name in imported(path) if name.startswith(prefix)}
        if own != "__init__":
            later = others & set(order[order.index(own) + 1 :])
            found |= {(path.relative_to(PACKAGE).as_posix(), other) for other in later}
    assert found <= AGAINST_THE_FLOW
