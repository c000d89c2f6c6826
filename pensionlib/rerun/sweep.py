"""One notebook over a grid of parameters.

Each finished point is kept in ``points/``, under a digest of all that it is known to depend on. If it read files of
the reader's, their checksums lie beside it. That is how a sweep resumes.
"""

import json
import re
from collections.abc import Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple, Self

from pydantic import BaseModel, ValidationError
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from pensionlib.errors import InputError, require
from pensionlib.rerun import neighbours
from pensionlib.rerun.catalogue import Notebook
from pensionlib.rerun.fingerprints import environment_fingerprint, fingerprint, package_versions
from pensionlib.rerun.folders import publish, require_writable
from pensionlib.rerun.grids import grid_of
from pensionlib.rerun.points import Point, on_this_machine
from pensionlib.rerun.script import Script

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


class Swept(NamedTuple):
    """How many points are done, why each failed one failed, and what else went wrong."""

    done: int
    failed: dict[str, str]
    problems: list[str]


@dataclass(frozen=True)
class Sweep:
    """A checked request. Every point has the same seed, unless the seed is on the grid."""

    notebook: Notebook
    given: dict[str, Any]
    grid: dict[str, list[Any]]
    #: For each point, the value of every parameter.
    points: list[dict[str, Any]]

    @classmethod
    def of(cls, notebook: Notebook, given: Mapping[str, Any], axes: Sequence[tuple[str, str]]) -> Self:
        grid = grid_of(notebook.declaration, axes)
        require(
            any(re.search(r"\bsummary\b|^\s*%run|import \*", code, re.M) for code in Script.of(notebook, {}).code),
            f"{notebook.name} has no table named summary to collect. Sweep one of the explore notebooks, or set a "
            "variable summary to a data frame or to {row: {column: value}}.",
        )
        first = notebook.values({**given, **{name: values[0] for name, values in grid.items()}})
        points = [first | dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
        for point in points:
            notebook.declaration.check_together(point)
        return cls(notebook, dict(given), grid, points)

    def run(self, out: Path, force: bool, scheduler: str | None, console: Console) -> Swept:
        """Compute the points that ``out`` lacks, and write the results."""
        require_writable(out)
        files = dict(zip(self._file_names(), self.points, strict=True))
        outdated = {name: changed for name in files if (changed := self._changed_inputs(out / name))}
        earlier = _earlier_points(out, set(files), outdated, force)
        missing = {name: x for name, x in files.items() if name in outdated or not (out / name).is_file()}
        console.print(f"{len(files)} points, of which {len(files) - len(missing)} are done already")
        done, failed, problems = set(files) - set(missing), {}, []
        progress = Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=console, transient=True)
        try:
            with closing(self._computed(missing, scheduler)) as computed, progress:
                for name, point in progress.track(computed, len(missing), description="Sweeping"):
                    if point.failure:
                        failed[name] = point.failure
                        continue
                    reads = {_reads_file(name): json.dumps(point.reads).encode()} if point.reads else {}
                    publish(out, {name: point.csv.encode(), **reads}, stale=[_reads_file(name)])
                    done.add(name)
        except RuntimeError as error:
            problems.append(f"{error} {len(done)} of {len(files)} points are kept. Run the same command to resume.")
        reasons = {self._label(point): failed[name] for name, point in files.items() if name in failed}
        if done:
            finished = {name: point for name, point in files.items() if name in done}
            problems += self._write(out, finished, reasons, (earlier | set(outdated)) - done)
        return Swept(len(done), reasons, problems)

    def _label(self, point: Mapping[str, Any]) -> str:
        return ", ".join(f"{name} = {point[name]}" for name in self.grid)

    def _computed(
        self, points: Mapping[str, dict[str, Any]], scheduler: str | None
    ) -> Generator[tuple[str, Point], None, None]:
        given = {file: self.given | {name: point[name] for name in self.grid} for file, point in points.items()}
        if given and scheduler is None:
            yield from on_this_machine({file: Script.of(self.notebook, values) for file, values in given.items()})
        elif given and scheduler is not None:
            try:
                from pensionlib.rerun.cluster import on_cluster
            except ImportError:
                raise InputError("--scheduler needs the dask extra: pip install distributed") from None
            yield from on_cluster(scheduler, self.notebook, given)

    def _write(self, out: Path, done: dict[str, dict[str, Any]], failed: dict[str, str], stale: set[str]) -> list[str]:
        """The numbers are saved first, so that no trouble with the picture can lose them."""
        from pensionlib.rerun import sweep_results

        swept = [{name: point[name] for name in self.grid} for point in done.values()]
        table = sweep_results.gather(swept, [out / name for name in done])
        record = SweepRecord(
            notebook=self.notebook.name,
            parameters={name: value for name, value in self.points[0].items() if name not in self.grid},
            grid=self.grid,
            packages=package_versions(),
            points=list(done),
            failed=failed,
        )
        results = {"sweep.json": record.model_dump_json(indent=2).encode(), "sweep.csv": sweep_results.as_csv(table)}
        publish(out, results, stale={"sweep.png", *stale, *map(_reads_file, stale)})
        try:
            picture = sweep_results.plot(table, list(self.grid))
        except Exception as error:
            return [f"sweep.csv is written, but sweep.png could not be drawn: {error}"]
        publish(out, {"sweep.png": picture})
        return []

    def _file_names(self) -> list[str]:
        parameters = self.notebook.declaration.parameters
        shared = fingerprint([self.notebook.path], environment_fingerprint(self.notebook.root))
        paths = [{point[name] for name in point if parameters[name].form == "file"} - {None} for point in self.points]
        contents = {path: fingerprint([Path(path)], "") for path in set().union(*paths)}
        keys = (
            repr([shared, _in_order(point), sorted(map(contents.__getitem__, read))])
            for point, read in zip(self.points, paths, strict=True)
        )
        return [f"points/{fingerprint([], key)}.csv" for key in keys]

    def _changed_inputs(self, point: Path) -> list[str]:
        try:
            return neighbours.changed(json.loads(point.with_suffix(".json").read_bytes()), self.notebook.path.parent)
        except FileNotFoundError:
            return []
        except (ValueError, AttributeError):
            return [str(point.with_suffix(".json"))]


def _reads_file(point: str) -> str:
    return point.removesuffix(".csv") + ".json"


def _in_order(point: Mapping[str, Any]) -> dict[str, Any]:
    """A set's order differs from one process to the next."""
    return {name: sorted(x, key=repr) if isinstance(x, set) else x for name, x in point.items()}


def _earlier_points(out: Path, wanted: set[str], outdated: Mapping[str, list[str]], force: bool) -> set[str]:
    """The points of an earlier sweep in this folder. Unless forced, the new sweep must keep them all."""
    if not any((out / name).exists() for name in _RESULTS):
        return set()
    try:
        earlier = set(SweepRecord.model_validate_json((out / "sweep.json").read_bytes()).points)
    except (OSError, ValidationError):
        earlier = set()
    cure = "Choose another --out, or add --force to replace it."
    if not force:
        require(earlier and earlier <= wanted, f"{out} holds a sweep with other parameters, data or code. {cure}")
        for changed in outdated.values():
            raise InputError(f"{out} holds a sweep that was made before {changed[0]} changed. {cure}")
    return {name for name in earlier if name.startswith("points/")}
