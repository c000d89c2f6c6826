"""Dressing an executed notebook for the book.

The sources use plain Markdown and cell tags, which read well in JupyterLab. The directives that only Sphinx
understands are added here.
"""

from copy import deepcopy
from itertools import groupby

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell


def staged(executed: NotebookNode, name: str) -> NotebookNode:
    """A copy in which figures have alt text, and cells tagged ``exercise`` or ``solution`` are boxed."""
    notebook = deepcopy(executed)
    notebook.metadata.pop("papermill", None)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            _dress_outputs(cell)
    cells, exercises = [], 0
    for role, run in groupby(notebook.cells, key=_role):
        group = list(run)
        exercises += role == "exercise"
        label = f"{name.replace('/', '-')}-{exercises}"
        if role == "exercise":
            heading, _, group[0].source = group[0].source.partition("\n")
            opening = f"```{{exercise-start}} {heading.strip('#* ')}\n:label: {label}\n```"
        elif role == "solution":
            group[0].source = group[0].source.removeprefix("**Solution.** ")
            opening = f"```{{solution-start}} {label}\n:class: dropdown\n```"
        if role:
            group = [new_markdown_cell(opening), *group, new_markdown_cell(f"```{{{role}-end}}\n```")]
        cells += group
    notebook.cells = cells
    return notebook


def _role(cell: NotebookNode) -> str | None:
    return next((tag for tag in cell.metadata.get("tags", []) if tag in ("exercise", "solution")), None)


def _dress_outputs(cell: NotebookNode) -> None:
    """The book has the stylesheet already, and quoted numbers are for other pages."""
    shown = []
    for output in cell.outputs:
        kind = output.get("metadata", {}).get("pensionlib", {}).get("kind")
        if kind == "figure":
            options = output.metadata["image/png"]
            cell.metadata["mystnb"] = {"image": {"alt": options["alt"], "width": f"{options['width']}px"}}
        if kind not in ("style", "quote"):
            shown.append(output)
    cell.outputs = shown
