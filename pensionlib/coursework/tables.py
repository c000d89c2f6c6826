"""Marking a student's own replication of a table."""

from collections.abc import Mapping
from functools import partial
from math import isnan

import pandas as pd

from pensionlib.errors import InputError, require, unknown
from pensionlib.replication.printed import Key, Printed, published
from pensionlib.rerun import results
from pensionlib.rerun.catalogue import find, notebook_names
from pensionlib.rerun.runner import Runner
from pensionlib.rerun.script import Script


def mark(paper: str, table: str | int, mine: pd.DataFrame | Mapping[str, Mapping[str, float]]) -> pd.DataFrame:
    """Compare your own numbers with a paper's table, cell by cell.

    ``mine`` is a data frame, or {row: {column: value}}, with any of the table's cells. Name them as in
    ``data/published``, and give plain numbers: 0.756 for 75.6%. The result has one line for each cell, with its
    gap and tolerance in those units.

    The tolerances are the book's own, found by rerunning its notebook. They assume that you simulate at least as
    many paths as the book does. Where the paper has a misprint, you are held to the corrected number. Where
    the book itself misses the paper, a miss of yours is not marked.
    """
    printed = published(paper, str(table))
    cells = _cells(mine, printed)
    judged = _judged(paper, str(table), set(cells))
    lines = []
    for key, value in cells.items():
        reference, tolerance, status, note = judged[key]
        gap = 0.0 if value == reference.value else value - reference.value
        allowed = tolerance / reference.scale
        if status != "input" and abs(gap) <= allowed:
            verdict = "agrees"
        else:
            verdict = "not marked" if status in ("input", "unexplained") else "differs"
        if verdict == "differs" and reference.scale != 1 and abs(value - reference.number) <= tolerance:
            note = "This looks like a percentage: divide it by 100."
        lines.append((*key, printed[key].text, value, gap, allowed, verdict, note))
    columns = ["row", "column", "printed", "yours", "gap", "tolerance", "verdict", "note"]
    return pd.DataFrame(lines, columns=columns).set_index(["row", "column"])


def _cells(mine: pd.DataFrame | Mapping[str, Mapping[str, float]], printed: Mapping[Key, Printed]) -> dict[Key, float]:
    if isinstance(mine, pd.DataFrame):
        require(mine.index.is_unique and mine.columns.is_unique, "Your table repeats a row or a column.")
        # A frame is a full rectangle, where the paper's table may have blanks.
        mine = {
            name: {column: x for column, x in row.items() if (name, column) in printed or not pd.isna(x)}
            for name, row in mine.iterrows()
        }
    shaped = isinstance(mine, Mapping) and all(isinstance(row, Mapping | pd.Series) for row in mine.values())
    require(shaped, "Give your table as a data frame, or as {row: {column: value}}.")
    cells = {}
    for row, values in mine.items():
        columns = [column for name, column in printed if name == row]
        if not columns:
            raise unknown("row", str(row), dict.fromkeys(name for name, _ in printed))
        for column, value in values.items():
            if column not in columns:
                raise unknown("column", str(column), columns)
            try:
                cells[row, column] = float(value)
            except (TypeError, ValueError):
                raise InputError(f"Row {row!r}, column {column!r}: {value!r:.40} is not a number.") from None
    require(not all(map(isnan, cells.values())), "Your table has no numbers in it.")
    return cells


def _judged(paper: str, table: str, wanted: set[Key]) -> dict[Key, tuple[Printed, float, str, str]]:
    """The number to agree with, the tolerance, the status and the note, from the notebooks that judge these cells."""
    scripts = [Script.of(find(name), {}) for name in notebook_names() if name.startswith(f"{paper}/")]
    judging = [script for script in scripts if "study.compare(" in script.code]
    found: dict[Key, tuple[Printed, float, str, str]] = {}
    with Runner([]) as runner:
        for script in sorted(judging, key=lambda script: f'"{table}",' not in script.code):
            found |= _verdicts(runner.execute(script, partial(_has_all, table, wanted - found.keys()))[0], table)
            if wanted <= found.keys():
                return found
    raise InputError(f"No notebook of {paper} judges {sorted(wanted - found.keys())[0]}. Were its defaults edited?")


def _verdicts(executed: results.Executed, table: str) -> dict[Key, tuple[Printed, float, str, str]]:
    return {
        (verdict[2], verdict[3]): (Printed(reference), float(allowed), verdict[7], verdict[8])
        for record, _ in results.records(executed, "table")
        for verdict, reference, allowed in zip(
            *(record.get(x, []) for x in ("verdicts", "references", "marking")), strict=True
        )
        if verdict[1] == table
    }


def _has_all(table: str, wanted: set[Key], executed: results.Executed) -> bool:
    return wanted <= _verdicts(executed, table).keys()
