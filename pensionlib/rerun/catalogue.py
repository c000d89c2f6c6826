"""Finding notebooks and reading their parameters, without starting a kernel."""

import ast
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from pensionlib.errors import InputError, require, unknown
from pensionlib.parameters import Declaration, Parameter, declared
from pensionlib.sources import book_root


class Setting(NamedTuple):
    """One line of a parameters cell: ``name = default  # meaning [unit]``."""

    default: Any
    meaning: str
    unit: str
    is_float: bool


@dataclass(frozen=True)
class Notebook:
    """A notebook of the book, or a reader's own, whose name is then its path."""

    name: str
    path: Path
    title: str
    settings: dict[str, Setting]
    declaration: Declaration

    def values(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Every parameter's checked value: the one given, or else the notebook's default."""
        return self.declaration.check({**{k: s.default for k, s in self.settings.items()}, **given})


def notebook_names() -> list[str]:
    """The book's notebooks, in reading order."""
    root = book_root()
    contents = yaml.safe_load((root / "_toc.yml").read_text(encoding="utf-8"))
    return [
        page.removeprefix("chapters/")
        for page in _pages(contents)
        if page.startswith("chapters/") and (root / f"{page}.ipynb").is_file()
    ]


def _pages(entry: dict[str, Any]) -> list[str]:
    children = [child for key in ("parts", "chapters", "sections") for child in entry.get(key, [])]
    return [entry.get("file", ""), *(page for child in children for page in _pages(child))]


def find(name: str) -> Notebook:
    """The notebook with a name such as ``owadally2013/explore``, or at a path."""
    names = notebook_names()
    if name.endswith(".ipynb") and Path(name).is_file():
        path = Path(name).resolve()
        return _read(str(path), path)
    short = name.replace("\\", "/").removeprefix("chapters/").removesuffix(".ipynb")
    if short not in names:
        raise unknown("notebook", name, names)
    return _read(short, book_root() / "chapters" / f"{short}.ipynb")


def read_cells(path: Path | bytes) -> list[tuple[str, list[str], str]]:
    """Each cell's type, tags and source, from a notebook's path or its content."""
    try:
        cells = json.loads(path if isinstance(path, bytes) else path.read_bytes())["cells"]
        return [(c["cell_type"], c["metadata"].get("tags", []), "".join(c["source"])) for c in cells]
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path!s:.300} is not a Jupyter notebook ({error}).") from None


def _read(name: str, path: Path) -> Notebook:
    cells = read_cells(path)
    prose = "\n".join(source for kind, _, source in cells if kind == "markdown")
    code = "\n".join(source for kind, _, source in cells if kind == "code")
    title = re.search(r"^# (.+)", prose, re.MULTILINE)
    settings = _settings(next((source for _, tags, source in cells if "parameters" in tags), ""), path)
    # A reader's copy of one of our notebooks keeps its limits. What they add has the type of its default.
    study = re.search(r"""Study\(\s*["'](\w+/\w+)["']""", code)
    known = declared(study[1]) if study else Declaration()
    missing = [key for key in known.parameters if key not in settings]
    require(not missing, f"The parameters cell of {path} no longer sets {', '.join(missing)}.")
    parameters = {
        key: known.parameters.get(key) or Parameter(paper=s.default, kind="number" if s.is_float else None)
        for key, s in settings.items()
    }
    declaration = known.model_copy(update={"parameters": parameters})
    return Notebook(name, path, title[1] if title else path.stem, settings, declaration)


def _settings(cell: str, path: Path) -> dict[str, Setting]:
    try:
        statements = ast.parse(cell).body
    except SyntaxError as error:
        raise InputError(f"Line {error.lineno} of the parameters cell of {path}: {error.msg}.") from None
    settings = {}
    for statement in statements:
        match statement:
            case ast.Assign([ast.Name(name)], value):
                is_float = False
            case ast.AnnAssign(ast.Name(name), annotation, ast.expr() as value):
                is_float = ast.unparse(annotation) == "float"
            case _:
                continue
        try:
            default = ast.literal_eval(value)
        except ValueError:
            raise InputError(
                f"Line {statement.lineno} of the parameters cell of {path}: give {name} a plain value. "
                "A value derived there would miss the parameters that are passed in."
            ) from None
        last_line = cell.splitlines()[(statement.end_lineno or 1) - 1]
        comment = last_line.encode()[statement.end_col_offset :].decode().strip(" #")
        meaning, _, unit = comment.removesuffix("]").partition(" [")
        settings[name] = Setting(default, meaning, unit, is_float)
    return settings
