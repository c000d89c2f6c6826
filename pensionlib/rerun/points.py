"""One point of a sweep. This is the same on this machine and on a cluster's worker."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

from pensionlib.errors import InputError
from pensionlib.rerun import results
from pensionlib.rerun.runner import Runner
from pensionlib.rerun.script import Script


class Point(NamedTuple):
    """The summary as CSV and the checksums of the reader's files that were read; or why there is no summary."""

    csv: str = ""
    reads: Mapping[str, str] = {}
    failure: str | None = None


def compute(runner: Runner, script: Script) -> Point:
    naming = [step for step, code in enumerate(script.code) if '"summary"' in code or "'summary'" in code]
    try:
        executed, report = runner.execute(script, partial(_is_shown, max(naming, default=len(script.steps))))
    except (InputError, RuntimeError) as error:
        return Point(failure=str(error))
    if summary := results.tables(executed, report).get("summary"):
        return Point(summary["csv"], report.reads)
    return Point(failure=str(report.summary or "The notebook made no table or variable named summary."))


def _is_shown(last_mention: int, step: int, executed: dict[str, Any]) -> bool:
    """A table that a `Study` has shown is final once no later cell names it. A variable may change to the end."""
    return step >= last_mention and "summary" in results.tables(executed)


def on_this_machine(scripts: Mapping[str, Script]) -> Iterator[tuple[str, Point]]:
    with Runner(next(iter(scripts.values())).imports) as runner:
        for name, job in runner.each({name: partial(compute, runner, script) for name, script in scripts.items()}):
            yield name, job.result()
