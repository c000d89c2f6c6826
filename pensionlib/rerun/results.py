"""Taking the tables, figures and verdicts out of an executed notebook."""

import re
from base64 import b64decode
from collections.abc import Iterator
from typing import Any

from nbformat import NotebookNode

from pensionlib.replication.verdicts import Verdict


def records(notebook: NotebookNode, kind: str | None = None) -> Iterator[tuple[dict[str, Any], NotebookNode]]:
    """What the notebook's `Study` recorded, each with the output that carries it."""
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            record = output.get("metadata", {}).get("pensionlib")
            if record and kind in (None, record["kind"]):
                yield record, output


def verdicts_by_table(notebook: NotebookNode) -> dict[str, list[Verdict]]:
    """The verdicts of each judged table, by its anchor on the page."""
    return {
        record["name"]: [Verdict._make([*v[:5], float(v[5]), float(v[6]), *v[7:]]) for v in record["verdicts"]]
        for record, _ in records(notebook, "table")
        if record.get("verdicts")
    }


def verdicts(notebook: NotebookNode) -> list[Verdict]:
    return [verdict for table in verdicts_by_table(notebook).values() for verdict in table]


def data_read(notebook: NotebookNode) -> dict[str, str]:
    """The checksum of each data file that the notebook read."""
    return {name: digest for record, _ in records(notebook) for name, digest in record["data"].items()}


def result_files(notebook: NotebookNode) -> dict[str, bytes]:
    """Every table and figure, by its path within a run's folder."""
    files = {f"tables/{_stem(r['name'])}.csv": r["csv"].encode() for r, _ in records(notebook, "table")}
    for record, output in records(notebook, "figure"):
        files[f"figures/{_stem(record['name'])}.png"] = b64decode(output.data["image/png"])
    return files


def _stem(name: str) -> str:
    return re.sub(r"[^\w.-]+", "-", name).strip(".")
