"""Signs that a submission is not the student's own work. They are for an instructor to judge."""

import ast
import sys
from collections.abc import Callable, Collection, Sequence
from difflib import SequenceMatcher
from types import FrameType
from typing import Any

from pensionlib.common.sources import PACKAGE, shipped_root
from pensionlib.coursework.submissions import statements

_ALIKE = 0.92
_SOLVERS = tuple(str(PACKAGE / part) for part in ("saving", "funding", "markets", "coursework"))


def watched(function: Callable[..., Any], calls: set[str]) -> Callable[..., Any]:
    """The same function, which notes in ``calls`` each of the library's models that it calls."""

    def notice(frame: FrameType, event: str, _: object) -> None:
        code = frame.f_code
        # The values and utilities that an assignment passes in are objects that are called.
        is_ours = event == "call" and code.co_filename.startswith(_SOLVERS) and code.co_name != "<module>"
        if is_ours and not ("coursework" in code.co_filename and code.co_name.startswith("__")):
            calls.add(code.co_qualname)
            sys.setprofile(None)

    def call(*arguments: Any) -> Any:
        sys.setprofile(None if calls else notice)
        try:
            return function(*arguments)
        finally:
            sys.setprofile(None)

    return call


def is_published(chapter: str, theirs: Sequence[ast.stmt], functions: Collection[str]) -> bool:
    """Whether the functions are the book's solution, apart from names, comments and small changes."""
    ours = _shape(statements(shipped_root() / "chapters" / chapter / "exercises.ipynb", functions), functions)
    return SequenceMatcher(None, ours, _shape(theirs, functions)[: 3 * len(ours)], autojunk=False).ratio() >= _ALIKE


def _shape(found: Sequence[ast.stmt], functions: Collection[str]) -> list[str]:
    last = {x.name: x for x in found if isinstance(x, ast.FunctionDef) and x.name in functions}
    return [word for name in sorted(last) for statement in last[name].body for word in _words(statement)]


def _words(node: ast.AST) -> list[str]:
    if isinstance(node, ast.expr_context) or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        return []
    own = node.attr if isinstance(node, ast.Attribute) else type(node).__name__
    return [own, *(word for child in ast.iter_child_nodes(node) for word in _words(child))]
