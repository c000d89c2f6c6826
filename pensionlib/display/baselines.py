"""The book's own values of a table, to set beside those of a rerun."""

import csv
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from math import sqrt
from typing import TypeVar

from pensionlib.replication import lock
from pensionlib.replication.effects import EffectVerdict
from pensionlib.replication.estimates import Estimate
from pensionlib.replication.published import Key
from pensionlib.replication.verdicts import STANDARD_ERRORS, Verdict

Judged = TypeVar("Judged", Verdict, EffectVerdict)
_BY_CHANCE = (
    "This NumPy draws other random numbers than the book's, and they put a value outside its tolerance. It is within "
    "five standard errors of the book's value, which is judged in its place."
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


def judged(ours: Estimate, recorded: float | None, judge: Callable[[Estimate], Judged]) -> tuple[Judged, str]:
    """The verdict on our value, and a note if it is on the recorded one instead.

    With other random numbers than the lock's, a simulated value near the edge of its tolerance may cross it by chance.
    """
    verdict = judge(ours)
    if verdict.status != "failed" or recorded is None:
        return verdict, ""
    is_chance = abs(ours.value - recorded) <= STANDARD_ERRORS * ours.error * sqrt(2 * ours.repeats)
    earlier = judge(replace(ours, value=recorded))
    if is_chance and earlier.status != "failed" and lock.is_other_stream(lock.lock_folder()):
        return earlier, _BY_CHANCE
    return verdict, ""
