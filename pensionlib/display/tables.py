"""Tables as HTML: the paper's layout, with our value against each printed one."""

import csv
import io
from base64 import b64encode
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import groupby, repeat
from math import isinf

import pandas as pd

from pensionlib.common.formatting import inert, number, standard_error
from pensionlib.display import labels
from pensionlib.replication import headline
from pensionlib.replication.effects import EffectVerdict
from pensionlib.replication.estimates import Estimate
from pensionlib.replication.lock import numbered
from pensionlib.replication.printed import Key, Printed
from pensionlib.replication.scorecard import in_words
from pensionlib.replication.verdicts import Verdict

MARKS = {"reproduced": "✓", "approximated": "≈", "erratum": "!", "unexplained": "?", "input": "→", "failed": "✗"}
_EFFECTS = {
    "agrees": ("✓", "reproduced", "with the paper's sign and size"),
    "same sign": ("≈", "approximated", "with its sign but not its size"),
    "too small": ("·", "plain", "too small in print to have a sure sign, and ours as small"),
    "not confirmed": ("?", "unexplained", "not confirmed with our stand-ins"),
    "failed": ("✗", "failed", "against the paper"),
}


def label(name: str) -> str:
    """A row's or column's name in words, as HTML."""
    return escape(labels.label(name))


def grid(columns: Sequence[str], rows: Iterable[tuple[str, str]], corner: str = "", gutter: bool = False) -> str:
    """A table that scrolls sideways when it must. Each row is (its label, its cells), already as HTML."""
    body = "".join(f'<tr><th class="pl-row" scope="row">{name}</th>{cells}</tr>' for name, cells in rows)
    head = _header(columns, f'<th class="pl-row">{label(corner)}</th>' + "<th></th>" * gutter, 1 + gutter)
    return f'<div class="pl-scroll"><table class="pl-table">{head}<tbody>{body}</tbody></table></div>'


def _header(columns: Sequence[str], corner: str, corner_width: int) -> str:
    """Columns such as "FC mean" and "TC mean" share the heading "mean"."""
    parts = [column.partition(" ") for column in columns]
    groups = [(name, len(list(run))) for name, run in groupby(part[2] for part in parts)]
    above = ""
    if all(name for name, _ in groups) and len(groups) <= 0.7 * len(columns):
        spans = "".join(f'<th colspan="{width}">{label(name)}</th>' for name, width in groups)
        above = f'<tr><th colspan="{corner_width}"></th>{spans}</tr>'
        columns = ["amortized" if part[0] == "A" else part[0] for part in parts]
    return f"<thead>{above}<tr>{corner}{''.join(f'<th>{label(name)}</th>' for name in columns)}</tr></thead>"


def block(anchor: str, caption: str, table: str, notes: Sequence[str], saved: str) -> str:
    """A table with its caption, its notes and a link that saves it. All but ``saved`` are HTML already."""
    link = f'<a download="{anchor}.csv" href="data:text/csv;base64,{b64encode(saved.encode()).decode()}">CSV</a>'
    lines = [*notes[:-1], f"{notes[-1] if notes else ''} Download as {link}."]
    foot = "".join(f'<p class="pl-foot">{line}</p>' for line in lines)
    return f'<div class="pl-block tex2jax_ignore mathjax_ignore" id="{anchor}"><p>{caption}</p>{table}{foot}</div>'


def as_csv(frame: pd.DataFrame) -> str:
    """Plain numbers, with the row names first. Text stays text in a spreadsheet."""
    text = io.StringIO()
    header = [frame.index.name or "row", *frame.columns]
    cells = ([inert("nan" if x is None or x is pd.NA else x) for x in line] for line in [header, *frame.itertuples()])
    csv.writer(text, lineterminator="\n").writerows(cells)
    return text.getvalue()


def frame_html(frame: pd.DataFrame, decimals: int | None, errors: pd.DataFrame, baseline: Mapping[Key, float]) -> str:
    """A table of our own, with a standard error under each number that has one."""

    def cell(row: str, column: str, value: object, error: float) -> str:
        if isinstance(value, str):
            return f'<td class="pl-text">{escape(value)}</td>'
        shown = number(value, decimals) if isinstance(value, float) else escape(str(value))
        below = f'<br><span class="pl-quiet">±\xa0{standard_error(error, decimals)}</span>' if error > 0 else ""
        book = baseline.get((row, column))
        return f"<td>{shown}{below}{'' if book is None else _in_the_book(number(book, decimals))}</td>"

    # The book's values are found by labels in which a repeat is numbered.
    lines = zip(numbered(frame.index), frame.itertuples(), errors.to_numpy(), strict=True)
    rows = (
        (label(str(name)), "".join(map(cell, repeat(row), numbered(frame.columns), values, spread)))
        for row, (name, *values), spread in lines
    )
    return grid([str(column) for column in frame.columns], rows, str(frame.index.name or ""))


def _in_the_book(shown: str) -> str:
    return f'<span class="pl-baseline">book:\xa0{shown}</span>'


def comparison_html(
    cells: Mapping[Key, Estimate],
    printed: Mapping[Key, Printed],
    verdicts: Mapping[Key, Verdict],
    baseline: Mapping[Key, float],
) -> str:
    """A paper's table. Each cell stacks the printed value (if there are verdicts), ours and the exact one."""
    columns = list(dict.fromkeys(column for _, column in cells))
    like = {column: entry for (_, column), entry in printed.items() if not isinf(entry.number)}
    rows = []
    for row in dict.fromkeys(row for row, _ in cells):
        with_exact = any(ours.exact is not None for (name, _), ours in cells.items() if name == row)
        lines = ["paper"] * bool(verdicts) + ["ours"] + ["exact"] * with_exact
        html = f'<td class="pl-quiet">{"<br>".join(lines)}</td>'
        for column in columns:
            key = row, column
            form = printed[key] if key in printed and not isinf(printed[key].number) else like.get(column)
            if key in cells and (correction := cells[key].correction):
                form = Printed(correction)
            html += (
                _cell(cells[key], form, verdicts.get(key), with_exact, baseline.get(key))
                if key in cells
                else "<td></td>"
            )
        rows.append((label(row), html))
    return grid(columns, rows, gutter=True)


def _cell(ours: Estimate, form: Printed | None, verdict: Verdict | None, with_exact: bool, book: float | None) -> str:
    def shown(value: float | None) -> str:
        if value is None or form is None:
            return "" if value is None else number(value)
        # A bare "1" or "915" would hide how close we come.
        decimals = form.decimals or (0 if float(value).is_integer() or abs(value) > 100 else 2)
        text = number(value * form.scale, decimals)
        return text + "%" * (form.scale == 100 and text[-1].isdigit())

    blank = '<span class="pl-mark"></span>'
    mark = f'<span class="pl-mark">{MARKS[verdict.status]}</span>' if verdict else blank
    lines = [escape(verdict.printed) + blank] if verdict else []
    error = standard_error(ours.error * (form.scale if form else 1))
    # The book's pages hide the error, as their verdicts allow for it. A report shows it.
    beside = f'<span class="pl-quiet pl-error">\xa0±\xa0{error}</span>' if ours.error > 0 else ""
    lines.append(f"<b>{shown(ours.value)}</b>{beside}{mark if ours.exact is None else blank}")
    if with_exact:
        lines.append(f'<span class="pl-quiet">{shown(ours.exact)}</span>{blank if ours.exact is None else mark}')
    lines[-1] += "" if book is None else _in_the_book(shown(book) + blank)
    if verdict is None:
        return f"<td>{'<br>'.join(lines)}</td>"
    title = escape(f"{verdict.status}; tolerance {number(verdict.tolerance)}. {verdict.note}")
    return f'<td class="pl-{verdict.status}" title="{title}">{"<br>".join(lines)}</td>'


def effects_html(verdicts: Mapping[Key, EffectVerdict], decimals: Mapping[Key, int]) -> tuple[str, list[str]]:
    """A table of effects, each with the printed one above ours; and the notes under it."""
    columns, rows = list(dict.fromkeys(column for _, column in verdicts)), []
    for row in dict.fromkeys(row for row, _ in verdicts):
        html = '<td class="pl-quiet">paper<br>ours</td>'
        for column in columns:
            if not (verdict := verdicts.get((row, column))):
                html += "<td></td>"
                continue
            printed, ours = (f"{x:+z.{decimals[row, column]}f}" for x in verdict[:2])
            mark, style = _EFFECTS[verdict.status][:2]
            html += (
                f'<td class="pl-{style}" title="{verdict.status}; tolerance {number(verdict.tolerance)}">'
                f'{printed}<span class="pl-mark"></span><br><b>{ours}</b><span class="pl-mark">{mark}</span></td>'
            )
        rows.append((label(row), html))
    counts = Counter(verdict.status for verdict in verdicts.values())
    tally = "; ".join(f"{mark} {counts[x]} {words}" for x, (mark, _, words) in _EFFECTS.items() if counts[x])
    return grid(columns, rows, gutter=True), [f"{tally}."]


def verdict_notes(verdicts: Sequence[Verdict]) -> list[str]:
    """What stands under a judged table: each distinct note once, then the totals."""
    noted: dict[tuple[str, str], list[Verdict]] = {}
    for verdict in verdicts:
        if verdict.status == "failed" or verdict.note:
            note = str(verdict) if verdict.status == "failed" else verdict.note
            noted.setdefault((verdict.status, note), []).append(verdict)
    lines = []
    for (status, note), group in noted.items():
        where = f"{label(group[0].row)}, {label(group[0].column)}" if len(group) == 1 else f"{len(group)} cells"
        lines.append(f"{MARKS[status]} <i>{where}.</i> {escape(note)}")
    present = [status for status in MARKS if any(verdict.status == status for verdict in verdicts)]
    tally = ", ".join(f"{MARKS[s]} {in_words(v for v in verdicts if v.status == s)}" for s in present)
    if apart := headline.apart(verdicts):
        tally += f". Counted apart in the headline: {apart}"
    return [*lines, f"{tally}."]
