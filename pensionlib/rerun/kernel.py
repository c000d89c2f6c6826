"""Running a script through papermill, in a kernel of this very Python environment."""

import logging
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.session import Session
from jupyter_core.utils import run_sync

from pensionlib.rerun.script import Report, Script, environment

# The kernel imports the notebook's libraries while this process imports papermill.
_START = """
import gc, sys
gc.disable()  # imports make many objects and no garbage
sys.modules["debugpy"] = None  # nobody can attach a debugger, and it is slow to load
from pathlib import Path
from ipykernel.kernelapp import IPKernelApp
del sys.modules["debugpy"]
from pensionlib.rerun.watcher import Watcher, allow_neighbours, preload
connection, root, *modules = sys.argv[1:]
app = IPKernelApp.instance()
app.initialize(["-f", connection, "--HistoryManager.enabled=False"])
allow_neighbours()
preload(modules)
Watcher(app.shell, Path(root))
gc.freeze()
gc.enable()
app.start()
"""


class _OwnKernel(AsyncKernelManager):
    """A kernel registered as "python3" may belong to another environment, so none is looked up."""

    arguments: list[str]
    clients: tuple[Any, ...] = ()

    def client(self, **options: Any) -> Any:
        """papermill leaves a client open if the kernel is not its own, so they are kept to be closed."""
        self.clients += (super().client(**options),)
        return self.clients[-1]

    @property
    def kernel_spec(self) -> KernelSpec:
        return KernelSpec(argv=[sys.executable], language="python")

    def format_kernel_cmd(self, extra_arguments: list[str] | None = None) -> list[str]:
        return [sys.executable, "-P", "-c", _START, self.connection_file, *self.arguments]


def execute(script: Script, meanwhile: Callable[[], object]) -> tuple[dict[str, Any], Report]:
    """The executed notebook. ``meanwhile`` is called once the first cell is about to run."""
    with tempfile.TemporaryDirectory() as scratch:
        # Kernels started at the same moment can pick the same TCP port. Sockets in a private folder cannot clash,
        # but their path may not be much longer than 100 bytes.
        private = os.name == "posix" and len(os.fsencode(scratch)) < 90
        sockets: dict[str, Any] = {"transport": "ipc", "ip": f"{scratch}/k"} if private else {}
        kernel = _OwnKernel(connection_file=str(Path(scratch, "kernel.json")), **sockets)
        kernel.arguments = [str(script.root), *script.imports]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        run_sync(kernel.start_kernel)(cwd=script.folder, env=environment(script.root), **quiet)
        try:
            executed = _run_cells(script, kernel, meanwhile)
            report = _report(kernel, Path(scratch, "report"))
        finally:
            for client in kernel.clients:
                client.stop_channels()
            run_sync(kernel.shutdown_kernel)(now=True)
    script.require_success(report)
    return executed, report


def _run_cells(script: Script, kernel: _OwnKernel, meanwhile: Callable[[], object]) -> dict[str, Any]:
    import nbformat
    import papermill
    from nbclient.exceptions import DeadKernelError

    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    started: list[int] = []
    notebooks: list[Any] = []

    def begin(notebook: Any) -> None:
        notebooks.append(notebook)
        meanwhile()

    try:
        with suppress(papermill.PapermillExecutionError):  # the watcher knows more of it
            papermill.execute_notebook(
                nbformat.from_dict(script.content),
                None,
                kernel_name="python3",
                language="python",
                progress_bar=False,
                km=kernel,
                on_notebook_start=begin,
                on_cell_execute=lambda cell, cell_index: started.append(cell_index),
            )
    except DeadKernelError:
        raise script.death(len(started) - 1) from None
    (executed,) = notebooks
    executed.metadata.papermill.pop("input_path")  # here it would be a second copy of the notebook
    executed.cells = [cell for cell in executed.cells if "papermill-error-cell-tag" not in cell.metadata.tags]
    return dict(executed)


def _report(kernel: _OwnKernel, path: Path) -> Report:
    client = kernel.blocking_client()
    client.session = Session(key=kernel.session.key)
    client.start_channels(iopub=False, stdin=False, hb=False, control=False)
    try:
        save = f"__import__('IPython').get_ipython().pensionlib_watcher.save({str(path)!r})"
        client.execute(save, silent=True, store_history=False, reply=True, timeout=600)
    finally:
        client.shell_channel.stop()
    report: Report = pickle.loads(path.read_bytes())
    return report
