"""The code in a student's file. Of a notebook, only what the assignment's functions need is taken."""

import ast
import symtable
import warnings
from collections.abc import Collection, Iterator
from pathlib import Path

from IPython.core.inputtransformer2 import TransformerManager

from pensionlib.errors import InputError, require
from pensionlib.readers.cells.text import decode
from pensionlib.rerun.notebook_files import cells_of, read_notebook, require_python

LARGEST_SUBMISSION = 50_000_000


def statements(path: Path, functions: Collection[str]) -> list[ast.stmt]:
    """Raises `InputError`, with the reason, for a file that has no usable code."""
    require(path.suffix.lower() in (".py", ".ipynb"), "This is not a .py or .ipynb file.")
    require(path.stat().st_size <= LARGEST_SUBMISSION, f"The file is over the limit of {LARGEST_SUBMISSION:,} bytes.")
    if path.suffix.lower() == ".py":
        return _parsed(decode(path.read_bytes(), path.name), "")
    notebook = read_notebook(path)
    require_python(notebook, path)
    found, faults = [], []
    for number, cell in enumerate(cells_of(notebook), start=1):
        if cell.kind == "code":
            try:
                found += _parsed(_without_magics(cell.source), f" of cell {number}")
            except InputError as fault:
                if any(f"def {name}" in cell.source for name in functions):
                    raise
                faults.append(fault)
    needed = _needed(found, functions)
    if faults and not needed:
        raise faults[0]
    return needed


def _without_magics(source: str) -> str:
    first, _, body = source.lstrip().partition("\n")
    runs_its_body = first.startswith(("%%time", "%%capture", "%%prun"))
    return TransformerManager().transform_cell(f"\n{body}" if runs_its_body else source)


def _parsed(source: str, where: str) -> list[ast.stmt]:
    try:
        with warnings.catch_warnings(action="ignore"):
            compile(tree := ast.parse(source), "submission", "exec")
    except SyntaxError as error:
        raise InputError(f"Syntax error at line {error.lineno}{where}: {error.msg}.") from None
    except (ValueError, RecursionError, MemoryError) as error:
        raise InputError(f"The code{where} cannot be read as Python: {error}.") from None
    return tree.body


def _needed(found: list[ast.stmt], functions: Collection[str]) -> list[ast.stmt]:
    """The statements that define the functions, or set or alter a name that those use, and so on."""
    names = [_names(statement) for statement in found]
    wanted, size = set(functions), 0
    while len(wanted) > size:
        size = len(wanted)
        wanted = wanted.union(*(used for made, used in names if made & wanted))
    if not any(made & set(functions) for made, _ in names):
        return []
    return [statement for statement, (made, _) in zip(found, names, strict=True) if made & (wanted | {"*"})]


def _names(statement: ast.stmt) -> tuple[set[str], set[str]]:
    """The global names that a statement sets or alters, and those that it uses."""
    if isinstance(statement, ast.ImportFrom) and (statement.names[0].name == "*" or statement.module == "__future__"):
        return {"*"}, set()
    top = symtable.symtable(ast.unparse(statement), "submission", "exec")
    made = {x.get_name() for x in top.get_symbols() if x.is_assigned() or x.is_imported()}
    used = {x.get_name() for scope in _scopes(top) for x in scope.get_symbols() if x.is_referenced() and x.is_global()}
    if not isinstance(statement, ast.FunctionDef | ast.ClassDef):
        for node in ast.walk(statement):
            stores = isinstance(node, ast.Subscript | ast.Attribute) and isinstance(node.ctx, ast.Store)
            fills = isinstance(node, ast.Attribute) and node.attr in ("append", "extend", "update")
            if (stores or fills) and isinstance(owner := getattr(node, "value", None), ast.Name) and owner.id != "np":
                made.add(owner.id)
    return made, used


def _scopes(table: symtable.SymbolTable) -> Iterator[symtable.SymbolTable]:
    yield table
    for child in table.get_children():
        yield from _scopes(child)
