"""One rerun of one notebook, into a folder of results."""

import platform
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pensionlib.errors import InputError, require
from pensionlib.rerun.catalogue import Notebook
from pensionlib.rerun.folders import publish, require_writable
from pensionlib.rerun.parameter_files import RunRecord, read_parameters

_RESULTS = ("run.json", "notebook.ipynb", "report.html", "scorecard.csv", "tables", "figures")


def package_versions() -> dict[str, str]:
    packages = ("pensionlib", "numpy", "scipy", "pandas", "matplotlib", "papermill")
    return {"python": platform.python_version(), **{name: version(name) for name in packages}}


def run(notebook: Notebook, given: Mapping[str, Any], out: Path, force: bool) -> tuple[RunRecord, list[str]]:
    """Run the notebook and write its results. Returns the record, and a line for each failed cell."""
    values = notebook.values(given)
    _require_free(out, force)
    require((out / "notebook.ipynb").resolve() != notebook.path, f"{notebook.path} would be overwritten.")

    # These imports take seconds, which a refusal should not have to wait for.
    import nbformat

    from pensionlib.rerun.execute import execute

    with ThreadPoolExecutor(1) as meanwhile:  # what the report needs loads while the kernel works
        for module in ("results", "report"):
            meanwhile.submit(import_module, f"pensionlib.rerun.{module}")
        executed = execute(notebook, {name: values[name] for name in given})

    from pensionlib.replication.scorecard import as_csv
    from pensionlib.rerun import results
    from pensionlib.rerun.report import report_html

    files = results.result_files(executed)
    files["notebook.ipynb"] = nbformat.writes(executed).encode()
    files["report.html"] = report_html(executed, notebook.title).encode()
    if verdicts := results.verdicts(executed):
        files["scorecard.csv"] = as_csv(verdicts).encode()
    record = RunRecord(
        notebook=notebook.name,
        parameters=values,
        seed=values.get("seed"),
        packages=package_versions(),
        data=results.data_read(executed),
        files=sorted(files),
    )
    files["run.json"] = record.model_dump_json(indent=2).encode() + b"\n"
    _require_free(out, force)  # another run may have finished there meanwhile
    publish(out, files, stale=_earlier_files(out))
    return record, [str(verdict) for verdict in verdicts if verdict.status == "failed"]


def _require_free(out: Path, force: bool) -> None:
    require_writable(out)
    taken = [name for name in _RESULTS if (out / name).exists()]
    require(
        force or not taken,
        f"{out} already holds results ({', '.join(taken)}). Choose another --out, or add --force to replace them.",
    )


def _earlier_files(out: Path) -> list[str]:
    with suppress(InputError):
        return read_parameters(out / "run.json").files
    return []
