"""Running a notebook's cells in this very process, as far as one table. It saves starting a kernel."""

import contextlib
import os
from collections.abc import Iterator, Mapping
from typing import Any
from unittest.mock import patch

from IPython.core.inputtransformer2 import TransformerManager
from IPython.utils.capture import capture_output

from pensionlib.parameters import KEEP_GOING_VARIABLE
from pensionlib.replication import Study
from pensionlib.rerun.catalogue import read_cells


def tables(source: bytes, parameters: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """The record of each table that a notebook's `Study` shows. No cell runs before its tables are asked for.

    Cells tagged ``figure`` are skipped, and nothing is displayed.
    """
    namespace: dict[str, Any] = {"__name__": "__main__"}
    for number, (kind, tags, code) in enumerate(read_cells(source), start=1):
        if kind != "code" or "figure" in tags:
            continue
        lines = TransformerManager().transform_cell(code).splitlines()
        plain = "\n".join(line for line in lines if not line.startswith("get_ipython().run_line_magic("))
        with _quietly():
            exec(compile(plain, f"cell {number}", "exec"), namespace)
        if "parameters" in tags:
            namespace.update(parameters)
        for study in [value for value in namespace.values() if isinstance(value, Study)]:
            records, study.records = study.records, []
            yield from (record for record in records if record["kind"] == "table")


@contextlib.contextmanager
def _quietly() -> Iterator[None]:
    with patch.dict(os.environ, {KEEP_GOING_VARIABLE: "1"}), capture_output():
        yield
