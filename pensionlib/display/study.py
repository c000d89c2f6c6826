"""A notebook's one link to the book: it checks the parameters, and shows and records the results.

Results travel inside the notebook, as metadata of its outputs. A notebook therefore writes no files, and
behaves alike in JupyterLab, under papermill and in the book.
"""

import os
import re
from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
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
from pensionlib.display import figures, tables
from pensionlib.display.records import Numbers, Rows
from pensionlib.display.sliders import Controls, slider_html
from pensionlib.errors import require
from pensionlib.parameters import SAMPLING, declared
from pensionlib.replication import scorecard
from pensionlib.replication.estimates import Estimate
from pensionlib.replication.published import Key, published
from pensionlib.replication.verdicts import ReplicationError, judge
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

    def notice(self, text: str) -> None:
        """Plain text in a box. Nothing in it is read as markup, so it may hold a reader's file name."""
        self._show({"text/html": f'<div class="pl-notice tex2jax_ignore mathjax_ignore">{escape(text)}</div>'})

    def quote(self, **numbers: str) -> None:
        """Keep formatted numbers for the book's other pages, which cite them as ``{{ paper.name }}``."""
        self._show({"text/plain": ""}, {"kind": "quote", "numbers": numbers})

    def claim(self, statement: str, holds: bool | np.bool_, evidence: str) -> None:
        """Report whether a claim that the paper makes in words is borne out."""
        outcome = "✓ Holds" if holds else "✗ Does not hold"
        outcome += "" if self.as_published else " at these parameters"
        evidence = " ".join(evidence.split())
        record = {"kind": "claim", "statement": statement, "holds": bool(holds)}
        self._show({"text/markdown": f"> **Claim.** {statement}\n>\n> **{outcome}.** {evidence}"}, record)

    def figure(self, figure: Figure, name: str, caption: str, alt: str) -> None:
        """Show a figure. A name such as ``"3"`` is the paper's number; others are figures of our own."""
        if os.environ.get(NO_PICTURES_VARIABLE):
            return
        anchor, heading = _titled("Figure", name)
        png = b64encode(figures.as_png(figure)).decode()
        options = {"image/png": {"alt": alt, "width": round(96 * figure.get_figwidth())}}
        self._show({"image/png": png}, {"kind": "figure", "name": anchor}, options)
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
        self._show({"text/html": slider_html(figure, lines, controls, heights, alt)})
        self.say(caption)

    def table(self, rows: Rows | pd.DataFrame, name: str, caption: str, decimals: int | None = None) -> None:
        """Show a table of our own, from a data frame or from {row: {column: value}}.

        A value that is an `Estimate` is shown with its standard error.
        """
        numbers = Numbers.of(rows)
        self._show({"text/html": numbers.html(name, caption, decimals)}, numbers.record(name))

    def estimates(self, rows: Rows, name: str, caption: str, decimals: int) -> None:
        """Like `table`, but in the CSV file the standard errors follow as columns of their own."""
        numbers = Numbers.of(rows)
        joined = Numbers.of(numbers.values.join(numbers.errors, rsuffix=" (standard error)"))
        self._show({"text/html": numbers.html(name, caption, decimals)}, joined.record(name))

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
        verdicts = {}
        if self.as_published:
            strays = [key for key in cells if key not in printed]
            require(not strays, f"Table {table} of {self.paper} has no cell {strays[:1]}.")
            cells = {key: cells[key] for key in printed if key in cells}
            sizes = {row: paper_paths(row) if callable(paper_paths) else paper_paths for row, _ in cells}
            verdicts = {k: judge((self.paper, table, *k), printed[k], cells[k], sizes[k[0]]) for k in cells}
        anchor, heading = _titled("Table", table)
        if table == "text":  # the running text is compared in parts, each named for its first row
            anchor = "text-" + re.sub(r"\W+", "-", " ".join(next(iter(cells))).lower()).strip("-")
        judged = list(verdicts.values())
        record = Numbers.of(_rows(cells)).record(anchor)
        html = tables.block(
            anchor,
            f"<b>{heading}</b> {escape(caption)}",
            tables.comparison_html(cells, printed, verdicts),
            tables.verdict_notes(judged) if judged else [],
            scorecard.as_csv(judged) if judged else record["csv"],
        )
        # As text, because a notebook's JSON cannot hold infinity.
        record |= {
            "verdicts": [list(map(str, v)) for v in judged],
            "references": [cells[key].correction or printed[key].text for key in verdicts],
        }
        self._show({"text/html": html}, record)
        failed = [str(verdict) for verdict in judged if verdict.status == "failed"]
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
