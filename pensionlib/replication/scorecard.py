"""The scorecard: one verdict for every number that the papers print."""

import csv
import io
from collections import Counter
from collections.abc import Iterable, Sequence
from math import isinf, isnan

from pensionlib.errors import require
from pensionlib.replication.published import Printed, published_tables
from pensionlib.replication.verdicts import STATUSES, Verdict
from pensionlib.sources import book_root


def complete(verdicts: Iterable[Verdict], papers: Sequence[str]) -> list[Verdict]:
    """Every published cell of these papers, in order.

    A cell without a verdict is pending if its chapter is not written. Otherwise it fails, so that no
    comparison can be dropped unnoticed.
    """
    judged: dict[tuple[str, ...], Verdict] = {}
    for verdict in verdicts:
        require(verdict[:4] not in judged, f"Two notebooks judge the same cell: {verdict}")
        judged[verdict[:4]] = verdict
    lines = []
    for paper in papers:
        written = (book_root() / "chapters" / paper).is_dir()
        status, note = ("failed", "No notebook judged this cell.") if written else ("pending", "")
        for table, cells in published_tables(paper).items():
            for (row, column), printed in cells.items():
                missing = Verdict(paper, table, row, column, printed.text, status=status, note=note)
                lines.append(judged.get(missing[:4], missing))
    return lines


def totals(verdicts: Iterable[Verdict]) -> dict[str, int]:
    """How many cells have each status."""
    counts = Counter(verdict.status for verdict in verdicts)
    return {status: counts[status] for status in STATUSES}


def in_words(verdicts: Iterable[Verdict]) -> str:
    """The totals as a phrase: "665 reproduced, 3 errata"."""
    return ", ".join(
        f"{count:,} {'errata' if status == 'erratum' and count > 1 else status}"
        for status, count in totals(verdicts).items()
        if count
    )


def gaps(verdicts: Iterable[Verdict]) -> list[tuple[Verdict, float]]:
    """Each cell that has a printed number to be near, with our distance from it as a share of it."""
    found = []
    for verdict in verdicts:
        printed = Printed(verdict.printed).number
        if verdict.status not in ("input", "pending", "erratum") and not isinf(printed):
            gap = abs(verdict.computed - printed)
            found.append((verdict, gap / abs(printed) if printed else 0.0 if gap < 1e-12 else float("inf")))
    return found


def gaps_in_words(verdicts: Iterable[Verdict]) -> str:
    """How near we come, and how many tolerances are too wide to say much."""
    measured = gaps(verdicts)
    one, five, ten = (sum(gap <= share for _, gap in measured) for share in (0.01, 0.05, 0.1))
    wide = sum(verdict.tolerance > abs(Printed(verdict.printed).number) / 4 for verdict, _ in measured)
    return (
        f"Of {len(measured):,} that can be compared, {one:,} are within 1% of ours, {five:,} within 5% and "
        f"{ten:,} within 10%. For {wide:,} the tolerance is over a quarter of the number"
    )


def as_csv(verdicts: Iterable[Verdict]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(Verdict._fields)
    for verdict in verdicts:
        numbers = ("" if isnan(x) else f"{x:.10g}" for x in (verdict.computed, verdict.tolerance))
        writer.writerow([*verdict[:5], *numbers, verdict.status, verdict.note])
    return text.getvalue()
