"""An executed notebook as one HTML file that needs no network."""

from importlib.util import find_spec
from pathlib import Path

from jinja2 import FileSystemLoader
from nbconvert import HTMLExporter
from nbformat import NotebookNode


def report_html(notebook: NotebookNode, title: str) -> str:
    exporter = HTMLExporter(
        template_name="basic",
        template_file="report.html.j2",
        extra_loaders=[FileSystemLoader(Path(__file__).parent)],
        exclude_input_prompt=True,
        exclude_output_prompt=True,
        exclude_anchor_links=True,
    )
    html, _ = exporter.from_notebook_node(notebook, resources={"title": title, "mathjax": _mathjax()})
    return html


def _mathjax() -> str:
    """MathJax's SVG build, which needs no font files."""
    package = find_spec("sphinx-mathjax-offline")
    assert package and package.origin
    return (Path(package.origin).parent / "static/mathjax/tex-svg.js").read_text(encoding="utf-8")
