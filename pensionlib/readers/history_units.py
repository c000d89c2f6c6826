"""Turning columns of numbers into returns as fractions, and refusing numbers that are not returns."""

from collections.abc import Mapping

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.errors import InputError, require
from pensionlib.readers.choices import Incomplete
from pensionlib.readers.table import Table

UNITS = ("auto", "percent", "fraction")
_QUESTION = "Percent or fraction? Say which with --units, or in a notebook with returns_units."
#: By the months in a period: a return that is large for a typical one, and one that is large for any.
_LARGE = {1: (0.1, 1.0), 12: (0.5, 2.5)}
#: Bounds on a year of median real returns. Hyperinflations and crashes move the mean, but not the median.
_PLAUSIBLE = {"equity": (-0.4, 1.0), "bond": (-0.15, 0.3)}


def as_fractions(
    table: Table, columns: Mapping[str, int], numbers: Mapping[str, Array], units: str, step: int
) -> tuple[dict[str, Array], str]:
    """Each series of returns, and their units in words."""
    signed = {series: table.signed(column) for series, column in columns.items()}
    percent, words = units == "percent", ""
    if units == "auto" and columns:
        percent, words = _detected(table, columns, numbers, signed, step)
    returns = {}
    for series, column in columns.items():
        in_percent = percent or bool(signed[series].all())
        returns[series] = numbers[series] / np.where(signed[series] | percent, 100, 1)
        _check_kind(table, series, column, numbers[series], in_percent, step)
        _check_size(table, series, column, returns[series], step, in_percent, is_told=units != "auto")
        table.refuse(column, returns[series] <= -1, "is a return of -100% or below.")
    marked = percent or (columns and all(x.all() for x in signed.values()))
    return returns, words or ("in percent" if marked else "as fractions" if columns else "index levels")


def _detected(
    table: Table, columns: Mapping[str, int], numbers: Mapping[str, Array], signed: Mapping[str, np.ndarray], step: int
) -> tuple[bool, str]:
    for series, column in columns.items():
        if signed[series].any() and not table.headed_percent(column):
            unsigned = ~signed[series] & (numbers[series] != 0)
            table.refuse(column, unsigned, f"has no % sign, but others in its column do. {_QUESTION}")
    marked = [table.headed_percent(column) or signed[series].any() for series, column in columns.items()]
    if any(marked) and not all(marked):
        message = f"{table.name}, line {table.header.line}: only some columns are marked as percent. "
        raise Incomplete(message + f"For the others: {_QUESTION}", "--units", "percent|fraction")
    if all(marked) or "equity" not in columns:
        return all(marked), ""
    # No fraction is below -1. The other columns must then be too large for fractions as well.
    equity, usual = numbers["equity"], _LARGE[step][0]
    if np.sum(equity < -1) > 0 and np.median(np.abs(equity)) > 2 * usual:
        others = [x for series, x in numbers.items() if series in columns and x.any()]
        if all(np.abs(x).max() > (0.15 if step == 1 else 0.8) for x in others):
            return True, "in percent, which the file does not say, as fractions could not be so large"
    return False, ""


def _check_kind(table: Table, series: str, column: int, numbers: Array, percent: bool, step: int) -> None:
    """Returns change sign or stay small, whatever their units. Levels are positive, and move smoothly."""
    if numbers.min() <= 0:
        return
    typical, where = np.median(numbers), f"{table.name}: the values in the column {table.label(column)!r}"
    is_signed = table.signed(column).any() or table.headed_percent(column)
    near_one = 0.9 < typical < 1.3 and numbers.max() < 3 and np.ptp(numbers) > 0
    if near_one and (not percent or (not is_signed and (series == "equity" or np.ptp(numbers) < 0.3))):
        raise InputError(
            f"{where} look like growth factors (1 + return), not returns. Subtract 1 from each; or, if they are an "
            f"index, add --levels {series}."
        )
    moves = np.diff(np.log(numbers))
    wanders = np.std(moves) < 0.6 * np.std(np.log(numbers))
    is_large = numbers.max() * (12 / step) / (100 if percent else 1) > 0.4 or (percent and not is_signed)
    trends = wanders and is_large and (series == "equity" or np.mean(moves > 0) > 0.75)
    if typical > (50 if percent else 0.7) or trends:
        alternative = "" if percent or typical > 50 else f" If they are returns: {_QUESTION}"
        raise Incomplete(
            f"{where} look like prices or index levels, not returns. An index of total returns, or of consumer prices, "
            f"can be read with --levels. Share prices alone leave out the dividends.{alternative}",
            *("--levels", series),
        )


def _check_size(
    table: Table, series: str, column: int, returns: Array, step: int, percent: bool, is_told: bool
) -> None:
    """Refuse returns that would be more believable a hundred times larger or smaller."""
    size, (usual, largest) = np.abs(returns), _LARGE[step]
    if not percent and not is_told:
        suspect = size > (usual if np.median(size) > usual else largest)
        table.refuse(column, suspect, f"is very large for a fraction. {_QUESTION}")
    elif percent and series == "equity" and size.max() < (0.005 if step == 1 else 0.02):
        suspect = (size == size.max()) & (not is_told or np.ptp(returns) > 0)
        table.refuse(column, suspect, f"is very small for the largest return in percent. {_QUESTION}")


def require_plausible(table: Table, series: str, column: int, growth: Array, step: int) -> None:
    """The last guard, on the real returns themselves."""
    typical, (low, high) = np.median(growth) ** (12 / step) - 1, _PLAUSIBLE[series]
    require(
        low < typical < high,
        f"{table.name}: the column {table.label(column)!r} gives a typical real return of {typical:,.0%} a year, which "
        "is not plausible. Check --units and --levels, and that returns and inflation are over one period each, not "
        "rates a year.",
    )
