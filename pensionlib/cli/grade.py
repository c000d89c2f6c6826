"""The command ``pensionlib grade``."""

from collections.abc import Sequence
from pathlib import Path

import click

from pensionlib.cli.options import PATH
from pensionlib.cli.terminal import console, errors, exit_on_error


@click.command()
@click.argument("chapter")
@click.argument("submissions", metavar="SUBMISSION...", nargs=-1, required=True, type=PATH)
@click.option(
    "--out", type=PATH, required=True, metavar="MARKS.csv", help="The file to write. Feedback goes beside it."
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
