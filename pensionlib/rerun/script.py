"""What it means to run a notebook: "Run All" in its own folder, with the new values injected.

A kernel (`pensionlib.rerun.kernel`) and a bare IPython shell (`pensionlib.rerun.shell`) both run a `Script`, and
both end with `Script.require_success` on the report of the same `Watcher`.
"""

import copy
import os
import re
import sysconfig
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from pensionlib.errors import InputError
from pensionlib.rerun.notebook_files import INJECTED, assignments
from pensionlib.sources import KEEP_GOING_VARIABLE, PACKAGE

if TYPE_CHECKING:
    from pensionlib.rerun.catalogue import Notebook

#: Importing these early changes no result, so it can be done while other things start.
_PRELOADED = r"(?m)^(?:from|import) ((?:pensionlib|numpy|scipy|pandas|matplotlib)[\w.]*)"


class NotebookError(RuntimeError):
    """A cell raised an error that is not the reader's input, or ended its process."""


class Failure(NamedTuple):
    """An error in the ``step``-th cell that ran. ``kind`` is ``input``, ``exit`` or ``error``."""

    step: int
    kind: str
    message: str


class Report(NamedTuple):
    """What a `Watcher` saw: errors, the variable ``summary`` or why it is no table, and the reader's files."""

    failures: list[Failure]
    summary: dict[str, Any] | str | None
    reads: dict[str, str]


@dataclass(frozen=True)
class Script:
    """A notebook's JSON, ready to run. ``numbers`` gives each cell's place in the reader's file."""

    name: str
    folder: Path
    root: Path
    content: dict[str, Any]
    numbers: list[int]

    @classmethod
    def of(cls, notebook: "Notebook", given: Mapping[str, Any]) -> Self:
        """Each value follows the last parameters cell that sets it, in place of any cell injected before."""
        kept = [
            (number, _cleared(cell))
            for number, cell in enumerate(notebook.content["cells"], start=1)
            if not {INJECTED, "papermill-error-cell-tag"} & set(cell["metadata"]["tags"])
        ]
        tagged = [at for at, (_, c) in enumerate(kept) if "parameters" in c["metadata"]["tags"] and _is_code(c)]
        values = notebook.earlier | dict(given)
        setter = {name: at for at in tagged for name in assignments(kept[at][1]["source"], notebook.name)}
        places = {name: setter.get(name, tagged[0] if tagged else -1) for name in values}
        for place in sorted(set(places.values()), reverse=True):
            lines = "".join(f"{name} = {value!r}\n" for name, value in values.items() if places[name] == place)
            cell = {"cell_type": "code", "metadata": {"tags": [INJECTED]}, "source": f"# Parameters\n{lines}"}
            kept.insert(place + 1, (kept[place][0] if tagged else 1, _cleared(cell)))
        cells, taken = [cell for _, cell in kept], set()
        for place, cell in enumerate(cells):
            if not cell.get("id") or cell["id"] in taken:
                cell["id"] = f"rerun-{place}-{len(cells)}"
            taken.add(cell["id"])
        metadata = copy.deepcopy(notebook.content["metadata"])
        metadata.setdefault("kernelspec", {"name": "python3", "display_name": "Python 3", "language": "python"})
        metadata.pop("papermill", None)
        content = {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
        return cls(notebook.name, notebook.path.parent, notebook.root, content, [number for number, _ in kept])

    @property
    def steps(self) -> list[int]:
        """The places of the cells that run."""
        return [
            place
            for place, cell in enumerate(self.content["cells"])
            if _is_code(cell) and cell["source"].strip() and "skip-execution" not in cell["metadata"]["tags"]
        ]

    @property
    def code(self) -> list[str]:
        return [self.content["cells"][place]["source"] for place in self.steps]

    @property
    def imports(self) -> list[str]:
        """The modules that can be loaded before the first cell."""
        return list(dict.fromkeys(re.findall(_PRELOADED, "\n".join(self.code))))

    def stops(self, failure: Failure) -> bool:
        """As in JupyterLab, an error does not stop the run in a cell that is tagged to expect one."""
        return "raises-exception" not in self.content["cells"][self.steps[failure.step]]["metadata"]["tags"]

    def require_success(self, report: Report) -> None:
        for failure in filter(self.stops, report.failures):
            if failure.kind == "input":
                raise InputError(failure.message)
            if failure.kind == "error":
                raise NotebookError(f"{self._where(failure.step)}: {failure.message}")

    def death(self, step: int) -> NotebookError:
        where = self._where(step) if step >= 0 else self.name
        return NotebookError(f"{where}: the kernel died. It may have run out of memory: try fewer paths.")

    def _where(self, step: int) -> str:
        first_line = self.code[step].strip().splitlines()[0]
        return f"{self.name}, cell {self.numbers[self.steps[step]]} ({first_line:.50})"


def environment() -> dict[str, str]:
    """The environment of a process that runs notebooks, in which ``pensionlib`` is this very copy."""
    paths = [str(Path(part).resolve()) for part in os.environ.get("PYTHONPATH", "").split(os.pathsep) if part]
    if Path(sysconfig.get_path("purelib")).resolve() != PACKAGE.parent:
        paths.insert(0, str(PACKAGE.parent))
    return {
        **os.environ,
        # The matrices here are small, and threads would only fight the notebooks that run beside this one.
        **dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
        # Or glibc hands each large array back to the system, and the next has to fault its pages in again.
        "MALLOC_MMAP_THRESHOLD_": str(2**25),
        "MALLOC_TRIM_THRESHOLD_": str(2**27),
        KEEP_GOING_VARIABLE: "1",
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        "PYTHONPATH": os.pathsep.join(paths),
    }


def _is_code(cell: dict[str, Any]) -> bool:
    return bool(cell["cell_type"] == "code")


def _cleared(cell: dict[str, Any]) -> dict[str, Any]:
    metadata = {key: copy.deepcopy(x) for key, x in cell["metadata"].items() if key not in ("papermill", "execution")}
    return cell | {"metadata": metadata} | ({"outputs": [], "execution_count": None} if _is_code(cell) else {})
