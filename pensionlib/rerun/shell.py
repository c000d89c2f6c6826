"""Running a script in an IPython shell with no kernel round it. This happens in a process of a `Runner`."""

import io
import os
import sys
from base64 import b64encode
from collections.abc import Callable
from pathlib import Path
from typing import Any

from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from pensionlib.parameters import Parameter
from pensionlib.rerun import results
from pensionlib.rerun.script import Report, Script
from pensionlib.rerun.server import report_progress
from pensionlib.rerun.watcher import Watcher, move_into, preload
from pensionlib.sources import NO_PICTURES_VARIABLE

#: From a step and the notebook so far, whether all that is wanted has been shown.
Enough = Callable[[int, dict[str, Any]], bool]

_outputs: list[dict[str, Any]] = []


def _add(output_type: str, data: dict[str, Any], metadata: dict[str, Any] | None, **more: Any) -> None:
    plain = {kind: b64encode(x).decode() if isinstance(x, bytes) else x for kind, x in data.items()}
    _outputs.append({"output_type": output_type, "data": plain, "metadata": metadata or {}, **more})


class _Publisher(DisplayPublisher):
    def publish(self, data: Any, metadata: Any = None, *_: Any, **__: Any) -> None:
        _add("display_data", data, metadata)

    def clear_output(self, wait: bool = False) -> None:
        _outputs.clear()


class _Results(DisplayHook):
    def write_output_prompt(self) -> None:
        pass

    def write_format_data(self, format_dict: Any, md_dict: Any = None) -> None:
        _add("execute_result", format_dict, md_dict, execution_count=self.prompt_count)


class _Stream(io.TextIOBase):
    encoding = "utf-8"

    def __init__(self, name: str, descriptor: int) -> None:
        self.name, self.descriptor = name, descriptor

    def fileno(self) -> int:
        return self.descriptor

    def write(self, text: str) -> int:
        if text and not (_outputs and _outputs[-1].get("name") == self.name):
            _outputs.append({"output_type": "stream", "name": self.name, "text": []})
        if text:
            _outputs[-1]["text"].append(text)
        return len(text)


class _Shell(InteractiveShell):
    def enable_gui(self, gui: Any = None) -> None:
        """``%matplotlib`` asks for an event loop, and there is no window to serve."""

    def ask_exit(self) -> None:
        raise SystemExit

    def _showtraceback(self, etype: Any, evalue: Any, stb: Any) -> None:
        _outputs.append({"output_type": "error", "ename": etype.__name__, "evalue": str(evalue), "traceback": stb})


def _shell() -> Any:
    config = Config({"HistoryManager": {"enabled": False}, "InteractiveShell": {"separate_out2": ""}})
    return _Shell.instance(config=config, display_pub_class=_Publisher, displayhook_class=_Results)


def warm_up(modules: list[str]) -> None:
    """Do once, in the server, what every run would otherwise repeat."""
    from pensionlib.display.records import Numbers

    preload(modules)
    _shell().run_cell("pass")
    Numbers.of({"row": {"column": Parameter(paper=0.0).check("", 1, Path())}}).html("", "")


def run_all(script: Script, enough: Enough | None, lock: Path | None) -> tuple[dict[str, Any], Report]:
    """The executed notebook. With ``enough`` only tables are wanted: nothing is drawn, and the run may end early."""
    move_into(str(script.folder), str(script.root))
    shell = _shell()
    if enough:
        os.environ[NO_PICTURES_VARIABLE] = "1"
        shell.display_formatter.active_types = ["text/plain"]
    sys.stdout, sys.stderr = _Stream("stdout", 1), _Stream("stderr", 2)
    watcher = Watcher(shell, script.root, lock)
    for step, place in enumerate(script.steps):
        report_progress(step)
        cell = script.content["cells"][place]
        _outputs.clear()
        shell.run_cell(cell["source"], store_history=True)
        cell["outputs"] = [x | {"text": "".join(x["text"])} if "text" in x else x for x in _outputs]
        cell["execution_count"] = step + 1
        if any(map(script.stops, watcher.failures)) or (enough and enough(step, script.content)):
            break
    return script.content, watcher.report(with_summary="summary" not in results.tables(script.content))
