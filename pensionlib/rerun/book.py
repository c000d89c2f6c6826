"""Building the book: run the notebooks, then have Jupyter Book render the executed copies."""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
import yaml
from nbformat import NotebookNode
from rich.console import Console

from pensionlib.errors import require
from pensionlib.rerun.batch import execute_all, own_cache
from pensionlib.rerun.catalogue import notebook_names
from pensionlib.rerun.folders import publish, require_writable
from pensionlib.rerun.staging import staged
from pensionlib.rerun.summaries import Findings
from pensionlib.rerun.working_copy import source_files
from pensionlib.sources import STYLESHEET, book_root

_MANIFEST = ".pensionlib-book"
#: Tags that only cause console errors: font hints, refused in a page opened from disk, and Thebe, which is off.
_UNWANTED = re.compile(rb'<link rel="preload" as="font"[^>]*>|<script[^<]*(?:THEBE_JS_URL|sphinx-thebe)[^<]*</script>')


class BuildError(RuntimeError):
    """Jupyter Book stopped with a warning or an error."""


def build(out: Path, console: Console) -> Findings:
    """Write the book to ``out``, and return what it found. An earlier book stays whole if this one fails."""
    require_writable(out)
    require(
        not (out / "index.html").exists() or (out / _MANIFEST).exists(),
        f"{out} holds a web site that is not this book. Choose another --out.",
    )
    executed = execute_all(notebook_names(), console, own_cache())
    findings = Findings(executed)
    console.print("Rendering the pages")
    with tempfile.TemporaryDirectory() as folder:
        _stage(Path(folder), executed, findings)
        files = _render(Path(folder))
    # The download button gives the notebook without Sphinx's directives.
    for name, notebook in executed.items():
        files[f"_sources/chapters/{name}.ipynb"] = nbformat.writes(notebook).encode()
    files |= findings.files()
    files[".nojekyll"] = b""  # or GitHub Pages hides the folders whose names start with an underscore
    earlier = (out / _MANIFEST).read_text(encoding="utf-8").splitlines() if (out / _MANIFEST).exists() else []
    publish(out, {**files, _MANIFEST: "\n".join(files).encode()}, stale=earlier)
    return findings


def _stage(folder: Path, executed: dict[str, NotebookNode], findings: Findings) -> None:
    publish(folder, source_files(book_root()))
    for name, notebook in executed.items():
        nbformat.write(staged(notebook, name), folder / "chapters" / f"{name}.ipynb")
    shutil.copyfile(STYLESHEET, folder / "docs" / "_static" / "results.css")
    config = yaml.safe_load((folder / "_config.yml").read_text(encoding="utf-8"))
    config["parse"]["myst_substitutions"] = findings.substitutions()
    (folder / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")


def _render(folder: Path) -> dict[str, bytes]:
    command = [sys.executable, "-X", "utf8", "-c", "from jupyter_book.cli.main import main; main()", "build", "."]
    done = subprocess.run(
        [*command, "--warningiserror", "--keep-going", "--quiet"],
        cwd=folder,
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    if done.returncode:
        problems = done.stderr.partition("Traceback")[0].strip() or done.stderr
        raise BuildError("Jupyter Book reported:\n" + problems.replace(f"{folder}/", ""))
    site = folder / "_build" / "html"
    files = {path.relative_to(site).as_posix(): path.read_bytes() for path in site.rglob("*") if path.is_file()}
    return files | {name: _UNWANTED.sub(b"", page) for name, page in files.items() if name.endswith(".html")}
