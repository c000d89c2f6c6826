"""One notebook over a grid of parameters.

Each finished point is kept in ``points/``, under a digest of all that it depends on. That is how a sweep resumes.
"""

import json
from collections.abc import Mapping, Sequence
from concurrent.futures import as_completed
from dataclasses import dataclass
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ValidationError
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from pensionlib.errors import InputError, require
from pensionlib.parameters import as_list
from pensionlib.rerun import workers
from pensionlib.rerun.catalogue import Notebook, read_cells
from pensionlib.rerun.fingerprints import environment_fingerprint, fingerprint
from pensionlib.rerun.folders import publish, require_writable
from pensionlib.rerun.run import package_versions

MOST_POINTS = 2000
_RESULTS = ("sweep.json", "sweep.csv", "sweep.png")


class SweepRecord(BaseModel):
    """The content of ``sweep.json``. ``points`` names the files that ``sweep.csv`` was made from."""

    format_version: int = 1
    notebook: str
    parameters: dict[str, Any]
    grid: dict[str, list[Any]]
    packages: dict[str, str]
    points: list[str]
    failed: dict[str, str]


@dataclass(frozen=True)
class Sweep:
    """A checked request. Every point has the same seed, unless the seed is on the grid."""

    notebook: Notebook
    grid: dict[str, list[Any]]
    #: For each point, the value of every parameter.
    points: list[dict[str, Any]]

    @classmethod
    def of(cls, notebook: Notebook, given: Mapping[str, Any], axes: Sequence[tuple[str, str]]) -> Self:
        require(axes, "Give a grid, such as -g lambda1 0.1,0.2,0.3.")
        require(
            any(
                kind == "code" and ('"summary"' in code or "'summary'" in code)
                for kind, _, code in read_cells(notebook.path)
            ),
            f"{notebook.name} has no table named summary to collect. Sweep one of the explore notebooks.",
        )
        size = prod(len(as_list(text)) for _, text in axes)
        require(size <= MOST_POINTS, f"The grid has {size:,} points, and the limit is {MOST_POINTS:,}.")
        grid: dict[str, list[Any]] = {}
        for name, text in axes:
            require(name not in grid, f"{name} is on the grid twice.")
            require("" not in as_list(text), f"The grid of {name} has an empty value: {text!r:.80}.")
            grid[name] = [notebook.declaration.convert({name: item})[name] for item in as_list(text)]
            require(len(set(map(repr, grid[name]))) == len(grid[name]), f"The grid of {name} repeats a value.")
        first = notebook.values({**given, **{name: values[0] for name, values in grid.items()}})
        points = [first | dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
        for point in points:
            notebook.declaration.check_together(point)
        return cls(notebook, grid, points)

    def run(self, out: Path, force: bool, scheduler: str | None, console: Console) -> dict[str, str]:
        """Compute the points that ``out`` lacks, and write the results. Returns why each failed point failed."""
        require_writable(out)
        files = dict(zip(self._file_names(), self.points, strict=True))
        earlier = _earlier_points(out, set(files), force)
        missing = {name: point for name, point in files.items() if not (out / name).is_file()}
        console.print(f"{len(files)} points, of which {len(files) - len(missing)} are done already")
        failed = self._compute(missing, out, scheduler, console) if missing else {}
        done = [name for name in files if (out / name).is_file()]
        if not done:
            return failed

        from pensionlib.rerun import sweep_results

        swept = [{name: files[file][name] for name in self.grid} for file in done]
        table = sweep_results.gather(swept, [out / name for name in done])
        fixed = {name: value for name, value in self.points[0].items() if name not in self.grid}
        record = SweepRecord(
            notebook=self.notebook.name,
            parameters=fixed,
            grid=self.grid,
            packages=package_versions(),
            points=done,
            failed=failed,
        )
        results = (
            record.model_dump_json(indent=2).encode(),
            sweep_results.as_csv(table),
            sweep_results.plot(table, list(self.grid)),
        )
        publish(out, dict(zip(_RESULTS, results, strict=True)), stale=earlier - set(done))
        return failed

    def _file_names(self) -> list[str]:
        parameters = self.notebook.declaration.parameters
        paths = [{point[name] for name in point if parameters[name].form == "file"} - {None} for point in self.points]
        shared = fingerprint([self.notebook.path], environment_fingerprint())
        contents = {path: fingerprint([Path(path)], "") for path in set().union(*paths)}
        keys = (
            json.dumps([shared, point, sorted(map(contents.__getitem__, read))], default=repr)
            for point, read in zip(self.points, paths, strict=True)
        )
        return [f"points/{fingerprint([], key)}.csv" for key in keys]

    def _compute(
        self, points: Mapping[str, dict[str, Any]], out: Path, scheduler: str | None, console: Console
    ) -> dict[str, str]:
        source, failed = self.notebook.path.read_bytes(), {}
        progress = Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=console)
        with workers.pool(scheduler) as pool, progress:
            jobs = {pool.submit(workers.summary, source, point): name for name, point in points.items()}
            for job in progress.track(as_completed(jobs), len(jobs), description="Sweeping"):
                if error := job.exception():
                    label = ", ".join(f"{name} = {points[jobs[job]][name]}" for name in self.grid)
                    failed[label] = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
                else:
                    publish(out, {jobs[job]: job.result().encode()})
        return failed


def _earlier_points(out: Path, wanted: set[str], force: bool) -> set[str]:
    """The points of an earlier sweep in this folder. Unless forced, the new sweep must keep them all."""
    if not any((out / name).exists() for name in _RESULTS):
        return set()
    try:
        earlier = set(SweepRecord.model_validate_json((out / "sweep.json").read_bytes()).points)
    except (OSError, ValidationError):
        earlier = set()
    require(
        force or (earlier and earlier <= wanted),
        f"{out} holds a sweep with other parameters, data or code. Choose another --out, or add --force to replace it.",
    )
    return {name for name in earlier if name.startswith("points/")}
