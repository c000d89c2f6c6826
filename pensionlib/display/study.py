"""A notebook's one link to the book: it checks the parameters, and shows and records the results.

Results travel inside the notebook, as metadata of its outputs. A notebook therefore writes no files, and
behaves alike in JupyterLab, under papermill and in the book.
"""

import os
import re
from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from html import escape
from inspect import cleandoc
from typing import Any

import numpy as np
import pandas as pd
from IPython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from pensionlib import sources
from pensionlib.display import baselines, digests, figures, tables
from pensionlib.display.records import Numbers, Rows
from pensionlib.display.sliders import Controls, positions, slider_html
from pensionlib.errors import require
from pensionlib.parameters import SAMPLING, declared
from pensionlib.replication import claims, lock, scorecard
from pensionlib.replication.effects import Cell, Effect, judge_effect
from pensionlib.replication.estimates import Estimate
from pensionlib.replication.published import Key, Printed, published
from pensionlib.replication.verdicts import ReplicationError, judge, tolerance
from pensionlib.sources import KEEP_GOING_VARIABLE, NO_PICTURES_VARIABLE


class Study:
    """One run of a notebook. Make it just after the parameters cell: ``Study("paper/notebook", globals())``.

    Impossible parameters raise `InputError`. Values such as ``"5%"`` are turned into numbers in place.
    """

    def __init__(self, notebook: str, namespace: dict[str, Any]) -> None:
        self.paper = notebook.partition("/")[0]
        declaration = declared(notebook)
        declaration = declaration.only(
            {k: p for k, p in declaration.parameters.items() if k in namespace or not p.added}
        )
        self.values = declaration.check({name: namespace.get(name) for name in declaration.parameters})
        namespace.update(self.values)
        self.changed = declaration.changed(self.values)
        self.records: list[dict[str, Any]] = []
        self._judged: dict[Cell, Estimate] = {}
        self._recorded = {} if os.environ.get(NO_PICTURES_VARIABLE) else baselines.recorded_tables(notebook)
        style = f"<style>{sources.STYLESHEET.read_text(encoding='utf-8')}</style>"
        self._show({"text/html": style}, {"kind": "style"})
        if self.changed:
            differences = ", ".join(declaration.differences(self.values))
            verdicts = "" if self.as_published else " Nothing below is compared with the paper."
            self.notice(f"This run differs from the baseline: {differences}.{verdicts}")
        for warning in declaration.idle(self.values):
            self.notice(warning)

    @property
    def as_published(self) -> bool:
        """Whether the model is the paper's. The seed and the number of paths may differ."""
        return set(self.changed) <= SAMPLING

    def rng(self, stream: int = 0) -> np.random.Generator:
        """A fresh generator. Every call with one stream gives the same numbers, so cells can run in any order."""
        return np.random.default_rng([self.values["seed"], stream])

    def say(self, markdown: str) -> None:
        """Prose that quotes computed numbers."""
        self._show({"text/markdown": cleandoc(markdown)})

    def answer(self, *paragraphs: str) -> None:
        """The result in plain words. It opens the report of a run, and is printed in the terminal."""
        plain = [" ".join(paragraph.split()) for paragraph in paragraphs]
        html = f'<div class="pl-answer tex2jax_ignore mathjax_ignore">{"<br><br>".join(map(escape, plain))}</div>'
        self._show({"text/html": html}, {"kind": "answer", "paragraphs": plain})

    def notice(self, text: str) -> None:
        """Plain text in a box. Nothing in it is read as markup, so it may hold a reader's file name."""
        self._show({"text/html": f'<div class="pl-notice tex2jax_ignore mathjax_ignore">{escape(text)}</div>'})

    def quote(self, **numbers: str) -> None:
        """Keep formatted numbers for the book's other pages, which cite them as ``{{ paper.name }}``."""
        self._show({"text/plain": ""}, {"kind": "quote", "numbers": numbers})

    def claim(self, statement: str, holds: bool | np.bool_, evidence: str, stand_in: bool = False) -> None:
        """Report whether a claim of the paper's is borne out. Start the statement with its section or figure.

        With ``stand_in``, the test rests on data, a grid or a convention of ours, and so cannot contradict the paper.
        """
        outcome = claims.outcome(bool(holds), stand_in)
        words = (
            outcome.capitalize()
            if self.as_published
            else f"{'Holds' if holds else 'Does not hold'} at these parameters"
        )
        self._judgement("claim", statement, outcome, f"{claims.MARKS[outcome]} {words}", evidence)

    def observe(self, statement: str, holds: bool | np.bool_, evidence: str) -> None:
        """Report a finding of our own, which the paper does not claim."""
        words = "So we find" if holds else "Not so at these parameters"
        self._judgement("observation", statement, claims.HOLDS if holds else "does not hold", words, evidence)

    def _judgement(self, kind: str, statement: str, outcome: str, words: str, evidence: str) -> None:
        record = {"kind": kind, "statement": statement, "holds": outcome == claims.HOLDS, "outcome": outcome}
        heading = "The paper's claim" if kind == "claim" else "Our observation"
        text = f"> **{heading}.** {statement}\n>\n> **{words}.** {' '.join(evidence.split())}"
        self._show({"text/markdown": text}, record)

    def figure(self, figure: Figure, name: str, caption: str, alt: str) -> None:
        """Show a figure. A name such as ``"3"`` is the paper's number; others are figures of our own."""
        if os.environ.get(NO_PICTURES_VARIABLE):
            return
        anchor, heading = _titled("Figure", name)
        png = b64encode(figures.as_png(figure)).decode()
        options = {"image/png": {"alt": alt, "width": round(96 * figure.get_figwidth())}}
        self._show({"image/png": png}, {"kind": "figure", "name": anchor, "locked": digests.of_figure(figure)}, options)
        self.say((f"**{heading}** " if heading else "") + cleandoc(caption))

    def slider(
        self,
        figure: Figure,
        lines: Sequence[Line2D],
        controls: Controls,
        heights: Callable[..., Sequence[ArrayLike]],
        caption: str,
        alt: str,
    ) -> None:
        """Show a figure whose ``lines`` move with sliders. ``heights(*settings)`` gives their y values."""
        if os.environ.get(NO_PICTURES_VARIABLE):
            return
        curves = positions(controls, heights)
        # Compressed, as a curve that soars near the edge of stability magnifies rounding error.
        locked = digests.of_values("all positions", (np.arcsinh(y) for each in curves.values() for y in each))
        record = {"kind": "slider", "name": f"slider of {', '.join(controls)}", "locked": locked}
        self._show({"text/html": slider_html(figure, lines, controls, curves, alt)}, record)
        self.say(caption)

    def table(self, rows: Rows | pd.DataFrame, name: str, caption: str, decimals: int | None = None) -> None:
        """Show a table of our own, from a data frame or from {row: {column: value}}.

        A value that is an `Estimate` is shown with its standard error.
        """
        numbers = Numbers.of(rows)
        self._show(
            {"text/html": numbers.html(name, caption, decimals, self._recorded.get(name, {}))}, numbers.record(name)
        )

    def estimates(self, rows: Rows, name: str, caption: str, decimals: int) -> None:
        """Like `table`, but in the CSV file the standard errors follow as columns of their own."""
        numbers = Numbers.of(rows)
        joined = Numbers.of(numbers.values.join(numbers.errors, rsuffix=" (standard error)"))
        self._show(
            {"text/html": numbers.html(name, caption, decimals, self._recorded.get(name, {}))}, joined.record(name)
        )

    def download(self, frame: pd.DataFrame, name: str, caption: str) -> None:
        """Offer a table that is too long to show."""
        csv = tables.as_csv(frame)
        html = tables.block(name, escape(caption), "", [], csv)
        self._show({"text/html": html}, {"kind": "table", "name": name, "csv": csv})

    def compare(self, table: str, rows: Rows, caption: str, paper_paths: int | Callable[[str], int] = 0) -> None:
        """Show one of the paper's tables, from {row: {column: our value}}, with a verdict on each cell.

        ``paper_paths`` is the size of the paper's sample, or a function that gives it from a row's name.
        With the paper's model, seed and paths, a failed cell raises `ReplicationError`.
        With another model there are no verdicts.
        """
        cells, printed = _cells(rows), published(self.paper, table)
        verdicts, sizes = {}, {}
        if self.as_published:
            strays = [key for key in cells if key not in printed]
            require(not strays, f"Table {table} of {self.paper} has no cell {strays[:1]}.")
            cells = {key: cells[key] for key in printed if key in cells}
            sizes = {row: paper_paths(row) if callable(paper_paths) else paper_paths for row, _ in cells}
        anchor, heading = _titled("Table", table)
        if table == "text":  # the running text is compared in parts, each named for its first row
            anchor = "text-" + re.sub(r"\W+", "-", " ".join(next(iter(cells))).lower()).strip("-")
        for key in cells if self.as_published else ():
            rule = partial(judge, (self.paper, table, *key), printed[key], paper_paths=sizes[key[0]])
            verdict, note = baselines.judged(cells[key], self._in_lock(anchor, key), rule)
            verdicts[key] = verdict._replace(note=f"{verdict.note} {note}".strip())
        judged = list(verdicts.values())
        record = Numbers.of(_rows(cells)).record(anchor)
        baseline = baselines.if_moved(self._recorded.get(anchor, {}), {key: cell.value for key, cell in cells.items()})
        references = {key: Printed(cells[key].correction or printed[key].text) for key in verdicts}
        self._judged |= {(table, *key): cell for key, cell in cells.items()}
        html = tables.block(
            anchor,
            f"<b>{heading}</b> {escape(caption)}",
            tables.comparison_html(cells, printed, verdicts, baseline),
            tables.verdict_notes(judged) if judged else [],
            scorecard.as_csv(judged) if judged else record["csv"],
        )
        # As text, because a notebook's JSON cannot hold infinity.
        record |= {
            "verdicts": [list(map(str, v)) for v in judged],
            "references": [reference.text for reference in references.values()],
            # A student simulates even where we need not, and so is allowed for our sample as well as the paper's.
            "marking": [str(tolerance(x, replace(cells[k], exact=None), sizes[k[0]])) for k, x in references.items()],
            "locked": [
                (row, f"{column} (exact)", lock.written(cell.exact), False)
                for (row, column), cell in cells.items()
                if cell.exact is not None
            ],
        }
        self._show({"text/html": html}, record)
        self._require_none([str(verdict) for verdict in judged if verdict.status == "failed"])

    def effects(
        self, table: str, effects: Sequence[Effect], caption: str, paper_paths: int | Callable[[str], int]
    ) -> None:
        """Judge the differences between cells of a table that `compare` has shown, by their sign and their size."""
        ours, name = {effect.cell[1:]: effect.ours for effect in effects}, f"effects-{table}"
        if not self.as_published:
            self.table(_rows(ours), name, caption)
            return
        verdicts, decimals, remarks = {}, {}, []
        for cell, base, paired in effects:
            size = paper_paths(cell[1]) if callable(paper_paths) else paper_paths
            ends = self._reference(cell), self._reference(base)
            rule = partial(judge_effect, *ends, paper_paths=size, approximated=bool(self._judged[cell].band))
            verdicts[cell[1:]], note = baselines.judged(paired, self._in_lock(name, cell[1:]), rule)
            remarks += [paired.note, note]
            decimals[cell[1:]] = ends[0].decimals
        failed = [
            f"{self.paper}, the effect in table {table}, row {row!r}, column {column!r}: "
            f"printed {verdict.printed:+.4g}, computed {verdict.computed:+.4g}"
            for (row, column), verdict in verdicts.items()
            if verdict.status == "failed"
        ]
        record: dict[str, Any] = Numbers.of(_rows(ours)).record(name) | {
            "effects": [verdict.status for verdict in verdicts.values()],
            "failed": failed,
            "locked": [(row, f"{column} (verdict)", x.status, True) for (row, column), x in verdicts.items()],
        }
        body, notes = tables.effects_html(verdicts, decimals)
        notes[:0] = dict.fromkeys(escape(remark) for remark in remarks if remark)
        self._show({"text/html": tables.block(name, escape(caption), body, notes, record["csv"])}, record)
        self._require_none(failed)

    def _in_lock(self, table: str, key: Key) -> float | None:
        """The book's value of a cell, if this run is the book's own."""
        return None if self.changed else self._recorded.get(table, {}).get(key)

    def _reference(self, cell: Cell) -> Printed:
        """What is printed in a cell, or its correction."""
        correction = self._judged[cell].correction if cell in self._judged else None
        return Printed(correction) if correction else published(self.paper, cell[0])[cell[1:]]

    def _require_none(self, failed: list[str]) -> None:
        if failed and not self.changed and not os.environ.get(KEEP_GOING_VARIABLE):
            raise ReplicationError("\n".join(failed))

    def _show(
        self,
        content: dict[str, str],
        record: dict[str, Any] | None = None,
        options: dict[str, Any] | None = None,
    ) -> None:
        metadata = dict(options or {})
        if record:
            self.records.append(record)
            metadata["pensionlib"] = {**record, "data": dict(sources.checksums)}
        if get_ipython():
            display(content, raw=True, metadata=metadata)


def _titled(kind: str, name: str) -> tuple[str, str]:
    """The anchor and the heading for a table or figure. Only the paper's own have a number."""
    if re.fullmatch(r"[A-Z\d.]+", name):
        return f"{kind.lower()}-{name}", f"{kind} {name}."
    return name, ""


def _cells(rows: Rows) -> dict[Key, Estimate]:
    return {
        (row, column): value if isinstance(value, Estimate) else Estimate(float(value))
        for row, columns in rows.items()
        for column, value in columns.items()
    }


def _rows(cells: Mapping[Key, Estimate]) -> Rows:
    rows: dict[str, dict[str, Estimate]] = {}
    for (row, column), ours in cells.items():
        rows.setdefault(row, {})[column] = ours
    return rows
