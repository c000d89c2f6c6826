"""Time the marking of sixty submissions to each assignment. Prints rows for docs/performance.md."""

import shutil
import tempfile
from pathlib import Path

from commands import cells, measure

from pensionlib.replication.printed import papers
from pensionlib.rerun.catalogue import find


def main() -> None:
    for paper in papers():
        with tempfile.TemporaryDirectory() as folder:
            for number in range(58):
                shutil.copy(find(f"{paper}/exercises").path, Path(folder, f"{number}.ipynb"))
            Path(folder, "0-endless.py").write_text("while True: pass", encoding="utf-8")
            Path(folder, "broken.py").write_text("def (", encoding="utf-8")
            print(f"| `grade {paper}` | {cells(*measure('grade', paper, folder, '--out', 'marks.csv'))} |", flush=True)


if __name__ == "__main__":
    main()
