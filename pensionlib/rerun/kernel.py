"""Running a script through papermill, in a kernel of this very Python environment."""

import json
import logging
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.session import Session
from jupyter_core.utils import run_sync

from pensionlib.rerun.script import Report, Script, environment

# The kernel loads IPython while this process checks the request, and the notebook's libraries while it loads papermill.
_START = """
import gc, json, sys
gc.disable()  # imports make many objects and no garbage
sys.modules["debugpy"] = None  # nobody can attach a debugger, and it is slow to load
from pathlib import Path
from ipykernel.kernelapp import IPKernelApp
from pensionlib.rerun.watcher import Watcher, move_into, preload
del sys.modules["debugpy"]
app = IPKernelApp.instance()
app.initialize(["-f", sys.argv[1], "--HistoryManager.enabled=False"])
folder, root, modules = json.loads(sys.stdin.readline())
move_into(folder, root)
preload(modules)
Watcher(app.shell, Path(root))
gc.freeze()
gc.enable()
app.start()
"""


class _OwnKernel(AsyncKernelManager):
    """A kernel registered as "python3" may belong to another environment, so none is looked up."""

    clients: tuple[Any, ...] = ()

    def client(self, **options: Any) -> Any:
        """papermill leaves a client open if the kernel is not its own, so they are kept to be closed."""
        self.clients += (super().client(**options),)
        return self.clients[-1]

    @property
    def kernel_spec(self) -> KernelSpec:
        return KernelSpec(argv=[sys.executable], language="python")

    def format_kernel_cmd(self, extra_arguments: list[str] | None = None) -> list[str]:
        return [sys.executable, "-P", "-c", _START, self.connection_file]


class Kernel:
    """A kernel for one script. It starts at once, before it is known which."""

    def __init__(self) -> None:
        self._scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        scratch = self._scratch.name
        # Kernels started at the same moment can pick the same TCP port. Sockets in a private folder cannot clash,
        # but their path may not be much longer than 100 bytes.
        private = os.name == "posix" and len(os.fsencode(scratch)) < 90
        sockets: dict[str, Any] = {"transport": "ipc", "ip": f"{scratch}/k"} if private else {}
        self._manager = _OwnKernel(connection_file=str(Path(scratch, "kernel.json")), **sockets)
        reading, writing = os.pipe()
        self._orders = os.fdopen(writing, "w")
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        run_sync(self._manager.start_kernel)(env=environment(), stdin=reading, **quiet)
        os.close(reading)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._orders.close()
        for client in self._manager.clients:
            client.stop_channels()
        run_sync(self._manager.shutdown_kernel)(now=True)
        self._scratch.cleanup()

    def execute(self, script: Script, meanwhile: Callable[[], object]) -> tuple[dict[str, Any], Report]:
        """The executed notebook. ``meanwhile`` is called once the first cell is about to run."""
        with self._orders:
            print(json.dumps([str(script.folder), str(script.root), script.imports]), file=self._orders)
        executed = _run_cells(script, self._manager, meanwhile)
        report = _report(self._manager, Path(self._scratch.name, "report"))
        assert self._manager.provisioner
        run_sync(self._manager.provisioner.kill)()  # it goes while the report is written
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
