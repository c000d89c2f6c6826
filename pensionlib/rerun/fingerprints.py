"""Digests of what a result depends on, so that a stored one is reused only while all of that stands."""

import hashlib
from collections.abc import Iterable
from importlib.metadata import distributions
from pathlib import Path

from pensionlib.sources import PACKAGE, book_root


def environment_fingerprint() -> str:
    """The library, the data, the declared parameters and the version of every installed package."""
    root = book_root()
    library = (path for path in PACKAGE.rglob("*") if "_book" not in path.relative_to(PACKAGE).parts)
    files = [*library, *(root / "data").rglob("*"), *(root / "chapters").rglob("*.yaml")]
    inputs = [path for path in files if path.is_file() and "__pycache__" not in path.parts]
    return fingerprint(inputs, str(sorted({f"{package.name} {package.version}" for package in distributions()})))


def fingerprint(paths: Iterable[Path], salt: str) -> str:
    digest = hashlib.sha256(salt.encode())
    for path in sorted(paths):
        digest.update(path.name.encode() + hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()[:16]
