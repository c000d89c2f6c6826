"""The book's own values of a table, to set beside those of a rerun."""

import csv
from collections.abc import Mapping
from contextlib import suppress
from math import sqrt

from pensionlib.replication import lock
from pensionlib.replication.estimates import Estimate
from pensionlib.replication.printed import Key
from pensionlib.replication.verdicts import STANDARD_ERRORS

_BY_CHANCE = (
    "This NumPy draws other random numbers than the book's, and they put a value outside its tolerance. It is within "
    "five standard errors of the book's value."
)


def recorded_tables(notebook: str) -> dict[str, dict[Key, float]]:
    """A damaged or missing lock costs a reader the baseline, and nothing more."""
    tables: dict[str, dict[Key, float]] = {}
    with suppress(OSError, ValueError, csv.Error):
        for place, entry in lock.read(lock.lock_folder() / f"{notebook}.csv").items():
            if place.kind == "table":
                with suppress(ValueError):
                    tables.setdefault(place.name, {})[place.row, place.column] = float(entry.value)
    return tables


def if_moved(recorded: Mapping[Key, float], values: Mapping[Key, object]) -> Mapping[Key, float]:
    """The recorded values, unless they would only repeat the table."""
    shared = recorded.keys() & values.keys()
    return {} if all(lock.same(str(recorded[key]), str(values[key])) for key in shared) else recorded


def by_chance(ours: Estimate, recorded: float | None) -> str:
    """A note for a simulated value that differs from the book's only because this NumPy draws other random numbers.

    Near the edge of its tolerance such a value may cross it, which is no fault of the model's.
    """
    if recorded is None or not ours.error:
        return ""
    is_near = abs(ours.value - recorded) <= STANDARD_ERRORS * ours.error * sqrt(2 * ours.repeats)
    return _BY_CHANCE if is_near else ""
