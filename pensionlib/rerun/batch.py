"""Running many notebooks at once, at their defaults."""

import json
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from time import perf_counter

import nbformat
from nbformat import NotebookNode
from rich.console import Console

from pensionlib.rerun import neighbours
from pensionlib.rerun.catalogue import Notebook, find
from pensionlib.rerun.fingerprints import environment_fingerprint, fingerprint
from pensionlib.rerun.folders import publish
from pensionlib.rerun.results import Executed
from pensionlib.rerun.runner import Runner, local_workers
from pensionlib.rerun.script import Script
from pensionlib.sources import book_root


class Cache:
    """Executed notebooks, each kept for as long as nothing that it depends on has changed."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.shared = folder, environment_fingerprint(book_root())

    def _entry(self, notebook: Notebook, digest: str = "") -> str:
        return f"{notebook.name.replace('/', '.')}.{digest or fingerprint([notebook.path], self.shared)}.ipynb"

    def get(self, notebook: Notebook) -> Executed | None:
        try:
            executed = json.loads((self.folder / self._entry(notebook)).read_bytes())
        except (OSError, ValueError):
            return None
        return None if neighbours.changed(executed["metadata"].pop("reads", {}), notebook.path.parent) else executed

    def put(self, notebook: Notebook, executed: Executed, reads: dict[str, str]) -> None:
        content = json.dumps({**executed, "metadata": executed["metadata"] | {"reads": reads}}).encode()
        older = [path.name for path in self.folder.glob(self._entry(notebook, "*"))]
        publish(self.folder, {self._entry(notebook): content}, stale=older)


def own_cache() -> Cache | None:
    """Nothing is written into an installed package: only a checkout or a working copy keeps executed notebooks."""
    root = book_root()
    return Cache(root / "_build" / "executed") if Path.cwd().is_relative_to(root) and root.name != "_book" else None


def execute_all(
    names: Sequence[str], console: Console, cache: Cache | None, reuse: bool = True
) -> dict[str, NotebookNode]:
    """Run each notebook once, on all cores, unless the cache has it."""
    notebooks = {name: find(name) for name in names}
    done = {name: kept for name in names if cache and reuse and (kept := cache.get(notebooks[name]))}
    scripts = {name: Script.of(notebooks[name], {}) for name in names if name not in done}
    console.print(f"Running {len(scripts)} notebooks on {local_workers()} cores; {len(done)} are unchanged")

    def one(name: str) -> float:
        started = perf_counter()
        done[name], report = runner.execute(scripts[name])
        if cache:
            cache.put(notebooks[name], done[name], report.reads)
        return perf_counter() - started

    with Runner(sorted({module for script in scripts.values() for module in script.imports})) as runner:
        for count, (name, job) in enumerate(runner.each({name: partial(one, name) for name in scripts}), start=1):
            console.print(f"[{count}/{len(scripts)}] {name}: {job.result():.0f} s")
    return {name: nbformat.from_dict(done[name]) for name in names}
