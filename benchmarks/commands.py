"""Time whole commands on Linux, with the peak memory of all their processes. Prints rows for docs/performance.md."""

import subprocess
import sys
import tempfile
from contextlib import suppress
from time import perf_counter, sleep

import psutil

from pensionlib.replication.published import papers
from pensionlib.rerun.catalogue import find, notebook_names


def measure(*words: str) -> tuple[float, float]:
    """Seconds and gigabytes. The command runs in an empty folder, so nothing is cached."""
    with tempfile.TemporaryDirectory() as folder:
        started, peak = perf_counter(), 0
        process = psutil.Popen([sys.executable, "-m", "pensionlib", *words], cwd=folder, stdout=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children(recursive=True)]))
            sleep(0.1)
        if process.returncode:
            raise SystemExit(f"pensionlib {' '.join(words)} failed.")
        return perf_counter() - started, peak / 1e9


def cells(seconds: float, gigabytes: float) -> str:
    return f"{seconds:.1f} s | {gigabytes:.2f} GB"


def main() -> None:
    for name in (name for name in notebook_names() if "explore" in name):
        paths = find(name).settings.get("paths")
        larger = cells(*measure("run", name, "-p", "paths", str(10 * paths.default), "--out", "o")) if paths else " | "
        print(f"| `run {name}` | {cells(*measure('run', name, '--out', 'o'))} | {larger} |", flush=True)
    for paper in papers():
        print(f"| `check {paper}` | {cells(*measure('check', paper))} |", flush=True)
    gains = ",".join(str(n / 100) for n in range(1, 101))
    swept = measure("sweep", "owadally2013/explore", "-g", "lambda1", gains, "--out", "o")
    print(f"| `sweep`, 100 points | {cells(*swept)} |")
    print(f"| `build`, cold | {cells(*measure('build'))} |")


if __name__ == "__main__":
    main()
