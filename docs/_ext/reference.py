"""Keeps the docstrings that Python makes up for a named tuple's fields out of the library's reference."""

from sphinx.application import Sphinx


def _skip(app: Sphinx, what: str, name: str, member: object, skip: bool, options: object) -> bool | None:
    return True if (member.__doc__ or "").startswith("Alias for field number") else None


def setup(app: Sphinx) -> None:
    app.connect("autodoc-skip-member", _skip)
