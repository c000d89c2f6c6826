"""The command line. Bad input exits with 2; a failed cell, notebook or build with 1.

Each command imports what it needs when it runs, as imports are most of a rerun's time.
"""

import atexit
import gc
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click
from rich.table import Table

from pensionlib.errors import require, unknown
from pensionlib.importing import import_
from pensionlib.rerun.folders import publish, require_writable
from pensionlib.terminal import console, errors, exit_on_error, print_summary, show_any_character

if TYPE_CHECKING:
    from pensionlib.replication.verdicts import Verdict

Pairs = Sequence[tuple[str, str]]
_PATH = click.Path(path_type=Path)
_notebook = click.argument("name", metavar="[NOTEBOOK]", default="")
_parameters = click.option(
    "-p", "--parameter", "pairs", nargs=2, multiple=True, metavar="NAME VALUE", help="Set a parameter. May be repeated."
)
_file = click.option("-f", "--file", type=_PATH, help="Parameters in YAML, or an earlier run.json. -p overrides it.")
_out = click.option("--out", type=_PATH, required=True, metavar="DIR", help="The folder to write.")
_force = click.option("--force", is_flag=True, help="Replace earlier results in that folder.")


@click.group(context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(package_name="pensionlib")
def app() -> None:
    """Rerun, check and build the pensionlib book. A NOTEBOOK is a name from 'pensionlib list', or a path."""
    # A command is mostly imports, which make many objects and no garbage. Collecting them at exit is wasted too.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    show_any_character()


app.add_command(import_)


@app.command("list")
@_notebook
@exit_on_error()
def list_(name: str) -> None:
    """The notebooks; or one notebook's parameters."""
    from pensionlib.rerun.catalogue import find, notebook_names

    if not name:
        table = Table("notebook", "title", box=None)
        for each in notebook_names():
            table.add_row(each, find(each).title)
    else:
        notebook = find(name)
        if not notebook.settings:
            console.print(notebook.no_parameters)
            return
        table = Table("parameter", "default", "unit", "meaning", "allowed", box=None)
        for key, setting in notebook.settings.items():
            allowed = notebook.declaration.parameters[key].allowed
            table.add_row(key, str(setting.default), setting.unit, setting.meaning, allowed)
    table.columns[0].no_wrap = True
    console.print(table, soft_wrap=False)


@app.command()
@_notebook
@_parameters
@_file
@_out
@_force
@exit_on_error()
def run(name: str, pairs: Pairs, file: Path | None, out: Path, force: bool) -> None:
    """Rerun one notebook through papermill, and write its report, tables and figures."""
    from pensionlib.rerun.kernel import Kernel

    with Kernel() as kernel:
        from pensionlib.rerun.requests import requested
        from pensionlib.rerun.run import run as run_notebook

        notebook, given, earlier = requested(name, pairs, file)
        record, answer, summary, notes, failed = run_notebook(notebook, given, out, force, kernel)
    for paragraph in answer:
        console.print(paragraph, end="\n\n", soft_wrap=False, width=min(console.width, 100))
    if summary:
        print_summary(summary)
    for note in notes:
        console.print(note)
    for warning in notebook.declaration.idle(record.parameters):
        errors.print(f"Warning: {warning}")
    for source, checksum in record.data.items():
        if earlier.data.get(source, checksum) != checksum:
            errors.print(f"Warning: {source} has changed since the run that {file} records.")
    for line in failed:
        errors.print(f"FAILED {line}")
    console.print(f"Wrote {out / 'report.html'}")
    # A new seed may fail a cell by chance. That is reported, but is no fault of the run.
    if failed and not notebook.declaration.changed(record.parameters):
        sys.exit(1)


@app.command()
@_notebook
@click.option(
    "-g",
    "--grid",
    "axes",
    nargs=2,
    multiple=True,
    metavar="NAME VALUES",
    help="V1,V2 or START:STOP:STEP. May be repeated.",
)
@_parameters
@_file
@_out
@click.option("--force", is_flag=True, help="Compute every point, and replace earlier results in that folder.")
@click.option("--resume", is_flag=True, help="Keep your own notebook's finished points, even if its inputs changed.")
@click.option(
    "--jobs",
    type=click.IntRange(1, 256),
    metavar="N",
    help="Points at once. By default up to 8 for the book's notebooks, and 1 for any other.",
)
@click.option("--scheduler", metavar="ADDRESS", help="A Dask scheduler to use, in place of this machine's cores.")
@exit_on_error()
def sweep(
    name: str,
    axes: Pairs,
    pairs: Pairs,
    file: Path | None,
    out: Path,
    force: bool,
    resume: bool,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """Rerun a notebook over a grid, and write sweep.csv and a plot."""
    from pensionlib.rerun.requests import requested
    from pensionlib.rerun.sweep import Options, Sweep

    notebook, given, _ = requested(name, pairs, file)
    for key, _ in axes:
        require(key not in dict(pairs), f"{key} is given with both -g and -p.")
    plan = Sweep.of(notebook, given, axes)
    for warning in notebook.declaration.idle(*plan.points):
        errors.print(f"Warning: {warning}")
    for key, values in plan.grid.items():
        shown = values if len(values) <= 12 else [*values[:3], "...", values[-1]]
        console.print(f"{key}: {', '.join(map(str, shown))}")
    done, failed, problems = plan.run(out, Options(force, resume, jobs, scheduler), console)
    for point, reason in failed.items():
        errors.print(f"FAILED {point}: {reason}")
    for problem in problems:
        errors.print(f"Error: {problem}")
    if done:
        console.print(f"Wrote {out / 'sweep.csv'}")
    if failed or problems:
        sys.exit(1)


@app.command()
@click.argument("folder", metavar="DIR", type=_PATH)
@click.option("--no-solutions", is_flag=True, help="Leave out the solutions to the exercises.")
@exit_on_error()
def init(folder: Path, no_solutions: bool) -> None:
    """Write an editable copy of the book's sources, for coursework."""
    from pensionlib.book.working_copy import write_copy

    write_copy(folder, solutions=not no_solutions)
    console.print(f"Wrote {folder}. Inside that folder, pensionlib's commands and notebooks use this copy.")


@app.command()
@click.argument("chapter")
@click.argument("submissions", metavar="SUBMISSION...", nargs=-1, required=True, type=_PATH)
@click.option(
    "--out", type=_PATH, required=True, metavar="MARKS.csv", help="The file to write. Feedback goes beside it."
)
@click.option("--seed", type=click.IntRange(0), help="Fixes the fresh parameters, so that marks can be repeated.")
@click.option("--seconds", type=click.FloatRange(0, 3600, min_open=True), default=20, help="Time for each submission.")
@click.option("--memory", type=click.IntRange(100), default=1500, metavar="MB", help="Memory for each submission.")
@exit_on_error()
def grade(chapter: str, submissions: Sequence[Path], out: Path, seed: int | None, seconds: float, memory: int) -> None:
    """Mark .py and .ipynb files, or folders of them. This runs the students' code, and is not a sandbox."""
    from pensionlib.coursework import grading
    from pensionlib.coursework.assessment import fresh_seed

    seed = fresh_seed(seed)
    results = grading.grade(chapter, submissions, out, seed, seconds, memory, errors).values()
    mean, flagged = sum(x.score for x in results) / len(results), sum(bool(x.flags) for x in results)
    console.print(f"Marked {len(results):,} with --seed {seed}: mean score {mean:.2f}, {flagged:,} flagged.")
    console.print(f"Wrote {out} and {grading.feedback_folder(out)}")


@app.command()
@click.argument("chapters", metavar="[CHAPTER]...", nargs=-1)
@click.option("--out", type=_PATH, default="_build/scorecard.csv", metavar="FILE.csv", help="The file to write.")
@click.option("--update", is_flag=True, help="Record our results again in the lock, and list what moved.")
@exit_on_error()
def check(chapters: Sequence[str], out: Path, update: bool) -> None:
    """Regenerate the tables and write the scorecard. Exits with 1 if a cell fails, or a result has left the lock."""
    from pensionlib.replication.published import papers
    from pensionlib.replication.scorecard import as_csv, complete
    from pensionlib.rerun import locking
    from pensionlib.rerun.batch import execute_all, own_cache
    from pensionlib.rerun.catalogue import notebook_names
    from pensionlib.rerun.results import exceptions, failed_effects, verdicts

    known = list(dict.fromkeys([*papers(), *(name.partition("/")[0] for name in notebook_names())]))
    for chapter in chapters:
        if chapter not in known:
            raise unknown("chapter", chapter, known)
    if update:
        locking.require_own_lock()
    require_writable(out.parent)
    require(not out.is_dir(), f"--out must be a file, and {out} is a folder.")
    chosen = chapters or known
    names = [name for name in notebook_names() if name.partition("/")[0] in chosen]
    # Recording what the last check has just shown need not run it all again.
    executed = execute_all(names, console, own_cache(), reuse="sealed" if update else "none")
    judged = [verdict for notebook in executed.values() for verdict in verdicts(notebook)]
    scorecard = complete(judged, [paper for paper in papers() if paper in chosen])
    publish(out.parent, {out.name: as_csv(scorecard).encode()})
    failed = [line for notebook in executed.values() for line in [*failed_effects(notebook), *exceptions(notebook)]]
    if update:
        moved = locking.update(executed)
        console.print(
            *(f"MOVED {line}" for line in moved), f"Recorded the lock, with {len(moved):,} changes.", sep="\n"
        )
        moved = []
    else:
        moved, notes = locking.check(executed)
        for note in notes:
            (errors if note.startswith("Warning") else console).print(note)
    _conclude(scorecard, out, failed, moved)


@app.command()
@click.option("--out", type=_PATH, default="_build/html", metavar="DIR", help="The folder to write.")
@click.option("--pdf", type=_PATH, metavar="FILE.pdf", help="Also print the whole book, through Chromium.")
@exit_on_error()
def build(out: Path, pdf: Path | None) -> None:
    """Run every notebook and write the book. Exits with 1 on a warning or a failed cell."""
    from pensionlib.book.pdf import require_printer, write_pdf
    from pensionlib.book.site import build as build_book

    if pdf:
        require_printer(pdf)
    findings = build_book(out, console)
    if pdf:
        console.print(f"Printing {pdf}")
        write_pdf(out, pdf)
    _conclude(findings.scorecard, out / "index.html", findings.faults)


def _conclude(scorecard: Sequence["Verdict"], written: Path, faults: Sequence[str], moved: Sequence[str] = ()) -> None:
    from pensionlib.replication.headline import lead
    from pensionlib.replication.scorecard import in_words

    failed = [*(str(verdict) for verdict in scorecard if verdict.status == "failed"), *faults]
    for line in failed:
        errors.print(f"FAILED {line}")
    for line in moved:
        errors.print(f"MOVED {line}")
    if moved:
        errors.print("If you meant to change these results, record them with: pensionlib check --update")
    for paper in dict.fromkeys(verdict.paper for verdict in scorecard):
        console.print(f"{paper}: {in_words(verdict for verdict in scorecard if verdict.paper == paper)}")
    if scorecard:
        console.print(f"{lead(scorecard)}.")
    console.print(f"Wrote {written}")
    if failed or moved:
        sys.exit(1)
