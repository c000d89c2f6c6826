"""Running many notebooks at once, at their defaults."""

import hashlib
import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from importlib.metadata import distributions
from pathlib import Path
from time import perf_counter

import nbformat
from nbformat import NotebookNode
from rich.console import Console

from pensionlib.rerun.catalogue import Notebook, find
from pensionlib.rerun.execute import execute
from pensionlib.rerun.folders import publish
from pensionlib.sources import PACKAGE, book_root


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def execute_all(names: Sequence[str], console: Console, cache: Path | None = None) -> dict[str, NotebookNode]:
    """Run each notebook once, on all cores. A cached copy is used only if nothing it depends on has changed."""
    shared = _shared_fingerprint() if cache else ""

    def one(notebook: Notebook) -> tuple[NotebookNode, str]:
        stem = notebook.name.replace("/", ".")
        inputs = [notebook.path, notebook.path.with_name("parameters.yaml"), notebook.path.parents[1] / "common.yaml"]
        entry = f"{stem}.{_fingerprint(inputs, shared)}.ipynb"
        if cache and (cache / entry).is_file():
            return nbformat.read(cache / entry, as_version=4), "unchanged"
        started = perf_counter()
        executed = execute(notebook, {})
        if cache:
            older = [path.name for path in cache.glob(f"{stem}.*.ipynb")]
            publish(cache, {entry: nbformat.writes(executed).encode()}, stale=older)
        return executed, f"{perf_counter() - started:.0f} s"

    workers = min(cores(), 8)  # each may take up to 1 GB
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


def _shared_fingerprint() -> str:
    """The library, the data and the version of every installed package."""
    files = [*PACKAGE.rglob("*"), *(book_root() / "data").rglob("*")]
    inputs = [path for path in files if path.is_file() and "__pycache__" not in path.parts]
    return _fingerprint(inputs, str(sorted({f"{package.name} {package.version}" for package in distributions()})))


def _fingerprint(paths: Sequence[Path], salt: str) -> str:
    digest = hashlib.sha256(salt.encode())
    for path in sorted(paths):
        digest.update(path.name.encode() + hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()[:16]
