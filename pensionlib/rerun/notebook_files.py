"""Reading a notebook's file, and the assignments in its cells, without running anything."""

import ast
import json
import re
from pathlib import Path
from typing import Any, NamedTuple

from pensionlib.errors import InputError, require
from pensionlib.files.text import decode

INJECTED = "injected-parameters"


class Cell(NamedTuple):
    kind: str
    tags: list[str]
    source: str


class Setting(NamedTuple):
    """One line of a parameters cell: ``name: annotation = default  # meaning [unit]``."""

    default: Any
    meaning: str
    unit: str
    annotation: ast.expr | None


def read_notebook(path: Path) -> dict[str, Any]:
    """The notebook's JSON, with each cell's source as one string, and tags in every cell."""
    try:
        notebook = json.loads(decode(path.read_bytes(), str(path)))
        for cell in notebook["cells"]:
            cell["source"], cell["cell_type"] = "".join(cell["source"]), str(cell["cell_type"])
            cell["metadata"]["tags"] = list(cell.setdefault("metadata", {}).get("tags") or [])
        notebook.setdefault("metadata", {}).keys()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{path} is not a Jupyter notebook ({cause}). Open and save it in JupyterLab.") from None
    return notebook


def cells_of(notebook: dict[str, Any]) -> list[Cell]:
    return [Cell(cell["cell_type"], cell["metadata"]["tags"], cell["source"]) for cell in notebook["cells"]]


def require_python(notebook: dict[str, Any], path: Path) -> None:
    kernel, info = (notebook["metadata"].get(key) or {} for key in ("kernelspec", "language_info"))
    by_name = re.match(r"ir$|julia|octave|matlab|bash|stata", str(kernel.get("name")))
    language = str(kernel.get("language") or (by_name and by_name[0]) or info.get("name") or "python")
    language = "R" if language == "ir" else language
    require(
        "python" in language.lower(),
        f"{path} is written in {language}, and pensionlib runs only Python. Use papermill with that kernel.",
    )


def assignments(source: str, where: str) -> dict[str, Setting]:
    """The names that a cell sets. ``where`` names the cell in an error."""
    source, statements = _parsed(source, where)
    settings: dict[str, Setting] = {}
    annotation: ast.expr | None
    for statement in statements:
        match statement:
            case ast.Assign(targets, value) if all(isinstance(target, ast.Name) for target in targets):
                names, annotation = [ast.unparse(target) for target in targets], None
            case ast.AnnAssign(ast.Name(name), annotation, ast.expr() as value):
                names = [name]
            case _:
                continue
        try:
            default = ast.literal_eval(value)
        except (ValueError, TypeError):
            raise InputError(
                f"Line {statement.lineno} of {where}: give {names[0]} a plain value, or move it to the next cell. "
                "A value derived there would miss the parameters that are passed in."
            ) from None
        last_line = source.split("\n")[(statement.end_lineno or 1) - 1]
        comment = last_line.encode()[statement.end_col_offset :].decode().partition("#")[2].strip(" #")
        meaning, _, unit = comment.removesuffix("]").partition(" [")
        settings |= dict.fromkeys(names, Setting(default, meaning, unit, annotation))
    return settings


def _parsed(source: str, where: str) -> tuple[str, list[ast.stmt]]:
    # Magics and shell commands set no parameter, but the body of a cell magic such as %%time may.
    for text in (source, re.sub(r"(?m)^[%!].*", "", source)):
        try:
            return text, ast.parse(text).body
        except SyntaxError as error:
            problem = f"Line {error.lineno} of {where}: {error.msg}."
    raise InputError(problem)
