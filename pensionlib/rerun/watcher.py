"""An observer inside the process that runs a notebook. It has the errors themselves, not just their names."""

import gc
import os
import pickle
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from pensionlib.errors import InputError
from pensionlib.rerun.neighbours import FileLog
from pensionlib.rerun.script import Failure, Report
from pensionlib.sources import ROOT_VARIABLE


class Watcher:
    def __init__(self, shell: Any, root: Path, lock: Path | None = None) -> None:
        self.shell, self.step, self.files = shell, -1, FileLog(Path.cwd(), root, lock)
        self.failures: list[Failure] = []
        shell.events.register("pre_run_cell", self._before)
        shell.events.register("post_run_cell", self._after)
        # Magics such as %run show an error and carry on, which would leave wrong numbers behind.
        self._show, shell.showtraceback = shell.showtraceback, self._showtraceback
        shell.pensionlib_watcher = self

    def _before(self, info: Any) -> None:
        self.step += bool(info.store_history)  # a magic may run cells of its own
        self.files.note_named(info.raw_cell)

    def _after(self, result: Any) -> None:
        if result is not None:
            self._note(result.error_before_exec or result.error_in_exec)

    def _showtraceback(self, exc_tuple: Any = None, *options: Any, **named: Any) -> Any:
        self._note((exc_tuple or sys.exc_info())[1])
        return self._show(exc_tuple, *options, **named)

    def _note(self, error: BaseException | None) -> None:
        if isinstance(error, InputError):
            self.failures.append(Failure(self.step, "input", str(error)))
        elif error is not None:
            kind = "exit" if isinstance(error, SystemExit) and not error.code else "error"
            self.failures.append(Failure(self.step, kind, f"{type(error).__name__}: {error}".removesuffix(": ")))

    def report(self, with_summary: bool = True) -> Report:
        gc.collect()  # closes any file that a cell left open, before the process is ended
        reads = self.files.close()
        return Report(self.failures, self._summary() if with_summary else None, reads)

    def save(self, path: str) -> None:
        Path(path).write_bytes(pickle.dumps(self.report()))

    def _summary(self) -> dict[str, Any] | str | None:
        if "summary" not in self.shell.user_ns:
            return None
        from pensionlib.display.records import Numbers

        try:
            numbers = Numbers.of(self.shell.user_ns["summary"])
            if numbers.values.empty:
                return "The variable summary is empty."
            return numbers.record("summary") | {"html": numbers.html("summary", "The notebook's summary.")}
        except Exception as error:  # the variable may hold anything at all
            return f"The variable summary is not a table. {error}"


def move_into(folder: str, root: str) -> None:
    """Work in a notebook's folder. As in Jupyter, its modules come after the standard library and before the rest."""
    os.chdir(folder)
    os.environ[ROOT_VARIABLE] = root
    installed = (at for at, path in enumerate(sys.path) if Path(path).name in ("site-packages", "dist-packages"))
    sys.path.insert(next(installed, 0), "")


def preload(modules: list[str]) -> None:
    """Import these modules. One that fails will fail again in its cell, where the error belongs."""
    for module in modules:
        with suppress(Exception):
            import_module(module)
