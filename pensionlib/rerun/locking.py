"""Setting executed notebooks against the lock, and recording it again."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from html import unescape
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pensionlib.common.sources import book_root, shipped_root
from pensionlib.errors import require
from pensionlib.replication import lock
from pensionlib.replication.lock import Entry, Lock, Place
from pensionlib.rerun.fingerprints import book_inputs, fingerprint
from pensionlib.rerun.folders import publish
from pensionlib.rerun.results import Executed

#: A longer table is recorded by a few sums of each column.
_MOST_CELLS = 400
_NUMBER = re.compile(r"(?<![\w.])[-+]?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?")


class Checked(NamedTuple):
    """What moved, and what else the reader should know of the comparison."""

    moved: list[str]
    notes: list[str]


def entries(executed: Executed) -> Lock:
    """Everything computed that a notebook shows."""
    found: Lock = {}
    seen: Counter[str] = Counter()
    sampled = False
    for cell in executed["cells"]:
        outputs = cell.get("outputs", [])
        # A cell that draws random numbers and prints has no record to say so.
        sampled = sampled or (cell["cell_type"] == "code" and "rng(" in cell["source"])
        doubt = "?" if sampled else ""
        for output in outputs:
            record = output.get("metadata", {}).get("pensionlib", {})
            found |= dict(_recorded(record, doubt))
        for text in _texts(outputs):
            name = " ".join(_NUMBER.sub("#", text).split())[:70]
            seen[name] += 1
            for count, number in enumerate(_NUMBER.findall(text), start=1):
                place = Place("text", name, str(seen[name]) * (seen[name] > 1), str(count))
                found[place] = Entry(number.replace(",", ""), doubt)
    return found


def _texts(outputs: list[Any]) -> Iterator[str]:
    """Prose, notices, captions and printed lines."""
    yield from "".join(output["text"] for output in outputs if output.get("name") == "stdout").splitlines()
    for data in (output.get("data", {}) for output in outputs):
        yield re.sub(r"(?s)^> \*\*.*?\n>\n> \*\*.*?\*\*|^\*\*Figure .*?\*\*", "", data.get("text/markdown", ""))
        for html in re.findall(
            r'class="pl-(?:notice|answer|block)[^>]*>(?:<p>)?(.*?)</(?:p|div)>', data.get("text/html", ""), re.S
        ):
            yield unescape(re.sub(r"<b>Table .*?</b>|<[^>]+>", "", html))


def _recorded(record: Mapping[str, Any], doubt: str) -> Iterator[tuple[Place, Entry]]:
    kind = record.get("kind")
    if kind == "table":
        yield from _table(record, doubt)
    elif kind in ("claim", "observation"):
        yield Place("claim", record["statement"]), Entry(record["outcome"], doubt)
    elif kind == "quote":
        yield from ((Place("quote", name), Entry(text, doubt)) for name, text in record["numbers"].items())
    for row, column, value in record.get("judged", []):
        yield Place("verdict", record["name"], row, column), Entry(value, doubt)
    for row, column, value, sampling in record.get("locked", []):
        yield (
            Place("table" if kind == "table" else "figure", record["name"], row, column),
            Entry(value, doubt if sampling else ""),
        )


def _table(record: Mapping[str, Any], doubt: str) -> Iterator[tuple[Place, Entry]]:
    header, *rows = csv.reader(io.StringIO(record["csv"]))
    if len(rows) * len(header) > _MOST_CELLS and all(_is_number(x) for row in rows for x in row[1:]):
        for column, values in zip(header[1:], np.array([row[1:] for row in rows], dtype=float).T, strict=True):
            sums = {"mean": values.mean(), "sd": values.std(), "moment": values @ np.linspace(0, 1, len(rows))}
            for name, value in sums.items():
                yield Place("table", record["name"], name, column), Entry(lock.written(value), doubt)
        return
    spreads = list(csv.reader(io.StringIO(record.get("spreads", ""))))[1:] or [["0"] * len(header)] * len(rows)
    labels = lock.numbered(row[0] for row in rows)
    for row, (_, *values), (_, *errors) in zip(labels, rows, spreads, strict=True):
        for column, value, error in zip(lock.numbered(header[1:]), values, errors, strict=True):
            place = Place("table", record["name"], row, column)
            sampling = f"{float(error):.2g}" if float(error) > 0 else doubt
            yield place, Entry(lock.written(float(value)) if _is_number(value) else value, sampling)


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"-?(\d[\d.]*(e[-+]?\d+)?|inf|nan)", text))


def check(executed: Mapping[str, Executed]) -> Checked:
    """In a working copy, only notebooks that are as shipped are held to the lock."""
    folder = lock.lock_folder()
    if not folder.is_dir():
        return Checked([], ["This book has no lock, so nothing was compared with earlier results."])
    held = [name for name in executed if folder.parent == book_root() or _is_as_shipped(name)]
    same_stream = not lock.is_other_stream(folder)
    # A lock from before verdicts were recorded still holds the values.
    has_verdicts = any(place.kind == "verdict" for path in folder.glob("*/*.csv") for place in lock.read(path))
    moved, uncompared, total = [], 0, 0
    for name in held:
        found = entries(executed[name])
        if not has_verdicts:
            found = {place: entry for place, entry in found.items() if place.kind != "verdict"}
        drift = lock.compare(lock.read(folder / f"{name}.csv"), found, same_stream)
        moved += [f"{name}, {line}" for line in drift.moved]
        uncompared, total = uncompared + drift.uncompared, total + len(found)
    notes = [f"Lock: {len(moved):,} of {total:,} recorded results moved."] if held else []
    if held and not has_verdicts:
        notes.append("Warning: this lock has no tolerances or statuses. To add them: pensionlib check --update")
    if not same_stream:
        notes.append(
            f"Warning: NumPy {np.__version__} draws other random numbers than those of the lock. Simulated values were "
            f"held to five standard errors, and {uncompared:,} results that have none were NOT compared. "
            "For the full check, install the versions in requirements.txt."
        )
    if len(held) < len(executed):
        notes.append(
            f"{len(executed) - len(held)} notebooks, or their data, differ from the book's: no lock applies to them."
        )
    return Checked(moved, notes)


def _is_as_shipped(name: str) -> bool:
    def digest(root: Path) -> str:
        notebook = root / "chapters" / f"{name}.ipynb"
        return fingerprint([notebook, *book_inputs(root)], "") if notebook.is_file() else ""

    return digest(book_root()) == digest(shipped_root())


def require_own_lock() -> None:
    root = book_root()
    require(
        root.name != "_book" and (root == shipped_root() or (root / "lock").is_dir()),
        f"--update records the lock of a checkout of pensionlib, and {root} is not one. A working copy needs no lock.",
    )


def update(executed: Mapping[str, Executed]) -> list[str]:
    """Record these notebooks again, drop those of their chapters that have gone, and say what moved."""
    folder = book_root() / "lock"
    chapters = {name.partition("/")[0] for name in executed}
    earlier = [f"{path.parent.name}/{path.stem}" for path in sorted(folder.glob("*/*.csv"))]
    others = [name for name in earlier if name.partition("/")[0] not in chapters]
    require(
        not (others and lock.is_other_stream(folder)),
        "This NumPy draws other random numbers than those of the lock. Record every chapter: name none.",
    )
    gone = [name for name in earlier if name not in others and name not in executed]
    files, moved = {lock.STREAM_FILE: lock.as_csv(lock.stream())}, [f"{name}: is not there" for name in gone]
    for name, notebook in executed.items():
        recorded, found = lock.read(folder / f"{name}.csv"), entries(notebook)
        lines = lock.compare(recorded, found).moved if recorded else [f"{len(found):,} results are new"]
        moved += [f"{name}, {line}" for line in lines]
        files[f"{name}.csv"] = lock.as_csv(lock.renewed(recorded, found))
    publish(folder, files, stale=[f"{name}.csv" for name in gone])
    return moved
