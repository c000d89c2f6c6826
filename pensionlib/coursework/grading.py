"""Marking a class: each submission in its own process and folder, on all cores."""

import csv
import io
import re
import shutil
import tempfile
from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from rich.console import Console
from rich.progress import track

from pensionlib.common.formatting import inert
from pensionlib.coursework.assignments import assignment
from pensionlib.coursework.sitting import Result, nothing, sit
from pensionlib.errors import require
from pensionlib.rerun.folders import publish, require_writable
from pensionlib.rerun.runner import Died, Runner

_MODULES = ["pensionlib.coursework.sitting", "scipy.special", "scipy.interpolate", "scipy.optimize", "scipy.sparse"]


def grade(
    chapter: str, given: Sequence[Path], out: Path, seed: int, seconds: float, megabytes: int, console: Console
) -> dict[str, Result]:
    """Write the marks to ``out``, and each student's feedback in a folder beside it."""
    assignment(chapter)
    submissions = _named(_files(given))
    require(not out.is_dir(), f"--out must be a file, and {out} is a folder.")
    require(out.suffix.lower() not in (".py", ".ipynb"), f"--out {out} would overwrite code. Try --out marks.csv.")
    require_writable(feedback_folder(out))

    def one(path: Path) -> Result:
        with tempfile.TemporaryDirectory(prefix="pensionlib-", ignore_cleanup_errors=True) as folder:
            try:
                copy = shutil.copyfile(path, Path(folder, path.name))
                return runner.call(partial(sit, chapter, copy, seed, megabytes), seconds)
            except OSError as error:
                return nothing(f"The file cannot be read: {error.strerror or error}.")
            except Died as death:
                late = f"It ran out of time, after {seconds:g} seconds. Is there an endless loop?"
                return nothing(
                    late if death.timed_out else "Its process died: it crashed, exited or ran out of memory."
                )
            except RuntimeError as error:
                return nothing(f"It broke the marking: {str(error).strip().splitlines()[-1]:.200}")

    with Runner(_MODULES) as runner:
        jobs = runner.each({name: partial(one, path) for name, path in submissions.items()})
        done = {name: job.result() for name, job in track(jobs, "Marking", len(submissions), console=console)}
    results = {name: done[name] for name in submissions}
    publish(out.parent, _written(results, out, seed))
    return results


def feedback_folder(out: Path) -> Path:
    return out.with_name(f"{out.stem}-feedback")


def _files(given: Sequence[Path]) -> list[Path]:
    """A folder stands for every script and notebook in it, apart from hidden ones."""
    found = []
    for path in given:
        require(path.exists() or path.is_symlink(), f"There is no file or folder at {path}.")
        inside = (x for x in sorted(path.rglob("*")) if x.suffix.lower() in (".py", ".ipynb") and x.is_file())
        visible = [x for x in inside if not any(part.startswith((".", "__")) for part in x.relative_to(path).parts)]
        require(visible or not path.is_dir(), f"{path} holds no .py or .ipynb file.")
        found += visible if path.is_dir() else [path]
    return list(dict.fromkeys(path.parent.resolve() / path.name for path in found))


def _named(paths: list[Path]) -> dict[str, Path]:
    """Each file by its name, with as many of its folders as tell it from the others of that name."""
    named = {}
    for path in paths:
        alike = [other.parts for other in paths if other.name == path.name]
        depth = next(n for n in range(1, 999) if len({parts[-n:] for parts in alike}) == len(alike))
        named["/".join(path.parts[-depth:])] = path
    return named


def _written(results: dict[str, Result], out: Path, seed: int) -> dict[str, bytes]:
    files, taken = {}, Counter[str]()
    lines: list[Sequence[object]] = [("submission", "score", "note", "flag", "feedback", "seed")]
    for name, result in results.items():
        stem = re.sub(r"[^\w.-]+", "_", name).lstrip(".")[-60:]
        while taken[stem.lower()]:
            stem += "_"
        taken[stem.lower()] += 1
        file = f"{feedback_folder(out).name}/{stem}.txt"
        files[file] = f"{name}\n\n{result.feedback}\n".encode(errors="replace")
        flag = "; ".join(result.flags)
        note = " ".join(f"{flag and f'Flagged: it {flag}.'} {result.note}".split())
        lines.append((inert(name), f"{result.score:g}", inert(note), flag, inert(file), seed))
    text = io.StringIO()
    csv.writer(text).writerows(lines)
    return files | {out.name: text.getvalue().encode(errors="replace")}
