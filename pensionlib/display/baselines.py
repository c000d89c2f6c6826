"""The book's own values of a table, to show beside those of a rerun."""

import csv
from collections.abc import Mapping
from contextlib import suppress

from pensionlib.replication import lock
from pensionlib.replication.published import Key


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
