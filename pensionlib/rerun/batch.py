"""Running many notebooks at once, at their defaults."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from time import perf_counter

import nbformat
from nbformat import NotebookNode
from rich.console import Console

from pensionlib.rerun.catalogue import Notebook, find
from pensionlib.rerun.execute import execute
from pensionlib.rerun.fingerprints import environment_fingerprint, fingerprint
from pensionlib.rerun.folders import publish
from pensionlib.rerun.workers import local_workers


def execute_all(names: Sequence[str], console: Console, cache: Path | None = None) -> dict[str, NotebookNode]:
    """Run each notebook once, on all cores. A cached copy is used only if nothing it depends on has changed."""
    shared = environment_fingerprint() if cache else ""

    def one(notebook: Notebook) -> tuple[NotebookNode, str]:
        stem = notebook.name.replace("/", ".")
        entry = f"{stem}.{fingerprint([notebook.path], shared)}.ipynb"
        if cache and (cache / entry).is_file():
            return nbformat.read(cache / entry, as_version=4), "unchanged"
        started = perf_counter()
        executed = execute(notebook, {})
        if cache:
            older = [path.name for path in cache.glob(f"{stem}.*.ipynb")]
            publish(cache, {entry: nbformat.writes(executed).encode()}, stale=older)
        return executed, f"{perf_counter() - started:.0f} s"

    workers = local_workers()
    console.print(f"Running {len(names)} notebooks on {workers} cores")
    done = {}
    with ThreadPoolExecutor(workers) as pool:
        jobs = {pool.submit(one, find(name)): name for name in names}
        try:
            for job in as_completed(jobs):
                done[jobs[job]], took = job.result()
                console.print(f"[{len(done)}/{len(names)}] {jobs[job]}: {took}")
        finally:
            pool.shutdown(cancel_futures=True)
    return {name: done[name] for name in names}
