"""What the book's Markdown pages say about the notebooks' results, as MyST substitutions."""

import re
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from nbformat import NotebookNode

from pensionlib.display.figures import as_png, panels
from pensionlib.display.tables import grid, label
from pensionlib.errors import require
from pensionlib.formatting import number
from pensionlib.replication import claims, scorecard
from pensionlib.replication.effects import OUTCOMES
from pensionlib.replication.estimates import TRUNCATED
from pensionlib.replication.published import Printed, papers
from pensionlib.replication.verdicts import STATUSES, Verdict
from pensionlib.rerun import results

_COLOURS = dict(zip(STATUSES, ("#009E73", "#56B4E9", "#E69F00", "#555555", "#D55E00", "#cccccc"), strict=True))


class Findings:
    """The verdicts, claims and quoted numbers of the whole book."""

    def __init__(self, executed: Mapping[str, NotebookNode]) -> None:
        self.executed = executed
        #: For each judged cell, the address of its table as seen from a page in ``docs``.
        self.links = {
            verdict[:4]: f"../chapters/{name}.html#{anchor}"
            for name, notebook in executed.items()
            for anchor, verdicts in results.verdicts_by_table(notebook).items()
            for verdict in verdicts
        }
        judged = [verdict for notebook in executed.values() for verdict in results.verdicts(notebook)]
        self.scorecard = scorecard.complete(judged, papers())
        self.failed_effects = [line for notebook in executed.values() for line in results.failed_effects(notebook)]

    def files(self) -> dict[str, bytes]:
        """Files to publish beside the pages."""
        return {"scorecard.csv": scorecard.as_csv(self.scorecard).encode(), "scorecard.png": self._picture()}

    def substitutions(self) -> dict[str, Any]:
        chapters = dict.fromkeys([*papers(), *(name.partition("/")[0] for name in self.executed)])
        book = {
            "cells": f"{len(self.scorecard):,}",
            "score": scorecard.in_words(self.scorecard),
            "gaps": scorecard.gaps_in_words(self.scorecard),
            "effects": self._effects(),
            "truncations": self._errata([verdict for verdict in self.scorecard if TRUNCATED in verdict.note]),
            "totals": _counts({paper: self._of(paper) for paper in papers()} | {"all": self.scorecard}),
        }
        return {"book": book, **{chapter: self._chapter(chapter) for chapter in chapters}}

    def failures(self) -> list[str]:
        return [*(str(verdict) for verdict in self.scorecard if verdict.status == "failed"), *self.failed_effects]

    def pictures(self, text: str) -> dict[str, str]:
        """The notebooks' figures that this text cites, as ``{{ pictures["chapter/notebook/figure"] }}``."""
        drawn = {
            f"{name}/{record['name']}": output
            for name, notebook in self.executed.items()
            for record, output in results.records(notebook, "figure")
        }
        found = {}
        for key in re.findall(r'pictures\["(\w+/\w+/[^"]+)"\]', text):
            require(key in drawn, f"A page cites the picture {key!r}, which no notebook draws.")
            png, options = drawn[key]["data"]["image/png"].strip(), drawn[key]["metadata"]["image/png"]
            source = f"data:image/png;base64,{png}"
            found[key] = f'<p><img src="{source}" width="{options["width"]}" alt="{escape(options["alt"])}"></p>'
        return found

    def _of(self, paper: str) -> list[Verdict]:
        return [verdict for verdict in self.scorecard if verdict.paper == paper]

    def _chapter(self, paper: str) -> dict[str, str]:
        verdicts = self._of(paper)
        notebooks = {name: nb for name, nb in self.executed.items() if name.startswith(f"{paper}/")}
        made, added = (
            [(name, record) for name, nb in notebooks.items() for record, _ in results.records(nb, kind)]
            for kind in ("claim", "observation")
        )
        doubted = [(name, claim) for name, claim in made if not claim["holds"]]
        quotes = [record for nb in notebooks.values() for record, _ in results.records(nb, "quote")]
        tables: dict[str, list[Verdict]] = {}
        for verdict in verdicts:
            tables.setdefault(_place(verdict), []).append(verdict)
        return {
            "cells": f"{len(verdicts):,}",
            "score": scorecard.in_words(verdicts),
            "tables": _counts({self._link(name, cells[0]): cells for name, cells in tables.items()}),
            "errata": self._errata([verdict for verdict in verdicts if verdict.status == "erratum"]),
            "claims": f"{len(made) - len(doubted)} of the {len(made)}",
            "doubted": _listed(doubted),
            "all_claims": _listed(made),
            "observations": _listed([(name, record) for name, record in added if record["holds"]]),
            "gaps": scorecard.gaps_in_words(verdicts),
            **{name: text for record in quotes for name, text in record["numbers"].items()},
        }

    def _effects(self) -> str:
        rows = []
        for name, notebook in self.executed.items():
            for record in (record for record, _ in results.records(notebook, "table") if "effects" in record):
                table = f"{name.partition('/')[0]}, Table {record['name'].removeprefix('effects-')}"
                counts = "".join(f"<td>{record['effects'].count(outcome) or ''}</td>" for outcome in OUTCOMES)
                rows.append((f'<a href="../chapters/{name}.html#{record["name"]}">{table}</a>', counts))
        return f'<div class="pl-block">{grid([x.replace(" ", "_") for x in OUTCOMES], rows)}</div>'

    def _link(self, text: str, verdict: Verdict) -> str:
        address = self.links.get(verdict[:4])
        return f'<a href="{address}">{text}</a>' if address else text

    def _errata(self, errata: Sequence[Verdict]) -> str:
        rows = [
            (
                self._link(
                    f"{_place(v)}: {label(v.row)}, {label(v.column)}",
                    v,
                ),
                f'<td>{escape(v.printed)}</td><td>{number(v.computed)}</td><td class="pl-text">{escape(v.note)}</td>',
            )
            for v in errata
        ]
        return f'<div class="pl-block">{grid(["printed", "ours", "evidence"], rows)}</div>' if rows else ""

    def _picture(self) -> bytes:
        """Each paper's verdicts as a bar, and the gap of each of its numbers as a dot."""
        figure, (bars, dots) = panels(1, 2, height=3.6, sharey=True, width_ratios=[1, 1.25])
        for place, paper in enumerate(papers()):
            verdicts, left = self._of(paper), 0.0
            for status, count in scorecard.totals(verdicts).items():
                share = 100 * count / len(verdicts)
                present = place == 0 and any(v.status == status for v in self.scorecard)
                bars.barh(place, share, 0.6, left, color=_COLOURS[status], label=status if present else None)
                left += share
            marks = []
            for index, verdict in enumerate(verdicts):
                printed = Printed(verdict.printed).number
                if verdict.status not in ("input", "pending") and printed:
                    gap = 0.0 if verdict.computed == printed else 100 * abs(verdict.computed / printed - 1)
                    height = place - 0.3 + 0.6 * (index + 0.5) / len(verdicts)
                    marks.append((min(max(gap, 0.01), 100), height, _COLOURS[verdict.status]))
            if marks:
                gaps, heights, colours = zip(*marks, strict=True)
                dots.scatter(gaps, heights, s=9, c=colours, alpha=0.7, linewidths=0)
        bars.set_yticks(range(len(papers())), [f"{paper}\n{len(self._of(paper))} numbers" for paper in papers()])
        bars.set(xlabel="Share of the printed numbers (%)", xlim=(0, 100), ylim=(len(papers()) - 0.5, -0.5))
        dots.set(xlabel="Gap between ours and the printed number", xscale="log", xlim=(0.007, 140))
        dots.set_xticks([0.01, 0.1, 1, 10, 100], ["≤0.01%", "0.1%", "1%", "10%", "≥100%"])
        figure.legend(loc="outside upper center", ncols=6)
        return as_png(figure)


def _listed(records: Sequence[tuple[str, Mapping[str, Any]]]) -> str:
    lines = []
    for name, record in records:
        outcome = (
            f" {claims.MARKS[record['outcome']]} *{record['outcome'].capitalize()}.*"
            if record["kind"] == "claim"
            else ""
        )
        lines.append(f"- [{record['statement']}](/chapters/{name}.ipynb){outcome}")
    return "\n".join(lines) or "None."


def _place(verdict: Verdict) -> str:
    return "In the text" if verdict.table == "text" else f"Table {verdict.table}"


def _counts(groups: Mapping[str, Sequence[Verdict]]) -> str:
    rows = [
        (
            name,
            "".join(f"<td>{count or ''}</td>" for count in [len(cells), *scorecard.totals(cells).values()]),
        )
        for name, cells in groups.items()
    ]
    return f'<div class="pl-block">{grid(["numbers", *STATUSES], rows)}</div>'
