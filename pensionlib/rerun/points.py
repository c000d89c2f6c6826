"""One point of a sweep. This is the same on this machine and on a cluster's worker."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import NamedTuple

from pensionlib.errors import InputError
from pensionlib.rerun import results
from pensionlib.rerun.runner import Runner
from pensionlib.rerun.script import Script


class Point(NamedTuple):
    """The summary as CSV, or why there is none."""

    csv: str = ""
    failure: str | None = None


def compute(runner: Runner, script: Script) -> Point:
    # The book's notebooks show their summary once. Any other may change it up to its last line.
    enough = _has_summary if script.is_sealed else None
    try:
        executed, report = runner.execute(script, enough)
    except (InputError, RuntimeError) as error:
        return Point(failure=str(error))
    if summary := results.tables(executed, report).get("summary"):
        return Point(summary["csv"])
    return Point(failure=str(report.summary or "The notebook made no table or variable named summary."))


def _has_summary(executed: results.Executed) -> bool:
    return "summary" in results.tables(executed)


def on_this_machine(scripts: Mapping[str, Script], at_once: int) -> Iterator[tuple[str, Point]]:
    with Runner(next(iter(scripts.values())).imports) as runner:
        tasks = {name: partial(compute, runner, script) for name, script in scripts.items()}
        for name, job in runner.each(tasks, at_once):
            yield name, job.result()
