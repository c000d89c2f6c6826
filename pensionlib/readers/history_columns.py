"""Which table of a file holds the returns, and which of its columns are equities, bonds and inflation."""

import re
from collections.abc import Mapping

from pensionlib.readers.cells import number_text, plain
from pensionlib.readers.choices import Incomplete, on_one_sheet, one_column
from pensionlib.readers.dates import DATES
from pensionlib.readers.table import Table

_NAMES = {
    "equity": ["equity", "equities", "stock", "stocks", "shares"],
    "bond": ["bond", "bonds", "gilt", "gilts"],
    "inflation": ["inflation", "cpi", "rpi", "cpi inflation", "price inflation", "infl"],
}
_WORDS = {series: rf"\b({'|'.join(names)})\b" for series, names in _NAMES.items()} | {
    "inflation": r"\b(\w{0,3}cpi\w*|rpi\w?|hicp|h?vpi|ipca?|kpi|pce|wpi|infl\w*|inf|deflator|teuerung\w*)\b"
    r"|(consumer|retail) price|price level|cost of living|物価|インフレ"
}
#: A heading with one of these is not the series itself, whatever else it says.
_RELATIVES = {
    "equity": r"yield|premium|dividend y|excess|ratio|weight|volatil|price|capital gain",
    "bond": r"yield|premium|excess|ratio|weight|volatil|price|spread",
    "inflation": r"adj|linked|indexed|protected|deflated|after|net of|less|\breal (equit|stock|bond)",
}
_RISKLESS = ["rf", "rfree", "risk free", "riskfree", "risk free rate", "r f"]
_OVER_RISKLESS = r"excess|(^| |mkt|rm|market)(rf|r f|rfree|risk ?free)\b"
_OVER_OTHER = r"premium|\w ?(-|−|–|minus|less|over) ?(t\W*)?(bills?|bonds?|cash|baa|gilts?)\b"


def _candidates(table: Table, series: str, name: str | None) -> list[int]:
    if name:
        return table.called(name)
    unlike = table.matching(_RELATIVES[series])
    like = [c for c in table.matching(_WORDS[series]) if c not in unlike]
    return table.named(_NAMES[series]) or [c for c in like if not re.search(_OVER_OTHER, table.heading(c))]


def choose(tables: list[Table], names: Mapping[str, str | None]) -> tuple[list[Table], dict[str, int]]:
    """The tables that have the columns, all on one sheet, and each series' column in the first of them."""
    fitting = [x for x in tables if all(_candidates(x, series, names[series]) for series in ("equity", "bond"))]
    on_one_sheet(fitting or tables)
    table = (fitting or tables)[0]
    found = {series: _candidates(table, series, names[series]) for series in ("equity", "bond")}
    if unsure := [series for series, columns in found.items() if len(columns) != 1]:
        lacks = {series: "several columns could be" if found[series] else "there is no column for" for series in unsure}
        causes = [f"{lack} {names[series] or series!r}" for series, lack in lacks.items()]
        message = (
            f"{table.name}, line {table.header.line}: {', and '.join(causes)}. Choose, by heading or letter, from:"
        )
        options = (word for series in unsure for word in (f"--{series}", "COLUMN"))
        raise Incomplete(message + table.listing(table.numeric()), *options)
    columns = {series: places[0] for series, places in found.items()}
    if columns["equity"] == columns["bond"] and not (names["equity"] and names["bond"]):
        one_column(table, [], "bond", "--bond")
    return fitting, columns


def inflation_columns(table: Table, name: str | None, taken: Mapping[str, int]) -> list[int]:
    return [column for column in _candidates(table, "inflation", name) if column not in taken.values()]


def riskless_column(table: Table, series: str, column: int) -> int | None:
    """If a column is a return in excess of the riskless rate, the column to add back."""
    heading, riskless = table.heading(column), table.named(_RISKLESS)
    over_riskless = column not in riskless and re.search(_OVER_RISKLESS, plain(heading))
    if over_riskless and "excess" not in heading and re.match(r"(rf|risk ?free)\b", plain(heading)):
        return None  # the riskless asset itself
    if over_riskless and len(riskless) == 1:
        return riskless[0]
    if over_riskless or re.search(_OVER_OTHER if series == "equity" else "premium", heading):
        raise Incomplete(
            f"{table.name}: {table.label(column)!r} is an excess return, not a total return. Add the riskless rate in "
            f"a column headed RF, if it is in excess of that, or choose from:{table.listing(table.numeric())}",
            *(f"--{series}", "COLUMN"),
        )
    return None


def require_shared_dates(table: Table, column: int) -> None:
    """Series may stand side by side, each with dates of its own."""
    for other in range(table.key + 1, column):
        name = table.columns[table.key][-1:]
        if name and table.columns[other][-1:] == name and any(plain(name[0]) in names for names in DATES.names):
            for row in table.rows:
                if number_text(row.cell(column)) and row.cell(other) != row.cell(table.key):
                    raise table.error(row, "the columns of dates disagree. Put the series beside one column of dates.")
