"""Running jobs each in a process of its own, without paying for the imports each time.

No job can see what another left behind, and one that dies takes no other with it.
"""

import json
import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from contextlib import suppress
from functools import partial
from importlib import import_module
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar

from pensionlib.rerun.script import Report, Script, environment

if TYPE_CHECKING:
    from pensionlib.rerun.shell import Enough

Key = TypeVar("Key")
Result = TypeVar("Result")


class Died(RuntimeError):
    """A job's process ended without an answer, after it had reported ``step``, or -1."""

    def __init__(self, step: int, timed_out: bool) -> None:
        super().__init__("The process ran out of time." if timed_out else "The process died.")
        self.step, self.timed_out = step, timed_out


def local_workers() -> int:
    """One for each core that this process may use, but at most eight, as each may take a gigabyte."""
    return min(8, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


def _in_shell(function: str, *arguments: Any) -> Any:
    """IPython is slow to import, and only the far end needs it."""
    return getattr(import_module("pensionlib.rerun.shell"), function)(*arguments)


class Runner:
    """Serves any number of threads, with a server for each that is busy. ``modules`` are imported beforehand."""

    def __init__(self, modules: list[str]) -> None:
        self._warm_up = pickle.dumps(partial(_in_shell, "warm_up", modules)).hex()
        self._scratch = tempfile.TemporaryDirectory(prefix="pensionlib-", ignore_cleanup_errors=True)
        self._servers: list[subprocess.Popen[str]] = []
        self._idle: list[subprocess.Popen[str]] = []
        self._guard, self._closed = threading.Lock(), False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End every server, and with it any job that is still running."""
        with self._guard:
            self._closed = True
        for server in self._servers:
            with suppress(OSError):
                assert server.stdin
                server.stdin.close()
        for server in self._servers:
            server.wait()
            assert server.stdout
            server.stdout.close()
        self._scratch.cleanup()

    def _server(self) -> "subprocess.Popen[str]":
        with self._guard:
            if self._closed:
                raise Died(-1, timed_out=False)
            if not self._idle:
                code = "import sys; from pensionlib.rerun.server import serve; serve(sys.argv.pop())"
                command, pipe = [sys.executable, "-P", "-c", code, self._warm_up], subprocess.PIPE
                self._servers.append(subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=environment()))
                return self._servers[-1]
            return self._idle.pop()

    def call(self, job: Callable[[], Result], seconds: float = inf) -> Result:
        """The result of a job that can be pickled. Raises `Died` if there is none within this time."""
        server = self._server()
        assert server.stdin and server.stdout
        with tempfile.TemporaryDirectory(dir=self._scratch.name, ignore_cleanup_errors=True) as scratch:
            folder, line = Path(scratch), ""
            (folder / "job").write_bytes(pickle.dumps(job))
            with suppress(OSError, ValueError):
                print(json.dumps([scratch, seconds]), file=server.stdin, flush=True)
                line = server.stdout.readline().strip()
            if line:
                self._idle.append(server)
            if not (folder / "answer").exists():
                steps = (folder / "progress").read_text().split() if (folder / "progress").exists() else []
                raise Died(int(steps[-1]) if steps else -1, timed_out=line == "0")
            succeeded, result = pickle.loads((folder / "answer").read_bytes())
        if not succeeded:
            raise RuntimeError(result)
        return result

    def execute(self, script: Script, enough: "Enough | None" = None) -> tuple[dict[str, Any], Report]:
        """The executed notebook. Cells that disagree with the paper are recorded in it and do not stop it."""
        try:
            executed, report = self.call(
                partial(_in_shell, "run_all", script, enough, Path(self._scratch.name, "lock"))
            )
        except Died as death:
            raise script.death(death.step) from None
        script.require_success(report)
        return executed, report

    def each(self, tasks: Mapping[Key, Callable[[], Result]]) -> Iterator[tuple[Key, "Future[Result]"]]:
        """Call these on all cores, and give each as it finishes. They are to use this runner."""
        threads = ThreadPoolExecutor(local_workers())
        try:
            futures = {threads.submit(task): key for key, task in tasks.items()}
            yield from ((futures[future], future) for future in as_completed(futures))
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
