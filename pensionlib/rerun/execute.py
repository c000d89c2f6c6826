"""Running notebooks through papermill, in a kernel of this very Python environment."""

import logging
import os
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpec
from nbformat import NotebookNode

from pensionlib.errors import InputError
from pensionlib.parameters import KEEP_GOING_VARIABLE
from pensionlib.rerun.catalogue import Notebook
from pensionlib.rerun.workers import ONE_THREAD
from pensionlib.sources import ROOT_VARIABLE, book_root

#: A kernel reports only the name of an error, so the kinds of `InputError` are listed.
_INPUT_ERRORS = ("InputError", "OutOfReach")


class NotebookError(RuntimeError):
    """A cell raised an error that is not the reader's input."""


class _OwnKernel(AsyncKernelManager):
    """A kernel registered as "python3" may belong to another environment, so none is looked up."""

    @property
    def kernel_spec(self) -> KernelSpec:
        return KernelSpec(
            argv=[sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"],
            language="python",
            # The values are templates, in which a dollar sign must be doubled.
            env={ROOT_VARIABLE: str(book_root()).replace("$", "$$"), KEEP_GOING_VARIABLE: "1", **ONE_THREAD},
        )


def execute(notebook: Notebook, parameters: Mapping[str, Any]) -> NotebookNode:
    """The executed notebook. Cells that disagree with the paper are recorded in it and do not stop it."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    source = nbformat.read(notebook.path, as_version=4)
    source.metadata.setdefault("kernelspec", {"name": "python3", "display_name": "Python 3"})
    with tempfile.TemporaryDirectory() as folder:
        try:
            executed = papermill.execute_notebook(
                source,
                None,
                parameters=dict(parameters),
                kernel_name="python3",
                language="python",
                progress_bar=False,
                kernel_manager_class=_kernel_in(Path(folder)),
                extra_arguments=["--HistoryManager.enabled=False"],
            )
        except papermill.PapermillExecutionError as error:
            if error.ename in _INPUT_ERRORS:
                raise InputError(error.evalue) from None
            where = f"{notebook.name}, cell {error.cell_index + 1}"
            raise NotebookError(f"{where}: {error.ename}: {error.evalue}") from None
    executed.metadata.papermill.pop("input_path")  # here it would be a second copy of the notebook
    return executed


def _kernel_in(folder: Path) -> type[AsyncKernelManager]:
    """Kernels started at the same moment can pick the same TCP port. Sockets in a private folder cannot clash."""

    class Kernel(_OwnKernel):
        def __init__(self, **options: Any) -> None:
            # A socket's path may not be much longer than 100 bytes.
            if os.name == "posix" and len(bytes(folder)) < 90:
                options |= {"transport": "ipc", "ip": str(folder / "k")}
            super().__init__(**options)

    return Kernel
